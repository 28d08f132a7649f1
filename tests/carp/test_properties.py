"""Property tests of the kernels. scripts/test runs them with Numba's bounds checking on."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from geocarp.carp.instances.audit import audit_trips
from geocarp.carp.instances.encoding import encode
from geocarp.carp.model.problem import TruckType
from geocarp.carp.paths.graph import FAR, TIME_BITS, UNREACHED
from geocarp.carp.paths.hierarchy import sweep_into
from geocarp.carp.paths.network import Network
from geocarp.carp.search.kernels.neighbours import nearest_followers
from geocarp.carp.search.kernels.state import SERVICE
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.carp.solvers import solve_problem
from geocarp.solving import in_own_terms, lower_bound
from tests.support.problems import instances, optimum

IN_GROUPS = Tuning(group_tasks=2, group_trips=1, whole_tasks=0, least_epoch=1, epochs=5)
BUNDLED = IN_GROUPS._replace(bundles_in_trip=0.7, many_shifts=1, border=0.3)


def audited(instance, solution):
    cost, faults = audit_trips(instance, *in_own_terms(instance, solution))
    assert faults == []
    assert cost == solution.cost
    return cost


@pytest.mark.parametrize("solver", ["nphdc", "path-scanning", "augment-merge", "ulusoy"])
@given(st.one_of(instances(), instances(shifts=True)))
def test_constructions_give_sound_solutions(solver, instance):
    assert audited(instance, solve_problem(encode(instance), solver=solver).solution) >= 0


@pytest.mark.parametrize(
    "tuning", [Tuning(), IN_GROUPS, BUNDLED], ids=["whole", "groups", "bundled"]
)
@given(instances(most_tasks=25))
def test_search_is_sound_and_never_worse_than_its_start(tuning, instance):
    outcome = solve_problem(encode(instance), effort=0.03, tuning=tuning)
    assert audited(instance, outcome.solution) <= audited(instance, outcome.nphdc)


@pytest.mark.parametrize(
    "tuning", [Tuning(), IN_GROUPS, BUNDLED], ids=["whole", "groups", "bundled"]
)
@given(
    instances(most_tasks=25, shifts=True),
    st.booleans(),
    st.booleans(),
    st.none() | st.integers(0, 40),
)
def test_search_keeps_shifts_under_every_option(tuning, instance, fair, compact, spread):
    problem = encode(instance)
    tasks = replace(
        problem.tasks, position=np.random.default_rng(0).random((len(problem.tasks), 2))
    )
    problem = replace(
        problem, tasks=tasks, territories=True, fair=fair, compact=compact, spread=spread
    )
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
    assert sum(one.capacity > small for one in solution.shifts) <= large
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
    cost, time = np.zeros((2, 45, 45), np.int32)
    sweep_into(network.hierarchy(lambda done: True), sources, targets, cost, time)
    assert ((cost.astype(np.int64) << TIME_BITS) + time == expected.T).all()
    ways = network.ways(sources, targets, targets[:2])
    for way, source, target, weight in zip(
        ways, sources, targets, expected.diagonal(), strict=True
    ):
        if weight < UNREACHED:
            assert network.weight[way].sum() == weight
            assert [source, *network.head[way]] == [*network.tail[way], target]


@given(instances(most_tasks=14, shifts=True), st.integers(0, 10**6))
def test_the_solver_and_the_audit_agree_on_turns_volumes_and_tips(instance, seed):
    random = np.random.default_rng(seed)
    edges = tuple(
        edge._replace(
            volume=edge.required * int(random.integers(6)),
            headings=tuple(45.0 * random.integers(8, size=2)),
        )
        for edge in instance.edges
        if edge.tail != edge.head or edge.directed or not edge.required
    )
    assume(any(edge.required for edge in edges))
    extras = tuple(random.integers(4, size=len(instance.tips)).tolist())
    instance = replace(
        instance,
        edges=edges,
        volume=5,
        turn_costs=(0, 1, 2, 7),
        tip_extras=extras,
        shift_limit=5000,
    )
    assert audited(instance, solve_problem(encode(instance), effort=0.03).solution) >= 0


@given(st.integers(2, 40), st.integers(1, 12), st.integers(0, 10**6))
def test_the_nearest_followers_are_the_nearest(tasks, count, seed):
    random = np.random.default_rng(seed)
    cost = random.choice([0, 1, 5, 40, 3000, FAR], (9, 9)).astype(np.int32)
    services = np.zeros(2 * tasks, SERVICE)
    services["start"], services["end"] = random.integers(9, size=(2, 2 * tasks))
    near = nearest_followers(services, cost, cost.T.copy(), count, False)
    onward, back = cost[services["end"]][:, services["start"]], np.arange(2 * tasks) ^ 1
    keys = np.minimum(onward, onward[back][:, back].T)
    for service, own in enumerate(near):
        others = np.delete(keys[service], [service, service ^ 1])
        assert keys[service, own].tolist() == sorted(others)[: len(own)]
        assert len({*own.tolist(), service, service ^ 1}) == len(own) + 2
