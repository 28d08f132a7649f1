"""Changes of day that may be worth their price. They are proposals, which a draft then tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from geocarp.arrays import Floats, Ints, assignment, grouped, heaviest, sums
from geocarp.routing.parts.fleet import TRUCK_WORTH_M
from geocarp.routing.parts.work import FULL

MOVE_M = 1_000
"""The trouble of moving a neighbourhood, however few its homes."""
ISLAND_WORK = 0.3
"""Of a shift. A patch with more fills a trip of its own, and costs no detour."""


@dataclass(frozen=True)
class Moves:
    """All arrays are by task."""

    days: Sequence[int]
    unit: Ints
    """Its neighbourhood."""
    positions: Floats
    work: Floats
    price_m: Floats
    """Of moving it: 0 for new work, and infinite where its day is kept."""

    @cached_property
    def _members(self) -> list[Ints]:
        return list(grouped(self.unit).values())

    def without_islands(self, day: Ints, patch: Ints) -> Ints:
        """A small patch far from the rest of its day goes with its neighbours."""
        moved = day.copy()
        trees = {one: (KDTree(self.positions[rows]), rows) for one, rows in grouped(day).items()}
        for rows in grouped(patch).values():
            if self.work[rows].sum() > ISLAND_WORK or np.isinf(price := self.price_m[rows].sum()):
                continue
            centre, own, apart = self.positions[rows].mean(axis=0), int(day[rows[0]]), {}
            for one, (tree, tasks) in trees.items():
                count = min(len(tasks), 1 + len(rows) * (one == own))
                metres, near = tree.query(centre, range(1, count + 1))
                apart[one] = metres[patch[tasks[near]] != patch[rows[0]]].min(initial=np.inf)
            best = min(apart, key=apart.__getitem__)
            if price and price + MOVE_M < 2 * (apart[own] - apart[best]) < np.inf:
                moved[rows] = best
        return moved

    def for_fewer_trucks(
        self, day: Ints, depot: Ints, trucks: dict[int, int], owned: dict[int, float]
    ) -> Ints:
        """Heavy days give neighbourhoods to light ones. `trucks` and `owned` are by depot."""
        day, unit_depot = day.copy(), heaviest(self.unit, depot, self.work, len(self._members))
        for own, units in grouped(unit_depot).items():
            least = math.ceil(self.work[depot == own].sum() / len(self.days) / FULL)
            best, gain = day, 0.0
            for count in range(trucks[own] - 1, max(least, 1) - 1, -1):
                if (trial := self._fitted(day, units, count * FULL)) is None:
                    break
                worth = TRUCK_WORTH_M * (trucks[own] - count) - self.price_m[trial != day].sum()
                if worth <= gain and count < owned[own]:
                    break
                best, gain = trial, worth
            day = best
        return day

    def _fitted(self, day: Ints, units: Ints, most: float) -> Ints | None:
        """With no day over `most`, or None. Each move is the cheapest for the work it shifts."""
        work, price = (sums(self.unit, one)[units] for one in (self.work, self.price_m))
        centres = np.array([self.positions[self._members[one]].mean(axis=0) for one in units])
        index = np.searchsorted(self.days, day[[self._members[one][0] for one in units]])
        loads, day = sums(index, work, len(self.days)), day.copy()
        apart = np.array(
            [
                KDTree(centres[index == one]).query(centres)[0] if load else np.zeros(len(units))
                for one, load in enumerate(loads)
            ]
        )
        while loads.max() > most:
            possible = (loads[index] > most) & (loads[:, None] + work <= most)
            costs = np.where(possible, (price + MOVE_M + 2 * apart) / work, np.inf)
            taker, one = np.unravel_index(costs.argmin(), costs.shape)
            if np.isinf(costs[taker, one]):
                return None
            loads[[index[one], taker]] += -work[one], work[one]
            index[one], day[self._members[units[one]]] = taker, self.days[int(taker)]
            apart[taker] = np.minimum(apart[taker], np.hypot(*(centres - centres[one]).T))
        return day


def matched(fresh: Ints, unit: Ints, days: Sequence[int], today: Ints, households: Floats) -> Ints:
    """Fresh days in whole neighbourhoods, numbered so that most homes keep today's."""
    whole = heaviest(unit, fresh, households + 1e-9, unit.max() + 1)[unit]
    index = np.searchsorted(days, whole if len(set(whole)) == len(set(fresh)) else fresh)
    stay = [sums(index, households * (today == one), len(days)) for one in days]
    order = assignment(np.transpose(stay), maximize=True)[1]
    return np.asarray(np.array(days)[order][index])
