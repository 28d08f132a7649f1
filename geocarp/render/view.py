"""A plan's record with the tables that every drawing and export needs, each made once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geocarp.arrays import Ints
from geocarp.render.colours import truck_colours
from geocarp.routes.legs import directed_streets, leg_table
from geocarp.routes.record import PlanRecord, Stop
from geocarp.routes.summary import summarise, totals_by
from geocarp.streets.table import vertex_ranges

CREDIT = "© OpenStreetMap contributors, ODbL"


@dataclass(frozen=True)
class PlanView:
    record: PlanRecord

    @cached_property
    def legs(self) -> pd.DataFrame:
        return leg_table(self.record)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return summarise(self.record, self.legs)

    @cached_property
    def shifts(self) -> pd.DataFrame:
        return totals_by(self.legs, ["day", "truck"])

    @cached_property
    def colours(self) -> dict[int, str]:
        return truck_colours(self.record.streets, self.legs)

    @cached_property
    def sites(self) -> list[tuple[str, Stop]]:
        """The depot and tips with their labels."""
        depot, tips = self.record.depot, self.record.tips
        sites = [("Depot and tip" if depot in tips else "Depot", depot)]
        return sites + [
            (self.tip_label(index), tip) for index, tip in enumerate(tips) if tip != depot
        ]

    def tip_label(self, index: int) -> str:
        tips = self.record.tips
        return (
            "Depot"
            if tips[index] == self.record.depot
            else f"Tip {index + 1}"
            if len(tips) > 1
            else "Tip"
        )

    def shift_label(self, day: int, truck: int) -> str:
        return f"Day {day}, truck {truck}" if self.summary["days"] > 1 else f"Truck {truck}"

    def vertices(self, legs: pd.DataFrame) -> tuple[Ints, Ints]:
        """The vertices of these legs as they are driven, and where each leg's begin."""
        directed = directed_streets(legs)
        ends = self.record.streets.end_vertices.ravel()
        return vertex_ranges(ends[directed], ends[directed ^ 1])

    def track(self, legs: pd.DataFrame) -> list[list[float]]:
        """One line through successive legs, as longitude and latitude."""
        vertices, offsets = self.vertices(legs)
        line: list[list[float]] = self.record.streets.lonlat[
            np.delete(vertices, offsets[1:-1])
        ].tolist()
        return line
