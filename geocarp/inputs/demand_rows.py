"""The planner's own waste figures, from a table or a GIS layer."""

import re
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geocarp.arrays import Floats, complete
from geocarp.errors import InputError
from geocarp.inputs.coordinates import checked_point, parse_site
from geocarp.inputs.gis import in_degrees, read_layers
from geocarp.inputs.numbers import decimal_mark, degrees, quantities
from geocarp.inputs.option_values import names_gis_file, parse_way_id
from geocarp.inputs.tables import Table, Wanted, find_table, read_table

_SPELLINGS = {
    "kg": "kg demandkg wastekg weightkg amountkg kgs kilograms kilos demand waste weight",
    "households": (
        "households household homes dwellings hh houses numberofhouseholds noofhouseholds"
    ),
    "lat": "lat latitude latdeg latitudedeg latitudewgs84 gpslat gpslatitude",
    "lon": "lon lng long longitude londeg longitudedeg longitudewgs84 gpslon gpslng gpslongitude",
    "point": "latlon latlng latlong coordinates coords gps",
    "x": "x easting pointx",
    "y": "y northing pointy",
    "way": "osmwayid wayid osmway way osmid",
    "name": "street streetname road roadname addrstreet jalan name",
}
_AMOUNTS = {"kg", "households"}
_ADVICE = (
    "It needs a column 'kg' or 'households', and either 'latitude' and 'longitude', or 'street', "
    "or 'osm_way_id'."
)


def _located(found: set[str]) -> bool:
    return {"lat", "lon"} <= found or {"x", "y"} <= found or bool({"point", "way", "name"} & found)


_COLUMNS = {meaning: spellings.split() for meaning, spellings in _SPELLINGS.items()}
_TABLE = Wanted(_COLUMNS, lambda found: bool(_AMOUNTS & found) and _located(found), _ADVICE)
_LAYER = Wanted(_COLUMNS, lambda found: bool(_AMOUNTS & found), _ADVICE)


@dataclass(frozen=True)
class DemandRows:
    """What a row leaves out is NaN, an empty name or way 0."""

    labels: list[str]
    kg: Floats
    households: Floats
    lonlat: Floats
    names: list[str]
    ways: list[int]


def read_demand(
    path: Path, *, crs: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> DemandRows:
    if names_gis_file(path.name):
        table, lonlat = _read_layer(path, crs)
    else:
        table, lonlat = read_table(path, _TABLE, encoding), None
    if not table.rows:
        raise InputError(f"{path} has a header but no rows. Add the data.")
    for header in table.other_headers if "kg" not in table.columns else ():
        if re.search(r"kg|kilo|weight|tonn|lbs", header, re.IGNORECASE):
            raise InputError(
                f"{table.source}, column {header!r}: its unit is unclear. Head it 'kg' if it holds "
                "kg at one collection; else convert it or remove it."
            )
    mark = decimal_mark(table, ("kg", "households", "lat", "lon", "x", "y"), decimal)
    amounts = {meaning: quantities(table, meaning, mark) for meaning in ("kg", "households")}
    for meaning, values in amounts.items():
        for index in np.flatnonzero((values < 0) | (values > 1e9))[:1]:
            where = table.where(int(index), meaning)
            raise InputError(f"{where}: {values[index]:g} should be from 0 to 1e9. Correct it.")
    blank = [None] * len(table.rows)
    return DemandRows(
        labels=[f"{'row' if lonlat is None else 'feature'} {row}" for row in table.rows],
        kg=amounts["kg"],
        households=amounts["households"],
        lonlat=_positions(table, mark, crs, path) if lonlat is None else lonlat,
        names=["" if cell is None else str(cell) for cell in table.columns.get("name", blank)],
        ways=[_way_id(table, index) for index in range(len(blank))],
    )


def _read_layer(path: Path, crs: str | None) -> tuple[Table, Floats]:
    found = []
    for name, frame in read_layers(path, crs).items():
        cells = frame.drop(columns=frame.geometry.name).astype(object)
        rows = cells.where(cells.notna(), None).itertuples(name=None)  # the index keeps rows alive
        fields = ("", *cells.columns)
        named = find_table([(0, fields)], _LAYER, path.name)  # a feature is never the header
        if named and (table := find_table(enumerate([fields, *rows]), _LAYER, path.name)):
            found.append((name, table, frame.geometry.to_numpy()))
    if not found:
        raise InputError(f"{path} has no layer with a field 'kg' or 'households'. Add one.")
    if len(found) > 1:
        raise InputError(f"{path} has waste in layers {found[0][0]} and {found[1][0]}. Keep one.")
    _, table, shapes = found[0]
    points = shapely.point_on_surface(shapes)
    lines = np.isin(shapely.get_type_id(shapes), (1, 5))  # their vertices may be junctions
    points[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    return table, shapely.bounds(points)[:, :2]


def _positions(table: Table, mark: str | None, crs: str | None, path: Path) -> Floats:
    if {"lat", "lon"} <= set(table.columns):
        lonlat = np.column_stack([degrees(table, "lon"), degrees(table, "lat")])
        for index in np.flatnonzero((np.abs(lonlat) > (180, 90)).any(axis=1))[:1]:
            try:
                checked_point(*lonlat[index, ::-1].tolist())
            except ValueError as error:
                raise InputError(f"{table.where(int(index), 'lat')}: {error}.") from None
        lonlat[~lonlat.any(axis=1)] = np.nan  # 0,0 is what devices record when they have no fix
        return lonlat
    lonlat = np.column_stack([quantities(table, "x", mark), quantities(table, "y", mark)])
    known = complete(lonlat)
    if known.any():
        frame = gpd.GeoDataFrame(geometry=shapely.points(lonlat[known]))
        lonlat[known] = in_degrees(frame, crs, path).get_coordinates().to_numpy()
    for index, cell in enumerate(table.columns.get("point", ())):
        try:
            point = (np.nan, np.nan) if cell is None else parse_site(str(cell))
            if isinstance(point, str):
                raise ValueError("it should be latitude and longitude")
        except ValueError as error:
            raise InputError(f"{table.where(index, 'point')}: {error}.") from None
        lonlat[index] = lonlat[index] if known[index] else point[::-1]
    return lonlat


def _way_id(table: Table, index: int) -> int:
    cell = table.columns["way"][index] if "way" in table.columns else None
    if cell is None:
        return 0
    way = parse_way_id(re.sub(r"(?<=\d)[ ,.'\u00a0\u202f](?=\d{3}(?!\d))", "", str(cell)))
    if way is None:
        raise InputError(
            f"{table.where(index, 'way')}: {str(cell)[:40]!r} is not an OSM way id. Give all its "
            "digits; a spreadsheet may have rounded them."
        )
    return way
