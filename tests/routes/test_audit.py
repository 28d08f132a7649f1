"""The audit must name each kind of fault in a plan.json that was tampered with."""

import json
from pathlib import Path

import pytest
import shapely

import geocarp
from tests.support.towns import Detour, site

FIXTURE = Path(__file__).parents[1] / "fixtures" / "plan-1.json"


def trip(plan):
    return plan["shifts"][0]["trips"][0]


def first_collected(plan):
    return trip(plan)["street"][trip(plan)["collect"].index(1)]


def drop_leg(plan, position):
    for column in ("street", "forward", "collect"):
        del trip(plan)[column][position]


def ban_first_turn(plan):
    legs = zip(trip(plan)["street"][:2], trip(plan)["forward"], strict=False)
    plan["banned_turns"].append([2 * street + 1 - forward for street, forward in legs])


def put(column, index, value):
    column[index] = value


TAMPERINGS = {
    "collected 0 times": lambda plan: put(trip(plan)["collect"], trip(plan)["collect"].index(1), 0),
    "collected 2 times": lambda plan: plan["shifts"].append(plan["shifts"][0]),
    "not continuous": lambda plan: drop_leg(plan, 1),
    "does not end at its tip": lambda plan: drop_leg(plan, -1),
    "does not end at the depot": lambda plan: plan["shifts"][0].update(
        home={"street": [], "forward": [], "collect": []}
    ),
    "does not end empty": lambda plan: put(plan["shifts"][0]["home"]["collect"], 0, 1),
    "over the capacity": lambda plan: put(plan["streets"]["demand_kg"], first_collected(plan), 1e5),
    "over the limit of 0.3 h": lambda plan: plan["settings"].update(shift=0.3),
    "are used, of 0": lambda plan: plan["settings"].update(fleet=[[123, 1]]),
    "works on day 2 of 1": lambda plan: plan["settings"].update(days=1),
    "wrong way": lambda plan: put(
        plan["streets"]["oneway"], trip(plan)["street"][0], 1 - 2 * trip(plan)["forward"][0]
    ),
    "banned turn": ban_first_turn,
    ": flooded": lambda plan: put(plan["streets"]["closed"], trip(plan)["street"][0], "flooded"),
    "total_m is given as 1": lambda plan: plan["summary"].update(total_m=1),
    "trucks is given as None": lambda plan: plan["summary"].pop("trucks"),
    "lower bound is above": lambda plan: plan.update(lower_bound_m=1e9),
}


@pytest.mark.parametrize("fault", TAMPERINGS)
def test_each_fault_is_named(cli, tmp_path, fault):
    plan = json.loads(FIXTURE.read_bytes())
    TAMPERINGS[fault](plan)
    (tmp_path / "plan.json").write_text(json.dumps(plan), encoding="utf-8")
    result = cli("check", tmp_path)
    assert result.code == 1
    assert fault in result.out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace('"version":1', '"version":2'), "newer geocarp"),
        (lambda text: text[:500], "cut off"),
        (lambda text: "{}", "not a geocarp plan"),
        (lambda text: text.replace('"tips"', '"tops"'), "damaged .'tips' is missing"),
    ],
)
def test_files_that_cannot_be_opened(tmp_path, change, message):
    (tmp_path / "plan.json").write_text(
        change(FIXTURE.read_text(encoding="utf-8")), encoding="utf-8"
    )
    with pytest.raises(geocarp.InputError, match=message):
        geocarp.load(tmp_path)


def restrict(plan, name):
    plan["streets"]["restricted"] = [3 * (one == name) for one in plan["streets"]["name"]]


@pytest.mark.parametrize(
    ("fault", "change"),
    [
        ("as a short cut", lambda plan: restrict(plan, "Lane")),
        (
            "long bridge or tunnel",
            lambda plan: put(plan["streets"]["structure"], first_collected(plan), 1),
        ),
        (
            "reaches out of the area",
            lambda plan: plan.update(area=shapely.box(0, 0, 1, 1).__geo_interface__),
        ),
        ("where a truck cannot stop", lambda plan: put(plan["streets"]["highway"], 0, "motorway")),
    ],
)
def test_faults_against_the_rules_of_streets(cli, tmp_path, fault, change):
    plan = Detour(name="Lane").plan(tmp_path, depot=site(0, 0), traffic_rules=True)
    document = json.loads((plan.save(tmp_path / "out") / "plan.json").read_bytes())
    change(document)
    for rules, code in ((2, 1), (1, 0)):
        (tmp_path / "plan.json").write_text(
            json.dumps(document | {"rules": rules}), encoding="utf-8"
        )
        result = cli("check", tmp_path)
        assert (result.code, fault in result.out) == (code, bool(code))
