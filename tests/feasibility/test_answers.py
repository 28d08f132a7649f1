"""What a study recommends, and its answers to the other questions."""

import math
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import geocarp
from tests.support.rounds import rows_and_columns, table
from tests.support.towns import BLOCK_M, grid, site

EXAMPLES = Path(__file__).parents[2] / "examples"
COLUMNS_OF_1_0 = """
scenario status reason name solver days trucks shifts trips total_m collect_m nphdc_total_m
saving_percent demand_kg households unserved_m unserved_kg unmatched_kg wrong_way_m hours
longest_shift_hours shortest_shift_hours shared_junctions_percent diesel_l co2_kg unserved_streets
u_turns interrupted spare_trucks crews yearly_tonnes yearly_km yearly_diesel_l yearly_co2_kg
truck_cost crew_cost diesel_cost upkeep_cost tipping_cost yearly_cost cost_per_tonne
cost_per_household currency overflow_chance_mean overflow_chance_max expected_extra_km
overtime_chance_mean overtime_chance_max map
"""


def test_with_no_file_it_writes_one_that_gives_the_same_study(cli, tmp_path, monkeypatch):
    grid(7).write(tmp_path, "My town.json")
    first = cli("study", "--osm", "My town.json", "--effort", "0.05", "--shift", "1.5")
    folder = tmp_path / "maps" / "my-town-study"
    rows = pd.read_csv(folder / "scenarios.csv")
    assert (set(rows["days"]), set(rows["capacity"]), set(rows["reliability"])) == (
        {3},
        {5000, 7500, 10000},
        {"no", "0.9"},
    )
    assert set(COLUMNS_OF_1_0.split()) <= set(rows)
    (best,) = rows[rows["recommended"]].itertuples()
    assert best.yearly_cost == rows["yearly_cost"][rows["overtime_chance_max"] <= 0.1].min()
    assert (best.screened, "only the default draw" in first.out) == (False, True)
    monkeypatch.chdir(folder)
    monkeypatch.setattr("geocarp.feasibility.running.plan_scenario", None)
    assert cli("study", "study.toml").code == 0
    assert pd.read_csv("scenarios.csv").equals(rows)
    assert "--place NAME" in cli("study").err


def test_an_edited_study_file_is_kept_and_its_comments_can_be_switched_on(cli, tmp_path):
    grid(4).write(tmp_path)
    flags = "--osm", "town.json", "--solver", "nphdc", "--capacity", "3000", "--out", "out"
    cli("study", *flags)
    file = tmp_path / "out" / "study.toml"
    edited = re.sub(
        r"^# (\[+(stream|transfer)|(name|share|wage|rate|collections_per_week) =)",
        r"\1",
        file.read_text(),
        flags=re.MULTILINE,
    )
    file.write_text(edited)
    assert "Recycling takes 1 truck" in cli("study", file).out
    assert "study-2.toml" in cli("study", *flags).out
    assert file.read_text() == edited


def tight_shift(tmp_path):
    hours = grid(7).plan(tmp_path, capacity=20000).summary["hours"]
    return f"shift = {1.01 * hours}\ncapacity = 20000\n"


def test_if_nothing_ends_in_time_the_best_is_planned_again_with_headroom(study, tmp_path):
    result = study(tight_shift(tmp_path))
    assert result.rows[["trucks", "recommended"]].values.tolist() == [[1, False], [2, True]]
    assert result.rows["overtime_cost"][0] > 0 == result.rows["overtime_cost"][1]
    assert "planned again with headroom" in result.page
    assert list(study(tight_shift(tmp_path) + "on_time = 0.2").rows["recommended"]) == [True]


def test_if_headroom_does_not_fit_the_fleet_the_report_says_that_nothing_holds(study, tmp_path):
    result = study(tight_shift(tmp_path), "--fleet", "20000:1")
    assert list(result.rows["recommended"]) == [True, False]
    assert "No scenario ends in time on 90 days in 100" in result.out


def test_each_late_scenario_that_might_win_gets_headroom(study, tmp_path):
    text = tight_shift(tmp_path).replace("capacity = 20000", "[vary]\ncapacity = [20000, 21000]")
    rows = study(text).rows
    assert set(rows["capacity"][rows["overtime_chance_max"] <= 0.1]) == {20000, 21000}


def test_a_shorter_week_is_priced_as_the_study_of_it_would_be(study):
    said = re.search(
        r"in 1 day, for USD ([\d,]+) a year.*set (working_days = 2)", study("working_days = 6").out
    )
    short = study(said[2])
    assert (f"{short.rows['yearly_cost'][0]:,.0f}", "same trucks" in short.out) == (said[1], False)


