"""Whether a truck may pass: freely, only to reach something, or not at all."""

import re
from enum import IntEnum
from typing import NamedTuple

from geocarp.osm.extract import ACCESS_KEYS, Tags
from geocarp.streets.rules.conditions import LOCAL_PURPOSES, Truck
from geocarp.streets.rules.limits import Closure, misfit

ALLOW, ALLOW_PRIVATE = "--allow", "--allow private"
_OPEN = {"yes", "designated", "official", "permissive", "public", "unknown", "none"}
_PRIVATE = {"private", "permit", "residents", "employees", "license"}
_SHUT = {"no", "agricultural", "forestry", "emergency", "military", "psv", "bus", "taxi"}


class Access(IntEnum):
    OPEN = 0
    RESTRICTED = 1
    """Open only to reach waste, a depot or a tip on it or behind it."""
    SHUT = 2


class Passage(NamedTuple):
    access: Access
    closure: Closure = Closure("", "")
    stated: bool = False
    """Whether a tag says so at all times, or it is open only because nothing says otherwise."""


class Permit(IntEnum):
    """What `--allow` says of a way or gate."""

    NONE = 0
    IF_PRIVATE = 1
    NAMED = 2


def passage(
    tags: Tags, truck: Truck, side: str, permit: Permit, modes: tuple[str, ...] = ACCESS_KEYS
) -> Passage:
    """The tags are read for a truck that is passing through, then for one that has business there.

    A permit lifts bans, but no limit on the truck's size.
    """
    for local in (False, True):
        signed, stated = _signed(tags, truck, side, local, modes)
        lifted = permit == Permit.NAMED or (permit and signed and signed.remedy == ALLOW_PRIVATE)
        closure = None if local and lifted else signed
        if truck.options.traffic_rules:
            closure = misfit(tags, truck, side, local=local) or closure
        if closure is None:
            return Passage(Access.RESTRICTED if local else Access.OPEN, stated=stated)
    assert closure is not None
    return Passage(Access.SHUT, closure, stated)


def _signed(
    tags: Tags, truck: Truck, side: str, local: bool, modes: tuple[str, ...]
) -> tuple[Closure | None, bool]:
    spellings = [one for mode in modes for one in (mode, f"access:{mode}")]
    keys = [key + way for key in spellings for way in dict.fromkeys((side, ""))]
    if set(lanes := tags.get("hgv:lanes", "").split("|")) == {"no"}:
        return Closure(f"closed to trucks (hgv:lanes={'|'.join(lanes)})", ALLOW), True
    closures, in_force = [], truck.in_force(tags, keys, local=local)
    for key, value in in_force:
        values = set(re.split(r" *[;,] *", value.lower()))
        if not value or values & _OPEN or (local and values & (LOCAL_PURPOSES | {"discouraged"})):
            continue
        if values <= _PRIVATE | _SHUT | LOCAL_PURPOSES | {"discouraged"}:
            remedy = ALLOW_PRIVATE if values & _PRIVATE else ALLOW
            closures.append(Closure(f"closed to trucks ({key}={tags[key]})", remedy))
        else:
            truck.unreadable.append(key)
    worst = min(closures, key=lambda one: one.remedy == ALLOW_PRIVATE, default=None)
    return worst, all(value for _, value in in_force)
