"""Putting the rows of the planner's own file on streets, with every kilogram accounted for."""

from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path

import numpy as np

from geocarp.arrays import Floats, complete
from geocarp.errors import InputError
from geocarp.inputs.demand_rows import DemandRows, read_demand
from geocarp.settings import WasteOptions
from geocarp.streets.names import name_key, streets_by_name, suggestion
from geocarp.streets.selection import Selection
from geocarp.streets.table import StreetTable
from geocarp.waste.amounts import Placement, Unmatched
from geocarp.waste.matching import NO_STREET, REACH_M, Matcher, can_have_homes

MOST_SUGGESTIONS = 30
"""Each one compares a name with all others."""


def place_rows(path: Path, selection: Selection, options: WasteOptions) -> Placement:
    """A point goes to one street. A name or way alone is spread by length over its streets."""
    rows = read_demand(path, crs=options.crs, encoding=options.encoding, decimal=options.decimal)
    streets = selection.streets
    kg = np.where(np.isnan(rows.kg), rows.households * options.kg_per_household, rows.kg)
    households = np.where(np.isnan(rows.households), kg / options.kg_per_household, rows.households)
    by_name = streets_by_name(streets.name)
    known: dict[Hashable, list[int]] = dict([*by_name.items(), *_streets_by_way(streets).items()])
    keys = [
        way if way in known else name_key(name)
        for way, name in zip(rows.ways, rows.names, strict=True)
    ]
    located = complete(rows.lonlat)
    found = np.full(len(kg), NO_STREET)
    matcher = Matcher(streets)
    possible = can_have_homes(streets)
    within = located & selection.holds(rows.lonlat)  # these go to a street that will be served
    found[within] = matcher.nearest(rows.lonlat[within], possible & selection.inside)
    rest = located & (found == NO_STREET)
    found[rest] = matcher.nearest(rows.lonlat[rest], possible)
    matcher.prefer(
        found, rows.lonlat, [k if at else None for k, at in zip(keys, located, strict=True)], known
    )
    if located.any() and (found == NO_STREET).all():
        _refuse_if_swapped(matcher, rows.lonlat[located][:100], streets, path)

    placement = Placement([], [])
    inside, lengths = selection.inside.tolist(), streets.length_m.tolist()
    for index, (label, street, amount) in enumerate(
        zip(rows.labels, found.tolist(), kg.tolist(), strict=True)
    ):
        candidates = (
            [street][: street != NO_STREET] if located[index] else known.get(keys[index], [])
        )
        targets = [one for one in candidates if inside[one] and lengths[one] > 0]
        if np.isnan(amount):
            placement.unmatched.append(
                Unmatched(
                    label, 0.0, "it gives no kg or households (or a formula with no saved value)"
                )
            )
        elif targets:
            total = sum(lengths[one] for one in targets)
            for one in targets:
                share = lengths[one] / total
                placement.shares.append((label, one, amount * share, households[index] * share))
        elif amount > 0:
            reason = "its street is outside the area" if candidates else _why_not(rows, index)
            if rows.names[index] and not candidates and len(placement.unmatched) < MOST_SUGGESTIONS:
                reason += (
                    "" if located[index] else suggestion(rows.names[index], streets.name, by_name)
                )
            placement.unmatched.append(Unmatched(label, amount, reason))
    return placement


def _streets_by_way(streets: StreetTable) -> dict[Hashable, list[int]]:
    changes = np.diff(streets.way_ids, prepend=0) != 0
    changes[streets.offsets[:-1]] = True
    found: dict[Hashable, list[int]] = defaultdict(list)
    pairs = zip(
        streets.way_ids[changes].tolist(), streets.street_of_vertex[changes].tolist(), strict=True
    )
    for way, street in dict.fromkeys(pairs):
        if way:
            found[way].append(street)
    return found


def _why_not(rows: DemandRows, index: int) -> str:
    if not np.isnan(rows.lonlat[index]).any():
        return f"no street is within {REACH_M:.0f} m"
    if rows.ways[index]:
        return f"no road here is OSM way {rows.ways[index]}"
    if rows.names[index]:
        return f"no street is called {rows.names[index]!r}"
    return "it gives no position, street or way"


def _refuse_if_swapped(matcher: Matcher, lonlat: Floats, streets: StreetTable, path: Path) -> None:
    if (matcher.nearest(lonlat[:, ::-1], can_have_homes(streets)) != NO_STREET).any():
        raise InputError(
            f"Latitude and longitude look swapped in {path}. Exchange the two headers."
        )
