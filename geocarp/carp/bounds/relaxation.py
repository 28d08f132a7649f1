"""The undirected problem on which bounds are proved, and how often its cuts must be crossed.

Take any set of junctions. Routes are closed, so they cross its border an even number of times; and
if it holds no tip, twice for every truckload that touches it (Belenguer and Benavent, 2003). What
the required edges on the border do not supply must be driven empty.
"""

from dataclasses import dataclass

import numpy as np

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.carp.paths.components import connected_parts


@dataclass(frozen=True)
class Relaxation:
    """One row an edge. Directions, turns, shifts and all but the largest truck are left out."""

    ends: Ints
    cost: Floats
    passes: Ints
    """How often the edge must be served."""
    loads: Floats
    """Its demand, in truckloads."""
    depots: Ints
    tips: Ints

    @property
    def junctions(self) -> int:
        return int(self.ends.max()) + 1

    def parts(self, joined: Flags) -> Ints:
        """A label for each junction, shared by those that these edges connect."""
        return connected_parts(self.junctions, *self.ends[joined].T)

    def reachable(self) -> "Relaxation":
        """Only what is connected to a depot, numbered afresh."""
        labels = self.parts(np.ones(len(self.cost), np.bool_))
        joined = np.isin(labels, labels[self.depots])
        number, keep = np.cumsum(joined) - 1, joined[self.ends[:, 0]]
        columns = number[self.ends[keep]], self.cost[keep], self.passes[keep], self.loads[keep]
        return Relaxation(*columns, number[self.depots], number[self.tips])

    def empty_crossings(self, labels: Ints) -> Ints:
        """For each set of junctions with one label, how often its border must be driven empty."""
        one, other = labels[self.ends].T
        apart, sets = one != other, int(labels.max()) + 1

        def touching(values: Floats | Ints) -> Floats:
            return sums(one, values, sets) + sums(other, values * apart, sets)

        served = touching(self.passes * apart).astype(np.int64)
        visits = whole_loads(touching(self.loads))
        visits[labels[self.tips]] = 0
        visits = np.maximum(
            visits, (touching(self.passes) > 0) & ~np.isin(np.arange(sets), labels[self.depots])
        )
        crossings: Ints = np.maximum(2 * visits - served, served % 2)
        return crossings


def whole_loads(loads: Floats) -> Ints:
    """Rounded up, but not for the last digits of a sum."""
    return np.ceil(loads - 1e-7).astype(np.int64)
