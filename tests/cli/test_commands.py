import json
import subprocess
import sys
import webbrowser

import pytest

from geocarp import Event
from geocarp.cli import console
from geocarp.files import folder_name
from tests.support.samples import INSTANCE
from tests.support.towns import grid


def test_plan_check_and_export(cli, tmp_path):
    result = cli("plan", "--sample", "--effort", "0.02")
    folder = tmp_path / "maps" / "kotka-sample"
    assert result.code == 0
    assert "against one-way streets" in result.out
    assert "Searching" in result.err
    assert "Searching" not in result.out
    assert {path.name for path in folder.iterdir()} == {
        *("index.html", "plan.json", "summary.json", "routes.geojson", "unserved.geojson")
    }
    assert cli("check", folder).code == 0
    assert (
        cli("export", folder / "plan.json", "--format", "gpx,KML", "--format", "csv").out.count(
            "\n"
        )
        == 3
    )
    assert "Did you mean 'gpx'" in cli("export", folder, "--format", "gpz").err


def test_flags_override_the_config_and_json_is_the_summary(cli, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", lambda url: opened.append(url) or True)
    grid().write(tmp_path)
    config = 'osm = "town.json"\nsolver = "nphdc"\ndays = 2\ntraffic_rules = true\nout = "here"'
    (tmp_path / "town.toml").write_text(config, encoding="utf-8")
    result = cli(
        "plan", "--config", "town.toml", "--days", "3", "--no-traffic-rules", "--json", "--open"
    )
    assert json.loads(result.out) == json.loads((tmp_path / "here" / "summary.json").read_bytes())
    settings = json.loads((tmp_path / "here" / "plan.json").read_bytes())["settings"]
    assert (settings["solver"], settings["days"], settings["traffic_rules"]) == ("nphdc", 3, False)
    assert opened == [(tmp_path / "here" / "index.html").as_uri()]


def test_solve_prints_the_files_own_numbers(cli, tmp_path):
    (tmp_path / "small.dat").write_text(INSTANCE, encoding="utf-8")
    answer = json.loads(cli("solve", "small.dat", "--json", "--bound", "--solver", "nphdc").out)
    assert (answer["cost"], answer["lower_bound"]) == (20, 20)
    assert [{"edge": 1, "from": 2, "to": 3}] in answer["trips"]
    assert "20 (audited)" in cli("solve", "small.dat").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan"], "--place NAME, --osm FILE or --sample"),
        (["plan", "--osm", "absent.osm"], "There is no file"),
        (["plan", "--osm", "."], "is a folder"),
        (["plan", "--sample", "--capacity", "-5"], "--capacity '-5'"),
        (["plan", "--sample", "--depot", "-33.9,18.4"], "from any road"),
        (["check", "."], "There is no file"),
        (["solve", "absent.dat"], "There is no file"),
        (["study", "absent.toml"], "There is no file"),
    ],
)
def test_bad_input_ends_with_2_and_one_line(cli, tmp_path, arguments, message):
    result = cli(*arguments)
    assert (result.code, result.out, list(tmp_path.iterdir())) == (2, "", [])
    assert result.err.splitlines()[-1].startswith("Error: ")
    assert message in result.err


def test_help_imports_nothing_heavy():
    script = (
        "import sys, geocarp.cli.main; "
        "print({'numpy', 'numba', 'pandas', 'shapely'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_folder_names_are_safe_everywhere():
    names = ["Johor Bahru", "../../etc", "CON", "南京", "???"]
    assert [folder_name(name) for name in names] == [
        "johor-bahru",
        "etc",
        "con-area",
        "南京",
        "area",
    ]


def test_a_log_does_not_repeat_itself_while_nothing_changes(capsys, monkeypatch):
    monkeypatch.setattr(console, "LOG_EVERY_S", -1)
    with console.progress_display() as display:
        for done in (0, 0, 0.001, 0.5):
            display(Event("stage", "Searching", done, "best 5 km"))
    assert capsys.readouterr().err == "Searching... 0% best 5 km\nSearching... 50% best 5 km\n"
