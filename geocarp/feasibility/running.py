"""Running the scenarios that are not yet on disk, reading each area's streets once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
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


def run_scenarios(
    wanted: Sequence[Settings], out: Path, scheduler: str | None, report: Reporter
) -> dict[str, Outcome]:
    """Outcomes by `store.scenario_key`. Plans are saved as they end; failures are not."""
    by_key = {store.scenario_key(settings): settings for settings in wanted}
    saved = {
        key: store.recall(out / store.folder_of(key))
        for key, one in by_key.items()
        if not one.refresh
    }
    outcomes = {key: outcome for key, outcome in saved.items() if outcome}
    missing = {key: settings for key, settings in by_key.items() if key not in outcomes}
    if outcomes:
        report.note(f"Keeping {len(outcomes)} of {len(by_key)} plans from an earlier run.")
    if not missing:
        return outcomes
    running: dict[Future[tuple[Outcome, dict[str, str]]], str] = {}

    def collect(until: int) -> None:
        while len(running) > until:
            report.stage(
                "Planning scenarios",
                len(outcomes) / len(by_key),
                f"{len(outcomes)} of {len(by_key)}",
            )
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                key = running.pop(future)
                _require_unchanged({key: by_key[key]})
                outcomes[key] = _finish(future, out / store.folder_of(key), workers)

    pool = (
        dask_workers(scheduler, report)
        if scheduler
        else local_workers(len(missing), wanted[0].threads, report)
    )
    with pool as workers:
        for key, source, warnings in _sources(missing, wanted, report):
            if isinstance(source, Outcome):
                outcomes[key] = source
                continue
            settings = missing[key].model_copy(update={"threads": workers.threads_each})
            files = attach_files(settings) if workers.remote else {}
            running[
                workers.executor.submit(
                    plan_scenario, source, settings, warnings, files, workers.progress
                )
            ] = key
            collect(until=2 * workers.slots)
        collect(until=0)
    _require_unchanged(by_key)
    return outcomes


def _require_unchanged(by_key: dict[str, Settings]) -> None:
    """Or a plan of the new content would be kept under the old content's name."""
    if any(store.scenario_key(settings) != key for key, settings in by_key.items()):
        raise InputError("One of the study's files changed while it ran. Run it again.")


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
    if files:
        store.save(folder, outcome, files)
    return outcome


def _sharing_key(settings: Settings) -> tuple[str, bool]:
    return source_key(settings), settings.needs_buildings


def _sources(
    missing: dict[str, Settings], wanted: Sequence[Settings], report: Reporter
) -> Iterator[tuple[str, Source | Outcome, list[str]]]:
    """Each scenario's key, its source or why it has none, and the warnings from reading."""

    def relay(event: Event) -> None:
        if event.kind == "stage":
            report.stage(event.text, event.fraction, event.detail)
        else:
            report.note(event.text)

    sharing = defaultdict(list)
    for key, settings in missing.items():
        sharing[_sharing_key(settings)].append(key)
    for shared_key, keys in sharing.items():
        reading, group = Reporter(relay), [one for one in wanted if _sharing_key(one) == shared_key]
        # One scenario's bad tip must not fail the rest; a depot may be the centre of the area.
        centred = {} if group[0].radius else {"depot": None, "truck": ()}
        first = group[0].model_copy(update={"tip": (), **centred})
        try:
            shared = load_source(
                first,
                reading,
                buildings=first.needs_buildings,
                population=any(one.population == "osm" for one in group),
                others=group,
            )
        except GeocarpError as error:
            if len(group) == len(wanted):  # no scenario has any streets, so there is no study
                raise
            yield from ((key, Outcome(str(error)), []) for key in keys)
            continue
        for key in keys:
            try:
                source: Source | Outcome = with_sites(shared, missing[key], reading)
            except GeocarpError as error:
                source = Outcome(str(error))
            yield key, source, reading.warnings
