"""What the map's script needs of a plan, kept small: each street is sent once, and thinned."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.osm.scenery import Scenery
from geocarp.render.colours import palette
from geocarp.render.map.territories import territories
from geocarp.render.view import PlanView
from geocarp.routes.summary import totals_by
from geocarp.streets.table import StreetTable

UNITS_PER_DEGREE = 100_000
THINNING_DEGREES = 1e-5
MAIN_ROADS = (("secondary", "primary"), ("trunk", "motorway"))
BUSY_FROM_TRUCKS = 9
"""From this many trucks a day, empty driving and arrows are drawn only for the truck picked."""


_drawn: WeakKeyDictionary[PlanView, dict[str, Any]] = WeakKeyDictionary()


def map_data(view: PlanView) -> dict[str, Any]:
    """templates/map_data.js unpacks this."""
    if view not in _drawn:
        record = view.record
        outlines = [record.area, *(zone.shape for zone in record.zones)]
        with ThreadPoolExecutor(1) as beside:  # most of that is in GEOS, which frees the GIL
            streets = beside.submit(street_data, record.streets, outlines, record.scenery)
            own = _routes(view) | _territories(view)
        _drawn[view] = streets.result() | own
    return _drawn[view]


def street_data(
    streets: StreetTable, outlines: Sequence[BaseGeometry | None], scenery: Scenery
) -> dict[str, Any]:
    """What a map has with no plan. Rings of water are flat lists of longitude and latitude."""
    thinned = shapely.simplify(streets.lines, THINNING_DEGREES)
    points, street = shapely.get_coordinates(thinned, return_index=True)
    steps = np.diff(np.rint(points * UNITS_PER_DEGREE).astype(np.int64), axis=0, prepend=0)
    names = {name: index for index, name in enumerate(dict.fromkeys(streets.name))}
    rings = [ring for one in outlines if one for ring in shapely.get_rings(shapely.get_parts(one))]
    water = [(shapely.get_rings(one) if one.area else [one], one.area > 0) for one in scenery.water]
    return {
        "unitsPerDegree": UNITS_PER_DEGREE,
        "steps": steps.ravel().tolist(),
        "sizes": np.bincount(street, minlength=len(streets)).tolist(),
        "names": list(names),
        "name": [names[name] for name in streets.name],
        "metres": np.rint(streets.length_m).astype(int).tolist(),
        "area": [
            np.round(ring.simplify(2 * THINNING_DEGREES).coords, 5)[:, ::-1].tolist()
            for ring in rings
        ],
        "water": [
            {
                "rings": [shapely.get_coordinates(ring).ravel().tolist() for ring in own],
                "filled": filled,
            }
            for own, filled in water
        ],
        "places": scenery.places,
        "mainRoads": [np.flatnonzero(streets.of_class(classes)).tolist() for classes in MAIN_ROADS],
    }


def _routes(view: PlanView) -> dict[str, Any]:
    record, legs = view.record, view.legs
    trips = totals_by(legs, ["day", "truck", "trip"]).round(3)
    trips["legs"] = legs.groupby(["day", "truck", "trip"]).size().to_numpy()
    trips["tip"] = [view.tip_label(trip.tip) for shift in record.shifts for trip in shift.trips]
    return {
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
        "shiftMinutes": 60 * record.settings.shift,
        "busy": bool(view.summary["trucks"] >= BUSY_FROM_TRUCKS),
        "keepLeft": record.settings.driving_side == "left",
    }


def _territories(view: PlanView) -> dict[str, Any]:
    streets, collected = view.record.streets, view.legs[view.legs["action"] == "collect"]
    street, day = collected["street"].to_numpy(), collected["day"].to_numpy()
    shift = collected.groupby(["day", "truck"], sort=False).ngroup().to_numpy()
    days = sorted(set(day.tolist()))
    return {
        "territories": territories(streets, street, shift),
        "dayTerritories": territories(streets, street, day) if len(days) > 1 else [],
        "dayColours": dict(zip(days, palette(len(days)), strict=True)) if len(days) > 1 else {},
    }