def test_the_first_page_owns_up_to_what_it_leaves_out(study):
    page = study('tonnes_per_year = 900\n[costs]\ncurrency = "MYR"').page
    for words in ("not converted to MYR", "reckoned from the waste", "ignore traffic rules"):
        assert words in page.partition("</section>")[0]


def test_a_difference_within_the_scatter_is_no_win(study):
    assert "too close to call" in study("[vary]\ncapacity = [20000, 20001]").out
    assert "too close to call" not in study("[vary]\ncapacity = [1000, 20000]").out


def test_the_price_at_which_the_recommendation_flips(study):
    text = (
        "[vary]\ncapacity = [2000, 9000]\n[costs]\ntruck_price = { 2000 = 100000, 9000 = 108000 }\n"
    )
    before = study(text)
    price = float(
        re.search(r"Diesel</td>.*?USD ([\d.]+) a litre, to scenario", before.page, re.DOTALL)[1]
    )
    chosen = [
        list(study(f"{text}diesel_price = {price + step}").rows["recommended"])
        for step in (-0.01, 0.01)
    ]
    assert chosen[0] != chosen[1]


def far_tip(tmp_path, blocks):
    town = grid(7)
    town.way((6, 3), (10, 3), (blocks, 3), highway="primary", name="Tip Road")
    town.write(tmp_path)
    return 'capacity = 3000\ndepot = "0.003,100.003"\ntip = "{},{}"\n'.format(*site(blocks, 3))


def test_a_station_pays_on_a_long_haul_and_only_the_best_sites_are_planned(study, tmp_path):
    sites = ", ".join('"{},{}"'.format(*site(x, 3)) for x in (300, 8, 200, 100, 250))
    result = study(far_tip(tmp_path, 400) + f"[transfer]\nsites = [{sites}]\ntrailer = 20000")
    (best,) = result.rows[result.rows["recommended"]].itertuples()
    assert (best.station, result.rows["station"].nunique()) == ("0.003,100.008", 3)
    round_trip_km = 2 * 392 * BLOCK_M / 1000
    assert best.haul_round_trip_km == pytest.approx(round_trip_km, abs=0.01)
    assert best.transfer_cost == pytest.approx(
        best.yearly_tonnes * (11 + round_trip_km * 1.9 / 20), rel=1e-4
    )
    assert best.station_tonnes_per_day == pytest.approx(best.demand_kg / 1000, abs=0.05)
    assert "A transfer station is worth it" in result.out
    assert "Land and permits are not checked" in result.page


@pytest.mark.parametrize(("blocks", "answer"), [(400, "is worth it"), (20, "is not worth it")])
def test_a_proposed_station_lies_by_the_town(study, tmp_path, blocks, answer):
    result = study(far_tip(tmp_path, blocks) + "[transfer]")
    assert f"{answer}. The best choice, at 0.00300,100.00600 (Tip Road)" in result.out


def test_the_epas_example_breaks_even_at_35(study, tmp_path):
    prices = "[costs]\ntruck_price = 0\nwage = 0\ndiesel_price = 0\nupkeep = 3\n"
    station = "[transfer]\nstation_cost = 10\ntrailer = 21000\nhaul_cost = 3"
    assert (
        study(far_tip(tmp_path, 200) + prices + station, "--capacity", "7000").rows[
            "break_even_km"
        ][1]
        == 35
    )


def test_a_depot_far_from_the_work_is_noticed(study, tmp_path):
    result = study(far_tip(tmp_path, 100), "--depot", "0.003,100.1", "--tip", "0.003,100.003")
    found = re.search(
        r"A depot at 0.00300,100.00600 \(Tip Road\).*?([\d.]+) km", result.page, re.DOTALL
    )
    assert float(found[1]) == pytest.approx(2 * 94 * BLOCK_M / 1000, abs=0.2)


RECYCLING = '[[stream]]\nname = "recycling"\nshare = 0.2\ncollections_per_week = 1\n'


