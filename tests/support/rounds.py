"""Today's service for the made-up towns."""

import json

import pandas as pd

from tests.support.towns import collected, site

DEPOT = site(0, 0)


def table(folder, text, name="today.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def boxes(folder, *features, name="boxes.geojson"):
    """Each feature is west, south, east and north in the town's units, and then its properties."""

    def feature(west, south, east, north, properties):
        corners = (west, south), (east, south), (east, north), (west, north), (west, south)
        shape = {"type": "Polygon", "coordinates": [[site(*one)[::-1] for one in corners]]}
        return {"type": "Feature", "properties": properties, "geometry": shape}

    layer = {"type": "FeatureCollection", "features": [feature(*one) for one in features]}
    return table(folder, json.dumps(layer), name)


def by_name(plan, column):
    """For each street's name, the values that its collecting legs have in a column."""
    return collected(plan).groupby("name")[column].agg(set).to_dict()


def changes_of(plan, folder):
    return pd.read_csv(
        plan.save(folder / "saved") / "changes.csv",
        keep_default_na=False,
        dtype={"day_before": str, "day_after": str},
    )


def rows_and_columns(size, of_row, of_column, header="street,day"):
    lines = [
        f"{kind} {k},{label(k)}"
        for kind, label in (("Row", of_row), ("Column", of_column))
        for k in range(size)
    ]
    return "\n".join([header, *lines]) + "\n"
