"""The road graph under traffic rules, in which turns are arcs.

A *state* is a directed street; state `s` has the places `2 * s` (about to enter) and `2 * s + 1`
(just left). A street inside a ban of three or more streets gets a further state for each way of
having come along that ban, so that shortest ways obey it with no special search.
"""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.carp.model.problem import FORBIDDEN
from geocarp.carp.model.sites import Site
from geocarp.carp.paths.network import Network
from geocarp.geometry import turn_degrees
from geocarp.routing.road_graph import NO_STREET, RoadGraph, as_cost, components, driving
from geocarp.settings import TrafficOptions
from geocarp.streets.rules.restrictions import Ban
from geocarp.streets.table import StreetTable, vertex_ranges

ACROSS_DEGREES = 40
"""A turn at least this sharp, to the side of oncoming traffic, crosses it."""


class _Turns(NamedTuple):
    """Ordered by `before`."""

    before: Ints
    after: Ints
    cost: Ints


def dead_ends(streets: StreetTable, barriers: list[int]) -> Ints:
    """The nodes where a truck has nothing to do but turn round."""
    nodes, degree = np.unique(streets.end_nodes[streets.is_open], return_counts=True)
    return np.asarray(nodes[(degree == 1) | np.isin(nodes, barriers)])


def turn_graph(
    streets: StreetTable,
    bans: list[Ban],
    turning_nodes: Ints,
    site_nodes: list[int],
    rules: TrafficOptions,
) -> RoadGraph:
    legal = (streets.is_open[:, None] & (streets.oneway[:, None] != np.array([-1, 1]))).ravel()
    turns, copied = _obey(_all_turns(streets, legal, turning_nodes, rules), bans, len(legal))
    street_of = np.concatenate([np.arange(len(legal)), copied])
    states = np.flatnonzero(legal[street_of])
    tails, heads = [2 * states, 2 * turns.before + 1], [2 * states + 1, 2 * turns.after]
    sites, starts = {}, streets.end_nodes.ravel()
    for number, node in enumerate(dict.fromkeys(site_nodes), len(street_of)):
        sites[node] = site = Site(arrive=2 * number, leave=2 * number + 1)
        arriving = states[starts[street_of[states] ^ 1] == node]
        leaving = np.flatnonzero(legal & (starts == node))
        tails += [2 * arriving + 1, np.full(len(leaving), site.leave)]
        heads += [np.full(len(arriving), site.arrive), 2 * leaving]
    tail, head = np.concatenate(tails), np.concatenate(heads)

    def padded(values: Ints, filler: int) -> Ints:
        return np.pad(values, (0, len(tail) - len(values)), constant_values=filler)

    cost, time = driving(streets, street_of[states])
    cost = padded(np.concatenate([cost, turns.cost]), 0)
    network = Network(2 * (len(street_of) + len(sites)), tail, head, cost, padded(time, 0))
    serving = _serving_states(network, street_of, len(legal))
    start, end = (np.where(legal, 2 * serving + side, FORBIDDEN) for side in (0, 1))
    return RoadGraph(network, padded(street_of[states], NO_STREET), start, end, sites, bans, True)


def _all_turns(
    streets: StreetTable, legal: Flags, turning_nodes: Ints, rules: TrafficOptions
) -> _Turns:
    junction = streets.junctions.ravel()
    directed = np.flatnonzero(legal)
    exits = directed[np.argsort(junction[directed], kind="stable")]
    first, past = (
        np.searchsorted(junction[exits], junction[directed ^ 1], side) for side in ("left", "right")
    )
    some = past > first
    before = np.repeat(directed[some], (past - first)[some])
    after = exits[vertex_ranges(first[some], past[some] - 1)[0]]

    angle = turn_degrees(streets.headings[before ^ 1] + 180, streets.headings[after])
    across = angle * (1 if rules.driving_side == "left" else -1) >= ACROSS_DEGREES
    across &= streets.degree[junction[after]] > 2
    free = np.isin(streets.end_nodes.ravel()[after], turning_nodes)
    metres = np.where(
        after == before ^ 1, rules.u_turn_penalty * ~free, rules.cross_turn_penalty * across
    )
    return _Turns(before, after, as_cost(metres))


def _obey(turns: _Turns, bans: list[Ban], plain_states: int) -> tuple[_Turns, Ints]:
    """The turns between states that break no ban, and the street of each further state."""
    banned = set(bans)
    histories = sorted({ban[:size] for ban in bans for size in range(2, len(ban))})
    state_of = {history: plain_states + index for index, history in enumerate(histories)}
    firsts = sorted({ban[0] for ban in bans})
    rows = []
    for history in [(street,) for street in firsts] + histories:
        begin, end = np.searchsorted(turns.before, [history[-1], history[-1] + 1])
        for onward, cost in zip(
            turns.after[begin:end].tolist(), turns.cost[begin:end].tolist(), strict=True
        ):
            endings = [(*history[skip:], onward) for skip in range(len(history))]
            if banned.isdisjoint(endings):
                state = next((state_of[one] for one in endings if one in state_of), onward)
                rows.append((state_of.get(history, history[0]), state, cost))
    free = ~np.isin(turns.before, firsts)
    columns = np.concatenate(
        [np.array(turns)[:, free], np.array(rows, np.int64).reshape(-1, 3).T], axis=1
    )
    return _Turns(*columns), np.array([history[-1] for history in histories], np.int64)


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
