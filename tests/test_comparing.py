import json

import pandas as pd
import pytest

import geocarp
from tests.support.rounds import DEPOT, rows_and_columns, table
from tests.support.towns import BLOCK_M, grid, site

HOUSEHOLDS_IN_ROW = 3 * BLOCK_M / (0.8 * 3.6 * 3.5)
NASTY = "=1+1<img src=x onerror=alert(1)>"


@pytest.fixture
def plans(tmp_path):
    """Row 1 goes from Thursday to Monday, Row 2 to another truck, and Row 3 is given up."""

    def make(name, of_row, **options):
        text = rows_and_columns(4, of_row.__getitem__, lambda k: "Mon,A", "street,day,truck")
        file = table(tmp_path, text, f"{name}.csv")
        return (
            grid()
            .plan(tmp_path, current=file, keep="trucks", depot=DEPOT, **options)
            .save(tmp_path / name)
        )

    return make("before", ["Thu,A"] * 4), make(
        "after", ["Thu,A", "Mon,A", f"Thu,{NASTY}", "Thu,A"], leave_out="Row 3"
    )


def test_the_streets_and_households_that_change(plans, cli):
    result = cli("compare", *plans, "--out", "both", "--json")
    summary, changes = (
        json.loads(result.out),
        pd.read_csv("both/changes.csv", keep_default_na=False),
    )
    for key in ("changing_day", "changing_truck", "dropped"):
        assert summary[f"households_{key}"] == pytest.approx(HOUSEHOLDS_IN_ROW, abs=0.01)
    assert [summary[side] for side in ("before", "after")] == [
        geocarp.load(one).summary for one in plans
    ]
    assert summary["difference"]["trucks"] == 1
    assert changes.iloc[:, :6].values.tolist() == [
        ["Row 1", "day", "Thu", "Mon", "A", "A"],
        ["Row 2", "truck", "Thu", "Thu", "A", f"'{NASTY}"],
        ["Row 3", "dropped", "Thu", "", "A", ""],
    ]


def test_a_plan_does_not_differ_from_itself_or_for_being_cut_elsewhere(tmp_path):
    one, other = (grid().plan(tmp_path, depot=site(x, 0)) for x in (0, 1.4))
    assert geocarp.compare(one, one).changes.empty
    assert geocarp.compare(one, other).changes.empty


def test_plans_of_other_places_and_folders_in_use_are_refused(plans, sample_plan):
    with pytest.raises(geocarp.InputError, match="no street in common"):
        geocarp.compare(plans[0], sample_plan).summary  # noqa: B018
    with pytest.raises(geocarp.InputError, match="holds a plan"):
        geocarp.compare(*plans).save(plans[0])


def test_the_maps_move_together_and_names_stay_text(plans, visit, tmp_path):
    page = visit(geocarp.compare(*plans).save(tmp_path / "both") / "index.html")
    page.wait_for_selector("body[data-ready]", state="attached")
    assert page.locator("#days button").all_inner_texts() == ["All days", "Mon", "Thu"]
    assert "Thu to Mon" in page.inner_text("#panel")

    def depots():
        return [page.locator(f"#{side} .site").bounding_box()["y"] for side in ("before", "after")]

    start = depots()
    page.locator("#before").press("ArrowDown")
    page.wait_for_function(
        f"document.querySelector('#after .site').getBoundingClientRect().y < {start[1] - 50}"
    )
    assert depots()[0] == pytest.approx(depots()[1], abs=1.5)
    own = visit(plans[1] / "index.html")
    own.get_by_role("button", name="Thu", exact=True).click()
    assert f"{NASTY}, Thu" in own.inner_text("#trucks")
