"""Loads with headroom, such that a shift that fits by them fails only by a chosen chance.

A load is the day's common factor times a sum of streets that vary independently. It is safe if its
mean plus z standard deviations fits. The square root in that is bounded by its tangent at a typical
trip's variance, which makes the condition a plain sum over streets. A truck that overflows is late,
so z is such that all of a shift's trips, and its hours, hold together.
"""

import math
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Floats
from geocarp.settings import FleetOptions
from geocarp.waste.amounts import Waste

MOST_INFLATION = 1.25
"""A pass's safe load is never more than this many times its highest load on a heavy day."""
MARGIN = 0.85
"""Aim a little under the allowed chance: a sum of few uniform draws is not quite normal."""
MOST_RESERVE = 0.05
"""Of a shift."""


class Headroom(NamedTuple):
    load_kg: Floats
    """For the pass along each kerb: what it takes of the payload."""
    loading_kg: Floats
    """And what it takes of the shift, as kg to load."""
    reserve_s: float
    """To keep back from every shift."""


def headroom(waste: Waste, length_m: Floats, options: FleetOptions) -> Headroom:
    """A street's two passes vary together."""
    share = waste.kerb_share
    mean = np.repeat(waste.low_kg + waste.high_kg, 2) / 2 * share
    variance = (
        np.repeat(waste.high_kg - waste.low_kg, 2) ** 2 / 12 * share * (1 + waste.day_variation**2)
    )
    highest, per_kg = np.repeat(waste.high_kg, 2) * share, variance.sum() / mean.sum()
    checks, day = _checks(waste, length_m, options), waste.day_variation
    z = _deviations(options, checks, day**2 / (day**2 + per_kg / min(options.payloads_kg) + 1e-12))
    excess = _heavy_day(day, z) - 1

    def with_tangent(squares: Floats, at: float) -> Floats:
        return np.minimum(mean + squares / max(2 * at, 1e-9), highest * (1 + excess))

    loads = []
    for payload in options.payloads_kg:
        common = excess**2 * payload / (1 + excess)
        typical = math.sqrt((common + z**2 * per_kg) * payload / (1 + excess))
        typical = min(typical, 2 * payload * (1 - 1 / MOST_INFLATION))
        loads.append(
            with_tangent(common * mean + z**2 * variance, typical) / (1 - typical / 2 / payload)
        )
    in_shift = (checks - 1) * min(options.payloads_kg) / (1 + excess)
    typical = min(
        z * math.sqrt(per_kg * in_shift),
        2 * MOST_RESERVE * 3600 * options.work_hours / max(options.loading, 1e-9),
    )
    loading = (
        with_tangent(z**2 * variance + 2 * typical * excess * mean, typical)
        if typical
        else mean * (1 + excess)
    )
    return Headroom(np.max(loads, axis=0), loading, typical / 2 * options.loading)


def heaviest_kg(waste: Waste, length_m: Floats, options: FleetOptions) -> Floats:
    """For each street, more than any load that `headroom` gives a pass of it, or of its pieces."""
    z = _deviations(options, _checks(waste, length_m, options), 0.0)
    return np.asarray(
        MOST_INFLATION
        * _heavy_day(waste.day_variation, z)
        * waste.high_kg
        * waste.kerb_share.reshape(-1, 2).max(axis=1)
    )


def day_factors(day_variation: float, deviations: Floats) -> Floats:
    """Lognormal, with a mean of 1."""
    spread = math.sqrt(math.log1p(day_variation**2))
    return np.exp(spread * deviations - spread**2 / 2)


def _heavy_day(day_variation: float, z: float) -> float:
    return max(1.0, float(day_factors(day_variation, np.array(z))))


def _checks(waste: Waste, length_m: Floats, options: FleetOptions) -> int:
    """What can go wrong in a shift: each of the full trips that it has time for, and its hours."""
    kg, payload = (waste.low_kg + waste.high_kg).sum() / 2, min(options.payloads_kg)
    metres = (length_m * waste.passes * (waste.demand_kg > 0)).sum()
    trip_s = 60 * options.unloading + payload / MOST_INFLATION * (
        options.loading + 3.6 * metres / kg / options.collect_speed
    )
    return 1 + math.ceil(
        float(min(3600 * options.work_hours / trip_s, MOST_INFLATION * kg / payload))
    )


def _deviations(options: FleetOptions, checks: int, correlation: float) -> float:
    """The z that so many normal variables, with this correlation, all stay under often enough."""
    from scipy.special import ndtr

    assert options.reliability is not None
    common, weights = np.linspace(-8, 8, 1601), np.exp(-(np.linspace(-8, 8, 1601) ** 2) / 2)
    low, high, correlation = 0.0, 8.0, min(correlation, 0.999)
    for _ in range(30):
        z = (low + high) / 2
        holds = ndtr((z - math.sqrt(correlation) * common) / math.sqrt(1 - correlation)) ** checks
        enough = 1 - (holds * weights).sum() / weights.sum() <= MARGIN * (1 - options.reliability)
        low, high = (low, z) if enough else (z, high)
    return high
