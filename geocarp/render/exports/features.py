"""The attributes of each GIS layer, which GeoJSON, GeoPackage and the data frames share."""

import numpy as np
import pandas as pd

from geocarp.render.view import PlanView


def route_rows(view: PlanView) -> pd.DataFrame:
    columns = ["day", "truck", "trip", "action", "name", "length_m", "demand_kg", "minutes"]
    return view.legs[columns].round({"length_m": 4, "demand_kg": 4, "minutes": 7})


def street_rows(view: PlanView) -> pd.DataFrame:
    """Every street, with who collects it or why nobody does."""
    streets, waste = view.record.streets, view.record.waste
    collected = (
        view.legs[view.legs["action"] == "collect"].drop_duplicates("street").set_index("street")
    )
    rows = pd.DataFrame(
        {
            "name": streets.name,
            "highway": streets.highway,
            "osm_way_id": streets.way_ids[streets.offsets[:-1]],
            "length_m": np.round(streets.length_m, 4),
            "demand_kg": waste.demand_kg,
        }
    )
    reasons = [view.record.unserved.get(street, "") for street in range(len(streets))]
    return rows.join(collected[["day", "truck", "trip"]].astype("Int64")).assign(reason=reasons)


def unserved_rows(view: PlanView) -> pd.DataFrame:
    """Indexed by street."""
    return street_rows(view).drop(columns=["day", "truck", "trip"]).iloc[list(view.record.unserved)]
