"""The minutes of a year in which a truck may be out, and which of them a time in a tag covers."""

import datetime
from functools import cached_property

import numpy as np

from geocarp.arrays import Flags, Ints

WORKING_DAYS = 6
"""Monday to Saturday: a plan does not say on which weekday it is driven."""
_SEASONS = {"winter": "Dec-Feb", "summer": "Jun-Aug", "night": "22:00-06:00", "day": "06:00-22:00"}
_MINUTE = datetime.timedelta(minutes=1)


class WorkingHours:
    """From a first day, so that a closure which had ended by then binds nobody."""

    def __init__(self, start: str, shift_hours: float, first_day: datetime.date) -> None:
        hour, minute = map(int, start.split(":"))
        self._begins, self._minutes = 60 * hour + minute, int(np.ceil(60 * min(shift_hours, 24)))
        self._origin = datetime.datetime.combine(first_day, datetime.time())
        self._covered: dict[str, Flags | None] = {}

    @cached_property
    def _moments(self) -> Ints:
        days = np.arange(1, 365)
        days = days[(days + self._origin.weekday()) % 7 < WORKING_DAYS]
        return np.add.outer(1440 * days + self._begins, np.arange(self._minutes)).ravel()

    def within(self, times: str) -> Flags | None:
        """For each working minute, whether it is in these opening hours; None if unreadable."""
        if times not in self._covered:
            self._covered[times] = self._read(_SEASONS.get(times.lower(), times))
        return self._covered[times]

    def _read(self, times: str) -> Flags | None:
        from opening_hours import OpeningHours, State

        try:
            spans = list(
                OpeningHours(times).intervals(self._origin, self._origin + 528_480 * _MINUTE)
            )
        except Exception:  # its parser and its calendar each fail in their own way
            return None
        if any(state == State.UNKNOWN for _, _, state, _ in spans):
            return None
        begins = [(begin - self._origin) // _MINUTE for begin, *_ in spans]
        applies = np.array([False, *(state == State.OPEN for _, _, state, _ in spans)])
        return applies[np.searchsorted(begins, self._moments, "right")]
