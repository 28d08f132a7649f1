"""Reading a table or layer that gives streets, bins or polygons a day, a round or both."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from geocarp.current.days import MOST_DAYS, NEVER, Day, likely_meant, read_days
from geocarp.current.service import Entry, Listing, Service
from geocarp.errors import InputError
from geocarp.inputs.hints import Hints
from geocarp.inputs.tables.columns import Columns, require_stated_columns
from geocarp.inputs.tables.numbers import decimal_mark, numbers
from geocarp.inputs.tables.opening import open_table
from geocarp.inputs.tables.positions import has_positions, read_positions
from geocarp.inputs.tables.systems import Box
from geocarp.inputs.tables.table import Table, as_text, is_missing
from geocarp.inputs.tables.words import header_key
from geocarp.progress import Reporter
from geocarp.waste.rows import way_ids

MOST_ROUNDS = 20_000
_OWN_NAMES = {"day": "day_name", "truck": "truck_name"}
"""Our own exports have these beside the numbers."""


def read_listing(source: Path, hints: Hints, near: Box | None, report: Reporter) -> Service:
    table = open_table(source, hints, lambda one: _is_useful(Columns(one, hints)))
    own = tuple(pair for pair in hints.columns if pair[0] in _OWN_NAMES)
    require_stated_columns(hints._replace(columns=own), [table])
    columns = Columns(table, hints)
    truck = _column(columns, "truck")
    day = _day_column(columns, besides=truck)
    if day is None and truck is None:
        raise InputError(
            f"{table.source} has no column of days or rounds. {table.listing()} Name them with "
            "--column day=HEADER, --column truck=HEADER or both."
        )
    days: Sequence[Day | None] = [None] * len(table) if day is None else _days(table, day)
    names = [""] * len(table) if truck is None else _rounds(table, truck)
    if (action := table.find("action")) is not None:  # as in routes.geojson
        driven = [text == "drive" for text in table.texts(action)]
        days = [None if skipped else day for day, skipped in zip(days, driven, strict=True)]
        names = ["" if skipped else name for name, skipped in zip(names, driven, strict=True)]
    listing, places = _listing(columns, near, {day, truck}, report)
    said = {"the day": day, "the round": truck} | places
    taken = ", ".join(
        f"{table.headers[at]!r} as {what}" for what, at in said.items() if at is not None
    )
    report.note(f"{table.source}: taking {taken}. {len(table):,} row{'s' * (len(table) > 1)}.")
    entries: dict[Entry, int] = {}
    rows = [entries.setdefault(entry, len(entries)) for entry in _entries(days, names)]
    return Service(table.source, list(entries), np.array(rows, np.int64), listing)


def _is_useful(columns: Columns) -> bool:
    placed = has_positions(columns) or columns.has("street", "way")
    return placed and (columns.has("day", "truck") or bool(_weekday_columns(columns.table)))


def _column(columns: Columns, role: str) -> int | None:
    named = None if columns.are_stated(role) else columns.table.find(_OWN_NAMES[role])
    if named is not None and columns.table.samples(named):
        return named
    return None if (found := columns.get(role)) is None else found.at


def _day_column(columns: Columns, besides: int | None) -> int | None:
    """By its header or, failing that, by its weekdays."""
    table = columns.table
    if columns.are_stated("day") or ("day", "") in columns.hints.columns:
        return _column(columns, "day")
    written = [at for at in _weekday_columns(table) if at != besides]
    headed = [one.at for one in columns.every("day")]
    options = [at for at in written if at in headed] or written
    if headed and (not options or options[0] not in headed):
        return _column(columns, "day")
    if len({tuple(table.texts(at)) for at in options}) > 1:
        longest = max(options, key=lambda at: len("".join(table.texts(at))))
        raise InputError(
            f"{table.source}: both {table.headers[options[0]]!r} and {table.headers[options[1]]!r} "
            f"hold weekdays. Pick one, as in {table.option('day', longest)}."
        )
    return next(iter(options), None)


def _weekday_columns(table: Table) -> list[int]:
    found = []
    for at in range(len(table.headers)):
        texts = {cell for cell in table.samples(at) if isinstance(cell, str) and len(cell) > 1}
        days = [day for day in read_days(sorted(texts)[:12]).values() if day != NEVER]
        if days and sum(bool(day.weekdays) for day in days) > 0.75 * len(days):
            found.append(at)
    return found


def _days(table: Table, column: int) -> list[Day | None]:
    texts = [
        "" if is_missing(cell) and header_key(as_text(cell)) != "none" else as_text(cell)
        for cell in table.cells(column)
    ]
    spellings = list(filter(None, dict.fromkeys(texts)))
    days = read_days(spellings) if len(spellings) <= 20 * MOST_DAYS else {}
    groups = set(days.values()) - {NEVER}
    if len(groups) > MOST_DAYS or (spellings and not days):
        raise InputError(
            f"{table.source}: {table.headers[column]!r} has over {MOST_DAYS} different days, such "
            f"as {spellings[0][:30]!r}. Give weekdays or day numbers, or name another column with "
            "--column day=HEADER."
        )
    named = sum(bool(day.weekdays) for day in groups)
    for text, day in days.items():
        if day != NEVER and not day.weekdays and 2 * named >= len(groups):
            meant = likely_meant(text)
            raise InputError(
                f"{table.where(texts.index(text), column)}: {text[:40]!r} is no weekday, as the "
                f"others are. {f'Did you mean {meant!r}?' if meant else 'Correct or clear it.'}"
            )
    return [days.get(text) for text in texts]


def _rounds(table: Table, column: int) -> list[str]:
    """Spellings that differ only in case or spaces are one round."""
    spellings: dict[str, str] = {}
    texts = (
        "" if is_missing(cell) else " ".join(as_text(cell).split())[:60]
        for cell in table.cells(column)
    )
    names = [spellings.setdefault(text.casefold().replace(" ", ""), text) for text in texts]
    if len(spellings) > MOST_ROUNDS:
        raise InputError(
            f"{table.source}: {table.headers[column]!r} has {len(spellings):,} different rounds, "
            f"over the limit of {MOST_ROUNDS:,}. Name another column with --column truck=HEADER."
        )
    return names


def _entries(days: Sequence[Day | None], names: list[str]) -> list[Entry]:
    """A row with a round and no day has that round's day, if it has only one."""
    of_round: dict[str, set[Day]] = {}
    for day, name in set(zip(days, names, strict=True)):
        if day and day != NEVER and name:
            of_round.setdefault(name, set()).add(day)
    only = {name: own.pop() for name, own in of_round.items() if len(own) == 1}
    return [
        Entry(day or only.get(name), "" if day == NEVER else name)
        for day, name in zip(days, names, strict=True)
    ]


