"""How much waste each street has: drawn by length, counted from buildings, or the user's own."""

from collections.abc import Hashable
from pathlib import Path

import numpy as np

from geocarp.arrays import Floats, sums
from geocarp.errors import InputError
from geocarp.osm.extract import Buildings
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions
from geocarp.streets.divided import divided_share
from geocarp.streets.names import name_key, streets_by_name
from geocarp.streets.selection import Selection
from geocarp.streets.table import StreetTable
from geocarp.waste.amounts import Placement, Waste
from geocarp.waste.draws import street_keys, uniform_draws
from geocarp.waste.households import count_households
from geocarp.waste.matching import NO_STREET, REACH_M, Matcher, can_have_homes

FRONT_M = 60.0
"""A home this near a proper street faces it, even if an alley is nearer."""
THINLY_MAPPED = 0.5
"""The share of residential length with homes, below which buildings are not to be trusted."""


def street_waste(
    whole: StreetTable,
    selection: Selection,
    buildings: Buildings | None,
    options: WasteOptions,
    seed: int,
    report: Reporter,
) -> tuple[Waste, Placement | None]:
    """Waste on the selection's streets. Draws are made on the `whole` streets, before any cut."""
    streets, placement = selection.streets, None
    low, high = options.demand
    classes = options.both_sides + options.serve * (options.demand_from is None)
    divided = divided_share(whole, whole.of_class(classes))[selection.parent]
    if isinstance(options.demand_from, Path):
        from geocarp.waste.placement import place_rows

        placement = place_rows(options.demand_from, selection, options)
        street, kg, homes = np.array([share[1:] for share in placement.shares]).reshape(-1, 3).T
        demand, households = (sums(street.astype(int), one, len(streets)) for one in (kg, homes))
        usual = demand
    elif buildings is not None:
        households = _homes_by_street(buildings, selection, options, report)
        usual = demand = households * options.kg_per_household
    else:
        lined = selection.inside & streets.of_class(options.serve) & ~streets.structure
        metres = streets.length_m * lined * (1 - divided / 2)
        draws = uniform_draws(street_keys(whole), seed)[0, selection.parent]
        demand, usual = metres * (low + (high - low) * draws), metres * (low + high) / 2
        households = usual / options.kg_per_household
    spread = (high - low) / (high + low)
    demand = np.where(demand > 0, np.maximum(np.round(demand, 3), 0.001), 0.0)
    both_sides = streets.of_class(options.both_sides) & (divided <= 0.5)
    waste = Waste(demand, usual * (1 - spread), usual * (1 + spread), households, both_sides)
    if not demand.any():
        raise InputError(_nothing_to_serve(selection, placement, options))
    return waste, placement


def _nothing_to_serve(
    selection: Selection, placement: Placement | None, options: WasteOptions
) -> str:
    if not selection.inside.any():
        return (
            "No street lies inside the area. Check the area, and that longitude comes first in it."
        )
    if placement is not None:
        first = "".join(f" ({one.row}: {one.reason})" for one in placement.unmatched[:1])
        return f"No waste in {options.demand_from} could be put on a street{first}. Check the file."
    if options.demand_from:
        return "No homes are mapped along these streets. Leave out --demand-from, or give a file."
    present = sorted({selection.streets.highway[row] for row in np.flatnonzero(selection.inside)})
    return (
        f"There are no streets to serve: the area has no {' or '.join(options.serve)} roads. "
        f"Choose from what it has with --serve: {','.join(present)}."
    )


def _homes_by_street(
    buildings: Buildings, selection: Selection, options: WasteOptions, report: Reporter
) -> Floats:
    streets = selection.streets
    if not buildings.tags:
        raise InputError(
            "The source holds no buildings. Use an extract that does, or leave out --demand-from."
        )
    households, lonlat = count_households(buildings)
    homes = np.flatnonzero(households * selection.holds(lonlat))
    households, lonlat = households[homes], lonlat[homes]
    matcher, possible = Matcher(streets), can_have_homes(streets) & selection.inside
    found = matcher.nearest(lonlat, possible & ~streets.of_class(("service",)), FRONT_M)
    found[found == NO_STREET] = matcher.nearest(lonlat[found == NO_STREET], possible)
    by_name: dict[Hashable, list[int]] = {
        name: usable
        for name, rows in streets_by_name(streets.name).items()
        if (usable := [row for row in rows if possible[row]])
    }
    names = [name_key(buildings.tags[home].get("addr:street", "")) for home in homes]
    matcher.prefer(found, lonlat, names, by_name)
    placed = found != NO_STREET
    counts = sums(found[placed], households[placed], len(streets))
    report.note(f"Counted {counts.sum():,.0f} households in buildings.")
    if lost := households[~placed].sum():
        report.warn(
            f"Households not served because they are over {REACH_M:.0f} m from any street in the "
            f"area: {lost:,.0f}, with {lost * options.kg_per_household:,.0f} kg."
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
    return np.asarray(counts, np.float64)
