"""A patch: some tasks, with dense matrices of the ways between them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.problem import FORBIDDEN, Problem, Tasks
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import FAR, TIME_BITS, TIME_MASK, UNREACHED, Matrix
from geocarp.carp.paths.hierarchy import Hierarchy, sweep_into
from geocarp.carp.search.kernels.neighbours import nearest_followers
from geocarp.carp.search.kernels.state import SERVICE, TASK, Indices, Records

ROWS_AT_ONCE = 1024
"""Bounds the 64-bit working table."""


class Ways(NamedTuple):
    """Rows and columns are places; then come one for each site, and one that cannot be reached."""

    rows: Ints
    columns: Ints
    cost: Matrix
    cost_into: Matrix
    time: Matrix
    symmetric: bool

    def row_of(self, sites: Ints) -> Ints:
        return len(self.rows) + sites % (len(self.cost) - 1 - len(self.rows))

    def column_of(self, sites: Ints) -> Ints:
        return len(self.columns) + sites % (len(self.cost) - 1 - len(self.rows))


@dataclass(frozen=True)
class Patch:
    ways: Ways
    tasks: Records
    services: Records
    near: Indices

    def gaps(self, services: Ints) -> Ints:
        """The weight from each service to the next; after the last comes the first."""
        cells = self.services["end"][services], self.services["start"][np.roll(services, -1)]
        time = self.ways.time[cells] if self.ways.time.size else 0
        return np.asarray((self.ways.cost[cells].astype(np.int64) << TIME_BITS) + time)


def find_ways(problem: Problem, tasks: Tasks, hierarchy: Hierarchy | None = None) -> Ways:
    """Places are numbered in the order of the tasks, so that neighbours stay close in memory."""
    columns, rows = _in_order_met(tasks.start.ravel()), _in_order_met(tasks.end[:, ::-1].ravel())
    cost_into, time_into = _matrices(problem, rows, columns, hierarchy)
    if problem.mirrored and (tasks.start != FORBIDDEN).all():
        return Ways(rows, columns, cost_into, cost_into, time_into, True)
    return Ways(
        rows,
        columns,
        np.ascontiguousarray(cost_into.T),
        cost_into,
        np.ascontiguousarray(time_into.T),
        False,
    )


def make_patch(problem: Problem, tasks: Tasks, ways: Ways, neighbours: int) -> Patch:
    services = np.empty(2 * len(tasks), SERVICE)
    services["start"] = start = _positions(
        tasks.start.ravel(), ways.columns, ways.cost.shape[1] - 1
    )
    services["end"] = end = _positions(tasks.end.ravel(), ways.rows, ways.cost.shape[0] - 1)
    records = np.empty(len(tasks), TASK)
    records["demand"], records["time"] = tasks.demand, tasks.time
    records["safe_demand"] = tasks.safe_demand
    records["span"] = np.minimum(
        tasks.cost, ways.cost[end[1::2], start[1::2]] if problem.mirrored else FAR
    )
    records["remoteness"] = problem.links.outward[:DEPOT, tasks.start].min(axis=(0, 2)) >> TIME_BITS
    near = nearest_followers(services, ways.cost, ways.cost_into, neighbours, ways.symmetric)
    return Patch(ways, records, services, near)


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
    """Of cost and time, both transposed."""
    network, links = problem.network, problem.links
    sites = (*problem.tips, problem.depot)
    shape = len(columns) + len(sites) + 1, len(rows) + len(sites) + 1
    cost = np.empty(shape, np.int32)
    time = np.empty(shape if problem.shift_limit or network.is_timed else (0, 0), np.int32)

    def write(row: int, column: int, weights: Ints) -> None:
        cells = np.s_[column : column + weights.shape[1], row : row + weights.shape[0]]
        cost[cells] = np.minimum(weights.T, UNREACHED) >> TIME_BITS
        if time.size:
            time[cells] = weights.T & TIME_MASK

    if hierarchy:
        sweep_into(hierarchy, rows, columns, cost, time)
    for row in () if hierarchy else range(0, len(rows), ROWS_AT_ONCE):
        write(row, 0, network.table(rows[row : row + ROWS_AT_ONCE], columns))
    write(len(rows), 0, links.outward[:, columns])
    write(0, len(columns), links.inward[:, rows].T)
    apart = np.array([[site != other for other in sites] for site in sites])
    write(len(rows), len(columns), apart * links.outward[:, [site.arrive for site in sites]])
    write(shape[1] - 1, 0, np.full((1, shape[0]), UNREACHED))
    write(0, shape[0] - 1, np.full((shape[1], 1), UNREACHED))
    return cost, time
