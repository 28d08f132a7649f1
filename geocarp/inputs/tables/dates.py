"""Dates in table cells, in whichever order the table has day and month."""

import datetime
import re
from contextlib import suppress

from geocarp.errors import InputError
from geocarp.inputs.coordinates import tidy
from geocarp.inputs.tables.table import Table, as_text
from geocarp.inputs.tables.words import header_key

_MONTHS = (
    *("jan ene gen янв", "feb fev фев", "mar mrz maer mrt maart mac мар", "apr abr avr апр"),
    *("may mai mei mag май мая", "jun juin giu июн", "jul juil lug июл", "aug ago aou ogo agu авг"),
    *("sep set сен", "oct okt out ott окт", "nov ноя", "dec dez dic des dis дек"),
)
"""How their names begin."""
_SPREADSHEET_ORIGIN = datetime.date(1899, 12, 30)
_TIME = re.compile(r"(?:T|[ ,]+)\d\d?:\d\d.*")


def dates(table: Table, column: int, order: str | None) -> list[datetime.date | None]:
    """None where a cell is no date. A month stands for its first day."""
    texts = table.texts(column)
    parts = {text: _parts(text) for text in set(texts)}
    readings = {
        one: {text: _date(own, one) for text, own in parts.items()}
        for one in ([order] if order else ["dmy", "mdy"])
    }
    best, *other = sorted(readings.values(), key=lambda found: list(found.values()).count(None))
    if (
        other
        and other[0] != best
        and list(other[0].values()).count(None) == list(best.values()).count(None)
    ):
        index = next(index for index, text in enumerate(texts) if best[text] != other[0][text])
        raise InputError(
            f"{table.where(index, column)}: {texts[index][:40]!r} may have the day or the month "
            "first. Give --date-order dmy or --date-order mdy."
        )
    return [best[text] for text in texts]


def is_date(cell: object) -> bool:
    """Not for a bare number, which may be anything."""
    parts = _parts(as_text(cell))
    return len(parts) > 2 and any(_date(parts, order) for order in ("dmy", "mdy"))


def _parts(text: str) -> list[str]:
    """Its numbers, and 'm3' for the name of the third month. Weekdays and times are dropped."""
    parts: list[str] = []
    for word in re.findall(r"[0-9]+|[^\W\d]+", _TIME.sub("", tidy(text[:60]))):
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
    if len(rest) == 1 and len(rest[0]) in (6, 8):
        rest = [one for one in (rest[0][:4], rest[0][4:6], rest[0][6:]) if one]
    if not 2 <= len(named + rest) <= 3:
        return None
    year_first = len(rest[0]) == 4
    year = rest.pop(0 if year_first else -1)
    if len(year) != 4 and (len(year) != 2 or not (named or len(rest) == 2)):
        return None
    month, day = [*named, *(rest if year_first or order == "mdy" or named else rest[::-1]), "1"][:2]
    with suppress(ValueError, OverflowError):
        return datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return None
