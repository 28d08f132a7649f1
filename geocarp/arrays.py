"""Names for the array types used throughout."""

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
