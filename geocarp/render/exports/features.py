"""The attributes of each GIS layer, which GeoJSON, GeoPackage and the data frames share."""

import numpy as np
import pandas as pd

from geocarp.render.view import PlanView


def route_rows(view: PlanView) -> pd.DataFrame:
    columns = ["day", "truck", "trip", "action", "name", "length_m", "demand_kg", "minutes"]
    return _with_names(
        view, view.legs[columns].round({"length_m": 4, "demand_kg": 4, "minutes": 7})
    )


def own_names(view: PlanView) -> dict[tuple[int, int], dict[str, str]]:
    """By day and truck: the columns that a plan has if the user named its days, rounds or kinds."""
    record = view.record
    columns = {
        "day_name": [record.day_names.get(one.day, "") for one in record.shifts],
        "truck_name": [one.name for one in record.shifts],
        "kind": [
            "" if one.kind is None else record.settings.truck[one.kind].name
            for one in record.shifts
        ],
    }
    if any(columns["truck_name"]):
        columns["truck_name"] = [one.name or str(one.truck) for one in record.shifts]
    used = {name: values for name, values in columns.items() if any(values)}
    return {key: {name: used[name][at] for name in used} for at, key in enumerate(view.shifts)}


def _with_names(view: PlanView, rows: pd.DataFrame) -> pd.DataFrame:
    names = own_names(view)
    if not any(names.values()):
        return rows
    table = pd.DataFrame(names.values(), index=pd.MultiIndex.from_tuples(names))
    own = table.reindex(pd.MultiIndex.from_frame(rows[["day", "truck"]].fillna(0)), fill_value="")
    return rows.join(own.set_axis(rows.index))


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
    rows = rows.join(collected[["day", "truck", "trip"]].astype("Int64"))
    return _with_names(view, rows.assign(reason=reasons))


def unserved_rows(view: PlanView) -> pd.DataFrame:
    """Indexed by street."""
    columns = ["name", "highway", "osm_way_id", "length_m", "demand_kg", "reason"]
    return street_rows(view)[columns].iloc[list(view.record.unserved)]
