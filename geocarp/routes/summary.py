"""The figures of a plan: its totals, and those of each shift and trip."""

from typing import Any

import numpy as np
import pandas as pd

from geocarp.routes.changes import change_totals, changes_from_current
from geocarp.routes.legs import directed_streets, leg_table, u_turn_legs
from geocarp.routes.record import BASELINE, PlanRecord
from geocarp.settings import WEEKS_A_YEAR


def totals_by(legs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Distance, load and time for each shift (day, truck) or trip (day, truck, trip)."""
    table = legs.assign(collect_m=legs["length_m"] * (legs["action"] == "collect"))
    return table.groupby(keys, as_index=False).agg(
        trips=("trip", "nunique"),
        length_m=("length_m", "sum"),
        collect_m=("collect_m", "sum"),
        demand_kg=("demand_kg", "sum"),
        minutes=("minutes", "sum"),
    )


def summarise(record: PlanRecord, legs: pd.DataFrame) -> dict[str, Any]:
    """The content of summary.json. docs/files.md explains each field."""
    settings, streets, waste = record.settings, record.streets, record.waste
    shifts = totals_by(legs, ["day", "truck"])
    total_m, collect_m, demand_kg = (
        shifts[key].sum() for key in ("length_m", "collect_m", "demand_kg")
    )
    trips, unserved = int(shifts["trips"].sum()), list(record.unserved)
    area_kg = waste.demand_kg.sum() + sum(row.demand_kg for row in record.unmatched if row.in_area)
    measured = {
        "total_m": total_m,
        "collect_m": collect_m,
        "nphdc_total_m": record.nphdc_total_m,
        "saving_percent": 100 * (1 - total_m / record.nphdc_total_m),
        "demand_kg": demand_kg,
        "households": waste.households[
            np.unique(legs["street"][legs["action"] == "collect"])
        ].sum(),
        "tonnes_per_year": area_kg / 1000 * settings.visits_per_week * WEEKS_A_YEAR,
        "people": area_kg / settings.kg_per_person / settings.share_factor,
        "unserved_m": streets.length_m[unserved].sum(),
        "unserved_kg": waste.demand_kg[unserved].sum(),
        "unmatched_kg": sum(row.demand_kg for row in record.unmatched if not row.on_street),
        "wrong_way_m": legs["length_m"][legs["wrong_way"]].sum(),
        "hours": shifts["minutes"].sum() / 60,
        "longest_shift_hours": shifts["minutes"].max() / 60,
        "shortest_shift_hours": shifts["minutes"].min() / 60,
        "spread_hours": shifts.groupby("day")["minutes"].agg(np.ptp).max() / 60,
        "overtime_hours": _overtime_hours(shifts, record),
        "shared_junctions_percent": _shared_junctions_percent(record, legs),
        **_fuel(record, total_m, collect_m, demand_kg, trips),
        **record.estimates,
        **_against_current(record, total_m),
    }
    summary: dict[str, Any] = {
        "name": record.name,
        "solver": settings.solver,
        "days": int(shifts["day"].nunique()),
        "trucks": int(shifts["truck"].nunique()),
        "shifts": len(shifts),
        "trips": trips,
        **{key: round(float(value), 3) + 0.0 for key, value in measured.items()},
        "unserved_streets": len(unserved),
        "u_turns": _u_turns(record, legs),
        "interrupted": record.interrupted,
        "street_data_date": record.street_data_date,
    }
    if "current_trucks" in summary:
        summary["current_trucks"] = int(summary["current_trucks"])
    if record.lower_bound_m is not None:
        summary["lower_bound_m"] = record.lower_bound_m
        summary["gap_percent"] = round(
            100 * (float(total_m) / max(record.lower_bound_m, 1e-9) - 1), 3
        )
        summary["least_trucks"] = record.least_trucks
    return summary


def _against_current(record: PlanRecord, total_m: float) -> dict[str, float]:
    if record.current is None:
        return {}
    figures = {f"current_{key}": value for key, value in record.current.figures.items()}
    if figures:
        figures["current_saving_percent"] = 100 * (1 - total_m / figures["current_total_m"])
    return change_totals(changes_from_current(record)) | figures


def _fuel(
    record: PlanRecord, total_m: float, collect_m: float, demand_kg: float, trips: int
) -> dict[str, float]:
    settings = record.settings
    idle_hours = demand_kg * settings.loading / 3600 + trips * settings.unloading / 60
    diesel_l = settings.diesel_idling * idle_hours + 1e-5 * (
        collect_m * settings.diesel_collecting + (total_m - collect_m) * settings.diesel_driving
    )
    return {"diesel_l": diesel_l, "co2_kg": diesel_l * settings.co2_per_litre}


def _shared_junctions_percent(record: PlanRecord, legs: pd.DataFrame) -> float:
    """Of the junctions where anyone collects on a day, those where more than one truck does."""
    collected = legs[legs["action"] == "collect"]
    visits = pd.DataFrame(
        {
            "junction": record.streets.junctions[collected["street"]].ravel(),
            **{key: np.repeat(collected[key].to_numpy(), 2) for key in ("day", "truck")},
        }
    )
    return float(100 * (visits.drop_duplicates().groupby(["day", "junction"]).size() > 1).mean())


def _u_turns(record: PlanRecord, legs: pd.DataFrame) -> int:
    """Turning round anywhere but at a dead end, the depot or a tip."""
    directed = directed_streets(legs)
    goes_on = (legs["tip"] < 0) & legs.duplicated(["day", "truck"], keep="last")
    turned = directed[1:][(directed[1:] == directed[:-1] ^ 1) & goes_on.to_numpy()[:-1]]
    count = int((~np.isin(record.streets.end_nodes.ravel()[turned], record.turning_nodes)).sum())
    return count + int(u_turn_legs(record, legs).sum())


def main_figures(record: PlanRecord) -> dict[str, float]:
    """Those of BASELINE, which need no more than each shift's totals."""
    shifts = totals_by(leg_table(record), ["day", "truck"])
    total_m, collect_m, demand_kg = (
        shifts[key].sum() for key in ("length_m", "collect_m", "demand_kg")
    )
    figures = (
        shifts["truck"].nunique(),
        total_m,
        shifts["minutes"].sum() / 60,
        _overtime_hours(shifts, record),
        _fuel(record, total_m, collect_m, demand_kg, int(shifts["trips"].sum()))["diesel_l"],
    )
    return {key: round(float(value), 3) for key, value in zip(BASELINE, figures, strict=True)}


def _overtime_hours(shifts: pd.DataFrame, record: PlanRecord) -> float:
    return float((shifts["minutes"] / 60 - record.settings.shift).clip(0).sum())
