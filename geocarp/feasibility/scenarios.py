"""Reading a study file into its scenarios."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.feasibility.costs import Prices, Today
from geocarp.inputs.config import out_folder, overlaid, read_config
from geocarp.inputs.option_values import nearest_word
from geocarp.inputs.parts import part_of
from geocarp.inputs.trucks import Kind
from geocarp.settings import Settings, validated

VERSION = 1
MOST_SCENARIOS = 500
_TABLES = ("vary", "costs", "today")
_OWN_KEYS = (*_TABLES, "title", "version", "out")


@dataclass(frozen=True)
class Scenario:
    number: int
    varied: dict[str, str]
    """Each varied option's value, as text."""
    settings: Settings
    prices: Prices


@dataclass(frozen=True)
class StudyFile:
    title: str
    scenarios: list[Scenario]
    today: Today
    out: Path | None


def read_study(path: Path, flags: Mapping[str, Any]) -> StudyFile:
    """Every scenario is checked here, before any work. `flags` override the file."""
    values = read_config(path)
    own = {key: values.pop(key) for key in _OWN_KEYS if key in values}
    try:
        return _study(path, values, own, flags)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _study(
    path: Path, values: dict[str, Any], own: dict[str, Any], flags: Mapping[str, Any]
) -> StudyFile:
    version = own.get("version", VERSION)
    if version != VERSION:
        newer = isinstance(version, int) and version > VERSION
        advice = "It is from a newer geocarp: upgrade" if newer else f"Write version = {VERSION}"
        raise InputError(f"this geocarp cannot read study version {version!r}. {advice}.")
    for key in _TABLES:
        if not isinstance(own.setdefault(key, {}), dict):
            raise InputError(f"{key} should be a table. Write [{key}] on a line of its own.")
    options = [*Settings.model_fields, *Prices.model_fields]
    for keys, known in ((values, [*options, *_OWN_KEYS]), (own["vary"], options)):
        for key in (key for key in keys if key not in known):
            raise InputError(
                f"there is no option {key!r}. Did you mean {nearest_word(key, known)!r}?"
            )
    validated(Prices, own["costs"], prefix="costs.")
    vary = {
        key: choices for key, choices in overlaid(own["vary"], flags).items() if key not in flags
    }
    for key, choices in vary.items():
        if not isinstance(choices, list) or not choices:
            raise InputError(
                f"under [vary], {key} should be a list, such as {key} = [first, second]."
            )
    if (size := math.prod(map(len, vary.values()))) > MOST_SCENARIOS:
        raise InputError(
            f"[vary] makes {size:,} scenarios, over the limit of {MOST_SCENARIOS}. "
            "Vary fewer values, or split the study."
        )
    base = overlaid(values | own["costs"], flags)
    scenarios = [
        _scenario(number, base, dict(zip(vary, choice, strict=True)))
        for number, choice in enumerate(product(*vary.values()), 1)
    ]
    today = validated(Today, own["today"], prefix="today.")
    out = out_folder(own.get("out"))
    return StudyFile(str(own.get("title", path.stem)), scenarios, today, out)


def _scenario(number: int, base: dict[str, Any], varied: dict[str, Any]) -> Scenario:
    values = overlaid(base, varied)
    # TOML has no null, so `false` stands for an option that is not given.
    values = {key: value for key, value in values.items() if value is not False}
    prices = {key: values.pop(key) for key in Prices.model_fields if key in values}
    shown = {key: as_text(value) for key, value in varied.items()}
    settings = validated(Settings, values, prefix="")
    for key in varied.keys() & {
        "osm",
        "boundary",
        "demand_from",
        "weighbridge",
        "zones",
        "current",
    }:
        shown[key] = _short_name(shown[key])
    return Scenario(number, shown, settings, validated(Prices, prices, prefix=""))


def as_text(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return "yes" if value else "no"
    if isinstance(value, Kind):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, dict):
        return ", ".join(f"{as_text(key)}: {as_text(one)}" for key, one in value.items())
    if isinstance(value, list | tuple):
        nested = any(isinstance(item, list | tuple | str | dict | Kind) for item in value)
        return ("; " if nested else ",").join(map(as_text, value)) or "none"
    if isinstance(value, Path):
        return _short_name(value)
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _short_name(source: str | Path) -> str:
    part = part_of(source)
    return "#".join([part.path.name, *part.choices])