def _listing(
    columns: Columns, near: Box | None, taken: set[int | None], report: Reporter
) -> tuple[Listing, dict[str, int]]:
    """And the columns that say where a row is."""
    table, shapes, used = columns.table, np.full(len(columns.table), None), {}
    if has_positions(columns):
        positions = read_positions(columns, near)
        shapes, used = positions.shapes, dict(positions.used)
        if positions.swapped:
            report.warn(
                f"The two coordinates in {table.source} look swapped, and are read the other way "
                "round."
            )
    drawn = shapely.get_dimensions(shapes)
    streets = [one for one in columns.every("street") if one.at not in taken and (drawn < 2).any()]
    street = columns.get("street") if streets and (drawn < 0).all() else next(iter(streets), None)
    way = columns.get("way")
    if not (street or way or (drawn >= 0).any()):
        raise InputError(
            f"{table.source} needs a column that says where a row is. {table.listing()} Add "
            "--column ROLE=HEADER with the roles street, way, lat and lon, x and y, or coordinates."
        )
    used |= {f"the {role}": one.at for role, one in (("street", street), ("way", way)) if one}
    length_m = np.full(len(table), np.nan)
    if way and (length := columns.get("length")):
        mark = decimal_mark(table, [length.at, *used.values()], columns.hints.decimal)
        length_m = numbers(table, length.at, mark or ".")[0]
    return Listing(
        table.labels,
        shapes,
        table.texts(street.at) if street else [""] * len(table),
        way_ids(table, way.at) if way else [0] * len(table),
        length_m,
    ), used
