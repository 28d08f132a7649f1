"""What a driver must be told at a junction, given the other ways out of it."""

from functools import cached_property

import numpy as np

from geocarp.geometry import turn_degrees
from geocarp.streets.table import StreetTable

STRAIGHT_DEGREES, BEAR_DEGREES, SHARP_DEGREES = 30, 55, 135
FORK_DEGREES = 50
"""Two ways ahead that are less than this apart, or both within it of straight on, make a fork."""
_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")


class Junctions:
    def __init__(self, streets: StreetTable) -> None:
        self._streets = streets

    @cached_property
    def _leaving(self) -> list[list[int]]:
        leaving: list[list[int]] = [[] for _ in self._streets.degree]
        for street, junction in enumerate(self._streets.junctions.ravel().tolist()):
            leaving[junction].append(street)
        return leaving

    def _exits(self, before: int) -> list[int]:
        """The ways on that a driver would take for such: all but one-way streets that come in."""
        exits = self._leaving[self._streets.junctions.flat[before ^ 1]]
        return [one for one in exits if one != before ^ 1 and self._streets.with_the_flow[one]]

    def _turn(self, before: int, after: int) -> float:
        bearings = self._streets.bearings
        return float(turn_degrees(bearings[before ^ 1] + 180, bearings[after]))

    def setting_out(self, street: int) -> str:
        return f"Head {_COMPASS[round(self._streets.bearings[street] / 45) % 8]} on"

    def words(self, before: int, after: int) -> str:
        """Empty where the road simply goes on."""
        turn = self._turn(before, after)
        others = [self._turn(before, one) for one in self._exits(before) if one != after]
        rivals = [one for one in others if _forks(turn, one)]
        if rivals:
            side = (
                "left"
                if turn <= min(rivals)
                else "right"
                if turn >= max(rivals)
                else "to the middle"
            )
            return f"Keep {side}"
        junction = self._streets.degree[self._streets.junctions.flat[after]] > 2
        same_name = self._streets.name[before >> 1] == self._streets.name[after >> 1]
        if abs(turn) <= STRAIGHT_DEGREES or (same_name and not junction):
            return ""
        word = _turn_word(turn)
        alike = [abs(one) for one in others if _turn_word(one) == word]
        which = (
            ""
            if not alike
            else " (the sharper turn)"
            if abs(turn) > max(alike)
            else " (the gentler turn)"
        )
        return word.capitalize() + which

    def roundabout_exit(self, circling: list[int], leaving: int) -> str:
        """Such as 'third exit', for a truck that has driven these streets of a roundabout."""
        ring = self._streets.roundabout
        passed = sum(not ring[one >> 1] for street in circling[:-1] for one in self._exits(street))
        last = [one for one in self._exits(circling[-1]) if not ring[one >> 1] and one != leaving]
        ours = abs(self._turn(circling[-1], leaving))
        passed += sum(abs(self._turn(circling[-1], one)) > ours for one in last)
        return f"{_ORDINALS[passed]} exit" if passed < len(_ORDINALS) else f"exit {passed + 1}"


def _forks(turn: float, other: float) -> bool:
    """A road that goes straight on past a side road at 30 degrees or more needs no word."""
    ahead = max(abs(turn), abs(other)) <= FORK_DEGREES + 10
    obvious = abs(turn) < 10 and abs(other) > STRAIGHT_DEGREES + 5
    return (
        ahead
        and not obvious
        and (abs(turn - other) < FORK_DEGREES or np.sign(turn) != np.sign(other))
    )


def _turn_word(turn: float) -> str:
    side = "right" if turn > 0 else "left"
    return (
        f"bear {side}"
        if abs(turn) < BEAR_DEGREES
        else f"sharp {side}"
        if abs(turn) > SHARP_DEGREES
        else side
    )
