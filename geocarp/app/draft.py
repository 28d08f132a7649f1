"""The draft, which is what the form holds, and what else follows from a change to it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocarp.app.folder import Folder
from geocarp.app.form import FIELDS
from geocarp.errors import InputError
from geocarp.inputs.config import is_file_option

Draft = dict[str, Any]
REPLACES = {
    "sample": ("osm", "place"),
    "osm": ("sample",),
    "place": ("sample",),
    "boundary": ("bbox", "radius"),
}
"""Giving one of these clears the options that it stands in for."""
OF_ONE_TOWN = ("boundary", "bbox", "depot", "tip", "allow", "avoid", "leave_out")


def checked(draft: object) -> Draft:
    """Only what the form can hold: texts, lists of texts and switches, under its own names."""
    if not isinstance(draft, dict):
        raise InputError("The form's content is missing. Reload the page.")
    for name, value in draft.items():
        if name not in FIELDS or not all(isinstance(one, str | bool) for one in listed(value)):
            raise InputError(
                f"The form has no field {name[:40]!r} that takes this. Reload the page."
            )
    return draft


def filled(draft: Mapping[str, Any]) -> Draft:
    return {name: value for name, value in draft.items() if value}


def listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def town_of(draft: Mapping[str, Any]) -> str:
    return str(draft.get("place") or draft.get("osm") or "the sample" * bool(draft.get("sample")))


def change(folder: Folder, changes: Draft, named_for: object = None) -> Draft:
    """Gives what is set aside: a town's sites and closures wait until it is chosen again.

    New pairs of `column` are `named_for` a file, and go when that file does.
    """
    before, aside = folder.state["draft"], dict(folder.state["aside"])
    cleared = {other: "" for name in filled(changes) for other in REPLACES.get(name, ())}
    draft, left = filled(before | cleared | changes), {}
    if town_of(draft) != town_of(before):
        if town_of(before):
            left = {key: draft.pop(key) for key in OF_ONE_TOWN if key in draft.keys() - changes}
            aside[town_of(before)] = left
        draft = aside.pop(town_of(draft), {}) | draft
    owners = dict.fromkeys(listed(changes.get("column")), str(named_for)) | {
        pair: folder.state["owners"].get(pair) for pair in listed(before.get("column"))
    }
    gone = _files(before) - _files(draft)
    columns = [pair for pair in listed(draft.get("column")) if owners.get(pair) not in gone]
    folder.remember(draft=filled(draft | {"column": columns}), aside=filled(aside), owners=owners)
    return left


def _files(draft: Mapping[str, Any]) -> set[str]:
    return {
        value.partition("#")[0]
        for key, value in draft.items()
        if isinstance(value, str) and is_file_option(key, value)
    }


def followed(draft: Draft, was: Draft, now: Draft) -> Draft:
    """With the difference between two plans' forms, and with all that was typed since."""
    if town_of(draft) != town_of(now):
        return draft
    changes: Draft = {}
    for key in (key for key in was | now if was.get(key) != now.get(key)):
        if isinstance(now.get(key) or was.get(key), list):
            own, old, new = (listed(one.get(key)) for one in (draft, was, now))
            changes[key] = [one for one in own if one in new or one not in old]
            changes[key] += [one for one in new if one not in old and one not in own]
        else:
            changes[key] = now.get(key)
    return filled(draft | changes)


def as_typed(options: Mapping[str, Any]) -> Draft:
    """As the form holds them: files by their names, and kinds of truck as text."""

    def typed(key: str, value: Any) -> str:
        if isinstance(value, Mapping):
            return ",".join(f"{name}={typed(name, one)}" for name, one in value.items())
        if isinstance(value, list):
            return ",".join(map(str, value))
        is_file = isinstance(value, str) and is_file_option(key, value)
        return Path(value).name if is_file else str(value)

    return {
        key: [typed(key, one) for one in value] if isinstance(value, list) else typed(key, value)
        for key, value in options.items()
    }
