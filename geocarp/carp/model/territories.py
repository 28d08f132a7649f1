"""Which tasks lie side by side, and should therefore have the same truck."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.model.pricing import Shift

NEIGHBOURS = 7


class Borders(NamedTuple):
    """What it costs that a task has another truck than one of its nearest."""

    nearest: Ints
    price: int

    def cost(self, shifts: Sequence[Shift]) -> int:
        owner = np.empty(len(self.nearest), np.int64)
        for index, shift in enumerate(shifts):
            for trip in shift.trips:
                owner[trip.services >> 1] = index
        return self.price * int((owner[self.nearest] != owner[:, None]).sum())

    def between(self, tasks: Ints, group: Ints) -> tuple[Ints, Ints, Ints]:
        """For groups of these tasks: where each one's list begins; the other groups; the prices."""
        group_of, size = np.full(len(self.nearest), -1, np.int32), int(group[-1]) + 1
        group_of[tasks] = group
        other = group_of[self.nearest[tasks]].astype(np.int64)
        own = np.broadcast_to(group[:, None], other.shape)
        linked = (other >= 0) & (own != other)
        own, other = own[linked], other[linked]
        pairs, counts = np.unique([own * size + other, other * size + own], return_counts=True)
        return np.searchsorted(pairs, np.arange(size + 1) * size), pairs % size, counts * self.price


def borders(position: Floats, price: int) -> Borders:
    count = min(NEIGHBOURS, len(position) - 1) * (price > 0)
    if not count:
        return Borders(np.empty((len(position), 0), np.int64), 0)
    from scipy.spatial import cKDTree

    return Borders(cKDTree(position).query(position, count + 1)[1][:, 1:], price)
