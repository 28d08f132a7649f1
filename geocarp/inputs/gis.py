"""Reading GIS files into longitude and latitude."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.geometry.base import BaseGeometry

from geocarp.errors import InputError
from geocarp.inputs.option_values import names_gis_file
from geocarp.inputs.text import decode, read_bytes

_FORMATS = "GeoJSON, GeoPackage, Shapefile (or a zip of one), KML or KMZ"
_GDAL_ERRORS = (RuntimeError, ValueError, OSError, zipfile.BadZipFile, shapely.errors.ShapelyError)


def read_layers(path: Path, crs: str | None) -> dict[str, gpd.GeoDataFrame]:
    """Every layer that has shapes, by name. `crs` is for layers that state no system."""
    read_bytes(path, 1)
    if not names_gis_file(path.name):
        raise InputError(f"{path} is not a GIS file that geocarp knows. Give {_FORMATS}.")
    if path.suffix.lower() == ".shp" and not {".shx", ".SHX"} & _siblings(path):
        raise InputError(f"{path} has no .shx file beside it. Copy all parts of the Shapefile.")
    layers = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on rings that are mended below
            for label, source in _sources(path):
                for index, (name, shape_type) in enumerate(pyogrio.list_layers(source)):
                    if shape_type is not None:
                        frame = pyogrio.read_dataframe(
                            source, layer=index, force_2d=True, on_invalid="fix"
                        )
                        layers[f"{label}{name} ({index + 1})"] = frame
    except _GDAL_ERRORS:
        raise InputError(
            f"{path} is cut off, damaged or not {_FORMATS}. Export it again."
        ) from None
    return {name: in_degrees(frame, crs, path) for name, frame in layers.items() if len(frame)}


def _siblings(path: Path) -> set[str]:
    return {other.suffix for other in path.parent.iterdir() if other.stem == path.stem}


def _sources(path: Path) -> Iterator[tuple[str, str | bytes]]:
    """What to hand to GDAL, which knows neither UTF-16 nor folders inside archives."""
    if path.suffix.lower() in (".zip", ".kmz"):
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            for name in archive.namelist():
                if (
                    name.lower().endswith((".shp", ".gpkg", ".kml", ".geojson"))
                    and "__MACOSX" not in name
                ):
                    yield name, f"/vsizip/{{{path.resolve().as_posix()}}}/{name}"
    elif path.suffix.lower() in (".geojson", ".json", ".kml"):
        text = decode(read_bytes(path), str(path)).strip()
        if text.startswith("<?xml"):  # the declared encoding no longer holds
            text = '<?xml version="1.0" encoding="UTF-8"?>' + text.partition("?>")[2]
        if not text.startswith(("{", "<")):
            raise ValueError
        yield "", text.encode()
    else:
        yield "", str(path.resolve())


def in_degrees(frame: gpd.GeoDataFrame, crs: str | None, path: Path) -> gpd.GeoDataFrame:
    plainly_degrees = _within_the_globe(frame)
    stated = frame.crs is not None and (frame.crs.is_geographic or frame.crs.is_projected)
    # GeoJSON claims degrees whatever it holds.
    if not stated or (frame.crs.is_geographic and not plainly_degrees):
        if crs is None and not plainly_degrees:
            raise InputError(
                f"{path} states no coordinate system and is not in longitude and latitude, in that "
                "order. Give its system with --crs, such as --crs EPSG:3375."
            )
        frame = frame.set_crs(_system(crs or "EPSG:4326"), allow_override=True)
    frame = frame.to_crs(4326)
    if not _within_the_globe(frame):
        raise InputError(f"The coordinates in {path} do not fit its coordinate system. Check it.")
    return frame


def _system(code: str) -> CRS:
    try:
        system = CRS.from_user_input(code)
    except CRSError:
        system = None
    if system is None or not (system.is_geographic or system.is_projected):
        raise InputError(f"--crs {code!r} is no map coordinate system. Try a code like EPSG:3375.")
    return system


def _within_the_globe(frame: gpd.GeoDataFrame) -> bool:
    return bool((np.abs(shapely.get_coordinates(frame.geometry.values)) <= (180, 90)).all())


def read_area(path: Path, crs: str | None) -> BaseGeometry:
    """The union of a file's polygons, mended. Closed lines count where there are no polygons."""
    shapes = [shape for frame in read_layers(path, crs).values() for shape in frame.geometry]
    if any(shape is None for shape in shapes) and path.suffix.lower() not in (".kml", ".kmz"):
        raise InputError(
            f"{path} has a feature whose shape is missing or damaged. Redraw or delete it."
        )
    parts = shapely.get_parts(shapely.get_parts(shapes)) if shapes else []
    polygons = [part for part in parts if part.geom_type == "Polygon"] or [
        shapely.Polygon(part.coords)
        for part in parts
        if part.geom_type == "LineString" and part.is_closed and len(part.coords) > 3
    ]
    mended = [shapely.make_valid(one, method="structure", keep_collapsed=False) for one in polygons]
    area = shapely.union_all(mended)
    if area.is_empty:
        raise InputError(f"{path} holds no polygon. Draw the area as a polygon and save it again.")
    return area
