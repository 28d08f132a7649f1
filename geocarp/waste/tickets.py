"""The dates and net weights in a weighbridge's file."""

import re
from pathlib import Path

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.errors import InputError
from geocarp.inputs.tables.columns import Column, Columns
from geocarp.inputs.tables.dates import dates, is_date
from geocarp.inputs.tables.headers import meaning_of
from geocarp.inputs.tables.numbers import decimal_mark, numbers, quantities
from geocarp.inputs.tables.opening import open_table
from geocarp.inputs.tables.positions import FEW
from geocarp.inputs.tables.table import Table, as_text
from geocarp.inputs.tables.totals import total_rows
from geocarp.inputs.tables.words import header_key
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions
from geocarp.waste.quantities import KG_PER_UNIT, numeric_columns, weight_option
from geocarp.waste.rows import note_totals, question_streams

_MONTH = ("month", "mes", "mois", "monat", "bulan", "maand", "mese", "月", "월")


def open_weighbridge(source: Path, options: WasteOptions) -> Table:
    return open_table(
        source, options.hints, lambda table: _date_column(Columns(table, options.hints))
    )


def _date_column(columns: Columns) -> Column | None:
    """Of several, that with the most days: the date of a weighing, not of its invoice."""
    table, headed = columns.table, [one.at for one in columns.every("date")]
    if columns.are_stated("date"):
        return Column(headed[0])
    every = range(len(table.headers))
    dated = [at for at in every if 2 * sum(map(is_date, cells := table.samples(at))) > len(cells)]
    periods = [at for at in every if header_key(table.headers[at]) in _MONTH] + _year_columns(
        columns
    )
    likely = [at for at in dated if "date" in columns.words(at)] or dated or headed or periods[:1]
    return (
        Column(max(likely, key=lambda at: len({text[:10] for text in table.texts(at)})))
        if likely
        else None
    )


def _year_columns(columns: Columns) -> list[int]:
    return [at for at in range(len(columns.table.headers)) if columns.words(at) == {"year"}]


def _date_texts(columns: Columns, when: Column) -> list[str]:
    """A month may have its year in another column."""
    texts, years = columns.table.texts(when.at), _year_columns(columns)
    if (
        not years
        or header_key(columns.table.headers[when.at]) not in _MONTH
        or any(map(is_date, texts[:20]))
    ):
        return texts
    return [
        f"{year} {month}" if month else ""
        for year, month in zip(columns.table.texts(years[0]), texts, strict=True)
    ]


def _weight_column(columns: Columns) -> tuple[str, Column] | None:
    """A header that only says 'weight' leaves the unit open; beside a tare, it may be the gross."""
    if stated := [role for role in KG_PER_UNIT if columns.are_stated(role)]:
        return stated[0], columns.every(stated[0])[0]
    every = range(len(columns.table.headers))
    known = [
        (one.role, at)
        for at in every
        if (one := meaning_of(columns.label(at)))
        and one.role in KG_PER_UNIT
        and columns.words(at) - {"weight", "waste"}
    ]
    net = [pair for pair in known if "waste" in columns.words(pair[1])]
    has_tare = any(re.search(r"(?i)(?<![a-z])tar[ea](?![a-z])", columns.label(at)) for at in every)
    found = net or ([] if has_tare else known)
    return (
        (found[0][0], Column(found[0][1]))
        if found and len({role for role, _ in found}) == len(found)
        else None
    )


def read_tickets(columns: Columns, options: WasteOptions, report: Reporter) -> tuple[Ints, Floats]:
    """Each ticket's day, as an ordinal, and its kg."""
    table, when, weight = columns.table, _date_column(columns), _weight_column(columns)
    if when is None or weight is None:
        numeric = sorted(
            numeric_columns(columns),
            key=lambda at: -len(columns.words(at) & {"waste", "weight", "tons", *KG_PER_UNIT}),
        )
        example = weight_option(columns, numeric[0]) if numeric else "--column kg=HEADER"
        lacks = ["Say which column holds the date with --column date=HEADER."] * (when is None)
        lacks += [f"Say which column holds the net weight, and its unit: add {example}."] * (
            weight is None
        )
        raise InputError(
            f"{table.source} is not enough as it is. {' '.join(lacks)} {table.listing(numeric[:3])}"
        )
    role, column = weight
    found, mark = (
        dates(
            _date_texts(columns, when),
            options.date_order,
            lambda index: table.where(index, when.at),
        ),
        decimal_mark(table, [column.at], options.decimal),
    )
    dated = np.array([one is not None for one in found])
    totals = total_rows(table, numbers(table, column.at, mark)[0], dated, np.zeros_like(dated))
    note_totals(table, totals, report)
    kept = np.setdiff1d(np.arange(len(table)), totals).tolist()
    kg = (
        quantities(table.take(kept), column.at, mark, least=-1e9) * KG_PER_UNIT[role]
    )  # a credit is negative
    usable = dated[kept] & ~np.isnan(kg)
    if not kept or (~dated[kept]).sum() > max(3, FEW * len(kept)):
        index = int((~dated).argmax())
        raise InputError(
            f"{table.where(index, when.at)}: {as_text(table.cells(when.at)[index])[:40]!r} is not "
            "a date. Write dates as 2024-12-31."
        )
    report.note(
        f"{table.source}: taking {table.headers[column.at]!r} as {role}, "
        f"{table.headers[when.at]!r} as the date."
    )
    if not usable.all():
        report.warn(
            f"{table.source}: rows with no date or no weight are left out: {(~usable).sum():,}, "
            "with "
            f"{np.nansum(kg[~usable]):,.0f} kg. The first is "
            f"{table.labels[kept[int(usable.argmin())]]}."
        )
    question_streams(columns, options.weighbridge, report)
    days = np.array([0 if one is None else one.toordinal() for one in found])[kept]
    return days[usable], kg[usable]
