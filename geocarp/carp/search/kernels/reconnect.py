"""Cut and reconnect: moves of whole segments that bring two nearby task ends together.

Moves that change nothing are accepted. On streets they are plentiful, since they reorder loops
that meet at a junction, and they open the way for the moves that pay.
"""

from geocarp.carp.search.kernels.chance import below, tolerance, uniform
from geocarp.carp.search.kernels.edits import (
    begin_step,
    insert,
    overload_penalty,
    overtime_penalty,
    remove,
    undo_step,
)
from geocarp.carp.search.kernels.segments import (
    TRIP_END,
    Segment,
    border_price,
    copy_out,
    ends_of,
    load_of,
    refresh,
    size_of,
    swap_price,
    swap_time,
    time_of,
    turn_round,
)
from geocarp.carp.search.kernels.state import State
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.jit import subkernel

HOPELESS = 10.0
"""Temperatures of worsening beyond which no threshold is drawn."""
REFUSED = -1.0
"""The threshold of a move that is not to be made."""


@subkernel
def _nearby_cuts(state: State, service: int) -> tuple[int, int, bool]:
    """The cut at the end of a service and one near it, and whether like sides would be joined."""
    luck = uniform(state)
    follower = state.near[service, int(luck * luck * state.near.shape[1])]
    task, other = service >> 1, follower >> 1
    leaves = state.nodes[task].service == service
    enters = state.nodes[other].service == follower
    cut = task if leaves else state.nodes[task].previous
    return cut, state.nodes[other].previous if enters else other, leaves != enters


@subkernel
def _first_service(state: State, tuning: Tuning) -> int:
    """Mostly one that ends at a long empty drive, since only a move that cuts one can gain."""
    chosen, longest = 0, -1
    for _ in range(tuning.gap_draws if uniform(state) < tuning.seek_gaps else 1):
        service = below(state, len(state.near))
        node = state.nodes[service >> 1]
        gap = state.nodes[service >> 1 if node.service == service else node.previous].gap
        if gap > longest:
            chosen, longest = service, gap
    return chosen


@subkernel
def _wide_cut(state: State) -> int:
    return int(state.wide[below(state, state.status[0].wide_cuts)])


@subkernel
def _in_order(state: State, cut: int, other: int, backward: bool) -> Segment:
    if state.prefixes[cut].position > state.prefixes[other].position:
        return Segment(other, cut, backward)
    return Segment(cut, other, backward)


@subkernel
def _threshold(state: State, price: float) -> float:
    """How much worse the move may make things; less than `price` if it is refused."""
    return 0.0 if price > HOPELESS * state.status[0].temperature else tolerance(state)


@subkernel
def _transfer_penalty(state: State, cut: int, other: int, load: int) -> float:
    """The penalty for moving load from the trip of one cut to that of another."""
    giver, taker = state.nodes[cut].trip, state.nodes[other].trip
    if giver == taker:
        return 0.0
    return overload_penalty(state.trips[giver], -load, -load) + overload_penalty(
        state.trips[taker], load, load
    )


@subkernel
def _time_penalty(state: State, cut: int, time: int, other: int, other_time: int) -> float:
    shift = state.trips[state.nodes[cut].trip].shift
    other_shift = state.trips[state.nodes[other].trip].shift
    if shift == other_shift:
        return overtime_penalty(state.shifts[shift], time + other_time)
    penalty = overtime_penalty(state.shifts[shift], time)
    return penalty + overtime_penalty(state.shifts[other_shift], other_time)


Move = tuple[Segment, Segment, int, int, float]
"""Two segments to lift, the node after which each is laid, and the threshold of acceptance.

Moves are priced from prefix sums, which leave out unloading, headroom and borders, so
a move that passes is carried out, judged on its true price, and undone if need be.
"""


@subkernel
def _no_move() -> Move:
    return Segment(0, 0, False), Segment(0, 0, False), 0, 0, REFUSED


@subkernel
def _reversal(state: State, segment: Segment) -> Move:
    price = swap_price(state, segment, segment)
    threshold = _threshold(state, price)
    if price > threshold:
        return _no_move()
    status = state.status[0]
    if not status.symmetric:
        return segment, Segment(0, 0, False), segment.cut, 0, threshold
    time = swap_time(state, segment, segment) if status.timed else 0
    if time == 0 or price + _time_penalty(state, segment.cut, time, segment.cut, 0) <= threshold:
        new_last = state.nodes[segment.cut].next
        turn_round(state, segment)
        refresh(state, segment.cut, new_last if time == 0 else TRIP_END)
    return _no_move()


@subkernel
def _exchange(state: State, ours: Segment, theirs: Segment) -> Move:
    """Swap two segments of different trips."""
    load = load_of(state, ours) - load_of(state, theirs)
    price = _transfer_penalty(state, ours.cut, theirs.cut, load)
    if price > 4 * HOPELESS * state.status[0].temperature:
        return _no_move()
    price += swap_price(state, ours, theirs) + swap_price(state, theirs, ours)
    threshold = _threshold(state, price)
    if price <= threshold and state.status[0].timed:
        time, their_time = swap_time(state, ours, theirs), swap_time(state, theirs, ours)
        price += _time_penalty(state, ours.cut, time, theirs.cut, their_time)
    if price <= threshold and len(state.borders):
        price += border_price(state, ours, theirs)
    return (ours, theirs, theirs.cut, ours.cut, threshold) if price <= threshold else _no_move()