@pytest.mark.parametrize("waste", ["", "tonnes_per_year = 1000\n", 'demand_from = "homes.csv"\n'])
def test_streams_divide_the_years_waste_and_lose_none(study, tmp_path, waste):
    table(tmp_path, "street,households\nRow 1,300\nRow 2,100\n", "homes.csv")
    whole, split = (study(waste + more).rows.iloc[0] for more in ("", RECYCLING))
    assert split["yearly_tonnes"] == pytest.approx(whole["yearly_tonnes"], rel=1e-4)
    assert split["recycling_yearly_tonnes"] == pytest.approx(0.2 * whole["yearly_tonnes"], rel=1e-4)
    assert split["recycling_demand_kg"] == pytest.approx(0.4 * whole["demand_kg"], rel=1e-4)
    assert split["households"] == pytest.approx(whole["households"])
    paid_hours = 8 * 52 * (2 * split["residual_shifts"] + split["recycling_shifts"])
    assert split["crew_cost"] == paid_hours * 3 * 10


def test_whether_a_weekly_recycling_round_fits_our_trucks(study):
    ours = 'fleet = "9000:1"\nreliability = 0.9\n'
    assert "It fits the 1 truck that you have" in study(f"{ours}shift = 2.6\n{RECYCLING}").out
    full = study(f"{ours}shift = 1.8\n{RECYCLING}")
    assert "It takes 1 more than the 1 truck that you have" in full.out
    own = study(f'{ours}{RECYCLING}fleet = "2000:3"')
    assert (own.rows["trucks"][0], own.rows["crews"][0]) == (2, 1)


def test_a_stream_with_its_own_kind_of_truck_does_not_fit_the_others(study):
    said = study(f"[today]\ntrucks = 9\n{RECYCLING}capacity = 1000").out
    assert "It needs 1 truck of 1,000 kg that the rest does not use" in said


def test_todays_km_are_compared_over_a_year_of_all_streams(study):
    result = study(f"[today]\nkm = 10\n{RECYCLING}")
    assert f"adds {result.rows['yearly_km'][0] - 10 * 104:,.0f} km a year" in result.out


def test_a_growing_stream_takes_another_day_before_another_truck(study):
    text = "shift = 2\nreliability = 0.9\nworking_days = 7\n[growth]\nrate = 0.1\nyears = 3\n"
    result = study(text + RECYCLING.replace("0.2", "0.5"))
    assert f"year 3 needs {result.rows['trucks'][0] + 1} trucks with the spares" in result.out


def test_a_station_serves_the_streams_of_its_busiest_day(study, tmp_path):
    row = study(far_tip(tmp_path, 60) + f"[transfer]\n{RECYCLING}").rows.iloc[-1]
    assert row["station_tonnes_per_day"] == pytest.approx(
        row["residual_demand_kg"] / row["residual_days"] / 1000, abs=0.05
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[stream]]\nname = "glass"', "'glass' has no share"),
        (f"[vary]\nshare = [0.1, 0.2]\n{RECYCLING}", "a share belongs in each [[stream]]"),
        (f"{RECYCLING}gate_fee = 5", "Move it under [costs]"),
        ("[vary]\nrate = [0.01]", "Move it under [growth]"),
    ],
)
def test_a_key_that_would_be_lost_is_refused(study, text, words):
    assert words in study(text).err


def test_a_service_that_no_scenario_beats_is_kept(study, tmp_path):
    grid(7).plan(tmp_path).save(tmp_path / "old")
    result = study('capacity = 1000\n[today]\ncurrent = "old"')
    assert "Keep today&#39;s service: no scenario is cheaper" in result.page


def test_today_is_costed_with_the_same_model(study, tmp_path):
    table(tmp_path, rows_and_columns(7, lambda k: "Mon,A", lambda k: "Mon,B", "street,day,truck"))
    result = study('[today]\ncurrent = "today.csv"\ncapacity = 2000')
    new, today = result.rows.itertuples()
    assert (today.status, today.trucks, today.recommended, new.trucks) == ("today", 2, False, 1)
    assert today.crew_cost == 2 * new.crew_cost
    assert f"saves USD {today.yearly_cost - new.yearly_cost:,.0f} a year" in result.out


def test_a_saved_plan_as_today_brings_its_trucks(study, tmp_path):
    old = grid(7).plan(tmp_path, capacity=2000, days=2)
    old.save(tmp_path / "old")
    rows = study("working_days = 6\n[vary]\ncapacity = [5000, 9000]", "--current", "old").rows
    assert (list(rows["days"]), rows["trips"][2]) == ([2, 2, 2], old.summary["trips"])


