"""routes.geojson and unserved.geojson, with every vertex at seven decimals.

Both come in pieces, because a large city's routes run to gigabytes.
"""

import json
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from geocarp.render.exports.features import own_names, route_rows, unserved_rows
from geocarp.render.view import CREDIT, PlanView

LEGS_AT_ONCE = 200_000
_OPENING = '{"type":"Feature","properties":{'


def routes_geojson(view: PlanView) -> Iterator[str]:
    rows, starts = route_rows(view), range(0, len(view.legs), LEGS_AT_ONCE)
    parts = (slice(start, start + LEGS_AT_ONCE) for start in starts)
    return _collection(_routes(view, rows[part], view.legs[part]) for part in parts)


def unserved_geojson(view: PlanView) -> Iterator[str]:
    rows = unserved_rows(view)
    legs = pd.DataFrame({"street": rows.index.to_numpy(np.int64), "forward": True})
    return _collection([[_OPENING + rest for rest in _rests(view, rows, legs)]])


def _collection(parts: Iterable[list[str]]) -> Iterator[str]:
    yield f'{{"type":"FeatureCollection","attribution":{json.dumps(CREDIT)},"features":[\n'
    for index, features in enumerate(parts):
        yield ",\n" * bool(index) + ",\n".join(features)
    yield "\n]}\n"


def _routes(view: PlanView, rows: pd.DataFrame, legs: pd.DataFrame) -> list[str]:
    """Main roads are driven by many trips, so what does not depend on the trip is worded once."""
    labels, names = ["day", "truck", "trip"], own_names(view)
    _, firsts, kinds = np.unique(
        16 * legs["kerb"]
        + 8 * legs["rests"]
        + 4 * legs["forward"]
        + 2 * (legs["action"] == "collect")
        + (legs["tip"] >= 0),
        return_index=True,
        return_inverse=True,
    )
    shared = rows.drop(columns=[*labels, *next(iter(names.values()))])
    rests = _rests(view, shared.iloc[firsts], legs.iloc[firsts])
    named = {key: json.dumps(own)[1:-1] + "," * bool(own) for key, own in names.items()}
    return [
        f'{_OPENING}"day":{day},"truck":{truck},"trip":{trip},{named[day, truck]}{rests[kind]}'
        for day, truck, trip, kind in zip(
            *(rows[label].tolist() for label in labels), kinds.tolist(), strict=True
        )
    ]


def _rests(view: PlanView, rows: pd.DataFrame, legs: pd.DataFrame) -> list[str]:
    """Each feature from its first property on."""
    if rows.empty:
        return []
    vertices, offsets = view.vertices(legs)
    points = [
        f"[{lon:.7f},{lat:.7f}]" for lon, lat in view.record.streets.lonlat[vertices].tolist()
    ]
    properties = rows.to_json(orient="records", lines=True, double_precision=7).split("\n")
    return [
        f'{text[1:]},"geometry":{{"type":"LineString",'
        f'"coordinates":[{",".join(points[begin:end])}]}}}}'
        for text, begin, end in zip(
            properties, offsets.tolist(), offsets[1:].tolist(), strict=False
        )
    ]
