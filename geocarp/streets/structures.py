"""Where nobody lives and no truck stops: bridges, tunnels and fast roads."""

import numpy as np

from geocarp.arrays import Flags, Ints, sums
from geocarp.carp.paths.components import connected_parts
from geocarp.geometry import distance_m
from geocarp.osm.extract import Extract, Tags
from geocarp.streets.table import vertex_ranges

LONGEST_WITH_HOMES_M = 50
FAST_CLASSES = ("motorway", "motorway_link", "trunk_link")


def _is_structure(tags: Tags) -> bool:
    return tags.get("bridge", "no") != "no" or tags.get("tunnel", "no") not in ("no", "culvert")


def long_structures(extract: Extract) -> Flags:
    """For each way, whether it is part of a long bridge or tunnel, however that is divided."""
    flags = np.array([_is_structure(tags) for tags in extract.way_tags])
    rows = np.flatnonzero(flags)
    if len(rows):
        first, last = extract.offsets[rows], extract.offsets[rows + 1] - 1
        steps, offsets = vertex_ranges(first, last - 1)
        metres = distance_m(extract.lonlat[steps], extract.lonlat[steps + 1])
        ends = np.unique(extract.node_ids[[first, last]], return_inverse=True)[1].reshape(2, -1)
        whole = connected_parts(int(ends.max()) + 1, ends[0], ends[1])[ends[0]]
        flags[rows] = (
            sums(whole, np.add.reduceat(metres, offsets[:-1]))[whole] > LONGEST_WITH_HOMES_M
        )
    return flags


def ways_without_kerbs(extract: Extract) -> Ints:
    """The ids of bridges and tunnels of any length, and of roads for fast traffic only."""
    flags = [
        _is_structure(tags) or tags["highway"] in FAST_CLASSES or tags.get("motorroad") == "yes"
        for tags in extract.way_tags
    ]
    return np.compress(flags, extract.way_ids)
