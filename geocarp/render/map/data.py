"""What the map's script needs of a plan, kept small: each street is sent once, and thinned."""

from typing import Any

import numpy as np
import shapely

from geocarp.render.colours import palette
from geocarp.render.map.territories import territories
from geocarp.render.view import PlanView
from geocarp.routes.summary import totals_by

UNITS_PER_DEGREE = 100_000
THINNING_DEGREES = 1e-5
MAIN_ROADS = (("secondary", "primary"), ("trunk", "motorway"))
BUSY_FROM_TRUCKS = 9
"""From this many trucks a day, empty driving and arrows are drawn only for the truck picked."""


def map_data(view: PlanView) -> dict[str, Any]:
    """templates/map_data.js unpacks this."""
    record, streets, legs = view.record, view.record.streets, view.legs
    thinned = shapely.simplify(streets.lines, THINNING_DEGREES)
    points, street = shapely.get_coordinates(thinned, return_index=True)
    steps = np.diff(np.rint(points * UNITS_PER_DEGREE).astype(np.int64), axis=0, prepend=0)
    names = {name: index for index, name in enumerate(dict.fromkeys(streets.name))}
    trips = totals_by(legs, ["day", "truck", "trip"]).round(3)
    trips["legs"] = legs.groupby(["day", "truck", "trip"]).size().to_numpy()
    trips["tip"] = [view.tip_label(trip.tip) for shift in record.shifts for trip in shift.trips]
    outlines = [one for one in (record.area, *(zone.shape for zone in record.zones)) if one]
    rings = shapely.get_rings(shapely.get_parts(outlines)) if outlines else []
    return {
        "unitsPerDegree": UNITS_PER_DEGREE,
        "steps": steps.ravel().tolist(),
        "sizes": np.bincount(street, minlength=len(streets)).tolist(),
        "names": list(names),
        "name": [names[name] for name in streets.name],
        "metres": np.rint(streets.length_m).astype(int).tolist(),
        "streetKg": [round(kg, 1) or 0 for kg in record.waste.demand_kg.tolist()],
        "kerbKg": dict(
            legs["demand_kg"][
                record.waste.both_sides[legs["street"]] & (legs["action"] == "collect")
            ]
            .round(1)
            .items()
        ),
        "legs": (
            4 * legs["street"] + 2 * ~legs["forward"] + (legs["action"] == "collect")
        ).tolist(),
        "legSeconds": np.diff(np.rint(60 * legs["minutes"].cumsum()), prepend=0)
        .astype(int)
        .tolist(),
        "trips": trips.drop(columns="trips").to_dict("records"),
        "trucks": {
            shift.truck: [view.colours[shift.truck], shift.capacity_kg] for shift in record.shifts
        },
        "shiftNames": [[shift.name, view.truck_details(shift)] for shift in record.shifts],
        "dayNames": dict(record.day_names),
        "sites": [[label, site.lat, site.lon] for label, site in view.sites],
        "unserved": list(record.unserved.items()),
        "area": [
            np.round(ring.simplify(2 * THINNING_DEGREES).coords, 5)[:, ::-1].tolist()
            for ring in rings
        ],
        **_backdrop(view),
        "busy": bool(view.summary["trucks"] >= BUSY_FROM_TRUCKS),
        "keepLeft": record.settings.driving_side == "left",
    }


def _backdrop(view: PlanView) -> dict[str, Any]:
    """Rings and lines are flat lists of longitude and latitude."""
    record, streets = view.record, view.record.streets
    collected = view.legs[view.legs["action"] == "collect"]
    street, day = collected["street"].to_numpy(), collected["day"].to_numpy()
    shift = collected.groupby(["day", "truck"], sort=False).ngroup().to_numpy()
    days = sorted(set(day.tolist()))
    water = [
        (shapely.get_rings(one) if one.area else [one], one.area > 0)
        for one in record.scenery.water
    ]
    return {
        "territories": territories(streets, street, shift),
        "dayTerritories": territories(streets, street, day) if len(days) > 1 else [],
        "dayColours": dict(zip(days, palette(len(days)), strict=True)) if len(days) > 1 else {},
        "water": [
            {
                "rings": [shapely.get_coordinates(ring).ravel().tolist() for ring in rings],
                "filled": filled,
            }
            for rings, filled in water
        ],
        "places": record.scenery.places,
        "mainRoads": [np.flatnonzero(streets.of_class(classes)).tolist() for classes in MAIN_ROADS],
        "shiftMinutes": 60 * record.settings.shift,
    }
