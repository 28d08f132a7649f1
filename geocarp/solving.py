"""Solving a plain arc routing problem: a networkx graph or a benchmark file."""

import math
import os
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import numpy as np

from geocarp.carp.instances.answer import Service, Solution
from geocarp.carp.instances.audit import audit_trips
from geocarp.carp.instances.encoding import cost_scale, encode, number_nodes
from geocarp.carp.instances.graphs import instance_from_graph
from geocarp.carp.instances.instance import Instance
from geocarp.carp.instances.reader import read_instance
from geocarp.carp.model import solution as solver_terms
from geocarp.carp.solvers import solve_problem
from geocarp.errors import GeocarpError, InputError
from geocarp.jit import watch_compilation
from geocarp.progress import Event, Reporter
from geocarp.settings import SolverOptions, validated

THOROUGHNESS = 3
"""An instance is solved for its last tenth of a per cent; a plan's waste is never known so well."""


def solve(
    graph: Any,
    *,
    capacity: float | None = None,
    depot: Hashable = None,
    cost: str = "cost",
    demand: str = "demand",
    progress: Callable[[Event], None] | None = None,
    **options: object,
) -> Solution:
    """Solve a networkx graph whose edges have a cost and a demand, or an instance file by its path.

    `cost` and `demand` name the edge attributes. The options are solver, seed, effort, time_limit,
    threads and bound, as for `plan`. The answer is audited before it is returned.
    """
    settings, report = validated(SolverOptions, options), Reporter(progress)
    if not isinstance(graph, str | os.PathLike):
        instance = instance_from_graph(graph, capacity, depot, cost, demand)
    elif capacity is None and depot is None:
        instance = read_instance(Path(graph), report)
    else:
        raise InputError("An instance file sets its own capacity and depot. Leave them out.")
    with watch_compilation(report):
        return _solve(instance, settings, report)


def _solve(instance: Instance, settings: SolverOptions, report: Reporter) -> Solution:
    scale = cost_scale(instance)
    outcome = solve_problem(
        encode(instance),
        **settings.model_dump(exclude={"bound", "effort"}),
        effort=settings.effort * THOROUGHNESS,
        report=report,
        describe=lambda cost: f"{cost / scale:,.10g}",
    )
    report.stage("Checking the routes")
    trips, tips, shifts = in_own_terms(instance, outcome.solution)
    cost, faults = audit_trips(instance, trips, tips, shifts)
    if faults or (scale == 1 and cost != outcome.solution.cost):
        raise GeocarpError(
            f"The solution failed its audit ({faults[:1] or 'cost'}). Please report this."
        )
    nphdc_cost: float = outcome.nphdc.cost
    if scale != 1:
        nphdc_cost = audit_trips(instance, *in_own_terms(instance, outcome.nphdc))[0]
    bound = None
    if settings.bound and not outcome.interrupted:
        report.stage("Proving a lower bound")
        bound = math.ceil(lower_bound(instance)) if scale == 1 else lower_bound(instance)
    if instance.turn_costs:
        cost, nphdc_cost = round(cost, 6), round(nphdc_cost, 6)
    elif cost.is_integer():
        cost = int(cost)
    return Solution(cost, trips, tips, shifts, nphdc_cost, bound, outcome.interrupted)


def in_own_terms(
    instance: Instance, solution: solver_terms.Solution
) -> tuple[list[list[Service]], list[Hashable], list[list[int]]]:
    """The trips, their tips, and the trips of each shift."""
    ends = [edge[:2] for edge in instance.required]
    trips = [
        [
            Service(one >> 1, ends[one >> 1][one & 1], ends[one >> 1][~one & 1])
            for one in trip.services.tolist()
        ]
        for trip in solution.trips
    ]
    nodes = instance.tips or (instance.depot,)
    tips = [nodes[tip] for shift in solution.shifts for tip in shift.tips]
    numbers = iter(range(len(trips)))
    return trips, tips, [[next(numbers) for _ in shift.trips] for shift in solution.shifts]


def lower_bound(instance: Instance) -> float:
    from geocarp.carp.bounds.proof import least_empty_driving
    from geocarp.carp.bounds.relaxation import Relaxation, whole_loads

    number, ends = number_nodes(instance)
    cost, service_cost, demand, required = np.array([edge[2:6] for edge in instance.edges], float).T
    loads = demand / instance.capacity
    tips = np.unique([number[tip] for tip in instance.tips or (instance.depot,)])
    problem = Relaxation(
        ends,
        cost.copy(),
        required.astype(np.int64),
        loads,
        np.array([number[instance.depot]]),
        tips,
    )
    fixed = (service_cost * required).sum() + max(
        1, int(whole_loads(loads.sum()))
    ) * instance.unload_cost
    return float(fixed + least_empty_driving(problem))
