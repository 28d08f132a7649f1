"""Stretches of a trip between two cuts: pricing them in constant time, and moving them."""

from typing import NamedTuple

from geocarp.carp.search.kernels.edits import join, spend
from geocarp.carp.search.kernels.state import State
from geocarp.jit import subkernel

TRIP_END = -1
"""Stands for the last node of whichever trip is at hand."""


class Segment(NamedTuple):
    """The nodes after `cut`, up to and including `last`; empty if the two are the same."""

    cut: int
    last: int
    backward: bool


@subkernel
def refresh(state: State, node: int, last: int) -> None:
    """Bring the prefix sums up to date after `node`, as far as `last`, which may be TRIP_END."""
    nodes, tasks = state.nodes, len(state.tasks)
    status, before = state.status[0], state.prefixes[node]
    position, load, time, turn_round = before.position, before.load, before.time, before.turn_round
    while node != last and nodes[node].next < tasks:
        task = nodes[node].next
        position += 1
        load += state.tasks[task].demand
        time += nodes[node].gap_time + state.tasks[task].time
        if not status.symmetric and node < tasks:
            source, target = state.services[nodes[task].service ^ 1], nodes[node].service ^ 1
            turn_round += state.cost[source.end, state.services[target].start] - nodes[node].gap
        prefix = state.prefixes[task]
        prefix.position, prefix.load, prefix.time = position, load, time
        prefix.turn_round = turn_round
        node = task


@subkernel
def load_of(state: State, segment: Segment) -> int:
    return int(state.prefixes[segment.last].load - state.prefixes[segment.cut].load)


@subkernel
def time_of(state: State, segment: Segment) -> int:
    if segment.cut == segment.last:
        return 0
    time = state.prefixes[segment.last].time - state.prefixes[segment.cut].time
    return int(time - state.nodes[segment.cut].gap_time)


@subkernel
def ends_of(state: State, segment: Segment) -> tuple[int, int, int]:
    """Where a segment that is not empty starts and ends, and what its direction costs extra."""
    first = state.nodes[segment.cut].next
    head, tail = state.nodes[first], state.nodes[segment.last]
    if not segment.backward:
        return head.start, tail.end, 0
    extra = state.prefixes[segment.last].turn_round - state.prefixes[first].turn_round
    return state.services[tail.service ^ 1].start, state.services[head.service ^ 1].end, extra


@subkernel
def swap_price(state: State, old: Segment, new: Segment) -> int:
    """The change in the gaps at the two cuts if `new` took the place of `old`."""
    before, last = state.nodes[old.cut], state.nodes[old.last]
    onward = state.nodes[last.next].start
    saved = before.gap + (last.gap if old.cut != old.last else 0)
    if new.cut == new.last:
        return int(state.cost[before.end, onward] - saved)
    start, end, extra = ends_of(state, new)
    return int(state.cost[before.end, start] + state.cost[end, onward] + extra - saved)


@subkernel
def swap_time(state: State, old: Segment, new: Segment) -> int:
    """The change in time if `new` took the place of `old`, taking both directions as equal."""
    before, last = state.nodes[old.cut], state.nodes[old.last]
    onward = state.nodes[last.next].start
    saved = state.prefixes[old.last].time - state.prefixes[old.cut].time + last.gap_time
    if new.cut == new.last:
        return int(state.time[before.end, onward] - saved)
    start, end, _ = ends_of(state, new)
    return int(
        state.time[before.end, start] + state.time[end, onward] + time_of(state, new) - saved
    )


@subkernel
def size_of(state: State, segment: Segment) -> int:
    return int(state.prefixes[segment.last].position - state.prefixes[segment.cut].position)


@subkernel
def copy_out(state: State, segment: Segment, slot: int) -> None:
    """Write a segment's services, as they would be driven, to `state.loose` from `slot` on."""
    size, task = size_of(state, segment), segment.cut
    for index in range(size):
        task = state.nodes[task].next
        offset = size - 1 - index if segment.backward else index
        state.loose[slot + offset] = state.nodes[task].service ^ segment.backward


@subkernel
def turn_round(state: State, segment: Segment) -> None:
    """Reverse a segment in place. Only for symmetric problems, where the inner gaps stay."""
    nodes = state.nodes
    before, last = nodes[segment.cut], nodes[segment.last]
    first, onward = before.next, last.next
    cost, time = before.gap + last.gap, before.gap_time + last.gap_time
    task, gap, gap_time = first, 0, 0
    while task != onward:
        node = nodes[task]
        task = node.next
        node.next, node.previous = node.previous, node.next
        node.start, node.end, node.service = node.end, node.start, node.service ^ 1
        node.gap, gap = gap, node.gap
        node.gap_time, gap_time = gap_time, node.gap_time
    join(state, segment.cut, segment.last)
    join(state, first, onward)
    cost, time = (
        before.gap + nodes[first].gap - cost,
        before.gap_time + nodes[first].gap_time - time,
    )
    spend(state, state.trips[before.trip], cost, time, 0)


@subkernel
def _hand_over(state: State, segment: Segment, truck: int, priced: bool) -> int:
    """Mark a segment's tasks as another truck's. If `priced`, returns the change in borders."""
    change, task = 0, segment.cut
    while task != segment.last:
        task = state.nodes[task].next
        old, state.trucks[task] = state.trucks[task], truck
        for index in range(
            state.tasks[task].first_border * priced, state.tasks[task].past_border * priced
        ):
            other = state.trucks[state.borders[index].other]
            change += state.borders[index].price * (int(other == old) - int(other == truck))
    return change


@subkernel
def border_price(state: State, ours: Segment, theirs: Segment) -> int:
    """The change in the cost of borders if two segments swapped trucks."""
    truck, other = (
        state.trips[state.nodes[ours.cut].trip].truck,
        state.trips[state.nodes[theirs.cut].trip].truck,
    )
    if truck == other:
        return 0
    change = _hand_over(state, ours, other, True) + _hand_over(state, theirs, truck, True)
    _hand_over(state, ours, truck, False)
    _hand_over(state, theirs, other, False)
    return change
