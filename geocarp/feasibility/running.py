"""Running the plans that are not yet on disk, reading each area's streets once."""

from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from geocarp.errors import GeocarpError, InputError
from geocarp.feasibility import store
from geocarp.feasibility.executors import Workers, dask_workers, local_workers
from geocarp.feasibility.store import Outcome
from geocarp.feasibility.worker import attach_files, plan_scenario
from geocarp.osm.extract import Source
from geocarp.osm.source import load_source, source_key, with_sites
from geocarp.progress import Event, Reporter
from geocarp.settings import Settings


class Runner:
    """Plans are saved in `out` as they end; failures are not. Streets reach all `known` sites."""

    def __init__(
        self, known: Sequence[Settings], out: Path, scheduler: str | None, report: Reporter
    ) -> None:
        self.out, self._known, self._scheduler, self._report = out, known, scheduler, report
        self._outcomes: dict[str, Outcome] = {}
        self._keys: dict[Settings, str] = {}
        self._area: tuple[tuple[str, bool], Source | Outcome, Reporter] | None = None

    def key(self, settings: Settings) -> str:
        if settings not in self._keys:
            self._keys[settings] = store.scenario_key(settings)
        return self._keys[settings]

    def outcome(self, settings: Settings) -> Outcome | None:
        """If it has been run."""
        return self._outcomes.get(self.key(settings))

    def run(self, wanted: Iterable[Settings], stage: str, *, trial: bool = False) -> None:
        """Of a `trial`, only the figures are kept."""
        by_key = {self.key(one): one for one in wanted if self.outcome(one) is None}
        saved = {
            key: store.recall(self.out / store.folder_of(key, trial=trial), trial=trial)
            for key, one in by_key.items()
            if not one.refresh
        }
        self._outcomes |= (kept := {key: outcome for key, outcome in saved.items() if outcome})
        if kept:
            self._report.note(f"Keeping {len(kept)} of {len(by_key)} plans from an earlier run.")
        if missing := [one for key, one in by_key.items() if key not in kept]:
            self._plan(sorted(missing, key=_sharing_key), stage, trial)
        self._require_unchanged(by_key.values())

    def _plan(self, missing: list[Settings], stage: str, trial: bool) -> None:
        running: dict[Future[tuple[Outcome, dict[str, str]]], Settings] = {}

        def collect(until: int) -> None:
            while len(running) > until:
                done = sum(self.outcome(one) is not None for one in missing)
                self._report.stage(stage, done / len(missing), f"{done} of {len(missing)}")
                for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    self._require_unchanged([settings := running.pop(future)])
                    key = self.key(settings)
                    self._outcomes[key] = _finish(
                        future, self.out / store.folder_of(key, trial=trial), workers
                    )

        pool = (
            dask_workers(self._scheduler, self._report)
            if self._scheduler
            else local_workers(len(missing), missing[0].threads, self._report)
        )
        with pool as workers:
            for settings in missing:
                source, warnings = self._source(settings)
                if isinstance(source, Outcome):
                    self._outcomes[self.key(settings)] = source
                    continue
                own = settings.model_copy(update={"threads": workers.threads_each})
                files = attach_files(own) if workers.remote else {}
                job = workers.executor.submit(
                    plan_scenario, source, own, warnings, files, workers.progress, trial
                )
                running[job] = settings
                collect(until=2 * workers.slots)
            collect(until=0)

    def _require_unchanged(self, plans: Iterable[Settings]) -> None:
        """Or a plan of the new content would be kept under the old content's name."""
        if any(store.scenario_key(one) != self.key(one) for one in plans):
            raise InputError("One of the study's files changed while it ran. Run it again.")

    def _source(self, settings: Settings) -> tuple[Source | Outcome, list[str]]:
        """Or why there is none; and the warnings from reading. Only the last area is held."""
        if self._area is None or self._area[0] != _sharing_key(settings):
            reading = Reporter(self._relay)
            self._area = _sharing_key(settings), self._read(settings, reading), reading
        _, shared, reading = self._area
        try:
            own = shared if isinstance(shared, Outcome) else with_sites(shared, settings, reading)
        except GeocarpError as error:
            own = Outcome(str(error))
        return own, reading.warnings

    def _read(self, settings: Settings, reading: Reporter) -> Source | Outcome:
        group = [one for one in self._known if _sharing_key(one) == _sharing_key(settings)]
        # One scenario's bad tip must not fail the rest; a depot may be the centre of the area.
        centred = {} if settings.radius else {"depot": None, "truck": ()}
        try:
            return load_source(
                settings.model_copy(update={"tip": (), **centred}),
                reading,
                buildings=settings.needs_buildings,
                population=any(one.population == "osm" for one in group),
                others=group,
            )
        except GeocarpError as error:
            if len(group) == len(self._known):  # no scenario has any streets, so there is no study
                raise
            return Outcome(str(error))

    def _relay(self, event: Event) -> None:
        if event.kind == "stage":
            self._report.stage(event.text, event.fraction, event.detail)
        else:
            self._report.note(event.text)


def _finish(
    future: Future[tuple[Outcome, dict[str, str]]], folder: Path, workers: Workers
) -> Outcome:
    try:
        outcome, files = future.result()
    except Exception as error:
        if not workers.remote:
            raise
        return Outcome(
            f"It failed on the cluster ({error!r:.120}). Check that each worker has this geocarp."
        )
    if outcome.summary:
        store.save(folder, outcome, files)
    return outcome


def _sharing_key(settings: Settings) -> tuple[str, bool]:
    return source_key(settings), settings.needs_buildings
