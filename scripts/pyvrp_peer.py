"""PyVRP on an arc routing instance: each direction of a street is a client, one of a group."""

import time
from pathlib import Path

import numpy as np
import pyvrp

from geocarp.carp.instances.answer import Service
from geocarp.carp.instances.audit import audit_trips
from geocarp.carp.instances.encoding import encode
from geocarp.carp.instances.reader import read_instance
from geocarp.carp.paths.graph import TIME_BITS


def solve_with_pyvrp(
    path: Path, seconds: float, seed: int
) -> tuple[float, float, list[tuple[float, float]]]:
    """The audited cost (infinite if infeasible), the time, and the best cost over time.

    Building its matrix is not counted against it.
    """
    instance = read_instance(path)
    problem = encode(instance)
    tasks, depot = problem.tasks, problem.depot.leave
    services = np.flatnonzero(tasks.start.ravel() >= 0)
    starts, ends = (
        np.append(depot, places.ravel()[services]) for places in (tasks.start, tasks.end)
    )
    distances = problem.network.table(ends, starts) >> TIME_BITS
    distances[1:, 0] += problem.unload_cost
    np.fill_diagonal(distances, 0)
    task_of = (services >> 1).tolist()
    members = np.split(np.arange(len(services)), np.flatnonzero(np.diff(task_of)) + 1)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in starts],
        clients=[
            pyvrp.Client(index, delivery=[int(tasks.demand[task])], required=False, group=task)
            for index, task in enumerate(task_of, 1)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                2 * int(tasks.demand.sum()) // problem.capacity + 2, [problem.capacity]
            )
        ],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
        groups=[pyvrp.ClientGroup(group.tolist()) for group in members],
    )
    began = time.perf_counter()
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed)
    elapsed = time.perf_counter() - began

    required = instance.required
    visited = [
        [int(services[stop.idx]) for stop in route if stop.is_client()]
        for route in result.best.routes()
    ]
    trips = [
        [Service(one >> 1, *required[one >> 1][:2][:: -1 if one & 1 else 1]) for one in trip]
        for trip in visited
    ]
    cost, faults = audit_trips(
        instance, trips, [instance.depot] * len(trips), [[n] for n in range(len(trips))]
    )
    moments = zip(np.cumsum(result.stats.runtimes).tolist(), result.stats.data, strict=True)
    firsts = {datum.best_cost: at for at, datum in reversed(list(moments)) if datum.best_feas}
    history = sorted((at, float(best + tasks.cost.sum())) for best, at in firsts.items())
    return np.inf if faults else cost, elapsed, history
