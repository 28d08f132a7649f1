import json

import pytest

from tests.support.towns import BLOCK_M, Town, passes_through, site


@pytest.mark.parametrize(("penalty", "u_turns", "blocks"), [(300, 0, 6), (50, 1, 4)])
def test_u_turns_are_free_at_dead_ends_and_else_cost_their_penalty(
    tmp_path, penalty, u_turns, blocks
):
    town = Town()
    town.way((0, 0), (2, 0))
    town.way((2, 0), (3, 0), highway="tertiary")
    summary = town.plan(
        tmp_path, traffic_rules=True, depot=site(0, 0), u_turn_penalty=penalty
    ).summary
    assert (summary["u_turns"], round(summary["total_m"] / BLOCK_M)) == (u_turns, blocks)


@pytest.mark.parametrize(("side", "clockwise"), [("right", True), ("left", False)])
def test_a_block_is_circled_so_as_not_to_cross_traffic(tmp_path, side, clockwise):
    town = Town()
    town.way((0, 0), (0, 1), (1, 1), (1, 0), (0, 0))
    for x, y in ((0, 1), (1, 1), (1, 0)):
        town.way((x, y), (3 * x - 1, 3 * y - 1), highway="service")
    plan = town.plan(tmp_path, traffic_rules=True, driving_side=side, depot=site(0, 0))
    assert passes_through(plan, (0, 1), (1, 1), (1, 0)) == clockwise


def divided_road(crossover):
    """Out along one carriageway and back along the other: turn at x = 4, or at the roundabout."""
    town, fast = Town(), {"highway": "trunk", "oneway": "yes", "name": "Highway"}
    town.way((2, 0.05), (2, 2), name="Homes")
    town.way((0, -0.05), (-1, 0), (0, 0.05), highway="tertiary", oneway="yes")
    if crossover:
        town.way((0, 0.05), (2, 0.05), (4, 0.05), (5, 0.1), **fast)
        town.way((5, -0.1), (4, -0.05), (0, -0.05), **fast)
        town.way((4, 0.05), (4, -0.05), highway=crossover)
        ring = (5, 0.1), (5.3, 0.2), (5.5, 0), (5.3, -0.2), (5, -0.1), (5, 0.1)
    else:
        town.way((0, 0.05), (2, 0.05), (3.5, 0.05), (4, 0), **fast)
        town.way((4, 0), (3.5, -0.05), (0, -0.05), **fast)
        town.way((4, 0), (5, 0), highway="trunk")
        ring = (5, 0), (5.2, 0.2), (5.4, 0), (5.2, -0.2), (5, 0)
    town.way(*ring, highway="trunk", junction="roundabout")
    return town


@pytest.mark.parametrize("crossover", [None, "tertiary"])
@pytest.mark.parametrize(("penalty", "u_turns"), [(5000, 0), (50, 1)])
def test_a_u_turn_onto_the_other_carriageway_is_priced_counted_and_worded(
    tmp_path, crossover, penalty, u_turns
):
    plan = divided_road(crossover).plan(
        tmp_path, traffic_rules=True, driving_side="left", depot=site(-1, 0), u_turn_penalty=penalty
    )
    sheet = plan.export("sheets", tmp_path)[1].read_text(encoding="utf-8")
    assert plan.summary["u_turns"] == sheet.count("Make a U-turn into Highway") == u_turns
    assert sheet.count("At the roundabout") == 1 - u_turns


def test_a_crossover_with_waste_is_served_with_no_detour(tmp_path):
    plan = divided_road("residential").plan(tmp_path, traffic_rules=True, depot=site(-1, 0))
    assert (plan.summary["unserved_m"], round(plan.summary["total_m"] / BLOCK_M)) == (0, 14)


def test_the_audit_counts_near_reversals_itself(tmp_path, cli):
    plan = divided_road(None).plan(
        tmp_path, traffic_rules=True, depot=site(-1, 0), u_turn_penalty=0
    )
    document = json.loads((plan.save(tmp_path / "out") / "plan.json").read_bytes())
    document["u_turns"], document["summary"]["u_turns"] = [], 0
    (tmp_path / "plan.json").write_text(json.dumps(document), encoding="utf-8")
    assert "nearly reverse 1 times" in cli("check", tmp_path).out


def test_a_hairpin_bend_is_no_u_turn(tmp_path):
    town = Town()
    town.way((0, 0), (3, 0), name="Lower")
    town.way((3, 0), (0, 0.2), name="Upper")
    assert town.plan(tmp_path, traffic_rules=True, depot=site(0, 0)).summary["u_turns"] == 0


@pytest.mark.parametrize("rules", [False, True])
def test_minimising_time_takes_the_main_road(tmp_path, rules):
    town = Town()
    town.way((0, 0), (-2, 0))
    town.way((0, 0), (0, 0.2), (27, 0.2), (27, 0), highway="primary", name="Main")
    town.way((0, 0), (27, 0), highway="living_street", name="Rat run")
    town.way((27, 0), (29, 0), highway="unclassified")
    options = {
        "serve": "residential",
        "depot": site(0, 0),
        "tip": site(29, 0),
        "traffic_rules": rules,
    }
    short, quick = (town.plan(tmp_path, minimise=one, **options) for one in ("distance", "time"))
    assert ("Rat run" in set(short.routes["name"]), "Rat run" in set(quick.routes["name"])) == (
        True,
        False,
    )
    assert quick.summary["hours"] < 0.6 * short.summary["hours"]
