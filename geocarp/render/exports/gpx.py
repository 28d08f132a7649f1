"""GPX for navigation devices."""

from xml.etree.ElementTree import Element

import pandas as pd

from geocarp.render.exports.xml_text import child, document
from geocarp.render.view import PlanView


def gpx_files(view: PlanView) -> dict[str, str]:
    """One file for each shift, by name."""
    return {
        f"day-{day}-truck-{truck}.gpx": _gpx(view, view.shift_label(day, truck), legs)
        for (day, truck), legs in view.legs.groupby(["day", "truck"])
    }


def _gpx(view: PlanView, shift: str, legs: pd.DataFrame) -> str:
    """The track is one segment: navigators skip, or stop at, segments that share an end."""
    label = f"{view.record.name}: {shift}"
    root = Element(
        "gpx", version="1.1", creator="geocarp", xmlns="http://www.topografix.com/GPX/1/1"
    )
    about = child(root, "metadata")
    child(about, "name", label)
    licence = child(about, "copyright", author="OpenStreetMap contributors")
    child(licence, "license", "https://www.openstreetmap.org/copyright")
    for name, site in view.sites:
        child(_point(root, "wpt", site.lon, site.lat), "name", name)
    _mark_collecting(root, view, legs)
    track = child(root, "trk")
    child(track, "name", label)
    child(track, "desc", f"{legs['length_m'].sum():.0f} m, {legs['demand_kg'].sum():.0f} kg")
    segment = child(track, "trkseg")
    for lon, lat in view.track(legs):
        _point(segment, "trkpt", lon, lat)
    return document(root)


def _point(parent: Element, tag: str, lon: float, lat: float) -> Element:
    return child(parent, tag, lat=f"{lat:.7f}", lon=f"{lon:.7f}")


def _mark_collecting(root: Element, view: PlanView, legs: pd.DataFrame) -> None:
    """Numbered waypoints where each unbroken stretch of collecting begins and ends."""
    stretches = (one for one in view.stretches(legs, ["trip", "action"]) if one.collects)
    for number, stretch in enumerate(stretches, 1):
        first, *_ = names = stretch.names or ["unnamed road"]
        details = f"Trip {stretch.trip}: {stretch.totals} along {', '.join(names)}"
        for position, name, text, symbol, kind in (
            (0, f"{number} Collect: {first}", details, "Flag, Green", "Start collecting"),
            (-1, f"{number} End", f"Trip {stretch.trip}: drive on", "Flag, Red", "Stop collecting"),
        ):
            point = _point(root, "wpt", *stretch.points[position])
            for tag, content in (("name", name), ("desc", text), ("sym", symbol), ("type", kind)):
                child(point, tag, content)
