"""Turning legs into numbered directions: a step for each street, and for each choice on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from geocarp.render.sheets.manoeuvres import Junctions
from geocarp.render.view import PlanView
from geocarp.routes.legs import directed_streets, u_turn_legs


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


@dataclass
class _Run:
    """The legs of one step: those that its opening words cover, then those along one street."""

    opening: str
    along: list[Any]
    before: list[Any] = field(default_factory=list)

    @property
    def legs(self) -> list[Any]:
        return self.before + self.along

    @property
    def text(self) -> str:
        first = self.along[0]
        name = first.name or ("the roundabout" if first.roundabout else "unnamed road")
        counted = (
            [leg for leg in self.legs if leg.action == first.action]
            if first.action == "drive"
            else self.along
        )
        warning = " ⚠ against one-way" * any(leg.wrong_way for leg in self.legs)
        return f"{self.opening} {name}, {first.action} {_distance(counted)}{warning}"


def directions(view: PlanView, junctions: Junctions, legs: pd.DataFrame) -> list[Step]:
    """The steps of one shift."""
    record, steps = view.record, list[Step]()
    load = minutes = 0.0

    def add(leg: Any, action: str, text: str) -> None:
        vertex = int(record.streets.end_vertices.flat[leg.directed])
        steps.append(Step(len(steps) + 1, leg.trip, action, text, load, minutes, vertex))

    marked = legs.assign(
        directed=directed_streets(legs),
        u_turn=u_turn_legs(record, legs),
        sets_out=legs["tip"].shift(fill_value=0) >= 0,
        roundabout=record.streets.roundabout[legs["street"]],
    )
    for run in _runs(list(marked.itertuples()), junctions, set(record.u_turns)):
        last = run.along[-1]
        rest = record.settings.break_minutes * any(leg.rests for leg in run.legs)
        load += sum(leg.demand_kg for leg in run.legs)
        unloading = (last.tip >= 0) * record.settings.unloading
        minutes += sum(leg.minutes for leg in run.legs) - unloading - rest
        collects = any(leg.action == "collect" for leg in run.legs)
        add(run.legs[0], "collect" if collects else "drive", run.text)
        if last.tip >= 0:
            text = f"Unload {load:,.0f} kg at {view.tip_label(last.tip).lower()}"
            load, minutes = 0.0, minutes + unloading
            add(last, "stop", text)
        if rest:
            minutes += rest
            add(last, "stop", f"Break of {rest:g} minutes")
    depot = view.depot_label(view.shifts[last.day, last.truck].depot)
    add(last, "stop", f"End of shift at {depot.lower()}")
    return steps


def _runs(legs: list[Any], junctions: Junctions, u_turns: set[tuple[int, ...]]) -> Iterator[_Run]:
    run, index = _Run(junctions.setting_out(legs[0].directed), legs[:1]), 1
    while index < len(legs):
        before, leg = legs[index - 1], legs[index]
        covered, opening = (
            _roundabout(legs, index, junctions)
            or _crossover(legs, index, u_turns)
            or ([], _opening(before, leg, junctions))
        )
        index += len(covered) + 1
        if opening:
            yield run
            run = _Run(opening, [], covered)
        run.along.append(legs[index - 1])
    yield run


def _opening(before: Any, leg: Any, junctions: Junctions) -> str:
    """The words before the street's name; empty if the last step goes on."""
    if leg.sets_out:
        return junctions.setting_out(leg.directed)
    if leg.directed == before.directed ^ 1:
        return "Turn round on"
    if leg.u_turn:
        return "Make a U-turn into"
    renamed = leg.name != before.name
    if words := junctions.words(before.directed, leg.directed):
        return f"{words} {'into' if renamed or not leg.name else 'to stay on'}"
    return (
        "Straight on into"
        if renamed
        else "Continue on" * (leg.action != before.action or before.rests)
    )


def _roundabout(legs: list[Any], index: int, junctions: Junctions) -> tuple[list[Any], str] | None:
    """The legs on a roundabout that begin here and their words, if it is driven as it should be."""
    past = index
    while past < len(legs) and legs[past].roundabout:
        past += 1
    circling = legs[index:past]
    if not circling or past == len(legs) or legs[index - 1].roundabout:
        return None
    if any(leg.sets_out for leg in legs[index : past + 1]) or any(
        leg.wrong_way for leg in circling
    ):
        return None
    streets = [leg.directed for leg in circling]
    collected = [leg for leg in circling if leg.action == "collect"]
    first = f"collect {_distance(collected)} of it and " if collected else ""
    back_again = legs[past].directed == legs[index - 1].directed ^ 1
    if back_again or len(streets) > len(set(streets)):
        streets = streets[len(streets) - 1 - streets[::-1].index(streets[0]) :]
        first += "go all the way round and "
    exit_words = junctions.roundabout_exit(streets, legs[past].directed)
    return circling, f"At the roundabout, {first}take the {exit_words} into"


def _crossover(
    legs: list[Any], index: int, u_turns: set[tuple[int, ...]]
) -> tuple[list[Any], str] | None:
    three = legs[index - 1 : index + 2]
    if len(three) < 3 or not three[2].u_turn or tuple(leg.directed for leg in three) not in u_turns:
        return None
    return ([legs[index]], "Make a U-turn into") if legs[index].action == "drive" else None


def _distance(legs: list[Any]) -> str:
    metres = sum(leg.length_m for leg in legs)
    return f"{metres / 1000:.1f} km" if metres >= 2000 else f"{max(1, round(metres)):,} m"
