"""Laying today's service on the streets: which stretch each of its rows stands for."""

import numpy as np
import shapely

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.current.service import Listing, Service
from geocarp.geometry import Plane
from geocarp.inputs.areas import mended, single_parts
from geocarp.inputs.tables.table import Shapes
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.routes.overlay import overlay
from geocarp.streets.names import name_key, streets_by_name, suggestion
from geocarp.streets.table import StreetTable
from geocarp.streets.twins import line_twins
from geocarp.streets.zones import OUTSIDE, in_zone, stretches_in
from geocarp.waste.matching import NO_STREET, REACH_M, Matcher
from geocarp.waste.placement import Shares, at_spots, joined, on_stretches
from geocarp.waste.spreading import line_points, namesakes

SLIVER_M, SLIVER_SHARE = 150, 0.1
"""Polygons that share less street than either of these were only drawn loosely."""
BRUSHING_M = 12
"""A line with less than this on a street, and under half of it, only brushes it at a junction."""
_WEIGHTS = {"polygon": 1e-8, "name": 1e-4, "way": 1e-2}
"""Against a point or a metre of line: the more exact a row, the more it counts."""


def service_marks(
    service: Service,
    streets: StreetTable,
    has_waste: Flags,
    source: Source,
    report: Reporter,
    *,
    keeps_left: bool,
) -> Shares:
    """A share's `on_right` is the part at the forward kerb. Row -1 is outside every polygon."""
    if not isinstance(service.rows, Listing):
        return overlay(service.rows, streets)
    marker = _Marker(service, service.rows, streets, has_waste, source, report)
    marks = marker.marks()
    return marks._replace(on_right=1 - marks.on_right) if keeps_left else marks


