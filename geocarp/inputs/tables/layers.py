"""The layers of a GIS file, as tables with shapes."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import pyogrio
import shapely

from geocarp.errors import InputError
from geocarp.inputs.tables.table import Table
from geocarp.inputs.text import decode, read_bytes

FORMATS = "GeoJSON, GeoPackage, Shapefile (or a zip of one), KML or KMZ"
_GDAL_ERRORS = (RuntimeError, ValueError, OSError, zipfile.BadZipFile, shapely.errors.ShapelyError)
_KML_STYLING = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")


def layer_tables(path: Path) -> list[Table]:
    """Every layer that has shapes."""
    read_bytes(path, 1)
    if path.suffix.lower() == ".shp" and not {".shx", ".SHX"} & _siblings(path):
        raise InputError(f"{path} has no .shx file beside it. Copy all parts of the Shapefile.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on rings that are mended later
            layers = [
                (name, pyogrio.read_dataframe(source, layer=index, force_2d=True, on_invalid="fix"))
                for source in _sources(path)
                for index, (name, shape_type) in enumerate(pyogrio.list_layers(source))
                if shape_type is not None
            ]
    except _GDAL_ERRORS:
        raise InputError(f"{path} is cut off, damaged or not {FORMATS}. Export it again.") from None
    layers = [(name, frame) for name, frame in layers if len(frame)]
    return [
        _table(frame, name, path.name + f", layer {name!r}" * (len(layers) > 1))
        for name, frame in layers
    ]


def _table(frame: gpd.GeoDataFrame, name: str, source: str) -> Table:
    cells = frame.drop(columns=[frame.geometry.name, *_KML_STYLING], errors="ignore").astype(object)
    return Table(
        name,
        source,
        headers=[str(header) for header in cells.columns],
        labels=[f"feature {number}" for number in range(1, len(frame) + 1)],
        rows=cells.where(cells.notna(), None).to_numpy().tolist(),
        shapes=frame.geometry.to_numpy(),
        crs=frame.crs,
    )


def _siblings(path: Path) -> set[str]:
    return {other.suffix for other in path.parent.iterdir() if other.stem == path.stem}


def _sources(path: Path) -> Iterator[str | bytes]:
    """What to hand to GDAL, which knows neither UTF-16 nor folders inside archives."""
    if path.suffix.lower() in (".zip", ".kmz"):
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            for name in archive.namelist():
                if (
                    name.lower().endswith((".shp", ".gpkg", ".kml", ".geojson"))
                    and "__MACOSX" not in name
                ):
                    yield f"/vsizip/{{{path.resolve().as_posix()}}}/{name}"
    elif path.suffix.lower() in (".geojson", ".json", ".kml"):
        text = decode(read_bytes(path), str(path)).strip()
        if text.startswith("<?xml"):  # the declared encoding no longer holds
            text = '<?xml version="1.0" encoding="UTF-8"?>' + text.partition("?>")[2]
        if not text.startswith(("{", "<")):
            raise ValueError
        yield text.encode()
    else:
        yield str(path.resolve())
