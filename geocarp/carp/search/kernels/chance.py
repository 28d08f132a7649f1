"""Random numbers inside kernels, from a generator that belongs to one search (SplitMix64)."""

import math

import numpy as np

from geocarp.carp.search.kernels.state import State
from geocarp.jit import subkernel


@subkernel
def uniform(state: State) -> float:
    """A number from 0 up to, but not including, 1."""
    status = state.status[0]
    status.random += np.uint64(0x9E3779B97F4A7C15)
    bits = (status.random ^ (status.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@subkernel
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)


@subkernel
def tolerance(state: State) -> float:
    """How much worse a step may make the solution and still be accepted."""
    temperature: float = state.status[0].temperature
    return -temperature * math.log(1.0 - uniform(state))
