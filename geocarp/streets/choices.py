"""Finding what the user names in `--allow`, `--avoid` and `--leave-out`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Ints
from geocarp.errors import InputError
from geocarp.inputs.option_values import parse_way_id
from geocarp.inputs.parts import names_file
from geocarp.osm.extract import Extract
from geocarp.settings import FileOptions, StreetOptions
from geocarp.streets.names import name_key, streets_by_name, suggestion
from geocarp.streets.rules.access import Permit
from geocarp.streets.rules.reading import name_of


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


def matched(steps: Flags, flag: str, choice: str, advice: str = "; check where it lies.") -> Flags:
    if not steps.any():
        raise InputError(f"{flag} {choice!r} matches no street{advice}")
    return steps


def way_permits(extract: Extract, options: StreetOptions) -> Ints:
    """Each way's Permit. A polygon opens every way that reaches into it."""
    permits = np.zeros(len(extract.way_ids), np.int64)
    row = np.repeat(np.arange(len(permits)), np.diff(extract.offsets))
    for choice in options.allow:
        if choice.lower() == "private":
            np.maximum(permits, Permit.IF_PRIVATE, out=permits)
        elif (zone := zone_of(choice, options)) is not None:
            shapely.prepare(zone)
            touching = shapely.intersects(zone, shapely.linestrings(extract.lonlat, indices=row))
            permits[matched(touching, "--allow", choice)] = Permit.NAMED
        else:
            names = [name_of(tags) for tags in extract.way_tags]
            permits[row[named_steps(choice, "--allow", names, row, extract.way_ids[row])]] = (
                Permit.NAMED
            )
    return permits
