"""routes.geojson and unserved.geojson, with every vertex at seven decimals."""

import json

import pandas as pd

from geocarp.render.features import route_rows, unserved_rows
from geocarp.render.view import CREDIT, PlanView


def routes_geojson(view: PlanView) -> str:
    return _collection(view, route_rows(view), view.legs)


def unserved_geojson(view: PlanView) -> str:
    rows = unserved_rows(view)
    return _collection(view, rows, pd.DataFrame({"street": rows.index, "forward": True}))


def _collection(view: PlanView, rows: pd.DataFrame, legs: pd.DataFrame) -> str:
    points = (
        [f"[{lon:.7f},{lat:.7f}]" for lon, lat in view.record.streets.lonlat.tolist()]
        if len(rows)
        else []
    )
    offsets = view.record.streets.offsets.tolist()
    encode = json.JSONEncoder(separators=(",", ":")).encode
    features = []
    for properties, street, forward in zip(
        rows.to_dict("records"), legs["street"], legs["forward"], strict=True
    ):
        line = ",".join(points[offsets[street] : offsets[street + 1]][:: 1 if forward else -1])
        geometry = f'{{"type":"LineString","coordinates":[{line}]}}'
        features.append(
            f'{{"type":"Feature","properties":{encode(properties)},"geometry":{geometry}}}'
        )
    body = ",\n".join(features)
    return (
        f'{{"type":"FeatureCollection","attribution":{encode(CREDIT)},"features":[\n{body}\n]}}\n'
    )
