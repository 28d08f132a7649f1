"""How much of a truck, or of a shift, each street takes."""

import numpy as np

from geocarp.arrays import Floats
from geocarp.errors import InputError
from geocarp.settings import FleetOptions
from geocarp.streets.table import StreetTable
from geocarp.waste.amounts import Waste
from geocarp.waste.headroom import MOST_RESERVE, heaviest_kg

MOST_TRIPS = 50_000


def burdens(
    streets: StreetTable, waste: Waste, away_s: Floats | float, options: FleetOptions
) -> Floats:
    """Each street's pass as a share of the smallest truck, or of the time there is for it.

    `away_s` is the driving in a shift that serves only that street.
    """
    payload = min(options.payloads_kg)
    heaviest = kg = waste.kerb_kg.reshape(-1, 2).max(axis=1)
    if options.reliability:
        heaviest = np.maximum(kg, heaviest_kg(waste, streets.length_m, options))
    spare_s = (
        3600 * options.work_hours * (1 - MOST_RESERVE * bool(options.reliability))
        - 60 * options.unloading
    )
    if spare_s <= 0:
        raise InputError(
            f"A shift of {options.shift:g} h is too short even to unload, which takes "
            f"{options.unloading:g} minutes. Raise --shift."
        )
    seconds = (kg > 0) * 3.6 * streets.length_m / options.collect_speed + heaviest * options.loading
    on_site_s = 0.9 * (spare_s - away_s)
    usable = (on_site_s > spare_s / 50) & (on_site_s < spare_s / 2)
    burden = np.maximum(heaviest / payload, seconds / np.where(usable, on_site_s, spare_s / 2))
    if burden.sum() > MOST_TRIPS:
        raise InputError(
            f"This needs about {burden.sum():,.0f} trips, over the limit of {MOST_TRIPS:,}. "
            "Raise --capacity (it is in kg) or --shift, or lower the demand."
        )
    too_dense = burden > np.maximum(1, 5 * streets.length_m)
    if too_dense.any():
        street = int(too_dense.argmax())
        raise InputError(
            f"Way {streets.way_ids[streets.offsets[street]]} has {kg[street]:,.0f} kg on "
            f"{streets.length_m[street]:.1f} m, too much to divide between "
            "trucks. Check the demand."
        )
    return np.asarray(burden * streets.is_open)
