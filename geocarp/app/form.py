"""The page's form, made from the options' own definitions; and what it sends, made into options."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic.fields import FieldInfo

from geocarp.app.folder import Folder
from geocarp.errors import InputError
from geocarp.feasibility.options import CostOptions, StudyOptions
from geocarp.inputs.config import is_file_option
from geocarp.settings import (
    NEWCOMER_OPTIONS,
    Options,
    Settings,
    is_repeatable,
    option_groups,
    validated,
    value_name,
)

A_PLAN = "plan:"
"""Before the name of a saved plan, where a file may be given."""
STUDY_FIELDS = {
    **CostOptions.model_fields,
    **{key: StudyOptions.model_fields[key] for key in ("working_days", "on_time")},
}
FIELDS = Settings.model_fields | STUDY_FIELDS
_LABELS = {
    "osm": "Street file",
    "bbox": "Box",
    "crs": "Coordinate system",
    "capacity": "Payload",
    "demand": "Drawn waste",
    "demand_from": "Waste from",
    "current": "Today's service",
    "co2_per_litre": "CO2 per litre",
    "u_turn_penalty": "U-turn penalty",
    "break_minutes": "Break",
    "bin_litres": "Bin size",
    "tonnes_per_year": "Waste a year",
}
_UNITS = {"KG": "kg", "HOURS": "h", "METRES": "m", "TONNES": "t", "MINUTES": "min", "SECONDS": "s"}
_UNITS |= {"LITRES": "L", "KM/H": "km/h", "M3": "m³"}


def label_of(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def form_fields() -> list[dict[str, Any]]:
    groups = option_groups(Settings) | dict.fromkeys(STUDY_FIELDS, "Study")
    return [_field(name, FIELDS[name], group) for name, group in groups.items()]


def _field(name: str, field: FieldInfo, group: str) -> dict[str, Any]:
    value, default = value_name(field), field.default
    choices = re.findall(
        r"'([\w-]+)'", "".join(re.findall(r"Literal\[(.*?)\]", str(field.annotation)))
    )
    if field.annotation is bool:
        kind = "switch"
    elif is_file_option(name, "x"):
        kind = "file"
    else:
        kind = (
            "lines"
            if is_repeatable(field)
            else "choice"
            if choices and name != "population"
            else "text"
        )
    if isinstance(default, Mapping):
        default = ", ".join(f"{price} for {kg} kg" for kg, price in default.items())
    shown = (
        ",".join(map(str, default))
        if isinstance(default, tuple)
        else ""
        if default is None
        else str(default)
    )
    return {
        "name": name,
        "label": label_of(name),
        "help": worded(field.description or "").partition(" FILE#")[0],
        "group": group,
        "kind": kind,
        "choices": choices,
        "unit": "kg/m³" if name.endswith("_density") else _UNITS.get(value, ""),
        "default": shown,
        "example": value.rstrip(".,") * ("," in value or "=" in value or ":" in value),
        "usual": name in NEWCOMER_OPTIONS,
    }


def worded(text: str) -> str:
    """With each flag as the label of its field."""

    def label(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return f"“{label_of(name)}”" if name in FIELDS else flag[0]

    return re.sub(r"--([a-z][a-z\d-]*[a-z])", label, text)


def options_of(draft: Mapping[str, Any], folder: Folder, *, study: bool = False) -> dict[str, Any]:
    """The page names only uploads and saved plans, never a path."""
    return {
        name: [_resolved(name, one, folder) for one in value]
        if isinstance(value, list)
        else _resolved(name, value, folder)
        for name, value in draft.items()
        if study or name not in STUDY_FIELDS
    }


def _resolved(name: str, value: str | bool, folder: Folder) -> str | bool:
    flag = f"--{name.replace('_', '-')}"
    if name == "crs" and not re.fullmatch(r"[\w :()-]*", str(value)):
        raise InputError(f"{flag}: give its code, such as EPSG:3375.")
    if isinstance(value, bool) or not is_file_option(name, value.strip().strip('"')):
        return value
    file, mark, parts = value.strip().partition("#")
    try:
        if name == "current" and value.startswith(A_PLAN):
            return str(folder.entry(value.removeprefix(A_PLAN), "plan"))
        if re.search(r"[/\\]\.\.", parts):
            raise InputError("A part of a file cannot hold '/..'.")
        return f"{folder.upload(file)}{mark}{parts}"
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def faults(draft: Mapping[str, Any], folder: Folder) -> dict[str, str]:
    """By field: what is wrong with each on its own, or else with all together."""
    found = {}
    for name in draft:
        model: type[Options] = next(
            one for one in (Settings, CostOptions, StudyOptions) if name in one.model_fields
        )
        try:
            validated(model, options_of({name: draft[name]}, folder, study=True))
        except InputError as error:
            if re.match(rf"--{name.replace('_', '-')}(:| ['\"\[])", str(error)):
                found[name] = explained(str(error), draft, folder)[1]
    try:
        validated(Settings, options_of(draft, folder))
    except InputError as error:
        field, text = explained(str(error), draft, folder)
        found.setdefault(field, text)
    return found


def explained(message: str, draft: Mapping[str, Any], folder: Folder) -> tuple[str, str]:
    """The field that an error is about, if any, and its words for the page."""
    message = folder.shortened(message)
    flags = [one.replace("-", "_") for one in re.findall(r"--([a-z][a-z\d-]*[a-z])", message)]
    flags = [one for one in flags if one in FIELDS]
    if own := re.match(r"--[a-z\d-]+(?: (['\"\[]).*?(?:\1|\]))?: (.)(.*)", message, re.DOTALL):
        return "".join(flags[:1]), worded(own[2].upper() + own[3])
    files = [
        name
        for name, value in draft.items()
        if isinstance(value, str)
        and is_file_option(name, value)
        and value.partition("#")[0].removeprefix(A_PLAN) in message
    ]
    sites = [
        role
        for role in ("depot", "tip")
        if role in draft and re.search(rf"[Tt]he {role} at ", message)
    ]
    place = ["place"] * (
        "place" in draft and (str(draft["place"]) in message or "Nominatim" in message)
    )
    likely = [
        *flags[: message.startswith("--")],
        *files,
        *sites,
        *place,
        *(one for one in flags if one in draft),
        *flags,
    ]
    return "".join(likely[:1]), worded(message)
