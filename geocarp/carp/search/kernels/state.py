"""The arrays that the annealing kernels work on.

Trips are doubly linked lists of nodes. The first nodes are the tasks; after them each trip has a
head and a tail node, which stand at the sites where it begins and ends. A *cut* is named by the
node before it. Trips of one shift share a budget of time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = Any
"""A structured array. Kernels read its fields as attributes, which NumPy's types cannot express."""
Matrix = NDArray[np.int32]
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
    junction_a=np.uint32,
    junction_b=np.uint32,
)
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
    cost=np.int64,  # of empty driving, unloading and shared junctions
    best_cost=np.int64,
    cost_sum=np.float64,  # with tolls and penalties, over the steps so far
    change=np.float64,  # in cost and penalties since the step began
    breaches=np.int64,  # trips and shifts that are outside their limits
    edits=np.int64,
    wide_cuts=np.int64,
    unload_cost=np.int64,
    unload_time=np.int64,
    sharing_cost=np.int64,  # of each further truck that collects at a junction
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
    visits: NDArray[np.int32]
    """By junction and shift, the tasks served there. The last column counts the shifts."""
    best: Indices
    """For each node, its next node and its service in the best solution within all limits."""
    latest: Indices
    """The same for the latest solution that had no overload or overtime."""
