"""A plan as it is shown: its colours, labels and lines, which every drawing and export shares."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geocarp.arrays import Ints
from geocarp.render.colours import truck_colours
from geocarp.routes.legs import directed_streets
from geocarp.routes.record import PlanRecord, Shift, Site
from geocarp.routes.tables import PlanTables
from geocarp.streets.table import vertex_ranges

CREDIT = "© OpenStreetMap contributors, ODbL"


class Stretch(NamedTuple):
    """Successive legs as one line."""

    trip: int
    action: str
    names: list[str]
    length_m: float
    demand_kg: float
    points: list[list[float]]

    @property
    def collects(self) -> bool:
        return self.action == "collect"

    @property
    def totals(self) -> str:
        return f"{self.length_m:.0f} m, {self.demand_kg:.0f} kg"


@dataclass(frozen=True, eq=False)
class PlanView:
    tables: PlanTables

    @property
    def record(self) -> PlanRecord:
        return self.tables.record

    @property
    def legs(self) -> pd.DataFrame:
        return self.tables.legs

    @property
    def summary(self) -> dict[str, Any]:
        return self.tables.summary

    @cached_property
    def colours(self) -> dict[int, str]:
        return truck_colours(self.record.streets, self.legs)

    @cached_property
    def sites(self) -> list[tuple[str, Site]]:
        """The depots and tips with their labels."""
        depots, tips = self.record.depots, self.record.tips
        sites = [
            (self.depot_label(index) + " and tip" * (depot in tips), depot)
            for index, depot in enumerate(depots)
        ]
        return sites + [
            (self.tip_label(index), tip) for index, tip in enumerate(tips) if tip not in depots
        ]

    def depot_label(self, index: int) -> str:
        return f"Depot {index + 1}" if self.record.depots[1:] else "Depot"

    def tip_label(self, index: int) -> str:
        depots, tips = self.record.depots, self.record.tips
        if tips[index] in depots:
            return self.depot_label(depots.index(tips[index]))
        return f"Tip {index + 1}" if tips[1:] else "Tip"

    @cached_property
    def shifts(self) -> dict[tuple[int, int], Shift]:
        """By day and truck."""
        return {(one.day, one.truck): one for one in self.record.shifts}

    def day_label(self, day: int) -> str:
        return self.record.day_names.get(day) or f"Day {day}"

    def shift_label(self, day: int, truck: int) -> str:
        """In the user's own names, where there are any."""
        name = self.shifts[day, truck].name
        if self.summary["days"] == 1 and day not in self.record.day_names:
            return name or f"Truck {truck}"
        return f"{self.day_label(day)}, {name or f'truck {truck}'}"

    def truck_details(self, shift: Shift) -> list[str]:
        """What sets its truck apart from others: its kind, its payload and its depot."""
        record = self.record
        kind = "" if shift.kind is None else record.settings.truck[shift.kind].name
        payload = f"{shift.capacity_kg:,.0f} kg" * (len(set(record.settings.payloads_kg)) > 1)
        depot = self.depot_label(shift.depot).lower() * (len(record.depots) > 1)
        return list(filter(None, (kind, payload, depot)))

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

    def stretches(self, legs: pd.DataFrame, keys: list[str]) -> list[Stretch]:
        """One shift's legs, merged as far as they agree in these columns."""
        changes = (legs[keys] != legs[keys].shift()).any(axis=1).to_numpy()
        points, offsets = self.track(legs), self.vertices(legs)[1]
        starts = (offsets - np.arange(len(offsets))).tolist()
        trip, action, name, metres, kg = (
            legs[key].tolist() for key in ("trip", "action", "name", "length_m", "demand_kg")
        )
        return [
            Stretch(
                trip[first],
                action[first],
                list(filter(None, dict.fromkeys(name[first:past]))),
                sum(metres[first:past]),
                sum(kg[first:past]),
                points[starts[first] : starts[past] + 1],
            )
            for first, past in pairwise([*np.flatnonzero(changes).tolist(), len(legs)])
        ]
