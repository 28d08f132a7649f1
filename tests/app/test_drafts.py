"""The form as it follows the town, the files and the plans."""

import pytest

import geocarp
from geocarp.app.draft import followed
from tests.support.rounds import boxes, table
from tests.support.towns import grid

QUICK = {"osm": "town.json", "effort": "0.05", "shift": "1.2"}


def changed(app, file=None, **changes):
    return app.post("draft", changes=changes, file=file).json()["draft"]


def test_a_towns_sites_wait_until_it_is_chosen_again(app):
    changed(app, depot=["1,2"])
    assert changed(app, place="Here", capacity="5")["depot"] == ["1,2"]
    assert changed(app, osm="country.pbf")["depot"] == ["1,2"]
    reply = app.post("draft", changes={"sample": True}).json()
    assert reply["draft"] == {"sample": True, "capacity": "5"}
    assert reply["aside"] == {"town": "Here", "values": {"depot": ["1,2"]}}
    changed(app, tip=["3,4"])
    changed(app, sample=False)
    assert changed(app, place="Here") == {"place": "Here", "capacity": "5", "depot": ["1,2"]}


def test_columns_go_with_the_file_that_they_were_named_for(app):
    changed(app, demand_from="a.csv", current="rounds.csv", column=["lat=typed"])
    changed(app, "a.csv", column=["lat=typed", "kg=net"])
    changed(app, "rounds.csv", column=["lat=typed", "kg=net", "day=when"])
    assert "kg=net" in changed(app, demand_from="a.csv#kind=glass")["column"]
    assert changed(app, demand_from="b.csv")["column"] == ["lat=typed", "day=when"]


def test_undo_keeps_what_was_typed_since_and_leaves_another_town_alone():
    was, now = (
        {"place": "A", "avoid": ["1", "2"], "truck_width": "2"},
        {"place": "A", "avoid": ["1"]},
    )
    assert followed(was | {"avoid": ["1", "2", "3"]}, was, now) == now | {"avoid": ["1", "3"]}
    assert followed(now | {"avoid": ["3"]}, now, was) == was | {"avoid": ["3", "2"]}
    assert followed({"place": "B"}, now, was) == {"place": "B"}


def test_a_plans_settings_bring_back_the_files_that_it_used(app, tmp_path):
    app.upload(grid(5).write(tmp_path))
    app.upload(boxes(tmp_path, (-1, -1, 2.5, 2.5, {})))
    app.post("draft", draft=QUICK | {"boundary": "boxes.geojson"})
    first = app.finish("plan")["result"]["plan"]
    app.upload(boxes(tmp_path, (-1, -1, 9, 9, {})))
    app.post("discard", file="town.json")
    assert app.get("/api/state").json()["uploads"] == ["boxes.geojson"]
    app.post("open", plan=first, settings=True)
    plans = [first, app.finish("plan")["result"]["plan"]]
    one, other = (geocarp.load(app.folder / name).summary["demand_kg"] for name in plans)
    assert one == other


@pytest.mark.parametrize(
    ("name", "text", "use"),
    [
        ("notes.pdf", "%PDF-1.4\nsome words\n", ""),
        ("wards.csv", "zone,wkt\n" + 2 * 'A,"POLYGON((0 0,1 0,1 1,0 0))"\n', "zones"),
        ("plain.csv", "a,b\n1,2\n", "demand_from"),
    ],
)
def test_a_dropped_file_is_used_as_what_it_seems_to_be(app, tmp_path, name, text, use):
    app.upload(table(tmp_path, text, name))
    assert app.post("table", file=name).json()["use"] == use
