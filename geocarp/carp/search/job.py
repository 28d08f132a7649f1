"""One run of the kernels on some trips: building their state, and reading the result back."""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.carp.model.pricing import Trip, cut_trips
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.territories import Borders
from geocarp.carp.paths.graph import FAR
from geocarp.carp.paths.hierarchy import Hierarchy
from geocarp.carp.search.bundles import Bundles, tie
from geocarp.carp.search.kernels.anneal import anneal, fill_trips
from geocarp.carp.search.kernels.state import (
    BORDER,
    EDIT,
    NODE,
    PREFIX,
    SHIFT,
    STATUS,
    TRIP,
    Indices,
    State,
)
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.carp.search.patch import Patch, Ways, find_ways, make_patch
from geocarp.jit import kernel

NO_BEST = np.iinfo(np.int64).max


class Slot(NamedTuple):
    """A trip's place in a shift. Its sites stay fixed during a job, and it may start empty."""

    trip: Trip | None
    origin: int
    tip: int
    capacity: int
    shift: int

    @property
    def has_room(self) -> bool:
        return self.trip is not None and self.trip.load < 0.9 * self.capacity


class Allowance(NamedTuple):
    """How far a job may shorten and lengthen a shift, of which it may hold only some trips."""

    shorten: int
    lengthen: int
    price: float
    toll: float


class Job(NamedTuple):
    slots: list[Slot]
    allowances: dict[int, Allowance]
    """By shift; empty where shifts have no limit."""
    seed: int
    steps: int
    hot: float
    cold: float
    bundle_size: float
    borders: Borders


class Result(NamedTuple):
    """Trips by slot, at the job's latest feasible moment and at its best."""

    latest: list[Trip | None]
    best: list[Trip | None]
    shift_prices: dict[int, float]
    mean_cost: float
    """Steadier than the cost at any one moment. Chains are compared by it."""


def run_job(
    problem: Problem, job: Job, ways: Ways | Hierarchy | None, tuning: Tuning, stop: Flags
) -> Result:
    """`ways` are those of the whole problem, or else what the job's own are to be found by."""
    bundles = tie([slot.trip for slot in job.slots], job.bundle_size, tuning, job.seed)
    tasks = bundles.as_tasks(problem)
    patch = make_patch(
        problem,
        tasks,
        ways if isinstance(ways, Ways) else find_ways(problem, tasks, ways),
        tuning.neighbours,
    )
    state = _build_state(problem, patch, bundles, job)
    _set_limits(problem, state, job, tuning)
    anneal(state, tuning, job.steps, job.hot, job.cold, stop)
    status = state.status[0]
    latest = best = _read_trips(problem, patch, bundles, state, state.latest)
    if status["best_cost"] < NO_BEST and not np.array_equal(state.best, state.latest):
        best = _read_trips(problem, patch, bundles, state, state.best)
    prices = dict(zip(job.allowances, state.shifts["price"].tolist(), strict=True))
    inner = int(tasks.cost.sum())  # what the bundles' own empty drives cost is no part of the state
    return Result(latest, best, prices, inner + float(status["cost_sum"] / max(1, status["step"])))


