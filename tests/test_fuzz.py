"""Damaged input may be read or refused, but only geocarp's own errors may come out.

For a long run with fresh inputs: FUZZ_EXAMPLES=20000 scripts/test tests/test_fuzz.py
"""

import copy
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocarp
from geocarp.feasibility.study_file import read_study
from geocarp.settings import Settings, validated
from tests.support.rows import read_tickets, read_waste
from tests.support.samples import BINS, INSTANCE, TURNS
from tests.support.towns import grid

FIXTURES = Path(__file__).with_name("fixtures")
SCRAPS = st.one_of(
    st.sampled_from(
        [
            *"\n\r\t\0,;:.()[]\"'=- °",
            "",
            "nan",
            "1e999",
            "1e-320",
            "9" * 30,
            "-1",
            "0",
            "²",
            "٣",
            "N",
            "E",
        ]
    ),
    st.text(max_size=4),
)
ODD_VALUES = st.one_of(
    st.sampled_from(
        [
            None,
            True,
            -1,
            0,
            1,
            2,
            0.5,
            10**30,
            1e308,
            float("nan"),
            "",
            "x",
            "\ud800",
            [],
            {},
            [[]],
            [0],
            {"a": 1},
        ]
    ),
    st.integers(-5, 200),
)


@st.composite
def damaged_text(draw, text):
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(SCRAPS) + text[at + draw(st.sampled_from([0, 0, 1, 2, 8, 999])) :]
    return text


@st.composite
def damaged_json(draw, document):
    document = copy.deepcopy(document)
    for _ in range(draw(st.integers(1, 2))):
        holder = document
        while holder:
            key = draw(
                st.sampled_from(sorted(holder) if isinstance(holder, dict) else range(len(holder)))
            )
            if isinstance(holder[key], dict | list) and holder[key] and draw(st.integers(0, 7)):
                holder = holder[key]
                continue
            holder[key] = copy.deepcopy(draw(ODD_VALUES))
            if not draw(st.integers(0, 5)):
                del holder[key]
            break
    return json.dumps(document)


@pytest.fixture(scope="module")
def attempt(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")

    def run(name, text, reader):
        (folder / name).write_bytes(text.encode(errors="replace"))
        try:
            return reader(folder / name) is not None
        except geocarp.GeocarpError as error:
            return 0 < len(str(error)) < 1800

    return run


@given(
    damaged_text(INSTANCE + "DUMPING_SITES : 2\nMAX_TRIP : 99\n")
    | damaged_text(INSTANCE)
    | damaged_text(TURNS)
)
def test_instances(attempt, text):
    assert attempt("a.dat", text, lambda path: geocarp.solve(path, solver="nphdc"))


TABLES = (
    BINS + "Total,,,1303.25\n",
    "way;coordinates;households\n101;1,5 2,5;1.000\n",
    'zone,wkt,people\n,,persons\nA,"POLYGON ((100 0, 100.002 0, 100 0.002, 100 0))",90\n'
    'B,"LINESTRING (100 0, 100.001 0)",7\nC,"MULTIPOINT (100 0, 100.001 0)",7\n',
    "x\ty\tbin size\tbins\n100.001\t0.001\t240 L\t2\n100\t0\t660 L\t900\n",
)
TICKETS = "date,net kg\n" + "".join(f"{day}/03/2024,9{day}0\n" for day in range(8, 20))


@pytest.fixture(scope="module")
def plan_with(tmp_path_factory):
    streets = grid(3).write(tmp_path_factory.mktemp("town"))
    return lambda path: geocarp.plan(
        osm=streets, demand_from=path, solver="nphdc", both_sides="residential"
    )


@given(st.one_of(*map(damaged_text, TABLES)))
def test_tables(attempt, plan_with, text):
    assert attempt("a.csv", text, plan_with)


@given(damaged_json([{"at": {"lat": 0, "lon": 100}, "litres": 240}, {"street": "Row 1", "kg": 2}]))
def test_json_records(attempt, plan_with, text):
    assert attempt("a.json", text, plan_with)


ROUNDS = (
    "street,day,round\nRow 0,Mon/Thu,A\nRow 1,Tuesday 2,B\nColumn 1,Fri,7\n",
    'wkt;hari;truck\n"POLYGON ((100 0, 100.002 0, 100 0.002, 100 0))";Isnin;1\n'
    '"LINESTRING (100 0.002, 100.002 0.002)";Rabu;2\n"POINT (100.002 0.001)";Rabu;2\n',
)


@given(st.one_of(*map(damaged_text, ROUNDS)), st.sampled_from(["current", "zones"]))
def test_rounds_and_zones(attempt, tmp_path_factory, text, option):
    streets = grid(3).write(tmp_path_factory.getbasetemp())
    assert attempt(
        "a.csv", text, lambda path: geocarp.plan(osm=streets, solver="nphdc", **{option: path})
    )


@given(damaged_text("#street=Row 0#kg=12.5"))
def test_parts(attempt, part):
    assert attempt("a.csv", BINS, lambda path: read_waste(Path(f"{path}{part}")))


@given(damaged_text(TICKETS) | damaged_text(TICKETS.replace("/03/", " Mar ")))
def test_weighbridge_files(attempt, text):
    assert attempt("a.csv", text, read_tickets)


QUESTIONS = (
    'working_days = 6\n[transfer]\nsites = ["1,2"]\n[growth]\nrate = 0.02\n[today]\ncurrent = "a"\n'
    '[costs]\nplaceholders = ["wage"]\n[[stream]]\nname = "r"\nshare = 0.2\n'
    "collections_per_week = 1\n"
)


@given(
    damaged_text((FIXTURES / "study-1.toml").read_text(encoding="utf-8")) | damaged_text(QUESTIONS)
)
def test_study_files(attempt, text):
    assert attempt("a.toml", text, lambda path: read_study(path, {}))


def _town():
    town = grid(3)
    town.restrict(101, (1, 0), 104, restriction="no_left_turn")
    town.building(0.2, 0.2, building="house")
    return {"elements": town.elements()}


@given(damaged_json(_town()), st.sampled_from([None, "buildings"]))
def test_overpass_json(attempt, text, demand_from):
    options = {"solver": "nphdc", "traffic_rules": True, "demand_from": demand_from}
    assert attempt("a.json", text, lambda path: geocarp.plan(osm=path, **options))


@given(st.deferred(lambda: damaged_json(json.loads((FIXTURES / "plan-1.json").read_bytes()))))
def test_plans(attempt, text):
    def use(path):
        plan = geocarp.load(path)
        return plan.check() or plan.export("map,sheets,gpx,kml,carp", path.parent)

    assert attempt("plan.json", text, use)


@given(
    st.sampled_from(list(Settings.model_fields)),
    st.one_of(
        *map(
            damaged_text,
            [
                "1.5,103.75",
                "1°30'0\"N 103°45'W",
                "9000:2,5000:1",
                "1,2,3,4",
                "geo:1,2",
                "name=a,count=2,depot=1,2",
            ],
        ),
        ODD_VALUES,
    ),
)
def test_coordinates_and_other_options(attempt, name, value):
    assert attempt("unused", "", lambda _: validated(Settings, {name: value}))
