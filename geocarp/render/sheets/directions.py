"""Turning legs into numbered directions, merged by street."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geocarp.geometry import turn_degrees
from geocarp.render.view import PlanView
from geocarp.routes.legs import directed_streets

STRAIGHT_DEGREES = 30
FOLLOWS_STREET_DEGREES = 60
"""At a junction, a sharper turn than this starts a new step even if the name stays the same."""
_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)


class Step(NamedTuple):
    number: int
    trip: int
    action: str
    """collect, drive or stop."""
    text: str
    load_kg: float
    minutes: float
    """The load, and the time since the shift began, once the step is done."""
    vertex: int
    """Where the step begins."""


def directions(view: PlanView, legs: pd.DataFrame) -> list[Step]:
    """The steps of one shift."""
    unloading = view.record.settings.unloading
    steps: list[Step] = []
    load = minutes = 0.0

    def add(leg: Any, action: str, text: str) -> None:
        vertex = int(view.record.streets.end_vertices.flat[leg.directed])
        steps.append(Step(len(steps) + 1, leg.trip, action, text, load, minutes, vertex))

    for _, merged in groupby(_with_turns(view, legs).itertuples(), key=lambda leg: leg.step):
        run = list(merged)
        first, last = run[0], run[-1]
        load += sum(leg.demand_kg for leg in run)
        minutes += sum(leg.minutes for leg in run) - (last.tip >= 0) * unloading
        text = f"{_manoeuvre(first)} {first.name or 'unnamed road'}, {first.action} "
        text += _distance(sum(leg.length_m for leg in run))
        add(first, first.action, text + " ⚠ against one-way" * any(leg.wrong_way for leg in run))
        if last.tip >= 0:
            text = f"Unload {load:,.0f} kg at {view.tip_label(last.tip).lower()}"
            load, minutes = 0.0, minutes + unloading
            add(last, "stop", text)
    add(last, "stop", "End of shift at depot")
    return steps


def _with_turns(view: PlanView, legs: pd.DataFrame) -> pd.DataFrame:
    streets = view.record.streets
    directed = directed_streets(legs)
    before, heading = np.roll(directed, 1), streets.headings[directed]
    turn = turn_degrees(streets.headings[before ^ 1] + 180, heading)
    sets_out, turns_round = legs["tip"].shift(fill_value=0) >= 0, directed == before ^ 1
    choice = streets.degree[streets.junctions.flat[directed]] > 2
    renamed = legs["name"] != legs["name"].shift()
    sharp = np.abs(turn) > np.where(legs["name"] == "", STRAIGHT_DEGREES, FOLLOWS_STREET_DEGREES)
    new = (
        sets_out
        | turns_round
        | renamed
        | (legs["action"] != legs["action"].shift())
        | (choice & sharp)
    )
    return legs.assign(
        directed=directed,
        heading=heading,
        turn=turn,
        sets_out=sets_out,
        turns_round=turns_round,
        renamed=renamed,
        step=new.cumsum(),
    )


def _manoeuvre(leg: Any) -> str:
    if leg.sets_out:
        return f"Head {_COMPASS[round(leg.heading / 45) % 8]} on"
    if leg.turns_round:
        return "Turn round on"
    if abs(leg.turn) <= STRAIGHT_DEGREES:
        return "Straight on into" if leg.renamed else "Continue on"
    side = "right" if leg.turn > 0 else "left"
    turn = (
        f"bear {side}" if abs(leg.turn) < 55 else f"sharp {side}" if abs(leg.turn) > 135 else side
    )
    return f"{turn.capitalize()} into"


def _distance(metres: float) -> str:
    return f"{metres / 1000:.1f} km" if metres >= 2000 else f"{max(1, round(metres)):,} m"
