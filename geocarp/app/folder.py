"""The user's folder: what is saved in it, the files that were uploaded, and what the page shows."""

import json
import os
import re
import secrets
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.files import write_files

MOST_UPLOAD_MB, MOST_UPLOADS = 500, 100
UPLOADS, NOTES = "uploads", "app.json"
STALE_S = 24 * 3600
_KINDS = {"plan": "plan.json", "study": "scenarios.csv", "comparison": "changes.csv"}
_AT_FIRST: dict[str, Any] = {"draft": {}, "aside": {}, "owners": {}, "plan": None, "redo": []}
_SHOWN = ("name", "trucks", "days", "total_m", "overtime_hours", "interrupted")


def read_json(path: Path) -> dict[str, Any]:
    """Empty if it is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


class Folder:
    def __init__(self, root: Path) -> None:
        self.root, self.lock = root.resolve(), threading.RLock()
        self._own = self.root / ".geocarp-app"
        self._own.mkdir(parents=True, exist_ok=True)
        self.state: dict[str, Any] = _AT_FIRST | read_json(self._own / "state.json")
        for left in self._own.glob("writing-*"):  # by an app that was killed
            if time.time() - left.stat().st_mtime > STALE_S:
                shutil.rmtree(left, ignore_errors=True)

    def remember(self, **changes: Any) -> None:
        with self.lock:
            self.state = self.state | changes
            write_files(self._own, {"state.json": json.dumps(self.state)})

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Renaming it, or a file in it, makes that appear whole."""
        (path := self._own / f"writing-{secrets.token_hex(6)}").mkdir(parents=True)
        try:
            yield path
        finally:
            shutil.rmtree(path, ignore_errors=True)

    def new_name(self, stem: str) -> str:
        """Numbers count on through all kinds, and are not used again."""
        found = (re.search(r"-(\d{1,6})$", one.name) for one in self.root.glob(f"{stem}-*"))
        number = 1 + max([self.state.get("count", 0), *(int(one[1]) for one in found if one)])
        self.remember(count=number)
        return f"{stem}-{number}"

    def entries(self) -> list[dict[str, Any]]:
        """Plans, studies and comparisons, the newest first."""
        found = []
        for path in self.root.iterdir():
            if kind := self._kind(path):
                notes, summary = read_json(path / NOTES), read_json(path / "summary.json")
                found.append(
                    {"id": path.name, "kind": kind, "time": (path / _KINDS[kind]).stat().st_mtime}
                    | {"label": str(notes.get("label", "")), "hasSettings": "options" in notes}
                    | {key: summary.get(key) for key in _SHOWN}
                )
        return sorted(found, key=lambda one: -one["time"])

    def _kind(self, path: Path) -> str | None:
        if path.name.startswith(".") or path.name == UPLOADS or path.is_symlink():
            return None
        return next((kind for kind, file in _KINDS.items() if self._holds(path / file)), None)

    def _holds(self, file: Path) -> bool:
        return os.path.isfile(file) and file.resolve().is_relative_to(self.root)  # noqa: PTH113

    def entry(self, name: object, kind: str | None = None) -> Path:
        for path in self.root.iterdir():
            if path.name == name and (own := self._kind(path)) and kind in (None, own):
                return path
        raise InputError(
            f"There is no saved {kind or 'result'} {str(name)[:60]!r}. Pick one from the list."
        )

    def delete(self, name: object) -> None:
        with self.scratch() as bin_:
            self.entry(name).rename(bin_ / "gone")

    def served(self, address: str) -> Path | None:
        """A file or folder within a plan, study or comparison. Never a hidden or outside one."""
        first, *rest = address.split("/")
        if any(not part or part.startswith(".") or re.search(r"[\\:\0]", part) for part in rest):
            return None
        path = self.entry(first).joinpath(*rest)
        inside = os.path.exists(path) and path.resolve().is_relative_to(self.root / first)  # noqa: PTH110
        return path if inside and rest and rest[0] != "inputs" else None

    def uploads(self) -> list[str]:
        own = (self.root / UPLOADS).glob("[!.]*")
        return sorted((path.name for path in own if self._holds(path)), key=str.casefold)

    def upload(self, name: str) -> Path:
        if name not in self.uploads():
            raise InputError(f"There is no uploaded file {name[:60]!r}. Add it with Choose files.")
        return self.root / UPLOADS / name

    def upload_target(self, given: str) -> Path:
        """Under a name that every file system takes, and that leads nowhere else."""
        name = (
            re.sub(r"[^\w .,()+-]", "_", re.split(r"[/\\]", given)[-1])
            .strip(" .")[-60:]
            .lstrip(" .")
        )
        if not name or re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.IGNORECASE):
            name = f"file {name}".strip()
        if name not in (known := self.uploads()) and len(known) >= MOST_UPLOADS:
            raise InputError(
                f"There are already {MOST_UPLOADS} files, which is the limit. Delete some."
            )
        (self.root / UPLOADS).mkdir(exist_ok=True)
        return self.root / UPLOADS / name

    def shortened(self, text: str) -> str:
        """Without this folder's path before the names of files."""
        folder = re.escape(f"{self.root}{os.sep}")
        return re.sub(rf"{folder}([^\s]*inputs.[\w-]+.|{UPLOADS}.)?", "", text)
