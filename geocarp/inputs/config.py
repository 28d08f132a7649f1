"""Options from a TOML file."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.inputs import option_values, parts
from geocarp.inputs.text import read_text

_REPLACES = {
    "sample": ("osm", "place"),
    "osm": ("sample",),
    "place": ("sample",),
    "boundary": ("bbox", "radius"),
    "bbox": ("boundary", "radius"),
    "radius": ("boundary", "bbox"),
    "capacity": ("fleet",),
    "fleet": ("capacity", "truck"),
    "truck": ("fleet",),
    "effort": ("time_limit",),
    "population": ("tonnes_per_year", "weighbridge"),
    "tonnes_per_year": ("population", "weighbridge"),
    "weighbridge": ("population", "tonnes_per_year"),
}


def read_config(path: Path) -> dict[str, Any]:
    """Keys come back in lower case with underscores, and file names are relative to the file."""
    return parse_config(read_text(path), path)


def parse_config(text: str, path: Path) -> dict[str, Any]:
    try:
        return _tidied(tomllib.loads(text), path)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        raise InputError(f"{path} is not valid TOML: {error}. {_advice(line)}") from None


def _advice(line: str) -> str:
    if "\\" in line:
        return "Put a Windows path in single quotes, or write it with forward slashes."
    if re.search("[“”‘’]", line):
        return "Use straight quotes in place of curly ones."
    if re.search(r"= *[-\d.]+,\d", line):
        return "Use a point for decimals, and brackets around a list."
    return "Write each line as key = value, with text in quotes."


def _tidied(table: Mapping[str, Any], path: Path) -> dict[str, Any]:
    tidy: dict[str, Any] = {}
    for spelling, value in table.items():
        key = re.sub(r"[-\s]", "_", spelling.strip().lstrip("-").lower())
        if key in tidy:
            raise InputError(f"{path} gives {key} twice. Keep one.")
        nested = isinstance(value, dict) and key != "fleet"
        tidy[key] = _tidied(value, path) if nested else _anchored(key, value, path)
    return tidy


def _anchored(key: str, value: Any, path: Path) -> Any:
    if isinstance(value, list):
        return [_anchored(key, item, path) for item in value]
    if isinstance(value, dict) and key == "stream":
        return _tidied(value, path)
    if not isinstance(value, str) or not value.strip() or value.startswith("~"):
        return value
    return str(path.parent / value.strip()) if is_file_option(key, value) else value


def out_folder(value: object) -> Path | None:
    """The folder that a file's `out` names, if it has one."""
    if value is None:
        return None
    try:
        return Path(option_values.path(value))
    except ValueError:
        raise InputError('out should be a folder in quotes, such as out = "maps/town".') from None


def overlaid(base: Mapping[str, Any], top: Mapping[str, Any]) -> dict[str, Any]:
    """`top` over `base`. An option removes those it stands in for, as bbox does radius."""
    given = {key: value for key, value in top.items() if value is not None}
    gone = {old for key, value in given.items() if value for old in _REPLACES.get(key, ())}
    return {key: value for key, value in base.items() if key not in gone} | given


def config_text(values: Mapping[str, Any], folder: Path | None = None) -> str:
    """TOML of options as JSON holds them, a line each, so that comments can go between.

    Files are named in full, unless they lie in `folder`.
    """

    def written(key: str, value: Any) -> str:
        if isinstance(value, Mapping):
            pairs = (
                f"{written('', str(name))} = {written(key, one)}"
                for name, one in value.items()
                if one is not None
            )
            return f"{{ {', '.join(pairs)} }}"
        if isinstance(value, list | tuple):
            return f"[{', '.join(written(key, one) for one in value)}]"
        if isinstance(value, str) and is_file_option(key, value):
            path = Path(value).absolute()
            value = (
                path.relative_to(folder) if folder and path.is_relative_to(folder) else path
            ).as_posix()
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    return "".join(
        f"{key} = {written(key, one)}\n" for key, one in values.items() if one is not None
    )


def is_file_option(key: str, value: str) -> bool:
    if key in ("allow", "avoid", "leave_out"):
        return parts.names_file(value)
    if key == "demand_from":
        return value.strip().lower() != "buildings"
    return key in ("osm", "boundary", "weighbridge", "current", "assign", "zones", "out")
