"""Today's service as it was read, before it is laid on the streets."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.current.days import Day
from geocarp.errors import InputError
from geocarp.inputs.tables.table import Shapes
from geocarp.routes.record import PlanRecord, Site


class Entry(NamedTuple):
    """What some rows say of their streets. Only a saved plan tells the last four."""

    day: Day | None
    name: str
    """Of the round or truck."""
    truck: int = 0
    payload_kg: float = 0.0
    kind: str = ""
    depot: Site | None = None


@dataclass(frozen=True)
class Listing:
    """Where the rows of a table or layer are. What one leaves out is None, empty, 0 or NaN."""

    labels: list[str]
    shapes: Shapes
    names: list[str]
    ways: list[int]
    length_m: Floats


@dataclass(frozen=True)
class Service:
    source: str
    """As messages call it."""
    entries: list[Entry]
    entry_of_row: Ints
    rows: Listing | PlanRecord
    """A plan's rows are those of `routes.overlay`."""

    def entries_at(self, rows: Ints) -> Ints:
        """Row -1 has entry -1."""
        return np.append(self.entry_of_row, -1)[rows]

    def entry(self, row: int) -> Entry:
        return self.entries[int(self.entry_of_row[row])]

    def refuse_two_days(self, one: int, other: int, what: str, advice: str) -> None:
        """If these rows of a listing, which stand for the same streets, differ in their day."""
        assert isinstance(self.rows, Listing)
        first, second = self.entry(one).day, self.entry(other).day
        if first and second and first.key != second.key:
            labels = self.rows.labels
            raise InputError(
                f"{self.source}: {labels[one]} and {labels[other]} give {what} two days, "
                f"{first.name or first.number} and {second.name or second.number}. {advice}"
            )

    @property
    def has_days(self) -> bool:
        return any(entry.day for entry in self.entries)

    @property
    def has_rounds(self) -> bool:
        return any(entry.name or entry.truck for entry in self.entries)
