"""Putting the rows of the planner's own file on streets, with every kilogram accounted for."""

from collections import defaultdict

import numpy as np
import shapely

from geocarp.arrays import Floats, Ints, sums
from geocarp.geometry import Plane, distance_m
from geocarp.inputs.areas import mended, single_parts
from geocarp.inputs.tables.table import Shapes
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.streets.names import name_key, streets_by_name, suggestion
from geocarp.streets.selection import Selection
from geocarp.waste.coverage import covered_shares
from geocarp.waste.matching import NO_STREET, REACH_M, Matcher
from geocarp.waste.placement import Miss, Missed, Shares, at_spots, joined
from geocarp.waste.rows import WasteRows
from geocarp.waste.spreading import in_or_around, line_points, namesakes, streets_by_way

MOVED_FAR_M = 50
MOST_SUGGESTIONS = 30
"""Each one compares a name with all others."""
MOST_NAMED = 5
_BEYOND, _PARTLY = "it lies beyond the street data", "the street data covers only"
_STREET_OUTSIDE = "its street is outside the area"
_OUTSIDE, _TOO_FAR = "it lies outside the area", f"no street is within {REACH_M:.0f} m"


def place_rows(
    rows: WasteRows, selection: Selection, source: Source, frontage: Floats, report: Reporter
) -> tuple[Shares, list[Missed]]:
    """The shares on streets; and each row that is not wholly on them, with how much and why."""
    placer = _Placer(rows, selection, source, report)
    given = ~np.isnan(rows.kg)
    for index in np.flatnonzero(~given).tolist():
        placer.missed[index, "it gives no amount (or a formula with no saved value)"] = 1
    parts, row = single_parts(rows.shapes)
    parts, row = parts[given[row]], row[given[row]]
    dimension, most = shapely.get_dimensions(parts), np.zeros(len(given), np.int64)
    np.maximum.at(most, row, dimension)  # a label's point may come with a district's outline
    points, lines, polygons = (
        np.flatnonzero((dimension == one) & (most[row] == one)) for one in range(3)
    )
    placer.put_points(
        row[points],
        shapely.get_coordinates(parts[points]),
        1 / np.bincount(row[points])[row[points]],
    )
    if len(lines):
        placer.put_lines(row[lines], parts[lines])
    if len(polygons):
        placer.put_polygons(row[polygons], parts[polygons], frontage)
    placer.put_named(np.setdiff1d(np.flatnonzero(given), row))
    missed = [
        Missed(row, share, why, _kind(why))
        for (row, why), share in placer.missed.items()
        if rows.kg[row] != 0
    ]
    return joined(placer.shares), missed


def _kind(why: str) -> Miss:
    if why in (_OUTSIDE, _STREET_OUTSIDE):
        return Miss.OUTSIDE
    return Miss.UNCOVERED if why == _BEYOND or why.startswith(_PARTLY) else Miss.LOST


