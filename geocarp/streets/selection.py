"""Which stretches of street lie in the area, and which the user avoids or leaves out."""

import copy
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Floats, Ints
from geocarp.progress import Reporter
from geocarp.settings import StreetOptions
from geocarp.streets.choices import matched, named_steps, nearest_line, zone_of
from geocarp.streets.cutting import add_vertices, cut_at
from geocarp.streets.table import StreetTable
from geocarp.streets.zones import crossings, in_zone


@dataclass(frozen=True)
class Selection:
    """Streets, cut so that each is wholly in or out of every choice."""

    streets: StreetTable
    parent: Ints
    inside: Flags
    left_out: Flags
    area: BaseGeometry | None

    def holds(self, lonlat: Floats) -> Flags:
        return np.ones(len(lonlat), np.bool_) if self.area is None else in_zone(self.area, lonlat)


def select(
    whole: StreetTable, area: BaseGeometry | None, options: StreetOptions, report: Reporter
) -> Selection:
    """Streets are cut just where they cross a polygon's edge, and then chosen step by step."""
    area = copy.copy(area)  # scenarios run in threads, which must not share a prepared shape
    zones = {choice: zone_of(choice, options) for choice in options.leave_out}
    edges = [crossings(whole, zone) for zone in (area, *zones.values()) if zone is not None]
    streets, middles = whole, np.empty((0, 2))
    if edges:
        streets, middles = add_vertices(whole, *map(np.concatenate, zip(*edges, strict=True)))
    inside, avoided, left_out = np.zeros((3, len(streets.lonlat)), np.bool_)
    inside |= True if area is None else _steps_inside(streets, middles, area, report)

    def chosen(choice: str, flag: str) -> Flags:
        if (street := nearest_line(choice, flag, lambda: whole.lines)) is not None:
            return np.asarray(streets.street_of_vertex == street)
        return named_steps(choice, flag, streets.name, streets.street_of_vertex, streets.way_ids)

    for choice, zone in zones.items():
        if zone is None:
            left_out |= chosen(choice, "--leave-out")
        else:
            left_out |= matched(
                in_zone(zone, middles) & (streets.step_m > 0), "--leave-out", choice
            )
    for choice in options.avoid:
        if (zone := zone_of(choice, options)) is None:
            avoided |= chosen(choice, "--avoid")
        else:
            avoided |= matched(_steps_touching(streets, zone), "--avoid", choice)
    steps = np.column_stack([inside, avoided, left_out])
    cuts = (steps != np.roll(steps, 1, axis=0)).any(axis=1)
    pieces, parent = cut_at(streets, cuts)
    cuts[streets.end_vertices[:, 0]], cuts[streets.end_vertices[:, 1]] = True, False
    inside, avoided, left_out = steps[cuts].T
    if avoided.any():
        pieces = replace(
            pieces,
            closed=np.where(
                avoided, "avoided on request", np.array(pieces.closed, object)
            ).tolist(),
            remedy=np.where(avoided, "", np.array(pieces.remedy, object)).tolist(),
        )
    return Selection(pieces, parent, inside, left_out, area)


def _steps_inside(
    streets: StreetTable, middles: Floats, area: BaseGeometry, report: Reporter
) -> Flags:
    inside = in_zone(area, middles)
    on_edge_m = streets.step_m[shapely.intersects_xy(area, middles) & ~inside].sum()
    if on_edge_m >= 1:
        report.note(
            f"{on_edge_m:,.0f} m of street run exactly along the area's north or east edge, and "
            "are left to the zone beyond it. Widen the area to include them."
        )
    return inside


def _steps_touching(streets: StreetTable, zone: BaseGeometry) -> Flags:
    """A truck must not cross a zone to avoid, however narrow the zone."""
    shapely.prepare(zone)
    touching = shapely.intersects(zone, streets.lines)[streets.street_of_vertex]
    touching[streets.end_vertices[:, 1]] = False
    steps = np.flatnonzero(touching)
    lines = shapely.linestrings(streets.lonlat[np.column_stack([steps, steps + 1])])
    touching[steps] = shapely.intersects(zone, lines)
    return np.asarray(touching)
