"""Improving on today's service, where each household that changes its day has a price."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.routing.parts.days import fresh_days
from geocarp.routing.parts.drafting import NO_DAY, QUICK, QUICK_EXCESS, Draft, Drafter, served_by
from geocarp.routing.parts.fleet import Duty, trucks_hired, trucks_needed
from geocarp.routing.parts.moves import Moves, matched
from geocarp.routing.parts.nearest import Nearest
from geocarp.routing.parts.neighbourhoods import neighbourhoods
from geocarp.routing.parts.today import Today
from geocarp.settings import RoundOptions

AS_GOOD = 1.005
"""Today's rounds stay unless new ones save more than this."""


@dataclass(frozen=True)
class Improver:
    today: Today
    days: list[int]
    baseline: Draft | None
    drafter: Drafter
    nearest: Nearest
    options: RoundOptions

    def best(self) -> Draft:
        """Of today's days, those with a few moves, and fresh ones."""
        drafter, today = self.drafter, self.today
        if not today.days and self.baseline:
            return self._or_as_today(drafter.draft(self._by_task(self.baseline, "day")))
        if len(self.days) == 1:
            return self._or_as_today(drafter.draft(fresh_days(drafter, self.days)))
        if self.days != today.days:
            return drafter.draft(self._fresh())
        if not np.isfinite(self._price_m).any():
            return self._or_as_today(drafter.draft(self._start))
        best = self._or_as_today(drafter.draft(self._start, share=0.6))
        best = self._if_better(best, self._moved(best), "Trying some changes of day", 0.6)
        if self.options.keep is None and not drafter.solver.interrupts:
            fresh, score = self._fresh(), self._score_m(best)
            if self._penalty_m(fresh) < score / 2:
                trial = drafter.draft(fresh, "Sizing up fresh days", QUICK, 0.2)
                if self._score_m(trial, QUICK_EXCESS) < score:
                    best = self._if_better(
                        min(best, trial, key=self._score_m),
                        fresh,
                        "Trying fresh days",
                        1,
                        anew=True,
                    )
        return best

    @cached_property
    def _start(self) -> Ints:
        """New work takes the nearest day."""
        return self.today.day[self.nearest.among(self.today.day != NO_DAY)]

    @cached_property
    def _price_m(self) -> Floats:
        price = np.inf if self.options.keep else self.options.change_penalty * self.today.households
        return np.where(self.today.day == NO_DAY, 0.0, price)

    def _neighbourhoods(self, group: Ints) -> tuple[Ints, Ints]:
        nearest, households = self.nearest, self.today.households
        return neighbourhoods(
            nearest.streets,
            nearest.street_of_task,
            nearest.positions,
            households,
            group,
            len(self.days),
        )

    def _fresh(self) -> Ints:
        fresh, unit = (
            fresh_days(self.drafter, self.days),
            self._neighbourhoods(self.drafter.zone)[0],
        )
        return matched(fresh, unit, self.days, self.today.day, self.today.households)

    def _moved(self, draft: Draft) -> Ints:
        """Today's days with the moves that seem to pay, by the work that this draft took."""
        is_new, squad = self.today.day == NO_DAY, self._by_task(draft, "squad")
        unit, patch = self._neighbourhoods(2 * (100 * self.drafter.zone + self._start) + is_new)
        work = self.drafter.work[squad, np.arange(len(squad))]
        moves = Moves(self.days, unit, self.nearest.positions, work, self._price_m)
        squads = self.drafter.routing.squads
        trucks: dict[int, int] = Counter()
        owned = dict.fromkeys((one.depot for one in squads), 0.0)
        for (own, _), count in trucks_needed(draft.duties).items():
            trucks[squads[own].depot] += count
        for one in squads:
            owned[one.depot] += one.count
        depot = np.array([one.depot for one in squads])[squad]
        return moves.for_fewer_trucks(
            moves.without_islands(self._start, patch), depot, trucks, owned
        )

    def _if_better(
        self, best: Draft, day: Ints, stage: str, share: float, *, anew: bool = False
    ) -> Draft:
        """Unless `anew`, only the days that differ are solved again."""
        before = self._by_task(best, "day")
        changed = (
            self.days if anew else np.union1d(before[before != day], day[before != day]).tolist()
        )
        if not changed or self.drafter.solver.interrupts:
            return best
        trial = self.drafter.draft(np.where(np.isin(day, changed), day, NO_DAY), stage, share=share)
        trial = trial.joined(best.on([one for one in self.days if one not in changed]))
        return min(best, trial, key=self._score_m)

    def _by_task(self, draft: Draft, field: str) -> Ints:
        found = np.zeros(len(self.today.round), np.int64)
        for duty in draft.duties:
            found[served_by(duty)] = getattr(duty, field)
        return found

    def _penalty_m(self, day: Ints) -> float:
        return float(self._price_m[day != self.today.day].sum())

    def _score_m(self, draft: Draft, excess: float = 1) -> float:
        return draft.score_m / excess + self._penalty_m(self._by_task(draft, "day"))

    def _or_as_today(self, draft: Draft) -> Draft:
        """With today's rounds on each day on which they are sound and as good."""
        if self.baseline is None:
            return draft
        day, today = self._by_task(draft, "day"), self._by_task(self.baseline, "day")
        stay = [
            one
            for one in self.days
            if np.array_equal(day == one, today == one)
            and self._as_good(self.baseline.on([one]).duties, draft.on([one]).duties)
        ]
        changed = draft.on([one for one in self.days if one not in stay])
        return draft._replace(duties=changed.duties + self.baseline.on(stay).duties)

    def _as_good(self, old: Sequence[Duty], new: Sequence[Duty]) -> bool:
        squads, times = self.drafter.routing.squads, [one.shift.time for one in old]
        problem, needed = squads[0].problem, trucks_needed(old)
        costs = [sum(one.shift.cost for one in own) for own in (old, new)]
        return (
            not needed - trucks_needed(new)
            and costs[0] <= AS_GOOD * costs[1]
            and max(times) <= (problem.shift_limit or 0)
            and (problem.spread is None or max(times) - min(times) <= problem.spread)
            and all(np.ptp(self.drafter.zone[served_by(one)]) == 0 for one in old)
            and not trucks_hired(old)
        )
