"""The app's guards and limits, and the folders that it makes."""

import signal
import socket
import subprocess
import sys

import pytest
import requests

import geocarp
from geocarp.inputs.config import read_config
from geocarp.memory import Memory
from geocarp.result import view_of
from tests.support.rounds import boxes, table
from tests.support.towns import grid

QUICK = {"osm": "town.json", "effort": "0.05", "shift": "1.2"}
ENDLESS = QUICK | {"effort": "10000"}


@pytest.fixture
def town(app, tmp_path):
    streets = grid(5)
    streets.way((4, 4), (5, 4), name="Gated", access="private")
    app.upload(streets.write(tmp_path))
    app.post("draft", draft=QUICK)


@pytest.mark.parametrize(
    "path", ["/", "/static/main.js", "/api/state", "/files/a/index.html", "/nothing"]
)
def test_every_request_needs_the_token_and_the_right_host(app, path):
    assert requests.get(app.base + path).status_code == 403
    assert requests.get(f"{app.base}{path}?token=wrong").status_code == 403
    assert requests.get(f"{app.base}{path}?token={app.token}").status_code in (200, 404)
    refused = requests.get(f"{app.base}{path}?token={app.token}", headers={"Host": "other.example"})
    assert (refused.status_code, refused.cookies) == (403, {})


@pytest.mark.parametrize("origin", [None, "null", "http://other.example", "http://127.0.0.1:1"])
def test_a_change_needs_the_right_origin(app, origin):
    reply = app.client.post(
        f"{app.base}/api/draft", json={"draft": {"sample": True}}, headers={"Origin": origin}
    )
    assert (reply.status_code, app.get("/api/state").json()["draft"]) == (403, {})


@pytest.mark.usefixtures("town")
def test_nothing_is_served_from_outside_the_results(app, tmp_path):
    name = app.finish("plan")["result"]["plan"]
    secret = table(tmp_path, "private", "secret.txt")
    (app.folder / name / "link.txt").symlink_to(secret)
    assert "sandbox" in app.get(f"/files/{name}/index.html").headers["Content-Security-Policy"]
    for path in (
        f"{name}/link.txt",
        f"{name}/..%2F..%2Fsecret.txt",
        "..%2Fsecret.txt",
        f"{name}/..%5C..%5Csecret.txt",
        "uploads/town.json",
        ".geocarp-app/state.json",
        f"{name}/a%00",
        name,
    ):
        assert app.get(f"/files/{path}").status_code == 404
    assert app.get("/static/..%2Fserver.py").status_code == 404
    assert (
        app.post("delete", entry="..").status_code
        == app.post("open", plan=str(tmp_path)).status_code
        == 400
    )


@pytest.mark.usefixtures("town")
@pytest.mark.parametrize(
    "option", ["osm", "boundary", "demand_from", "current", "zones", "weighbridge", "avoid", "crs"]
)
def test_no_path_is_taken_from_the_page(app, tmp_path, option):
    outside = boxes(tmp_path, (-1, -1, 2, 2, {"kg": 5, "day": 1}))
    for path in (str(outside), "../../boxes.geojson", "town.json#/../../../boxes.geojson"):
        faults = app.post(
            "draft", draft=QUICK | {option: [path] if option == "avoid" else path}
        ).json()["faults"]
        assert (list(faults), app.finish("plan")["state"]) == ([option], "failed")
    assert app.post("table", file=str(outside)).status_code == 400
    assert app.post("draft", draft={"out": str(tmp_path)}).status_code == 400


def test_an_upload_cannot_point_at_another_file(app, tmp_path):
    outside = boxes(tmp_path, (-1, -1, 2, 2, {"note": "private"}))
    layer = f'<OGRVRTLayer name="boxes"><SrcDataSource>{outside}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for name in ("a.kml", "a.gpkg", "a.geojson"):
        app.upload(table(tmp_path, pointer, name))
        reply = app.post("table", file=name)
        assert (reply.status_code, "private" in reply.text) == (400, False)


def test_uploads_stay_in_their_folder_and_within_their_limits(app, tmp_path, monkeypatch):
    small = table(tmp_path, "a")
    names = [
        app.upload(small, name).json()["name"]
        for name in ("../../up.csv", "..\\a#b.csv", ".hidden", "nul.csv", "..")
    ]
    assert names == ["up.csv", "a_b.csv", "hidden", "file nul.csv", "file"]
    monkeypatch.setattr("geocarp.app.server.MOST_UPLOAD_MB", 1)
    chunks = (b"x" * 300_000 for _ in range(4))
    assert app.client.post(f"{app.base}/api/upload?name=up.csv", data=chunks).status_code == 413
    assert (app.folder / "uploads" / "up.csv").read_text() == "a"
    monkeypatch.setattr("geocarp.app.folder.MOST_UPLOADS", 5)
    assert "which is the limit" in app.upload(small, "sixth.csv").json()["error"]


