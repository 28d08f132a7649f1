"""The rows of the planner's own file: how much each holds, and where it says that is."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from geocarp.arrays import Floats
from geocarp.errors import InputError
from geocarp.inputs.hints import as_typed
from geocarp.inputs.option_values import parse_way_id
from geocarp.inputs.parts import part_of
from geocarp.inputs.tables.columns import AMOUNTS, Column, Columns
from geocarp.inputs.tables.numbers import decimal_mark, numbers
from geocarp.inputs.tables.opening import open_table
from geocarp.inputs.tables.positions import Positions, has_positions, read_positions
from geocarp.inputs.tables.systems import Box, NoSystemError, count_near
from geocarp.inputs.tables.table import Shapes, Table, as_text, cleaned, is_missing
from geocarp.inputs.tables.totals import total_rows
from geocarp.inputs.tables.words import header_key
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions
from geocarp.waste.districts import district_outlines
from geocarp.waste.quantities import (
    amount_columns,
    lacking_amount,
    numeric_columns,
    read_quantities,
)

_AXES = {
    "lon": "longitude",
    "lat": "latitude",
    "coordinates": "the position",
    "zone": "the district",
}
_NO_PLACE = (
    "It needs a column that says where a row is. Add --column ROLE=HEADER with the roles lat and "
    "lon, "
    "x and y, coordinates, street or way; or, for districts, a --boundary with the same names."
)


@dataclass(frozen=True)
class WasteRows:
    """What a row leaves out is NaN, None, an empty name or way 0."""

    labels: list[str]
    kg: Floats
    households: Floats
    shapes: Shapes
    names: list[str]
    ways: list[int]
    length_m: Floats
    """Of the stretch of its way that a row stands for, as in the export of a plan's streets."""
    faults: dict[int, str]
    """Why a row has no shape, where it tried to give one."""


def open_waste_table(source: Path, options: WasteOptions) -> Table:
    def useful(table: Table) -> bool:
        columns = Columns(table, options.hints)
        located = has_positions(columns) or columns.has("street", "way", "zone")
        sized = options.bin_litres is not None or options.is_scaled
        return located and (columns.has(*AMOUNTS) or (sized and has_positions(columns)))

    return open_table(source, options.hints, useful)


def read_rows(
    table: Table, options: WasteOptions, boundary: Path | None, near: Box | None, report: Reporter
) -> WasteRows:
    """Rows with no place of their own may name districts of the `boundary`."""
    columns = Columns(table, options.hints)
    found = amount_columns(columns, options)
    positions, unplaced = _positions(columns, boundary, near, report)
    drawn = positions.shapes[positions.known]
    single_bins = not (shapely.get_dimensions(drawn) > 0).any()
    if lacks := " ".join(
        filter(None, [lacking_amount(columns, found, options, single_bins=single_bins), unplaced])
    ):
        likely = sorted(
            numeric_columns(columns),
            key=lambda at: all(word[0] == "?" for word in columns.words(at)),
        )
        raise InputError(
            f"{table.source} is not enough as it is. {lacks} {table.listing(likely[:12])}"
        )
    street = columns.get("street") if not len(drawn) else next(iter(columns.every("street")), None)
    if positions.known.all() and (shapely.get_dimensions(drawn) == 2).all():
        street = None  # the name is the district's own
    way, axes = columns.get("way"), list(positions.used.values())
    kept = _without_totals(columns, found, positions, [street, way], report)
    columns = Columns(table := table.take(kept), options.hints)
    if not kept:
        raise InputError(f"{table.source} holds only totals. Add the rows that they sum up.")
    is_data = positions.known[kept]
    for index in np.flatnonzero(~is_data).tolist():  # a footnote has only one cell, and is no bin
        is_data[index] = (
            len(table.headers) < 2 or sum(cleaned(one) is not None for one in table.rows[index]) > 1
        )
    amounts = read_quantities(columns, found, options, axes, is_data & single_bins)
    length = columns.get("length") if way else None
    rows = WasteRows(
        labels=table.labels,
        kg=amounts.kg,
        households=amounts.households,
        shapes=positions.shapes[kept],
        names=table.texts(street.at) if street else [""] * len(table),
        ways=way_ids(table, way.at) if way else [0] * len(table),
        length_m=numbers(
            table, length.at, decimal_mark(table, [length.at, *axes], options.decimal) or "."
        )[0]
        if length
        else np.full(len(table), np.nan),
        faults={
            new: positions.faults[old] for new, old in enumerate(kept) if old in positions.faults
        },
    )
    places = {_AXES.get(role, role): at for role, at in positions.used.items()}
    places |= {f"the {role}": one.at for role, one in (("street", street), ("way", way)) if one}
    reading = [
        *amounts.reading,
        *(f"{table.headers[at]!r} as {what}" for what, at in places.items()),
    ]
    total = f": {np.nansum(rows.kg):,.0f} kg at one collection" * bool(
        not options.is_scaled or {role for role, _ in found} - {"bins"} or options.bin_litres
    )
    report.note(
        f"{table.source}: taking {', '.join(reading)}. {len(table):,} "
        f"row{'s' * (len(table) > 1)}{total}."
    )
    if positions.swapped:
        report.warn(
            f"The two coordinates in {table.source} look swapped, and are read the other way round."
        )
    for doubt in amounts.doubts:
        report.warn(doubt)
    question_streams(columns, options.demand_from, report)
    return rows


