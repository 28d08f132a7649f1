"""The waste on each street, and the waste that is on none."""

from dataclasses import dataclass

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.streets.table import StreetTable


@dataclass(frozen=True)
class Waste:
    """What each street of a table puts out at one collection, and the spread of that figure."""

    demand_kg: Floats
    """In whole grams. Zero where the street is not to be served."""
    low_kg: Floats
    high_kg: Floats
    """On another day the street's waste is taken to be uniform between `low_kg` and `high_kg`."""
    households: Floats
    both_sides: Flags
    """Whether the street takes two passes, each collecting half."""

    @property
    def passes(self) -> Ints:
        return 1 + self.both_sides.astype(np.int64)


@dataclass(frozen=True)
class Unmatched:
    """Waste in the user's data that is not collected."""

    row: str
    demand_kg: float
    reason: str
    on_street: bool = False
    """Whether it lies on an unserved street, and so is also counted there."""


@dataclass(frozen=True)
class Placement:
    """Each share is a row's label, a street, and the kg and households that the row puts there."""

    shares: list[tuple[str, int, float, float]]
    unmatched: list[Unmatched]


def share_waste(waste: Waste, pieces: StreetTable, parent: Ints) -> Waste:
    """Each street's waste spread over its pieces by length, to the gram and with none lost."""
    whole = np.bincount(parent, weights=pieces.length_m)[parent]
    share = np.divide(pieces.length_m, whole, out=1 / np.bincount(parent)[parent], where=whole > 0)
    grams = np.rint(waste.demand_kg * 1000)
    # Rounding the running total keeps each piece within a gram of its share.
    running = np.cumsum(share)
    running -= (running - share)[np.searchsorted(parent, parent)]
    reached = np.rint(grams[parent] * np.where(np.diff(parent, append=-1), 1, running))
    shared = reached - np.where(np.diff(parent, prepend=-1), 0, np.roll(reached, 1))
    low, high, households = (
        one[parent] * share for one in (waste.low_kg, waste.high_kg, waste.households)
    )
    return Waste(shared / 1000, low, high, households, waste.both_sides[parent])


def uncollected_rows(
    placement: Placement | None, waste: Waste, parent: Ints, unserved: dict[int, str]
) -> tuple[Unmatched, ...]:
    """The rows of the user's file that match no street, or lie on one that is not served."""
    if placement is None:
        return ()
    demand = waste.demand_kg
    whole = np.bincount(parent, demand)
    lost: dict[int, dict[str, float]] = {}
    for street, reason in unserved.items():
        shares = lost.setdefault(int(parent[street]), {})
        shares[reason] = shares.get(reason, 0) + float(demand[street] / whole[parent[street]])
    rows: dict[tuple[str, str], float] = {}
    for label, street, kg, _ in placement.shares:
        for reason, share in lost.get(street, {}).items() if kg else ():
            rows[label, reason] = rows.get((label, reason), 0) + kg * share
    stranded = [
        Unmatched(label, kg, f"its street is not served: {reason}", on_street=True)
        for (label, reason), kg in rows.items()
    ]
    return tuple(sorted(placement.unmatched + stranded, key=lambda one: int(one.row.split()[-1])))
