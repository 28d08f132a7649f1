"""Where to cut streets whose waste has a place: past the last bin, and between truckloads."""

from dataclasses import replace

import numpy as np

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.streets.table import StreetTable
from geocarp.waste.placement import BIN_M, Placement, around

SPARE_END_M = 25
LONG_GAP_M = 200
"""An end, or a gap between bins, that is longer than this is not collected along."""
METRES_A_LOAD = 1.0
FULL = 0.985
"""Cuts are rounded to a centimetre, which moves a little waste."""


def with_room(placement: Placement, streets: StreetTable, burden_per_kg: Floats) -> Placement:
    """Where several truckloads stand in one place, each gets a metre of kerb to be cut into."""
    shares = placement.shares
    middle = (shares.begin_m + shares.end_m) / 2
    place = np.unique(
        shares.street * 10**7 + (middle // (5 * BIN_M)).astype(np.int64), return_inverse=True
    )[1]
    needed = METRES_A_LOAD * sums(place, placement.share_kg * burden_per_kg[shares.street])[place]
    begin, end = around(
        streets, shares.street, middle, np.maximum(needed, shares.end_m - shares.begin_m)
    )
    return replace(placement, shares=shares._replace(begin_m=begin, end_m=end))


def empty_stretch_cuts(
    placement: Placement, streets: StreetTable, both_sides: Flags, among: Flags
) -> tuple[Ints, Floats]:
    """Streets, and metres along them. Where kerbs are served apart, each has cuts of its own."""
    shares, cuts = placement.shares, []
    filled, apart = among[shares.street] & (placement.share_kg > 0), both_sides[shares.street]
    for on_kerb in (~apart | (placement.forward > 0), apart & (placement.forward < 1)):
        own = shares.take(filled & on_kerb)
        own = own.take(np.lexsort((own.begin_m, own.street)))
        origin = streets.chainage_m[streets.offsets[own.street]] + own.street
        reached = np.maximum.accumulate(origin + own.end_m) - origin
        first, last = np.diff(own.street, prepend=-1) != 0, np.diff(own.street, append=-1) != 0
        gap_before = ~first & (own.begin_m - np.roll(reached, 1) > LONG_GAP_M)
        opens = gap_before | (first & (own.begin_m > SPARE_END_M))
        closes = np.roll(gap_before, -1) | (
            last & (streets.length_m[own.street] - reached > SPARE_END_M)
        )
        cuts += [(own.street[opens], own.begin_m[opens]), (own.street[closes], reached[closes])]
    street, along_m = map(np.concatenate, zip(*cuts, strict=True))
    return street, along_m


def load_cuts(placement: Placement, burden: Floats) -> tuple[Ints, Floats]:
    """Cuts that bring each street's burden under 1.

    A bin is divided only if it is too much alone.
    """
    shares, kg = placement.shares, placement.share_kg
    heavy = np.flatnonzero((burden[shares.street] > 1) & (kg > 0))
    heavy = heavy[np.argsort(shares.street[heavy], kind="stable")]
    streets: list[int] = []
    places: list[float] = []
    for own in np.split(heavy, np.flatnonzero(np.diff(shares.street[heavy])) + 1):
        street = int(shares.street[own[0]])
        found = _between_loads(
            shares.begin_m[own], shares.end_m[own], kg[own] / kg[own].sum() * burden[street]
        )
        streets += [street] * len(found)
        places += found
    return np.array(streets, np.int64), np.array(places)


def _between_loads(begin: Floats, end: Floats, burden: Floats) -> list[float]:
    end = np.maximum(end, begin + 1e-3)
    knots, order = np.unique([begin, end], return_inverse=True)
    change = np.outer([1, -1], burden / (end - begin)).ravel()
    overlapping = np.cumsum(sums(order.ravel(), np.repeat([1, -1], len(begin))))[:-1] > 0
    slopes = np.cumsum(sums(order.ravel(), change))[:-1].clip(0) * overlapping
    before = np.append(0, np.cumsum(slopes * np.diff(knots)))
    clear = np.flatnonzero(~overlapping)  # knots at which no bin is divided
    cuts: list[float] = []
    done = 0.0
    while (left := before[-1] - done) > 1 or not cuts:
        target = done + left / max(2, np.ceil(left / FULL))
        fitting = clear[(before[clear] > done + 1e-9) & (before[clear] <= done + 1)]
        spare = np.ceil((before[-1] - before[fitting]) / FULL) < np.ceil(left / FULL)
        past = np.searchsorted(before[clear], target)
        whole = np.append(before[clear], before[-1])[past] - np.append(0, before[clear])[past] <= 1
        options = fitting[spare] if spare.any() or not whole else fitting
        if len(options):
            knot = options[np.abs(before[options] - target).argmin()]
            cuts.append(float(knots[knot]))
            done = before[knot]
        else:
            cuts.append(float(np.interp(target, before, knots)))
            done = target
    return cuts
