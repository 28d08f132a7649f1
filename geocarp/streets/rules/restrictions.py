"""From OSM's turn restrictions and barriers to sequences of directed streets that are banned."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from geocarp.osm.extract import Extract, Restriction, Tags
from geocarp.progress import Reporter
from geocarp.settings import TrafficOptions
from geocarp.streets.rules.access import blocks_the_way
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


def barrier_nodes(extract: Extract, truck: TrafficOptions) -> list[int]:
    return [node for node, tags in sorted(extract.node_tags.items()) if blocks_the_way(tags, truck)]


def banned_sequences(
    streets: StreetTable, extract: Extract, truck: TrafficOptions, report: Reporter
) -> list[Ban]:
    crossings = _Crossings(streets, extract)
    bans: set[Ban] = set()
    for node in barrier_nodes(extract, truck):
        leaving = crossings.leaving[node]
        bans.update((back ^ 1, onward) for back in leaving for onward in leaving if back != onward)
    malformed = []
    for restriction in extract.restrictions:
        rule = _rule_for_trucks(restriction.tags)
        paths = list(_paths(restriction, crossings, rule or ""))
        if rule is None:
            continue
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
        elif not restriction.partial and _on_streets(restriction, streets, extract):
            malformed.append(restriction.id)
    if malformed:
        report.warn(
            f"Turn restrictions ignored because they are malformed or name roads that are not in "
            f"the data: {len(malformed):,} (relation {', '.join(map(str, malformed[:5]))})."
        )
    return sorted(bans)


def _on_streets(restriction: Restriction, streets: StreetTable, extract: Extract) -> bool:
    """One that touches no street, or that leads into a driveway, is nothing to warn of."""
    ways = restriction.from_ways + restriction.to_ways
    on_street = np.isin(ways, streets.way_ids)
    return bool(on_street.any() and not np.isin(ways, extract.way_ids)[~on_street].any())


def _rule_for_trucks(tags: Tags) -> str | None:
    """None if it does not bind a truck. One that holds only at times is taken to hold always."""
    exempt = {word.strip() for word in tags.get("except", "").replace(",", ";").split(";")}
    if tags.get("type") not in _TRUCK_TYPES or exempt & {"hgv", "motor_vehicle"}:
        return None
    for key in (*_TRUCK_KEYS, *(f"{key}:conditional" for key in _TRUCK_KEYS)):
        if key in tags:
            rule = tags[key].partition("@")[0].strip()
            return None if rule in ("none", "give_way", "stop") or "on_red" in rule else rule
    return None if any(key.startswith("restriction:") for key in tags) else ""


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
