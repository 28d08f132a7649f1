"""The layers of a GIS file, as tables with shapes."""

import io
import re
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
HEAD_BYTES = 100_000
_OPENINGS = {".shp": rb"\0\0\x27\x0a", ".gpkg": rb"SQLite format 3"}
_TEXT_OPENING = rb"(\xef\xbb\xbf)?\s*[{<]"
_POINTERS = re.compile(
    rb'<OGRVRT|<OGRWFS|<WFS_|gdal_streamed_alg|"crs"\s*:\s*{\s*"type"\s*:\s*"(link|url)"',
    re.IGNORECASE,
)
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
                    with archive.open(name) as member:
                        _require_self_contained(member.read(HEAD_BYTES), name)
                    yield f"/vsizip/{{{path.resolve().as_posix()}}}/{name}"
    elif path.suffix.lower() in (".geojson", ".json", ".kml"):
        text = decode(read_bytes(path), str(path)).strip()
        if text.startswith("<?xml"):  # the declared encoding no longer holds
            text = '<?xml version="1.0" encoding="UTF-8"?>' + text.partition("?>")[2]
        _require_self_contained(content := text.encode(), path.name)
        yield content
    else:
        _require_self_contained(read_bytes(path, HEAD_BYTES), path.name)
        yield str(path.resolve())


def _require_self_contained(content: bytes, name: str) -> None:
    """GDAL goes by content, and some that it knows only points at other files or at servers."""
    opening = _OPENINGS.get(Path(name).suffix.lower(), _TEXT_OPENING)
    if not re.match(opening, content) or _POINTERS.search(content):
        raise ValueError(name)
