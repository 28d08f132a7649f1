"""Making a run into a folder that stands alone: the plan, its settings file, and its inputs."""

import filecmp
import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocarp.app.folder import NOTES, UPLOADS, Folder
from geocarp.files import write_files
from geocarp.inputs.config import config_text, is_file_option, read_config
from geocarp.inputs.parts import part_of, with_parts
from geocarp.result import Plan, view_of
from geocarp.settings import PASSING_OPTIONS, Settings, validated

SETTINGS = "settings.toml"
_OPENING = "# Makes this plan again: geocarp plan --config settings.toml\n"


def keep(
    plan: Plan, options: Mapping[str, Any], notes: Mapping[str, Any], scratch: Path, target: Path
) -> None:
    """Nothing appears at `target` until all is there."""
    folder = plan.save(scratch / "plan")
    given = validated(Settings, options).model_dump(
        mode="json", exclude_unset=True, exclude=PASSING_OPTIONS
    )

    def own(key: str, value: Any, place: str) -> Any:
        if isinstance(value, list):
            return [own(key, one, f"{place}-{at}") for at, one in enumerate(value, 1)]
        if not (isinstance(value, str) and is_file_option(key, value)):
            return value
        return str(_brought(Path(value), folder / "inputs" / place, target.parent))

    text = config_text({key: own(key, value, key) for key, value in given.items()}, folder)
    write_files(folder, {SETTINGS: _OPENING + text, NOTES: json.dumps(notes)})
    folder.rename(target)


def _brought(source: Path, place: Path, root: Path) -> Path:
    """As a hard link, which takes no room. A file from outside the user's folder stays there."""
    part = part_of(source)
    if not part.path.resolve().is_relative_to(root):
        return source
    place.mkdir(parents=True)
    for file in (files := [one for one in with_parts(part.path) if one.is_file()]):
        _link(file, place / file.name)
    return part.at(place / files[0].name)


def _link(file: Path, target: Path) -> None:
    try:
        target.hardlink_to(file)
    except OSError:
        shutil.copy2(file, target)


def draft_behind(draft: Mapping[str, Any], saved: Path, folder: Folder) -> dict[str, Any]:
    """An upload that was deleted or replaced since comes back from the plan's own inputs."""

    def own(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [own(key, one) for one in value]
        name, mark, parts = str(value).partition("#")
        kept = [one for one in saved.glob(f"inputs/{key}*/*") if one.name == name]
        if not kept or not kept[0].resolve().is_relative_to(saved):
            return value
        upload = folder.root / UPLOADS / name
        if upload.is_file() and filecmp.cmp(upload, kept[0]):
            return value
        prefix = f"{saved.name} " * upload.exists()
        for file in filter(Path.is_file, with_parts(kept[0])):
            (target := folder.upload_target(prefix + file.name)).unlink(missing_ok=True)
            _link(file, target)
        return folder.upload_target(prefix + name).name + mark + parts

    return {key: own(key, value) for key, value in draft.items()}


def options_behind(plan: Plan, folder: Path) -> dict[str, Any]:
    """A plan from the command line has no settings file, but stores its options."""
    if (folder / SETTINGS).is_file():
        return {key: one for key, one in read_config(folder / SETTINGS).items() if key != "out"}
    return view_of(plan).record.settings.model_dump(mode="json", exclude_defaults=True)
