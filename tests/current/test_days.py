import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocarp.current.days import NEVER, read_days


@pytest.mark.parametrize(
    ("texts", "weekdays"),
    [
        (["Monday", "TUE", "weds", "Thurs.", "Fri"], [{0}, {1}, {2}, {3}, {4}]),
        (["Mon/Thu", "Tue & Fri", "Wednesday and Saturday"], [{0, 3}, {1, 4}, {2, 5}]),
        (["Mon-Fri", "Mon-Thu", "Monday to Saturday"], [{*range(5)}, {0, 3}, {*range(6)}]),
        (["lunes a viernes", "sábado a lunes"], [{*range(5)}, {5, 6, 0}]),
        (["MWF", "TTh"], [{0, 2, 4}, {1, 3}]),
        (["Isnin", "Selasa/Jumaat", "Khamis"], [{0}, {1, 4}, {3}]),
        (["segunda-feira", "Terça", "sáb"], [{0}, {1}, {5}]),
        (["LUNES, MIERCOLES Y VIERNES", "Domingo"], [{0, 2, 4}, {6}]),
        (["Mo", "Di", "Do"], [{0}, {1}, {3}]),
        (["lu", "ju", "do"], [{0}, {3}, {6}]),
        (["星期一", "星期四"], [{0}, {3}]),
    ],
)
def test_weekdays_in_their_languages_and_short_forms(texts, weekdays):
    days = read_days(texts)
    assert [days[text].weekdays for text in texts] == weekdays


def test_spellings_of_one_day_are_one_group_under_the_first():
    days = read_days(["Mon/Thu", "monday, thursday", "THU + MON", "Mon"])
    assert [day.name for day in days.values()] == ["Mon/Thu"] * 3 + ["Mon"]


@pytest.mark.parametrize(
    "texts",
    [
        ["1st and 3rd Tuesday", "2nd and 4th Tuesday"],
        ["Tue odd weeks", "Tue (even weeks)"],
        ["Monday Week 1 North", "Monday Week 2 North"],
    ],
)
def test_further_words_keep_days_apart(texts):
    assert [(day.name, len(day.weekdays)) for day in read_days(texts).values()] == [
        (one, 1) for one in texts
    ]


def test_hours_do_not():
    days = read_days(
        ["Lunes y jueves: Matutino (06 a 14 hrs.)", "LUNES Y JUEVES: Nocturno (22 a 06 hrs.)"]
    )
    assert {day.name for day in days.values()} == {"Lunes y jueves"}


def test_alternate_weeks_numbers_letters_and_no_collection():
    days = read_days(["Tuesday 1", "Tuesday 2", "No Collection"])
    assert len(set(days.values())) == 3
    assert days["No Collection"] == NEVER
    assert [day.number for day in read_days(["1", "3.0", "12"]).values()] == [1, 3, 12]
    assert not any(day.weekdays for day in read_days(["A", "B", "D", "F"]).values())


@given(
    st.lists(
        st.text(min_size=1, max_size=12) | st.sampled_from(["Mon", "2", "sa"]),
        unique=True,
        max_size=5,
    )
)
def test_any_texts_are_read_and_can_be_put_in_order(texts):
    days = read_days(texts)
    assert len(sorted(days.values(), key=lambda day: day.key)) == len(texts)
