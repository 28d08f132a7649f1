import calendar
import datetime
import json

import numpy as np
import pytest

from geocarp import InputError
from tests.support.rows import read_tickets, saved
from tests.support.towns import grid

MONDAY = datetime.date(2024, 3, 4)


def tickets(folder, days, form="%Y-%m-%d", kg=lambda day: 1000, header="date,net kg"):
    rows = (f'"{(MONDAY + datetime.timedelta(day)).strftime(form)}",{kg(day):.1f}' for day in days)
    return saved(folder, "\n".join([header, *rows]), "tickets.csv")


def working(weeks, weekdays=range(6)):
    return [7 * week + day for week in weeks for day in weekdays]


@pytest.mark.parametrize(
    ("days", "tickets_a_week"),
    [
        (working(range(4)), 6),
        (working(range(1), range(5)), 5),
        (working(range(130)), 6),
        (working([0, 1, 2, 4, 20, 21], range(5)), 5),
        (working([0, 1, 2, 4, 5], (0, 3)), 2),
        (working(range(0, 20, 2), [2]), 0.5),
        (working(range(0, 20, 2), range(5)), 2.5),
        ([*working(range(4)), 4000], 6),
    ],
    ids=[
        "a month",
        "a week",
        "years",
        "gaps",
        "twice a week",
        "fortnightly",
        "every other week",
        "a stray date",
    ],
)
def test_idle_days_count_and_gaps_do_not(tmp_path, days, tickets_a_week):
    weighed = read_tickets(tickets(tmp_path, days))
    assert weighed.tonnes_per_year == pytest.approx(tickets_a_week * 365 / 7)
    assert f"from {MONDAY + datetime.timedelta(days[0])} to " in weighed.said


@pytest.mark.parametrize(
    "form",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y %H:%M",
        "%Y%m%d",
        "%y-%m-%d",
        "%a %b %d 07:15:00 CET %Y",
        "令和6年%m月%d日",
        "%a, %d %b %Y",
        "%B %d, %Y",
        "%Y年%m月%d日",
        "%Y-%m-%dT08:00:00Z",
    ],
)
def test_dates_however_they_are_written(tmp_path, form):
    assert (
        "from 2024-03-04 to 2024-03-30"
        in read_tickets(tickets(tmp_path, working(range(4)), form)).said
    )


def test_the_order_of_day_and_month_is_asked_for(tmp_path):
    path = tickets(tmp_path, range(7), "%d/%m/%Y")
    with pytest.raises(InputError, match=r"row 2, column 'date'.*--date-order"):
        read_tickets(path)
    assert read_tickets(path, date_order="dmy").tonnes_per_year == pytest.approx(365)


def test_monthly_totals_give_a_tonnage_but_no_variation(tmp_path):
    rows = "".join(f"2023-{month:02d},50\n" for month in range(1, 13))
    weighed = read_tickets(saved(tmp_path, f"month,tonnes\n{rows}Total,600"), column="date=month")
    assert (weighed.tonnes_per_year, weighed.day_variation) == (pytest.approx(600), None)


def test_net_is_taken_before_gross_and_a_unit_is_never_guessed(tmp_path):
    rows = "".join(f"2024-03-{day},9000,8000,1000\n" for day in range(11, 18))
    path = saved(tmp_path, "date,gross kg,tare kg,net kg\n" + rows)
    assert read_tickets(path).tonnes_per_year == pytest.approx(365)
    with pytest.raises(InputError, match=r"--column kg=weight \(or tonnes, or pounds"):
        read_tickets(tickets(tmp_path, range(7), header="date,weight"))


def test_it_sets_the_plans_total_and_variation_unless_that_is_given(tmp_path):
    factors = np.random.default_rng(1).normal(1, 0.2, 364)
    days = working(range(52))
    path = tickets(tmp_path, days, kg=lambda day: factors[day] * (2000 if day % 7 == 0 else 1000))
    tonnes = sum(factors[day] * (1 + (day % 7 == 0)) for day in days) * 365 / 364
    for given, variation in ((None, 0.2), (0.1, 0.1)):
        plan = grid().plan(tmp_path, weighbridge=path, day_variation=given)
        stored = json.loads((plan.save(tmp_path / "out") / "plan.json").read_bytes())["settings"]
        assert stored["day_variation"] == pytest.approx(variation, abs=0.015)
        assert plan.summary["tonnes_per_year"] == pytest.approx(tonnes, abs=0.01)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Month,Tonnes", [f"{name}-23,50" for name in calendar.month_abbr[1:]]),
        ("Year,Month,Tonnes", [f"2023,{month},50" for month in range(1, 13)]),
        ("Week,Tonnes", [f"2023-W{week:02d},{600 * 7 / 365}" for week in range(1, 13)]),
        ("Quarter,Tonnes", [f"2023 Q{quarter},150" for quarter in range(1, 5)]),
        ("Year,Tonnes", ["2021,550", "2022,650"]),
        (
            "Month,Ward,Tonnes",
            [
                f"2023/{month},{row}"
                for month in range(1, 13)
                for row in ("A,20", "B,30", "Total,50")
            ],
        ),
        (
            "Invoice date,Date,Weight (kg),Net (t)",
            [f"2023-02-01,2023-01-{day},9000,{600 / 365}" for day in range(11, 25)],
        ),
    ],
)
def test_other_layouts_of_600_tonnes_a_year(tmp_path, header, rows):
    assert read_tickets(
        saved(tmp_path, "\n".join([header, *rows]))
    ).tonnes_per_year == pytest.approx(600, rel=0.004)
