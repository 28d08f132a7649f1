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
    streets, features = view.record.streets, []
    points = {
        street: [f"[{lon:.7f},{lat:.7f}]" for lon, lat in streets.points(street).tolist()]
        for street in legs["street"].unique().tolist()
    }
    properties = rows.to_json(orient="records", lines=True, double_precision=7).split("\n")
    for text, street, forward in zip(
        properties, legs["street"].tolist(), legs["forward"].tolist(), strict=False
    ):
        line = ",".join(points[street][:: 1 if forward else -1])
        geometry = f'{{"type":"LineString","coordinates":[{line}]}}'
        features.append(f'{{"type":"Feature","properties":{text},"geometry":{geometry}}}')
    head = f'"type":"FeatureCollection","attribution":{json.dumps(CREDIT)}'
    return f'{{{head},"features":[\n' + ",\n".join(features) + "\n]}\n"
