"""Giving each task to a squad: the one that does it quickest, as far as whole trucks allow."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from geocarp.arrays import Floats, Ints, grouped, sums
from geocarp.routing.parts.work import FULL, whole_shifts

NEAR_M = 20_000
"""A task this far from a squad's others counts as twice the work."""


def allot(work: Floats, zone: Ints, positions: Floats, counts: Floats, *, level: bool) -> Ints:
    """`work` is by squad and task, in shifts; `counts` has each squad's trucks, or infinity.

    With `level`, the squads of a zone get the same work for each truck.
    """
    squad = work.argmin(axis=0)
    if len(work) == 1:
        return np.asarray(squad)
    rows = list(grouped(zone).values())
    zones = [_Share(work[:, own], positions[own], squad[own]) for own in rows]
    _hold_to(counts, zones)
    if (sum(one.trucks for one in zones) > counts).any() and np.isfinite(counts).all():
        whole = _Share(work, positions, squad)  # the estimates may be too cautious
        whole.level(counts)
        return whole.squad
    for own, share in zip(rows, zones, strict=True):
        while any(share.drop_truck(one, np.zeros(len(counts))) for one in share.emptiest_first()):
            pass
        if level:
            share.level(share.trucks)
        squad[own] = share.squad
    return np.asarray(squad)


def _hold_to(counts: Floats, zones: list["_Share"]) -> None:
    while (free := counts - sum(one.trucks for one in zones)).min() < 0:
        options = [
            (one.last_truck[at], index, at)
            for index, one in enumerate(zones)
            for at in one.emptiest_first()
            if free[at] < 0
        ]
        if not any(zones[index].drop_truck(at, free.clip(0)) for _, index, at in sorted(options)):
            return


@dataclass
class _Share:
    """One zone's tasks, and who has them."""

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

    def emptiest_first(self) -> list[int]:
        trucks = self.trucks
        return [one for one in np.argsort(self.last_truck, kind="stable").tolist() if trucks[one]]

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
