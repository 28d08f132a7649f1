"""Each finished scenario on disk, under a name that changes whenever its inputs do."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from geocarp.files import Content, write_files
from geocarp.inputs.parts import names_file, part_of, with_parts
from geocarp.settings import PASSING_OPTIONS, Settings

RESULT = "result.json"


@dataclass(frozen=True)
class Outcome:
    """What a study keeps of a plan, or the reason why there is none."""

    reason: str = ""
    summary: dict[str, Any] = field(default_factory=dict)
    risk: dict[str, float] = field(default_factory=dict)
    trips: list[dict[str, Any]] = field(default_factory=list)
    shifts: list[list[int]] = field(default_factory=list)
    """Each as its day, truck, kind and depot."""
    tip_kg: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    bound_note: str = ""


def files_for_planning(settings: Settings) -> list[Path]:
    """The user's files that are read after the streets."""
    choices = settings.allow + settings.avoid + settings.leave_out
    zones = [Path(one) for one in choices if names_file(one)]
    districts = settings.boundary if isinstance(settings.demand_from, Path) else None
    return zones + [
        one
        for one in (
            settings.demand_from,
            settings.weighbridge,
            districts,
            settings.zones,
            settings.current,
            settings.assign,
        )
        if isinstance(one, Path)
    ]


def scenario_key(settings: Settings) -> str:
    """Files count by their content, so a study can be moved or run from another folder."""
    text = settings.model_dump_json(exclude=PASSING_OPTIONS)
    for path in filter(None, [settings.osm, settings.boundary, *files_for_planning(settings)]):
        named = part_of(path)
        parts = [part for part in with_parts(named.path) if part.is_file()]
        digests = [_digest(part, part.stat().st_mtime_ns, part.stat().st_size) for part in parts]
        text = text.replace(
            json.dumps(str(path), ensure_ascii=False),
            str([*digests, *named.choices] if digests else path),
        )
    return hashlib.sha256((version("geocarp") + text).encode(errors="replace")).hexdigest()[:16]


@lru_cache(maxsize=1024)
def _digest(path: Path, *_stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_of(key: str, *, trial: bool = False) -> Path:
    """Within the study's folder."""
    return Path(".trials" if trial else "scenarios") / key


def save(folder: Path, outcome: Outcome, files: Mapping[str, Content]) -> None:
    """The result goes last: once it is there, the scenario is whole."""
    write_files(folder, files)
    write_files(folder, {RESULT: json.dumps(asdict(outcome))})


def recall(folder: Path, *, trial: bool = False) -> Outcome | None:
    try:
        outcome = Outcome(**json.loads((folder / RESULT).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    whole = trial or all((folder / name).is_file() for name in ("index.html", "plan.json"))
    return outcome if outcome.summary and whole else None


def copy_plans(source: Path, target: Path) -> None:
    """From one study's folder to another."""
    for result in source.glob(f"{folder_of('*').as_posix()}/{RESULT}"):
        if outcome := recall(result.parent):
            files = (one for one in result.parent.iterdir() if one.is_file() and one != result)
            save(
                target / folder_of(result.parent.name),
                outcome,
                {one.name: one.read_bytes() for one in files},
            )
