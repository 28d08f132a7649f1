"""Recreate: put each removed task back at its cheapest position, in its cheaper direction."""

from geocarp.carp.search.kernels.chance import below, uniform
from geocarp.carp.search.kernels.edits import (
    insert,
    overload_penalty,
    overtime_penalty,
)
from geocarp.carp.search.kernels.state import Records, State
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.jit import subkernel

Position = tuple[float, int, int]
"""A price, a service, and the node that it would follow."""
NOWHERE = -1


@subkernel
def _order(state: State, count: int) -> None:
    """Sort at random, by falling demand, far from the depot first or near first (4:4:2:1)."""
    rule = below(state, 11)
    for index in range(count):
        service = state.loose[index]
        task = state.tasks[service >> 1]
        key = uniform(state)
        if rule >= 4:
            key += -task.demand if rule < 8 else -task.remoteness if rule < 10 else task.remoteness
        slot = index
        while slot and state.keys[slot - 1] > key:
            state.keys[slot], state.loose[slot] = state.keys[slot - 1], state.loose[slot - 1]
            slot -= 1
        state.keys[slot], state.loose[slot] = key, service


@subkernel
def _consider(state: State, tuning: Tuning, service: int, after: int, best: Position) -> Position:
    """The better of `best` and putting the service after a node."""
    before, ends = state.nodes[after], state.services[service]
    onward = state.nodes[before.next].start
    price = float(
        state.cost_into[ends.start, before.end] + state.cost[ends.end, onward] - before.gap
    )
    if price >= best[0]:
        return best
    status, task, trip = state.status[0], state.tasks[service >> 1], state.trips[before.trip]
    price += state.pull[0] - state.pull[trip.truck]
    price += (
        overload_penalty(trip, task.demand, task.safe_demand)
        + (trip.size == 0) * status.unload_cost
    )
    if price >= best[0]:
        return best
    if status.timed:
        time = state.time[before.end, ends.start] + state.time[ends.end, onward] - before.gap_time
        time += task.time + (trip.size == 0) * status.unload_time
        price += overtime_penalty(state.shifts[trip.shift], time)
    luck = uniform(state)  # skips a position now and then, and breaks ties
    price += luck / 4
    return best if luck < tuning.blink or price >= best[0] else (price, service, after)


@subkernel
def _add_pull(state: State, task: Records, sign: int) -> None:
    """The first entry is the sum of all others."""
    total = 0
    for index in range(task.first_border, task.past_border):
        border = state.borders[index]
        truck = state.trucks[border.other]
        state.pull[truck] += sign * border.price
        total += border.price * (truck != 0)
    state.pull[0] = total * (sign > 0)


@subkernel
def _cheapest(state: State, tuning: Tuning, task: int, best: Position) -> Position:
    """Look beside the nearest placed tasks, where it was, in a spare trip, and at wide cuts."""
    nodes = state.nodes
    for service in range(2 * task, 2 * task + 2):
        wanted = tuning.insertion_neighbours
        for follower in state.near[service]:
            node = nodes[follower >> 1]
            if node.placed:
                ahead = node.service == follower
                after = node.previous if ahead else follower >> 1
                best = _consider(state, tuning, service ^ (not ahead), after, best)
                wanted -= 1
                if wanted == 0:
                    break
    hole = nodes[task].previous
    while not nodes[hole].placed:
        hole = nodes[hole].previous
    wide_cuts = state.status[0].wide_cuts
    first = below(state, wide_cuts)
    for index in range(2 + min(wide_cuts, tuning.wide_tries)):
        after = hole if index == 0 else state.trips[len(state.trips) - 1].head
        if index > 1:
            first = first + 1 if first + 1 < wide_cuts else 0
            after = state.wide[first]
        if not nodes[after].placed:
            continue
        for service in range(2 * task, 2 * task + 2):
            best = _consider(state, tuning, service, after, best)
    return best


@subkernel
def recreate(state: State, tuning: Tuning, count: int, threshold: float) -> bool:
    """Returns False as soon as the step is sure to cost more than `threshold`."""
    _order(state, count)
    status = state.status[0]
    hope = 0  # the most that the remaining insertions can save
    for index in range(count):
        hope += state.tasks[state.loose[index] >> 1].span
    for index in range(count):
        task = state.loose[index] >> 1
        hope -= state.tasks[task].span
        ceiling = threshold - status.change + hope + 0.25
        _add_pull(state, state.tasks[task], 1)
        _, service, after = _cheapest(state, tuning, task, (ceiling, NOWHERE, NOWHERE))
        _add_pull(state, state.tasks[task], -1)
        if service == NOWHERE:
            return False
        insert(state, service, after)
    return bool(status.change <= threshold)
