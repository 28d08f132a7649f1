"""Giving each task to a squad: the one that does it quickest, as far as whole trucks allow."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from geocarp.arrays import Floats, Ints, grouped, sums
from geocarp.routing.parts.work import FULL, whole_shifts

NEAR_M = 20_000
"""A task this far from a squad's others counts as twice the work."""


class Allotment:
    """`work` is by squad and task, in shifts; `counts` has each squad's trucks, or infinity."""

    def __init__(
        self, work: Floats, day: Ints, zone: Ints, positions: Floats, counts: Floats
    ) -> None:
        self._days: list[list[_Share]] = []
        self._size, self._counts = len(day), counts
        for rows in grouped(day).values():
            parts = [rows[own] for own in grouped(zone[rows]).values()]
            zones = [
                _Share(own, work[:, own], positions[own], work[:, own].argmin(axis=0))
                for own in parts
            ]
            if (
                not _held_to(counts, zones) and np.isfinite(counts).all()
            ):  # estimates may be too cautious
                zones = [_Share(rows, work[:, rows], positions[rows], work[:, rows].argmin(axis=0))]
                zones[0].level(counts)
            self._days.append(zones)

    @property
    def squad(self) -> Ints:
        squad = np.zeros(self._size, np.int64)
        for share in chain(*self._days):
            squad[share.tasks] = share.squad
        return squad

    def thrifty(self) -> "Allotment":
        """With each truck given up whose work the others can take on every day."""
        while True:
            fleet = np.max(
                [np.sum([one.trucks for one in own], axis=0) for own in self._days], axis=0
            )
            work = sum(one.loads for one in chain(*self._days))
            for squad in np.argsort(work / len(self._days) - fleet, kind="stable").tolist():
                before = [one.squad.copy() for one in chain(*self._days)]
                fewer = fleet - (np.arange(len(fleet)) == squad)
                if fleet[squad] and all(_held_to(fewer, zones) for zones in self._days):
                    break
                for share, own in zip(chain(*self._days), before, strict=True):
                    share.squad = own
            else:
                return self

    def levelled(self) -> "Allotment":
        """With the same work for each truck of a zone."""
        for share in chain(*self._days):
            share.level(np.minimum(share.trucks, self._counts))
        return self


def _held_to(counts: Floats, zones: list["_Share"]) -> bool:
    """Hands work over until no squad has more trucks than this, if it can."""
    while (free := counts - sum(one.trucks for one in zones)).min() < 0:
        options = sorted(
            (one.last_truck[squad], index, squad)
            for index, one in enumerate(zones)
            for squad in np.flatnonzero((one.trucks > 0) & (free < 0)).tolist()
        )
        if not any(zones[index].drop_truck(squad, free.clip(0)) for _, index, squad in options):
            return False
    return True


@dataclass
class _Share:
    """One zone's tasks on one day, and who has them."""

    tasks: Ints
    work: Floats
    positions: Floats
    squad: Ints

    @property
    def loads(self) -> Floats:
        return sums(self.squad, self.work[self.squad, np.arange(len(self.squad))], len(self.work))

    @property
    def trucks(self) -> Floats:
        return whole_shifts(self.loads).clip(0)

    @property
    def last_truck(self) -> Floats:
        """The work that each squad would have to give up to do with one less."""
        return self.loads - (self.trucks - 1) * FULL

    def drop_truck(self, giver: int, free: Floats) -> bool:
        """If the others' trucks, with so many `free` ones, have room for what it does."""
        before, trucks = self.squad.copy(), self.trucks
        offers = {
            one: self._offer(giver, one)
            for one in np.flatnonzero(trucks + free).tolist()
            if one != giver
        }
        for taker in sorted(offers, key=lambda one: offers[one][1]):
            rows, loads = offers[taker][0], self.loads
            rows = rows[self.squad[rows] == giver]
            given, taken = (np.cumsum(self.work[one, rows]) for one in (giver, taker))
            needed = np.searchsorted(given, loads[giver] - (trucks[giver] - 1) * FULL + 1e-10) + 1
            room = (trucks[taker] + free[taker]) * FULL - loads[taker]
            self.squad[rows[: min(needed, np.searchsorted(taken, room))]] = taker
            if self.trucks[giver] < trucks[giver]:
                return True
        self.squad = before
        return False

    def level(self, trucks: Floats) -> None:
        used = np.flatnonzero(trucks)
        for _ in range(3 * (len(used) - 1)):
            each = self.loads[used] / trucks[used]
            giver, taker = used[each.argmax()], used[each.argmin()]
            rows = self._offer(giver, taker)[0]
            closed = np.cumsum(sum(self.work[one, rows] / trucks[one] for one in (giver, taker)))
            self.squad[rows[: np.searchsorted(closed, np.ptp(each))]] = taker

    def _offer(self, giver: int, taker: int) -> tuple[Ints, float]:
        """The giver's tasks, those that best suit the taker first, and how dear the first is."""
        rows = np.flatnonzero((self.squad == giver) & np.isfinite(self.work[taker]))
        if not len(rows):
            return rows, np.inf
        own = self.positions[self.squad == taker]
        dearer = self.work[taker, rows] / self.work[giver, rows]
        seed = own if len(own) else self.positions[rows[[dearer.argmin()]]]
        dearer += KDTree(seed).query(self.positions[rows])[0] / NEAR_M
        return rows[np.argsort(dearer, kind="stable")], float(dearer.min())
