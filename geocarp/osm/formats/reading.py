"""Telling what kind of street file this is, and reading it within the size limits."""

import bz2
import gzip
import os
import re
import zlib
from pathlib import Path

from geocarp.errors import InputError
from geocarp.inputs.text import decode, marked_encoding, read_bytes
from geocarp.jit import watch_compilation
from geocarp.osm.collector import Collector
from geocarp.osm.extract import Bounds
from geocarp.osm.formats.osm_file import read_osm_file
from geocarp.osm.formats.osmnx_graph import collect_graph, load_graphml
from geocarp.osm.formats.overpass_json import collect_reply, parse_reply
from geocarp.progress import Reporter

WHOLE_FILE_MB = 200
CUT_FILE_MB = 5_000
"""Limits for compressed files, read whole or with an area cut out. Plain XML gets ten times."""
_FORMATS = ".osm, .osm.gz, .osm.bz2, .osm.pbf, Overpass JSON or osmnx GraphML"
_DAMAGE = (RuntimeError, ValueError, OverflowError, LookupError, EOFError, OSError, zlib.error)


def read_streets(path: Path, collector: Collector, within: Bounds | None, report: Reporter) -> None:
    """The content decides the format, not the file's name."""
    report.stage("Reading streets")
    kind = _kind(path)
    if kind == "json":
        reply = parse_reply(decode(read_bytes(path), str(path)).encode(), str(path))
        collect_reply(reply, collector, str(path))
        collector.add_date(reply.date)
    elif kind == "graphml":
        collect_graph(load_graphml(path), collector)
    else:
        _check_size(path, kind, cut=within is not None)
        if stated := re.search(rb'<meta osm_base="([^"]+)', read_bytes(path, 4096)):
            collector.add_date(stated[1].decode(errors="replace"))
        try:
            with watch_compilation(report):
                read_osm_file(path, kind, collector, within, report)
        except _DAMAGE as error:
            if "Open failed" in str(error):
                raise InputError(
                    f"{path} is too large to read under a path with accents. Move or rename it."
                ) from None
            raise InputError(
                f"{path} is cut off or damaged ({error}). Download it again."
            ) from None


def _kind(path: Path) -> str:
    head, packing = read_bytes(path, 4096), ""
    if b"OSMHeader" in head[:32]:
        return "osm.pbf"
    for magic, suffix, opener in ((b"\x1f\x8b", ".gz", gzip.open), (b"BZh", ".bz2", bz2.open)):
        if head.startswith(magic) and not packing:
            try:
                with opener(path, "rb") as file:
                    head, packing = file.read(4096), suffix
            except (OSError, EOFError, zlib.error):
                raise InputError(f"{path} is cut off or damaged. Download it again.") from None
    text = head.decode(marked_encoding(head) or "utf-8", errors="ignore").lstrip()
    if text.startswith("<") and "<osm" in text and "<osmChange" not in text:
        if not packing:
            _refuse_partial_xml(path)
        return "osm" + packing
    if not packing and "<graphml" in text:
        return "graphml"
    if not packing and text.startswith(("{", "[")):
        return "json"
    raise InputError(f"{path} is {'not a street file' if head else 'empty'}. Give {_FORMATS}.")


def _refuse_partial_xml(path: Path) -> None:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 1024))
        if b"<remark>" in file.read():
            raise InputError(f"{path} is incomplete: Overpass added a remark. Download it again.")


def _check_size(path: Path, kind: str, *, cut: bool) -> None:
    limit = (CUT_FILE_MB if cut else WHOLE_FILE_MB) * (10 if kind == "osm" else 1)
    size = path.stat().st_size / 1e6
    if size > limit:
        advice = (
            "Download a smaller region, or cut one out with 'osmium extract'"
            if cut
            else "Choose an area in it with --boundary, --bbox or --place"
        )
        raise InputError(f"{path} is {size:,.0f} MB, over the limit of {limit:,} MB. {advice}.")
