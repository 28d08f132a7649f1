"""A plan as one flat table of legs, from which every figure and drawing is made."""

import numpy as np
import pandas as pd

from geocarp.arrays import Flags, Floats, Ints
from geocarp.routes.record import PlanRecord


def leg_table(record: PlanRecord) -> pd.DataFrame:
    """One row a leg, in driving order, shift by shift.

    The columns are day, truck, trip, street, forward, kerb, action, name, length_m, demand_kg,
    minutes, wrong_way, tip and rests. `tip` is the index of the tip that the leg reaches, else -1,
    and that leg's minutes include unloading. A leg that `rests` ends with the break, which its
    minutes include too. The drive home belongs to the shift's last trip.
    """
    parts = []
    for shift in record.shifts:
        for number, trip in enumerate(shift.trips, 1):
            parts.append((trip.legs, shift.day, shift.truck, number, trip.tip))
        parts.append((shift.home, shift.day, shift.truck, len(shift.trips), -1))
    sizes = np.array([len(legs.street) for legs, *_ in parts])
    day, truck, trip_number, tips = np.array([labels for _, *labels in parts]).T
    street = np.concatenate([legs.street for legs, *_ in parts])
    forward = np.concatenate([legs.forward for legs, *_ in parts])
    collect = np.concatenate([legs.collect for legs, *_ in parts])
    tip = np.full(len(street), -1)
    tip[np.cumsum(sizes)[sizes > 0] - 1] = tips[sizes > 0]

    streets, waste, settings = record.streets, record.waste, record.settings
    length_m = streets.length_m[street]
    kerb = np.concatenate([legs.kerbs for legs, *_ in parts])
    demand_kg = collect * waste.kerb_kg[kerb]
    speed_kmh = np.where(collect, settings.collect_speed, streets.speed_kmh[street])
    minutes = 0.06 * length_m / speed_kmh + demand_kg * settings.loading / 60
    minutes += (tip >= 0) * settings.unloading
    ends = np.cumsum([sum(len(legs.street) for legs in one.all_legs) for one in record.shifts])
    rests = np.zeros(len(street), np.bool_)
    for begin, end in zip([0, *ends], ends if settings.break_minutes else (), strict=False):
        rests[begin:end] = _break_after(
            minutes[begin:end], tip[begin:end] >= 0, settings.break_after
        )
    return pd.DataFrame(
        {
            "day": np.repeat(day, sizes),
            "truck": np.repeat(truck, sizes),
            "trip": np.repeat(trip_number, sizes),
            "street": street,
            "forward": forward,
            "kerb": kerb,
            "action": np.where(collect, "collect", "drive"),
            "name": np.array(streets.name, dtype=object)[street],
            "length_m": length_m,
            "demand_kg": demand_kg,
            "minutes": minutes + rests * settings.break_minutes,
            "wrong_way": streets.oneway[street] == np.where(forward, -1, 1),
            "tip": tip,
            "rests": rests,
        }
    )


def _break_after(minutes: Floats, unloads: Flags, hours: float) -> Flags:
    """Of one shift's legs, the last that ends in time; at a tip, if one comes late enough."""
    reached, rests = np.cumsum(minutes), np.zeros(len(minutes), np.bool_)
    if reached[-1] > 60 * (hours + 1e-6):
        in_time = reached <= 60 * hours
        handy = in_time & unloads & (reached >= max(30 * hours, reached[-1] - 60 * hours))
        rests[np.flatnonzero(handy if handy.any() else in_time).max(initial=0)] = True
    return rests


def directed_streets(legs: pd.DataFrame) -> Ints:
    """As in `Legs.directed`."""
    return np.asarray(2 * legs["street"].to_numpy() + ~legs["forward"].to_numpy())


def u_turn_legs(record: PlanRecord, legs: pd.DataFrame) -> Flags:
    """Which legs complete a U-turn onto another street."""
    directed, found = directed_streets(legs), np.zeros(len(legs), np.bool_)
    sets_out = (legs["tip"].shift(fill_value=0) >= 0) | ~legs.duplicated(["day", "truck"])
    unbroken, known = np.cumsum(sets_out.to_numpy()), set(record.u_turns)
    for last in np.flatnonzero(np.isin(directed, [turn[-1] for turn in known])).tolist():
        for first in (last - 1, last - 2):
            if first >= 0 and unbroken[first] == unbroken[last]:
                found[last] |= tuple(directed[first : last + 1].tolist()) in known
    return found
