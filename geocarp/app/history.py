"""Which plan is shown, and the steps between a plan and its corrections."""

import json
from typing import Any

import geocarp
from geocarp.app.draft import checked, filled, followed, town_of
from geocarp.app.folder import NOTES, Folder, read_json
from geocarp.app.keeping import draft_behind
from geocarp.files import write_files
from geocarp.memory import Memory, stamp
from geocarp.result import Plan


class History:
    def __init__(self, folder: Folder, memory: Memory) -> None:
        self._folder, self._memory = folder, memory
        self.unsaved: dict[str, tuple[Plan, dict[str, Any]]] = {}
        """The plan, with its notes, whose files are being written."""

    @property
    def shown(self) -> str | None:
        name: str | None = self._folder.state["plan"]
        return name

    @property
    def has_moves(self) -> bool:
        """Whether the plan shown is of the form's town, and has streets moved by hand."""
        notes, town = self.notes(self.shown), town_of(self._folder.state["draft"])
        return bool(notes.get("moved")) and town_of(notes.get("options", {})) == town

    def steps(self, saved: set[str]) -> dict[str, Any]:
        known = {*self.unsaved, *saved}
        return {
            "plan": self.shown if self.shown in known else None,
            "canUndo": self.shown in known and self.notes(self.shown).get("parent") in known,
            "canRedo": bool(known & {*self._folder.state["redo"][-1:]}),
        }

    def plan(self, name: str) -> Plan:
        if unsaved := self.unsaved.get(name):
            return unsaved[0]
        path = self._folder.entry(name, "plan")
        with self._memory.in_use():
            return self._memory.recall(
                "shown", stamp(path / "plan.json"), lambda: geocarp.load(path)
            )

    def notes(self, name: str | None) -> dict[str, Any]:
        if unsaved := self.unsaved.get(name or ""):
            return unsaved[1]
        return read_json(self._folder.root / name / NOTES) if name else {}

    def _first(self, name: str) -> str:
        """The plan that the corrections began with."""
        line = [name]
        while isinstance(parent := self.notes(line[-1]).get("parent"), str) and parent not in line:
            line.append(parent)
        return line[-1]

    def show(self, name: str | None, redo: list[str]) -> None:
        """Among a plan and its corrections, the form follows, so that a fresh plan has them too."""
        with self._folder.lock:
            draft = self._folder.state["draft"]
            if self.shown and name and self._first(self.shown) == self._first(name):
                was, now = (self.notes(one).get("options", {}) for one in (self.shown, name))
                draft = checked(followed(draft, was, now))
            self._folder.remember(plan=name, redo=redo, draft=draft)

    def open(self, given: object, *, settings: bool) -> None:
        """With `settings`, the form becomes that of the plan."""
        path = self._folder.entry(given, "plan")
        self.plan(path.name)
        self.show(path.name, redo=[])
        if settings:
            draft = filled(checked(self.notes(path.name).get("options")))
            self._folder.remember(draft=draft_behind(draft, path, self._folder))

    def undo(self) -> None:
        parent = self._folder.entry(self.notes(self.shown).get("parent"), "plan")
        self.show(parent.name, [*self._folder.state["redo"], str(self.shown)])

    def redo(self) -> None:
        if redo := self._folder.state["redo"]:
            self.show(redo[-1], redo[:-1])

    def delete(self, given: object) -> None:
        """Undo and redo then step over it."""
        folder = self._folder
        parent = self.notes(name := folder.entry(given).name).get("parent")
        folder.delete(name)
        for entry in folder.entries():
            if parent and (notes := self.notes(entry["id"])).get("parent") == name:
                text = json.dumps(notes | {"parent": parent})
                write_files(folder.root / entry["id"], {NOTES: text})
        folder.remember(redo=[one for one in folder.state["redo"] if one != name])
