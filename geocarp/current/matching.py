"""From marks to kerbs: where a street passes from one round to another, and whose each kerb is."""

import numpy as np
import shapely

from geocarp.arrays import Flags, Floats, Ints, heaviest, sums
from geocarp.current.service import Listing, Service
from geocarp.progress import Reporter
from geocarp.streets.table import StreetTable
from geocarp.waste.placement import BIN_M, Shares

UNSAID = -1
BINS_APART_M = 8
"""Bins nearer together than this are emptied at one stop."""


def changeovers(
    marks: Shares, label: Ints, streets: StreetTable, both_sides: Flags, least_m: float
) -> tuple[Ints, Floats]:
    """Streets, and metres along them, between marks that differ. No end is under `least_m`."""
    mark, kerb, weight = _by_kerb(marks, both_sides)
    own = (weight > marks.share[mark] / 4) & ((kerb & 1 == 0) | both_sides[kerb >> 1])
    mark, kerb = mark[own], kerb[own]
    middle = (marks.begin_m + marks.end_m) / 2
    order = np.lexsort((middle[mark], kerb))
    before, after = mark[order][:-1], mark[order][1:]
    long = marks.end_m - marks.begin_m > 1.01 * BIN_M
    apart = (middle[after] - middle[before] >= BINS_APART_M) | (
        (long[before] | long[after]) & (marks.begin_m[after] > marks.end_m[before] - 0.1)
    )
    changes = (np.diff(kerb[order]) == 0) & (label[before] != label[after]) & apart
    street = marks.street[before][changes]
    along = ((marks.end_m[before] + marks.begin_m[after]) / 2)[changes]
    inner = np.minimum(along, streets.length_m[street] - along) >= least_m
    return street[inner], along[inner]


def kerb_rows(marks: Shares, label: Ints, both_sides: Flags) -> Ints:
    """For each kerb, the chief row of the label that has most of it, or UNSAID."""
    mark, kerb, weight = _by_kerb(marks, both_sides)
    weight = weight + 1e-6 * marks.share[mark]  # a kerb with no marks goes with the other
    chief = heaviest(kerb, label[mark], weight, 2 * len(both_sides))[kerb] == label[mark]
    return heaviest(kerb[chief], marks.row[mark[chief]], weight[chief], 2 * len(both_sides), UNSAID)


def _by_kerb(marks: Shares, both_sides: Flags) -> tuple[Ints, Ints, Floats]:
    """Each mark twice: its index, a kerb, and its weight there."""
    sides = np.where(both_sides[marks.street], [marks.on_right, 1 - marks.on_right], 1.0)
    kerb = 2 * marks.street + np.arange(2)[:, None]
    return np.tile(np.arange(len(marks.row)), 2), kerb.ravel(), (sides * marks.share).ravel()


def question_overruled(
    service: Service, marks: Shares, row_of_kerb: Ints, has_waste: Flags, report: Reporter
) -> None:
    """Lines and bins that lie where another row says otherwise."""
    if not isinstance(rows := service.rows, Listing):
        return
    marks = marks.take((marks.row != UNSAID) & has_waste[marks.street])
    winners = row_of_kerb.reshape(-1, 2)[marks.street]
    lost = (service.entries_at(winners) != service.entries_at(marks.row)[:, None]).all(axis=1)
    size, dimension = len(rows.labels), shapely.get_dimensions(rows.shapes)
    overruled = sums(marks.row, marks.share * lost, size) > 0.9 * sums(marks.row, marks.share, size)
    overruled &= np.isin(dimension, (0, 1))
    rival = heaviest(marks.row[lost], winners[lost, 0], marks.share[lost], size)
    for row in np.flatnonzero(overruled & (rival != UNSAID)).tolist():
        if dimension[row] == 1 or shapely.equals(rows.shapes[row], rows.shapes[rival[row]]):
            service.refuse_two_days(
                int(rival[row]),
                row,
                "the same street" if dimension[row] else "the same place",
                "If it is collected on both, write them in one cell, as Mon/Thu. Else delete one.",
            )
    if overruled.any():
        first = int(overruled.argmax())
        report.warn(
            f"Rows of {service.source} that share a stop with another round, and go with it: "
            f"{overruled.sum():,} ({rows.labels[first]}, with {rows.labels[rival[first]]}). "
            "Where the two sides of a street differ, give --both-sides."
        )
