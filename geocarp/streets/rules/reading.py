"""Reading all of an extract's tags, once, for one truck on one shift."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geocarp.arrays import Ints
from geocarp.osm.extract import Extract, Source, Tags
from geocarp.progress import Reporter
from geocarp.settings import FleetOptions, TrafficOptions
from geocarp.streets.rules.access import Permit
from geocarp.streets.rules.barriers import Arm, Barrier, barrier
from geocarp.streets.rules.conditions import Truck
from geocarp.streets.rules.hours import WorkingHours
from geocarp.streets.rules.restrictions import TurnRule, turn_rules
from geocarp.streets.rules.ways import RULE_KEYS, WayRules, way_rules


@dataclass(frozen=True)
class Rules:
    ways: list[WayRules]
    """For each way of the extract."""
    barriers: dict[int, Barrier]
    turns: list[TurnRule]
    """Both are empty without traffic rules."""
    options: TrafficOptions


def name_of(tags: Tags) -> str:
    return tags.get("name") or tags.get("ref", "")


def read_rules(
    source: Source, permits: Ints, traffic: TrafficOptions, fleet: FleetOptions, report: Reporter
) -> Rules:
    """`permits` holds each way's Permit. A gate has the best of the ways that it is on."""
    extract, unreadable = source.extract, {}
    today = datetime.date.fromisoformat(source.date) if source.date else datetime.date.today()
    truck = Truck(traffic, WorkingHours(fleet.start, fleet.shift, today))

    def note(what: str, tags: Tags) -> None:
        if truck.unreadable:
            unreadable[what] = f"{what}: {truck.unreadable[0]}={tags[truck.unreadable[0]][:40]}"
            truck.unreadable.clear()

    ways, known = [], {}
    for way, tags, permit in zip(
        extract.way_ids.tolist(), extract.way_tags, permits.tolist(), strict=True
    ):
        key = permit, *(pair for pair in tags.items() if _is_rule(pair[0]))
        if key not in known:  # most ways are tagged just like many others
            known[key] = way_rules(dict(key[1:]), truck, Permit(permit)), truck.unreadable[:1]
        rules, faults = known[key]
        truck.unreadable[:] = faults * rules.is_street
        note(f"way {way}", tags)
        ways.append(rules)
    barriers, turns = {}, []
    for node, rows in _ways_at_tagged_nodes(extract).items() if traffic.traffic_rules else ():
        arms = [
            Arm(int(extract.way_ids[row]), name_of(extract.way_tags[row]), ways[row])
            for row in rows
        ]
        if found := barrier(extract.node_tags[node], arms, truck, Permit(permits[rows].max())):
            barriers[node] = found
        note(f"node {node}", extract.node_tags[node])
    for restriction in extract.restrictions if traffic.traffic_rules else ():
        turns += [TurnRule(restriction, rule) for rule in turn_rules(restriction.tags, truck)]
        note(f"relation {restriction.id}", restriction.tags)
    if unreadable:
        report.warn(
            f"Roads and gates with a limit or ban that could not be read: {len(unreadable):,} "
            f"({'; '.join(list(unreadable.values())[:3])}). Use --avoid for any that matters."
        )
    return Rules(ways, barriers, turns, traffic)


@lru_cache(maxsize=10_000)
def _is_rule(key: str) -> bool:
    return key.startswith(RULE_KEYS)


def _ways_at_tagged_nodes(extract: Extract) -> dict[int, list[int]]:
    """Rows of the extract. A way that runs through the node is listed twice."""
    vertices = np.flatnonzero(np.isin(extract.node_ids, list(extract.node_tags)))
    rows = np.searchsorted(extract.offsets, vertices, "right") - 1
    inner = (vertices != extract.offsets[rows]) & (vertices != extract.offsets[rows + 1] - 1)
    found: dict[int, list[int]] = defaultdict(list)
    for node, row, twice in zip(
        extract.node_ids[vertices].tolist(), rows.tolist(), inner.tolist(), strict=True
    ):
        found[node] += [row] * (1 + twice)
    return dict(sorted(found.items()))
