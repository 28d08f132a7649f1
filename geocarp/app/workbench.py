"""What the page can ask for. Each long request becomes a job round one of the public calls."""

import json
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import geocarp
from geocarp.app.corrections import correction
from geocarp.app.folder import NOTES, Folder, read_json
from geocarp.app.form import checked_draft, explained, faults, options_of, worded
from geocarp.app.jobs import Job, Lane
from geocarp.app.keeping import keep, options_behind
from geocarp.app.looking import bins_in_view, streets_in_view
from geocarp.errors import GeocarpError, InputError
from geocarp.files import folder_name, write_files
from geocarp.inputs.config import is_file_option
from geocarp.memory import Memory, stamp
from geocarp.progress import Reporter
from geocarp.render.map.data import map_data
from geocarp.render.map.route_map import panel_html
from geocarp.render.output import export_kinds
from geocarp.result import Plan, view_of
from geocarp.routing.blame import remedy_in
from geocarp.studying import question_of

Request = Mapping[str, Any]
CLOSING_S = 20


class Workbench:
    def __init__(self, folder: Folder) -> None:
        self.folder, self._memory = folder, Memory()
        self._runs, self._looks = Lane(self._memory), Lane(self._memory)
        self._unsaved: dict[str, tuple[Plan, dict[str, Any]]] = {}
        self.view: dict[str, Any] = {}
        """The streets and bins of the last look."""

    def close(self) -> None:
        self._looks.close(0)
        self._runs.close(CLOSING_S)

    def jobs(self) -> dict[str, Any]:
        jobs = [*self._runs.jobs, *self._looks.jobs[-1:]]
        return {"jobs": [one.shown() for one in jobs], "plan": self.folder.state["plan"]}

    def state(self) -> dict[str, Any]:
        folder, entries = self.folder, self.folder.entries()
        known = {*self._unsaved, *(one["id"] for one in entries)}
        shown, draft = folder.state["plan"], folder.state["draft"]
        return self.jobs() | {
            "plan": shown if shown in known else None,
            "canUndo": shown in known and self._notes(shown).get("parent") in known,
            "canRedo": bool(known & {*folder.state["redo"][-1:]}),
            "draft": draft,
            **self._of_draft(),
            "entries": entries,
            "uploads": folder.uploads(),
        }

    def save_draft(self, request: Request) -> dict[str, Any]:
        self.folder.remember(draft=checked_draft(request.get("draft")))
        return self._of_draft()

    def _of_draft(self) -> dict[str, Any]:
        """`hasMoves` if the plan shown is of the form's town, and has streets moved by hand."""
        draft, notes = self.folder.state["draft"], self._notes(self.folder.state["plan"])
        same = all(
            draft.get(key) == notes.get("options", {}).get(key)
            for key in ("place", "osm", "sample")
        )
        return {"faults": faults(draft, self.folder), "hasMoves": same and bool(notes.get("moved"))}

    def stop(self, request: Request) -> None:
        for lane in (self._runs, self._looks):
            lane.stop(request.get("job"))

    def _job(self, kind: str, title: str, work: Callable[[Job], None]) -> None:
        draft, looks = self.folder.state["draft"], kind == "look"
        job = Job(kind, title, work, lambda message: explained(message, draft, self.folder))
        (self._looks if looks else self._runs).add(job, replacing=looks)

    def look(self, _request: Request) -> None:
        draft = self.folder.state["draft"]

        def work(job: Job) -> None:
            report, options = Reporter(job.hear), options_of(draft, self.folder)
            source, streets = streets_in_view(options, report)
            try:
                streets["bins"] = bins_in_view(options, source, report)
            except GeocarpError as error:
                job.result = {"field": "demand_from", "error": job.explain(str(error))[1]}
            self.view = streets

        self._job("look", "Reading the streets", work)

    def plan(self, request: Request) -> None:
        draft, shown = self.folder.state["draft"], self.folder.state["plan"]
        keeps = bool(request.get("keepMoves")) and self._of_draft()["hasMoves"]

        def work(job: Job) -> None:
            options, notes = options_of(draft, self.folder), {"label": "", "options": draft}
            if keeps:
                options |= {
                    "current": str(self.folder.entry(shown, "plan")),
                    "keep": "trucks",
                    "assign": None,
                }
                notes |= {"label": "Planned again, with the moves kept", "moved": True}
            with self.folder.scratch() as scratch:
                self._make(job, options, notes, scratch)

        self._job("plan", "Planning", work)

    def correct(self, request: Request) -> None:
        def work(job: Job) -> None:
            if (name := request.get("plan")) != self.folder.state["plan"]:
                raise InputError(
                    "The plan has changed since those streets were picked. Pick them again."
                )
            before = self.folder.entry(name, "plan")
            earlier = options_behind(plan := self._loaded(before.name), before)
            with self.folder.scratch() as scratch:
                made = correction(request, view_of(plan), earlier, scratch)
                job.title, notes = made.label, {"label": made.label, "parent": name}
                old = self._notes(before.name)
                notes["moved"] = bool(made.assign or old.get("moved"))
                if "options" in old:
                    notes["options"] = old["options"] | _as_typed(made.lasting)
                self._make(job, made.options(earlier, before), notes, scratch)

        self._job("correct", "Correcting", work)

    def _make(
        self, job: Job, options: dict[str, Any], notes: dict[str, Any], scratch: Path
    ) -> None:
        """The page gets the plan while its files are still being written."""
        plan = geocarp.plan(progress=job.hear, **options)
        job.news = geocarp.Event("stage", "Drawing the map")
        map_data(view_of(plan))
        name, shown = (
            self.folder.new_name(folder_name(plan.summary["name"])),
            self.folder.state["plan"],
        )
        self._unsaved[name] = plan, notes
        try:
            self._show(name, redo=[])
            job.result, job.news = {"plan": name}, geocarp.Event("stage", "Saving")
            keep(plan, options, notes, scratch, self.folder.root / name)
            self._memory.recall("shown", stamp(self.folder.root / name / "plan.json"), lambda: plan)
        except BaseException:
            self._show(shown, redo=[])
            raise
        finally:
            del self._unsaved[name]

    def _loaded(self, name: str) -> Plan:
        if unsaved := self._unsaved.get(name):
            return unsaved[0]
        path = self.folder.entry(name, "plan")
        with self._memory.in_use():
            return self._memory.recall(
                "shown", stamp(path / "plan.json"), lambda: geocarp.load(path)
            )

    def _notes(self, name: str | None) -> dict[str, Any]:
        unsaved = self._unsaved.get(name or "")
        return unsaved[1] if unsaved else read_json(self.folder.root / name / NOTES) if name else {}

    def _show(self, name: str | None, redo: list[str]) -> None:
        """Between a plan and its correction, the form follows, so that a fresh plan has it too."""
        shown, draft = self.folder.state["plan"], self.folder.state["draft"]
        old, new = self._notes(shown), self._notes(name)
        if shown and name and (new.get("parent") == shown or old.get("parent") == name):
            was, now = old.get("options", {}), new.get("options", {})
            draft = checked_draft(
                draft | {key: now.get(key, "") for key in was | now if was.get(key) != now.get(key)}
            )
        self.folder.remember(plan=name, redo=redo, draft=draft)

    def open(self, request: Request) -> None:
        """With `settings`, the form becomes that of the plan."""
        name = self.folder.entry(request.get("plan"), "plan").name
        self._loaded(name)
        self._show(name, redo=[])
        if request.get("settings"):
            self.folder.remember(draft=checked_draft(self._notes(name).get("options")))

    def undo(self, _request: Request) -> None:
        shown, redo = self.folder.state["plan"], self.folder.state["redo"]
        self._show(self.folder.entry(self._notes(shown).get("parent"), "plan").name, [*redo, shown])

    def redo(self, _request: Request) -> None:
        if redo := self.folder.state["redo"]:
            self._show(redo[-1], redo[:-1])

    def delete(self, request: Request) -> None:
        self.folder.delete(request.get("entry"))

    def shown_plan(self, name: str) -> dict[str, Any]:
        view = view_of(self._loaded(name))
        remedies = {street: remedy_in(reason) for street, reason in view.record.unserved.items()}
        return {
            "label": str(self._notes(name).get("label", "")),
            "panel": worded(self.folder.shortened(panel_html(view))),
            "map": map_data(view),
            "closed": {street: why for street, why in enumerate(view.record.streets.closed) if why},
            "remedies": {street: own for street, own in remedies.items() if own},
        }

    def export(self, request: Request) -> None:
        kind, name = export_kinds(str(request.get("kind")))[0], str(request.get("plan"))

        def work(job: Job) -> None:
            folder = self.folder.entry(name, "plan")
            first = self._loaded(name).export(kind, folder)[0]
            first = first.parent if kind == "gpx" else first
            job.result = {"address": first.relative_to(self.folder.root).as_posix()}

        self._job("export", f"Writing {kind}", work)

    def compare(self, request: Request) -> None:
        plans = [self.folder.entry(request.get(side), "plan") for side in ("before", "after")]

        def work(job: Job) -> None:
            with self.folder.scratch() as scratch:
                folder = geocarp.compare(*plans).save(scratch / "comparison")
                write_files(
                    folder,
                    {NOTES: json.dumps({"label": f"{plans[0].name} against {plans[1].name}"})},
                )
                folder.rename(self.folder.root / (name := self.folder.new_name("comparison")))
            job.result = {"address": f"{name}/index.html"}

        self._job("compare", "Comparing", work)

    def study(self, _request: Request) -> None:
        draft = self.folder.state["draft"]

        def work(job: Job) -> None:
            options = options_of(draft, self.folder, study=True)
            out = self.folder.root / self.folder.new_name(
                folder_name(question_of(None, options).name)
            )
            try:
                geocarp.study(out=out, progress=job.hear, **options)
            except BaseException:
                shutil.rmtree(out, ignore_errors=True)
                raise
            job.result = {"address": f"{out.name}/index.html"}

        self._job("study", "Running a study", work)


def _as_typed(options: Mapping[str, Any]) -> dict[str, Any]:
    """As the form holds them: files by their names, and kinds of truck as text."""

    def typed(key: str, value: Any) -> str:
        if isinstance(value, Mapping):
            return ",".join(f"{name}={typed(name, one)}" for name, one in value.items())
        if isinstance(value, list):
            return ",".join(map(str, value))
        return (
            Path(value).name
            if isinstance(value, str) and is_file_option(key, value)
            else str(value)
        )

    return {
        key: [typed(key, one) for one in value] if isinstance(value, list) else typed(key, value)
        for key, value in options.items()
    }
