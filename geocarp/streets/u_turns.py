"""The U-turns that lead onto another street: round a nose, or through a central reservation."""

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.geometry import turn_degrees
from geocarp.streets.table import StreetTable, vertex_ranges

REVERSAL_DEGREES = 150
LONGEST_CROSSOVER_M = 25


def onward(streets: StreetTable, before: Ints, usable: Flags) -> tuple[Ints, Ints]:
    """Each usable directed street that can follow these, and the row of the one that it follows."""
    junction = streets.junctions.ravel()
    exits = np.flatnonzero(usable)
    exits = exits[np.argsort(junction[exits], kind="stable")]
    first, past = (
        np.searchsorted(junction[exits], junction[before ^ 1], side) for side in ("left", "right")
    )
    some = np.flatnonzero(past > first)
    return np.repeat(some, (past - first)[some]), exits[
        vertex_ranges(first[some], past[some] - 1)[0]
    ]


def turn_between(headings: Floats, before: Ints, after: Ints) -> Floats:
    return turn_degrees(headings[before ^ 1] + 180, headings[after])


def reverses(streets: StreetTable, before: Ints, after: Ints) -> Flags:
    """Whether a turn at a junction nearly reverses. A hairpin bend with no side road is no turn."""
    sharpest = np.maximum(
        *(np.abs(turn_between(one, before, after)) for one in (streets.headings, streets.bearings))
    )
    junction = streets.degree[streets.junctions.flat[after]] > 2
    return np.asarray((sharpest > REVERSAL_DEGREES) & junction & (after != before ^ 1))


def crosses_over(streets: StreetTable, before: Ints, link: Ints, after: Ints) -> Flags:
    """Whether three streets lead from one carriageway onto the other, by two turns the same way."""
    first, second = (
        turn_between(streets.bearings, *pair) for pair in ((before, link), (link, after))
    )
    carriageways = (streets.oneway[[before >> 1, after >> 1]] != 0).all(axis=0)
    short = streets.length_m[link >> 1] <= LONGEST_CROSSOVER_M
    plain = ~streets.roundabout[[before >> 1, link >> 1, after >> 1]].any(axis=0)
    gentle = ~reverses(streets, before, link) & ~reverses(streets, link, after)
    onwards = (link != before ^ 1) & (after != link ^ 1)
    back = np.abs(turn_between(streets.bearings, before, after)) > REVERSAL_DEGREES
    junctions = (streets.degree[streets.junctions[link >> 1]] > 2).all(axis=1)
    return np.asarray(
        carriageways & short & plain & gentle & onwards & back & junctions & (first * second > 0)
    )


def crossovers(streets: StreetTable, legal: Flags) -> list[tuple[int, ...]]:
    before = np.flatnonzero(legal & np.repeat(streets.oneway != 0, 2))
    rows, link = onward(
        streets, before, legal & np.repeat(streets.length_m <= LONGEST_CROSSOVER_M, 2)
    )
    onwards, after = onward(streets, link, legal)
    triples = np.array([before[rows][onwards], link[onwards], after])
    return [tuple(one) for one in triples[:, crosses_over(streets, *triples)].T.tolist()]


def u_turns_on(streets: StreetTable, route: Ints) -> set[tuple[int, ...]]:
    """The sequences in a route of directed streets that are such U-turns."""
    pairs, triples = (
        np.array([route[:-1], route[1:]]),
        np.array([route[:-2], route[1:-1], route[2:]]),
    )
    found = pairs[:, reverses(streets, *pairs)], triples[:, crosses_over(streets, *triples)]
    return {tuple(one) for some in found for one in some.T.tolist()}
