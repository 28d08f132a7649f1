"""Which stretches of street lie in the area, and which the user avoids or leaves out."""

import copy
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Floats, Ints
from geocarp.errors import InputError
from geocarp.inputs.option_values import names_gis_file, parse_way_id
from geocarp.settings import StreetOptions
from geocarp.streets.cutting import cut_at
from geocarp.streets.names import name_key, streets_by_name, suggestion
from geocarp.streets.table import StreetTable


@dataclass(frozen=True)
class Selection:
    """Streets, cut so that each is wholly in or out of every choice."""

    streets: StreetTable
    parent: Ints
    inside: Flags
    left_out: Flags
    area: BaseGeometry | None

    def holds(self, lonlat: Floats) -> Flags:
        if self.area is None:
            return np.ones(len(lonlat), np.bool_)
        return np.asarray(shapely.intersects_xy(self.area, lonlat))


def select(streets: StreetTable, area: BaseGeometry | None, options: StreetOptions) -> Selection:
    """Choices are made for each step from one vertex to the next; the area takes its midpoint."""
    area = copy.copy(area)  # scenarios run in threads, which must not share a prepared shape
    inside = np.ones(len(streets.lonlat), np.bool_) if area is None else _steps_in(streets, area)
    avoided = _chosen(streets, options.avoid, "--avoid", options.crs)
    left_out = _chosen(streets, options.leave_out, "--leave-out", options.crs)
    steps = np.column_stack([inside, avoided, left_out])
    cuts = (steps != np.roll(steps, 1, axis=0)).any(axis=1)
    pieces, parent = cut_at(streets, cuts)
    cuts[streets.end_vertices[:, 0]], cuts[streets.end_vertices[:, 1]] = True, False
    inside, avoided, left_out = steps[cuts].T
    if avoided.any():
        reasons = zip(pieces.closed, avoided.tolist(), strict=True)
        pieces = replace(
            pieces, closed=["avoided on request" if new else old for old, new in reasons]
        )
    return Selection(pieces, parent, inside, left_out, area)


def _steps_in(streets: StreetTable, area: BaseGeometry) -> Flags:
    middles = (streets.lonlat + np.roll(streets.lonlat, -1, axis=0)) / 2
    shapely.prepare(area)
    inside: Flags = shapely.intersects_xy(area, middles)
    return inside


def _steps_touching(streets: StreetTable, area: BaseGeometry) -> Flags:
    shapely.prepare(area)
    touching = shapely.intersects(area, streets.lines)[streets.street_of_vertex]
    touching[streets.end_vertices[:, 1]] = False
    steps = np.flatnonzero(touching)
    lines = shapely.linestrings(streets.lonlat[np.column_stack([steps, steps + 1])])
    touching[steps] = shapely.intersects(area, lines)
    return np.asarray(touching)


def _chosen(streets: StreetTable, choices: tuple[str, ...], flag: str, crs: str | None) -> Flags:
    chosen = np.zeros(len(streets.lonlat), np.bool_)
    by_name = streets_by_name(streets) if choices else {}
    for choice in choices:
        way = parse_way_id(choice)
        if names_gis_file(choice):
            from geocarp.inputs.gis import read_area

            # A truck must not cross a zone to avoid, however narrow the zone.
            test = _steps_touching if flag == "--avoid" else _steps_in
            steps, advice = test(streets, read_area(Path(choice), crs)), "; check where it lies."
        elif way is not None and name_key(choice) not in by_name:
            steps, advice = streets.way_ids == way, "; check the way's id."
        else:
            steps = np.isin(streets.street_of_vertex, by_name.get(name_key(choice), []))
            advice = (
                ""
                if steps.any()
                else suggestion(choice, streets, by_name) or "; check its spelling."
            )
        if not steps.any():
            raise InputError(f"{flag} {choice!r} matches no street{advice}")
        chosen |= steps
    return chosen
