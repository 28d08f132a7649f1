"""Loads with headroom, such that a trip that fits by them overflows only by a chosen chance.

A trip is safe if its mean load plus z standard deviations fits. The square root in that is bounded
by its tangent at a typical trip's variance, which makes the condition a plain sum over streets.
"""

import math
from statistics import NormalDist

import numpy as np

from geocarp.arrays import Floats
from geocarp.waste.amounts import Waste

MOST_INFLATION = 1.25
"""A pass's safe load is never more than this many times its highest load."""
MARGIN = 0.8
"""Aim a little under the allowed chance: a sum of few uniform draws is not quite normal."""


def safe_loads_kg(waste: Waste, reliability: float, payload_kg: float) -> Floats:
    """For one pass of each street. A street's two passes vary together."""
    mean = (waste.low_kg + waste.high_kg) / 2 / waste.passes
    variance = (waste.high_kg - waste.low_kg) ** 2 / 12 / waste.passes
    if not variance.any():
        return mean
    z = NormalDist().inv_cdf(1 - MARGIN * (1 - reliability))
    typical = math.sqrt(payload_kg * variance.sum() / mean.sum())
    typical = min(typical, 2 * payload_kg * (1 - 1 / MOST_INFLATION) / z)
    loads = np.minimum(mean + z * variance / (2 * typical), waste.high_kg / waste.passes)
    return loads / (1 - z * typical / 2 / payload_kg)
