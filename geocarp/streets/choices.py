"""Finding what the user names in `--allow`, `--avoid` and `--leave-out`."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Ints
from geocarp.errors import InputError
from geocarp.geometry import Plane
from geocarp.inputs.option_values import parse_street_point, parse_way_id
from geocarp.inputs.parts import names_file
from geocarp.inputs.tables.table import Shapes
from geocarp.osm.extract import Extract
from geocarp.settings import FileOptions, StreetOptions
from geocarp.streets.names import name_key, streets_by_name, suggestion
from geocarp.streets.rules.access import Permit
from geocarp.streets.rules.reading import name_of

REACH_M = 25


def zone_of(choice: str, options: FileOptions) -> BaseGeometry | None:
    """The polygons of a choice that names a file."""
    if not names_file(choice):
        return None
    from geocarp.inputs.areas import read_area

    return read_area(Path(choice), options.hints)


def named_steps(
    choice: str, flag: str, names: Sequence[str], row_of_vertex: Ints, way_ids: Ints
) -> Flags:
    """For each vertex, whether the step from it has this name or is on this way."""
    by_name, way = streets_by_name(names), parse_way_id(choice)
    if way is not None and name_key(choice) not in by_name:
        return matched(way_ids == way, flag, choice, "; check the way's id.")
    steps = np.isin(row_of_vertex, by_name.get(name_key(choice), []))
    advice = "" if steps.any() else suggestion(choice, names, by_name) or "; check its spelling."
    return matched(steps, flag, choice, advice)


def nearest_line(choice: str, flag: str, lines: Callable[[], Shapes]) -> int | None:
    """For a choice that is a point."""
    if (point := parse_street_point(choice)) is None:
        return None
    plane, own = Plane(point[0]), lines()
    spot, reach = shapely.Point(point[::-1]), REACH_M / plane.scale
    west, south, east, north = shapely.bounds(own).T
    near = np.flatnonzero(
        (west < spot.x + reach[0])
        & (east > spot.x - reach[0])
        & (south < spot.y + reach[1])
        & (north > spot.y - reach[1])
    )
    metres = shapely.distance(plane.flat(own[near]), plane.flat(spot))
    matched(metres <= REACH_M, flag, choice, f" within {REACH_M} m; give latitude first.")
    return int(near[metres.argmin()])


def matched(steps: Flags, flag: str, choice: str, advice: str = "; check where it lies.") -> Flags:
    if not steps.any():
        raise InputError(f"{flag} {choice!r} matches no street{advice}")
    return steps


def way_permits(extract: Extract, options: StreetOptions) -> Ints:
    """Each way's Permit. A polygon opens every way that reaches into it."""
    permits = np.zeros(len(extract.way_ids), np.int64)
    row = np.repeat(np.arange(len(permits)), np.diff(extract.offsets))
    lines = cache(lambda: shapely.linestrings(extract.lonlat, indices=row))
    for choice in options.allow:
        if choice.lower() == "private":
            np.maximum(permits, Permit.IF_PRIVATE, out=permits)
        elif (zone := zone_of(choice, options)) is not None:
            shapely.prepare(zone)
            touching = shapely.intersects(zone, lines())
            permits[matched(touching, "--allow", choice)] = Permit.NAMED
        elif (way := nearest_line(choice, "--allow", lines)) is not None:
            permits[way] = Permit.NAMED
        else:
            names = [name_of(tags) for tags in extract.way_tags]
            permits[row[named_steps(choice, "--allow", names, row, extract.way_ids[row])]] = (
                Permit.NAMED
            )
    return permits