@subkernel
def _walk(state: State, node: int, steps: int) -> int:
    """The task so many places later, or the last of the trip."""
    for _ in range(steps):
        if state.nodes[node].next >= len(state.tasks):
            break
        node = state.nodes[node].next
    return node


@subkernel
def _between_trips(state: State, tuning: Tuning, cut: int, other: int, opposed: bool) -> Move:
    """Swap what follows two cuts: up to a second place where the trips meet, or to their ends."""
    nodes = state.nodes
    trip, other_trip = state.trips[nodes[cut].trip], state.trips[nodes[other].trip]
    last = nodes[trip.tail].previous
    other_last = other_trip.head if opposed else nodes[other_trip.tail].previous
    if last != cut and uniform(state) < tuning.second_cut:
        task = _walk(state, cut, 1 + below(state, tuning.longest_exchange))
        last, other_last, _ = _nearby_cuts(state, nodes[task].service)
        if nodes[other_last].trip != nodes[other].trip:
            other_last = other
        opposed = state.prefixes[other_last].position < state.prefixes[other].position
    ours = Segment(cut, last, opposed)
    return _exchange(state, ours, _in_order(state, other, other_last, opposed))


@subkernel
def _loop_move(state: State, tuning: Tuning, loop: Segment) -> Move:
    """Close a segment into a loop, open it anywhere, and splice it in beside a nearby task."""
    nodes, prefixes = state.nodes, state.prefixes
    low, high = prefixes[loop.cut].position, prefixes[loop.last].position
    start, end, _ = ends_of(state, loop)
    price = float(swap_price(state, loop, Segment(0, 0, False)) + state.cost[end, start])
    if price > HOPELESS * state.status[0].temperature:
        return _no_move()
    opening = _walk(state, loop.cut, 1 + below(state, high - low))
    _, target, opposed = _nearby_cuts(state, nodes[opening].service)
    if uniform(state) < tuning.wide_loop:
        target, opposed = _wide_cut(state), uniform(state) < 0.5
        opening = loop.last if uniform(state) < 0.5 else opening
    if nodes[target].trip == nodes[opening].trip and low <= prefixes[target].position <= high:
        return _no_move()
    price += _transfer_penalty(state, loop.cut, target, load_of(state, loop))
    first = nodes[nodes[loop.cut if opening == loop.last else opening].next]
    last, before = nodes[opening], nodes[target]
    start, end = first.start, last.end
    price -= state.cost[end, start] + before.gap
    if opposed:
        start, end = state.services[last.service ^ 1].start, state.services[first.service ^ 1].end
        price += prefixes[loop.last].turn_round - prefixes[nodes[loop.cut].next].turn_round
    price += state.cost[before.end, start] + state.cost[end, nodes[before.next].start]
    threshold = _threshold(state, price)
    if price <= threshold and state.status[0].timed:
        time = time_of(state, loop)
        price += _time_penalty(state, loop.cut, -time, target, time)
    if price <= threshold and len(state.borders):
        price += border_price(state, loop, Segment(target, target, False))
    if price > threshold:
        return _no_move()
    early, late = Segment(loop.cut, opening, opposed), Segment(opening, loop.last, opposed)
    if opposed:  # whichever is laid second comes first
        return late, early, target, target, threshold
    return early, late, target, target, threshold


@subkernel
def _carry_out(state: State, move: Move) -> None:
    first, second, first_after, second_after, threshold = move
    begin_step(state)
    trips = state.nodes[first.cut].trip, state.nodes[first_after].trip
    middle = size_of(state, first)
    end = middle + size_of(state, second)
    for segment, slot in ((first, 0), (second, middle)):
        copy_out(state, segment, slot)
    for slot in range(end):
        remove(state, state.loose[slot] >> 1)
    after = first_after
    for slot in range(end):
        after = second_after if slot == middle else after
        insert(state, state.loose[slot], after)
        after = state.loose[slot] >> 1
    if state.status[0].change > threshold:
        undo_step(state)
    else:
        for trip in range(1 + (trips[0] != trips[1])):
            refresh(state, state.trips[trips[trip]].head, TRIP_END)


@subkernel
def reconnect(state: State, tuning: Tuning) -> None:
    """Try one move. The prefix sums must be up to date, and are kept so."""
    cut, other, opposed = _nearby_cuts(state, _first_service(state, tuning))
    luck = uniform(state)
    if luck < tuning.wide_cut:
        other, opposed = _wide_cut(state), uniform(state) < 0.5
        if luck < tuning.wide_cut * tuning.both_wide:
            cut = _wide_cut(state)
    if cut == other:
        return
    if state.nodes[cut].trip != state.nodes[other].trip:
        move = _between_trips(state, tuning, cut, other, opposed)
    elif opposed:
        move = _reversal(state, _in_order(state, cut, other, True))
    else:
        move = _loop_move(state, tuning, _in_order(state, cut, other, False))
    if move[-1] != REFUSED:
        _carry_out(state, move)
