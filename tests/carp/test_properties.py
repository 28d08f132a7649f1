"""Property tests of the kernels. scripts/test runs them with Numba's bounds checking on."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocarp.carp.instances.audit import audit_trips
from geocarp.carp.instances.encoding import encode
from geocarp.carp.model.problem import TruckType
from geocarp.carp.paths.graph import UNREACHED
from geocarp.carp.paths.hierarchy import sweep_table
from geocarp.carp.paths.network import Network
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.carp.solvers import solve_problem
from geocarp.solving import in_own_terms, lower_bound
from tests.support.problems import instances, optimum

IN_GROUPS = Tuning(group_tasks=2, group_trips=1, whole_tasks=0, least_epoch=1, epochs=5)


def audited(instance, solution):
    cost, faults = audit_trips(instance, *in_own_terms(instance, solution))
    assert faults == []
    assert cost == solution.cost
    return cost


@pytest.mark.parametrize("solver", ["nphdc", "path-scanning", "augment-merge", "ulusoy"])
@given(st.one_of(instances(), instances(shifts=True)))
def test_constructions_give_sound_solutions(solver, instance):
    assert audited(instance, solve_problem(encode(instance), solver=solver).solution) >= 0


@pytest.mark.parametrize("tuning", [Tuning(), IN_GROUPS], ids=["whole", "groups"])
@given(instances(most_tasks=25))
def test_search_is_sound_and_never_worse_than_its_start(tuning, instance):
    outcome = solve_problem(encode(instance), effort=0.03, tuning=tuning)
    assert audited(instance, outcome.solution) <= audited(instance, outcome.nphdc)


@pytest.mark.parametrize("tuning", [Tuning(), IN_GROUPS], ids=["whole", "groups"])
@given(instances(most_tasks=25, shifts=True), st.booleans(), st.booleans(), st.integers(1, 2))
def test_search_keeps_shifts_under_every_option(tuning, instance, balance, compact, days):
    problem = replace(encode(instance), balance=balance, compact=compact, days=days)
    outcome = solve_problem(problem, effort=0.03, tuning=tuning)
    audited(instance, outcome.solution)
    assert len(outcome.solution.shifts) <= len(outcome.nphdc.shifts)


@given(instances(most_tasks=25, shifts=True), st.integers(1, 3), st.integers(0, 99))
def test_each_trip_fits_its_own_truck_by_both_measures(instance, large, seed):
    problem = encode(instance)
    small = problem.capacity
    safe = np.random.default_rng(seed).integers(0, small + 1, len(problem.tasks))
    tasks = replace(problem.tasks, safe_demand=safe)
    problem = replace(problem, tasks=tasks, fleet=(TruckType(small), TruckType(2 * small, large)))
    solution = solve_problem(problem, effort=0.03).solution
    audited(replace(instance, capacity=2 * small), solution)
    assert sum(one.capacity > small for one in solution.shifts) == min(large, len(solution.shifts))
    for shift in solution.shifts:
        for trip in shift.trips:
            served = trip.services >> 1
            assert max(tasks.demand[served].sum(), safe[served].sum()) <= shift.capacity


@given(instances(most_tasks=5))
def test_search_and_bound_enclose_the_brute_force_optimum(instance):
    best = optimum(instance)
    assert solve_problem(encode(instance), effort=0.3).solution.cost == best
    assert lower_bound(instance) <= best + 1e-9


@given(instances(shifts=True))
def test_bound_holds_with_tips_and_shifts(instance):
    assert (
        lower_bound(instance) <= solve_problem(encode(instance), effort=0.05).solution.cost + 1e-9
    )


@given(st.integers(1, 40), st.integers(0, 160), st.integers(0, 10**6))
def test_both_kinds_of_table_and_the_ways_agree_with_networkx(places, arcs, seed):
    random = np.random.default_rng(seed)
    network = Network(
        places, *random.integers(0, places, (2, arcs)), *random.integers(0, 6, (2, arcs))
    )
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(places))
    graph.add_weighted_edges_from(
        zip(*(a.tolist() for a in (network.tail, network.head, network.weight)), strict=True)
    )
    truth = dict(nx.all_pairs_dijkstra_path_length(graph))
    sources, targets = random.integers(0, places, (2, 45))
    expected = np.array([[truth[a].get(b, UNREACHED) for b in targets] for a in sources])
    assert (network.table(sources, targets) == expected).all()
    assert (sweep_table(network.hierarchy(lambda done: True), sources, targets) == expected).all()
    ways = network.ways(sources, targets, targets[:2])
    for way, source, target, weight in zip(
        ways, sources, targets, expected.diagonal(), strict=True
    ):
        if weight < UNREACHED:
            assert network.weight[way].sum() == weight
            assert [source, *network.head[way]] == [*network.tail[way], target]
