"""A scenario: its options, its prices, and a plan for each stream of waste."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from geocarp.feasibility.options import Prices
from geocarp.inputs.parts import part_of
from geocarp.inputs.trucks import Kind
from geocarp.settings import Settings

SCREENING = 0.1
"""Of the effort."""
_CHOICES = {
    *("capacity", "fleet", "depot", "tip", "shift", "days", "avoid", "both_sides", "compact"),
    *("reliability", "traffic_rules", "truck_weight", "truck_height", "truck_width"),
    *("u_turn_penalty", "cross_turn_penalty", "driving_side"),
    *("allow", "start", "minimise", "truck_length", "truck_axle_load"),
    *("truck", "volume", "zones", "balance", "break_minutes", "break_after"),
    *("keep", "change_penalty", "station", "service"),
    *("solver", "effort", "time_limit", "bound"),
}


class Stream(NamedTuple):
    name: str
    """Empty where all the waste is collected together."""
    settings: Settings
    room_days: int = 0
    """The most that the week has for one collection, or 0 if the user has given its days."""


class Station(NamedTuple):
    site: tuple[float, float]
    near: str
    round_trip_km: float
    round_trip_h: float
    """To the nearest tip and back."""


@dataclass(frozen=True)
class Scenario:
    number: int
    varied: dict[str, str]
    """Each varied option's value, as text."""
    settings: Settings
    prices: Prices
    streams: tuple[Stream, ...]
    origin: Literal["given", "headroom", "station", "today"] = "given"
    stations: tuple[Station, ...] = ()
    option: str = ""
    """The letter by which the report knows those stations."""
    screened: bool = False
    """Whether it is planned at low effort only."""

    @property
    def plans(self) -> list[Settings]:
        """For each stream."""
        plans = [stream.settings for stream in self.streams]
        return [_hurried(one) for one in plans] if self.screened else plans

    def changed(self, **options: object) -> "Scenario":
        """In each stream that has no value of its own for an option."""

        def follow(own: Settings) -> Settings:
            return own.model_copy(
                update={
                    key: new
                    for key, new in options.items()
                    if getattr(own, key) == getattr(self.settings, key)
                }
            )

        streams = tuple(one._replace(settings=follow(one.settings)) for one in self.streams)
        return replace(self, settings=follow(self.settings), streams=streams)

    @property
    def label(self) -> str:
        return "today" if self.origin == "today" else self.worded(self.varied) or "as given"

    def worded(self, varied: Mapping[str, str]) -> str:
        return describe({**varied, **({"station": self.option} if self.option else {})})

    @property
    def choices(self) -> dict[str, str]:
        """The varied options that are ways of doing one job. The rest change the job or prices."""
        settings, choices = self.settings, set(_CHOICES)
        if settings.radius and not settings.place:
            choices.remove("depot")  # it is the centre of the area
        if settings.demand_from == "buildings" or settings.is_scaled:
            choices.add("collections_per_week")  # the yearly waste stays the same
        return {key: value for key, value in self.varied.items() if key in choices}

    @property
    def family(self) -> str:
        """The same for scenarios that differ only in headroom."""
        return describe({key: one for key, one in self.varied.items() if key != "reliability"})

    @property
    def case(self) -> str:
        """Scenarios compete only within a case."""
        return describe(
            {key: value for key, value in self.varied.items() if key not in self.choices}
        )


def _hurried(settings: Settings) -> Settings:
    limit = settings.time_limit and settings.time_limit * SCREENING
    return settings.model_copy(update={"effort": settings.effort * SCREENING, "time_limit": limit})


def describe(varied: Mapping[str, str]) -> str:
    words = (f"{key.replace('_', ' ')} {value}" for key, value in varied.items())
    return ", ".join("no headroom" if one == "reliability no" else one for one in words)


def as_text(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return "yes" if value else "no"
    if isinstance(value, Kind):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, dict):
        return ", ".join(f"{as_text(key)}: {as_text(one)}" for key, one in value.items())
    if isinstance(value, list | tuple):
        nested = any(isinstance(item, list | tuple | str | dict | Kind) for item in value)
        return ("; " if nested else ",").join(map(as_text, value)) or "none"
    if isinstance(value, Path):
        return short_name(value)
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def short_name(source: str | Path) -> str:
    part = part_of(source)
    return "#".join([part.path.name, *part.choices])
