"""Building a contraction hierarchy (Geisberger, Sanders, Schultes and Delling, 2008).

Places are taken out one by one, the least important first, and shortcuts keep the distances among
the rest. Every shortest way then climbs in rank and descends again.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.paths.frontier import NONE, Frontier, new_frontier, offer, pop, restart
from geocarp.jit import kernel, subkernel

WITNESS_SEARCH = 1000
"""Places settled in looking for a way round. Stopping early only adds a needless shortcut, but on
a grid of streets those breed more, so the limit is generous."""


class Arcs(NamedTuple):
    """A graph that grows and shrinks: each place has a linked list of arcs out, and one in."""

    tail: Ints
    head: Ints
    weight: Ints
    next_out: Ints
    next_in: Ints
    first_out: Ints
    first_in: Ints
    size: Ints


def contract(
    places: int, tail: Ints, head: Ints, weight: Ints, go_on: Callable[[float], bool]
) -> tuple[Ints, Ints, Ints, Ints] | None:
    """Each place's rank, then tail, head and weight of the arcs, shortcuts included."""
    room = 5 * len(tail) + 16
    while True:
        columns = [np.empty(room, np.int64) for _ in range(5)]
        lists = [np.full(places, NONE, dtype=np.int64) for _ in range(2)]
        arcs = Arcs._make([*columns, *lists, np.zeros(1, np.int64)])
        rank, depth = np.zeros(places, np.int64), np.zeros(places, np.int64)
        frontier, queue, done = new_frontier(places), new_frontier(places), 0
        _begin(arcs, tail, head, weight, queue)
        while done < places and arcs.size[0] < room:
            # The last places take far longer than the first, so the steps shrink.
            if not go_on(np.log(places / (places - done)) / np.log(places + 1)):
                return None
            until = min(places, done + 16 + (places - done) // 16)
            _contract(arcs, frontier, queue, rank, depth, done, until)
            done = until
        if (size := arcs.size[0]) < room:
            return rank, arcs.tail[:size], arcs.head[:size], arcs.weight[:size]
        room *= 4


@subkernel
def _add(arcs: Arcs, tail: int, head: int, weight: int) -> None:
    arc = arcs.first_out[tail]
    while arc != NONE:
        if arcs.head[arc] == head:
            arcs.weight[arc] = min(arcs.weight[arc], weight)
            return
        arc = arcs.next_out[arc]
    arc = arcs.size[0]
    if arc < len(arcs.tail) and tail != head:
        arcs.size[0] += 1
        arcs.tail[arc], arcs.head[arc], arcs.weight[arc] = tail, head, weight
        arcs.next_out[arc], arcs.first_out[tail] = arcs.first_out[tail], arc
        arcs.next_in[arc], arcs.first_in[head] = arcs.first_in[head], arc


@subkernel
def _unlist(first: Ints, following: Ints, place: int, arc: int) -> None:
    if first[place] == arc:
        first[place] = following[arc]
        return
    before = first[place]
    while following[before] != arc:
        before = following[before]
    following[before] = following[arc]


@subkernel
def _look_round(arcs: Arcs, frontier: Frontier, into: int) -> None:
    """Search from an arc's tail, avoiding its head, until no way through that head is in doubt."""
    avoided = arcs.head[into]
    restart(frontier, arcs.tail[into])
    out = arcs.first_out[avoided]
    for _ in range(WITNESS_SEARCH):
        place = pop(frontier)
        while out != NONE and place != NONE:
            through = arcs.weight[into] + arcs.weight[out]
            if frontier.weight[place] <= through < frontier.weight[arcs.head[out]]:
                break
            out = arcs.next_out[out]
        if out == NONE or place == NONE:
            return
        arc = arcs.first_out[place]
        while arc != NONE:
            if arcs.head[arc] != avoided:
                offer(frontier, arcs.head[arc], frontier.weight[place] + arcs.weight[arc], arc)
            arc = arcs.next_out[arc]


@subkernel
def _bypass(arcs: Arcs, frontier: Frontier, place: int, build: bool) -> int:
    """The arcs gained less the arcs lost by taking a place out; if `build`, add the shortcuts."""
    gained, out = 0, arcs.first_out[place]
    while out != NONE:
        gained, out = gained - 1, arcs.next_out[out]
    into = arcs.first_in[place]
    while into != NONE:
        _look_round(arcs, frontier, into)
        out = arcs.first_out[place]
        while out != NONE:
            through = arcs.weight[into] + arcs.weight[out]
            if through < frontier.weight[arcs.head[out]]:
                gained += 1
                if build:
                    _add(arcs, arcs.tail[into], arcs.head[out], through)
            out = arcs.next_out[out]
        gained, into = gained - 1, arcs.next_in[into]
    return gained


@subkernel
def _take_out(arcs: Arcs, place: int, depth: Ints) -> None:
    arc = arcs.first_out[place]
    while arc != NONE:
        _unlist(arcs.first_in, arcs.next_in, arcs.head[arc], arc)
        depth[arcs.head[arc]] = max(depth[arcs.head[arc]], depth[place] + 1)
        arc = arcs.next_out[arc]
    arc = arcs.first_in[place]
    while arc != NONE:
        _unlist(arcs.first_out, arcs.next_out, arcs.tail[arc], arc)
        depth[arcs.tail[arc]] = max(depth[arcs.tail[arc]], depth[place] + 1)
        arc = arcs.next_in[arc]


@kernel
def _begin(arcs: Arcs, tail: Ints, head: Ints, weight: Ints, queue: Frontier) -> None:
    for arc in range(len(tail)):
        _add(arcs, tail[arc], head[arc], weight[arc])
    for place in range(len(arcs.first_out)):
        offer(queue, place, -len(tail) - len(arcs.first_out), place)


@kernel
def _contract(
    arcs: Arcs, frontier: Frontier, queue: Frontier, rank: Ints, depth: Ints, done: int, until: int
) -> None:
    """Give out the ranks from `done` up to `until`. Arcs for which there is no room are lost."""
    for next_rank in range(done, until):
        place, chosen = pop(queue), False
        while True:  # priorities go stale, so a place is priced again before it is chosen
            priority = 2 * _bypass(arcs, frontier, place, chosen) + depth[place]
            if chosen:
                break
            chosen = queue.heap_size[0] == 0 or priority <= queue.weight[queue.heap[0]]
            if not chosen:
                queue.weight[place] = priority + 1
                offer(queue, place, priority, place)
                place = pop(queue)
        _take_out(arcs, place, depth)
        rank[place] = next_rank
