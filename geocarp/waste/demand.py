"""How much waste each street has: drawn by length, counted from buildings, or the user's own."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from geocarp.arrays import Floats
from geocarp.errors import InputError
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions
from geocarp.streets.divided import divided_share
from geocarp.streets.selection import Selection
from geocarp.streets.table import StreetTable
from geocarp.waste.amounts import Waste
from geocarp.waste.draws import street_keys, uniform_draws
from geocarp.waste.homes import place_homes
from geocarp.waste.own_files import OwnFiles
from geocarp.waste.placement import Miss, Placement
from geocarp.waste.scaling import boundary_share, known_total, question_population


def street_waste(
    whole: StreetTable,
    selection: Selection,
    source: Source,
    files: OwnFiles,
    options: WasteOptions,
    report: Reporter,
    *,
    seed: int,
    keeps_left: bool,
) -> tuple[Waste, Placement | None]:
    """Waste on the selection's streets. Draws are made on the `whole` streets, before any cut."""
    streets, (low, high) = selection.streets, options.demand
    known = known_total(options, files.tonnes_per_year, source, report)
    covered = boundary_share(source, known is not None, report)
    divided = divided_share(whole, whole.of_class(options.both_sides + options.serve))[
        selection.parent
    ]
    frontage = streets.of_class(options.serve) * ~streets.structure * (1 - divided / 2)
    placement = _placement(selection, source, files, frontage, options, report)
    if placement is None:
        metres = streets.length_m * selection.inside * frontage
        draws = uniform_draws(street_keys(whole), seed)[0, selection.parent]
        demand, usual = metres * (low + (high - low) * draws), metres * (low + high) / 2
    else:
        demand = usual = placement.by_street(len(streets))[0]
    if not demand.any():
        raise InputError(_nothing_to_serve(selection, placement, options))
    lost = placement.missed_kg(Miss.LOST) if placement else 0.0
    if placement and (source.area is None or covered < 1):
        covered = min(
            covered, 1 / (1 + placement.missed_kg(Miss.UNCOVERED) / (demand.sum() + lost))
        )
    factor = 1.0
    if known is None:
        question_population(source, (demand.sum() + lost) / covered, options, report)
    else:
        factor = known.kg * covered / (demand.sum() + lost)
        demand, usual = demand * factor, usual * (factor * demand.sum() / usual.sum())
        if options.demand_from or not 0.995 < factor < 1.005:
            report.note(f"Scaling the waste to {demand.sum():,.0f} kg at one collection.")
    households, forward = usual / options.kg_per_household, np.full(len(streets), 0.5)
    if placement is not None:
        kg, counted = (
            placement.kg * factor,
            placement.households * (factor if known and known.counts_people else 1),
        )
        placement = replace(
            placement,
            keeps_left=keeps_left,
            kg=kg * options.share_factor,
            households=np.where(np.isnan(counted), kg / options.kg_per_household, counted),
        )
        _, households, forward = placement.by_street(len(streets))
    demand, usual = demand * options.share_factor, usual * options.share_factor
    spread = (high - low) / (high + low)
    return Waste(
        demand_kg=np.where(demand > 0, np.maximum(np.round(demand, 3), 0.001), 0.0),
        low_kg=usual * (1 - spread),
        high_kg=usual * (1 + spread),
        households=households,
        both_sides=streets.of_class(options.both_sides) & (divided <= 0.5),
        forward_share=forward,
        day_variation=options.day_variation,
    ), placement


def _placement(
    selection: Selection,
    source: Source,
    files: OwnFiles,
    frontage: Floats,
    options: WasteOptions,
    report: Reporter,
) -> Placement | None:
    if files.rows is not None:
        from geocarp.waste.placing import place_rows

        shares, missed = place_rows(files.rows, selection, source, frontage, report)
        return Placement(
            shares, np.nan_to_num(files.rows.kg), files.rows.households, files.rows.labels, missed
        )
    return place_homes(selection, source, options, report) if options.needs_buildings else None


def _nothing_to_serve(
    selection: Selection, placement: Placement | None, options: WasteOptions
) -> str:
    if not selection.inside.any():
        return (
            "No street lies inside the area. Check the area, and that longitude comes first in it."
        )
    if placement is not None and isinstance(options.demand_from, Path):
        first = "".join(
            f" ({placement.labels[row]}: {why})" for row, _, why, _ in sorted(placement.missed)[:1]
        )
        return f"No waste in {options.demand_from} could be put on a street{first}. Check the file."
    if options.demand_from:
        return "No homes are mapped along these streets. Leave out --demand-from, or give a file."
    present = sorted({selection.streets.highway[row] for row in np.flatnonzero(selection.inside)})
    return (
        f"There are no streets to serve: the area has no {' or '.join(options.serve)} roads. "
        f"Choose from what it has with --serve: {','.join(present)}."
    )
