import pytest

import geocarp
from geocarp.streets.rules.size_limits import measure
from tests.support.raw_rules import rule_breaks
from tests.support.towns import BLOCK_M, Town, passes_through, site

SHORTCUT = (0, 0), (1, 0), (1, 1)


class Detour(Town):
    """From the depot at (0, 0) to one street at (1, 2): left at (1, 0), or round by (3, 0)."""

    def __init__(self, **shortcut):
        super().__init__()
        self.approach = self.way((0, 0), (1, 0), highway="tertiary")
        self.shortcut = self.way((1, 0), (1, 0.5), (1, 1), highway="tertiary", **shortcut)
        self.round = self.way((1, 0), (3, 0), (3, 1), (1, 1), highway="tertiary")
        self.onward = self.way((1, 1), (1, 2), highway="tertiary")
        self.way((1, 2), (1, 3), name="Homes")

    def takes_shortcut(self, folder, **options):
        plan = self.plan(folder, traffic_rules=True, depot=site(0, 0), **options)
        assert plan.summary["unserved_m"] == plan.summary["wrong_way_m"] == 0
        return passes_through(plan, (0, 0), (1, 0), (1, 0.5), (1, 1), (1, 2))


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
    ],
)
def test_tags_on_a_way(tmp_path, tags, allowed):
    assert Detour(**tags).takes_shortcut(tmp_path) == allowed


def test_limits_are_held_against_the_trucks_size(tmp_path):
    assert Detour(maxweight="7.5").takes_shortcut(tmp_path, truck_weight=7.5)
    assert [round(measure(text), 2) for text in ("12'6\"", "3500 kg", "none")] == [3.81, 3.5, 0]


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
