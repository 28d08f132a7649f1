"""What OSM's tags allow a refuse truck to do. docs/streets.md lists the rules."""

import re
from typing import NamedTuple

from geocarp.osm.extract import ACCESS_KEYS, Tags
from geocarp.settings import TrafficOptions
from geocarp.streets.rules.size_limits import measure, shut_by_size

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
    *("cattle_grid", "border_control", "entrance", "sally_port", "kerb"),
    *("arch", "checkpoint"),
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
    forward, backward = (
        _shut_by_access(tags, side)
        or (shut_by_size(tags, truck, side) if truck.traffic_rules else "")
        for side in (":forward", ":backward")
    )
    closed = {1: forward, -1: backward, 0: backward and forward}[oneway]
    oneway = oneway or bool(backward) - bool(forward)
    if truck.traffic_rules and not closed and tags.get("oneway") == "reversible":
        closed = "its direction changes with the time of day"
    speed = min(SPEED_KMH.get(highway, LINK_SPEED_KMH), _speed_limit(tags))
    return WayRules(tags.get("name") or tags.get("ref", ""), highway, speed, closed, oneway)


def blocks_the_way(tags: Tags, truck: TrafficOptions) -> bool:
    """Whether a node stops a truck: a gate is open unless tagged shut, a bollard the reverse."""
    if shut_by_size(tags, truck):
        return True
    if "barrier" not in tags:
        return False
    if _shut_by_access(tags) or tags.get("locked") == "yes":
        return True
    if tags["barrier"] == "height_restrictor":  # there to stop lorries, unless it says it is high
        return not any(key.startswith("maxheight") and measure(tags[key]) for key in tags)
    return tags["barrier"] not in _OPEN_BARRIERS and not any(key in tags for key in ACCESS_KEYS)


def _shut_by_access(tags: Tags, side: str = "") -> str:
    for key in (one for general in ACCESS_KEYS for one in (general + side, general)):
        if key in tags:
            values = {value.strip() for value in tags[key].split(";")}
            return f"closed to trucks ({key}={tags[key]})" if values <= _SHUT else ""
    return ""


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
