"""Which task ends lie near which."""

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.paths.graph import FAR
from geocarp.carp.search.kernels.state import Indices, Matrix, Records
from geocarp.jit import kernel


def nearest_followers(services: Records, cost: Matrix, cost_into: Matrix, count: int) -> Indices:
    """For each service, those of other tasks that could most cheaply follow it, nearest first.

    A link counts in whichever direction it can be driven: `a` then `b`, or `b` backward then `a`
    backward.
    """
    near = np.empty((len(services), max(1, min(count, len(services) - 2))), np.int32)
    _fill(services, cost, cost_into, near, np.empty(near.shape[1], np.int64))
    return near


@kernel
def _fill(services: Records, cost: Matrix, cost_into: Matrix, near: Indices, keys: Ints) -> None:
    last = near.shape[1] - 1
    for service in range(len(services)):
        onward, into = cost[services[service].end], cost_into[services[service ^ 1].start]
        for slot in range(last + 1):
            keys[slot], near[service, slot] = FAR + 1, service
        for other in range(len(services)):
            key = min(onward[services[other].start], into[services[other ^ 1].end])
            if key >= keys[last] or other >> 1 == service >> 1:
                continue
            slot = last
            while slot and keys[slot - 1] > key:
                keys[slot], near[service, slot] = keys[slot - 1], near[service, slot - 1]
                slot -= 1
            keys[slot], near[service, slot] = key, other
