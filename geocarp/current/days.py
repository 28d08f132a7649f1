"""Reading collection days as people write them: 3, 'Mon/Thu', 'Tuesday 2', 'MARTES Y VIERNES'."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple

from geocarp.inputs.tables.words import header_key

_FILE = tomllib.loads(Path(__file__).with_name("weekdays.toml").read_text(encoding="utf-8"))
_JOINING, _UNTIL, _DAILY, _NEVER = (
    set(map(header_key, _FILE["words"][kind].split()))
    for kind in ("joining", "until", "daily", "never")
)
_LANGUAGES = {
    language: [list(map(header_key, day.split("|"))) for day in week.split()]
    for language, week in _FILE["languages"].items()
}
_HOURS = re.compile(r"\d:\d\d|\d ?(am|pm|hrs?|h)\b", re.IGNORECASE)
MOST_DAYS = 31
LONGEST = 200
"""Characters of a cell that are looked at."""


class Day(NamedTuple):
    """A group of homes that are collected on the same days."""

    key: tuple[object, ...]
    """Equal for all spellings of it, and in the order of the week."""
    name: str
    """The user's own; empty for a bare number."""
    number: int = 0
    """If the user gave it one."""
    weekdays: frozenset[int] = frozenset()
    week: str = ""
    """What tells it from another group on the same weekdays, such as the 2 of 'Tuesday 2'."""


NEVER = Day((9,), "no collection")


def numbered_day(number: int, name: str = "") -> Day:
    return Day((0, number), name, number)


def natural_order(text: str) -> list[str]:
    """So that round 9 comes before round 10."""
    return [
        part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", text.casefold())
    ]


def read_days(texts: Collection[str]) -> dict[str, Day]:
    """One language is taken for all, since short forms clash: 'do' is Thursday or Sunday."""
    readings = [{text: _weekdays(text, language) for text in texts} for language in _LANGUAGES]

    def merit(reading: dict[str, Day | None]) -> tuple[int, int]:
        days = list(filter(None, reading.values()))
        return len(days), sum(len(day.weekdays) - bool(day.week) for day in days)

    best, found = max(readings, key=merit), {}
    lettered = all(len(text) == 1 for text in texts) and not all(best.values())  # A, B, C, D
    for text in texts:
        others = (one[text] for one in readings if len(text) > 2)
        day = None if lettered else best[text] or next(filter(None, others), None)
        found[text] = NEVER if header_key(text) in _NEVER else day or _other(text)
    names = {day.key: day.name for day in reversed(found.values())}  # the first spelling stands
    return {text: day._replace(name=names[day.key]) for text, day in found.items()}


def likely_meant(text: str) -> str:
    """The weekday that a text is nearly, or nothing."""
    names = [day[0] for week in _LANGUAGES.values() for day in week]
    return "".join(difflib.get_close_matches(header_key(text[:LONGEST]), names, 1, 0.75))


def _other(text: str) -> Day:
    if re.fullmatch(r"\d{1,2}([.,]0+)?", text):
        number = int(re.split("[.,]", text)[0])
        if number <= MOST_DAYS:
            return numbered_day(number)
    if header_key(text) in _DAILY:
        return Day((1, "", tuple(range(7))), text, weekdays=frozenset(range(7)))
    key = " ".join(text.split())
    return Day((2, *natural_order(re.sub(r"\s*([/,;&+-])\s*", "/", key))), key[:60])


def _words(text: str) -> list[tuple[str, int, int]]:
    """Each word's key, and where it begins and ends. Marks belong to their letters."""
    letters = "".join(
        "x" if unicodedata.category(one)[0] in "LMN" or one in "'’" else " " for one in text
    )
    return [
        (header_key(text[slice(*word.span())]), *word.span()) for word in re.finditer("x+", letters)
    ]


def _weekdays(text: str, language: str) -> Day | None:
    text = " ".join(text[:LONGEST].split())
    words, spellings = _words(text), _spellings(language)
    days: set[int] = set()
    spans: list[tuple[int, int]] = []
    rest, short, link = [], False, ""
    while words:
        pair = "".join(key for key, _, _ in words[:2])
        size = 2 if len(words) > 1 and len(pair) > 3 and pair in _whole_names(language) else 1
        word, span = pair if size == 2 else words[0][0], (words[0][1], words[size - 1][2])
        words = words[size:]
        stem, digit = re.fullmatch(r"(.*?)(\d?)", word, re.DOTALL).groups()  # type: ignore[union-attr]
        if word in _JOINING or (word in _UNTIL and spans and words):
            link = word
            continue
        if own := _days_in(word, language):
            short |= (len(word) < 3 and word.isascii()) or word not in spellings
        elif len(stem) > 2 and (own := _days_in(stem, language)):  # Mon1
            rest.append(digit)
        else:
            rest.append(word)
        if own and days:
            first, last, dash = (
                max(days),
                min(own),
                text[spans[-1][1] : span[0]].strip() in tuple("-–—"),
            )
            if link in _UNTIL or (dash and len(days) == 1 and not first and last >= 4):
                days |= {day % 7 for day in range(first, last + 7 * (last < first))}
        days, link = days | own, ""
        spans += [span] * bool(own)
    if not days or (short and (len(rest) > 1 or len("".join(rest)) > 2)):
        return None
    timed = _HOURS.search(text, spans[-1][1])  # then the rest says when, and not which week
    week, name = ("", text[: spans[-1][1]]) if timed else (" ".join(rest), text)
    return Day((1, week, tuple(sorted(days))), name[:60], weekdays=frozenset(days), week=week)


def _days_in(word: str, language: str) -> set[int]:
    """Of one name, or of several that are run together, as in MWF."""
    spellings = _spellings(language)
    if word in spellings:
        return {spellings[word]}
    parts = _run_together(language).findall(word)
    days = [spellings[part] for part in parts]
    in_order = days == sorted(set(days)) or not word.isascii()
    return set(days) if "".join(parts) == word and in_order else set()


@cache
def _whole_names(language: str) -> dict[str, int]:
    return {name: day for day, names in enumerate(_LANGUAGES[language]) for name in names}


@cache
def _spellings(language: str) -> dict[str, int]:
    full = [names[0] for names in _LANGUAGES[language]]
    beginnings = {
        name[:size]: day
        for day, name in enumerate(full)
        for size in range(2, len(name))
        if sum(other.startswith(name[:size]) for other in full) == 1
    }
    return beginnings | {f"{name}s": day for day, name in enumerate(full)} | _whole_names(language)


@cache
def _run_together(language: str) -> re.Pattern[str]:
    names = {*_whole_names(language), *(one for one in _spellings(language) if len(one) == 3)}
    return re.compile("|".join(map(re.escape, sorted(names, key=lambda one: (-len(one), one)))))
