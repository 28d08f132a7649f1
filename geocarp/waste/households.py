"""Counting households in OSM's buildings and addresses. docs/your-data.md lists the rules."""

import re

import numpy as np
import shapely

from geocarp.arrays import Floats
from geocarp.geometry import Plane
from geocarp.osm.extract import Buildings, Tags

FLOOR_M2_PER_HOME = 100
"""Of a block's gross floor area, stairs and walls included."""
ROW_HOUSE_M2 = 70
SHED_M2 = 40
LARGE_HOUSE_M2 = 300
HALL_M2 = 800
USUAL_BLOCK_STOREYS = 3

_HOUSES = {"house", "detached", "semidetached_house", "bungalow", "farm", "cabin", "static_caravan"}
_BLOCKS = {"apartments", "dormitory", "flats"}
_UNSURE = {"yes", "residential"}
_BUSINESS = (
    "shop",
    "amenity",
    "office",
    "craft",
    "tourism",
    "industrial",
    "leisure",
    "man_made",
    "power",
)


def count_households(buildings: Buildings) -> tuple[Floats, Floats]:
    """The households in each building or at each lone address, and where it stands."""
    shapes, tags = np.array(buildings.shapes, dtype=object), buildings.tags
    lonlat = shapely.get_coordinates(shapely.centroid(shapes))
    footprint = shapely.area(shapes) * Plane(float(np.median(lonlat[:, 1]))).scale.prod()
    outlines, points = np.flatnonzero(footprint > 0), np.flatnonzero(footprint == 0)
    point, outline = shapely.STRtree(shapes[outlines]).query(shapes[points], predicate="intersects")
    point, first = np.unique(points[point], return_index=True)
    own = np.array(["addr:housenumber" in one and not _is_business(one) for one in tags])
    addresses = np.maximum(own, np.bincount(outlines[outline[first]], own[point], len(tags)))
    plain = np.array([one.get("building") == "yes" for one in tags]) & (footprint >= SHED_M2)
    well_addressed = bool(plain.any() and (addresses[plain] > 0).mean() >= 0.4)
    rows = zip(tags, footprint.tolist(), addresses.tolist(), strict=True)
    households = np.array([_households(*row, well_addressed) for row in rows], np.float64)
    households[point] = 0  # counted with the building around them
    return households, lonlat


def _households(tags: Tags, footprint_m2: float, addresses: float, well_addressed: bool) -> float:
    kind, storeys = tags.get("building", "yes"), _count(tags.get("building:levels", ""))
    if flats := _count(tags.get("building:flats", "")) or _listed_flats(tags.get("addr:flats", "")):
        return flats
    if kind in _HOUSES:
        return max(1, addresses)
    if kind == "terrace":
        return addresses if addresses > 1 else max(1, round(footprint_m2 / ROW_HOUSE_M2))
    as_block = footprint_m2 * (storeys or USUAL_BLOCK_STOREYS) / FLOOR_M2_PER_HOME
    if kind in _BLOCKS:
        return max(2, addresses, round(as_block))
    if kind not in _UNSURE or (kind == "yes" and _is_business(tags)):
        return 0
    if footprint_m2 == 0:
        return 1
    if kind == "yes" and not addresses and (well_addressed or footprint_m2 < SHED_M2):
        return 0  # where homes have numbers, a building without one is an outbuilding
    if storeys >= USUAL_BLOCK_STOREYS:
        return max(1, addresses, round(as_block))
    if kind == "yes" and footprint_m2 > HALL_M2 and addresses <= 1:
        return 0
    large = footprint_m2 > LARGE_HOUSE_M2
    return max(1, addresses, large * round(footprint_m2 * (storeys or 1) / FLOOR_M2_PER_HOME))


def _is_business(tags: Tags) -> bool:
    return any(key in tags for key in _BUSINESS)


def _count(value: str) -> float:
    match = re.match(r"\d{1,4}(?!\d)", value.strip())
    return float(match[0]) if match else 0.0


def _listed_flats(value: str) -> float:
    """From lists such as '1-12;14'."""
    ranges = re.findall(r"(\d{1,4})(?:\s*-\s*(\d{1,4}))?", value)
    return min(500, sum(max(1, int(last or first) - int(first) + 1) for first, last in ranges))
