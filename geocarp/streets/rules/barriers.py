"""Gates, bollards and limits on nodes, and which of the roads at a node they stand in."""

from collections.abc import Sequence
from typing import NamedTuple

from geocarp.osm.extract import Tags
from geocarp.streets.rules.access import ALLOW, ALLOW_PRIVATE, Access, Passage, Permit, passage
from geocarp.streets.rules.conditions import Truck
from geocarp.streets.rules.limits import Closure
from geocarp.streets.rules.units import measure
from geocarp.streets.rules.ways import SPEED_KMH, WayRules

_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate"}
_OPEN = _GATES | {
    *("no", "toll_booth", "cattle_grid", "border_control", "entrance", "sally_port", "kerb"),
    *("arch", "checkpoint"),
}
_REMOVABLE = {"bollard", "chain", "rope", "bar", "spikes", "wedge", "yes"}


class Barrier(NamedTuple):
    access: Access
    closure: Closure
    passed_by: frozenset[int]
    """The ways of a road that passes the node, where the barrier belongs to a side road."""


class Arm(NamedTuple):
    """One of the ways that meet at a node. A way that runs through it makes two."""

    way: int
    name: str
    rules: WayRules


def barrier(tags: Tags, arms: Sequence[Arm], truck: Truck, permit: Permit) -> Barrier | None:
    """None if the node is no obstacle."""
    kind = tags.get("barrier", "no")
    own = _passage(tags if "barrier" in tags else _limits_only(tags), kind, truck, permit)
    if own.access == Access.OPEN:
        return None
    overhead = kind in ("no", "height_restrictor", "arch")
    return Barrier(own.access, own.closure, frozenset(() if overhead else _through(arms, kind)))


def _limits_only(tags: Tags) -> Tags:
    """Access on a node that is no barrier speaks of an entrance or a shop."""
    return {key: value for key, value in tags.items() if key.startswith("max")}


def _passage(tags: Tags, kind: str, truck: Truck, permit: Permit) -> Passage:
    """A gate is open unless tagged shut, a bollard the reverse."""
    movable = kind in _OPEN | _REMOVABLE
    signed = passage(tags, truck, "", permit if movable else Permit.NONE)
    if signed.access == Access.SHUT:
        lifts = movable or not signed.closure.remedy.startswith(ALLOW)
        return signed._replace(
            closure=signed.closure._replace(remedy=signed.closure.remedy * lifts)
        )
    if kind == "height_restrictor":  # there to stop lorries, unless it says that it is high
        high = any(key.startswith("maxheight") and measure(tags[key], weight=False) for key in tags)
        return signed if high else Passage(Access.SHUT, Closure("barrier=height_restrictor", ""))
    if tags.get("locked") == "yes":
        closure, needed = Closure("locked=yes", ALLOW_PRIVATE), Permit.IF_PRIVATE
    elif kind not in _OPEN and not signed.stated:
        closure, needed = Closure(f"barrier={kind}", ALLOW * movable), Permit.NAMED
    else:
        return signed
    return (
        Passage(Access.RESTRICTED)
        if movable and permit >= needed
        else Passage(Access.SHUT, closure)
    )


def _through(arms: Sequence[Arm], kind: str) -> list[int]:
    """Mappers put a side road's barrier on the junction. The road that outranks it stays open."""
    if len(arms) < 3:
        return []
    ranked = sorted(arms, key=_rank, reverse=True)
    public = [arm for arm in ranked if _rank(arm)]
    if len(public) > 2 and _rank(public[1]) > _rank(public[2]):
        public = public[:2]
    elif len(public) == len(arms) and len(arms) == 3 and kind in _GATES:  # equals, as a T
        pairs = [(one, other) for one, other in zip(arms, [*arms[1:], arms[0]], strict=True)]
        same = [pair for pair in pairs if pair[0].way == pair[1].way] or [
            pair for pair in pairs if pair[0].name and pair[0].name == pair[1].name
        ]
        public = list(same[0]) if len(same) == 1 else []
    return [arm.way for arm in public] if 2 <= len(public) < len(arms) else []


def _rank(arm: Arm) -> int:
    rules = arm.rules
    if rules.closed or all(rules.restricted) or not rules.is_street:
        return 0
    return SPEED_KMH.get(rules.highway.removesuffix("_link"), 1)
