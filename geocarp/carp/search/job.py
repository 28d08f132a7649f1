"""One run of the kernels on some trips: building their state, and reading the result back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.carp.model.pricing import Trip, make_trip
from geocarp.carp.model.problem import Problem
from geocarp.carp.search.kernels.anneal import anneal, fill_trips
from geocarp.carp.search.kernels.state import (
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
from geocarp.carp.search.patch import Patch
from geocarp.jit import kernel

NO_BEST = np.iinfo(np.int64).max


class Slot(NamedTuple):
    """A trip's place in a shift. Its sites stay fixed during a job, and it may start empty."""

    trip: Trip | None
    origin: int
    tip: int
    capacity: int
    shift: int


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
    sharing_cost: int


class Result(NamedTuple):
    """Trips by slot, at the job's latest feasible moment and at its best."""

    latest: list[Trip | None]
    best: list[Trip | None]
    shift_prices: dict[int, float]
    mean_cost: float
    """Steadier than the cost at any one moment. Chains are compared by it."""


def run_job(problem: Problem, patch: Patch, job: Job, tuning: Tuning, stop: Flags) -> Result:
    state = _build_state(problem, patch, job)
    _set_limits(problem, state, job, tuning)
    anneal(state, tuning, job.steps, job.hot, job.cold, stop)
    status = state.status[0]
    latest = best = _read_trips(problem, patch, state, state.latest)
    if status["best_cost"] < NO_BEST:
        best = _read_trips(problem, patch, state, state.best)
    prices = dict(zip(job.allowances, state.shifts["price"].tolist(), strict=True))
    return Result(latest, best, prices, float(status["cost_sum"] / max(1, status["step"])))


def _build_state(problem: Problem, patch: Patch, job: Job) -> State:
    tasks, slots = len(patch.tasks), job.slots
    shift_of = {shift: index for index, shift in enumerate(job.allowances)}
    trips = np.zeros(len(slots), TRIP)
    trips["head"] = tasks + 2 * np.arange(len(slots))
    trips["tail"] = trips["head"] + 1
    trips["shift"] = [shift_of.get(slot.shift, 0) for slot in slots]
    trips["capacity"] = [slot.capacity for slot in slots]
    nodes = np.zeros(tasks + 2 * len(slots), NODE)
    nodes["trip"][tasks:] = np.repeat(np.arange(len(slots)), 2)
    nodes["placed"][tasks:] = True
    nodes["end"][trips["head"]] = patch.row_of(np.array([slot.origin for slot in slots]))
    nodes["start"][trips["tail"]] = patch.column_of(np.array([slot.tip for slot in slots]))

    status = np.zeros(1, STATUS)
    status["random"], status["best_cost"] = job.seed, NO_BEST
    status["unload_cost"], status["unload_time"] = problem.unload_cost, problem.unload_time
    status["symmetric"], status["timed"] = patch.symmetric, bool(job.allowances)
    status["sharing_cost"] = job.sharing_cost
    junctions = int(max(patch.tasks["junction_a"].max(), patch.tasks["junction_b"].max())) + 1
    junctions *= job.sharing_cost > 0
    state = State(
        status=status,
        nodes=nodes,
        tasks=patch.tasks,
        services=patch.services,
        prefixes=np.zeros(len(nodes), PREFIX),
        trips=trips,
        shifts=np.zeros(len(shift_of), SHIFT),
        cost=patch.cost,
        cost_into=patch.cost_into,
        time=patch.time,
        near=patch.near,
        wide=np.zeros(len(nodes), np.int32),
        journal=np.zeros(2 * tasks, EDIT),
        loose=np.zeros(tasks, np.int32),
        keys=np.zeros(tasks),
        visits=np.zeros((junctions, len(shift_of) + 1), np.int32),
        best=np.zeros((len(nodes), 2), np.int32),
        latest=np.zeros((len(nodes), 2), np.int32),
    )
    fill_trips(state, *_local_services(patch, slots))
    return state


def _local_services(patch: Patch, slots: Sequence[Slot]) -> tuple[Ints, Ints]:
    services = np.concatenate([slot.trip.services for slot in slots if slot.trip])
    local = patch.local(services >> 1)
    sizes = [len(slot.trip.services) if slot.trip else 0 for slot in slots]
    return 2 * local + (services & 1), np.cumsum([0, *sizes], dtype=np.int64)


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


def _read_trips(problem: Problem, patch: Patch, state: State, links: Indices) -> list[Trip | None]:
    local, ends = np.empty(len(patch.tasks), np.int64), np.empty(len(state.trips), np.int64)
    _unlink(links, local, ends)
    services, gaps = 2 * patch.task_numbers[local >> 1] + (local & 1), patch.gaps(local)
    return [
        make_trip(problem, services[begin:end], gaps[begin : end - 1], price)
        if begin < end
        else None
        for begin, end, price in zip(
            [0, *ends[:-1].tolist()], ends.tolist(), state.trips["price"].tolist(), strict=True
        )
    ]