def _positions(
    columns: Columns, boundary: Path | None, near: Box | None, report: Reporter
) -> tuple[Positions, str]:
    """And what to add, if they cannot be had."""
    nowhere = Positions(np.full(len(columns.table), None), {}, {})
    if has_positions(columns):
        try:
            positions = read_positions(columns, near)
        except NoSystemError as error:
            return nowhere, "It" + str(error).removeprefix(columns.table.source)
        # In German, latitude and longitude are also width and length.
        sizes = {header_key(columns.table.headers[at]) for at in positions.used.values()} == {
            "lange",
            "breite",
        }
        if not (sizes and near and columns.has("street")) or count_near(
            shapely.get_coordinates(positions.shapes), near
        ):
            return positions, ""
    streets = columns.has("way") or any(
        one.stated or header_key(columns.label(one.at)) != "name" for one in columns.every("street")
    )
    if boundary and not streets and (districts := district_outlines(columns, boundary, report)):
        return districts, ""
    return nowhere, "" if columns.has("street", "way") else _NO_PLACE


def _without_totals(
    columns: Columns,
    found: list[tuple[str, Column]],
    positions: Positions,
    names: list[Column | None],
    report: Reporter,
) -> list[int]:
    table, amounts = columns.table, np.full(len(columns.table), np.nan)
    for _, column in found[::-1]:
        own = numbers(
            table, column.at, decimal_mark(table, [column.at], columns.hints.decimal) or "."
        )[0]
        amounts = np.where(np.isnan(own), amounts, own)
    named = np.zeros(len(table), np.bool_)
    for one in filter(None, names):
        named |= [not is_missing(cell) for cell in table.cells(one.at)]
    totals = total_rows(table, amounts, positions.known, named)
    note_totals(table, totals, report)
    return sorted(set(range(len(table))) - set(totals))


def note_totals(table: Table, totals: list[int], report: Reporter) -> None:
    if totals:
        listed = ", ".join(table.labels[index] for index in totals[:5]) + " and more" * (
            len(totals) > 5
        )
        report.note(f"{table.source}: skipping the totals in {listed}.")


def question_streams(columns: Columns, source: object, report: Reporter) -> None:
    """Several streams are seldom collected together; and a sheet may have been meant too."""
    table, part = columns.table, part_of(str(source))
    if table.passed_over:
        report.warn(
            f"{part.path.name}: not reading {', '.join(map(repr, table.passed_over[:8]))}, whose "
            "columns are not enough. To take every sheet or layer, add #* to the file's name."
        )
    for column in columns.every("stream")[:1]:
        streams = Counter(text.casefold() for text in table.texts(column.at) if text)
        if len(streams) > 1 and all(
            table.find(one.partition("=")[0]) != column.at for one in part.choices
        ):
            most = next(
                text
                for text in table.texts(column.at)
                if text.casefold() == streams.most_common(1)[0][0]
            )
            report.warn(
                f"{table.source} has {len(streams):,} streams in {table.headers[column.at]!r}, "
                "and all are added up. To "
                "pick one, give "
                f"{as_typed(str(part.at(Path(part.path.name))) + table.picking(column.at, most))}."
            )


def way_ids(table: Table, column: int) -> list[int]:
    ways = []
    for index, cell in enumerate(table.cells(column)):
        digits = re.sub(r"(?<=\d)[ ,.'\u00a0\u202f](?=\d{3}(?!\d))", "", as_text(cell))
        if (way := 0 if is_missing(cell) else parse_way_id(digits)) is None:
            raise InputError(
                f"{table.where(index, column)}: {str(cell)[:40]!r} is not an OSM way id. Give all "
                "its "
                "digits; a spreadsheet may have rounded them."
            )
        ways.append(way)
    return ways
