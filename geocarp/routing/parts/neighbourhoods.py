"""Neighbourhoods: groups of streets that change their day together or not at all."""

import numpy as np
from scipy.spatial import KDTree

from geocarp.arrays import Floats, Ints, sums
from geocarp.carp.paths.components import connected_parts
from geocarp.streets.table import StreetTable

HOUSEHOLDS = 400
"""The most in one; fewer in a small town, and more where it takes in scraps."""
MAIN_ROADS = ("tertiary", "secondary", "primary", "trunk")
ALONG_ONE_STREET, AT_A_MAIN_ROAD, ACROSS_GARDENS = 0.5, 3.0, 8.0
"""Times the usual cost of joining two streets that meet."""
BESIDE_M = 200


def neighbourhoods(
    streets: StreetTable,
    street: Ints,
    positions: Floats,
    households: Floats,
    group: Ints,
    days: int,
) -> tuple[Ints, Ints]:
    """Each task's neighbourhood, and the wider patch of its group that this lies in.

    Neighbours join in pairs, as in Ward's clustering, so that each stays compact.
    """
    one, other, factor = _links(streets, street, positions)
    own = group[one] == group[other]
    one, other, factor = one[own], other[own], factor[own]
    factor *= np.random.default_rng(0).uniform(1, 1.01, len(factor))  # or a grid is all ties
    most, unit = min(HOUSEHOLDS, households.sum() / days / 8), np.arange(len(street))
    for takes_scraps in (False, True):
        while True:
            count, homes = np.bincount(unit), sums(unit, households)
            centres = np.column_stack([sums(unit, axis) for axis in positions.T]) / count[:, None]
            ends = unit[np.array([one, other])]
            fits = (
                homes[ends].min(axis=0) < most / 3
                if takes_scraps
                else homes[ends].sum(axis=0) <= most
            )
            if not (fits := fits & (ends[0] != ends[1])).any():
                break
            ends = ends[:, fits]
            apart = ((centres[ends[0]] - centres[ends[1]]) ** 2).sum(axis=1) + 1
            cost = factor[fits] * apart * count[ends].prod(axis=0) / count[ends].sum(axis=0)
            least = np.full(len(count), np.inf)
            np.minimum.at(least, ends.ravel(), np.tile(cost, 2))
            unit = connected_parts(len(count), *ends[:, (least[ends] == cost).all(axis=0)])[unit]
    return unit, connected_parts(len(street), one, other)


def _links(streets: StreetTable, street: Ints, positions: Floats) -> tuple[Ints, Ints, Floats]:
    ends = streets.junctions[street].ravel()
    order = np.argsort(ends, kind="stable")
    pairs = np.concatenate([np.column_stack([order[:-step], order[step:]]) for step in (1, 2, 3)])
    pairs = pairs[ends[pairs[:, 0]] == ends[pairs[:, 1]]]
    one, other = (pairs >> 1).T
    on_main_road = np.isin(ends[pairs[:, 0]], streets.junctions[streets.of_class(MAIN_ROADS)])
    name = np.unique(streets.name, return_inverse=True)[1][street]
    named = np.array([bool(one) for one in streets.name])[street]
    along = (street[one] == street[other]) | (named[one] & (name[one] == name[other]))
    factor = np.select([along, on_main_road], [ALONG_ONE_STREET, AT_A_MAIN_ROAD], 1.0)
    apart, near = KDTree(positions).query(positions, range(2, 8), distance_upper_bound=BESIDE_M)
    found = np.isfinite(apart)
    return (
        np.append(one, np.nonzero(found)[0]),
        np.append(other, near[found]),
        np.append(factor, np.full(found.sum(), ACROSS_GARDENS)),
    )
