"""Reading the options that hold several values, from their command-line spelling or from lists.

Each function raises ValueError with a message for the user.
"""

import difflib
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any

from geocarp.inputs.coordinates import checked_point, parse_numbers, parse_site, tidy
from geocarp.inputs.hints import ROLES
from geocarp.inputs.parts import names_file

ROAD_CLASSES = (
    *("motorway", "trunk", "primary", "secondary", "tertiary"),
    *("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    *("unclassified", "residential", "living_street", "service", "road"),
)
"""The values of OSM's `highway` tag that a truck can drive."""
PATH_CLASSES = ("pedestrian", "footway", "path", "cycleway", "track")
"""Those that it drives only where their tags admit it."""


MOST_DEPOTS = 20
_OTHER_SPELLINGS = {
    "liters": "litres",
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "wkt": "coordinates",
}


def nearest_word(word: str, choices: Iterable[str]) -> str:
    return difflib.get_close_matches(word, list(choices), n=1, cutoff=0)[0]


def number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    if isinstance(value, str) and "," in value:
        raise ValueError("write it with a point for decimals and no separator for thousands")
    return tidy(value) if isinstance(value, str) else value


def hours(value: Any) -> Any:
    clock = re.fullmatch(r"(\d{1,3}):([0-5]\d)", value.strip()) if isinstance(value, str) else None
    return int(clock[1]) + int(clock[2]) / 60 if clock else number(value)


def time_of_day(value: Any) -> str:
    """As HH:MM, from 7, '6:30', '06.30', '9:30 pm' or a time."""
    clock = re.fullmatch(r"(\d\d?)(?:[:.h]([0-5]\d))?(?::00)? ?([ap]m)?", tidy(str(value)).lower())
    if not clock or int(clock[1]) > (12 if clock[3] else 23):
        raise ValueError("it should be a time of day, such as 07:00")
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
    return f"{hour:02d}:{clock[2] or '00'}"


def fraction(value: Any) -> Any:
    if re.fullmatch(r"\d{1,2}(\.\d+)? ?%?", str(value)) and float(str(value).strip("% ")) > 1:
        raise ValueError(f"write it as a fraction: {float(str(value).strip('% ')) / 100:g}")
    return number(value)


def _numbers(value: Any, count: int) -> list[float]:
    if isinstance(value, str):
        return parse_numbers(value, count)
    items = _items(value)
    if len(items) != count or not all(isinstance(item, Real) for item in items):
        raise ValueError(f"it should be {count} numbers")
    return [float(number(item)) for item in items]


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def demand_range(value: Any) -> tuple[float, float]:
    low, high = _numbers(value, 2)
    if not (0 <= low <= high <= 10_000 and high > 0):
        raise ValueError("it should be LOW,HIGH in kg a metre, with 0 <= LOW <= HIGH and HIGH > 0")
    return low, high


def box(value: Any) -> tuple[float, float, float, float]:
    west, south, east, north = _numbers(value, 4)
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise ValueError(
            "it should be west,south,east,north in degrees: longitude first, and west and south "
            "the smaller"
        )
    return west, south, east, north


def site(value: Any) -> tuple[float, float] | str:
    return parse_site(value) if isinstance(value, str) else checked_point(*_numbers(value, 2))


def sites(value: Any) -> tuple[tuple[float, float] | str, ...]:
    items = _items(value)
    if items and isinstance(items[0], Real):
        items = [items]
    return tuple(dict.fromkeys(site(item) for item in items))


def depots(value: Any) -> Any:
    """A single one stays as it is, which is how plans store it."""
    found = () if value is None else sites(value)
    if len(found) > MOST_DEPOTS:
        raise ValueError(f"there are {len(found)} depots, over the limit of {MOST_DEPOTS}")
    return found if len(found) > 1 else next(iter(found), None)


def road_classes(value: Any) -> tuple[str, ...]:
    words = re.findall(r"[^\s,;]+", ",".join(map(str, _items(value))).lower().replace("-", "_"))
    for word in words:
        if word not in ROAD_CLASSES + PATH_CLASSES:
            hint = nearest_word(word, ROAD_CLASSES + PATH_CLASSES)
            raise ValueError(f"{word!r} is no class of road that a truck drives; try {hint!r}")
    return tuple(dict.fromkeys(words))


def fleet(value: Any) -> tuple[tuple[float, int], ...]:
    """From '9000:3,5000:2', a list of such texts or of pairs, or a mapping of kg to count."""
    pairs: list[Any] = []
    for item in value.items() if isinstance(value, Mapping) else _items(value):
        if isinstance(item, str):
            pairs += [word.split(":") for word in re.split(r"[,;]", tidy(item)) if word.strip()]
        else:
            pairs.append(item)
    counts: dict[float, int] = {}
    advice = "it should be KG:COUNT,... such as 9000:3,5000:2, with whole counts and all above 0"
    try:
        for kg, count in ((float(kg), float(count)) for kg, count in pairs):
            if not (1 <= kg <= 1e9 and 1 <= count <= 1e6 and count.is_integer()):
                raise ValueError
            counts[kg] = counts.get(kg, 0) + int(count)
    except (TypeError, ValueError):
        raise ValueError(advice) from None
    return tuple(counts.items())


def street_choices(value: Any) -> tuple[str, ...]:
    items = [str(item).strip() for item in _items(value)]
    if not all(items):
        raise ValueError("it should be a street's name, an OSM way id or a polygon file")
    return tuple(str(path(item)) if names_file(item.strip('"')) else item for item in items)


def parse_way_id(text: str) -> int | None:
    match = re.fullmatch(r"(?:.*way[/ ]?|w)?(-?\d{1,18})(?:[.,]0+)?", text, re.IGNORECASE)
    return int(match[1]) if match else None


def path(value: Any) -> Any:
    """Without the quotes that 'Copy as path' adds on Windows."""
    if isinstance(value, str) and not value.strip():
        raise ValueError("it should name a file")
    if isinstance(value, os.PathLike):
        return value
    if not isinstance(value, str):
        raise ValueError("it should be the path of a file, so save it as one first")
    return at_home(Path(value.strip().strip('"')))


def at_home(path: Path) -> Path:
    """With a first part `~` as the user's folder. A name that only begins with one stays."""
    return path.expanduser() if path.parts[:1] == ("~",) else path


def demand_source(value: Any) -> Any:
    return "buildings" if str(value).strip().lower() == "buildings" else path(value)


def keyword(value: Any) -> Any:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


def population(value: Any) -> Any:
    if keyword(value) == "osm":
        return "osm"
    people = number(value)
    if isinstance(people, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", people):
        raise ValueError("write it with no separator for thousands")
    with suppress(TypeError, ValueError, OverflowError):
        if 0 < float(people) <= 1e9:
            return float(people)
    raise ValueError("it should be a number of people, or osm")


def columns(value: Any) -> tuple[str, ...]:
    """From texts such as 'kg=Net weight', or a mapping of role to header."""
    pairs = (
        [f"{role}={header}" for role, header in value.items()]
        if isinstance(value, Mapping)
        else _items(value)
    )
    found = []
    for role, equals, header in (str(pair).partition("=") for pair in pairs):
        role = role.strip().lower().replace("-", "_")
        role = _OTHER_SPELLINGS.get(role, role)
        if not equals:
            raise ValueError("it should be ROLE=HEADER, such as kg=Weight")
        if role not in ROLES:
            raise ValueError(f"{role[:30]!r} is no role; the roles are {', '.join(ROLES)}")
        found.append(f"{role}={header.strip()}")
    return tuple(found)


def parse_street_point(text: str) -> tuple[float, float] | None:
    """Latitude and longitude, if a choice of street is a plain pair of decimals."""
    match = re.fullmatch(r"(-?\d\d?\.\d+) ?, ?(-?\d{1,3}\.\d+)", text)
    return (float(match[1]), float(match[2])) if match else None
