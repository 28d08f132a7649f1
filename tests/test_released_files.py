"""What users stored with a released version opens whole, and passes by its own rules."""

import json
import shutil
from pathlib import Path

import pytest

import geocarp

FIXTURES = Path(__file__).with_name("fixtures")
PLANS = [FIXTURES / "plan-1.json", *sorted(FIXTURES.glob("sample-*.json"))]


@pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)
def test_a_plan_opens_whole_and_is_saved_with_nothing_lost(path, cli, tmp_path):
    stored, plan = json.loads(path.read_bytes()), geocarp.load(path)
    assert cli("check", path).code == 0
    assert plan.summary.items() >= stored["summary"].items()
    saved = json.loads((plan.save(tmp_path) / "plan.json").read_bytes())
    for key, value in stored.items():
        assert (
            saved[key].items() >= value.items() if isinstance(value, dict) else saved[key] == value
        )
    assert cli("export", tmp_path, "--format", "all").code == 0


@pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)
def test_a_better_formula_for_diesel_changes_nothing_in_a_saved_plan(path, monkeypatch):
    monkeypatch.setattr("geocarp.routes.summary._fuel", lambda *_: {"diesel_l": 1, "co2_kg": 2})
    plan = geocarp.load(path)
    assert plan.check() == []
    assert plan.summary["diesel_l"] == json.loads(path.read_bytes())["summary"]["diesel_l"]


def test_a_study_folder_opens_and_running_it_again_keeps_its_plans(cli, tmp_path):
    shutil.unpack_archive(FIXTURES / "study-folder-1.0.zip", tmp_path)
    plans = {path: path.read_bytes() for path in tmp_path.glob("study/scenarios/*/plan.json")}
    assert [cli("check", path).code for path in plans] == [0, 0]
    result = cli("study", "study.toml", "--out", "study")
    assert (result.code, "study.xlsx" in result.out) == (0, True)
    assert all(path.read_bytes() == content for path, content in plans.items())
