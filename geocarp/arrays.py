"""Names for the array types used throughout, and small operations on them."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def sums(groups: Ints, values: NDArray[np.number] | Flags, size: int = 0) -> Floats:
    """The total of the values in each group, for at least `size` groups."""
    return np.bincount(groups, values, size).astype(np.float64, copy=False)


def complete(rows: Floats) -> Flags:
    """Which rows have no NaN."""
    return np.asarray(~np.isnan(rows).any(axis=1))


def grouped(labels: Ints) -> dict[int, Ints]:
    """The rows that have each label, both in ascending order."""
    order = np.argsort(labels, kind="stable")
    values, starts = np.unique(labels[order], return_index=True)
    return dict(zip(values.tolist(), np.split(order, starts[1:]), strict=False))


def heaviest(groups: Ints, labels: Ints, weights: Floats, size: int, missing: int = -1) -> Ints:
    """For each of `size` groups, the label with most weight; of equals, the lowest."""
    found = np.full(size, missing, np.int64)
    if len(labels):
        low, span = labels.min(), np.ptp(labels) + 1
        pairs, pair = np.unique(groups * span + labels - low, return_inverse=True)
        pairs = pairs[np.argsort(-sums(pair, weights), kind="stable")]
        own, first = np.unique(pairs // span, return_index=True)
        found[own] = pairs[first] % span + low
    return found


def assignment(weights: Floats, *, maximize: bool = False) -> tuple[Ints, Ints]:
    """Rows and columns paired for the least or greatest sum."""
    from scipy.optimize import linear_sum_assignment  # slow to load, and a plain plan needs none

    rows, columns = linear_sum_assignment(weights, maximize=maximize)
    return rows, columns
