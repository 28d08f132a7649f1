"""Warnings about options that are legal but seldom meant, and results that need a second look."""

from collections import Counter

import numpy as np
import pandas as pd

from geocarp.arrays import Floats
from geocarp.inputs.trucks import SIZES
from geocarp.osm.extract import Extract
from geocarp.progress import Reporter
from geocarp.routing.blame import OPENS
from geocarp.settings import FleetOptions, Settings, TrafficOptions
from geocarp.waste.amounts import Unmatched

HANDCART_KG = 50
MUCH_UNSERVED = 0.1


def question_settings(settings: Settings, extract: Extract, report: Reporter) -> None:
    given = settings.model_fields_set
    if settings.fleet and "capacity" in given:
        report.warn("--capacity is not used, since --fleet gives the trucks.")
    if (payload := min(settings.payloads_kg)) < HANDCART_KG:
        report.warn(f"A truck carries only {payload:g} kg. Payloads are in kg, not tonnes.")
    if extract.from_graph and settings.traffic_rules:
        report.warn(
            "An osmnx graph holds no turn bans, and by default no barriers, truck bans or size "
            "limits. To obey those, give the OSM file itself."
        )
    if not settings.traffic_rules:
        for name in sorted(given & TrafficOptions.model_fields.keys() - {"traffic_rules"}):
            report.warn(f"--{name.replace('_', '-')} has no effect without --traffic-rules.")
        if any(getattr(kind, name) for kind in settings.truck for name in SIZES):
            report.warn("The trucks' sizes and weights have no effect without --traffic-rules.")
    if "change_penalty" in given and (settings.keep or not settings.current):
        report.warn("--change-penalty has an effect only with --current and without --keep.")
    if "break_after" in given and not settings.break_minutes:
        report.warn("--break-after has no effect without --break-minutes.")


def question_shifts(shifts: pd.DataFrame, options: FleetOptions, report: Reporter) -> None:
    over = shifts["minutes"][shifts["minutes"] > 60 * options.shift + 1e-3] - 60 * options.shift
    if len(over):
        report.warn(
            f"Rounds that run past the shift of {options.shift:g} h: {len(over):,} of "
            f"{len(shifts):,}, by up to {np.ceil(over.max()):,.0f} minutes."
        )
    spread = shifts.groupby("day")["minutes"].agg(np.ptp).max() / 60
    if options.balance is not None and spread > options.balance + 1e-3:
        report.warn(
            f"--balance {options.balance:g} is not met: the nearest found has {spread:.2f} h "
            "between a day's longest and shortest shift."
        )


def question_coverage(
    demand_kg: Floats, unserved: dict[int, str], unmatched: tuple[Unmatched, ...], report: Reporter
) -> None:
    left: Counter[str] = Counter()
    for street, reason in unserved.items():
        if ": " in reason or not reason.endswith("on request"):  # also what lies behind a closure
            left[reason] += max(1, round(demand_kg[street] * 1000))
    whole = 1000 * demand_kg.sum()
    openable = Counter({reason: grams for reason, grams in left.items() if reason.endswith(OPENS)})
    main = _main_reason(left) if left.total() > MUCH_UNSERVED * whole else ""
    if main:
        report.warn(
            f"{left.total() / whole:.0%} of the waste is not served. The main reason: {main}."
        )
    if openable and main not in openable:
        report.note(
            f"Options could open the way to {openable.total() / 1000:,.0f} kg that is not served. "
            f"For one: {_main_reason(openable)}."
        )
    if unmatched:
        rows, kg = len({one.row for one in unmatched}), sum(one.demand_kg for one in unmatched)
        report.warn(
            f"Rows of your file that are not collected: {rows:,}, with {kg:,.1f} kg "
            f"({unmatched[0].row}: {unmatched[0].reason}). unmatched.csv lists them all."
        )


def _main_reason(grams: Counter[str]) -> str:
    """Of the commonest cause, whichever way or gate it names, the worst case."""
    causes: Counter[str] = Counter()
    for reason, amount in grams.items():
        causes[reason.partition(": ")[0]] += amount
    commonest = causes.most_common(1)[0][0]
    return next(one for one, _ in grams.most_common() if one.partition(": ")[0] == commonest)
