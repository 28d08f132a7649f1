import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import geocarp
from tests.support.towns import grid

FIXTURE = Path(__file__).parents[1] / "fixtures" / "plan-1.json"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def earlier(tmp_path):
    folder = grid().plan(tmp_path, solver="nphdc").save(tmp_path / "out")
    (folder / "notes.txt").write_text("mine", encoding="utf-8")
    return folder


@pytest.mark.parametrize(("owner", "method"), [(os, "fsync"), (Path, "replace")])
@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), geocarp.GeocarpError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_partway_leaves_the_earlier_plan_whole(
    earlier, monkeypatch, owner, method, fault, raised
):
    before, real, calls = contents(earlier), getattr(owner, method), []

    def fail_the_third(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise fault
        return real(*arguments)

    monkeypatch.setattr(owner, method, fail_the_third)
    with pytest.raises(raised):
        geocarp.load(FIXTURE).save(earlier)
    assert contents(earlier) == before
    assert len(list(earlier.iterdir())) == len(before)


def test_a_disk_that_fills_up_leaves_the_earlier_plan_whole(earlier):
    resource, before = pytest.importorskip("resource"), contents(earlier)
    plan, limits = geocarp.load(FIXTURE), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(geocarp.GeocarpError, match="Earlier files are unchanged"):
            plan.save(earlier)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(earlier) == before
    assert len(list(earlier.iterdir())) == len(before)


def test_routes_written_in_pieces_are_the_same_file(sample_plan, tmp_path, monkeypatch):
    whole = (sample_plan.save(tmp_path / "whole") / "routes.geojson").read_bytes()
    monkeypatch.setattr("geocarp.render.exports.geojson.LEGS_AT_ONCE", 7)
    assert (sample_plan.save(tmp_path / "pieces") / "routes.geojson").read_bytes() == whole
    features = json.loads(whole)["features"]
    assert sum(one["properties"]["minutes"] for one in features) == pytest.approx(
        60 * sample_plan.summary["hours"], abs=0.05
    )


def test_a_kill_while_writing_leaves_the_earlier_plan_whole(earlier):
    before = contents(earlier)
    script = (
        "import geocarp, os, sys; os.fsync = lambda _: os._exit(9); "
        "geocarp.load(sys.argv[1]).save(sys.argv[2])"
    )
    assert (
        subprocess.run([sys.executable, "-c", script, FIXTURE, earlier], check=False).returncode
        == 9
    )
    assert contents(earlier) == before
    geocarp.load(FIXTURE).save(earlier)
    assert geocarp.load(earlier).summary["days"] == 2
    assert contents(earlier)["notes.txt"] == b"mine"


@pytest.mark.parametrize("name", ["index.html", "plan.json", "summary.json"])
def test_a_file_of_the_users_is_never_replaced(cli, tmp_path, name):
    (tmp_path / name).write_text("mine", encoding="utf-8")
    result = cli("plan", "--sample", "--out", tmp_path)
    assert (result.code, contents(tmp_path)) == (2, {name: b"mine"})
    assert "not written by geocarp" in result.err


@pytest.mark.parametrize("kind", ["csv", "kml", "gpkg", "carp"])
def test_an_edited_export_is_kept_and_an_untouched_one_is_renewed(earlier, kind):
    (path,) = geocarp.load(FIXTURE).export(kind, earlier)
    assert geocarp.load(earlier).export(kind, earlier) == [path]
    path.write_text("edited", encoding="utf-8")
    assert geocarp.load(earlier).export(kind, earlier) == [path.with_stem(f"{path.stem}-2")]
    assert path.read_text(encoding="utf-8") == "edited"


def test_a_new_plan_warns_of_old_exports(cli, earlier):
    geocarp.load(earlier).export("sheets", earlier)
    assert (
        "earlier plan: sheets" in cli("plan", "--sample", "--solver", "nphdc", "--out", earlier).err
    )


def test_tracks_of_shifts_that_are_gone_are_removed_but_nothing_else(earlier):
    geocarp.load(FIXTURE).export("gpx", earlier)
    (earlier / "gpx" / "day-9-truck-9.gpx").write_text("mine", encoding="utf-8")
    copy = shutil.copy(earlier / "gpx/day-1-truck-1.gpx", earlier / "gpx/day-1-truck-1-copy-2.gpx")
    geocarp.load(earlier).export("gpx", earlier)
    assert set(contents(earlier / "gpx")) == {"day-1-truck-1.gpx", "day-9-truck-9.gpx", copy.name}


def test_a_track_that_another_program_saved_is_not_replaced(earlier):
    *_, track = geocarp.load(FIXTURE).export("gpx", earlier)
    track.write_text("mine", encoding="utf-8")
    with pytest.raises(geocarp.InputError, match="not written by geocarp"):
        geocarp.load(FIXTURE).export("gpx", earlier)


def test_our_map_does_not_vouch_for_the_files_beside_it(tmp_path):
    geocarp.load(FIXTURE).export("map", tmp_path)
    (tmp_path / "routes.geojson").write_text("mine", encoding="utf-8")
    with pytest.raises(geocarp.InputError, match="not written by geocarp"):
        geocarp.load(FIXTURE).save(tmp_path)


def test_a_mended_list_of_unmatched_rows_is_not_replaced(cli, earlier, tmp_path):
    mended = earlier / "unmatched.csv"
    mended.write_text("row,demand_kg,reason,street\r\nrow 2,5,far,Row 1\r\n", "utf-8-sig")
    result = cli("plan", "--osm", tmp_path / "town.json", "--demand-from", mended, "--out", earlier)
    assert (result.code, "NPHDC" in result.err) == (2, False)
    assert "Row 1" in mended.read_text("utf-8")


def test_towns_with_a_point_in_their_names_get_folders_of_their_own(cli, tmp_path):
    for name in ("St. Ives.overpass.json", "St. Albans.json"):
        cli("plan", "--osm", grid().write(tmp_path).rename(tmp_path / name), "--solver", "nphdc")
    assert {path.name for path in (tmp_path / "maps").iterdir()} == {"st-ives", "st-albans"}


@pytest.mark.parametrize(("out", "code"), [('"~maps"', 0), ("true", 2)])
def test_odd_folders_in_a_settings_file(cli, tmp_path, out, code):
    (tmp_path / "a.toml").write_text(f"sample = true\nsolver = 'nphdc'\nout = {out}", "utf-8")
    assert cli("plan", "--config", "a.toml").code == code
    assert (tmp_path / "~maps").exists() == (not code)


def test_python_takes_the_home_folder_and_a_list_of_formats(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert geocarp.load(FIXTURE).save("~/town") == tmp_path / "town"
    written = geocarp.load("~/town").export(["kml", "csv"], "~/town")
    assert written == [tmp_path / "town" / "routes.kml", tmp_path / "town" / "streets.csv"]


@pytest.mark.parametrize(
    ("part", "key", "message"), [("summary", "total_m", "audit"), ("settings", "wings", "Upgrade")]
)
def test_nothing_is_made_from_a_plan_that_cannot_be_trusted(tmp_path, part, key, message):
    document = json.loads(FIXTURE.read_bytes())
    document[part][key] = 1
    (tmp_path / "plan.json").write_text(json.dumps(document), "utf-8")
    with pytest.raises(geocarp.InputError, match=message):
        geocarp.load(tmp_path).save(tmp_path / "copy")


def test_a_folder_that_cannot_be_written_is_refused_before_the_work(cli, tmp_path, monkeypatch):
    def refuse(*_arguments):
        raise PermissionError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(os, "mkdir", refuse)
    result = cli("plan", "--sample", "--out", tmp_path / "out")
    assert result.code == 2
    assert "Read-only" in result.err
    assert "Reading streets" not in result.err
