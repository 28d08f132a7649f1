"""Naming a part of a file: FILE#SHEET, FILE#FIELD=VALUE, and chains of those."""

import os
import re
from pathlib import Path
from typing import NamedTuple

GIS_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".kml", ".kmz")
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_SUFFIXES = "|".join(map(re.escape, (*GIS_SUFFIXES, ".csv", ".tsv", ".txt", ".xlsx")))


class Part(NamedTuple):
    path: Path
    choices: tuple[str, ...]
    """What follows each #."""

    def at(self, path: Path) -> Path:
        """The same part of another file."""
        return Path("#".join([str(path), *self.choices]))

    @property
    def name(self) -> str:
        """What to call it: the last thing picked, or the file."""
        return "".join(self.choices[-1:]).rpartition("=")[2].strip("* ") or self.path.stem


def names_file(text: str) -> bool:
    """Whether it is a table or GIS file, or a part of one, and so not the name of a street."""
    return bool(re.search(rf"({_SUFFIXES})(#|$)", text, re.IGNORECASE))


def part_of(source: Path | str) -> Part:
    """The longest beginning that is a file is the file, so its own name may hold a #."""
    text = str(source)
    ends = [len(text), *(mark.start() for mark in re.finditer("#", text))]
    likely = re.search(r"\.\w{2,8}(?=#)", text)
    end = max(
        (end for end in ends if os.path.isfile(text[:end])),  # noqa: PTH113, as it never raises
        default=likely.end() if likely else len(text),
    )
    return Part(Path(text[:end]), tuple(filter(str.strip, text[end:].split("#"))))


def with_parts(path: Path) -> list[Path]:
    """The file, and the others that make up a Shapefile with it."""
    if path.is_dir():  # a saved plan
        return [path / "plan.json"]
    parts = _SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    spellings = ((path.with_suffix(part), path.with_suffix(part.upper())) for part in parts)
    return [path, *(lower if lower.is_file() else upper for lower, upper in spellings)]
