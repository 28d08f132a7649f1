"""Which column of a table is what: as the user says, else as its header and its cells show."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from geocarp.errors import InputError
from geocarp.inputs.hints import Hints
from geocarp.inputs.option_values import nearest_word
from geocarp.inputs.tables.headers import PLAIN, WITHIN, meaning_of, stated_factor
from geocarp.inputs.tables.numbers import is_number, unit_of
from geocarp.inputs.tables.table import Table, as_text, is_missing
from geocarp.inputs.tables.words import concepts, header_key

SHAPE = re.compile(
    r"(SRID=\d+; ?)?(MULTI|GEOMETRY)?(POINT|LINESTRING|POLYGON|COLLECTION)[\sZM]*(\(|EMPTY)|"
    r'\{.*"coordinates"',
    re.IGNORECASE | re.DOTALL,
)
_MEASURES = ("kg", "tonnes", "pounds", "tonnes_per_year", "litres")
_ONLY_IF_NUMBERS = ("people", "litres", "bins", "sized_bins")
_PAIR = re.compile(r"[(\[]? ?-?\d{1,3}[.,]\d{3,} ?[,; ] ?-?\d{1,3}[.,]\d{3,} ?[)\]]?")
AMOUNTS = (
    *("kg", "tonnes", "short_tons", "pounds", "tonnes_per_year"),
    *("households", "people", "litres", "m3", "bins", "sized_bins"),
)


class Column(NamedTuple):
    at: int
    factor: float = 1.0
    stated: bool = False
    """Whether the user named it."""


@dataclass(frozen=True)
class Columns:
    table: Table
    hints: Hints

    def label(self, at: int) -> str:
        """A column's header, with the unit from the row under it or from its cells."""
        return self._labels[at]

    def words(self, at: int) -> set[str]:
        return set(concepts(self.label(at)))

    def get(self, role: str) -> Column | None:
        """An error if several columns are as likely."""
        found, table = self.every(role), self.table
        if len(found) < 2:
            return next(iter(found), None)
        one, other = (table.headers[column.at] for column in found[:2])
        if header_key(one) == header_key(other):
            raise InputError(f"{table.source}: two columns are {one[:40]!r}. Keep one.")
        raise InputError(
            f"{table.source}: both {one[:40]!r} and {other[:40]!r} may hold the {role}. Add "
            f"{table.option(role, found[0].at)} or {table.option(role, found[1].at)}."
        )

    def every(self, role: str) -> list[Column]:
        """The likeliest columns for a role."""
        return self._stated.get(role, self._recognised.get(role, []))

    def has(self, *roles: str) -> bool:
        return any(self.every(role) for role in roles)

    def are_stated(self, *roles: str) -> bool:
        return any(self._stated.get(role) for role in roles)

    @cached_property
    def _labels(self) -> list[str]:
        table, labels = self.table, []
        for at, header in enumerate(table.headers):
            in_cells = {unit_of(cell) for cell in table.cells(at, 50) if not is_missing(cell)}
            unit = "".join(table.units[at : at + 1]) or "".join(
                in_cells if len(in_cells) == 1 else ()
            )
            known = any(word[0] != "?" or len(word) == 2 for word in concepts(unit[:40]))
            labels.append(f"{header[:200]} {unit[:40] * known}".strip())
        return labels

    @cached_property
    def _stated(self) -> dict[str, list[Column]]:
        stated: dict[str, list[Column]] = {}
        for role, header in self.hints.columns:
            if (at := self.table.find(header)) is not None:
                stated[role] = [Column(at, stated_factor(role, self.label(at)), stated=True)]
            elif not header:
                stated[role] = []
        return stated

    @cached_property
    def _recognised(self) -> dict[str, list[Column]]:
        taken = {column.at for columns in self._stated.values() for column in columns}
        found: dict[str, list[tuple[float, Column]]] = defaultdict(list)
        for at in set(range(len(self.table.headers))) - taken:
            first = [as_text(cell) for cell in self.table.cells(at, 50) if cell is not None]
            meaning = meaning_of(self.label(at))
            plain = meaning_of(self.table.headers[at][:200])
            if plain and (
                plain.role not in _MEASURES
                or (meaning and meaning.role == plain.role and meaning.factor == plain.factor)
            ):
                meaning = plain  # only a weight or a volume depends on its unit
            for pattern, sureness in ((SHAPE, PLAIN + 1.0), (_PAIR, float(WITHIN))):
                if 2 * sum(bool(pattern.match(text)) for text in first) > len(first):
                    sureness += bool(meaning and meaning.role == "coordinates") / 2
                    found["coordinates"].append((sureness + _is_outline(first[0]), Column(at)))
                    meaning = None
            if (
                meaning
                and meaning.role in _ONLY_IF_NUMBERS
                and first
                and not any(is_number(one) or is_missing(one) for one in first)
            ):
                continue
            if meaning and (meaning.role != "coordinates" or meaning.sureness == PLAIN):
                sureness = 0 if meaning.role == "sized_bins" else meaning.sureness
                found[meaning.role].append((sureness, Column(at, meaning.factor)))
        return {
            role: sorted(column for sureness, column in options if sureness == max(options)[0])
            for role, options in found.items()
        }


def _is_outline(text: str) -> bool:
    """A table with both a point and an outline for each row is about the outlines."""
    return bool(re.search("polygon|linestring", text, re.IGNORECASE))


def require_stated_columns(
    hints: Hints, tables: Sequence[Table], elsewhere: Collection[str] = ()
) -> None:
    """Each `--column` must fit one of the tables, unless its role is used `elsewhere`."""
    for role, header in hints.columns:
        if header and role not in elsewhere and all(table.find(header) is None for table in tables):
            if not tables:
                raise InputError(
                    f"--column {role} is for a file, and none is given. Add --demand-from FILE."
                )
            headers = {one: table for table in tables for one in table.headers} or {"": tables[0]}
            close = nearest_word(header, headers)
            raise InputError(
                f"--column {role}: {headers[close].source} has no column {header[:40]!r}. "
                f"Did you mean {close[:60]!r}? {headers[close].listing()}"
            )
