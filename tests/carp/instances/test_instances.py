import networkx as nx
import pytest

import geocarp
from geocarp.carp.instances.answer import Service
from geocarp.carp.instances.audit import audit_trips
from geocarp.carp.instances.reader import parse_instance, read_instance
from tests.support.samples import INSTANCE, TURNS


def test_a_small_instance_by_hand(tmp_path):
    """Edge 0 and 1 fill a truck each: 2 x 3, and 2 x (3 + 4) since the way round costs more."""
    (tmp_path / "small.dat").write_text(INSTANCE, encoding="utf-8")
    solution = geocarp.solve(tmp_path / "small.dat", effort=0.1)
    assert solution.cost == 20
    assert sorted(service.edge for trip in solution.trips for service in trip) == [0, 1]


def test_every_dialect_and_every_instance_reads(data):
    read = {path.name[:2]: read_instance(path) for path in (data / "carp" / "dialects").iterdir()}
    sizes = {key: len(instance.required) for key, instance in read.items()}
    assert sizes == {
        "01": 51,
        "02": 39,
        "03": 121,
        "04": 780,
        "05": 22,
        "06": 121,
        "10": 55,
        "11": 151,
        "12": 22,
    }
    assert read["03"].required == read["06"].required
    assert (read["11"].depot, read["11"].tips, read["11"].shift_limit) == (-10096, (-1362,), 28800)
    paths = [path for path in (data / "carp").glob("*/*") if path.suffix != ".csv"]
    assert all(read_instance(path).required for path in paths)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", "  \n\n"])
def test_however_it_was_saved(tmp_path, encoding, ending):
    text = INSTANCE.replace("small", "pequeño").replace("\n", ending).replace("  ", "\t").lower()
    (tmp_path / "small.dat").write_bytes(text.encode(encoding))
    assert read_instance(tmp_path / "small.dat") == parse_instance(INSTANCE, "small.dat")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (INSTANCE[INSTANCE.index("( 2, 3)") :], "", "announces 2 required edges but lists 1"),
        ("DEPOSITO : 1", "", "no DEPOT line"),
        ("DEPOSITO : 1", "DEPOSITO : 9", "no edge touches the depot"),
        ("CAPACIDAD : 5", "CAPACIDAD : 0", "capacity is 0"),
        ("CAPACIDAD : 5", "CAPACIDAD : 4", "over the capacity"),
        ("coste 3 ", "coste -3 ", "0 or more"),
        ("coste 3 ", "coste 3,5 ", "line 7"),
        ("coste 3 ", "coste nan ", "line 7"),
        ("( 2, 3)", "( 7, 8)", r"edge \(7, 8\) cannot be driven to"),
        ("DEPOSITO : 1", "DEPOSITO : 1\nMAX_TRIP : 9", "within MAX_TRIP"),
    ],
)
def test_faults_are_named(tmp_path, old, new, message):
    (tmp_path / "bad.dat").write_text(INSTANCE.replace(old, new), encoding="utf-8")
    with pytest.raises(geocarp.InputError, match=message):
        geocarp.solve(tmp_path / "bad.dat")


def test_a_whole_file_that_miscounts_its_edges_gets_a_warning(tmp_path):
    (tmp_path / "a.dat").write_text(INSTANCE.replace("REQ : 2", "REQ : 3"), encoding="utf-8")
    events = []
    assert geocarp.solve(tmp_path / "a.dat", solver="nphdc", progress=events.append).cost == 20
    assert "announces 3 required edges but lists 2" in events[0].text


@pytest.mark.parametrize("unit", [1e-6, 0.1, 1e12])
def test_graphs_with_fractional_or_huge_numbers(unit):
    graph = nx.cycle_graph("abc")
    nx.set_edge_attributes(graph, unit, "length")
    nx.set_edge_attributes(graph, 1 / 3, "demand")
    solution = geocarp.solve(graph, capacity=1, depot="a", cost="length", bound=True, effort=0.1)
    assert solution.cost == pytest.approx(3 * unit)
    assert solution.lower_bound == pytest.approx(3 * unit)


def test_a_directed_graph_is_driven_one_way():
    graph = nx.DiGraph([(1, 2, {"cost": 1, "demand": 1}), (2, 3, {"cost": 5}), (3, 1, {"cost": 5})])
    assert geocarp.solve(graph, capacity=5, depot=1, effort=0.1).cost == 11


@pytest.mark.parametrize(
    ("street", "message"),
    [
        ({"demand": 1}, "has no 'cost'"),
        ({"cost": "far", "demand": 1}, "should be a number"),
        ({"cost": 1}, "no edge with demand"),
    ],
)
def test_bad_graphs(street, message):
    with pytest.raises(geocarp.InputError, match=message):
        geocarp.solve(nx.Graph([(1, 2, street)]), capacity=5, depot=1)


@pytest.mark.parametrize(
    ("trips", "fault"),
    [
        ([[Service(0, 1, 2)]], "edge 1 is served 0 times"),
        ([[Service(0, 1, 2), Service(1, 2, 3)]], "trip 0 is over capacity"),
        ([[Service(0, 1, 3)], [Service(1, 2, 3)]], "edge 0 is not served along itself"),
    ],
)
def test_the_audit_names_faults(trips, fault):
    shifts = [[number] for number in range(len(trips))]
    assert audit_trips(parse_instance(INSTANCE, "small"), trips, [1] * len(trips), shifts)[1] == [
        fault
    ]


@pytest.mark.parametrize(("volume", "cost", "tips"), [(10, 58.5, [4]), (5, 102, [4, 4])])
def test_turns_tips_and_volume_by_hand(tmp_path, volume, cost, tips):
    """Round a block anticlockwise: 20 to serve, 1 + 1 to drive, two left turns of 3, and 30.5 to
    tip.

    A second trip adds the four sides, three left turns and the tip again.
    """
    (tmp_path / "block.txt").write_text(
        TURNS.replace("CAPACITY\t10", f"CAPACITY\t{volume}"), encoding="utf-8"
    )
    solution = geocarp.solve(tmp_path / "block.txt", effort=0.1)
    assert (solution.cost, solution.tips) == (cost, tips)


def test_a_published_instance_with_turns(data):
    solution = geocarp.solve(data / "carp" / "turns" / "Cen-IF-TP-a-9.txt", effort=1)
    assert solution.cost == pytest.approx(8354.44, abs=0.02)
