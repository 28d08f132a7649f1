from itertools import combinations
from statistics import mean

import networkx as nx
import numpy as np
import pytest

import geocarp
from geocarp.carp.constructions.ulusoy import split
from geocarp.carp.instances.encoding import encode
from geocarp.carp.instances.instance import Edge, Instance
from geocarp.carp.model.pricing import make_trips, total_cost
from geocarp.carp.shifts.packing import pack
from tests.support.known import best_known


def graph_of(*edges):
    graph = nx.MultiGraph()
    graph.add_edges_from((tail, head, {"demand": q, "cost": c}) for tail, head, q, c in edges)
    return graph


def first_trip(graph, capacity):
    trip = geocarp.solve(graph, capacity=capacity, depot="depot", solver="nphdc").trips[0]
    return [service.end for service in trip]


@pytest.mark.parametrize(("load", "taken"), [(430, "a"), (420, "a"), (419, "b"), (400, "b")])
def test_the_papers_worked_example(load, taken):
    """At 430 of 600 the rule takes the most demand, 166; below the band, the best ratio, 132/4."""
    choices = [
        ("hub", "a", 166, 7),
        ("hub", "b", 132, 4),
        ("hub", "c", 160, 8),
        ("hub", "d", 160, 9),
    ]
    assert first_trip(graph_of(("depot", "hub", load, 1), *choices), 600) == ["hub", taken]


def test_first_trip_starts_at_the_richest_corner():
    graph = graph_of(("depot", "x", 1, 1), ("x", "y", 1, 5), ("y", "z", 9, 1), ("x", "w", 50, 1))
    assert first_trip(graph, 100)[0] == "z"


@pytest.mark.parametrize(("load", "expected"), [(80, ["a", "c"]), (81, ["a"])])
def test_above_the_band_a_truck_does_not_drive_on(load, expected):
    assert (
        first_trip(graph_of(("depot", "a", load, 1), ("a", "b", 0, 1), ("b", "c", 1, 1)), 100)
        == expected
    )


def test_a_free_edge_has_the_highest_ratio():
    star = graph_of(("depot", "a", 9, 1), ("depot", "b", 1, 0), ("depot", "c", 5, 1))
    assert first_trip(star, 100)[0] == "b"


def test_mean_gaps_on_gdb(data):
    known = best_known(data)

    def gap(solver):
        files = (data / "carp" / "gdb").iterdir()
        return mean(
            geocarp.solve(path, solver=solver).cost / known[path.stem] - 1 for path in files
        )

    assert gap("nphdc") == pytest.approx(0.166, abs=0.0005)
    assert all(0 < gap(solver) < 0.12 for solver in ("path-scanning", "augment-merge", "ulusoy"))


def test_split_finds_the_cheapest_cuts():
    random = np.random.default_rng(1)
    rows = zip(*random.integers(1, 9, (2, 9)).tolist(), strict=True)
    edges = tuple(
        Edge(k, (k + 1) % 9, cost, cost, demand, True) for k, (cost, demand) in enumerate(rows)
    )
    problem, tour = encode(Instance("ring", edges, 14, 0)), 2 * random.permutation(9)

    def cost(trips):
        trips = make_trips(problem, trips)
        return (
            total_cost(pack(problem, trips)) if max(trip.load for trip in trips) <= 14 else np.inf
        )

    every = (
        np.split(tour, cuts) for count in range(9) for cuts in combinations(range(1, 9), count)
    )
    assert cost(split(problem, tour)) == min(map(cost, every))


def test_augment_merge_refuses_past_its_limit():
    graph = graph_of(*((k, k + 1, 1, 1) for k in range(2001)))
    with pytest.raises(geocarp.InputError, match="at most 2,000"):
        geocarp.solve(graph, capacity=50, depot=0, solver="augment-merge")
