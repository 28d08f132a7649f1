"""The record of a plan: all that is needed to draw, export and audit it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Ints
from geocarp.osm.scenery import Scenery
from geocarp.settings import Settings
from geocarp.streets.table import StreetTable
from geocarp.waste.amounts import Unmatched, Waste

RULES = 2
"""The rules under which plans are now made, and by which they are audited. Version 1.0 had 1."""
ESTIMATES = ("diesel_l", "co2_kg", "shared_junctions_percent")
"""Figures of the summary whose formulas may improve. A saved plan keeps its own, unaudited."""


BASELINE = ("trucks", "total_m", "hours", "overtime_hours", "diesel_l")
NEW_WORK = -1
"""The round of a street that today's service does not mention."""


class Site(NamedTuple):
    """A depot or a tip, at the street vertex that stands for it."""

    node_id: int
    lon: float
    lat: float


@dataclass(frozen=True)
class Legs:
    """Streets in driving order, each driven from end to end."""

    street: Ints
    forward: Flags
    collect: Flags
    offside: Flags
    """Whether it collects from the far kerb, on a one-way street whose kerbs take a pass each."""

    @property
    def directed(self) -> Ints:
        return 2 * self.street + ~self.forward

    @property
    def kerbs(self) -> Ints:
        """As the directed street that has the kerb on its near side."""
        return self.directed ^ self.offside


@dataclass(frozen=True)
class Trip:
    """From the depot or the last tip to the tip with index `tip`."""

    legs: Legs
    tip: int


@dataclass(frozen=True)
class Shift:
    """One truck's day. Days and trucks count from 1; a truck keeps its number on every day."""

    day: int
    truck: int
    capacity_kg: float
    trips: tuple[Trip, ...]
    home: Legs
    """The empty drive from the last tip to the depot."""
    depot: int = 0
    kind: int | None = None
    """Of the settings' `truck`, where that is given."""
    name: str = ""
    """The user's own, for the round or the truck."""

    @property
    def all_legs(self) -> list[Legs]:
        return [*(trip.legs for trip in self.trips), self.home]


class Round(NamedTuple):
    """A shift of today's service. What is not known of it is 0 or empty."""

    day: int
    truck: int
    name: str


@dataclass(frozen=True)
class Current:
    """The service that a plan started from."""

    rounds: tuple[Round, ...]
    round_of_kerb: Ints
    figures: Mapping[str, float]
    """Those of BASELINE, with each round in its best order. Empty if the rounds are not known."""


class Zone(NamedTuple):
    name: str
    shape: BaseGeometry


class Size(NamedTuple):
    """The kinds of truck that may drive the same roads, and their turn rules."""

    kinds: tuple[int, ...]
    banned_turns: tuple[tuple[int, ...], ...]
    restricted_turns: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class PlanRecord:
    name: str
    settings: Settings
    streets: StreetTable
    waste: Waste
    depots: tuple[Site, ...]
    tips: tuple[Site, ...]
    """The depots where no tip was given."""
    shifts: tuple[Shift, ...]
    unserved: dict[int, str]
    """Each street that has waste and is not served, with the reason."""
    nphdc_total_m: float
    area: BaseGeometry | None = None
    banned_turns: tuple[tuple[int, ...], ...] = ()
    """Sequences of directed streets that traffic rules forbid."""
    restricted_turns: tuple[tuple[int, ...], ...] = ()
    """Those through a gate that is passed only to reach something."""
    u_turns: tuple[tuple[int, ...], ...] = ()
    """Those that are driven and make a U-turn onto another street."""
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
    estimates: Mapping[str, float] = field(default_factory=dict)
    """The ESTIMATES as a saved plan states them."""
    rules: int = RULES
    scenery: Scenery = field(default_factory=Scenery)
    day_names: Mapping[int, str] = field(default_factory=dict)
    current: Current | None = None
    zones: tuple[Zone, ...] = ()
    sizes: tuple[Size, ...] = ()
    """Where trucks differ in the roads that they may drive; as `streets.by_size`."""

    def sites_of(self, shift: Shift) -> list[Site]:
        """From its depot by its tips back to its depot."""
        depot = self.depots[shift.depot]
        return [depot, *(self.tips[trip.tip] for trip in shift.trips), depot]

    def by_size(self) -> list["PlanRecord"]:
        """For each size of truck, its shifts on the streets as it finds them."""
        return [
            replace(
                self,
                streets=self.streets.for_size(index),
                shifts=tuple(one for one in self.shifts if one.kind in size.kinds),
                banned_turns=size.banned_turns,
                restricted_turns=size.restricted_turns,
                sizes=(),
            )
            for index, size in enumerate(self.sizes)
        ] or [self]

    def street_label(self, street: int) -> str:
        return f"street {street} ({self.streets.name[street] or 'unnamed'})"
