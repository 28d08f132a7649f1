"""Dates in table cells, in whichever order the table has day and month."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress

from geocarp.errors import InputError
from geocarp.inputs.coordinates import tidy
from geocarp.inputs.tables.numbers import is_number
from geocarp.inputs.tables.table import as_text
from geocarp.inputs.tables.words import header_key

_MONTHS = (
    *("jan ene gen янв", "feb fev фев", "mar mrz maer mrt maart mac мар", "apr abr avr апр"),
    *("may mai mei mag май мая", "jun juin giu июн", "jul juil lug июл", "aug ago aou ogo agu авг"),
    *("sep set сен", "oct okt out ott окт", "nov ноя", "dec dez dic des dis дек"),
)
"""How their names begin."""
_SPREADSHEET_ORIGIN = datetime.date(1899, 12, 30)
_TIME = re.compile(r"(?:T|[ ,]+)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[-+]\d\d(?::?\d\d)?(?!\d))?")
_ERAS = {"令和": 2018, "平成": 1988}

Reading = dict[str, datetime.date | None]


def dates(
    texts: list[str], order: str | None, where: Callable[[int], str]
) -> list[datetime.date | None]:
    """None where a text is no date. A week, month, quarter or year stands for its first day."""
    parts = {text: _parts(text) for text in set(texts)}

    def read(order: str) -> Reading:
        return {text: _date(own, order) for text, own in parts.items()}

    def faults(reading: Reading) -> int:
        return list(reading.values()).count(None)

    best, other = sorted(map(read, [order] * 2 if order else ["dmy", "mdy"]), key=faults)
    if (
        not order
        and faults(year_first := read("ymd")) <= faults(best)
        and 5 * _span(year_first) < _span(best)
    ):
        best = other = year_first
    if other != best and faults(other) == faults(best):
        index = next(index for index, text in enumerate(texts) if best[text] != other[text])
        raise InputError(
            f"{where(index)}: {texts[index][:40]!r} may have the day or the month "
            "first. Give --date-order dmy or --date-order mdy."
        )
    return [best[text] for text in texts]


def _span(reading: Reading) -> int:
    days = [one.toordinal() for one in reading.values() if one]
    return max(days, default=0) - min(days, default=0)


def is_date(cell: object) -> bool:
    """Not for a bare number, which may be anything."""
    parts = _parts(as_text(cell))
    return (
        len(parts) > 1 and not is_number(cell) and any(_date(parts, one) for one in ("dmy", "mdy"))
    )


def _parts(text: str) -> list[str]:
    """Its numbers, and 'm3' for the name of the third month. Weekdays and times are dropped."""
    text = re.sub(
        "(令和|平成) ?([0-9]{1,2})", lambda era: str(_ERAS[era[1]] + int(era[2])), tidy(text[:60])
    )
    with suppress(ValueError):
        if week := re.fullmatch(r"([0-9]{4})[-/ ]?W(?:eek|k)? ?([0-9]{1,2})", text, re.IGNORECASE):
            text = str(datetime.date.fromisocalendar(int(week[1]), int(week[2]), 1))
    quarter, year = re.search("[QT]([1-4])", text), re.search("[0-9]{4}", text)
    if quarter and year and len(text) < 9:
        return [year[0], str(3 * int(quarter[1]) - 2)]
    parts: list[str] = []
    for word in re.findall(r"[0-9]+|[^\W\d]+", _TIME.sub(" ", text)):
        key = header_key(word)
        months = [
            number
            for number, names in enumerate(_MONTHS, 1)
            if key.startswith(tuple(map(header_key, names.split())))
        ]
        if months:  # the last such word, as 'mardi' and 'martes' come before the month
            parts = [one for one in parts if one[0] != "m"] + [f"m{months[0]}"]
        elif word.isascii() and word.isdecimal():
            parts.append(word)
    return parts[1:] if len(parts) == 4 and parts[0][0] == "m" else parts


def _date(parts: list[str], order: str) -> datetime.date | None:
    named = [one[1:] for one in parts if one[0] == "m"]
    rest = [one for one in parts if one[0] != "m"]
    if not named and rest[:1] and re.fullmatch(r"[2-6]\d{4}", rest[0]) and len(rest) < 3:
        return _SPREADSHEET_ORIGIN + datetime.timedelta(int(rest[0]))
    if not named and len(rest) == 1 and re.fullmatch(r"1\d{9}(\d{3})?", rest[0]):  # Unix time
        return datetime.date(1970, 1, 1) + datetime.timedelta(seconds=int(rest[0][:10]))
    if not named and len(rest) == 1 and re.fullmatch(r"(19|20)\d\d", rest[0]):
        return datetime.date(int(rest[0]), 1, 1)
    if len(rest) == 1 and len(rest[0]) in (6, 8):
        rest = [one for one in (rest[0][:4], rest[0][4:6], rest[0][6:]) if one]
    if not 2 <= len(named + rest) <= 3:
        return None
    year_first = len(rest[0]) == 4 or (order == "ymd" and len(rest[-1]) < 4 and not named)
    year = rest.pop(0 if year_first else -1)
    if len(year) != 4 and (len(year) != 2 or not (named or len(rest) == 2)):
        return None
    month, day = [*named, *(rest if year_first or order == "mdy" or named else rest[::-1]), "1"][:2]
    with suppress(ValueError, OverflowError):
        return datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return None
