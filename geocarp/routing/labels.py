"""Giving each street its zone and its row of today's service, cutting it where they change."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.current.days import NEVER
from geocarp.current.matching import changeovers, kerb_rows, question_overruled
from geocarp.current.service import Service
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.routes.record import Zone
from geocarp.routing.pieces import Pieces
from geocarp.settings import RoundOptions, Settings
from geocarp.streets.zones import stretches_in
from geocarp.waste.own_files import near_box
from geocarp.waste.placement import Shares, on_stretches

SLIVER_M = 0.5
STUB_M = 12
"""Without bins, a day that takes less than this of a street's end is only drawn loosely."""
LOOSE_OVERLAP_M = 50


class Brief(NamedTuple):
    """What the user's files say of who may collect where."""

    service: Service | None = None
    zones: Sequence[Zone] = ()
    assigned: Service | None = None


def read_brief(settings: Settings, source: Source, report: Reporter) -> Brief:
    if not (settings.current or settings.zones):
        return Brief()
    from geocarp.current.reading import read_current
    from geocarp.current.tables import read_listing
    from geocarp.inputs.areas import read_zones

    report.stage("Reading your files")
    zones = read_zones(settings.zones, settings.hints) if settings.zones else []
    service = settings.current and read_current(
        settings.current, settings, near_box(source), report
    )
    assigned = None
    if settings.assign:
        own = settings.hints._replace(columns=())
        assigned = read_listing(settings.assign, own, near_box(source), report)
    return Brief(service or None, [Zone(*one) for one in zones], assigned)


def roles_read(options: RoundOptions) -> list[str]:
    """Those of `--column` that may be meant for these files."""
    placing = ["lat", "lon", "x", "y", "coordinates", "street", "way"]
    return ["day", "truck", *placing] * bool(options.current) + ["zone", "coordinates"] * bool(
        options.zones
    )


def label_zones(pieces: Pieces, zones: Sequence[Zone], report: Reporter) -> None:
    shapes = np.array([zone.shape for zone in zones])
    stretches, shared = stretches_in(pieces.streets, shapes)
    if sum(shared.values()) > LOOSE_OVERLAP_M:
        one, other = max(shared, key=shared.__getitem__)
        report.warn(
            f"Zones overlap on {sum(shared.values()):,.0f} m of street, most of all "
            f"{zones[one].name!r} and {zones[other].name!r}. It goes with the first in the file."
        )
    marks = on_stretches(*stretches, per_metre=1)
    marks = _cut(pieces, marks, marks.row, SLIVER_M)
    pieces.zone = kerb_rows(marks, marks.row, np.zeros(len(pieces.streets), np.bool_))[::2]


def label_rounds(
    pieces: Pieces, service: Service, source: Source, report: Reporter, *, keeps_left: bool
) -> None:
    """Adds a table to the pieces' `rows`."""
    from geocarp.current.marks import service_marks

    marks = service_marks(
        service, pieces.streets, pieces.waste.demand_kg > 0, source, report, keeps_left=keeps_left
    )
    least_m = STUB_M if pieces.placement is None else SLIVER_M
    marks = _cut(pieces, marks, service.entries_at(marks.row), least_m)
    has_waste = pieces.waste.demand_kg > 0
    rows = kerb_rows(marks, service.entries_at(marks.row), pieces.waste.both_sides)
    question_overruled(service, marks, rows, has_waste, report)
    pieces.rows.append(rows.reshape(-1, 2))
    never = np.array([*(entry.day == NEVER for entry in service.entries), False])
    spared = never[service.entries_at(pieces.rows[-1])].all(axis=1) & has_waste & ~pieces.left_out
    if spared.any():
        pieces.left_out = pieces.left_out | spared
        report.note(
            f"Streets that have no collection in {service.source}, and are left out: "
            f"{spared.sum():,}."
        )


def _cut(pieces: Pieces, marks: Shares, label: Ints, least_m: float) -> Shares:
    streets, waste = pieces.streets, pieces.waste
    street, along_m = changeovers(marks, label, streets, waste.both_sides, least_m)
    wanted = waste.demand_kg[street] > 0
    parent = pieces.cut_along(street[wanted], along_m[wanted])
    return marks.on(pieces.streets, parent)
