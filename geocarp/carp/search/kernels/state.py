"""The arrays that the annealing kernels work on.

Trips are doubly linked lists of nodes. The first nodes are the tasks; after them each trip has a
head and a tail node, which stand at the sites where it begins and ends. A *cut* is named by the
node before it. Trips of one shift share a budget of time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocarp.carp.paths.graph import Matrix

Records = Any
"""A structured array. Kernels read its fields as attributes, which NumPy's types cannot express."""
Indices = NDArray[np.int32]


def _record(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


NODE = _record(
    next=np.uint32,
    previous=np.uint32,
    trip=np.uint32,
    service=np.int32,
    start=np.uint32,  # column of the matrices
    end=np.uint32,  # row of the matrices
    gap=np.int32,  # cost of the empty drive to the next node
    gap_time=np.int32,
    placed=np.bool_,
)
TASK = _record(
    demand=np.int64,
    safe_demand=np.int64,
    time=np.int64,
    span=np.int32,  # the most that serving it can shorten an empty drive
    remoteness=np.int32,
    first_border=np.uint32,
    past_border=np.uint32,
)
BORDER = _record(other=np.uint32, price=np.int32)
SERVICE = _record(start=np.uint32, end=np.uint32)
PREFIX = _record(
    position=np.int64,
    load=np.int64,  # up to and including the node
    time=np.int64,  # up to the node's end
    turn_round=np.int64,  # what the gaps before the node would cost more if driven backward
)
TRIP = _record(
    head=np.uint32,
    tail=np.uint32,
    shift=np.uint32,
    truck=np.uint32,  # from 1: its shift, or itself where shifts have no limit
    size=np.int32,
    load=np.int64,
    safe_load=np.int64,
    overload=np.int64,  # by the heavier of the two measures
    capacity=np.int64,
    price=np.float64,  # of a unit of overload
    least_price=np.float64,
    breached_for=np.int64,  # batches in a row
    ruined_at=np.int64,
)
SHIFT = _record(
    time=np.int64,
    least=np.int64,
    most=np.int64,
    toll=np.float64,  # on all its time, if the shift is to be emptied
    price=np.float64,
    least_price=np.float64,
    breached_for=np.int64,
)
EDIT = _record(service=np.int32, after=np.uint32, inserted=np.bool_)
STATUS = _record(
    random=np.uint64,
    step=np.int64,
    temperature=np.float64,
    cost=np.int64,  # of empty driving, unloading and borders between trucks
    best_cost=np.int64,
    cost_sum=np.float64,  # with tolls and penalties, over the steps so far
    change=np.float64,  # in cost and penalties since the step began
    breaches=np.int64,  # trips and shifts that are outside their limits
    edits=np.int64,
    wide_cuts=np.int64,
    unload_cost=np.int64,
    unload_time=np.int64,
    cost_before=np.int64,  # the step began
    symmetric=np.bool_,
    timed=np.bool_,
)


class State(NamedTuple):
    status: Records
    """One STATUS record."""
    nodes: Records
    tasks: Records
    services: Records
    prefixes: Records
    trips: Records
    shifts: Records
    cost: Matrix
    """From the end of one service (row) to the start of another (column)."""
    cost_into: Matrix
    """The transpose, so that the ways into one start are side by side in memory."""
    time: Matrix
    near: Indices
    """For each service, the services that could most cheaply follow it."""
    wide: Indices
    """Cuts at the ends of trips and at long empty drives, which no list of near tasks leads to."""
    journal: Records
    loose: Indices
    """Services taken out of their trips during a step."""
    keys: NDArray[np.float64]
    borders: Records
    """Task after task, its neighbours and the price of having another truck than each."""
    trucks: NDArray[np.uint32]
    """Of each task; 0 while it is out."""
    pull: NDArray[np.int64]
    """By truck, what it would save in borders to give it the task at hand."""
    best: Indices
    """For each node, its next node and its service in the best solution within all limits."""
    latest: Indices
    """The same for the latest solution that had no overload or overtime."""
