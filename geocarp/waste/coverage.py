"""How much of a polygon the street data covers."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Floats
from geocarp.geometry import widened
from geocarp.inputs.tables.table import Shapes
from geocarp.osm.extract import Extract, Source
from geocarp.waste.matching import REACH_M

BACK_GARDEN_M = 30
NEARLY_ALL = 0.95
MANY_JUNCTIONS = 100


def covered_shares(polygons: Shapes, source: Source) -> Floats:
    """By area. Where the source does not say what it covers, that is the hull of its roads.

    A polygon that lies nearly all within reach of that is covered, since a district runs on past
    its last street.
    """
    extent = source.extent or widened(_hull(source.extract), BACK_GARDEN_M)

    def shares(outline: object, which: Shapes) -> Floats:
        return np.asarray(shapely.area(shapely.intersection(outline, which)) / shapely.area(which))

    covered, reach = np.ones(len(polygons)), widened(extent, REACH_M)
    shapely.prepare(reach)
    beyond = np.flatnonzero(~shapely.contains(reach, polygons))
    beyond = beyond[shares(reach, polygons[beyond]) < NEARLY_ALL]
    covered[beyond] = shares(extent, polygons[beyond])
    return covered


def _hull(extract: Extract) -> BaseGeometry:
    """Main roads run on far past the edge of an extract, but have no junctions there."""
    _, node, uses = np.unique(extract.node_ids, return_inverse=True, return_counts=True)
    minor = np.repeat(
        [tags["highway"] == "residential" for tags in extract.way_tags], np.diff(extract.offsets)
    )
    within = minor | (uses[node] > 1) | ((uses > 1).sum() < MANY_JUNCTIONS)
    return shapely.convex_hull(shapely.linestrings(extract.lonlat[within]))
