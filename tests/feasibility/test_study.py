import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import shapely

import geocarp
from geocarp.feasibility import running
from tests.support.towns import grid

ROOT = Path(__file__).parents[2]


def test_a_study_of_version_1_gives_the_report_and_the_same_figures_in_all_files(
    cli, tmp_path, visit
):
    assert cli("study", ROOT / "tests" / "fixtures" / "study-1.toml", "--out", "out").code == 0
    rows = pd.read_csv(tmp_path / "out" / "scenarios.csv")
    sheet = pd.read_excel(tmp_path / "out" / "study.xlsx", dtype={"reliability": str})
    pd.testing.assert_frame_equal(rows, sheet, check_dtype=False)
    assert list(rows["capacity"]) == [5000, 5000, 9000, 9000]
    assert rows["overflow_chance_max"][1::2].max() <= 0.06
    assert list(rows["reliability_extra_cost"][1::2]) == pytest.approx(
        list(rows["yearly_cost"].diff()[1::2]), abs=0.011
    )
    best = rows.loc[rows["yearly_cost"][rows["overtime_chance_max"] <= 0.1].idxmin()]
    assert list(rows["scenario"][rows["recommended"]]) == [best["scenario"]]
    page = visit(tmp_path / "out" / "index.html")
    answer = page.inner_text(".first")
    assert f"number {best['scenario']} " in answer
    assert f"EUR {best['yearly_cost']:,.0f} a year" in answer
    assert f"{abs(90 - best['total_m'] / 1000):.1f} km a collection" in answer
    assert "placeholder" not in page.inner_text("body")
    assert page.locator("figure svg").count() == 3
    page.locator("tr.best a").first.click()
    assert (
        geocarp.load((tmp_path / "out" / best["map"]).parent).summary["total_m"] == best["total_m"]
    )
    assert page.locator(".row.truck").count() == best["trucks"]


def test_unmet_and_unworkable_scenarios_are_rows_with_reasons(study, tmp_path):
    result = study('[vary]\ntip = ["0.001,100.001", "0.5,100"]\ndays = [1, 4]')
    assert list(result.rows["status"]) == [
        "workable",
        "not workable",
        "cannot be met",
        "cannot be met",
    ]
    assert "do not fit in a week" in result.rows["reason"][1]
    assert "from any road" in result.rows["reason"][2]
    assert "placeholders" in (tmp_path / "out" / "index.html").read_text(encoding="utf-8")


def test_leaving_waste_behind_is_no_way_to_be_cheapest(study):
    result = study('[vary]\navoid = [[], ["Row 1", "Row 2"]]')
    assert list(result.rows["status"]) == ["workable", "not workable"]
    assert "number 1" in result.out


def test_each_waste_level_has_its_own_cheapest(study):
    assert (
        study('[vary]\ndemand = ["1,2", "3,4"]\ncapacity = [2000, 9000]').out.count(
            "cheapest workable"
        )
        == 2
    )


@pytest.mark.parametrize(
    "text",
    [
        "[vary]\ncollections_per_week = [1, 2]",
        'radius = 150\n[vary]\ndepot = ["0,100", "0.003,100.003"]',
    ],
)
def test_a_smaller_job_is_no_rival(study, text):
    assert study(text).out.count("cheapest workable") == 2


def test_flags_beat_varied_values_and_own_data_is_never_dropped(study, tmp_path):
    (tmp_path / "bins.csv").write_text("street,kg\nRow 1,150\n", encoding="utf-8")
    text = 'demand_from = "bins.csv"\n[vary]\ncapacity = [1000, 2000]\ndemand = ["1,2", "1,9"]'
    rows = study(text, "--fleet", "3000:2").rows
    assert list(rows["demand_kg"]) == pytest.approx([150, 150], abs=0.01)


def test_streets_are_read_once_and_a_rerun_redoes_only_what_changed(study, tmp_path, monkeypatch):
    calls = []
    for name in ("load_source", "plan_scenario"):
        real = getattr(running, name)
        monkeypatch.setattr(
            running, name, lambda *a, real=real, **k: calls.append(real.__name__) or real(*a, **k)
        )

    def work(text):
        calls.clear()
        rows = study(text).rows
        return calls.count("load_source"), calls.count("plan_scenario"), rows

    assert work("[vary]\ncapacity = [500, 3000]")[:2] == (1, 2)
    assert work("[vary]\ncapacity = [500, 3000]\nwage = [5, 50]")[:2] == (0, 0)
    *counts, rows = work("[vary]\ncapacity = [500, 3000, 700]")
    assert counts == [1, 1]
    (tmp_path / "out" / rows["map"][0]).with_name("result.json").write_text(
        '{"summ', encoding="utf-8"
    )
    *counts, again = work("[vary]\ncapacity = [500, 3000, 700]")
    assert counts == [1, 1]
    assert again.equals(rows)
    grid(6).write(tmp_path)
    assert work("[vary]\ncapacity = [500, 3000]")[:2] == (1, 2)


