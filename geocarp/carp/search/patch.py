"""A patch: some of a problem's tasks, with dense matrices of the ways between them."""

from dataclasses import dataclass, replace

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.problem import FORBIDDEN, Problem
from geocarp.carp.paths.graph import FAR, TIME_BITS, TIME_MASK, UNREACHED
from geocarp.carp.paths.hierarchy import Hierarchy, sweep_table
from geocarp.carp.search.kernels.neighbours import nearest_followers
from geocarp.carp.search.kernels.state import SERVICE, TASK, Indices, Matrix, Records

ROWS_AT_ONCE = 1024
"""Bounds the 64-bit working table."""


@dataclass(frozen=True)
class Patch:
    """Rows and columns are places; then come one for each site, and one that cannot be reached."""

    task_numbers: Ints
    tasks: Records
    services: Records
    cost: Matrix
    cost_into: Matrix
    time: Matrix
    near: Indices
    symmetric: bool
    sites: int

    def local(self, task_numbers: Ints) -> Ints:
        """Where these tasks of the problem stand in the patch."""
        return _positions(task_numbers, self.task_numbers, FORBIDDEN)

    def row_of(self, sites: Ints) -> Ints:
        return len(self.cost) - 1 - self.sites + sites % self.sites

    def column_of(self, sites: Ints) -> Ints:
        return len(self.cost_into) - 1 - self.sites + sites % self.sites

    def gaps(self, services: Ints) -> Ints:
        """The weights between successive services."""
        cells = self.services["end"][services[:-1]], self.services["start"][services[1:]]
        time = self.time[cells] if self.time.size else 0
        return np.asarray((self.cost[cells].astype(np.int64) << TIME_BITS) + time)


def make_patch(
    problem: Problem, task_numbers: Ints, neighbours: int, hierarchy: Hierarchy | None = None
) -> Patch:
    """Places are numbered in the order of the tasks, so that neighbours stay close in memory."""
    tasks = problem.tasks.take(task_numbers)
    starts, ends = tasks.start.ravel(), tasks.end.ravel()
    columns, rows = _in_order_met(starts), _in_order_met(tasks.end[:, ::-1].ravel())
    cost, time = _matrices(problem, rows, columns, hierarchy)
    services = np.empty(len(starts), SERVICE)
    services["start"] = _positions(starts, columns, cost.shape[1] - 1)
    services["end"] = _positions(ends, rows, cost.shape[0] - 1)
    symmetric = (
        np.array_equal(services["start"], services["end"][np.arange(len(starts)) ^ 1])
        and bool((starts != FORBIDDEN).all())
        and np.array_equal(cost, cost.T)
        and np.array_equal(time, time.T)
    )
    cost_into = cost if symmetric else np.ascontiguousarray(cost.T)

    records = np.empty(len(tasks), TASK)
    records["demand"], records["time"] = tasks.demand, tasks.time
    records["safe_demand"] = tasks.safe_demand
    records["span"] = np.minimum(tasks.cost, FAR)
    records["remoteness"] = problem.remoteness[task_numbers]
    junctions = np.unique(tasks.junctions, return_inverse=True)[1].reshape(-1, 2)
    records["junction_a"], records["junction_b"] = junctions.T
    near = nearest_followers(services, cost, cost_into, neighbours)
    sites = len(problem.tips) + 1
    return Patch(task_numbers, records, services, cost, cost_into, time, near, symmetric, sites)


def sub_patch(whole: Patch, task_numbers: Ints, neighbours: int) -> Patch:
    """Some of a patch's tasks, on the same matrices."""
    if len(task_numbers) == len(whole.tasks):
        return whole
    rows = np.sort(whole.local(task_numbers))
    services = whole.services.reshape(-1, 2)[rows].ravel()
    near = nearest_followers(services, whole.cost, whole.cost_into, neighbours)
    return replace(
        whole,
        task_numbers=whole.task_numbers[rows],
        tasks=whole.tasks[rows],
        services=services,
        near=near,
    )


def _in_order_met(places: Ints) -> Ints:
    places = places[places != FORBIDDEN]
    firsts: Ints = np.unique(places, return_index=True)[1]
    return np.asarray(places[np.sort(firsts)])


def _positions(places: Ints, listed: Ints, nowhere: int) -> Ints:
    order = np.argsort(listed)
    found = order[np.searchsorted(listed, places, sorter=order)]
    return np.where(places == FORBIDDEN, nowhere, found)


def _matrices(
    problem: Problem, rows: Ints, columns: Ints, hierarchy: Hierarchy | None
) -> tuple[Matrix, Matrix]:
    network, links = problem.network, problem.links
    sites = (*problem.tips, problem.depot)
    shape = len(rows) + len(sites) + 1, len(columns) + len(sites) + 1
    cost = np.full(shape, FAR, np.int32)
    time = np.zeros(shape if network.time.any() or problem.shift_limit else (0, 0), np.int32)

    def write(row: int, column: int, weights: Ints) -> None:
        cells = np.s_[row : row + weights.shape[0], column : column + weights.shape[1]]
        cost[cells] = np.minimum(weights, UNREACHED) >> TIME_BITS
        if time.size:
            time[cells] = weights & TIME_MASK

    for row in range(0, len(rows), ROWS_AT_ONCE):
        sources = rows[row : row + ROWS_AT_ONCE]
        if hierarchy:
            write(row, 0, sweep_table(hierarchy, sources, columns))
        else:
            write(row, 0, network.table(sources, columns))
    write(len(rows), 0, links.outward[:, columns])
    write(0, len(columns), links.inward[:, rows].T)
    apart = np.array([[site != other for other in sites] for site in sites])
    write(len(rows), len(columns), apart * links.outward[:, [site.arrive for site in sites]])
    return cost, time