def evaluated(book, sheet, cell):
    """Enough of a spreadsheet for our formulas."""
    if not str(value := book[sheet][cell].value).startswith("="):
        return value
    code = value[1:].replace("$", "").replace("^", "**")
    code = re.sub(
        r"(?:(\w+)!)?([A-Z]\d+(?::[A-Z]\d+)?)", lambda m: f"at({m[1] or sheet!r}, {m[2]!r})", code
    )

    def at(name, place):
        if ":" not in place:
            return evaluated(book, name, place)
        return [evaluated(book, name, one.coordinate) for row in book[name][place] for one in row]

    def npv(rate, values):
        return sum(one / (1 + rate) ** year for year, one in enumerate(values, 1))

    functions = {"SUM": sum, "ROUND": round, "ROUNDUP": lambda x, _: math.ceil(x), "NPV": npv}
    return eval(code, {"at": at, "IF": lambda test, yes, no: yes if test else no, **functions})


def test_the_workbooks_formulas_agree_with_the_report_also_after_a_change_of_price(study, tmp_path):
    text = (
        far_tip(tmp_path, 300).replace("capacity = 3000", "shift = 5")
        + "[vary]\ncapacity = [3000, 6000]\n"
    )
    text += "[transfer]\n[growth]\nrate = 0.1\nyears = 4\n[costs]\ngate_fee = 20\n"
    rows = study(text + "interest = 0.04").rows
    book = openpyxl.load_workbook(tmp_path / "out" / "study.xlsx")
    stored = openpyxl.load_workbook(tmp_path / "out" / "study.xlsx", data_only=True)
    for name in ("Costs", "Years"):
        for cell in (one for row in book[name] for one in row if one.data_type == "f"):
            assert evaluated(book, name, cell.coordinate) == pytest.approx(
                stored[name][cell.coordinate].value
            )
    row_of = {cell.value: cell.row for cell in book["Years"]["A"]}
    for prices in ({}, {"wage": 14, "interest": 0.07, "haul_cost": 2.5, "spares": 0.6}):
        for key, price in prices.items():
            book["Costs"][f"B{row_of[key]}"] = price
        if prices:
            lines = "".join(f"{key} = {price}\n" for key, price in prices.items())
            best, rows = rows["recommended"], study(text + lines).rows
        for key in ("overtime_cost", "overflow_cost", "transfer_cost", "yearly_cost"):
            found = [
                evaluated(book, "Costs", f"{'CDEFGHIJ'[at]}{row_of[key]}") for at in rows.index
            ]
            assert found == pytest.approx(list(rows[key]), abs=0.01)
    assert evaluated(book, "Years", f"B{row_of['npv']}") == pytest.approx(
        rows["npv"][best].item(), abs=0.01
    )


def test_the_first_page_holds_the_answer_and_its_map(study, tmp_path, visit):
    table(tmp_path, rows_and_columns(7, lambda k: "Mon,A", lambda k: "Tue,B", "street,day,truck"))
    study(
        far_tip(tmp_path, 300)
        + f'[transfer]\n[growth]\nrate = 0.02\n[today]\ncurrent = "today.csv"\n{RECYCLING}'
    )
    page = visit(tmp_path / "out" / "index.html", viewport={"width": 688, "height": 1000})
    page.emulate_media(media="print")
    first, picture, last = (
        page.locator(one).last.bounding_box() for one in (".first", ".picture img", ".first li")
    )
    assert (
        last["y"] + last["height"] <= first["y"] + first["height"] < 1010
    )  # A4 within its margins
    assert picture["height"] > 130


def test_in_python(tmp_path):
    done = geocarp.study(
        osm=grid(5).write(tmp_path),
        effort=0.02,
        wage=20,
        growth={"rate": 0.01},
        vary={"capacity": [2000, 9000]},
    )
    assert done.recommended["yearly_cost"] == done.scenarios["yearly_cost"].min()
    folder = done.save(tmp_path / "out")
    assert geocarp.load((folder / done.recommended["map"]).parent).check() == []
    assert geocarp.study(folder / "study.toml").scenarios.equals(done.scenarios)
    assert done.recommended["crew_cost"] == 104 * 3 * 8 * 3 * 20
    again = geocarp.study(folder / "study.toml", costs={"gate_fee": 1}).recommended
    assert again["crew_cost"] == done.recommended["crew_cost"]
    assert geocarp.load(folder / done.recommended["map"]).summary["days"] == 3


def test_the_example_for_johor_bahru_runs_and_owns_up_to_its_placeholders(cli, tmp_path):
    flags = "--sample", "--population", "9000", "--solver", "nphdc", "--out", "out"
    assert cli("study", EXAMPLES / "johor-bahru.toml", *flags).code == 0
    assert "not quotations: wage, upkeep, gate fee, interest." in (
        tmp_path / "out" / "index.html"
    ).read_text(encoding="utf-8")
