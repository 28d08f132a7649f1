"""The audit's checks of who drives what: the fleet, depots, zones, and what was to be kept."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely

from geocarp.routes.changes import changes_from_current
from geocarp.routes.record import PlanRecord

INSIDE_DEGREES = 1e-5
"""A street counts as in a zone only if its middle is about a metre clear of the edge."""


def fleet_violations(record: PlanRecord) -> Iterator[str]:
    yield from _days(record)
    yield from _trucks(record)
    yield from _zones(record)
    if record.current is not None and record.settings.keep and not record.settings.assign:
        changes = changes_from_current(record)
        for street in changes["street"][changes["change"] == "day"].tolist():
            yield f"Rounds: {record.street_label(street)} changes its day, which was to be kept."


def _days(record: PlanRecord) -> Iterator[str]:
    for (day, truck), count in Counter((one.day, one.truck) for one in record.shifts).items():
        if count > 1:
            yield f"Fleet: truck {truck} works {count} shifts on day {day}."
        if not 1 <= day <= record.settings.days:
            yield f"Fleet: truck {truck} works on day {day} of {record.settings.days}."


def _trucks(record: PlanRecord) -> Iterator[str]:
    settings = record.settings
    trucks = sorted(
        {
            (one.truck, one.capacity_kg, -1 if one.kind is None else one.kind, one.depot)
            for one in record.shifts
        }
    )
    for truck, count in Counter(truck for truck, *_ in trucks).items():
        if count > 1:
            yield f"Fleet: truck {truck} has a different capacity, kind or depot on different days."
    payloads = [
        min(
            kind.capacity or settings.capacity,
            (kind.volume or settings.volume or math.inf) * settings.packed_density,
        )
        for kind in settings.kinds
    ]
    owned = [math.inf if kind.count is None else kind.count for kind in settings.kinds]
    for capacity, count in Counter(capacity for _, capacity, _, _ in trucks).items():
        most = sum(own for own, kg in zip(owned, payloads, strict=True) if kg == capacity)
        if count > most:
            yield f"Fleet: {count} trucks of capacity {capacity:g} kg are used, of {most}."
    for index, kind in enumerate(settings.truck):
        own, label = [one for one in trucks if one[2] == index], kind.name or f"kind {index + 1}"
        if len(own) > owned[index]:
            yield f"Fleet: {len(own)} trucks of {label!r} are used, of {owned[index]}."
        for truck, capacity, _, depot in own:
            if capacity != payloads[index]:
                yield f"Fleet: truck {truck} carries {capacity:g} kg, unlike {label!r}."
            if kind.depot is not None and depot != settings.depots.index(kind.depot):
                yield f"Fleet: truck {truck} is not at the depot of {label!r}."
    for truck in (one[0] for one in trucks if settings.truck and one[2] < 0):
        yield f"Fleet: truck {truck} is of no kind."


def _zones(record: PlanRecord) -> Iterator[str]:
    if not record.zones:
        return
    streets = record.streets
    middles = shapely.points(streets.points(np.arange(len(streets)), streets.length_m / 2))
    shapes, index = [zone.shape for zone in record.zones], shapely.STRtree(middles)
    touched = np.bincount(index.query(shapes, "dwithin", INSIDE_DEGREES)[1], minlength=len(streets))
    zone, street = index.query(shapely.buffer(shapes, -INSIDE_DEGREES), "intersects")
    own = np.full(len(streets), -1)
    own[street] = np.where(touched[street] == 1, zone, -1)
    for shift in record.shifts:
        served = np.concatenate([legs.street[legs.collect] for legs in shift.all_legs])
        found = sorted(set(own[served[streets.length_m[served] > 4]].tolist()) - {-1})
        if len(found) > 1:
            names = " and ".join(repr(record.zones[one].name) for one in found[:2])
            yield f"Day {shift.day}, truck {shift.truck}: it collects in two zones, {names}."
