"""A year's tonnage, and how much days differ, from dated weights."""

import datetime
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Floats, Ints, sums
from geocarp.errors import InputError
from geocarp.inputs.tables.columns import Columns
from geocarp.inputs.tables.table import Table
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions
from geocarp.waste.tickets import read_tickets

DAYS_A_YEAR = 365
SHORTEST_DAYS = 5
LEAST_DEGREES_OF_FREEDOM = 8
IDLE = 0.25
"""A day with less than this share of its weekday's usual weight was no working day."""


class Weighed(NamedTuple):
    tonnes_per_year: float
    day_variation: float | None
    """None if there are too few days to tell."""


def read_weighbridge(table: Table, options: WasteOptions, report: Reporter) -> Weighed:
    """Waste piles up on idle days, so those count. Gaps in the record do not."""
    day, kg = read_tickets(Columns(table, options.hints), options, report)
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
    pauses = np.diff(days)[gap]
    fortnightly = (
        len(pauses) > 2 and pauses.max() <= 14 and 14 * (len(pauses) + 2) > days[-1] - days[0]
    )
    if daily.max() > 10 * np.quantile(daily, 0.9):
        report.warn(
            f"{table.source}: {_date(days[daily.argmax()])} has {daily.max():,.0f} kg, over ten "
            "times a usual day's. Check it."
        )
    stray = np.append(True, gap) & np.append(gap, True) & (spacing < 7)
    if stray.any():
        report.warn(
            f"{table.source}: leaving out {daily[stray].sum():,.0f} kg on days far from all "
            f"others, such as {_date(days[stray][0])}."
        )
        days, daily = days[~stray], daily[~stray]
        gap = np.diff(days) > 7
    stands_for = np.where(np.append(gap, True), _until_next(days, spacing), np.diff(days, append=0))
    if fortnightly:
        stands_for, gap[:] = np.append(np.diff(days), int(np.median(pauses))), False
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