def test_users_text_stays_text(study, tmp_path, visit):
    study('title = "</title><b>{{7*7}}"\n[costs]\ncurrency = "=$a$<i>"')
    page = visit(tmp_path / "out" / "index.html")
    assert page.inner_text("h1") == "</title><b>{{7*7}}"
    assert "=$a$<i>" in page.inner_text(".answer")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "out" / "study.xlsx")
        for row in sheet
        for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=$a$<i>"} == {"s"}
    assert "'=$a$<i>" in (tmp_path / "out" / "scenarios.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("capasity = 1", "Did you mean 'capacity'"),
        ("[vary]\nshfit = [1]", "Did you mean 'shift'"),
        ("[varry]\nshift = [1]", "Did you mean 'vary'"),
        ("[costs]\nwages = 1", "Did you mean 'wage'"),
        ("[vary]\nshift = 8", "should be a list"),
        ("[vary]\nshift = [8, -1]", "shift -1"),
        (
            f"[vary]\nseed = {list(range(30))}\ndays = {list(range(1, 21))}",
            "600 scenarios, over the limit of 500",
        ),
        ("version = 2", "newer geocarp"),
        ("[vary]\nworking_days = [5, 6]", "belongs at the top"),
        ("[growth]\nrate = 2.4", "write it as a fraction: 0.024"),
        ("[transfer]\ntrailor = 1", "Did you mean 'trailer'"),
        (
            '[[stream]]\nname = "a"\nshare = 0.7\n[[stream]]\nname = "b"\nshare = 0.6',
            "add up to 1.3",
        ),
        ("[[stream]]\nshare = 0.2", "needs a name"),
        ('[[stream]]\nname = "glass"\nshare = 0.2\nshift = 0', "in stream 'glass', shift 0"),
        ("[today]\ncapacity = 5000", "needs the rounds"),
    ],
)
def test_faults_are_refused_before_any_work(study, tmp_path, text, message):
    result = study(text)
    assert (result.code, (tmp_path / "out").exists()) == (2, False)
    assert message in result.err


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_results(study, tmp_path):
    from distributed import LocalCluster

    (tmp_path / "bins.csv").write_text(
        "street,kg\nRow 1,4000\nRow 5,3000\nColumn 2,5000\n", encoding="utf-8"
    )
    text = 'demand_from = "bins.csv"\n[vary]\ncapacity = [500, 3000, 4000, 5000]\nshift = [4, 8]'
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, processes=True, silence_logs=50, **loopback) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads=1", "--host=127.0.0.1"]
        workers = [
            subprocess.Popen([*command, f"--name=w{n}"], cwd=ROOT, stderr=subprocess.DEVNULL)
            for n in range(2)
        ]

        def kill_a_busy_worker():
            for _ in range(6000):
                if any(
                    one.name == "w0" and one.processing
                    for one in list(cluster.scheduler.workers.values())
                ):
                    return workers[0].kill()
                time.sleep(0.01)
            return None

        try:
            cluster.wait_for_workers(2, timeout=120)
            killer = threading.Thread(target=kill_a_busy_worker)
            killer.start()
            remote = study(text, "--scheduler", cluster.scheduler_address, out="remote")
            killer.join()
            assert workers[0].wait(10) != 0
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert set(remote.rows["status"]) == {"workable"}
    assert remote.rows.equals(study(text).rows)


def test_an_edited_zone_is_planned_again_however_its_path_is_typed(study, tmp_path):
    served = []
    for east in (100.0012, 100.0032):
        zone = shapely.to_geojson(shapely.box(99.9, -0.1, east, 0.1))
        (tmp_path / "zone.geojson").write_text(zone, encoding="utf-8")
        served.append(study("", "--leave-out", "./zone.geojson").rows["collect_m"][0])
    assert served[0] > served[1]


def test_a_file_that_changes_during_the_study_keeps_no_plan(study, tmp_path, monkeypatch):
    real = running.plan_scenario

    def edit_first(*arguments):
        grid(5).write(tmp_path)
        return real(*arguments)

    monkeypatch.setattr(running, "plan_scenario", edit_first)
    assert "changed while it ran" in study("").err
    assert not (tmp_path / "out").exists()


def test_the_earlier_report_and_an_edited_workbook_are_kept(study, tmp_path):
    study("")
    report = (tmp_path / "out" / "index.html").read_bytes()
    assert study("", "--osm", "mistyped.json").code == 2
    assert (tmp_path / "out" / "index.html").read_bytes() == report
    (tmp_path / "out" / "study.xlsx").write_bytes(b"mine")
    assert "study-2.xlsx" in study("").out
    assert (tmp_path / "out" / "study.xlsx").read_bytes() == b"mine"


def test_a_name_of_digits_stays_text(study, tmp_path):
    study(
        "[vary]\ncapacity = [5000]", "--osm", grid().write(tmp_path).rename(tmp_path / "007.json")
    )
    header, row = openpyxl.load_workbook(tmp_path / "out" / "study.xlsx").active.values
    assert (row[header.index("name")], row[header.index("capacity")]) == ("007", 5000)


@pytest.mark.parametrize("failing", ["the disk", "the open workbook"])
def test_the_report_and_the_workbook_are_renewed_together_or_not_at_all(
    study, tmp_path, monkeypatch, failing
):
    def files():
        return {path: path.read_bytes() for path in (tmp_path / "out").glob("*.*")}

    def replace(path, target, real=Path.replace):
        if target.suffix == ".xlsx":
            raise PermissionError(13, "In use")
        return real(path, target)

    def sync(_file):
        raise OSError(28, "No space left")

    study("")
    before = files()
    monkeypatch.setattr(
        *((os, "fsync", sync) if failing == "the disk" else (Path, "replace", replace))
    )
    result = study("[costs]\nwage = 99")
    assert (result.code, files()) == (1, before)
    assert "Earlier files are unchanged" in result.err
