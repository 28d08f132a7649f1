"""The released surface. Programs depend on all of it: add to this file, but never change it."""

import dataclasses
import inspect
from importlib.resources import files

import pytest
import typer

import geocarp
from geocarp.cli.main import app
from geocarp.settings import Settings

DEFAULTS = {
    **dict.fromkeys(
        ["place", "osm", "boundary", "bbox", "radius", "demand_from", "reliability", "crs"]
    ),
    **dict.fromkeys(["encoding", "decimal", "depot", "driving_side", "time_limit", "threads"]),
    **dict.fromkeys(["sample", "compact", "traffic_rules", "bound"], False),
    **dict.fromkeys(["avoid", "leave_out", "tip", "fleet", "both_sides"], ()),
    "serve": ("residential", "living_street"),
    "demand": (0.5, 1.5),
    "capacity": 9000,
    "shift": 8,
    "waste_per_person": 0.8,
    "household_size": 3.6,
    "collections_per_week": 2,
    "days": 1,
    "truck_weight": 18,
    "truck_height": 3.5,
    "truck_width": 2.5,
    "u_turn_penalty": 300,
    "cross_turn_penalty": 15,
    "collect_speed": 10,
    "loading": 1,
    "unloading": 15,
    "co2_per_litre": 2.68,
    "diesel_collecting": 100,
    "diesel_driving": 47,
    "diesel_idling": 3.8,
    "solver": "search",
    "seed": 0,
    "effort": 1,
    "refresh": False,
    "allow": (),
    "start": "07:00",
    "minimise": "distance",
    "truck_length": 9,
    "truck_axle_load": 10,
    **dict.fromkeys(["bin_litres", "population", "tonnes_per_year", "weighbridge", "date_order"]),
    "column": (),
    "bin_density": 100,
    "day_variation": 0.1,
    **dict.fromkeys(["current", "keep", "assign", "zones", "balance", "volume"]),
    "truck": (),
    "share": 1,
    "share_collections": None,
    "change_penalty": 50,
    "break_minutes": 0,
    "break_after": 4.5,
    "packed_density": 415,
}


def parameters(function):
    signature = inspect.signature(function)
    bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
    return str(inspect.Signature(bare))


def test_public_names():
    assert set(dir(geocarp)) == {
        *("Event", "GeocarpError", "InputError", "Plan", "ServiceError", "Solution"),
        *("load", "plan", "solve", "compare", "Comparison", "study", "Study"),
    }
    assert {name for name in vars(geocarp.Comparison) if name[0] != "_"} == {
        *("summary", "changes", "save")
    }
    assert {name for name in vars(geocarp.Plan) if name[0] != "_"} == {
        *("summary", "warnings", "shifts", "routes", "unserved", "check", "map", "save", "export")
    }
    assert {name for name in vars(geocarp.Study) if name[0] != "_"} == {
        "scenarios",
        "recommended",
        "save",
    }
    assert issubclass(geocarp.InputError, geocarp.GeocarpError)
    assert issubclass(geocarp.ServiceError, geocarp.GeocarpError)
    assert (files("geocarp") / "py.typed").is_file()


def test_signatures():
    assert parameters(geocarp.plan) == "(*, graph=None, progress=None, **options)"
    assert parameters(geocarp.compare) == "(before, after)"
    assert (
        parameters(geocarp.study)
        == "(path=None, *, out=None, scheduler=None, progress=None, **options)"
    )
    assert parameters(geocarp.load) == "(path)"
    assert parameters(geocarp.solve) == (
        "(graph, *, capacity=None, depot=None, cost='cost', demand='demand', progress=None, "
        "**options)"
    )
    assert parameters(geocarp.Plan.save) == "(self, folder)"
    assert parameters(geocarp.Plan.export) == "(self, kind, folder, *, start=None)"
    assert Settings().model_dump() == DEFAULTS


def test_fields_of_results(sample_plan):
    solution, event = (
        [f.name for f in dataclasses.fields(kind)] for kind in (geocarp.Solution, geocarp.Event)
    )
    assert solution == [
        "cost",
        "trips",
        "tips",
        "shifts",
        "nphdc_cost",
        "lower_bound",
        "interrupted",
    ]
    assert event == ["kind", "text", "fraction", "detail"]
    assert (
        " ".join(sample_plan.routes)
        == "day truck trip action name length_m demand_kg minutes geometry"
    )
    assert (
        " ".join(sample_plan.unserved)
        == "name highway osm_way_id length_m demand_kg reason geometry"
    )
    assert " ".join(sample_plan.shifts) == "day truck trips length_m collect_m demand_kg minutes"


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("plan", ["out", "config", "open", "json", *DEFAULTS]),
        ("study", ["out", "scheduler", "open", "working_days", "on_time", *DEFAULTS]),
        ("solve", ["json", "solver", "seed", "effort", "time_limit", "threads", "bound"]),
        ("export", ["format", "out", "start"]),
        ("check", []),
        ("compare", ["out", "open", "json"]),
        ("app", ["port", "open"]),
    ],
)
def test_flags(command, flags):
    options = typer.main.get_command(app).commands[command].params
    found = {flag for option in options for flag in option.opts if flag.startswith("--")}
    assert found == {"--" + flag.replace("_", "-") for flag in flags}
