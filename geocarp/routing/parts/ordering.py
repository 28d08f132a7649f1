"""The best order within each of today's rounds, however long it then takes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model import pricing
from geocarp.carp.model.problem import TruckType
from geocarp.carp.search.budget import usual_steps
from geocarp.carp.solvers import Start
from geocarp.routes.overlay import collected_legs
from geocarp.routes.record import Legs, Shift, Trip
from geocarp.routing.formulation import RoutingProblem, as_payload
from geocarp.routing.parts.drafting import Draft, Drafter, Part
from geocarp.routing.parts.fleet import Duty
from geocarp.routing.parts.known import known_shift
from geocarp.routing.parts.today import Today
from geocarp.routing.parts.tracing import driven_m
from geocarp.settings import Settings

STAGE = "Finding the best order in today's rounds"
MENDING_STEPS = 100_000
"""At effort 1, for all the rounds that `--keep routes` has to change."""


class Kept(NamedTuple):
    round: int
    day: int
    squad: int
    kind: int
    tasks: Ints
    rows: Ints
    """For each task, its row in today's service if it is this round's; else negative."""


def in_best_order(
    rounds: Sequence[Kept],
    today: Today,
    held: Mapping[int, Shift],
    drafter: Drafter,
    settings: Settings,
    share: float,
) -> Draft:
    """With `--keep routes`, one with the same streets is not searched; if `held`, nor traced."""
    saved, routing = today.saved, drafter.routing
    legs = saved and collected_legs(saved)
    parts = [_part(one, legs.trip if legs else None, drafter) for one in rounds]

    def duty(at: int, shift: pricing.Shift) -> Duty:
        return parts[at].duties([shift])[0]._replace(kind=rounds[at].kind, round=rounds[at].round)

    known = {at: duty(at, part.start.known) for at, part in enumerate(parts) if part.start.known}
    same: dict[int, Duty] = {}
    if legs and settings.keep == "routes":
        sizes = np.bincount(legs.shift)
        for at, own in known.items():
            kept, index = rounds[at], today.entries[rounds[at].round]
            if (kept.rows >= 0).all() and len(set(kept.rows.tolist())) == sizes[index]:
                same[at] = own._replace(route=_route(held.get(index), kept, routing))
    searched, effort = [at for at in range(len(parts)) if at not in same], 1.0
    if settings.keep == "routes" and searched:
        tasks = sum(len(rounds[at].tasks) for at in searched)
        usual = usual_steps(len(today.round)) * tasks / len(today.round)
        effort = min(MENDING_STEPS, usual_steps(tasks)) / usual
    outcomes = (
        drafter.solver.solve([parts[at].start for at in searched], STAGE, effort, share)
        if searched
        else []
    )
    found = {
        at: duty(at, one.solution.shifts[0]) for at, one in zip(searched, outcomes, strict=True)
    }
    if saved and saved.settings.minimise == settings.minimise:
        found |= _shorter_as_known(found, known, routing)
    nphdc = [duty(at, one.nphdc.shifts[0]) for at, one in zip(searched, outcomes, strict=True)]
    return Draft([(found | same)[at] for at in range(len(parts))], nphdc)


def _part(kept: Kept, trip_of_leg: Ints | None, drafter: Drafter) -> Part:
    truck = TruckType(drafter.routing.squads[kept.squad].trucks[kept.kind].capacity)
    problem, known = drafter.problem_of(kept.squad, kept.tasks, (truck,)), None
    if trip_of_leg is not None and (kept.rows >= 0).any():
        known = known_shift(problem, kept.rows, trip_of_leg)
    return Part(kept.squad, kept.day, kept.tasks, Start(problem, True, known))


def _route(
    shift: Shift | None, kept: Kept, routing: RoutingProblem
) -> tuple[tuple[Trip, ...], Legs] | None:
    """If it is the same truck's, and collects just these tasks."""
    squad = routing.squads[kept.squad]
    if shift is None or shift.kind not in (None, kept.kind):
        return None
    served = np.sort(np.concatenate([legs.street[legs.collect] for legs in shift.all_legs]))
    alike = (shift.depot, as_payload(shift.capacity_kg)) == (
        squad.depot,
        squad.trucks[kept.kind].capacity,
    )
    return (
        (shift.trips, shift.home)
        if alike and np.array_equal(served, routing.street_of_task[kept.tasks])
        else None
    )


def _shorter_as_known(
    found: Mapping[int, Duty], known: Mapping[int, Duty], routing: RoutingProblem
) -> dict[int, Duty]:
    """The search may buy fewer turns with more distance, which is no way to cost a saved plan."""
    both, limit = sorted(found.keys() & known.keys()), routing.squads[0].problem.shift_limit or 0
    lengths = np.reshape(
        driven_m([one[at] for at in both for one in (found, known)], routing), (-1, 2)
    )
    return {
        at: known[at]
        for at, (new_m, old_m) in zip(both, lengths, strict=True)
        if old_m < new_m and known[at].shift.time <= max(limit, found[at].shift.time)
    }
