"""Checking a plan against its own streets and settings. It shares no code with the solvers."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from geocarp.arrays import Floats
from geocarp.routes.fleet_audit import fleet_violations
from geocarp.routes.legs import leg_table
from geocarp.routes.record import ESTIMATES, Legs, PlanRecord, Shift
from geocarp.routes.street_audit import short_cuts, street_violations
from geocarp.routes.summary import summarise

MAIN_TOTALS = ("trucks", "trips", "total_m", "demand_kg")
SLACK = 1e-6
"""For rounding in sums of kilograms and of hours."""


def audit(record: PlanRecord, summary: Mapping[str, Any]) -> list[str]:
    """One sentence for each violation. `summary` holds the totals that the plan claims."""
    violations = [*_coverage(record), *fleet_violations(record)]
    violations += [
        f"Day {one.day}, truck {one.truck}: {fault}" for one, fault in _shift_faults(record)
    ]
    if record.rules > 1:
        violations += street_violations(record, summary)
    return violations + list(_totals(record, summary))


def faulty_shifts(record: PlanRecord) -> set[tuple[int, int]]:
    """The day and truck of each that breaks a rule on its own."""
    return {(one.day, one.truck) for one, _ in _shift_faults(record)}


def _shift_faults(record: PlanRecord) -> Iterator[tuple[Shift, str]]:
    for own in record.by_size():
        bans: dict[int, list[tuple[int, ...]]] = {}
        for ban in own.banned_turns:
            bans.setdefault(ban[0], []).append(ban)
        for shift in own.shifts:
            for fault in (
                *_continuity(own, shift),
                *_limits(own, shift),
                *_rules(own, shift, bans),
            ):
                yield shift, fault
        if record.rules > 1:
            yield from short_cuts(own)


def _coverage(record: PlanRecord) -> Iterator[str]:
    streets, waste = record.streets, record.waste
    passes = np.zeros((len(streets), 2), np.int64)
    for shift in record.shifts:
        for legs in shift.all_legs:
            np.add.at(passes.reshape(-1), legs.kerbs[legs.collect], 1)
    due = (waste.demand_kg > 0) * waste.passes
    due[list(record.unserved)] = 0
    for street in np.flatnonzero(passes.sum(axis=1) != due).tolist():
        count = passes[street].sum()
        yield (
            f"Coverage: {record.street_label(street)} is collected {count} times, "
            f"not {due[street]}."
        )
    two_way = (streets.oneway == 0) | (not record.settings.traffic_rules)
    for own in record.by_size():
        two_way &= (own.streets.oneway == 0) | (not record.settings.traffic_rules)
    for street in np.flatnonzero(
        (due == 2) & (two_way | (record.rules > 1)) & (passes.max(axis=1) == 2)
    ).tolist():
        yield f"Coverage: both passes of {record.street_label(street)} are on the same side."
    astray = (
        waste.both_sides
        & (due == 1)
        & (passes * (waste.kerb_share.reshape(-1, 2) == 0)).any(axis=1)
    )
    for shift in record.shifts:
        for legs in shift.all_legs:
            astray[legs.street[legs.offside & two_way[legs.street]]] = True
    for street in np.flatnonzero(astray).tolist():
        yield (
            f"Coverage: the bins of {record.street_label(street)} are collected from the far side."
        )
    both_sides = streets.of_class(record.settings.both_sides)
    as_set = (both_sides == waste.both_sides) | (
        both_sides & (streets.oneway != 0) & (record.rules > 1)
    )
    for street in np.flatnonzero((due > 0) & ~as_set).tolist():  # a carriageway takes one pass
        yield f"Coverage: the passes of {record.street_label(street)} do not follow the settings."


def _continuity(record: PlanRecord, shift: Shift) -> Iterator[str]:
    sites = record.sites_of(shift)
    streets = record.streets
    for number, legs in enumerate(shift.all_legs):
        label = f"trip {number + 1}" if number < len(shift.trips) else "the drive home"
        origin, goal = sites[number : number + 2]
        ends, starts = (streets.end_vertices.ravel()[legs.directed ^ side] for side in (1, 0))
        broken = np.append(origin.node_id, streets.node_ids[ends]) != np.append(
            streets.node_ids[starts], goal.node_id
        )
        jumps = np.vstack([origin[1:], streets.lonlat[ends]]) != np.vstack(
            [streets.lonlat[starts], goal[1:]]
        )
        for leg in np.flatnonzero(broken | jumps.any(axis=1)).tolist():
            if leg < len(starts):
                yield f"{label} is not continuous: leg {leg + 1} does not start where the truck is."
            else:
                yield (
                    f"{label} does not end at "
                    f"{'its tip' if number < len(shift.trips) else 'the depot'}."
                )
    if shift.home.collect.any():
        yield "it collects after its last tip, so it does not end empty."


def _loads_kg(record: PlanRecord, legs: Legs) -> Floats:
    waste, served = record.waste, legs.street[legs.collect]
    forward_kerb = (legs.forward != legs.offside)[legs.collect]
    share = np.where(forward_kerb, waste.forward_share[served], 1 - waste.forward_share[served])
    return waste.demand_kg[served] * np.where(waste.both_sides[served], share, 1)


def _limits(record: PlanRecord, shift: Shift) -> Iterator[str]:
    settings, streets = record.settings, record.streets
    hours = len(shift.trips) * settings.unloading / 60
    for number, legs in enumerate(shift.all_legs, 1):
        load = _loads_kg(record, legs).sum()
        if load > shift.capacity_kg + SLACK:
            yield (
                f"trip {number} has a load of {load:,.1f} kg, over the capacity of "
                f"{shift.capacity_kg:,g} kg."
            )
        speed = np.where(legs.collect, settings.collect_speed, streets.speed_kmh[legs.street])
        hours += (
            streets.length_m[legs.street] / 1000 / speed
        ).sum() + load * settings.loading / 3600
    hours += settings.break_minutes / 60 * (hours > settings.break_after + SLACK)
    if hours > settings.shift + SLACK and not settings.keeps_rounds:
        yield f"the shift takes {hours:.2f} h, over the limit of {settings.shift:g} h."


def _rules(
    record: PlanRecord, shift: Shift, bans: dict[int, list[tuple[int, ...]]]
) -> Iterator[str]:
    streets = record.streets
    directed = np.concatenate([legs.directed for legs in shift.all_legs])
    for street in np.unique(directed[~streets.is_open[directed >> 1]] >> 1).tolist():
        yield f"it drives {record.street_label(street)}: {streets.closed[street]}."
    if not record.settings.traffic_rules:
        return
    for street in (directed[streets.oneway[directed >> 1] == 2 * (directed & 1) - 1] >> 1).tolist():
        yield f"it drives the wrong way along one-way {record.street_label(street)}."
    route = directed.tolist()
    for position, first in enumerate(route):
        for ban in bans.get(first, ()):
            if tuple(route[position : position + len(ban)]) == ban:
                yield (
                    "it makes a banned turn or passes a barrier into "
                    f"{record.street_label(ban[-1] >> 1)}."
                )


def _totals(record: PlanRecord, claimed: Mapping[str, Any]) -> Iterator[str]:
    actual, checked = summarise(record, leg_table(record)), {*claimed, *MAIN_TOTALS} - {*ESTIMATES}
    for key in (key for key in actual if key in checked):
        value, stated = actual[key], claimed.get(key)
        if isinstance(value, float) and isinstance(stated, int | float):
            agrees = value - 0.01 <= stated <= value + 0.01
        else:
            agrees = value == stated
        if not agrees:
            yield f"Totals: {key} is given as {stated}, but the routes make it {value}."
    if record.lower_bound_m is not None and record.lower_bound_m > actual["total_m"] + 0.01:
        yield "Totals: the lower bound is above the plan's own distance."
