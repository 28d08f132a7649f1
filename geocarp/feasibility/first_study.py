"""The study file that stands in where the user gives none."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.feasibility.options import USUAL_WORKING_DAYS, StudyOptions
from geocarp.feasibility.study_file import OWN_KEYS, parse_study
from geocarp.inputs.config import config_text
from geocarp.inputs.parts import part_of
from geocarp.osm.source import bare_name
from geocarp.settings import PASSING_OPTIONS, Settings, validated

PAYLOADS_KG = [5000, 7500, 10_000]
_INTEREST = {"interest": 0.05, "placeholders": ["interest"]}
_OPENING = """\
# The study that geocarp ran. Edit it, and run it again:
#
#     geocarp study study.toml
#
# Plans that have not changed are kept. Any option of `geocarp plan` may stand at the top.
# Before you cite a figure, give your waste, your sites and your prices. For example:
#
# tonnes_per_year = 12000      # or: population = 35000, or: demand_from = "bins.csv"
# depot = "LAT,LON"
# tip = "LAT,LON"
"""
_NOTES = {
    "working_days": "the area is spread over the whole week",
    "on_time": "each shift of the recommended plan ends in time on this share of days",
    "screen": "plan all scenarios quickly, and only the leaders in full",
}
_TABLES = {
    "vary": "# Every combination is a scenario. Reliability is headroom for a heavy day.\n",
    "costs": """\
# What is left out here is a placeholder, and the report says so.
# currency = "USD"
# truck_price = { 5000 = 110000, 10000 = 170000 }
# wage = 10                    # for a person for an hour
# diesel_price = 1
# upkeep = 0.5                 # for a km
# gate_fee = 0                 # for a tonne
""",
    "growth": "# rate = 0.02                  # a year\n# years = 15\n",
    "transfer": """\
# Adds scenarios that unload at a station, whose trailers drive on to the tip.
# sites = ["LAT,LON"]          # else the study proposes some
# station_cost = 11            # for a tonne
# trailer = 19000              # kg
# haul_cost = 1.9              # for a km of a trailer
""",
    "today": """\
# current = "rounds.csv"       # costed like the scenarios
# capacity = 9000              # any option in which today differs
""",
    "stream": '# name = "recycling"\n# share = 0.2\n# collections_per_week = 1\n',
}


def first_study(flags: Mapping[str, Any]) -> tuple[str, str]:
    """The area's name, and a study of it as TOML."""
    parse_study({}, flags)
    settings = validated(
        Settings, {key: one for key, one in flags.items() if key in Settings.model_fields}
    )
    if not (name := _name(settings)):
        raise InputError("Say what to study: --place NAME, --osm FILE, --sample, or a study file.")
    given = settings.model_dump(mode="json", exclude_unset=True, exclude=PASSING_OPTIONS)
    others = json.loads(
        json.dumps(
            {key: one for key, one in flags.items() if key not in Settings.model_fields},
            default=str,
        )
    )
    options = {"working_days": USUAL_WORKING_DAYS, "screen": True} | others
    own = validated(StudyOptions, {key: options[key] for key in _NOTES if key in options})
    vary: dict[str, Any] = {
        "capacity": PAYLOADS_KG,
        "reliability": [False, min(max(own.on_time, 0.5), 0.999)],
    }
    fixed = {*given, *["capacity"] * bool(settings.fleet or settings.truck or settings.volume)}
    tables: dict[str, Any] = {
        "vary": {key: one for key, one in vary.items() if key not in fixed},
        "costs": _INTEREST,
        "growth": {},
        **({"transfer": {}} if settings.tip else {}),
    } | others
    prices = {key: one for key, one in others.items() if key not in OWN_KEYS}
    tables["costs"] = {
        key: one
        for key, one in tables["costs"].items()
        if not (key == "placeholders" and "interest" in prices)
    } | prices
    title = str(others.get("title", f"Waste collection in {name}"))
    lines = [_OPENING, config_text({"version": 1, "title": title}) + 'out = "."']
    lines += [
        f"{config_text({key: getattr(own, key)}).strip():30} # {note}"
        for key, note in _NOTES.items()
    ]
    lines += [config_text(given), *(_table(key, tables.get(key)) for key in _TABLES)]
    return name, "\n".join(lines)


def _table(key: str, content: Any) -> str:
    if content is None:
        return ("# [[stream]]\n" if key == "stream" else f"# [{key}]\n") + _TABLES[key]
    if key == "stream":
        return "".join(
            f"[[stream]]\n{config_text(one)}"
            for one in (content if isinstance(content, list) else [content])
        )
    return f"[{key}]\n{_TABLES[key]}{config_text(content)}"


def _name(settings: Settings) -> str:
    if settings.sample:
        return "Kotka sample"
    if settings.place or settings.boundary:
        return settings.place or part_of(settings.boundary or Path()).name
    return (
        bare_name(settings.osm) if settings.osm else "Area" * bool(settings.bbox or settings.radius)
    )
