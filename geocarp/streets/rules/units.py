"""Weights and lengths as OSM's mappers write them."""

import re

_TONNES = {
    **dict.fromkeys(("", "t", "to", "mt", "tonne", "tonnes"), 1.0),
    **dict.fromkeys(("st", "ton", "tons"), 0.907185),  # the smaller of the tons that may be meant
    **dict.fromkeys(("lb", "lbs"), 0.000453592),
    "kg": 0.001,
    "lt": 1.016047,
    "cwt": 0.0508023,
}
_METRES = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot"), 0.3048),
    **dict.fromkeys(("in", '"'), 0.0254),
    "cm": 0.01,
    "mm": 0.001,
    "yd": 0.9144,
}
_SIGNS = str.maketrans({"’": "'", "′": "'", "”": '"', "″": '"'})
_LARGEST = 1000
"""A larger figure with no unit was meant in some other one."""


def measure(value: str, *, weight: bool) -> float | None:
    """Tonnes or metres, from 7.5, '3,5 t', '10 st', 12'6" or the least of '3.5;7.5'."""
    if ";" in value:
        several = [measure(part, weight=weight) for part in value.split(";")]
        return min((one for one in several if one), default=None)
    text = re.sub(r"[, ](?=\d{3}\b)", "", value.strip().lower().translate(_SIGNS)).replace(",", ".")
    feet = re.fullmatch(r"(\d+) ?(?:'|ft)[ -]?(\d+(?:\.\d+)?)? ?(?:\"|''|in)?", text)
    if feet and not weight:
        return float(feet[1]) * 0.3048 + float(feet[2] or 0) * 0.0254 or None
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z\"]*)", text)
    size = float(match[1]) * (_TONNES if weight else _METRES).get(match[2], 0) if match else 0
    return size if 0 < size < _LARGEST else None
