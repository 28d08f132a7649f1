"""The road graph under traffic rules, in which turns are arcs.

A *state* is a directed street; state `s` has the places `2 * s` (about to enter) and `2 * s + 1`
(just left). A street inside a ban or a U-turn of three or more streets gets a further state for
each way of having come along it, so that shortest ways heed it with no special search.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.carp.model.problem import FORBIDDEN
from geocarp.carp.model.sites import Site
from geocarp.carp.paths.network import Network
from geocarp.routing.road_graph import NO_STREET, Measure, RoadGraph, as_cost, components, driving
from geocarp.settings import TrafficOptions
from geocarp.streets.rules.access import Access
from geocarp.streets.rules.barriers import Barrier
from geocarp.streets.rules.restrictions import Ban
from geocarp.streets.table import StreetTable
from geocarp.streets.u_turns import onward, reverses, turn_between

ACROSS_DEGREES = 40
"""A turn at least this sharp, to the side of oncoming traffic, crosses it."""


class Manoeuvres(NamedTuple):
    """Sequences of directed streets."""

    banned: list[Ban]
    restricted: list[Ban]
    crossovers: list[Ban]
    """U-turns through a central reservation."""
    turning_nodes: Ints


class _Turns(NamedTuple):
    """Ordered by `before`."""

    before: Ints
    after: Ints
    cost: Ints


def dead_ends(streets: StreetTable, barriers: Mapping[int, Barrier]) -> Ints:
    """The nodes where a truck has nothing to do but turn round."""
    shut = [
        node for node, one in barriers.items() if one.access == Access.SHUT and not one.passed_by
    ]
    nodes, degree = np.unique(streets.end_nodes[streets.is_open], return_counts=True)
    return np.asarray(nodes[(degree == 1) | np.isin(nodes, shut)])


def legal_streets(streets: StreetTable) -> Flags:
    return np.repeat(streets.is_open, 2) & streets.with_the_flow


def turn_graph(
    streets: StreetTable,
    manoeuvres: Manoeuvres,
    site_nodes: list[int],
    options: TrafficOptions,
    minimise: Measure,
) -> RoadGraph:
    legal = legal_streets(streets)
    plain = _all_turns(streets, legal, manoeuvres.turning_nodes, options)
    turns, histories = _obey(plain, manoeuvres, int(as_cost(options.u_turn_penalty)), len(legal))
    street_of = np.array([*range(len(legal)), *(history[-1] for history in histories)], np.int64)
    states = np.flatnonzero(legal[street_of])
    tails, heads = [2 * states, 2 * turns.before + 1], [2 * states + 1, 2 * turns.after]
    sites, starts = {}, streets.end_nodes.ravel()
    for number, node in enumerate(dict.fromkeys(site_nodes), len(street_of)):
        sites[node] = site = Site(arrive=2 * number, leave=2 * number + 1)
        arriving = states[starts[street_of[states] ^ 1] == node]
        leaving = np.flatnonzero(legal & (starts == node))
        tails += [2 * arriving + 1, np.full(len(leaving), site.leave)]
        heads += [np.full(len(arriving), site.arrive), 2 * leaving]

    # A crossover may be served however the truck came to it, so its states share a place to start.
    ban_starts = {ban[:2] for ban in manoeuvres.banned}
    entries = [
        state
        for state, one in enumerate(histories, len(legal))
        if len(one) == 2 and one not in ban_starts
    ]
    links, link_of = np.unique(street_of[entries], return_inverse=True)
    shared = 2 * (len(street_of) + len(sites)) + np.arange(len(links))
    tail = np.concatenate([*tails, 2 * links, 2 * np.array(entries, np.int64)])
    head = np.concatenate([*heads, shared, shared[link_of]])

    def padded(*values: Ints | Flags, filler: int = 0) -> Ints:
        joined = np.concatenate(values).astype(np.int64)
        return np.pad(joined, (0, len(tail) - len(joined)), constant_values=filler)

    cost, time = driving(streets, street_of[states] >> 1, minimise)
    places = 2 * (len(street_of) + len(sites)) + len(links)
    network = Network(places, tail, head, padded(cost, turns.cost), padded(time))
    serving = _serving_states(network, street_of, len(legal))
    start, end = (np.where(legal, 2 * serving + side, FORBIDDEN) for side in (0, 1))
    start[links] = np.where(serving[links] == links, shared, start[links])
    limited = streets.restricted.ravel()
    before, after = street_of[turns.before], street_of[turns.after]
    gated = np.isin(
        before * len(legal) + after, [a * len(legal) + b for a, b in manoeuvres.restricted]
    )
    restricted = padded(limited[street_of[states]], gated | (limited[before] & limited[after])) > 0
    street_of_arc = padded(street_of[states], filler=NO_STREET)
    return RoadGraph(
        network,
        street_of_arc,
        restricted,
        start,
        end,
        sites,
        np.zeros(len(streets), np.bool_),
        manoeuvres.banned,
        manoeuvres.restricted,
        True,
    )


def _all_turns(
    streets: StreetTable, legal: Flags, turning_nodes: Ints, options: TrafficOptions
) -> _Turns:
    directed = np.flatnonzero(legal)
    rows, after = onward(streets, directed, legal)
    before = directed[rows]
    angle = turn_between(streets.headings, before, after)
    across = angle * (1 if options.driving_side == "left" else -1) >= ACROSS_DEGREES
    across &= streets.degree[streets.junctions.flat[after]] > 2
    free = np.isin(streets.end_nodes.ravel()[after], turning_nodes)
    metres = np.select(
        [after == before ^ 1, reverses(streets, before, after)],
        [options.u_turn_penalty * ~free, options.u_turn_penalty],
        options.cross_turn_penalty * across,
    )
    return _Turns(before, after, as_cost(metres))


def _obey(
    turns: _Turns, manoeuvres: Manoeuvres, u_turn_cost: int, plain_states: int
) -> tuple[_Turns, list[Ban]]:
    """The turns between states that break no ban, and the history of each further state."""
    banned, crossovers = set(manoeuvres.banned), set(manoeuvres.crossovers)
    bans = banned | crossovers
    histories = sorted({ban[:size] for ban in bans for size in range(2, len(ban))})
    state_of = {history: plain_states + index for index, history in enumerate(histories)}
    firsts = sorted({ban[0] for ban in bans})
    rows = []
    for history in [(street,) for street in firsts] + histories:
        begin, end = np.searchsorted(turns.before, [history[-1], history[-1] + 1])
        for following, cost in zip(
            turns.after[begin:end].tolist(), turns.cost[begin:end].tolist(), strict=True
        ):
            endings = [(*history[skip:], following) for skip in range(len(history))]
            if banned.isdisjoint(endings):
                state = next((state_of[one] for one in endings if one in state_of), following)
                dearer = u_turn_cost * (not crossovers.isdisjoint(endings))
                rows.append((state_of.get(history, history[0]), state, cost + dearer))
    free = ~np.isin(turns.before, firsts)
    columns = np.concatenate(
        [np.array(turns)[:, free], np.array(rows, np.int64).reshape(-1, 3).T], axis=1
    )
    return _Turns(*columns), histories


def _serving_states(network: Network, street_of: Ints, plain_states: int) -> Ints:
    """A street is served in its plain state, unless it can only be reached along a ban."""
    serving = np.arange(plain_states)
    if len(street_of) > plain_states:
        labels = components(network)
        reach = np.bincount(labels)[labels[::2]]
        for state, street in enumerate(street_of[plain_states:].tolist(), plain_states):
            if reach[state] > reach[serving[street]]:
                serving[street] = state
    return serving
