"""What was done on the map, as options of a plan that starts from the one before."""

from collections.abc import Mapping
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geocarp.app.draft import listed
from geocarp.arrays import Floats, Ints
from geocarp.errors import InputError
from geocarp.files import write_files
from geocarp.inputs.option_values import parse_street_point
from geocarp.render.exports.spreadsheets import csv_text
from geocarp.render.view import PlanView
from geocarp.render.wording import counted
from geocarp.routing.blame import remedy_in
from geocarp.settings import Settings, is_repeatable
from geocarp.streets.names import name_key

MOST_STREETS = 300
"""To close, allow or leave out at once. Any number can be moved."""
ON_IT_DEGREES = 1e-6
_LISTS = {
    "close": ("avoid", "Closed"),
    "leave": ("leave_out", "Left out"),
    "allow": ("allow", "Allowed"),
}
_OF_A_FRESH_PLAN = ("days", "assign", "change_penalty", "bound", "time_limit", "refresh")


class Correction(NamedTuple):
    label: str
    lasting: dict[str, Any]
    """The options that change, for fresh plans too."""
    assign: Path | None = None
    opened: Floats | None = None
    """A point on each street that is now meant to be served."""

    def options(self, earlier: Mapping[str, Any], view: PlanView, before: Path) -> dict[str, Any]:
        """A depot that geocarp chose stays, unless it would become the middle of the area."""
        kept = {key: one for key, one in earlier.items() if key not in _OF_A_FRESH_PLAN}
        settings, depot = view.record.settings, view.record.depots[0]
        if not settings.depots and (settings.place or not settings.radius):
            kept["depot"] = f"{depot.lat:.7f},{depot.lon:.7f}"
        own = {"current": str(before), "keep": "routes", "effort": min(settings.effort, 1)}
        return kept | self.lasting | own | ({"assign": str(self.assign)} if self.assign else {})

    def shortfall(self, after: PlanView) -> str:
        """One rule can hide another, as a narrow lane may also ban lorries."""
        if self.opened is None:
            return ""
        streets, reasons = after.record.streets, after.record.unserved
        points = shapely.multipoints(self.opened)
        still = shapely.dwithin(streets.lines[list(reasons)], points, ON_IT_DEGREES)
        for street in compress(reasons, still):
            cause = reasons[street].partition("; --")[0]
            more = " Pick it again for the next remedy." * bool(remedy_in(reasons[street]))
            return f"{streets.name[street] or 'A street'} is still not served: {cause}.{more}"
        return ""


def correction(
    request: Mapping[str, Any], view: PlanView, earlier: Mapping[str, Any], scratch: Path
) -> Correction:
    """`earlier` has the options of the plan that is corrected."""
    action, table = request.get("action"), view.record.streets
    given = request.get("streets")
    if not (
        isinstance(given, list)
        and given
        and all(type(one) is int and 0 <= one < len(table) for one in given)
    ):
        raise InputError("Pick some streets of this plan first.")
    streets = np.unique(given)
    names = {table.name[one] for one in streets.tolist()}
    what = (names.pop() if len(names) == 1 else "") or counted(len(streets), "street")
    if action == "move":
        return _move(request, view, streets, what, scratch)
    if len(streets) > MOST_STREETS:
        raise InputError(
            f"That is {len(streets):,} streets, over the limit of {MOST_STREETS} at once. Pick "
            "fewer."
        )
    middles = table.points(streets, table.length_m[streets] / 2)
    if action == "restore":
        return Correction(f"Restored {what}", _without(view, streets, earlier), opened=middles)
    if action == "remedy":
        pairs = [
            pair
            for one in streets.tolist()
            for pair in remedy_in(view.record.unserved.get(one, ""))
        ]
        return Correction(f"Opened the way to {what}", _with(pairs, earlier), opened=middles)
    if not isinstance(action, str) or action not in _LISTS:
        raise InputError("There is no such correction. Reload the page.")
    key, verb = _LISTS[action]
    return Correction(
        f"{verb} {what}", _with([(key, f"{lat:.7f},{lon:.7f}") for lon, lat in middles], earlier)
    )


def _with(pairs: list[tuple[str, str]], earlier: Mapping[str, Any]) -> dict[str, Any]:
    changed: dict[str, Any] = {}
    for key, value in pairs:
        if is_repeatable(Settings.model_fields[key]):
            own = changed.setdefault(key, listed(earlier.get(key)))
            own += [value] * (value not in own)
        else:
            changed[key] = value
    if not changed:
        raise InputError("No option opens the way to that. Check the street in OpenStreetMap.")
    return changed


def _without(view: PlanView, streets: Ints, earlier: Mapping[str, Any]) -> dict[str, Any]:
    """A choice goes if it is a point on one of the streets' ways, or names one."""
    table = view.record.streets
    ways = np.unique(table.way_ids[np.isin(table.street_of_vertex, streets)])
    names = {*map(str, ways.tolist()), *(name_key(table.name[one]) for one in streets.tolist())}

    def lifted(key: str, lines: Any) -> list[str]:
        def names_it(choice: str) -> bool:
            if (point := parse_street_point(choice)) is None:
                return name_key(choice) in names
            return bool(shapely.dwithin(lines, shapely.Point(point[::-1]), ON_IT_DEGREES).any())

        return [one for one in listed(earlier.get(key)) if not names_it(one)]

    for some in (streets, np.unique(table.street_of_vertex[np.isin(table.way_ids, ways)])):
        lists = {key: lifted(key, table.lines[some]) for key in ("avoid", "leave_out")}
        if changed := {key: own for key, own in lists.items() if own != listed(earlier.get(key))}:
            return changed
    raise InputError(
        "A file closes or leaves out that street. Take it out under Set up, and plan again."
    )


def _move(
    request: Mapping[str, Any], view: PlanView, streets: Ints, what: str, scratch: Path
) -> Correction:
    day, truck = request.get("day"), request.get("truck")
    if type(day) is not int or not (truck is None or (type(truck) is int and 0 < truck < 10**6)):
        raise InputError("Pick a day and a truck for these streets.")
    lines = shapely.to_wkt(view.record.streets.lines[streets], rounding_precision=7)
    write_files(
        scratch,
        {
            "moves.csv": csv_text(
                ["wkt", "day", "truck"], [(line, day, truck or "") for line in lines]
            )
        },
    )
    known = truck is not None and (day, truck) in view.shifts
    if known:
        target = view.shift_label(day, truck or 0)
    elif truck and view.summary["days"] == 1:
        target = f"Truck {truck}"
    else:
        target = view.day_label(day) + f", truck {truck}" * bool(truck)
    return Correction(f"Gave {what} to {target}", {}, scratch / "moves.csv")
