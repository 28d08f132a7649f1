import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocarp
from geocarp.settings import TrafficOptions
from geocarp.streets.rules.access import Permit
from geocarp.streets.rules.conditions import Truck
from geocarp.streets.rules.hours import WorkingHours
from geocarp.streets.rules.units import measure
from geocarp.streets.rules.ways import way_rules
from tests.support.raw_rules import rule_breaks
from tests.support.towns import BLOCK_M, Detour, Town, passes_through, site


@pytest.mark.parametrize(
    ("tags", "allowed"),
    [
        ({}, True),
        ({"oneway": "yes"}, True),
        ({"oneway": "-1"}, False),
        ({"oneway": "-1", "oneway__hgv": "no"}, True),
        ({"oneway": "reversible"}, False),
        ({"maxweight": "7.5"}, False),
        ({"maxweight": "20 st"}, True),
        ({"maxheight": "11'"}, False),
        ({"maxheight": "default"}, True),
        ({"maxwidth": "2,2 m"}, False),
        ({"hgv": "no"}, False),
        ({"motor_vehicle__forward": "no"}, False),
        ({"motor_vehicle__forward": "no", "hgv": "yes"}, True),
        ({"hgv__backward": "no"}, True),
        ({"oneway__conditional": "-1 @ (07:00-09:00)"}, False),
        ({"maxweight": "3.5", "maxweight__hgv": "none"}, True),
        ({"maxweight": "80,000 lbs"}, True),
        ({"maxheight__forward": "3"}, False),
        ({"maxheight__backward": "3"}, True),
        ({"maxweight": "7.5", "maxweight__forward": "40"}, True),
        ({"maxwidth": "2.2", "maxwidth__hgv": "2.2"}, False),
        ({"maxheight__hgv": "none", "maxheight__physical": "3"}, False),
        ({"hgv__conditional": "no @ (weight>7.5)"}, False),
        ({"access__conditional": "no @ (22:00-06:00); no @ weight >= 18"}, False),
        ({"hgv__conditional": "no @ (weight>26)"}, True),
        ({"hgv__conditional": "no @ (weight>7.5 AND 22:00-06:00)"}, True),
        ({"hgv__conditional": "no @ (weight>7.5 AND Mo-Fr 14:30-16:00)"}, False),
        ({"hgv__conditional": "no @ (06:00-22:00)"}, False),
        ({"hgv__conditional": "no @ (05:00-07:00,15:00-19:00)"}, True),
        ({"hgv__conditional": "no @ Mo 05:00-06:00; Tu 08:00-09:00"}, False),
        ({"hgv__conditional": "no @ (Su,PH)"}, True),
        ({"vehicle__conditional": "no @ (Nov 01-Mar 31)"}, False),
        ({"vehicle__conditional": "no @ winter"}, False),
        ({"access__conditional": "no @ (2019 Jul 01-2019 Sep 30)"}, True),
        ({"access__conditional": "no @ (06:00-22:00)", "hgv": "yes"}, True),
        ({"access__conditional": "no @ (06:00-22:00); yes @ (07:00-15:00)"}, True),
        ({"hgv": "no", "hgv__conditional": "yes @ (06:00-18:00)"}, True),
        ({"hgv": "no", "hgv__conditional": "yes @ (06:00-11:00)"}, False),
        ({"hgv__conditional": "no @ wet"}, True),
        ({"hgv__conditional": "no @ (length>7)"}, False),
        ({"access__hgv": "no"}, False),
        ({"hgv__lanes": "no|no"}, False),
        ({"hgv__lanes": "no|yes"}, True),
        ({"motor_vehicle": "agricultural, forestry"}, False),
        ({"maxweight__conditional": "3.5 @ (06:00-22:00)"}, False),
        ({"maxweight__conditional": "3.5 @ (22:00-06:00)"}, True),
        ({"maxweight": "40", "maxweight__conditional": "12 @ (axles=2); 20 @ (axles=3)"}, False),
        ({"maxweightrating__hgv": "7.5"}, False),
        ({"oneway__conditional": "-1 @ (17:00-19:00)"}, True),
        ({"oneway": "reversible", "oneway__conditional": "yes @ (06:00-16:00)"}, True),
        ({"maxlength": "8"}, False),
        ({"maxlength": "30'"}, True),
        ({"maxaxleload": "8 t"}, False),
        ({"maxaxleload": "11.5"}, True),
        ({"maxbogieweight": "12"}, True),
        ({"width": "1.5"}, False),
        ({"width": "7'6\""}, False),
        ({"width": "4 metres"}, True),
        ({"est_width": "2"}, False),
        ({"smoothness": "impassable"}, False),
        ({"smoothness": "very_bad"}, True),
        ({"4wd_only": "yes"}, False),
    ],
)
def test_tags_on_a_way(tmp_path, tags, allowed):
    assert Detour(**tags).takes_shortcut(tmp_path) == allowed