class _Marker:
    def __init__(
        self,
        service: Service,
        rows: Listing,
        streets: StreetTable,
        has_waste: Flags,
        source: Source,
        report: Reporter,
    ) -> None:
        self._service, self._rows, self._streets = service, rows, streets
        self._has_waste, self._source, self._report = has_waste, source, report
        self._missed: dict[int, str] = {}

    def marks(self) -> Shares:
        service = self._service
        says = np.array([bool(one.day or one.name) for one in service.entries])[
            service.entry_of_row
        ]
        parts, row = single_parts(self._rows.shapes)
        parts, row = parts[says[row]], row[says[row]]
        dimension, most = shapely.get_dimensions(parts), np.zeros(len(says), np.int64)
        np.maximum.at(most, row, dimension)
        found = [self._named(np.setdiff1d(np.flatnonzero(says), row))]
        for size, put in enumerate((self._points, self._lines, self._polygons)):
            if len(own := np.flatnonzero((dimension == size) & (most[row] == size))):
                found.append(put(row[own], parts[own]))
        if self._missed:
            first = min(self._missed)
            self._report.warn(
                f"Rows of {service.source} that match no street: {len(self._missed):,} "
                f"({self._rows.labels[first]}: {self._missed[first]})."
            )
        return joined(found)

    def _matched(self, row: Ints, lonlat: Floats, line: tuple[Floats, Floats] | None) -> Shares:
        """The points of a `line` have a heading and a length."""
        rows, area = self._rows, self._source.area
        names, ways = ([column[one] for one in row.tolist()] for column in (rows.names, rows.ways))
        spots = Matcher(self._streets, self._source.extract).match(
            lonlat, names, ways, headings=line[0] if line else None
        )
        found = spots.street != NO_STREET
        wanted = ~found if area is None else ~found & in_zone(area, lonlat)
        for one in np.setdiff1d(row[wanted], row[found]).tolist():
            self._missed[one] = f"no street is within {REACH_M:.0f} m"
        length_m = line[1] if line else rows.length_m[row]
        weight = np.nan_to_num(length_m, nan=1.0).clip(0.01)
        return at_spots(self._streets, spots, row, weight, length_m.clip(0.01)).take(found)

    def _points(self, row: Ints, parts: Shapes) -> Shares:
        return self._matched(row, shapely.get_coordinates(parts), None)

    def _lines(self, row: Ints, parts: Shapes) -> Shares:
        street = line_twins(parts, self._streets) >> 1
        same, length_m = street >= 0, self._streets.length_m[street]
        exact = on_stretches(row, street, np.zeros(len(row)), length_m, per_metre=1).take(same)
        return exact if same.all() else joined([exact, self._followed(row[~same], parts[~same])])

    def _followed(self, row: Ints, parts: Shapes) -> Shares:
        plane = Plane(float(np.median(self._streets.lonlat[:, 1])))
        line, lonlat, headings, metres = line_points(parts, plane)
        marks = self._matched(row[line], lonlat, (headings, metres))
        pair = np.unique(marks.row * len(self._streets) + marks.street, return_inverse=True)[1]
        least = np.minimum(BRUSHING_M, self._streets.length_m[marks.street] / 2)
        return marks.take(sums(pair, marks.share)[pair] >= least)

    def _polygons(self, row: Ints, parts: Shapes) -> Shares:
        own, part_of = np.unique(row, return_inverse=True)
        polygons = mended(shapely.multipolygons(parts, indices=part_of))
        stretches, shared = stretches_in(self._streets, polygons)
        inside = stretches.polygon != OUTSIDE
        metres = sums(
            stretches.polygon[inside], (stretches.end_m - stretches.begin_m)[inside], len(own)
        )
        loose_m = 0.0
        for (one, other), overlap_m in shared.items():
            if (
                overlap_m
                > max(SLIVER_M, SLIVER_SHARE * min(metres[one], metres[other] + overlap_m))
                or not metres[other]
            ):
                what = f"{overlap_m:,.0f} m of street"
                self._service.refuse_two_days(
                    own[one], own[other], what, "Redraw one, so that they do not overlap."
                )
            loose_m += overlap_m * (
                self._service.entry(own[one]) != self._service.entry(own[other])
            )
        if loose_m > SLIVER_M:
            self._report.warn(
                f"Polygons of {self._service.source} overlap on {loose_m:,.0f} m of street, which "
                "go with the one that comes first."
            )
        rows = np.append(own, OUTSIDE)[stretches.polygon]
        return on_stretches(rows, *stretches[1:], per_metre=_WEIGHTS["polygon"])

    def _named(self, wanted: Ints) -> Shares:
        """A way's row stands for that way alone, and counts for more than its street's name."""
        rows, streets = self._rows, self._streets
        by_name = streets_by_name(streets.name) if len(wanted) else {}
        first: dict[int | str, int] = {}
        known = np.isin(np.array(rows.ways, np.int64), streets.way_ids[streets.way_ids != 0])
        for row in wanted.tolist():
            way, name = rows.ways[row], rows.names[row]
            key: int | str = way if known[row] else name_key(name)
            if not (known[row] or key in by_name):
                hint = suggestion(name, streets.name, by_name) if name and not self._missed else ""
                why = (
                    f"no road here is OSM way {way}"
                    if way
                    else f"no street is called {name!r}{hint}"
                )
                self._missed[row] = why if way or name else "it gives no position, street or way"
            elif (earlier := first.setdefault(key, row)) != row:
                self._question_twins(earlier, row, f"way {way}" if known[row] else repr(name))
        self._question_namesakes(
            [(row, by_name[key]) for key, row in first.items() if isinstance(key, str)]
        )
        pairs = [
            (row, one) for key, row in first.items() if isinstance(key, str) for one in by_name[key]
        ]
        row_of, street = np.array(pairs, np.int64).reshape(-1, 2).T
        of_way = np.array(
            [first.get(way, -1) for way in streets.way_ids.tolist()] if known.any() else [],
            np.int64,
        )
        step = np.flatnonzero((of_way >= 0) & (streets.step_m[: len(of_way)] > 0))
        begin = (
            streets.chainage_m[step]
            - streets.chainage_m[streets.offsets[streets.street_of_vertex[step]]]
        )
        unsaid = ~np.isin(street, streets.street_of_vertex[step])
        row_of, street = row_of[unsaid], street[unsaid]
        return joined(
            [
                on_stretches(
                    row_of,
                    street,
                    np.zeros(len(street)),
                    streets.length_m[street],
                    _WEIGHTS["name"],
                ),
                on_stretches(
                    of_way[step],
                    streets.street_of_vertex[step],
                    begin,
                    begin + streets.step_m[step],
                    _WEIGHTS["way"],
                ),
            ]
        )

    def _question_twins(self, earlier: int, row: int, what: str) -> None:
        self._service.refuse_two_days(
            earlier,
            row,
            what,
            "If it is collected on both, write them in one cell, as Mon/Thu. If they are two "
            "stretches, give each row a position, or a way's id in a column osm_way_id.",
        )
        if self._service.entry(earlier) != self._service.entry(row):
            labels = self._rows.labels
            self._missed[row] = (
                f"{labels[earlier]} already gives {what} to another round; give each a position"
            )

    def _question_namesakes(self, named: list[tuple[int, list[int]]]) -> None:
        doubtful = [
            row for row, own in named if len(namesakes(self._streets, own, self._has_waste)) > 1
        ]
        if doubtful:
            self._report.warn(
                f"Names in {self._service.source} that fit separate streets far apart, and are "
                f"taken for them all: {len(doubtful):,} ({self._rows.names[doubtful[0]]!r} in "
                f"{self._rows.labels[doubtful[0]]}). To pick one, give the row a position."
            )
