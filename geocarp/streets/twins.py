"""Finding streets by their very shape."""

import numpy as np
import shapely
from numpy.typing import NDArray

from geocarp.arrays import Floats, Ints
from geocarp.streets.table import StreetTable

NO_TWIN = -1
_MIXERS = np.random.default_rng(0).integers(2**62, size=9) * 2 + 1


def twins(old: StreetTable, new: StreetTable) -> Ints:
    """For each old street, the directed new one that has its shape, or NO_TWIN."""
    return _paired(old.lonlat, old.offsets, new)


def line_twins(lines: NDArray[np.object_], streets: StreetTable) -> Ints:
    offsets = np.append(0, np.cumsum(shapely.get_num_coordinates(lines)))
    return _paired(shapely.get_coordinates(lines), offsets, streets)


def _paired(lonlat: Floats, offsets: Ints, new: StreetTable) -> Ints:
    wanted, found = _keys(lonlat, offsets, 1), np.full(len(offsets) - 1, NO_TWIN)
    for backward in (1, 0):
        known = _keys(new.lonlat, new.offsets, 1 - 2 * backward)
        _, rows, street = np.intersect1d(wanted, known, return_indices=True)
        found[rows] = 2 * street + backward
    return found


def _keys(lonlat: Floats, offsets: Ints, way: int) -> Ints:
    """A hash of each line's ends, second point and sum. Equal lines are counted off."""
    units = np.rint(lonlat * 1e7).astype(np.int64)
    first, last = (offsets[:-1], offsets[1:] - 1)[::way]
    whole = np.add.reduceat(units, offsets[:-1])
    keys = (np.hstack([units[first], units[first + way], units[last], whole]) * _MIXERS[:8]).sum(
        axis=1
    )
    order = np.argsort(keys, kind="stable")
    keys[order] += (np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])) * _MIXERS[8]
    return np.asarray(keys)
