"""Which task ends lie near which."""

import numpy as np

from geocarp.carp.paths.graph import FAR, Matrix
from geocarp.carp.search.kernels.state import Indices, Records
from geocarp.jit import kernel, subkernel


def nearest_followers(
    services: Records, cost: Matrix, cost_into: Matrix, count: int, symmetric: bool
) -> Indices:
    """For each service, those of other tasks that could most cheaply follow it, nearest first.

    A link counts in whichever direction it can be driven: `a` then `b`, or `b` backward then `a`
    backward.
    """
    near = np.empty((len(services), max(1, min(count, len(services) - 2))), np.int32)
    starts, back_ends = services["start"].copy(), services["end"][np.arange(len(services)) ^ 1]
    _fill(
        starts,
        back_ends,
        cost,
        cost_into,
        symmetric,
        near,
        np.empty((2, len(services) + 1), np.int32),
    )
    return near


@subkernel
def _count_up_to(keys: Indices, limit: int) -> int:
    count = 0
    for index in range(len(keys)):
        count += keys[index] <= limit
    return count


@subkernel
def _limit_for(keys: Indices, count: int, guess: int) -> int:
    """A key that at least `count` do not pass, and seldom many more."""
    low, high = -1, FAR
    while low + 1 < high:
        found = _count_up_to(keys, guess)
        if count <= found <= count + count // 3:
            return guess
        low, high = (guess, high) if found < count else (low, guess)
        guess = min((low + high) // 2, 3 * guess // 2 + 2)
    return high


@kernel
def _fill(
    starts: Indices,
    back_ends: Indices,
    cost: Matrix,
    cost_into: Matrix,
    symmetric: bool,
    near: Indices,
    scratch: Indices,
) -> None:
    """Counting keys under a limit takes no branches, and is much quicker than keeping a heap."""
    size, count, limit = len(starts), near.shape[1], 1000
    keys, chosen = scratch[0, :size], scratch[1]
    for service in range(size):
        onward, into = cost[back_ends[service ^ 1]], cost_into[starts[service ^ 1]]
        for other in range(size):
            keys[other] = onward[starts[other]]
        for other in range(0 if symmetric else size):
            keys[other] = min(keys[other], into[back_ends[other]])
        keys[service] = keys[service ^ 1] = FAR + 1
        limit, found = _limit_for(keys, count, min(limit, FAR - 1)), 0
        for other in range(size):
            chosen[found] = other
            found += keys[other] <= limit
        for slot in range(count):
            near[service, slot] = service
        for index in range(found):
            other, slot = chosen[index], min(index, count)
            while slot and keys[near[service, slot - 1]] > keys[other]:
                if slot < count:
                    near[service, slot] = near[service, slot - 1]
                slot -= 1
            if slot < count:
                near[service, slot] = other
