"""Checking and costing a solution against its instance. It shares no code with the solvers."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geocarp.carp.instances.answer import Service
from geocarp.carp.instances.instance import Instance
from geocarp.carp.instances.turn_audit import TurningDrives

Drive = tuple[Hashable, Hashable]
Trips = Sequence[Sequence[Service]]
Shifts = Sequence[Sequence[int]]
SLACK = 1 + 1e-9


def audit_trips(
    instance: Instance,
    trips: Trips,
    tips: Sequence[Hashable],
    shifts: Shifts,
) -> tuple[float, list[str]]:
    """The true cost, and one sentence for each violation."""
    required = instance.required
    served = Counter(service.edge for trip in trips for service in trip)
    faults = [
        f"edge {edge} is served {served[edge]} times"
        for edge in range(len(required))
        if served[edge] != 1
    ]
    if sorted(trip for shift in shifts for trip in shift) != list(range(len(trips))):
        faults.append("not every trip is in exactly one shift")
    for number, (trip, tip) in enumerate(zip(trips, tips, strict=True)):
        if sum(required[service.edge].demand for service in trip) > instance.capacity * SLACK:
            faults.append(f"trip {number} is over capacity")
        if (
            sum(required[service.edge].volume for service in trip)
            > (instance.volume or np.inf) * SLACK
        ):
            faults.append(f"trip {number} is over the volume")
        if tip not in (instance.tips or (instance.depot,)):
            faults.append(f"trip {number} unloads where there is no tip")
        for edge, *ends in trip:
            tail, head = required[edge][:2]
            if ends != [tail, head] and (required[edge].directed or ends != [head, tail]):
                faults.append(f"edge {edge} is not served along itself")

    extras = dict(zip(instance.tips, instance.tip_extras, strict=False))
    driving = (_with_turns if instance.turn_costs else _without_turns)(
        instance, trips, tips, shifts
    )
    total = 0.0
    for number, (shift, cost) in enumerate(zip(shifts, driving, strict=True)):
        cost += sum(instance.unload_cost + extras.get(tips[trip], 0) for trip in shift)
        cost += sum(
            required[service.edge].service_cost for trip in shift for service in trips[trip]
        )
        if cost > (instance.shift_limit or np.finfo(float).max / 2) * SLACK:
            faults.append(f"shift {number} is too long, or cannot be driven")
        total += cost
    return total, faults


def _with_turns(
    instance: Instance, trips: Trips, tips: Sequence[Hashable], shifts: Shifts
) -> list[float]:
    """Each shift's empty driving and turns."""
    drives, costs = TurningDrives(instance), []
    for shift in shifts:
        sites = [instance.depot, *(tips[number] for number in shift), instance.depot]
        costs.append(
            sum(map(drives.trip, sites, [*(trips[number] for number in shift), ()], sites[1:]))
        )
    return costs


def _without_turns(
    instance: Instance, trips: Trips, tips: Sequence[Hashable], shifts: Shifts
) -> list[float]:
    drives = []
    for shift in shifts:
        stops = [instance.depot]
        for number in shift:
            stops += [node for service in trips[number] for node in service[1:]]
            stops += [tips[number]] * 2
        stops.append(instance.depot)
        drives.append(list(zip(stops[::2], stops[1::2], strict=True)))
    costs = _shortest(instance, {drive for day in drives for drive in day})
    return [sum(costs[drive] for drive in day) for day in drives]


def _shortest(instance: Instance, drives: set[Drive]) -> dict[Drive, float]:
    number: dict[Hashable, int] = {}
    cheapest: dict[tuple[int, int], float] = {}
    for edge in instance.edges:
        tail, head = (number.setdefault(node, len(number)) for node in edge[:2])
        for arc in ((tail, head), (head, tail))[: 2 - edge.directed]:
            cheapest[arc] = min(edge.cost, cheapest.get(arc, np.inf))
    ends = tuple(np.array(list(cheapest), np.int32).T)
    graph = csr_array((np.array(list(cheapest.values()), float), ends), shape=(len(number),) * 2)
    goals: dict[Hashable, list[Hashable]] = defaultdict(list)
    for origin, goal in drives:
        goals[origin] += [goal][: origin != goal]
    costs = {(origin, origin): 0.0 for origin in goals}
    for origin, wanted in goals.items():
        columns = [number[goal] for goal in wanted]
        for reach in (8 * graph.data.mean(), np.inf) if wanted else ():  # most drives are short
            found = dijkstra(graph, indices=number[origin], limit=reach)[columns]
            costs.update(zip(((origin, goal) for goal in wanted), found.tolist(), strict=True))
            if np.isfinite(found).all():
                break
    return costs
