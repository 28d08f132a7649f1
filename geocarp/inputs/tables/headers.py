"""What a header says that its column holds.

A position is known by one word in a longer name. A quantity is known only if every other word
leaves it what it is: `household_total` counts households, and `household_size` does not.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from geocarp.inputs.tables.words import concepts, header_key

PLAIN, WITHIN, LAST_RESORT = 3, 2, 1
KG_PER_POUND, LITRES_PER_GALLON = 0.45359237, 3.785411784

_PLAIN_KEYS = {
    "kg": "kg demandkg wastekg weightkg amountkg kgs kilograms kilos demand waste weight",
    "households": "households household homes dwellings hh houses",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "x": "x easting",
    "y": "y northing",
    "tonnes_per_year": "tpa tpy",
    "way": "osmwayid wayid osmway way osmid",
    "street": "street streetname road roadname addrstreet jalan",
    "length": "lengthm",
}
"""Where a table has several of these, the first is taken."""
_LAST_RESORTS = {"name": "street", "material": "stream", "direction": "stream", "lot": "lon"}
"""'lot' is the longitude on Korea's portals."""
_UNITS = {
    "kg": ("kg", 0.001),
    "tonnes": ("tonnes", 1.0),
    "?t": ("tonnes", 1.0),
    "pounds": ("pounds", KG_PER_POUND / 1000),
}
"""The role, and the tonnes in one."""
_VOLUMES = {
    "litres": 1.0,
    "?l": 1.0,
    "?л": 1.0,
    "m3": 1000.0,
    "gallons": LITRES_PER_GALLON,
    "yards": 764.555,
}
_OF_A_TRUCK = {"type", "size", "weight", "make", "count", "?length", "?km", *_UNITS}
"""With one of these, a column tells about a truck or round, and does not name it."""
_OF_A_STREET = {"street", "name", "filler", "?nombre", "?addr", "?full", "?osm"}


class Meaning(NamedTuple):
    role: str
    sureness: float
    factor: float = 1.0
    """To the role's own unit. For a count of bins of one stated size, that size in litres."""


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    key, words = header_key(header), concepts(header)
    for role, keys in _PLAIN_KEYS.items():
        if key in keys.split():
            return Meaning(role, PLAIN + 0.5 - keys.split().index(key) / 15)
    if key in _LAST_RESORTS:
        return Meaning(_LAST_RESORTS[key], LAST_RESORT)
    found = _position(set(words)) or _quantity(words) or _other(set(words))
    return found and Meaning(found[0], PLAIN if len(words) == 1 else WITHIN, found[1])


def _position(words: set[str]) -> tuple[str, float] | None:
    axes = [axis for axis in ("lat", "lon", "x", "y") if axis in words]
    if axes[:2] in (["lat", "lon"], ["x", "y"]) or (not axes and "pair" in words):
        return "coordinates", 1
    return (axes[0], 1) if axes else None


def _quantity(all_words: tuple[str, ...]) -> tuple[str, float] | None:
    words = set(all_words) - {"filler", "total"}
    numbers = {word for word in words if word[0] == "?" and word[1:2].isdecimal()}
    for unit in words & _UNITS.keys():
        if words - {unit} <= {"waste", "weight"} and words != {"?t"}:
            return _UNITS[unit][0], 1
        if "year" in words and words - numbers - {unit} <= {"waste", "weight", "year"}:
            return "tonnes_per_year", _UNITS[unit][1]
    for unit in words & _VOLUMES.keys():
        rest = words - numbers - {unit}
        if len(numbers) == 1 and rest <= {"bin", "bins", "count", "number"}:
            return "sized_bins", _size(numbers.pop()[1:12], unit) * _VOLUMES[unit]
        if not numbers and rest <= {"bin", "bins", "size"} and words != {"?l"}:
            return "litres", _VOLUMES[unit]
    words -= {word for word in numbers if re.fullmatch(r"\?(19|20)\d\d", word)}
    for role in ("households", "people", "bins"):
        in_the_plural = role != "households" or "number" not in words or all_words[0] == "number"
        if (
            words - {"count", "number", "?nombre"} == {role} and in_the_plural
        ):  # household_no is an id
            return role, 1
    return ("bins", 1) if words - {"number"} in ({"bin", "count"}, {"bins", "waste"}) else None


def _size(text: str, unit: str) -> float:
    """1.100 is in thousands if it is of litres, and a decimal if it is of cubic metres."""
    whole, _, rest = text.replace(",", ".").partition(".")
    digits = re.sub(r"\D", "", rest)
    return float(
        whole + digits if len(digits) == 3 and _VOLUMES[unit] < 10 else f"{whole}.{digits}"
    )


def stated_factor(role: str, header: str) -> float:
    """A column that the user names keeps the unit in its header, if no role has that unit."""
    words = set(concepts(header))
    if role in ("litres", "m3") and (units := words & _VOLUMES.keys()):
        return _VOLUMES[min(units)] / _VOLUMES[role]
    units = words & {"kg", "pounds"}
    return _UNITS[min(units)][1] if role == "tonnes_per_year" and units else 1.0


def _other(words: set[str]) -> tuple[str, float] | None:
    if "street" in words and words <= _OF_A_STREET:
        return "street", 1
    if "stream" in words or ("type" in words and words & {"waste", "bin", "?service", "?servicio"}):
        return "stream", 1
    if role := next((role for role in ("date", "day") if role in words), None):
        return role, 1
    return ("truck", 1) if words & {"truck", "round"} and not words & _OF_A_TRUCK else None