@pytest.mark.parametrize(
    ("tags", "options"),
    [
        ({"maxweight": "7.5"}, {"truck_weight": 7.5}),
        ({"maxlength": "8"}, {"truck_length": 8}),
        ({"maxaxleload": "6"}, {"truck_axle_load": 6}),
        ({"width": "2.2"}, {"truck_width": 2}),
        ({"hgv__conditional": "no @ (06:00-22:00)"}, {"start": "22:00"}),
        ({"hgv__conditional": "no @ (12:00-14:00)"}, {"shift": 5}),
    ],
)
def test_limits_are_held_against_the_truck_and_its_hours(tmp_path, tags, options):
    assert not Detour(**tags).takes_shortcut(tmp_path)
    assert Detour(**tags).takes_shortcut(tmp_path, **options)


@pytest.mark.parametrize(
    ("text", "weight", "value"),
    [
        *(
            ("12'6\"", False, 3.81),
            ("12′ 6″", False, 3.81),
            ("250 cm", False, 2.5),
            ("9 ft", False, 2.74),
        ),
        *(
            ("3500 kg", True, 3.5),
            ("10 lt", True, 10.16),
            ("7,5t", True, 7.5),
            ("7.5;3.5", True, 3.5),
        ),
        *(("none", True, 0), ("3 m", True, 0), ("3500", True, 0), ("-2", False, 0)),
    ],
)
def test_units(text, weight, value):
    assert round(measure(text, weight=weight) or 0, 2) == value


def test_what_cannot_be_read_is_counted(tmp_path):
    town = Detour(maxweight="heavy")
    town.way((3, 0), (4, 0), highway="service", hgv__conditional="no @ (when it suits)")
    town.way((3, 1), (4, 1), highway="service", maxheight="default", maxweight="none")
    town.node((1, 2), barrier="gate", maxwidth="narrow")
    (warning,) = town.plan(tmp_path, traffic_rules=True).warnings
    assert "could not be read: 3 (way 102: maxweight=heavy; " in warning


@given(
    st.sampled_from(["hgv", "maxweight", "oneway", "width"]),
    st.lists(
        st.sampled_from(
            [
                *"@;() <>=-:,'",
                "no",
                "7.5",
                "weight",
                " AND ",
                "Mo",
                "25:99",
                "06:00",
                "delivery",
                "9" * 400,
            ]
        )
    ),
)
def test_any_conditional_tag_is_read_or_counted(key, scraps):
    truck = Truck(
        TrafficOptions(traffic_rules=True), WorkingHours("07:00", 8, datetime.date(2026, 1, 1))
    )
    tags = {"highway": "road", f"{key}:conditional": "".join(scraps)}
    assert way_rules(tags, truck, Permit.NONE).oneway in (-1, 0, 1)
    assert set(truck.unreadable) <= tags.keys()


@pytest.mark.parametrize(
    ("tags", "allowed"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, True),
        ({"barrier": "gate"}, True),
        ({"maxheight:physical": "2"}, False),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "height_restrictor", "maxheight": "2.1"}, False),
        ({"barrier": "height_restrictor", "maxheight": "4.2"}, True),
        ({"barrier": "height_restrictor"}, False),
        ({"maxwidth:hgv": "2"}, False),
    ],
)
def test_barriers(tmp_path, tags, allowed):
    town = Detour()
    town.node((1, 0.5), **tags)
    assert town.takes_shortcut(tmp_path) == allowed


@pytest.mark.parametrize(
    ("to", "tags", "allowed"),
    [
        ("shortcut", {"restriction": "no_left_turn"}, False),
        ("shortcut", {"restriction": "only_left_turn"}, True),
        ("round", {"restriction": "only_straight_on"}, False),
        ("shortcut", {"restriction__hgv": "no_left_turn"}, False),
        ("shortcut", {"type": "restriction:hgv", "restriction": "no_left_turn"}, False),
        ("shortcut", {"restriction__conditional": "no_left_turn @ (07:00-09:00)"}, False),
        ("shortcut", {"restriction__conditional": "no_left_turn @ (16:00-19:00)"}, True),
        ("shortcut", {"restriction": "no_left_turn", "hour_on": "16", "hour_off": "19:00"}, True),
        ("shortcut", {"restriction__conditional": "no_left_turn @ (weight>3.5)"}, False),
        ("shortcut", {"restriction": "no_left_turn", "except": "psv"}, False),
        ("shortcut", {"restriction": "no_left_turn", "except": "psv; hgv"}, True),
        ("shortcut", {"restriction__bicycle": "no_left_turn"}, True),
    ],
)
def test_restrictions_through_a_node(tmp_path, to, tags, allowed):
    town = Detour()
    town.restrict(town.approach, (1, 0), getattr(town, to), **tags)
    assert town.takes_shortcut(tmp_path) == allowed