@pytest.mark.usefixtures("town")
def test_runs_queue_up_to_a_limit_and_stop_keeps_the_best_plan(app):
    app.post("draft", draft=ENDLESS)
    assert [app.post("plan").status_code for _ in range(5)] == [200] * 4 + [429]
    for job in reversed(app.until(lambda jobs: jobs[0]["detail"].startswith("best"))):
        app.post("stop", job=job["number"])
    first, *others = app.until(lambda jobs: jobs[0]["state"] != "running")
    assert (first["state"], {one["state"] for one in others}) == ("done", {"stopped"})
    plan = geocarp.load(app.folder / first["result"]["plan"])
    assert (plan.summary["interrupted"], plan.check()) == (True, [])


def streets_called(app, plan, name):
    data = app.get(f"/api/plans/{plan}").json()["map"]
    return [street for street, own in enumerate(data["name"]) if data["names"][own] == name]


@pytest.mark.usefixtures("town")
def test_each_run_stands_alone_and_its_settings_make_it_again(app, cli, tmp_path):
    plan = app.finish("plan")["result"]["plan"]
    for action, street, more in (
        ("close", "Row 1", {}),
        ("move", "Row 3", {"day": 1, "truck": 9}),
        ("remedy", "Gated", {}),
        ("leave", "Column 2", {}),
        ("restore", "Row 1", {}),
    ):
        job = app.finish(
            "correct", plan=plan, action=action, streets=streets_called(app, plan, street), **more
        )
        plan = job["result"]["plan"]
    kept = (app.folder / plan).rename(tmp_path / "moved away")
    for entry in app.get("/api/state").json()["entries"]:
        app.post("delete", entry=entry["id"])
    (app.folder / "uploads" / "town.json").unlink()
    assert cli("plan", "--config", kept / "settings.toml", "--out", "again").code == 0
    assert (tmp_path / "again" / "routes.geojson").read_bytes() == (
        kept / "routes.geojson"
    ).read_bytes()
    made = geocarp.load(kept)
    collected = made.routes[made.routes["action"] == "collect"]
    assert set(made.unserved["name"]) == {"Column 2"}
    assert set(collected["truck"][collected["name"] == "Row 3"]) == {9}


@pytest.mark.usefixtures("town")
def test_corrections_carry_over_to_a_fresh_plan_and_undo_takes_them_back(app):
    plan = app.finish("plan")["result"]["plan"]
    for action, more in (("leave", {}), ("move", {"day": 1, "truck": 9})):
        streets = streets_called(app, plan, "Row 1" if action == "leave" else "Row 3")
        plan = app.finish("correct", plan=plan, action=action, streets=streets, **more)["result"][
            "plan"
        ]
    for keeps in (True, False):
        fresh = geocarp.load(app.folder / app.finish("plan", keepMoves=keeps)["result"]["plan"])
        assert (9 in set(fresh.shifts["truck"]), set(fresh.unserved["name"])) == (
            keeps,
            {"Row 1", "Gated"},
        )
    app.post("open", plan=plan)
    drafts = [
        (app.post(step), app.get("/api/state").json()["draft"])[1]
        for step in ("undo", "undo", "redo")
    ]
    assert ["leave_out" in one for one in drafts] == [True, False, True]


def corrected(app, action, street, **more):
    plan = app.get("/api/state").json()["plan"]
    streets = streets_called(app, plan, street)
    return app.finish("correct", plan=plan, action=action, streets=streets, **more)["result"]


@pytest.mark.usefixtures("town")
def test_the_depot_stays_and_undo_steps_over_a_deleted_correction(app):
    names = [app.finish("plan")["result"]["plan"]]
    names += [
        corrected(app, "leave", f"{kind} {at}")["plan"]
        for at in (0, 1)
        for kind in ("Row", "Column")
    ]
    starts = {geocarp.load(app.folder / one).routes.geometry.iloc[0].coords[0] for one in names}
    assert len(starts) == 1
    app.post("delete", entry=names[-2])
    app.post("undo")
    state = app.get("/api/state").json()
    stored = read_config(app.folder / names[-3] / "settings.toml")["leave_out"]
    assert (state["plan"], state["draft"]["leave_out"]) == (names[-3], stored)


