"""Tying runs of a trip's services into bundles, which the kernels take for single tasks.

Far fewer steps then move as much waste between trips. The ties are made afresh for every job.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.pricing import Trip
from geocarp.carp.model.problem import FORBIDDEN, Problem, Tasks
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK
from geocarp.carp.search.kernels.tuning import Tuning


class Bundles(NamedTuple):
    """Bundle `c` is `services[offsets[c]:offsets[c + 1]]`. Forward is as it is now driven."""

    services: Ints
    gaps: Ints
    """The weight of the empty drive after each service."""
    offsets: Ints
    trip_offsets: Ints
    """Where each trip's bundles begin."""

    def as_tasks(self, problem: Problem) -> Tasks:
        tasks, services, begins = problem.tasks, self.services, self.offsets[:-1]
        first, last = services[begins], services[self.offsets[1:] - 1]
        inner = self.gaps.copy()
        inner[self.offsets[1:] - 1] = 0
        one_way = np.add.reduceat(tasks.start.ravel()[services ^ 1] == FORBIDDEN, begins) > 0
        one_way |= (np.diff(self.offsets) > 1) & (not problem.mirrored)
        start = tasks.start.ravel()[np.column_stack([first, last ^ 1])]
        end = tasks.end.ravel()[np.column_stack([last, first ^ 1])]
        start[one_way, 1] = end[one_way, 1] = FORBIDDEN

        def total(column: Ints, between: Ints | int = 0) -> Ints:
            return np.add.reduceat(column[services >> 1] + between, begins)

        return Tasks(
            start,
            end,
            tasks.junctions[first >> 1],
            total(tasks.cost, inner >> TIME_BITS),
            total(tasks.time, inner & TIME_MASK),
            total(tasks.demand),
            total(tasks.safe_demand),
            tasks.position[first >> 1],
        )

    def untied(self, order: Ints, between: Ints) -> tuple[Ints, Ints, Ints]:
        """The services and gaps of these bundles' services, and where each bundle's begin.

        `between` has the weight after each bundle.
        """
        begin, backward = self.offsets[order >> 1], order & 1
        sizes = self.offsets[(order >> 1) + 1] - begin
        offsets = np.append(0, np.cumsum(sizes))
        flip = np.repeat(backward, sizes)
        steps = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
        rows = np.repeat(begin + backward * (sizes - 1), sizes) + steps * (1 - 2 * flip)
        gaps = self.gaps[rows - flip]
        gaps[offsets[1:] - 1] = between
        return self.services[rows] ^ flip, gaps, offsets


def tie(trips: Sequence[Trip | None], mean_size: float, tuning: Tuning, seed: int) -> Bundles:
    """The longer an empty drive, the likelier it is to end a bundle."""
    filled = [trip for trip in trips if trip]
    services = np.concatenate([trip.services for trip in filled])
    gaps = np.concatenate([part for trip in filled for part in (trip.gaps, [0])])
    ends = np.cumsum([len(trip.services) if trip else 0 for trip in trips])
    offsets = np.arange(len(services) + 1)
    if mean_size > 1:
        costs = gaps >> TIME_BITS
        urge = (costs + tuning.even_cuts * costs.mean() + 1) / np.random.default_rng(
            seed
        ).exponential(size=len(gaps))
        urge[ends - 1] = np.inf
        count = max(len(filled), round(len(services) / mean_size))
        offsets = np.append(0, np.sort(np.argsort(-urge, kind="stable")[:count]) + 1)
    return Bundles(services, gaps, offsets, np.searchsorted(offsets, np.append(0, ends)))
