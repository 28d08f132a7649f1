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
