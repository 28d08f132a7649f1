"""From a file's own coordinate system to longitude and latitude."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import CRSError, ProjError

from geocarp.arrays import Flags, Floats
from geocarp.errors import InputError
from geocarp.inputs.tables.table import Shapes

Box = tuple[float, float, float, float]
MOST_TRIED = 150


class NoSystemError(InputError):
    """The coordinates are projected, and nothing says how."""


def in_degrees(
    shapes: Shapes, stated: Any, given: str | None, source: str, near: Box | None
) -> Shapes:
    """`given` is the user's system, for files that state none. `near` is where the streets are."""
    points = shapely.get_coordinates(shapes)
    like_degrees = 2 * on_the_globe(points).sum() > len(points) or not len(points)
    # GeoJSON claims degrees whatever it holds.
    if stated is not None and (stated.is_projected or (stated.is_geographic and like_degrees)):
        system = stated
    elif given is not None:
        system = coordinate_system(given)
        if like_degrees and system.is_projected:  # it was given for another file
            system = CRS(4326)
    elif like_degrees:
        system = CRS(4326)
    else:
        raise NoSystemError(
            f"{source} states no coordinate system, and {points[0, 0]:.10g}, {points[0, 1]:.10g} "
            "is "
            f"not longitude and latitude. {_advice(points, near)}"
        )
    if system.equals(CRS(4326), ignore_axis_order=True):
        return shapes
    try:
        transformer = Transformer.from_crs(system, 4326, always_xy=True)
    except ProjError:
        raise InputError(f"The coordinate system of {source} is not on Earth. Check it.") from None
    return np.asarray(
        shapely.transform(
            shapes,
            lambda xy: np.nan_to_num(
                np.column_stack(transformer.transform(*xy.T.tolist())),
                nan=999,
                posinf=999,
                neginf=999,
            ),
        )
    )


def on_the_globe(points: Floats) -> Flags:
    return np.asarray((np.abs(points) <= (180, 90)).all(axis=1))


def count_near(points: Floats, box: Box) -> int:
    return int(((points >= box[:2]) & (points <= box[2:])).all(axis=1).sum())


def coordinate_system(code: str) -> CRS:
    with suppress(CRSError):
        system = CRS.from_user_input(code)
        if system.is_geographic or system.is_projected:
            return system
    raise InputError(f"--crs {code!r} is no map coordinate system. Try a code like EPSG:3375.")


def _advice(points: Floats, near: Box | None) -> str:
    """Systems that share a projection differ by metres, so the user has to confirm one."""
    fitting = []
    sample = points[:: 1 + len(points) // 200]
    area = near and AreaOfInterest(*near)
    known = query_crs_info("EPSG", PJType.PROJECTED_CRS, area) if area else []
    known.sort(
        key=lambda one: one.area_of_use.east - one.area_of_use.west if one.area_of_use else 360
    )
    for one in [*known[:MOST_TRIED], *(one for one in known[MOST_TRIED:] if one.code == "3857")]:
        with suppress(ProjError):
            system = CRS.from_epsg(one.code)
            flat = Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
            if near and (
                count := count_near(np.column_stack(flat.transform(*sample.T.tolist())), near)
            ):
                fitting.append((count, one))
    most = max((count for count, _ in fitting), default=0)
    likely = sorted(
        (one for count, one in fitting if 2 * count > most),
        key=lambda one: not one.name.startswith("WGS 84"),
    )
    if not likely:
        return "Give its system with --crs, such as --crs EPSG:3375."
    return (
        "If that is its system, add "
        + " or ".join(f"--crs EPSG:{one.code} ({one.name})" for one in likely[:3])
        + "."
    )
