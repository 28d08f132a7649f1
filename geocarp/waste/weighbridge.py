"""A year's tonnage, and how much days differ, from dated weights."""

import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Floats, Ints, sums
from geocarp.errors import InputError
from geocarp.inputs.tables.columns import Column, Columns
from geocarp.inputs.tables.dates import dates, is_date
from geocarp.inputs.tables.numbers import decimal_mark, numbers, quantities
from geocarp.inputs.tables.opening import open_table
from geocarp.inputs.tables.positions import FEW
from geocarp.inputs.tables.table import Table, as_text
from geocarp.inputs.tables.totals import total_rows
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions
from geocarp.waste.quantities import KG_PER_UNIT, numeric_columns
from geocarp.waste.rows import note_totals, question_streams

DAYS_A_YEAR = 365
SHORTEST_DAYS = 5
LEAST_DEGREES_OF_FREEDOM = 8
IDLE = 0.25
"""A day with less than this share of its weekday's usual weight was no working day."""


class Weighed(NamedTuple):
    tonnes_per_year: float
    day_variation: float | None
    """None if there are too few days to tell."""


def open_weighbridge(source: Path, options: WasteOptions) -> Table:
    return open_table(
        source, options.hints, lambda table: _date_column(Columns(table, options.hints))
    )


def read_weighbridge(table: Table, options: WasteOptions, report: Reporter) -> Weighed:
    """Waste piles up on idle days, so those count. Gaps in the record do not."""
    day, kg = _tickets(Columns(table, options.hints), options, report)
    days, of_ticket = np.unique(day, return_inverse=True)
    daily = sums(of_ticket, kg)
    days, daily = days[daily > 0], daily[daily > 0]
    if not len(days) or days[-1] - days[0] + 1 < SHORTEST_DAYS:
        raise InputError(
            f"{table.source} has weights for less than a week. Give at least a week's, or "
            "--tonnes-per-year."
        )
    spacing = float(np.median(np.diff(days)))
    gap = np.diff(days) > max(7, 1.75 * spacing)
    stray = np.append(True, gap) & np.append(gap, True) & (spacing < 7)
    if stray.any():
        report.warn(
            f"{table.source}: leaving out {daily[stray].sum():,.0f} kg on days far from all "
            f"others, such as {_date(days[stray][0])}."
        )
        days, daily = days[~stray], daily[~stray]
        gap = np.diff(days) > 7
    stands_for = np.where(np.append(gap, True), _until_next(days, spacing), np.diff(days, append=0))
    covered, end = int(stands_for.sum()), days[-1] + stands_for[-1] - 1
    weighed = Weighed(
        float(daily.sum()) / 1000 * DAYS_A_YEAR / covered,
        _variation(days, daily) if spacing <= 7 else None,
    )
    gaps = (
        f", less {end - days[0] + 1 - covered:,} in {gap.sum()} gap{'s' * int(gap.sum() > 1)}"
        * bool(gap.any())
    )
    varies = (
        ""
        if weighed.day_variation is None
        else f" A working day varies by {weighed.day_variation:.0%}."
    )
    report.note(
        f"{table.source}: {daily.sum() / 1000:,.0f} t from {_date(days[0])} to {_date(days[-1])}, "
        "which stands for "
        f"{end - days[0] + 1:,} days{gaps}. That is {weighed.tonnes_per_year:,.0f} t a "
        f"year.{varies}"
    )
    return weighed


def _date(day: int) -> datetime.date:
    return datetime.date.fromordinal(int(day))


def _until_next(days: Ints, spacing: float) -> Ints:
    """For each day, how long it would usually be until the next with weights."""
    if spacing >= 7:
        months = np.array([np.datetime64(_date(day), "M") for day in days])
        in_month = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(
            np.int64
        )
        return np.asarray(in_month if 28 < spacing <= 31 else np.full(len(days), round(spacing)))
    counts = np.bincount(days % 7, minlength=7)
    working = 3 * counts >= counts.max()
    return np.asarray(working[(days[:, None] + np.arange(1, 8)) % 7].argmax(axis=1) + 1)


def _variation(days: Ints, daily: Floats) -> float | None:
    """Each weekday has rounds of its own, so a day is held against others of its weekday."""
    squares, freedom = 0.0, 0
    groups = [daily[days % 7 == weekday] for weekday in np.unique(days % 7)]
    for group in groups:
        if np.median(group) >= IDLE * np.median(daily):
            working = group[group >= IDLE * np.median(group)]
            squares += float(((working / working.mean() - 1) ** 2).sum())
            freedom += len(working) - 1
    return (
        min(1.0, round((squares / freedom) ** 0.5, 3))
        if freedom >= LEAST_DEGREES_OF_FREEDOM
        else None
    )


def _date_column(columns: Columns) -> Column | None:
    """Of several, the first: the date of a report and of its load differ by a day at most."""
    table = columns.table
    headed = columns.every("date")
    if columns.are_stated("date"):
        return headed[0]
    dated = [
        at
        for at in range(len(table.headers))
        if 2 * sum(map(is_date, cells := table.samples(at))) > len(cells)
    ]
    return next(
        iter([one for one in headed if one.at in dated] or [Column(at) for at in dated] or headed),
        None,
    )


def _weight_column(columns: Columns) -> tuple[str, Column] | None:
    """A header that only says 'weight' or 'waste' leaves the unit open."""
    roles = [role for role in KG_PER_UNIT if columns.are_stated(role)] or KG_PER_UNIT
    for role in roles:
        found = [
            one
            for one in columns.every(role)
            if one.stated or columns.words(one.at) - {"weight", "waste"}
        ]
        net = [one for one in found if "waste" in columns.words(one.at)]
        if column := net[0] if len(net) == 1 else found and columns.get(role):
            return role, column
    return None


def _tickets(columns: Columns, options: WasteOptions, report: Reporter) -> tuple[Ints, Floats]:
    """Each ticket's day, as an ordinal, and its kg."""
    table, when, weight = columns.table, _date_column(columns), _weight_column(columns)
    if when is None or weight is None:
        numeric = sorted(
            numeric_columns(columns),
            key=lambda at: -len(columns.words(at) & {"waste", "weight", "tons", "kg"}),
        )
        example = table.option("kg", numeric[0]) if numeric else "--column kg=HEADER"
        lacks = ["Say which column holds the date with --column date=HEADER."] * (when is None)
        lacks += [
            f"Say which column holds the net weight, and its unit: add {example}, or the same "
            "with tonnes or pounds."
        ] * (weight is None)
        raise InputError(
            f"{table.source} is not enough as it is. {' '.join(lacks)} {table.listing(numeric[:3])}"
        )
    role, column = weight
    found, mark = (
        dates(table, when.at, options.date_order),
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
