"""From turn restrictions and barriers to sequences of directed streets that are banned."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from geocarp.osm.extract import Extract, Restriction, Tags
from geocarp.progress import Reporter
from geocarp.streets.rules.access import Access
from geocarp.streets.rules.barriers import Barrier
from geocarp.streets.rules.conditions import Truck
from geocarp.streets.table import StreetTable

Ban = tuple[int, ...]

_TRUCK_KEYS = (
    "restriction:hgv",
    "restriction:motor_vehicle",
    "restriction",
    "restriction:motorcar",
)
_TRUCK_TYPES = (
    "restriction",
    "restriction:hgv",
    "restriction:motor_vehicle",
    "restriction:motorcar",
)
LONGEST_VIA = 100
"""Streets."""


class TurnRule(NamedTuple):
    restriction: Restriction
    rule: str
    """Such as no_left_turn."""


class _Crossings:
    """The directed streets that leave the nodes which restrictions can touch."""

    def __init__(self, streets: StreetTable, extract: Extract) -> None:
        self._starts, self._ways = (
            streets.end_nodes.ravel(),
            streets.way_ids[streets.end_vertices.ravel()],
        )
        via_ways = [way for one in extract.restrictions for way in one.via_ways]
        nodes = [
            *extract.node_tags,
            *(node for one in extract.restrictions for node in one.via_nodes),
        ]
        nodes += self._starts[np.isin(self._ways, via_ways)].tolist()
        self.leaving: dict[int, list[int]] = defaultdict(list)
        self.of_way: dict[int, list[int]] = defaultdict(list)
        for street in np.flatnonzero(np.isin(self._starts, nodes)).tolist():
            self.leaving[self.start(street)].append(street)
            self.of_way[self.way(street)].append(street)

    def start(self, street: int) -> int:
        return int(self._starts[street])

    def way(self, street: int) -> int:
        """The way by which a directed street sets out."""
        return int(self._ways[street])

    def after(self, street: int) -> list[int]:
        return self.leaving[self.start(street ^ 1)]


def barrier_turns(
    streets: StreetTable, extract: Extract, barriers: Mapping[int, Barrier]
) -> dict[Access, list[Ban]]:
    """The turns that pass a barrier, by whether it is shut or restricted."""
    crossings = _Crossings(streets, extract)
    turns: dict[Access, list[Ban]] = {Access.SHUT: [], Access.RESTRICTED: []}
    for node, barrier in barriers.items():
        turns[barrier.access] += [
            (back ^ 1, onward)
            for back, onward in permutations(crossings.leaving[node], 2)
            if not barrier.passed_by >= {crossings.way(back), crossings.way(onward)}
        ]
    return turns


def banned_sequences(
    streets: StreetTable, extract: Extract, rules: Sequence[TurnRule], report: Reporter
) -> list[Ban]:
    crossings = _Crossings(streets, extract)
    bans: set[Ban] = set()
    malformed, ways = [], (set(np.unique(streets.way_ids).tolist()), set(extract.way_ids.tolist()))
    for restriction, rule in rules:
        paths = list(_paths(restriction, crossings, rule))
        if paths and rule.startswith("no_"):
            bans.update(paths)
        elif paths and rule.startswith("only_"):
            allowed = {path[:size] for path in paths for size in range(1, len(path) + 1)}
            options = (
                (*part, onward)
                for part in allowed - set(paths)
                for onward in crossings.after(part[-1])
            )
            bans.update(option for option in options if option not in allowed)
        elif not restriction.partial and _on_streets(restriction, *ways):
            malformed.append(restriction.id)
    if malformed:
        report.warn(
            f"Turn restrictions ignored because they are malformed or name roads that are not in "
            f"the data: {len(malformed):,} (relation {', '.join(map(str, malformed[:5]))})."
        )
    return sorted(bans)


def _on_streets(restriction: Restriction, street_ways: set[int], all_ways: set[int]) -> bool:
    """One that touches no street, or that leads into a driveway, is nothing to warn of."""
    ways = {*restriction.from_ways, *restriction.to_ways}
    return bool(ways & street_ways) and all_ways.isdisjoint(ways - street_ways)


def turn_rules(tags: Tags, truck: Truck) -> list[str]:
    """What a restriction says to a truck at some time of its shift; an empty rule is malformed."""
    exempt = {word.strip() for word in tags.get("except", "").replace(",", ";").split(";")}
    if tags.get("type") not in _TRUCK_TYPES or exempt & {"hgv", "motor_vehicle"}:
        return []
    if not any(key.partition(":")[0] == "restriction" for key in tags):
        return [""]
    hours = (tags.get(key, "").split(";")[0].strip() for key in ("hour_on", "hour_off"))
    during = (
        truck.hours.within("-".join(one if ":" in one else f"{one}:00" for one in hours))
        if "hour_on" in tags
        else None
    )
    if during is not None and not during.any() and ";" not in tags["hour_on"]:
        return []
    rules = (
        value for _, value in truck.in_force(tags, _TRUCK_KEYS, local=False, if_unreadable=True)
    )
    return [
        one for one in rules if one not in ("", "none", "give_way", "stop") and "on_red" not in one
    ]


def _paths(restriction: Restriction, crossings: _Crossings, rule: str) -> Iterator[Ban]:
    """Each way of driving from a `from` member, through the `via` members, onto a `to` member."""
    if len(restriction.via_nodes) + bool(restriction.via_ways) != 1:
        return
    pending: list[Ban] = [
        (back ^ 1,)
        for way in restriction.from_ways
        for back in crossings.of_way.get(way, ())
        if restriction.via_ways or crossings.start(back) == restriction.via_nodes[0]
    ]
    for _ in range(100 * LONGEST_VIA):
        if not pending:
            return
        path = pending.pop()
        through = {crossings.way(street) for street in path[1:]} >= set(restriction.via_ways)
        for onward in crossings.after(path[-1]):
            way, turns_back = crossings.way(onward), onward == path[-1] ^ 1
            if through and way in restriction.to_ways:
                # From a way onto itself is a U-turn or straight on, as the rule's name says.
                if way != crossings.way(path[-1] ^ 1) or turns_back == ("straight" not in rule):
                    yield (*path, onward)
            elif way in restriction.via_ways and not turns_back and onward not in path:
                pending += [(*path, onward)][: len(path) < LONGEST_VIA]
