"""Reading a study file into its scenarios."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.feasibility.options import (
    USUAL_WORKING_DAYS,
    CostOptions,
    Growth,
    Prices,
    StudyOptions,
    Today,
    Transfer,
    TransferPrices,
)
from geocarp.feasibility.scenarios import Scenario, as_text, short_name
from geocarp.feasibility.streams import streams_of
from geocarp.feasibility.today import days_are_given, todays_options
from geocarp.inputs.config import out_folder, overlaid, read_config
from geocarp.inputs.option_values import nearest_word
from geocarp.settings import Options, Settings, validated

VERSION = 1
MOST_SCENARIOS = 500
_TABLES = ("vary", "costs", "today", "transfer", "growth")
OWN_KEYS = (*_TABLES, *StudyOptions.model_fields, "stream", "title", "version", "out")
_HOMES: dict[str, type[Options]] = {"costs": CostOptions, "transfer": Transfer, "growth": Growth}
_FILES = {"osm", "boundary", "demand_from", "weighbridge", "zones", "current", "assign"}


@dataclass(frozen=True)
class StudyFile:
    title: str
    scenarios: list[Scenario]
    """With today's service for each case, if that is given."""
    options: StudyOptions
    today: Today
    transfer: Transfer | None
    growth: Growth
    placeholders: tuple[str, ...]
    """Prices that are given, but only as guesses."""
    out: Path | None


def read_study(path: Path, flags: Mapping[str, Any]) -> StudyFile:
    """Every scenario is checked here, before any work. `flags` override the file."""
    values = read_config(path)
    try:
        return parse_study({"title": path.stem} | values, flags)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_study(values: Mapping[str, Any], flags: Mapping[str, Any]) -> StudyFile:
    own = {key: one[key] for one in (values, flags) for key in OWN_KEYS if key in one}
    for key in ("costs", "today", "transfer", "growth"):
        if isinstance(values.get(key), dict) and isinstance(flags.get(key), dict):
            own[key] = values[key] | flags[key]
    values, flags = (
        {key: value for key, value in one.items() if key not in OWN_KEYS} for one in (values, flags)
    )
    _check_shape(own, {**values, **flags})
    costs = dict(own.get("costs", {}))
    placeholders = _placeholders(costs.pop("placeholders", []))
    validated(
        Prices if costs.keys() & TransferPrices.model_fields else CostOptions, costs, "costs."
    )
    transfer = validated(Transfer, own["transfer"], "transfer.") if "transfer" in own else None
    if transfer:
        costs |= transfer.model_dump(include=transfer.model_fields_set - {"sites"})
    options = validated(
        StudyOptions, {key: own[key] for key in StudyOptions.model_fields if key in own}, ""
    )
    if own.get("stream") and options.working_days is None:
        options = options.model_copy(update={"working_days": USUAL_WORKING_DAYS})
    base, vary = overlaid(values | costs, flags), _varied(own.get("vary", {}), flags)
    choices = [dict(zip(vary, one, strict=True)) for one in product(*vary.values())]
    scenarios = [
        _scenario(number, overlaid(base, one), one, own.get("stream", []), options)
        for number, one in enumerate(choices, 1)
    ]
    now = dict(own.get("today", {}))
    today = validated(
        Today, {key: now.pop(key) for key in Today.model_fields if key in now}, "today."
    )
    if now or "current" in base:
        cases = {one.case: (one, choice) for one, choice in zip(scenarios, choices, strict=True)}
        for scenario, choice in cases.values():
            job = {key: value for key, value in choice.items() if key not in scenario.choices}
            made = _scenario(0, todays_options(overlaid(base, job), now), job, [], options)
            scenarios.append(
                replace(
                    made, origin="today", screened=False, varied=made.varied | {"service": "today"}
                )
            )
    growth = validated(Growth, own.get("growth", {}), "growth.")
    return StudyFile(
        str(own.get("title", "Study")),
        scenarios,
        options,
        today,
        transfer,
        growth,
        placeholders,
        out_folder(own.get("out")),
    )


def _check_shape(own: dict[str, Any], values: Mapping[str, Any]) -> None:
    if (version := own.get("version", VERSION)) != VERSION:
        newer = isinstance(version, int) and version > VERSION
        advice = "It is from a newer geocarp: upgrade" if newer else f"Write version = {VERSION}"
        raise InputError(f"this geocarp cannot read study version {version!r}. {advice}.")
    if isinstance(today := own.get("today"), str) and today.strip().lower() == "current":
        own["today"] = {"current": values.get("current")}
    for key in _TABLES:
        if not isinstance(own.get(key, {}), dict):
            raise InputError(f"{key} should be a table. Write [{key}] on a line of its own.")
    streams = own["stream"] = (
        [own["stream"]] if isinstance(own.get("stream"), dict) else own.get("stream", [])
    )
    if not isinstance(streams, list) or not all(isinstance(one, dict) for one in streams):
        raise InputError("each stream should be a table. Write [[stream]] on a line of its own.")
    options = [*Settings.model_fields, *Prices.model_fields]
    for keys, known in (
        (values, [*options, *OWN_KEYS]),
        (own.get("vary", {}), options),
        (own.get("today", {}), [*Today.model_fields, *options]),
        *((one, ["name", *Settings.model_fields]) for one in streams),
    ):
        for key in (key for key in keys if key not in known):
            if key in OWN_KEYS:
                raise InputError(f"{key} belongs at the top of the file, before the first [table].")
            for table, model in _HOMES.items():
                if key in model.model_fields:
                    raise InputError(f"{key} cannot stand there. Move it under [{table}].")
            raise InputError(
                f"there is no option {key!r}. Did you mean {nearest_word(key, known)!r}?"
            )


def _placeholders(names: object) -> tuple[str, ...]:
    for name in names if isinstance(names, list) else [None]:
        if not isinstance(name, str) or name not in Prices.model_fields:
            raise InputError('costs.placeholders should list prices, such as ["wage", "upkeep"].')
    return tuple(names) if isinstance(names, list) else ()


def _varied(table: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, list[Any]]:
    vary = {key: choices for key, choices in overlaid(table, flags).items() if key not in flags}
    for key, choices in vary.items():
        if not isinstance(choices, list | tuple) or not choices:
            raise InputError(
                f"under [vary], {key} should be a list, such as {key} = [first, second]."
            )
    if (size := math.prod(map(len, vary.values()))) > MOST_SCENARIOS:
        raise InputError(
            f"[vary] makes {size:,} scenarios, over the limit of {MOST_SCENARIOS}. "
            "Vary fewer values, or split the study."
        )
    return vary


def _scenario(
    number: int,
    values: Mapping[str, Any],
    varied: Mapping[str, Any],
    streams: list[dict[str, Any]],
    options: StudyOptions,
) -> Scenario:
    values = {key: value for key, value in values.items() if value is not False}
    prices = {key: values.pop(key) for key in Prices.model_fields if key in values}
    settings = validated(Settings, values, prefix="")
    shown = {key: as_text(value) for key, value in varied.items()}
    shown |= {key: short_name(shown[key]) for key in varied.keys() & _FILES}
    week = None if options.working_days and days_are_given(settings) else options.working_days
    own = streams_of(values, streams, week)
    return Scenario(
        number, shown, settings, validated(Prices, prices, prefix=""), own, screened=options.screen
    )
