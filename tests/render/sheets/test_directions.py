import re

import pytest

from tests.support.towns import Town, site


def test_directions_are_merged_by_street_with_load_and_clock(tmp_path, visit):
    town = Town()
    town.way((0, 0), (1, 0), (2, 0), name="First", oneway="yes")
    town.way((1, 0), (1, -1), highway="service")
    town.way((2, 0), (2, 1), name="Second", oneway="yes")
    town.way((2, 1), (0, 1), (0, 0), name="Ring", highway="tertiary", oneway="yes")
    plan = town.plan(tmp_path, traffic_rules=True, demand=(1, 1), depot=site(0, 0), tip=site(0, 1))
    page = visit(plan.export("sheets", tmp_path, start="6:30")[1])
    assert [row.split("\t") for row in page.locator("tbody tr").all_inner_texts()] == [
        ["1", "Head east on First, collect 222 m", "222", "06:35"],
        ["2", "Left into Second, collect 111 m", "334", "06:38"],
        ["3", "Left into Ring, drive 222 m", "334", "06:38"],
        ["4", "Unload 334 kg at tip", "0", "06:53"],
        ["5", "Head south on Ring, drive 111 m", "0", "06:53"],
        ["6", "End of shift at depot", "0", "06:53"],
    ]
    assert page.pdf().count(b"/Type /Page\n") == 1


def steps_to(town, folder, tip, **options):
    """From collecting the street west of the depot at (0, 0), on the way to the tip."""
    town.way((0, 0), (-1, 0), name="Homes")
    plan = town.plan(folder, traffic_rules=True, depot=site(0, 0), tip=site(*tip), **options)
    sheet = plan.export("sheets", folder)[1].read_text(encoding="utf-8")
    steps = re.findall(r'<td class="words">([^<]*)', sheet.partition("Unload")[0])
    return [step.rpartition(", ")[0] for step in steps[3:-1]]


@pytest.mark.parametrize(
    ("branches", "words"),
    [
        ([1.5, -1.5], ["Keep left to stay on Road"]),
        ([-0.4, 0.4], ["Keep right to stay on Road"]),
        ([0, 0.6], ["Keep right to stay on Road"]),
        ([0.8, 0], ["Keep left to stay on Road"]),
        ([0, 0.8, -0.8], ["Keep to the middle to stay on Road"]),
        ([0, 9, -9], []),
        ([9, -9], ["Left to stay on Road"]),
        ([5, 50], ["Left (the gentler turn) to stay on Road"]),
    ],
)
def test_no_choice_goes_unsaid(tmp_path, branches, words):
    town = Town()
    town.way((0, 0), (3, 0), highway="tertiary", name="Road")
    for y in branches:
        town.way((3, 0), (5, y), highway="tertiary", name="Road")
    assert steps_to(town, tmp_path, (5, branches[0])) == words


@pytest.mark.parametrize(
    ("tip", "inward", "exit_words"),
    [
        ((3, 2), False, "first"),
        ((5, 0), False, "second"),
        ((3, -2), False, "third"),
        ((3, -2), True, "second"),
    ],
)
def test_a_roundabout_is_one_step_with_its_exit(tmp_path, tip, inward, exit_words):
    town, road = Town(), {"highway": "tertiary"}
    town.way((0, 0), (2.8, 0), name="West", **road)
    town.way((2.8, 0), (3, 0.2), (3.2, 0), junction="roundabout", **road)
    town.way((3.2, 0), (3, -0.2), (2.8, 0), junction="roundabout", **road)
    town.way((3, 2), (3, 0.2), name="Out", oneway="yes" if inward else "no", **road)
    town.way((3.2, 0), (5, 0), name="Out", **road)
    town.way((3, -0.2), (3, -2), name="Out", **road)
    assert steps_to(town, tmp_path, tip) == [
        f"At the roundabout, take the {exit_words} exit into Out"
    ]


def test_sheets_begin_when_the_plan_does(tmp_path):
    town = Town()
    town.way((0, 0), (1, 0))
    plan = town.plan(tmp_path, start="9:30 pm", traffic_rules=True)
    planned, other = (
        plan.export("sheets", tmp_path, start=one)[1].read_text("utf-8") for one in (None, "6")
    )
    assert ("21:30 to 21:48" in planned, "Planned for a start" in planned) == (True, False)
    assert ("06:00 to 06:18" in other, "Planned for a start at 21:30" in other) == (True, True)