@pytest.mark.parametrize(
    ("via", "rule", "allowed"),
    [
        ("shortcut", "no_straight_on", False),
        ("round", "only_right_turn", False),
        ("round", "no_right_turn", True),
    ],
)
@pytest.mark.parametrize("serve", ["residential", "residential,tertiary"])
def test_restrictions_through_a_way(tmp_path, via, rule, allowed, serve):
    town = Detour()
    town.restrict(town.approach, [getattr(town, via)], town.onward, restriction=rule)
    assert town.takes_shortcut(tmp_path, serve=serve) <= allowed
    assert town.takes_shortcut(tmp_path) == allowed


def test_malformed_restrictions_are_counted(tmp_path):
    town = Detour()
    town.restrict(town.approach, (3, 0), town.shortcut, restriction="no_left_turn")
    town.restrict(town.approach, (1, 0), 999, restriction="only_left_turn")
    town.restrict(town.approach, [], town.shortcut, restriction="no_left_turn")
    town.restrict(town.approach, (1, 0), town.shortcut, restriction="sideways")
    assert town.takes_shortcut(tmp_path)
    assert ": 4 (relation 9001, " in town.plan(tmp_path, traffic_rules=True).warnings[0]


def test_a_roundabout_is_one_way_without_saying_so(tmp_path):
    town = Town()
    town.way((-1, 0), (0, 0))
    town.way((0, 0), (1, 1), (2, 0), (1, -1), (0, 0), junction="roundabout")
    events = []
    plan = town.plan(tmp_path, traffic_rules=True, progress=events.append)
    assert passes_through(plan, (1, 1), (2, 0), (1, -1))
    assert any("keep left" in event.text for event in events)


def test_traps_are_unserved_and_the_default_model_reports_the_wrong_way(tmp_path):
    town = Detour()
    town.way((3, 1), (4, 1), name="No way out", oneway="yes")
    town.way((4, 0), (3, 0), name="No way in", oneway="yes")
    reasons = town.plan(tmp_path, traffic_rules=True).unserved.set_index("name")["reason"]
    assert reasons["No way out"] == "a truck could enter but not leave"
    assert "cannot be reached" in reasons["No way in"]
    assert town.plan(tmp_path).summary["wrong_way_m"] == pytest.approx(2 * BLOCK_M, abs=0.01)


@pytest.mark.parametrize("name", ["de-lauf", "us-baltimore-reisterstown-road", "pt-porto"])
def test_real_routes_break_no_rule_in_the_raw_file(data, name):
    path = data / "osm" / f"{name}.osm.pbf"
    plan = geocarp.plan(osm=path, traffic_rules=True, effort=0.01)
    wrong_way, broken, checked = rule_breaks(path, plan.routes)
    assert (wrong_way, broken) == ([], [])
    assert checked > 0


def test_the_raw_check_does_catch_an_undirected_plan(data):
    path = data / "osm" / "de-lauf.osm.pbf"
    wrong_way, broken, _ = rule_breaks(path, geocarp.plan(osm=path, solver="nphdc").routes)
    assert wrong_way
    assert broken


@pytest.mark.parametrize(
    ("side_road", "barrier", "open_blocks"),
    [
        ({"highway": "service", "access": "private"}, "gate", 3),
        ({"access": "private"}, "lift_gate", 3),
        ({"highway": "service", "service": "driveway"}, "gate", 3),
        ({"highway": "service"}, "bollard", 3),
        ({}, "gate", 3),
        ({}, "bollard", 2),
    ],
)
def test_a_side_roads_gate_on_the_junction_leaves_the_through_road_open(
    tmp_path, side_road, barrier, open_blocks
):
    town = Town()
    town.way((0, 0), (2, 0), (3, 0), name="Main")
    town.way((2, 0), (2, 0.5), **side_road)
    town.node((2, 0), barrier=barrier, access="private")
    plan = town.plan(tmp_path, traffic_rules=True, depot=site(0, 0))
    assert plan.summary["collect_m"] == pytest.approx(open_blocks * BLOCK_M, abs=0.01)
    assert not passes_through(plan, (2, 0), (2, 0.5))
