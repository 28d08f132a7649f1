"""Putting the households of OSM's buildings on streets."""

import numpy as np

from geocarp.arrays import sums
from geocarp.errors import InputError
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions
from geocarp.streets.selection import Selection
from geocarp.waste.households import count_households
from geocarp.waste.matching import NO_STREET, REACH_M, Matcher
from geocarp.waste.placement import Placement, at_spots

FRONT_M = 60.0
"""A home this near a proper street faces it, even if an alley is nearer."""
THINLY_MAPPED = 0.5
"""The share of residential length with homes, below which buildings are not to be trusted."""


def place_homes(
    selection: Selection, source: Source, options: WasteOptions, report: Reporter
) -> Placement:
    streets, buildings = selection.streets, source.buildings
    if buildings is None or not buildings.tags:
        raise InputError(
            "The source holds no buildings. Use an extract that does, or leave out --demand-from."
        )
    households, lonlat = count_households(buildings)
    homes = np.flatnonzero(households * selection.holds(lonlat))
    households, size = households[homes], len(homes)
    names = [buildings.tags[home].get("addr:street", "") for home in homes]
    spots = Matcher(streets, source.extract).match(
        lonlat[homes], names, [0] * size, front_m=FRONT_M
    )
    placed = spots.street != NO_STREET
    counts = sums(spots.street[placed], households[placed], len(streets))
    report.note(f"Counted {counts.sum():,.0f} households in buildings.")
    if lost := households[~placed].sum():
        report.warn(
            f"Households not served because they are over {REACH_M:.0f} m from any street: "
            f"{lost:,.0f}, with {lost * options.kg_per_household:,.0f} kg."
        )
    residential = (
        streets.length_m * selection.inside * streets.of_class(("residential", "living_street"))
    )
    with_homes = residential[counts > 0].sum() / max(residential.sum(), 1e-9)
    if residential.any() and with_homes < THINLY_MAPPED:
        report.warn(
            f"Buildings are thinly mapped here: only {with_homes:.0%} of residential streets have "
            "homes, so the waste is likely far too low. Use --demand or your own file."
        )
    shares = at_spots(streets, spots, np.arange(size), np.ones(size), np.full(size, np.nan))
    return Placement(shares.take(placed), households * options.kg_per_household, households)
