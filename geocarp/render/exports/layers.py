"""A plan as GeoDataFrames, and as a GeoPackage of them."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geocarp.errors import GeocarpError
from geocarp.render.exports.features import route_rows, street_rows, unserved_rows
from geocarp.render.view import CREDIT, PlanView


def routes_layer(view: PlanView) -> gpd.GeoDataFrame:
    lines = view.record.streets.lines[view.legs["street"]]
    lines = np.where(view.legs["forward"], lines, shapely.reverse(lines))
    return gpd.GeoDataFrame(route_rows(view), geometry=lines, crs=4326)


def unserved_layer(view: PlanView) -> gpd.GeoDataFrame:
    rows = unserved_rows(view)
    lines = view.record.streets.lines[rows.index]
    return gpd.GeoDataFrame(rows.reset_index(drop=True), geometry=lines, crs=4326)


def geopackage(view: PlanView) -> bytes:
    labels, sites = zip(*view.sites, strict=True)
    layers = {
        "streets": gpd.GeoDataFrame(
            street_rows(view), geometry=view.record.streets.lines, crs=4326
        ),
        "routes": routes_layer(view),
        "sites": gpd.GeoDataFrame(
            {"name": labels}, geometry=shapely.points([site[1:] for site in sites]), crs=4326
        ),
        "unserved": unserved_layer(view),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        try:
            for name, layer in layers.items():
                shape, about = "Point" if name == "sites" else "LineString", {"DESCRIPTION": CREDIT}
                layer.to_file(path, layer=name, geometry_type=shape, layer_metadata=about)
        except RuntimeError as error:  # how GDAL reports a full disk
            raise GeocarpError(f"Cannot write in {folder} ({error}). Free some space.") from None
        return path.read_bytes()