def _build_state(problem: Problem, patch: Patch, bundles: Bundles, job: Job) -> State:
    tasks, slots = len(patch.tasks), job.slots
    shift_of = {shift: index for index, shift in enumerate(job.allowances)}
    trips = np.zeros(len(slots), TRIP)
    trips["head"] = tasks + 2 * np.arange(len(slots))
    trips["tail"] = trips["head"] + 1
    trips["shift"] = [shift_of.get(slot.shift, 0) for slot in slots]
    trips["truck"] = 1 + (trips["shift"] if shift_of else np.arange(len(slots)))
    trips["capacity"] = [slot.capacity for slot in slots]
    nodes = np.zeros(tasks + 2 * len(slots), NODE)
    nodes["trip"][tasks:] = np.repeat(np.arange(len(slots)), 2)
    nodes["placed"][tasks:] = True
    nodes["end"][trips["head"]] = patch.ways.row_of(np.array([slot.origin for slot in slots]))
    nodes["start"][trips["tail"]] = patch.ways.column_of(np.array([slot.tip for slot in slots]))

    status = np.zeros(1, STATUS)
    status["random"], status["best_cost"] = job.seed, NO_BEST
    status["unload_cost"], status["unload_time"] = problem.unload_cost, problem.unload_time
    status["symmetric"], status["timed"] = patch.ways.symmetric, bool(job.allowances)
    bundle = np.repeat(np.arange(tasks), np.diff(bundles.offsets))
    first, other, price = job.borders.between(bundles.services >> 1, bundle)
    borders = np.empty(len(other), BORDER)
    borders["other"], borders["price"] = other, np.minimum(price, FAR)
    patch.tasks["first_border"], patch.tasks["past_border"] = first[:-1], first[1:]
    state = State(
        status=status,
        nodes=nodes,
        tasks=patch.tasks,
        services=patch.services,
        prefixes=np.zeros(len(nodes), PREFIX),
        trips=trips,
        shifts=np.zeros(len(shift_of), SHIFT),
        cost=patch.ways.cost,
        cost_into=patch.ways.cost_into,
        time=patch.ways.time,
        near=patch.near,
        wide=np.zeros(len(nodes), np.int32),
        journal=np.zeros(2 * tasks, EDIT),
        loose=np.zeros(tasks, np.int32),
        keys=np.zeros(tasks),
        borders=borders,
        trucks=np.zeros(tasks, np.uint32),
        pull=np.zeros(1 + len(slots), np.int64),
        best=np.zeros((len(nodes), 2), np.int32),
        latest=np.zeros((len(nodes), 2), np.int32),
    )
    fill_trips(state, bundles.trip_offsets)
    return state


def _set_limits(problem: Problem, state: State, job: Job, tuning: Tuning) -> None:
    """A limit that has no price yet starts at ten temperatures for a task's worth of excess.

    No price may fall near what room is really worth, a trip's way to the tip and back for a
    truckload, or whole trips would be merged and later torn apart again.
    """
    trips, shifts = state.trips, state.shifts
    filled = [slot.trip for slot in job.slots if slot.trip]
    tipping = 2 * state.tasks["remoteness"].mean() + problem.unload_cost
    known = [trip.price for trip in filled if trip.price]
    usual = np.median(known) if known else 10 * job.hot / max(1, state.tasks["demand"].mean())
    trips["least_price"] = 1e-9 + tuning.least_price * tipping / trips["capacity"]
    prices = [(slot.trip and slot.trip.price) or usual for slot in job.slots]
    trips["price"] = _tamed(prices, trips["least_price"])
    if problem.shift_limit:
        shorten, lengthen, price, shifts["toll"] = zip(*job.allowances.values(), strict=True)
        shifts["least"], shifts["most"] = shifts["time"] - shorten, shifts["time"] + lengthen
        shifts["least_price"] = 1e-9 + tuning.least_price * tipping / max(
            1, np.mean([trip.time for trip in filled])
        )
        prices = np.where(price, price, 10 * job.hot / max(1, state.tasks["time"].mean())).tolist()
        shifts["price"] = _tamed(prices, shifts["least_price"])
    outside = (shifts["time"] < shifts["least"]) | (shifts["time"] > shifts["most"])
    state.status["breaches"] = (trips["overload"] > 0).sum() + outside.sum()


def _tamed(prices: list[float], least: Floats) -> Floats:
    """A price that soared in one epoch would take many more to fall back by itself."""
    return np.maximum(np.minimum(prices, 10 * np.median(prices)), least)


@kernel
def _unlink(links: Indices, services: Ints, ends: Ints) -> None:
    tasks, size = len(services), 0
    for trip in range(len(ends)):
        node = links[tasks + 2 * trip, 0]
        while node < tasks:
            services[size] = links[node, 1]
            node, size = links[node, 0], size + 1
        ends[trip] = size


def _read_trips(
    problem: Problem, patch: Patch, bundles: Bundles, state: State, links: Indices
) -> list[Trip | None]:
    order, ends = np.empty(len(patch.tasks), np.int64), np.empty(len(state.trips), np.int64)
    _unlink(links, order, ends)
    services, gaps, offsets = bundles.untied(order, patch.gaps(order))
    return cut_trips(
        problem, services, gaps, offsets[np.append(0, ends)], state.trips["price"].tolist()
    )
