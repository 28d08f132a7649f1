"""The table in a JSON file that is a list of records, as open data portals give them."""

import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.inputs.tables.sheets import table_in
from geocarp.inputs.tables.table import Table

DEEPEST = 5
_SCHEMAS = ("fields", "columns", "meta", "schema")


def json_table(text: str, path: Path, named: Collection[str]) -> Table | None:
    """None for GeoJSON and its relatives."""
    document = _parsed(text, path)
    if isinstance(document, dict) and document.keys() & {
        "features",
        "coordinates",
        "geometry",
        "geometries",
        "arcs",
    }:
        return None
    records = _longest_list(document, DEEPEST)
    if records and all(isinstance(one, list) for one in records):
        with suppress(LookupError, TypeError):  # Socrata's portals keep the header apart
            records = [[one["name"] for one in document["meta"]["view"]["columns"]], *records]
        return table_in(enumerate(records, 1), "", path.name, named)
    flat = [_flattened(one, "", DEEPEST) for one in records]
    headers = list(dict.fromkeys(key for one in flat for key in one))
    labels = [f"item {number}" for number in range(1, len(flat) + 1)]
    return Table(
        "",
        path.name,
        headers,
        labels,
        [[one.get(key) for key in headers] for one in flat],
        delimiter=",",
    )


def _parsed(text: str, path: Path) -> Any:
    """A file with one record on each line counts as a list."""
    line = 0
    for form in (text, "[" + ",".join(filter(str.strip, text.split("\n"))) + "]"):
        try:
            return json.loads(form, strict=False)
        except (ValueError, RecursionError) as error:
            line = line or getattr(error, "lineno", 1)
    raise InputError(f"{path} is cut off, damaged or not JSON, at line {line}. Export it again.")


def _longest_list(value: Any, depth: int) -> list[Any]:
    """The records may be wrapped, as in {"result": {"records": [...]}}."""
    if isinstance(value, list):
        return value if all(isinstance(one, dict | list | None) for one in value) else []
    inner = (
        [one for key, one in value.items() if key not in _SCHEMAS]
        if isinstance(value, dict) and depth
        else []
    )
    return max((_longest_list(one, depth - 1) for one in inner), key=len, default=[])


def _flattened(value: Any, key: str, depth: int) -> dict[str, object]:
    if isinstance(value, dict) and depth and not value.keys() >= {"type", "coordinates"}:
        prefix = "" if key in ("", "properties", "fields", "attributes") else f"{key}_"
        return {
            name: cell
            for own, inner in value.items()
            for name, cell in _flattened(inner, prefix + own, depth - 1).items()
        }
    return {key: json.dumps(value) if isinstance(value, dict | list) else value}
