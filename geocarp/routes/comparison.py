"""Two plans against each other: their totals, and the streets that change."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geocarp.arrays import sums
from geocarp.errors import InputError
from geocarp.routes.changes import change_rows, change_totals, rounds_of, with_places
from geocarp.routes.overlay import collected_legs, overlay
from geocarp.routes.record import NEW_WORK
from geocarp.routes.tables import PlanTables
from geocarp.waste.placement import Shares

COMPARED = ("trucks", "shifts", "trips", "total_m", "hours", "overtime_hours", "diesel_l", "co2_kg")
COMPARED += ("demand_kg", "households", "unserved_kg")  # type: ignore[assignment]
SLIVER = 0.02
"""Of a street: a share that comes only from two plans' having cut it in slightly other places."""


@dataclass(frozen=True)
class Differences:
    before: PlanTables
    after: PlanTables

    @cached_property
    def _marks(self) -> Shares:
        marks = overlay(self.before.record, self.after.record.streets)
        if not len(marks.row):
            names = self.before.record.name, self.after.record.name
            raise InputError(
                f"The plans of {names[0]!r} and {names[1]!r} have no street in common. "
                "Compare two plans of one area."
            )
        return marks

    @cached_property
    def changes(self) -> pd.DataFrame:
        """As `changes.change_rows`, with places. A street that only `before` has is numbered -1."""
        return pd.concat([self._on_after(), self._gone()], ignore_index=True)

    @cached_property
    def summary(self) -> dict[str, Any]:
        before, after = self.before.summary, self.after.summary
        totals = change_totals(self.changes)
        return {
            **{key: round(value, 3) for key, value in totals.items()},
            "difference": {key: round(after[key] - before[key], 3) for key in COMPARED},
            "before": before,
            "after": after,
        }

    def _on_after(self) -> pd.DataFrame:
        before, after, marks = self.before.record, self.after.record, self._marks
        shift, sided = (
            collected_legs(before).shift[marks.row >> 1],
            after.waste.both_sides[marks.street],
        )
        weights = marks.share * np.where(sided, [marks.on_right, 1 - marks.on_right], [[1], [0]])
        keys = (2 * marks.street + np.arange(2)[:, None]) * len(before.shifts) + shift
        pairs, pair = np.unique(keys, return_inverse=True)
        weight, (kerb, was) = (
            sums(pair.ravel(), weights.ravel()),
            np.divmod(pairs, len(before.shifts)),
        )
        wanted = (after.waste.kerb_kg * after.waste.has_pass) > 0
        kept = wanted[kerb] & (weight > SLIVER * sums(kerb, weight)[kerb])
        kerb, was, weight = kerb[kept], was[kept], weight[kept]
        new = np.setdiff1d(np.flatnonzero(wanted), kerb)
        rows = change_rows(
            after,
            np.append(kerb, new),
            np.append(weight / sums(kerb, weight)[kerb], np.ones(len(new))),
            np.append(was, np.full(len(new), NEW_WORK)),
            rounds_of(before),
            before.day_names,
            self._same_days(),
        )
        return with_places(rows, after)

    def _same_days(self) -> dict[int, int] | None:
        """Where both plans name their days, the names decide."""
        before, after = self.before.record.day_names, self.after.record.day_names
        numbers = {name.casefold(): day for day, name in after.items()}
        if numbers.keys().isdisjoint(name.casefold() for name in before.values()):
            return None
        days = {shift.day for shift in self.before.record.shifts}
        return {
            day: numbers.get(before[day].casefold(), -1) if day in before else day for day in days
        }

    def _gone(self) -> pd.DataFrame:
        """What `before` collects, and `after` has no waste on."""
        before, marks = self.before.record, self._marks
        legs, found = collected_legs(before), self.after.record.waste.demand_kg[marks.street] > 0
        gone = np.setdiff1d(np.arange(len(legs.kerb)), marks.row[found] >> 1)
        street, waste = legs.kerb[gone] >> 1, before.waste
        shifts = [before.shifts[index] for index in legs.shift[gone].tolist()]
        rows = pd.DataFrame(
            {
                "street": street,
                "change": "dropped",
                "changes_truck": False,
                "day_before": [before.day_names.get(one.day, str(one.day)) for one in shifts],
                "day_after": "",
                "truck_before": [one.name or str(one.truck) for one in shifts],
                "truck_after": "",
                "households": waste.households[street] * waste.kerb_share[legs.kerb[gone]],
                "length_m": before.streets.length_m[street] / waste.passes[street],
                "demand_kg": waste.kerb_kg[legs.kerb[gone]],
            }
        )
        return with_places(rows, before).assign(street=-1)
