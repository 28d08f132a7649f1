import signal

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import cKDTree

import geocarp
from geocarp.carp.search.budget import Budget
from tests.support.known import best_known
from tests.support.towns import collected, grid


def city(side):
    graph, random = nx.grid_2d_graph(side, side), np.random.default_rng(0)
    for _, _, street in graph.edges(data=True):
        street.update(cost=int(random.integers(20, 200)), demand=int(random.integers(1, 100)))
    return graph


@pytest.mark.parametrize("side", [8, 40], ids=["whole", "groups"])
def test_same_seed_same_routes_on_any_thread_count(side):
    options = {"capacity": 3000, "depot": (0, 0), "effort": 0.05}
    one, three = (geocarp.solve(city(side), threads=threads, **options) for threads in (1, 3))
    assert one == three
    assert one.cost < one.nphdc_cost
    assert geocarp.solve(city(side), seed=1, **options).trips != one.trips


def test_interrupt_returns_the_best_so_far_and_says_so():
    events = []

    def interrupt(event):
        events.append(event)
        if event.detail and len({one.detail for one in events}) == 3 and not events[0].fraction:
            events.insert(0, geocarp.Event("stage", "", 1))
            signal.raise_signal(signal.SIGINT)

    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    solution = geocarp.solve(city(10), capacity=2000, depot=(0, 0), effort=20, progress=interrupt)
    assert solution.interrupted
    assert solution.cost < solution.nphdc_cost
    assert any("interrupted" in event.text for event in events)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("steps_a_second", [2e4, 5e6])
def test_timed_epochs_end_at_the_limit_whatever_the_speed(steps_a_second):
    now = [0.5]
    for epoch in Budget(0, 10.0, lambda: now[0]).epochs(40, 1000):
        now[0] += epoch.steps / steps_a_second
    assert now[0] == pytest.approx(10, rel=0.01)
    assert epoch.end == pytest.approx(1)


def test_a_time_limit_too_short_to_search_still_gives_routes():
    solution = geocarp.solve(city(10), capacity=2000, depot=(0, 0), time_limit=1e-6)
    assert solution.cost == solution.nphdc_cost


def test_an_interrupt_while_the_roads_are_indexed_keeps_the_first_routes():
    stages = []

    def interrupt(event):
        stages.append(event.text)
        if event.text == "Indexing the roads" and stages.count(event.text) == 2:
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    solution = geocarp.solve(city(40), capacity=3000, depot=(0, 0), progress=interrupt)
    assert solution.interrupted
    assert solution.cost == solution.nphdc_cost
    assert stages.count("Indexing the roads") == 2


def test_the_best_cost_shown_is_always_that_of_a_whole_plan():
    """Trips are first shortened without shifts, at a cost that no plan has."""
    events = []
    plan = geocarp.plan(sample=True, tip=(60.5275, 26.94), effort=0.05, progress=events.append)
    shown = [float(one.detail.split()[1]) for one in events if one.detail.startswith("best")]
    assert min(shown) == pytest.approx(plan.summary["total_m"] / 1000, abs=0.11)


def test_trips_too_long_for_one_matrix_are_searched_in_bundles(monkeypatch):
    monkeypatch.setattr("geocarp.carp.search.cooling.LARGEST_PATCH", 40)
    solution = geocarp.solve(city(8), capacity=10**6, depot=(0, 0), effort=0.02)
    assert solution.cost < solution.nphdc_cost


def same_truck(plan):
    legs = collected(plan)
    middles = np.array([line.centroid.coords[0] for line in legs.geometry])
    trucks = legs["truck"].to_numpy()
    return (trucks[cKDTree(middles).query(middles, 11)[1][:, 1:]] == trucks[:, None]).mean()


def test_compact_gives_neighbours_the_same_truck(tmp_path):
    plain, compact = (
        grid(24).plan(tmp_path, shift=4, capacity=4000, compact=one, effort=0.15)
        for one in (False, True)
    )
    assert same_truck(compact) > max(0.7, same_truck(plain) + 0.08)
    assert compact.summary["total_m"] < 1.1 * plain.summary["total_m"]


@pytest.mark.parametrize(
    ("name", "within"),
    [
        ("gdb/gdb1.dat", 0),
        ("egl/egl-e1-A.dat", 0),
        ("mval/mval1A.txt", 0),
        ("lpr/Lpr-a-04.txt", 0.006),
    ],
)
def test_search_comes_near_the_best_known_cost(data, name, within):
    """Lpr-a-04 is nearly all one-way, so it fails if the neighbour lists favour two-way tasks."""
    path = data / "carp" / name
    best = best_known(data)[path.stem]
    assert best <= geocarp.solve(path, effort=0.2).cost <= best * (1 + within)


@pytest.mark.parametrize(
    "name", ["act-if/Act-IF-a.txt", "cen-if/Cen-IF-a.dat", "lpr-if/Lpr_IF-a-03.txt"]
)
def test_sets_with_tips_and_shifts(data, name):
    solution = geocarp.solve(data / "carp" / name, effort=0.05)
    assert solution.cost < solution.nphdc_cost
    assert len(solution.shifts) <= len(solution.trips)
