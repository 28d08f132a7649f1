"""The routes of a saved plan that can still be driven just as they are."""

from dataclasses import replace

import numpy as np

from geocarp.routes.audit import faulty_shifts
from geocarp.routes.record import Legs, PlanRecord, Shift, Trip
from geocarp.routing.preparing import Prepared
from geocarp.settings import Settings
from geocarp.streets.twins import twins


def held_routes(saved: PlanRecord, prepared: Prepared, settings: Settings) -> dict[int, Shift]:
    """By their index in the saved plan, and on today's streets."""
    record = replace(saved, settings=settings, **prepared.record_fields())
    if (len(record.depots), len(record.tips), settings.truck) != (
        len(saved.depots),
        len(saved.tips),
        saved.settings.truck,
    ):
        return {}
    twin = twins(saved.streets, prepared.streets)

    def moved(legs: Legs) -> Legs:
        directed = twin[legs.street] ^ ~legs.forward
        return replace(legs, street=directed >> 1, forward=directed & 1 == 0)

    whole = {
        index: replace(
            shift,
            trips=tuple(Trip(moved(one.legs), one.tip) for one in shift.trips),
            home=moved(shift.home),
        )
        for index, shift in enumerate(saved.shifts)
        if all(np.all(twin[legs.street] >= 0) for legs in shift.all_legs)
    }
    faulty = faulty_shifts(replace(record, shifts=tuple(whole.values())))
    return {index: one for index, one in whole.items() if (one.day, one.truck) not in faulty}
