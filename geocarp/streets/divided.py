"""Finding the carriageways of divided streets, each of which has homes on one side only."""

import numpy as np

from geocarp.arrays import Flags, Floats, sums
from geocarp.geometry import Plane
from geocarp.streets.names import name_key
from geocarp.streets.table import StreetTable

NAMED_APART_M, UNNAMED_APART_M = 40, 20
"""Between the two carriageways. Unnamed one-way streets farther apart have a block between."""
SPACING_M = 10


def divided_share(streets: StreetTable, among: Flags) -> Floats:
    """How much of each street has a one-way street of its name beside it, running the other way."""
    among = among & (streets.oneway != 0) & ~streets.roundabout
    steps = np.flatnonzero(among[streets.street_of_vertex] & (streets.step_m > 0))
    if not len(steps):
        return np.zeros(len(streets))
    counts = np.ceil(streets.step_m[steps] / SPACING_M).astype(np.int64)
    step, of = np.repeat(steps, counts), np.repeat(counts, counts)
    along = (np.arange(len(step)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / of
    flat = streets.lonlat * Plane(float(np.median(streets.lonlat[steps, 1]))).scale
    street, stride = streets.street_of_vertex[step], flat[step + 1] - flat[step]
    points = flat[step] + along[:, None] * stride
    heading = stride / np.hypot(*stride.T)[:, None] * streets.oneway[street, None]

    names: dict[str, int] = {"": 0}
    name = np.zeros(len(streets), np.int64)
    name[among] = [
        names.setdefault(name_key(streets.name[row]), len(names)) for row in np.flatnonzero(among)
    ]
    apart = np.column_stack([points, 10.0 * NAMED_APART_M * name[street]])  # so only namesakes meet
    from scipy.spatial import cKDTree

    pairs = cKDTree(apart).query_pairs(np.hypot(NAMED_APART_M, SPACING_M), output_type="ndarray")
    pairs = pairs[(heading[pairs[:, 0]] * heading[pairs[:, 1]]).sum(axis=1) < -0.7]
    one, other = pairs.T
    offset, axis = points[other] - points[one], heading[one] - heading[other]
    axis /= np.hypot(*axis.T)[:, None]
    ahead = np.abs((offset * axis).sum(axis=1))
    aside = np.abs(offset[:, 0] * axis[:, 1] - offset[:, 1] * axis[:, 0])
    widest = np.where(name[street[one]], NAMED_APART_M, UNNAMED_APART_M)
    paired = np.zeros(len(step))
    paired[pairs[(ahead < 0.6 * SPACING_M) & (aside > 1) & (aside <= widest)].ravel()] = 1
    metres = sums(street, paired * streets.step_m[step] / of, len(streets))
    return np.minimum(1, metres / np.maximum(streets.length_m, 1e-9))
