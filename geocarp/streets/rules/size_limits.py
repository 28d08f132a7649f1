"""OSM's limits on weight, height and width, held against the truck."""

import re

from geocarp.osm.extract import ACCESS_KEYS, SIZE_LIMITS, Tags
from geocarp.settings import TrafficOptions

_UNITS = {
    "": 1,
    "t": 1,
    "m": 1,
    "kg": 1e-3,
    "cm": 0.01,
    "st": 0.907185,
    "lbs": 0.000453592,
    "ft": 0.3048,
}
_BAN_BY_SIZE = re.compile(r"\bno *@ *\(? *(weight|height|width)(?:rating)? *(>=?)([^;)]+)")


def shut_by_size(tags: Tags, truck: TrafficOptions, side: str = "") -> str:
    """Why the truck does not fit, going `:forward`, `:backward` or either way; else empty."""
    if not any(key.startswith(SIZE_LIMITS) or key.endswith(":conditional") for key in tags):
        return ""
    for limit in SIZE_LIMITS:
        keys = (limit + suffix for suffix in (f":hgv{side}", ":hgv", side, ""))
        for key in (next((key for key in keys if key in tags), ""), f"{limit}:physical"):
            if key in tags and 0 < measure(tags[key]) < _size(key, truck):
                return _reason(key, key, tags)
    for key in (f"{mode}{way}:conditional" for mode in ACCESS_KEYS for way in (side, "")):
        for what, relation, value in _BAN_BY_SIZE.findall(tags.get(key, "")):
            most, size = measure(value), _size(what, truck)
            if 0 < most < size or (relation == ">=" and most == size):
                return _reason(what, key, tags)
    return ""


def _size(what: str, truck: TrafficOptions) -> float:
    if "weight" in what:
        return truck.truck_weight
    return truck.truck_width if "width" in what else truck.truck_height


def _reason(what: str, key: str, tags: Tags) -> str:
    adjective = "heavy" if "weight" in what else "wide" if "width" in what else "high"
    return f"the truck is too {adjective} ({key}={tags[key]})"


def measure(value: str) -> float:
    """Tonnes or metres, from values such as 7.5, '3,5 t', '10 st' and 12'6". Zero if unreadable."""
    value = re.sub(r",(?=\d{3}\b)", "", value.strip().lower()).replace(",", ".")
    if feet := re.fullmatch(r"(\d+) ?(?:'|ft) ?(\d+(?:\.\d+)?)? ?(?:\"|''|in)?", value):
        return float(feet[1]) * 0.3048 + float(feet[2] or 0) * 0.0254
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]*)", value)
    return float(match[1]) * _UNITS.get(match[2], 0) if match else 0.0
