"""The annealing loop: batches of ruin and recreate, then of cut and reconnect."""

from geocarp.arrays import Flags, Ints
from geocarp.carp.paths.graph import FAR
from geocarp.carp.search.kernels.chance import tolerance
from geocarp.carp.search.kernels.edits import (
    begin_step,
    insert,
    join,
    spend,
    time_outside,
    undo_step,
)
from geocarp.carp.search.kernels.reconnect import reconnect
from geocarp.carp.search.kernels.recreate import recreate
from geocarp.carp.search.kernels.ruin import ruin
from geocarp.carp.search.kernels.segments import TRIP_END, refresh
from geocarp.carp.search.kernels.state import Indices, Records, State
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.jit import kernel, subkernel


@subkernel
def _copy_links(state: State, links: Indices) -> None:
    for node in range(len(state.nodes)):
        links[node, 0], links[node, 1] = state.nodes[node].next, state.nodes[node].service


@subkernel
def _keep_if_best(state: State) -> None:
    status = state.status[0]
    if status.breaches == 0 and status.cost < status.best_cost:
        status.best_cost = status.cost
        _copy_links(state, state.best)


@subkernel
def _keep_if_feasible(state: State) -> None:
    """The next epoch must not inherit an overload: its group may have no room to mend it."""
    status = state.status[0]
    feasible = True
    for trip in state.trips:
        feasible &= trip.overload == 0
    for shift in state.shifts:
        feasible &= shift.time <= shift.most
    if feasible or status.step == 0:
        _copy_links(state, state.latest)


@subkernel
def _note_cost(state: State, steps: int) -> None:
    """Excess counts at its least price: the price in force varies too much between chains."""
    cost = float(state.status[0].cost)
    for trip in state.trips:
        cost += trip.least_price * trip.overload
    for shift in state.shifts:
        cost += shift.toll * shift.time + shift.least_price * time_outside(shift, 0)
    state.status[0].cost_sum += cost * steps


@subkernel
def _adjust_price(limit: Records, breached: bool, rise: float, fall: float) -> None:
    """Dearer while the limit is passed, ever faster if that lasts; cheaper while it is kept."""
    limit.breached_for = limit.breached_for + 1 if breached else 0
    factor = rise ** (1 + limit.breached_for // 6) if breached else fall
    limit.price = min(FAR, max(limit.least_price, limit.price * factor))


@subkernel
def _adjust_prices(state: State, tuning: Tuning) -> None:
    share = min(tuning.breach_share, tuning.breaches / len(state.trips))
    rise = 1 + tuning.price_step
    fall = rise ** (-share / (1 - share))
    for trip in state.trips:
        _adjust_price(trip, trip.overload > 0, rise, fall)
    for shift in state.shifts:
        _adjust_price(shift, time_outside(shift, 0) > 0, rise, fall)


@subkernel
def _list_wide_cuts(state: State, tuning: Tuning) -> None:
    status, tasks = state.status[0], len(state.tasks)
    total = 0
    for task in range(tasks):
        total += state.nodes[task].gap if state.nodes[task].next < tasks else 0
    status.wide_cuts = 0
    for index in range(len(state.nodes)):
        node = state.nodes[index]
        is_head = index >= tasks and (index - tasks) % 2 == 0
        if is_head or (
            index < tasks and (node.next >= tasks or node.gap * tasks > tuning.wide * total)
        ):
            state.wide[status.wide_cuts] = index
            status.wide_cuts += 1


@kernel
def fill_trips(state: State, offsets: Ints) -> None:
    """Link the tasks, in their order and forward, into the empty trips of a new state."""
    for index in range(len(state.trips)):
        trip = state.trips[index]
        join(state, trip.head, trip.tail)
        spend(state, trip, state.nodes[trip.head].gap, state.nodes[trip.head].gap_time, 0)
        for position in range(offsets[index], offsets[index + 1]):
            begin_step(state)
            insert(state, 2 * position, state.nodes[trip.tail].previous)


@kernel
def anneal(state: State, tuning: Tuning, steps: int, hot: float, cold: float, stop: Flags) -> None:
    """Cool from one temperature to the other, unless `stop` is set."""
    status = state.status[0]
    batch = max(tuning.batch, len(state.tasks) // 10)
    done = 0
    _keep_if_best(state)
    _keep_if_feasible(state)
    while done < steps and not stop[0]:
        status.temperature = hot * (cold / hot) ** (done / steps)
        _list_wide_cuts(state, tuning)
        for _ in range(batch):
            status.step += 1
            begin_step(state)
            if recreate(state, tuning, ruin(state, tuning), tolerance(state)):
                _keep_if_best(state)
            else:
                undo_step(state)
        _list_wide_cuts(state, tuning)
        for trip in state.trips:
            refresh(state, trip.head, TRIP_END)
        for _ in range(int(batch * tuning.reconnections)):
            reconnect(state, tuning)
            _keep_if_best(state)
        _keep_if_feasible(state)
        _note_cost(state, batch)
        _adjust_prices(state, tuning)
        done += batch
