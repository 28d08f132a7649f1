"""The sizes of truck in a fleet: kinds that the same roads and turns are open to."""

import re
from typing import NamedTuple

from geocarp.arrays import Ints
from geocarp.inputs.trucks import SIZES, Kind
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.settings import FleetOptions, TrafficOptions
from geocarp.streets.rules.reading import Rules, read_rules

AXLE_SHARE = 0.6
"""Of a kind's weight, the most that one axle is taken to bear where the kind does not say."""


class SizeRules(NamedTuple):
    kinds: tuple[int, ...]
    rules: Rules


def rules_by_size(
    source: Source, permits: Ints, traffic: TrafficOptions, fleet: FleetOptions, report: Reporter
) -> list[SizeRules]:
    """The size to which most is open comes first."""
    read: dict[tuple[object, ...], Rules] = {}
    sizes: list[SizeRules] = []
    for index, kind in enumerate(fleet.kinds):
        if kind.count == 0:
            continue
        own = _measures(kind, traffic)
        if (key := tuple(own.items())) not in read:
            read[key] = read_rules(source, permits, traffic.model_copy(update=own), fleet, report)
        rules = read[key]
        for at, size in enumerate(sizes):
            if _alike(size.rules, rules):
                sizes[at] = size._replace(kinds=(*size.kinds, index))
                break
        else:
            sizes.append(SizeRules((index,), rules))
    return sorted(sizes, key=lambda size: _hindrances(size.rules)) if len(sizes) > 1 else sizes


def _measures(kind: Kind, traffic: TrafficOptions) -> dict[str, float]:
    own = {f"truck_{name}": value for name in SIZES if (value := getattr(kind, name))}
    if kind.weight:
        own.setdefault("truck_axle_load", min(traffic.truck_axle_load, AXLE_SHARE * kind.weight))
    return own if traffic.traffic_rules else {}


def _alike(one: Rules, other: Rules) -> bool:
    return (one.ways, one.barriers, one.turns) == (other.ways, other.barriers, other.turns)


def _hindrances(rules: Rules) -> int:
    closed = sum(2 * bool(way.closed) + sum(way.restricted) for way in rules.ways)
    return closed + len(rules.barriers) + len(rules.turns)


def as_kind(advice: str) -> str:
    """With the options that shrink the one truck reworded as a further kind of truck."""
    flags = "|".join(name.replace("_", "-") for name in SIZES)
    joined = re.sub(rf"--truck-({flags}) ([\d.]+)", r"--truck \1=\2", advice)
    return re.sub(r"(?<=\d) --truck (?=[a-z-]+=)", ",", joined)
