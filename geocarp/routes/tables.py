"""A plan's record with the tables that follow from it, each made once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from geocarp.routes.legs import leg_table
from geocarp.routes.record import PlanRecord
from geocarp.routes.summary import summarise, totals_by


@dataclass(frozen=True)
class PlanTables:
    record: PlanRecord

    @cached_property
    def legs(self) -> pd.DataFrame:
        return leg_table(self.record)

    @cached_property
    def shifts(self) -> pd.DataFrame:
        return totals_by(self.legs, ["day", "truck"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        return summarise(self.record, self.legs)