def test_a_plan_from_remembered_streets_is_that_of_a_fresh_run(tmp_path):
    town = grid(5)
    town.way((4, 4), (5, 4), name="Gated", access="private")
    town.way((0, 0), (-1, 0), name="Odd", maxweight="heavy")
    file = town.write(tmp_path)
    rules = {"traffic_rules": True}
    tries = [rules, rules, rules | {"allow": "Gated"}, rules | {"avoid": "Row 1"}, {}]

    def plans():
        made = (geocarp.plan(osm=file, effort=0.02, **own) for own in tries)
        return [(one.summary, view_of(one).record.warnings) for one in made]

    with Memory().in_use():
        remembered = plans()
    assert remembered == plans()
    assert remembered[1][1]


def test_a_remedy_that_is_not_enough_says_so(app, tmp_path):
    streets = grid(3)
    streets.way((2, 2), (3, 2), name="Lane", maxwidth="2", hgv="no")
    app.upload(streets.write(tmp_path))
    app.post("draft", draft=QUICK | {"traffic_rules": True})
    app.finish("plan")
    notices = [corrected(app, "remedy", "Lane")["notice"] for _ in range(2)]
    assert (notices[0].startswith("Lane is still not served"), notices[1]) == (True, "")


@pytest.mark.usefixtures("town")
def test_moves_that_cannot_be_kept_name_the_tick_box(app):
    app.finish("plan")
    corrected(app, "move", "Row 3", day=1, truck=9)
    app.post("draft", changes={"days": "2"})
    result = app.finish("plan", keepMoves=True)["result"]
    assert (result["field"], result["error"].endswith("untick “Keep my moves”.")) == ("days", True)


def test_a_plan_from_the_command_line_can_be_corrected(app, tmp_path):
    grid(5).plan(tmp_path).save(app.folder / "mine")
    app.post("open", plan="mine")
    job = app.finish(
        "correct", plan="mine", action="leave", streets=streets_called(app, "mine", "Row 2")
    )
    assert set(geocarp.load(app.folder / job["result"]["plan"]).unserved["name"]) == {"Row 2"}


@pytest.mark.usefixtures("town")
@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({"capacity": "9,000"}, "capacity", "Write it with a point"),
        ({"depot": ["5,100"]}, "depot", "from any road"),
        ({"fleet": "9000:1"}, "fleet", "falls short by"),
        ({"shift": "0.1"}, "shift", "Raise “Shift”"),
        ({"avoid": ["Raw 1"]}, "avoid", "matches no street"),
        ({"demand_from": "bins.csv"}, "demand_from", "bins.csv, row 2"),
    ],
)
def test_an_error_names_its_field(app, tmp_path, values, field, words):
    app.upload(table(tmp_path, "street,kg\nRow 1,lots\n", "bins.csv"))
    app.post("draft", draft=QUICK | values)
    result = app.finish("plan")["result"]
    assert (result["field"], words in result["error"], str(app.folder) in result["error"]) == (
        field,
        True,
        False,
    )


@pytest.mark.usefixtures("town")
@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b'{"plan": [], "streets": 5, "kind": {}, "draft": 1, "job": {}, "file": 0}'],
)
def test_odd_requests_are_refused_in_words(app, body):
    for action in (
        "draft",
        "table",
        "correct",
        "stop",
        "open",
        "undo",
        "redo",
        "delete",
        "export",
        "compare",
        "discard",
    ):
        assert app.client.post(f"{app.base}/api/{action}", data=body).status_code in (200, 400)
    jobs = app.until(lambda jobs: all(one["state"] == "failed" for one in jobs))
    assert not any("bug" in one["result"]["error"] for one in jobs)


@pytest.mark.usefixtures("town")
def test_a_save_that_fails_leaves_no_half_of_a_plan(app, monkeypatch):
    first = app.finish("plan")["result"]["plan"]

    def full(*_arguments):
        raise OSError(28, "No space left")

    monkeypatch.setattr("geocarp.app.keeping.write_files", full)
    assert "No space left" in app.finish("plan")["result"]["error"]
    state = app.get("/api/state").json()
    assert ([one["id"] for one in state["entries"]], state["plan"]) == ([first], first)


def test_the_command_prints_its_address_first_and_ends_quietly(tmp_path, cli):
    command = [sys.executable, "-m", "geocarp", "app", tmp_path / "plans", "--no-open"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        address = process.stdout.readline().strip()
        status = requests.get(address).status_code
        process.send_signal(signal.SIGINT)
        assert (status, process.wait(60), "Traceback" in process.stderr.read()) == (200, 0, False)
    assert address.startswith("http://127.0.0.1:")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "Choose another --port" in cli("app", "--no-open", "--port", taken.getsockname()[1]).err
        )
