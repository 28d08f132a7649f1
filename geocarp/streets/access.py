"""What OSM's tags allow a refuse truck to do. docs/streets.md lists the rules."""

import re
from typing import NamedTuple

from geocarp.osm.extract import SIZE_KEYS, Tags
from geocarp.settings import TrafficOptions

SPEED_KMH = {
    "motorway": 70,
    "trunk": 55,
    "primary": 45,
    "secondary": 40,
    "tertiary": 35,
    "unclassified": 30,
    "residential": 25,
    "road": 25,
    "service": 15,
    "living_street": 10,
}
LINK_SPEED_KMH = 35
WALKING_KMH = 5

_ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
"""From the most specific to the least: the first one present decides."""
_ONEWAY_KEYS = ("oneway:hgv", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
_SHUT = {
    "no",
    "private",
    "agricultural",
    "forestry",
    "emergency",
    "military",
    "psv",
    "bus",
    "permit",
}
_NOT_STREETS = {"driveway", "parking_aisle", "drive-through", "emergency_access", "parking"}
_OPEN_BARRIERS = {
    *("no", "gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "toll_booth"),
    *("cattle_grid", "border_control", "entrance", "height_restrictor", "sally_port", "kerb"),
    *("arch", "checkpoint"),
}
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


class WayRules(NamedTuple):
    name: str
    highway: str
    speed_kmh: float
    closed: str
    """Why a truck may not drive it; empty if it may."""
    oneway: int


def is_street(tags: Tags) -> bool:
    return tags["highway"] != "service" or tags.get("service") not in _NOT_STREETS


def way_rules(tags: Tags, truck: TrafficOptions) -> WayRules:
    highway = tags["highway"]
    oneway = _oneway(tags)
    forward, backward = (_shut_by_access(tags, side) for side in (":forward", ":backward"))
    closed = {1: forward, -1: backward, 0: backward and forward}[oneway]
    oneway = oneway or bool(backward) - bool(forward)
    if truck.traffic_rules:
        closed = closed or _shut_by_size(tags, truck)
        if not closed and tags.get("oneway") == "reversible":
            closed = "its direction changes with the time of day"
    speed = min(SPEED_KMH.get(highway, LINK_SPEED_KMH), _speed_limit(tags))
    return WayRules(tags.get("name") or tags.get("ref", ""), highway, speed, closed, oneway)


def blocks_the_way(tags: Tags, truck: TrafficOptions) -> bool:
    """Whether a node stops a truck: a gate is open unless tagged shut, a bollard the reverse."""
    if _shut_by_size(tags, truck):
        return True
    if "barrier" not in tags:
        return False
    if _shut_by_access(tags) or tags.get("locked") == "yes":
        return True
    return tags["barrier"] not in _OPEN_BARRIERS and not any(key in tags for key in _ACCESS_KEYS)


def _shut_by_access(tags: Tags, side: str = "") -> str:
    for key in (one for general in _ACCESS_KEYS for one in (general + side, general)):
        if key in tags:
            values = {value.strip() for value in tags[key].split(";")}
            return f"closed to trucks ({key}={tags[key]})" if values <= _SHUT else ""
    return ""


def _shut_by_size(tags: Tags, truck: TrafficOptions) -> str:
    for key in (key for key in SIZE_KEYS if key in tags and f"{key}:hgv" not in tags):
        adjective, size = "heavy", truck.truck_weight
        if "weight" not in key:
            adjective, size = (
                ("wide", truck.truck_width) if "width" in key else ("high", truck.truck_height)
            )
        if 0 < measure(tags[key]) < size:
            return f"the truck is too {adjective} ({key}={tags[key]})"
    return ""


def measure(value: str) -> float:
    """Tonnes or metres, from values such as 7.5, '3,5 t', '10 st' and 12'6". Zero if unreadable."""
    value = re.sub(r",(?=\d{3}\b)", "", value.strip().lower()).replace(",", ".")
    if feet := re.fullmatch(r"(\d+) ?(?:'|ft) ?(\d+(?:\.\d+)?)? ?(?:\"|''|in)?", value):
        return float(feet[1]) * 0.3048 + float(feet[2] or 0) * 0.0254
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]*)", value)
    return float(match[1]) * _UNITS.get(match[2], 0) if match else 0.0


def _speed_limit(tags: Tags) -> float:
    value = tags.get("maxspeed:hgv") or tags.get("maxspeed", "")
    if match := re.match(r" *(\d+(?:\.\d+)?) *(mph)?", value):
        return max(WALKING_KMH, float(match[1]) * (1.609344 if match[2] else 1))
    return WALKING_KMH if value == "walk" else float("inf")


def _oneway(tags: Tags) -> int:
    value = next((tags[key] for key in _ONEWAY_KEYS if key in tags), "")
    at_times = tags.get("oneway:conditional", "").partition("@")[0].strip()
    if value in ("", "no") and at_times in ("yes", "-1"):
        value = at_times
    if value in ("-1", "reverse"):
        return -1
    if value in ("no", "false", "0", "alternating", "reversible"):
        return 0
    implied = tags.get("junction") in ("roundabout", "circular") or "motorway" in tags["highway"]
    return int(implied or value in ("yes", "true", "1"))
