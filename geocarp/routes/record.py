"""The record of a plan: all that is needed to draw, export and audit it."""

from dataclasses import dataclass
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Ints
from geocarp.settings import Settings
from geocarp.streets.table import StreetTable, Unmatched, Waste


class Stop(NamedTuple):
    """The depot or a tip, at the street vertex that stands for it."""

    node_id: int
    lon: float
    lat: float


@dataclass(frozen=True)
class Legs:
    """Streets in driving order, each driven from end to end."""

    street: Ints
    forward: Flags
    collect: Flags

    @property
    def directed(self) -> Ints:
        return 2 * self.street + ~self.forward


@dataclass(frozen=True)
class TripRecord:
    """From the depot or the last tip to the tip with index `tip`."""

    legs: Legs
    tip: int


@dataclass(frozen=True)
class ShiftRecord:
    """One truck's day. Days and trucks count from 1; a truck keeps its number on every day."""

    day: int
    truck: int
    capacity_kg: float
    trips: tuple[TripRecord, ...]
    home: Legs
    """The empty drive from the last tip to the depot."""

    @property
    def all_legs(self) -> list[Legs]:
        return [*(trip.legs for trip in self.trips), self.home]


@dataclass(frozen=True)
class PlanRecord:
    name: str
    settings: Settings
    streets: StreetTable
    waste: Waste
    depot: Stop
    tips: tuple[Stop, ...]
    """Just the depot where no tip was given."""
    shifts: tuple[ShiftRecord, ...]
    unserved: dict[int, str]
    """Each street that has waste and is not served, with the reason."""
    nphdc_total_m: float
    area: BaseGeometry | None = None
    banned_turns: tuple[tuple[int, ...], ...] = ()
    """Sequences of directed streets that traffic rules forbid."""
    turning_nodes: tuple[int, ...] = ()
    """Dead ends, where turning round is not counted as a U-turn."""
    unmatched: tuple[Unmatched, ...] = ()
    lower_bound_m: float | None = None
    least_trucks: int | None = None
    bound_note: str = ""
    """What the bound had to relax."""
    interrupted: bool = False
    warnings: tuple[str, ...] = ()
    street_data_date: str | None = None
