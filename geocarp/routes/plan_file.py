"""plan.json: a whole plan as text. docs/files.md describes the format."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geocarp.errors import InputError
from geocarp.inputs.text import read_text
from geocarp.memory import recalled, stamp
from geocarp.osm.scenery import PLACES, Place, Scenery
from geocarp.routes.record import ESTIMATES, Legs, PlanRecord, Shift, Site, Trip
from geocarp.routes.stored import (
    numbers,
    real,
    require,
    sequences,
    shape,
    text,
    texts,
    typed,
    whole,
)
from geocarp.routes.stored_rounds import dump_rounds, with_rounds
from geocarp.settings import PASSING_OPTIONS, Settings, validated
from geocarp.streets.table import StreetTable
from geocarp.waste.amounts import Unmatched, Waste

FORMAT, VERSION = "geocarp-plan", 1
_AMOUNTS = ("demand_kg", "low_kg", "high_kg", "households")


def dump_plan(record: PlanRecord, summary: dict[str, Any]) -> str:
    streets, waste = record.streets, record.waste
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": record.name,
        "summary": summary,
        "warnings": record.warnings,
        "settings": record.settings.model_dump(mode="json", exclude=PASSING_OPTIONS),
        "street_data_date": record.street_data_date,
        "depot": record.depots[0]._asdict(),
        **({"depots": [one._asdict() for one in record.depots]} if len(record.depots) > 1 else {}),
        "tips": [tip._asdict() for tip in record.tips],
        "nphdc_total_m": record.nphdc_total_m,
        "lower_bound_m": record.lower_bound_m,
        "least_trucks": record.least_trucks,
        "bound_note": record.bound_note,
        "interrupted": record.interrupted,
        "shifts": [_dump_shift(shift) for shift in record.shifts],
        "unserved": [{"street": key, "reason": reason} for key, reason in record.unserved.items()],
        "unmatched": [
            {key: value for key, value in asdict(row).items() if value or key != "in_area"}
            for row in record.unmatched
        ],
        "area": record.area and shapely.geometry.mapping(record.area),
        "water": [shapely.geometry.mapping(one) for one in record.scenery.water],
        "places": record.scenery.places,
        "banned_turns": record.banned_turns,
        "restricted_turns": record.restricted_turns,
        "u_turns": record.u_turns,
        "rules": record.rules,
        "turning_nodes": record.turning_nodes,
        **dump_rounds(record),
        "streets": {
            **{
                key: getattr(streets, key)
                for key in ("name", "highway", "closed", "oneway", "speed_kmh")
            },
            **{key: getattr(waste, key) for key in (*_AMOUNTS, "both_sides")},
            **({"forward_share": waste.forward_share} if waste.both_sides.any() else {}),
            "restricted": streets.restricted @ np.array([1, 2]),
            **{key: getattr(streets, key) * 1 for key in ("structure", "roundabout")},
            "vertices": np.diff(streets.offsets),
        },
        "vertices": {
            "lon": streets.lonlat[:, 0],
            "lat": streets.lonlat[:, 1],
            "node": streets.node_ids,
            "way": streets.way_ids,
        },
    }
    lines = (
        f'"{key}":{json.dumps(value, separators=(",", ":"), default=np.ndarray.tolist)}'
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _dump_shift(shift: Shift) -> dict[str, Any]:
    def columns(legs: Legs) -> dict[str, Any]:
        offside = {"offside": legs.offside * 1} if legs.offside.any() else {}
        return {
            "street": legs.street,
            "forward": legs.forward * 1,
            "collect": legs.collect * 1,
            **offside,
        }

    return {
        "day": shift.day,
        "truck": shift.truck,
        "capacity_kg": shift.capacity_kg,
        **({"depot": shift.depot} if shift.depot else {}),
        **({} if shift.kind is None else {"kind": shift.kind}),
        **({"name": shift.name} if shift.name else {}),
        "trips": [{"tip": trip.tip, **columns(trip.legs)} for trip in shift.trips],
        "home": columns(shift.home),
    }


def read_plan(path: Path) -> tuple[PlanRecord, dict[str, Any]]:
    """The record, and the totals that the file claims. `path` is the file or its folder."""
    path = path.parent if path.name == "index.html" else path
    if (path / "scenarios.csv").exists():
        raise InputError(f"{path} is a study. Name one of the plans in its folder 'scenarios'.")
    path = path / "plan.json" if path.is_dir() else path
    return recalled("plan", lambda: stamp(path), lambda: parse_plan(read_text(path), str(path)))


def note_saved(folder: Path, record: PlanRecord, summary: dict[str, Any]) -> None:
    """So that a program with a memory need not read back what it has just written."""
    recalled("plan", lambda: stamp(folder / "plan.json"), lambda: (record, summary))


def parse_plan(content: str, name: str) -> tuple[PlanRecord, dict[str, Any]]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(f"{name} is cut off or is not JSON. Make the plan again.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a geocarp plan. Give plan.json or the folder it is in.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{name} is from a newer geocarp (format version {version}; this one reads up to "
            f"{VERSION}). Upgrade geocarp to open it."
        )
    options = document.get("settings")
    for option in options.keys() - Settings.model_fields if isinstance(options, dict) else ():
        raise InputError(
            f"{name} has the option {option[:40]!r}, which may be from a newer geocarp. "
            "Upgrade geocarp to open it."
        )
    try:
        require(version == VERSION, "version")
        return with_rounds(_record(document), document), typed(document["summary"], dict)
    except (InputError, LookupError, TypeError, ValueError, OverflowError, AttributeError) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:120]
        raise InputError(f"{name} is damaged ({detail}). Make the plan again.") from None


def _record(document: dict[str, Any]) -> PlanRecord:
    options = {"day_variation": 0, **typed(document["settings"], dict)}  # 1.0 knew no heavy days
    settings = validated(Settings, options, prefix="")
    streets, waste = _streets(document["streets"], document["vertices"], settings.day_variation)
    last = len(streets) - 1
    depots, tips = _sites(document.get("depots") or [document["depot"]]), _sites(document["tips"])
    shifts = tuple(
        _shift(shift, last, len(tips), len(depots), len(settings.truck))
        for shift in document["shifts"]
    )
    require(shifts, "an empty list of shifts")
    bound, least_trucks = document["lower_bound_m"], document["least_trucks"]
    date, stated = document.get("street_data_date") or None, typed(document["summary"], dict)
    return PlanRecord(
        name=typed(document["name"], str),
        settings=settings,
        streets=streets,
        waste=waste,
        depots=depots,
        tips=tips,
        shifts=shifts,
        unserved={
            whole(one["street"], 0, last): text(one["reason"]) for one in document["unserved"]
        },
        nphdc_total_m=real(document["nphdc_total_m"], 1e-9),
        area=None
        if document["area"] is None
        else shape(document["area"], ("Polygon", "MultiPolygon")),
        scenery=_scenery(document),
        banned_turns=sequences(document["banned_turns"], last),
        restricted_turns=sequences(document.get("restricted_turns", []), last, 2),
        u_turns=sequences(document.get("u_turns", []), last),
        rules=whole(document.get("rules", 1), 1),
        turning_nodes=tuple(
            numbers(document["turning_nodes"], np.int64, -(2.0**63), 2.0**63).tolist()
        ),
        unmatched=tuple(
            Unmatched(
                typed(one["row"], str),
                real(one["demand_kg"]),
                text(one["reason"]),
                bool(one["on_street"]),
                bool(one.get("in_area")),
            )
            for one in document["unmatched"]
        ),
        lower_bound_m=None if bound is None else real(bound),
        least_trucks=None if least_trucks is None else whole(least_trucks),
        bound_note=typed(document["bound_note"], str),
        interrupted=bool(document["interrupted"]),
        warnings=tuple(texts(document["warnings"])),
        street_data_date=date and text(date),
        estimates={key: real(stated[key]) for key in ESTIMATES if key in stated},
    )


def _sites(stored: Any) -> tuple[Site, ...]:
    return tuple(
        Site(
            whole(one["node_id"], -(2**63), 2**63),
            real(one["lon"], -180, 180),
            real(one["lat"], -90, 90),
        )
        for one in stored
    )


def _scenery(document: dict[str, Any]) -> Scenery:
    water = (shape(one, ("Polygon", "LineString")) for one in document.get("water", ()))
    places = (
        Place(
            text(name),
            whole(rank, 0, len(PLACES) - 1),
            real(lon, -180, 180),
            real(lat, -90, 90),
        )
        for name, rank, lon, lat in document.get("places", ())
    )
    return Scenery(tuple(water), tuple(places))


def _streets(
    columns: dict[str, Any], vertices: dict[str, Any], day_variation: float
) -> tuple[StreetTable, Waste]:
    offsets = np.concatenate([[0], np.cumsum(numbers(columns["vertices"], np.int64, 2, 1e9))])
    size, points = len(offsets) - 1, int(offsets[-1])
    name, highway, closed = (texts(columns[key], size) for key in ("name", "highway", "closed"))
    node_ids, way_ids = (
        numbers(vertices[key], np.int64, -(2.0**63), 2.0**63, points) for key in ("node", "way")
    )
    lonlat = [
        numbers(vertices[key], np.float64, -most, most, points)
        for key, most in (("lon", 180), ("lat", 90))
    ]
    oneway = numbers(columns["oneway"], np.int64, -1, 1, size)
    speed = numbers(columns["speed_kmh"], np.float64, 0.1, 1000, size)
    amounts = {key: numbers(columns[key], np.float64, 0, 1e15, size) for key in _AMOUNTS}
    restricted, structure, roundabout = (
        numbers(columns.get(key, [0] * size), np.int64, 0, most, size)
        for key, most in (("restricted", 3), ("structure", 1), ("roundabout", 1))
    )
    return (
        StreetTable(
            name=name,
            highway=highway,
            closed=closed,
            remedy=[""] * size,
            restricted=restricted[:, None] & np.array([1, 2]) > 0,
            structure=structure > 0,
            roundabout=roundabout > 0,
            oneway=oneway,
            speed_kmh=speed,
            offsets=offsets,
            node_ids=node_ids,
            way_ids=way_ids,
            lonlat=np.column_stack(lonlat),
        ),
        Waste(
            **amounts,
            both_sides=numbers(columns["both_sides"], np.bool_, 0, 1, size),
            forward_share=numbers(
                columns.get("forward_share", [0.5] * size), np.float64, 0, 1, size
            ),
            day_variation=day_variation,
        ),
    )


def _shift(shift: dict[str, Any], last_street: int, tips: int, depots: int, kinds: int) -> Shift:
    def legs(columns: dict[str, Any]) -> Legs:
        street = numbers(columns["street"], np.int64, 0, last_street)
        forward, collect = (
            numbers(columns[key], np.bool_, 0, 1, len(street)) for key in ("forward", "collect")
        )
        offside = numbers(columns.get("offside", [0] * len(street)), np.bool_, 0, 1, len(street))
        return Legs(street, forward, collect, offside)

    trips = tuple(Trip(legs(trip), whole(trip["tip"], 0, tips - 1)) for trip in shift["trips"])
    require(trips and all(len(trip.legs.street) for trip in trips), "an empty shift or trip")
    return Shift(
        whole(shift["day"], 1),
        whole(shift["truck"], 1),
        real(shift["capacity_kg"], 1),
        trips,
        legs(shift["home"]),
        whole(shift.get("depot", 0), 0, depots - 1),
        whole(shift["kind"], 0, kinds - 1) if "kind" in shift else None,
        text(shift.get("name", "")),
    )
