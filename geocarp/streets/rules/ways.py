"""What a way's tags mean to a refuse truck. docs/streets.md lists the rules."""

import re
from typing import NamedTuple

from geocarp.inputs.option_values import PATH_CLASSES
from geocarp.osm.extract import ACCESS_KEYS, VEHICLE_KEYS, Tags
from geocarp.streets.rules.access import Access, Passage, Permit, passage
from geocarp.streets.rules.conditions import Truck
from geocarp.streets.rules.limits import LIMIT_KEYS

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
    "pedestrian": 10,
}
LINK_SPEED_KMH = 35
WALKING_KMH = 5
RULE_KEYS = (*ACCESS_KEYS, *LIMIT_KEYS, "highway", "service", "oneway", "junction", "maxspeed")
"""How the keys that are read here begin."""

_ONEWAY_KEYS = ("oneway:hgv", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
_NOT_STREETS = {"driveway", "parking_aisle", "drive-through", "emergency_access", "parking"}


class WayRules(NamedTuple):
    highway: str
    speed_kmh: float
    closed: str
    """Why a truck may not drive it; empty if it may."""
    remedy: str
    roundabout: bool
    oneway: int
    restricted: tuple[bool, bool]
    """Forward and backward."""
    is_street: bool


def way_rules(tags: Tags, truck: Truck, permit: Permit) -> WayRules:
    highway, rules_apply = tags["highway"], truck.options.traffic_rules
    roundabout = tags.get("junction") in ("roundabout", "circular")
    directions = _directions(tags, truck, implied=roundabout or "motorway" in highway)
    forward, backward = sides = [
        passage(tags, truck, side, permit) for side in (":forward", ":backward")
    ]
    if highway in PATH_CLASSES:
        is_street = _admits_trucks(tags, truck, permit)
        forward, backward = sides = [
            one._replace(access=max(one.access, Access.RESTRICTED)) for one in sides
        ]
    else:
        is_street = highway != "service" or tags.get("service") not in _NOT_STREETS
    legal = [one for one, allowed in zip(sides, directions, strict=True) if allowed] or sides
    best: Passage = min(legal, key=lambda one: one.access)
    closed, remedy = best.closure
    if rules_apply and not closed and not any(directions):
        closed = "its direction changes with the time of day"
    oneway = directions[0] - directions[1] or (backward.access == Access.SHUT) - (
        forward.access == Access.SHUT
    )
    restricted = [(one if rules_apply else best).access == Access.RESTRICTED for one in sides]
    usual = SPEED_KMH["pedestrian"] if highway in PATH_CLASSES else LINK_SPEED_KMH
    speed = min(SPEED_KMH.get(highway, usual), _speed_limit(tags))
    return WayRules(
        highway,
        speed,
        closed,
        remedy,
        roundabout,
        oneway,
        (restricted[0], restricted[1]),
        is_street,
    )


def _admits_trucks(tags: Tags, truck: Truck, permit: Permit) -> bool:
    """On a path, `access=yes` speaks of those whom it is for. Only a word on vehicles counts."""
    if tags["highway"] == "pedestrian" and permit == Permit.NAMED:
        return True
    modes = ACCESS_KEYS if tags.get("access") == "delivery" else VEHICLE_KEYS
    sides = (passage(tags, truck, side, permit, modes) for side in (":forward", ":backward"))
    return any(one.stated and one.access != Access.SHUT for one in sides)


def _directions(tags: Tags, truck: Truck, *, implied: bool) -> tuple[bool, bool]:
    """Whether it may be driven forward, and backward, all through the shift."""
    in_force = truck.in_force(tags, _ONEWAY_KEYS, local=False, if_unreadable=True)
    values = {value or ("yes" if implied else "no") for _, value in in_force}
    forward = values.isdisjoint(("-1", "reverse", "reversible"))
    return forward, values.isdisjoint(("yes", "true", "1", "reversible"))


def _speed_limit(tags: Tags) -> float:
    value = tags.get("maxspeed:hgv") or tags.get("maxspeed", "")
    if match := re.match(r" *(\d+(?:\.\d+)?) *(mph)?", value):
        return max(WALKING_KMH, float(match[1]) * (1.609344 if match[2] else 1))
    return WALKING_KMH if value == "walk" else float("inf")
