from statistics import mean

import networkx as nx

import geocarp
from geocarp.carp.bounds import proof
from geocarp.carp.instances.reader import read_instance
from geocarp.solving import lower_bound
from tests.support.known import best_known


def test_bound_counts_dead_ends_and_truckloads():
    """A stem of 10 leads to three dead ends of 1, each a full load: 3 x (20 + 2)."""
    graph = nx.Graph([("depot", "hub", {"cost": 10})])
    graph.add_edges_from(("hub", end, {"cost": 1, "demand": 5}) for end in "abc")
    solution = geocarp.solve(graph, capacity=5, depot="depot", bound=True, effort=0.1)
    assert solution.lower_bound == solution.cost == 66


def test_bound_is_close_on_gdb(data):
    known = best_known(data)
    ratios = [
        lower_bound(read_instance(path)) / known[path.stem]
        for path in (data / "carp" / "gdb").iterdir()
    ]
    assert max(ratios) <= 1
    assert mean(ratios) > 0.985


def test_dual_ascent_is_below_every_best_known_cost(data, monkeypatch):
    monkeypatch.setattr(proof, "LARGEST_PROGRAM", 0)
    known = best_known(data)
    files = [path for path in (data / "carp").glob("*/*") if path.stem in known]
    assert len(files) == len(known)
    for path in files:
        assert 0.5 < lower_bound(read_instance(path)) / known[path.stem] <= 1, path.stem
