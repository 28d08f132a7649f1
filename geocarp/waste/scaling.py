"""Holding the area's waste to a total that is known, or against one."""

from typing import NamedTuple

import numpy as np

from geocarp.errors import InputError
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions

NOTABLE = 1 / 3


class Known(NamedTuple):
    kg: float
    """At one collection."""
    counts_people: bool


def known_total(
    options: WasteOptions, weighed_tonnes: float | None, source: Source, report: Reporter
) -> Known | None:
    if tonnes := weighed_tonnes or options.tonnes_per_year:
        return Known(1000 * tonnes / options.collections_a_year, False)
    if options.population is None:
        return None
    if options.population != "osm":
        return Known(options.population * options.kg_per_person, True)
    if source.population is None:
        raise InputError(
            "--population osm needs a --place that has a population in OpenStreetMap, and this has "
            "none. Give the number of people instead."
        )
    report.note(f"OpenStreetMap gives {source.name} {source.population:,.0f} people.")
    if not source.is_whole_place:
        report.warn(
            f"The area is not {source.name}'s own, but gets all its people. Give its own with "
            "--population N."
        )
    return Known(source.population * options.kg_per_person, True)


def boundary_share(source: Source, scaled: bool, report: Reporter) -> float:
    """How much of a town's outline the street data covers, with a warning if not all."""
    if not source.is_outline:
        return 1.0
    from geocarp.waste.coverage import covered_shares

    share = float(covered_shares(np.array([source.area]), source)[0])
    if share < 1:
        taken = ", so only that share of the total is put on its streets" * scaled
        report.warn(
            f"The street data covers only {share:.0%} of the boundary{taken}. For the rest, use "
            "streets that cover it."
        )
    return share


def question_population(source: Source, kg: float, options: WasteOptions, report: Reporter) -> None:
    people = kg / options.kg_per_person
    if (
        source.population
        and source.is_whole_place
        and abs(people / source.population - 1) > NOTABLE
    ):
        report.warn(
            f"This waste stands for {people:,.0f} people, but OpenStreetMap gives {source.name} "
            f"{source.population:,.0f}. To scale it to them, add --population osm."
        )
