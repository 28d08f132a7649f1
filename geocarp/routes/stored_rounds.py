"""The keys of plan.json that only some plans have: today's service, zones, and sizes of truck."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geocarp.routes.record import BASELINE, NEW_WORK, Current, PlanRecord, Round, Size, Zone
from geocarp.routes.stored import numbers, real, require, sequences, shape, text, texts, whole
from geocarp.streets.table import Passability

_BITS = np.array([1, 2])


def dump_rounds(record: PlanRecord) -> dict[str, Any]:
    current = record.current
    document = {
        "day_names": list(record.day_names.items()),
        "current": current and vars(current),
        "zones": [(name, shapely.geometry.mapping(one)) for name, one in record.zones],
        "sizes": [
            {
                **size._asdict(),
                "closed": own.streets.closed,
                "oneway": own.streets.oneway,
                "restricted": own.streets.restricted @ _BITS,
            }
            for size, own in zip(record.sizes, record.by_size(), strict=False)
        ],
    }
    return {key: value for key, value in document.items() if value}


def with_rounds(record: PlanRecord, document: dict[str, Any]) -> PlanRecord:
    count, stored = len(record.streets), document.get("sizes", [])
    sizes = tuple(
        Size(
            tuple(numbers(one["kinds"], np.int64, 0, len(record.settings.truck) - 1).tolist()),
            sequences(one["banned_turns"], count - 1),
            sequences(one["restricted_turns"], count - 1, 2),
        )
        for one in stored
    )
    kinds = [kind for size in sizes for kind in size.kinds]
    require(
        not sizes
        or all(kinds.count(one.kind or 0) == 1 and one.kind is not None for one in record.shifts),
        "a truck's size",
    )
    by_size = list(zip(*(_passabilities(one, count) for one in stored), strict=True))
    return replace(
        record,
        streets=replace(record.streets, by_size=by_size),
        sizes=sizes,
        day_names={whole(day, 1): text(name) for day, name in document.get("day_names", ())},
        current=_current(document["current"], count) if document.get("current") else None,
        zones=tuple(
            Zone(text(name), shape(one, ("Polygon", "MultiPolygon")))
            for name, one in document.get("zones", ())
        ),
    )


def _passabilities(columns: dict[str, Any], count: int) -> list[Passability]:
    oneway = numbers(columns["oneway"], np.int64, -1, 1, count).tolist()
    restricted = (
        numbers(columns["restricted"], np.int64, 0, 3, count)[:, None] & _BITS > 0
    ).tolist()
    rows = zip(texts(columns["closed"], count), oneway, restricted, strict=True)
    return [Passability(closed, "", way, tuple(sides)) for closed, way, sides in rows]


def _current(stored: dict[str, Any], streets: int) -> Current:
    rounds = tuple(
        Round(whole(day), whole(truck), text(name)) for day, truck, name in stored["rounds"]
    )
    figures = stored["figures"] and {key: real(stored["figures"][key]) for key in BASELINE}
    require(not figures or figures["total_m"] > 0, "today's distance")
    kerbs = numbers(stored["round_of_kerb"], np.int64, NEW_WORK, len(rounds) - 1, 2 * streets)
    return Current(rounds, kerbs, figures or {})
