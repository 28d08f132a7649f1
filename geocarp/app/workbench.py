"""What the page can ask for. Each long request becomes a job round one of the public calls."""

import json
import re
import shutil
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geocarp
from geocarp.app.corrections import correction
from geocarp.app.draft import as_typed, change, checked, filled, town_of
from geocarp.app.folder import NOTES, Folder
from geocarp.app.form import explained, faults, options_of, worded
from geocarp.app.history import History
from geocarp.app.jobs import Job, Lane
from geocarp.app.keeping import keep, options_behind
from geocarp.app.looking import bins_in_view, streets_in_view
from geocarp.errors import GeocarpError, InputError
from geocarp.files import folder_name, write_files
from geocarp.inputs.parts import with_parts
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
SLOW_S = 3
"""After a run this long, saving would hold up the page, so it waits a moment for that."""


class Workbench:
    def __init__(self, folder: Folder) -> None:
        self.folder, self._memory = folder, Memory()
        self._runs, self._looks = Lane(self._memory), Lane(self._memory)
        self._history = History(folder, self._memory)
        self.fetched = threading.Event()
        """Set when a plan is ready to send to the page."""
        self.view: dict[str, Any] = {}
        """The streets and bins of the last look."""

    def close(self) -> None:
        self._looks.close(0)
        self._runs.close(CLOSING_S)

    def jobs(self) -> dict[str, Any]:
        jobs = [*self._runs.jobs, *self._looks.jobs[-1:]]
        return {"jobs": [one.shown() for one in jobs], "plan": self.folder.state["plan"]}

    def state(self) -> dict[str, Any]:
        entries = self.folder.entries()
        files = {"entries": entries, "uploads": self.folder.uploads()}
        steps = self._history.steps({one["id"] for one in entries})
        return self.jobs() | steps | self._of_draft() | files

    def save_draft(self, request: Request) -> dict[str, Any]:
        """The page sends only its `changes`, so that two tabs do not undo each other's."""
        with self.folder.lock:
            if "draft" in request:
                self.folder.remember(draft=filled(checked(request["draft"])))
            town = town_of(self.folder.state["draft"])
            left = change(self.folder, checked(request.get("changes", {})), request.get("file"))
        return self._of_draft() | {"aside": {"town": town, "values": left}}

    def _of_draft(self) -> dict[str, Any]:
        draft, moves = self.folder.state["draft"], self._history.has_moves
        return {"draft": draft, "faults": faults(draft, self.folder), "hasMoves": moves}

    def discard(self, request: Request) -> None:
        """An upload. Plans have their own copies."""
        for file in with_parts(self.folder.upload(str(request.get("file")))):
            file.unlink(missing_ok=True)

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
        draft, shown = self.folder.state["draft"], self._history.shown
        keeps = bool(request.get("keepMoves")) and self._history.has_moves

        def work(job: Job) -> None:
            options, notes = options_of(draft, self.folder), {"label": "", "options": draft}
            if keeps:
                before = self.folder.entry(shown, "plan")
                options |= {"current": str(before), "keep": "trucks", "assign": None}
                notes |= {"label": "Planned again, with the moves kept", "moved": True}
            advice = " Or untick “Keep my moves”." if keeps else None
            with self.folder.scratch() as scratch, _keep_unnamed(advice):
                self._make(job, options, notes, scratch)

        self._job("plan", "Planning", work)

    def correct(self, request: Request) -> None:
        def work(job: Job) -> None:
            if (name := request.get("plan")) != self._history.shown:
                raise InputError(
                    "The plan has changed since those streets were picked. Pick them again."
                )
            before = self.folder.entry(name, "plan")
            view = view_of(plan := self._history.plan(before.name))
            earlier, old = options_behind(plan, before), self._history.notes(before.name)
            with self.folder.scratch() as scratch, _keep_unnamed(""):
                made = correction(request, view, earlier, scratch)
                job.title, notes = made.label, {"label": made.label, "parent": name}
                notes["moved"] = bool(made.assign or old.get("moved"))
                if "options" in old:
                    notes["options"] = old["options"] | as_typed(made.lasting)
                after = self._make(job, made.options(earlier, view, before), notes, scratch)
            job.result = job.result | {"notice": made.shortfall(view_of(after))}

        self._job("correct", "Correcting", work)

    def _make(
        self, job: Job, options: dict[str, Any], notes: dict[str, Any], scratch: Path
    ) -> Plan:
        """The page gets the plan while its files are still being written."""
        began = time.monotonic()
        plan, history = geocarp.plan(progress=job.hear, **options), self._history
        job.news = geocarp.Event("stage", "Drawing the map")
        map_data(view_of(plan))
        name, shown = self.folder.new_name(folder_name(plan.summary["name"])), history.shown
        history.unsaved[name] = plan, notes
        try:
            self.fetched.clear()
            history.show(name, redo=[])
            job.result, job.news = {"plan": name}, geocarp.Event("stage", "Saving")
            if time.monotonic() - began > SLOW_S:
                self.fetched.wait(SLOW_S / 2)
            keep(plan, options, notes, scratch, self.folder.root / name)
            self._memory.recall("shown", stamp(self.folder.root / name / "plan.json"), lambda: plan)
        except BaseException:
            history.show(shown, redo=[])
            raise
        finally:
            del history.unsaved[name]
        return plan

    def open(self, request: Request) -> None:
        self._history.open(request.get("plan"), settings=bool(request.get("settings")))

    def undo(self, _request: Request) -> None:
        self._history.undo()

    def redo(self, _request: Request) -> None:
        self._history.redo()

    def delete(self, request: Request) -> None:
        self._history.delete(request.get("entry"))

    def shown_plan(self, name: str) -> dict[str, Any]:
        view = view_of(self._history.plan(name))
        remedies = {street: remedy_in(reason) for street, reason in view.record.unserved.items()}
        return {
            "label": str(self._history.notes(name).get("label", "")),
            "panel": worded(self.folder.shortened(panel_html(view))),
            "map": map_data(view),
            "closed": {street: why for street, why in enumerate(view.record.streets.closed) if why},
            "remedies": {street: own for street, own in remedies.items() if own},
        }

    def export(self, request: Request) -> None:
        kind, name = export_kinds(str(request.get("kind")))[0], str(request.get("plan"))

        def work(job: Job) -> None:
            folder = self.folder.entry(name, "plan")
            first = self._history.plan(name).export(kind, folder)[0]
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


@contextmanager
def _keep_unnamed(advice: str | None) -> Iterator[None]:
    """Where the app has set `--keep` itself, an error must not send the user to that field."""
    try:
        yield
    except InputError as error:
        if advice is None or "--keep" not in str(error):
            raise
        words = re.sub(r", or use --keep \w+| Leave out one of the two\.", "", str(error))
        raise InputError(re.sub(r"--keep \w+", "Keeping the rounds", words) + advice) from None
