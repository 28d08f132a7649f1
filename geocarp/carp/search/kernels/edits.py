"""Taking a task out of a trip and putting it in, with every total kept true, and undoing that."""

from geocarp.carp.search.kernels.state import Records, State
from geocarp.jit import subkernel


@subkernel
def overload_penalty(trip: Records, added: int, safe_added: int) -> float:
    """How the trip's penalty would change with more load, given in both measures."""
    overload = max(trip.load + added, trip.safe_load + safe_added, trip.capacity) - trip.capacity
    return float(trip.price * (overload - trip.overload))


@subkernel
def time_outside(shift: Records, added: int) -> int:
    time = shift.time + added
    return int(max(0, time - shift.most) + max(0, shift.least - time))


@subkernel
def overtime_penalty(shift: Records, added: int) -> float:
    """How the shift's penalty would change with `added` more time."""
    outside = time_outside(shift, added) - time_outside(shift, 0)
    return float(shift.price * outside + shift.toll * added)


@subkernel
def _border_cost(state: State, task: Records, truck: int) -> int:
    cost = 0
    for index in range(task.first_border, task.past_border):
        border = state.borders[index]
        other = state.trucks[border.other]
        cost += border.price * ((other != truck) & (other != 0))
    return cost


@subkernel
def join(state: State, first: int, second: int) -> None:
    node, following = state.nodes[first], state.nodes[second]
    node.next, following.previous = second, first
    node.gap = state.cost[node.end, following.start]
    if state.status[0].timed:
        node.gap_time = state.time[node.end, following.start]


@subkernel
def spend(state: State, trip: Records, cost: int, time: int, unloadings: int) -> None:
    """Add cost to the solution and time to the trip's shift."""
    status = state.status[0]
    cost += unloadings * status.unload_cost
    status.cost += cost
    status.change += cost
    if status.timed:
        shift = state.shifts[trip.shift]
        before = time_outside(shift, 0)
        time += unloadings * status.unload_time
        shift.time += time
        shift.least += unloadings * status.unload_time  # needless tipping is no way to fill a day
        after = time_outside(shift, 0)
        status.change += shift.price * (after - before) + shift.toll * time
        status.breaches += int(after > 0) - int(before > 0)


@subkernel
def _book(state: State, index: int, sign: int, detour: int, detour_time: int) -> None:
    """Count a task, and the detour made for it, into (+1) or out of (-1) its trip."""
    status, task = state.status[0], state.tasks[index]
    trip = state.trips[state.nodes[index].trip]
    trip.load += sign * task.demand
    trip.safe_load += sign * task.safe_demand
    overload = max(trip.load, trip.safe_load, trip.capacity) - trip.capacity
    status.change += trip.price * (overload - trip.overload)
    status.breaches += int(overload > 0) - int(trip.overload > 0)
    trip.overload = overload
    trip.size += sign
    state.trucks[index] = trip.truck * (sign > 0)
    spend(
        state,
        trip,
        sign * detour,
        sign * (detour_time + task.time),
        sign * (trip.size == (sign > 0)),
    )


@subkernel
def _edit(state: State, service: int, after: int, inserting: bool) -> None:
    index = service >> 1
    node, before = state.nodes[index], state.nodes[after]
    direct, direct_time = before.gap, before.gap_time
    if inserting:
        node.service, node.trip = service, before.trip
        node.start, node.end = state.services[service].start, state.services[service].end
        join(state, index, before.next)
    join(state, after, index if inserting else node.next)
    node.placed = inserting
    sign = 1 if inserting else -1
    detour = node.gap + sign * (before.gap - direct)
    _book(state, index, sign, detour, node.gap_time + sign * (before.gap_time - direct_time))


@subkernel
def _edit_and_note(state: State, service: int, after: int, inserting: bool) -> None:
    status = state.status[0]
    entry = state.journal[status.edits]
    entry.service, entry.after, entry.inserted = service, after, inserting
    status.edits += 1
    _edit(state, service, after, inserting)
    truck = state.trips[state.nodes[service >> 1].trip].truck
    cost = _border_cost(state, state.tasks[service >> 1], truck) * (1 if inserting else -1)
    status.cost += cost
    status.change += cost


@subkernel
def insert(state: State, service: int, after: int) -> None:
    _edit_and_note(state, service, after, True)


@subkernel
def remove(state: State, task: int) -> None:
    node = state.nodes[task]
    _edit_and_note(state, node.service, node.previous, False)


@subkernel
def begin_step(state: State) -> None:
    status = state.status[0]
    status.edits, status.change, status.cost_before = 0, 0.0, status.cost


@subkernel
def undo_step(state: State) -> None:
    for index in range(state.status[0].edits - 1, -1, -1):
        entry = state.journal[index]
        _edit(state, entry.service, entry.after, not entry.inserted)
    state.status[0].cost = state.status[0].cost_before
