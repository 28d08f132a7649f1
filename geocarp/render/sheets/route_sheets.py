"""Printable route sheets, one for each truck and day."""

from pathlib import Path

import pandas as pd
import shapely

from geocarp.render.sheets.directions import directions
from geocarp.render.sheets.manoeuvres import Junctions
from geocarp.render.sheets.sketch import sketch
from geocarp.render.templating import fill_template
from geocarp.render.view import CREDIT, PlanView
from geocarp.render.wording import clock, counted, km
from geocarp.settings import FleetOptions, validated

TEMPLATES = Path(__file__).with_name("templates")


def route_sheets(view: PlanView, start: str | None) -> dict[str, str]:
    """Pages by file name. Clock times count from `start`, else from the plan's own."""
    planned = view.record.settings.start
    start = validated(FleetOptions, {"start": planned if start is None else start}).start
    start_minutes = 60 * int(start[:2]) + int(start[3:])

    def time_of_day(minutes: float) -> str:
        return clock(round(start_minutes + minutes) % 1440).zfill(5)

    record, index = view.record, shapely.STRtree(view.record.streets.lines)
    pages, listed, junctions = {}, [], Junctions(record.streets)
    for (day, truck), legs in view.legs.groupby(["day", "truck"]):
        steps, trips = directions(view, junctions, legs), []
        for number, trip in legs.groupby("trip"):
            own = [step for step in steps if step.trip == number]
            trips.append(
                {"totals": _totals(trip), "steps": own, "map": sketch(view, index, trip, own)}
            )
        title, file = view.shift_label(day, truck), f"day-{day}-truck-{truck}.html"
        hours = f"{time_of_day(0)} to {time_of_day(steps[-1].minutes)}"
        over = steps[-1].minutes - 60 * record.settings.shift
        totals = [
            *view.truck_details(view.shifts[day, truck]),
            *(counted(len(trips), "trip"), _totals(legs), hours),
            *[f"{clock(over)} h overtime"] * (over >= 0.5),
        ]
        listed.append((file, title, " · ".join(totals)))
        pages[file] = fill_template(
            "sheet.html",
            TEMPLATES,
            name=record.name,
            title=title,
            totals=listed[-1][2],
            trips=trips,
            colour=view.colours[truck],
            traffic_rules=record.settings.traffic_rules,
            planned_start=planned if start != planned and record.rules > 1 else None,
            time_of_day=time_of_day,
            credit=CREDIT,
        )
    return {
        "index.html": fill_template("sheet_index.html", TEMPLATES, name=record.name, sheets=listed),
        **pages,
    }


def _totals(legs: pd.DataFrame) -> str:
    return (
        f"{km(legs['length_m'].sum())} · {legs['demand_kg'].sum():,.0f} kg · "
        f"{clock(legs['minutes'].sum())} h"
    )
