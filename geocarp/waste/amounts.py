"""The waste on each street, and the waste that is on none."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.streets.table import StreetTable
from geocarp.waste.placement import Miss, Placement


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
    """Whether each kerb takes a pass of its own, if it has waste."""
    forward_share: Floats
    """The share of its waste that is at the kerb of a truck driving forward."""
    day_variation: float
    """The coefficient of variation of a factor that all streets share on a day."""

    @cached_property
    def kerb_share(self) -> Floats:
        """For each directed street, the share of the street's waste that a pass along it takes."""
        kerbs = np.column_stack([self.forward_share, 1 - self.forward_share])
        return np.where(self.both_sides[:, None], kerbs, 1.0).ravel()

    @cached_property
    def kerb_kg(self) -> Floats:
        return np.repeat(self.demand_kg, 2) * self.kerb_share

    @cached_property
    def has_pass(self) -> Flags:
        """For each directed street: one pass for both kerbs counts as that of the forward one."""
        own = np.column_stack([np.ones_like(self.both_sides), self.both_sides]).ravel()
        return np.asarray(own & (self.kerb_share > 0))

    @property
    def passes(self) -> Ints:
        return 1 + (self.both_sides & (self.forward_share > 0) & (self.forward_share < 1)).astype(
            np.int64
        )


@dataclass(frozen=True)
class Unmatched:
    """Waste in the user's data that is not collected."""

    row: str
    demand_kg: float
    reason: str
    on_street: bool = False
    """Whether it lies on an unserved street, and so is also counted there."""
    in_area: bool = False
    """Whether it is on no street, but still part of the area's waste."""


def share_waste(waste: Waste, pieces: StreetTable, parent: Ints, placed: Placement | None) -> Waste:
    """Each street's waste shared between its pieces, to the gram and with none lost.

    It goes by length, or to where it is `placed` on the pieces.
    """
    weight, households, forward = (
        placed.by_street(len(pieces))
        if placed
        else (pieces.length_m, None, waste.forward_share[parent])
    )
    whole = sums(parent, weight)[parent]
    share = np.divide(weight, whole, out=1 / np.bincount(parent)[parent], where=whole > 0)
    grams = np.rint(waste.demand_kg * 1000)
    # Rounding the running total keeps each piece within a gram of its share.
    running = np.cumsum(share)
    running -= (running - share)[np.searchsorted(parent, parent)]
    reached = np.rint(grams[parent] * np.where(np.diff(parent, append=-1), 1, running))
    shared = reached - np.where(np.diff(parent, prepend=-1), 0, np.roll(reached, 1))
    return replace(
        waste,
        demand_kg=shared / 1000,
        low_kg=waste.low_kg[parent] * share,
        high_kg=waste.high_kg[parent] * share,
        households=waste.households[parent] * share if households is None else households,
        both_sides=waste.both_sides[parent],
        forward_share=forward,
    )


def uncollected_rows(
    placement: Placement | None, unserved: dict[int, str]
) -> tuple[Unmatched, ...]:
    """The rows of the user's file that match no street, or lie on one that is not served."""
    if placement is None or not placement.labels:
        return ()
    lost: dict[tuple[int, bool, str, bool], float] = defaultdict(float)
    for row, share, why, kind in placement.missed:
        lost[row, False, why, kind == Miss.LOST] += share
    shares = placement.shares
    stranded = shares.take(np.isin(shares.street, list(unserved)) & (placement.share_kg > 0))
    for row, street, share in zip(
        stranded.row.tolist(), stranded.street.tolist(), stranded.share.tolist(), strict=True
    ):
        lost[row, True, f"its street is not served: {unserved[street]}", False] += share
    return tuple(
        Unmatched(placement.labels[row], float(placement.kg[row] * share), why, on_street, in_area)
        for (row, on_street, why, in_area), share in sorted(lost.items())
    )