class _Placer:
    def __init__(
        self, rows: WasteRows, selection: Selection, source: Source, report: Reporter
    ) -> None:
        self._rows, self._selection, self._source, self._report = rows, selection, source, report
        self._streets = selection.streets
        self._matcher = Matcher(selection.streets, source.extract)
        self.shares: list[Shares] = []
        self.missed: dict[tuple[int, str], float] = defaultdict(float)

    def _miss(self, row: Ints, share: Floats, why: str) -> None:
        for one, part in zip(row.tolist(), share.tolist(), strict=True):
            self.missed[one, why] += part

    def _keep_inside(self, shares: Shares) -> None:
        inside = self._selection.inside[shares.street]
        self._miss(shares.row[~inside], shares.share[~inside], _OUTSIDE)
        self.shares.append(shares.take(inside))

    def put_points(
        self, row: Ints, lonlat: Floats, share: Floats, line: tuple[Floats, Floats] | None = None
    ) -> None:
        """A point belongs to the area that it stands in, even if its street runs just outside.

        Points of a `line` have a heading and a length.
        """
        rows, inside = self._rows, self._selection.holds(lonlat)
        self._miss(row[~inside], share[~inside], _OUTSIDE)
        row, lonlat, share = row[inside], lonlat[inside], share[inside]
        headings, length_m = (
            (line[0][inside], line[1][inside]) if line else (None, rows.length_m[row] + 0.1)
        )
        names, ways = ([column[one] for one in row.tolist()] for column in (rows.names, rows.ways))
        spots = self._matcher.match(lonlat, names, ways, headings=headings)
        found = spots.street != NO_STREET
        self._miss(row[~found], share[~found], _TOO_FAR)
        self.shares.append(
            at_spots(self._streets, spots, row, share, length_m.clip(0.1)).take(found)
        )
        moved = np.zeros(len(rows.kg))
        np.maximum.at(moved, row[found], spots.apart_m[found] * (rows.kg[row[found]] > 0))
        if count := int((moved > MOVED_FAR_M).sum()):
            worst = np.argsort(-moved, kind="stable")[: min(count, MOST_NAMED)]
            listed = ", ".join(f"{rows.labels[one]} ({moved[one]:.0f} m)" for one in worst)
            self._report.warn(
                f"Rows moved over {MOVED_FAR_M} m to reach a street: {count:,}. The farthest: "
                f"{listed}. Check their positions."
            )

    def put_lines(self, row: Ints, lines: Shapes) -> None:
        line, lonlat, headings, metres = line_points(
            lines, Plane(float(np.median(self._streets.lonlat[:, 1])))
        )
        weight = metres + 1e-9
        self.put_points(
            row[line], lonlat, weight / sums(row[line], weight)[row[line]], (headings, metres)
        )

    def put_polygons(self, row: Ints, parts: Shapes, frontage: Floats) -> None:
        """One that holds no street, such as a building's outline, counts as a point."""
        own, part_of = np.unique(row, return_inverse=True)
        polygons = mended(shapely.multipolygons(parts, indices=part_of))
        flat = shapely.is_empty(polygons)
        polygons[flat] = shapely.buffer(
            shapely.centroid(parts[np.searchsorted(part_of, np.flatnonzero(flat))]), 1e-7
        )
        covered, area = covered_shares(polygons, self._source), self._selection.area
        wanted = np.ones(len(own), np.bool_) if area is None else shapely.intersects(area, polygons)
        self._miss(own[~wanted], np.ones((~wanted).sum()), _OUTSIDE)
        for index in np.flatnonzero(wanted & (covered < 1)).tolist():
            why = f"{_PARTLY} {covered[index]:.0%} of it" if covered[index] else _BEYOND
            self.missed[int(own[index]), why] += 1 - covered[index]
        wanted &= covered > 0
        own, polygons, covered = own[wanted], polygons[wanted], covered[wanted]
        if partly := np.flatnonzero(covered < 1).tolist():
            listed = ", ".join(
                f"{covered[one]:.0%} of {self._rows.labels[own[one]]}"
                for one in partly[:MOST_NAMED]
            )
            self._report.warn(
                "The street data covers only "
                f"{listed}{' and parts of more' * (len(partly) > MOST_NAMED)}. Only that share of "
                "the waste is put on its streets. For the rest, use streets that cover it."
            )
        if len(own):
            shares = in_or_around(self._streets, polygons, frontage)
            self._keep_inside(
                shares._replace(row=own[shares.row], share=shares.share * covered[shares.row])
            )
            bare = np.setdiff1d(np.arange(len(own)), shares.row)
            self.put_points(
                own[bare],
                shapely.get_coordinates(shapely.point_on_surface(polygons[bare])),
                covered[bare],
            )

    def put_named(self, wanted: Ints) -> None:
        """By length, over the streets that have a row's way or name."""
        rows, streets, inside = self._rows, self._streets, self._selection.inside
        by_name, by_way = (
            (streets_by_name(streets.name), streets_by_way(streets)) if len(wanted) else ({}, {})
        )
        groups: dict[int | str, list[Ints]] = {}
        doubts, suggested = [], 0
        for row in wanted.tolist():
            way, name = rows.ways[row], rows.names[row]
            key: int | str = way if way in by_way else name_key(name)
            own = by_way.get(way) or by_name.get(name_key(name))
            if not own:
                why = rows.faults.get(row) or _why_not(way, name)
                if (
                    name
                    and row not in rows.faults
                    and (suggested := suggested + 1) <= MOST_SUGGESTIONS
                ):
                    why += suggestion(name, streets.name, by_name)
                self.missed[row, why] = 1
                continue
            if key not in groups:
                groups[key] = namesakes(streets, own, inside)
                doubts += [self._far_apart(row, groups[key])] if len(groups[key]) > 1 else []
            if not groups[key]:
                self.missed[row, _STREET_OUTSIDE] = 1
                continue
            street = np.concatenate(groups[key])
            metres = streets.length_m[street]
            self._keep_inside(
                Shares(
                    np.full(len(street), row),
                    street,
                    0 * metres,
                    metres,
                    metres / metres.sum(),
                    np.full(len(street), 0.5),
                )
            )
        if doubts:
            self._report.warn(
                "Names that fit separate streets far apart, and are spread over them all: "
                f"{len(doubts):,}. "
                f"{'; '.join(doubts[:MOST_NAMED])}. To pick one, give the row a position, or a "
                "way's id in a column osm_way_id."
            )

    def _far_apart(self, row: int, groups: list[Ints]) -> str:
        vertices = self._streets.offsets[[group[0] for group in groups]]
        places = self._streets.lonlat[vertices]
        ways = ", ".join(map(str, self._streets.way_ids[vertices[:3]]))
        return (
            f"{self._rows.names[row]!r} in {self._rows.labels[row]} fits ways {ways}, "
            f"{distance_m(places, places[0]).max() / 1000:.1f} km apart"
        )


def _why_not(way: int, name: str) -> str:
    if way:
        return f"no road here is OSM way {way}"
    return f"no street is called {name!r}" if name else "it gives no position, street or way"
