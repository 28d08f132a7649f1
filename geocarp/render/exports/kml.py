"""KML for globe viewers, in files small enough for Google My Maps and Earth to import."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from geocarp.render.exports.xml_text import child, document
from geocarp.render.view import CREDIT, PlanView, Stretch

MOST_FOLDERS = 9
"""Beside that of the sites."""
MOST_LINES, MOST_LINES_IN_FOLDER, MOST_POINTS = 9_000, 2_000, 50_000
PARTS_FOLDER = "kml"
KML_MARK = '<Document id="geocarp">'


class _Track(NamedTuple):
    """One shift."""

    label: str
    truck: int
    stretches: list[Stretch]


def kml_files(view: PlanView) -> tuple[str, dict[str, str]]:
    """The main file; and for a plan too large for one, the parts to which that then links."""
    keys = ["trip", "action", *["collected_name"] * (view.summary["shifts"] <= MOST_FOLDERS)]
    legs = view.legs.assign(
        collected_name=view.legs["name"].where(view.legs["action"] == "collect", "")
    )
    tracks = [
        _Track(view.shift_label(day, truck), truck, view.stretches(own, keys))
        for (day, truck), own in legs.groupby(["day", "truck"])
    ]
    parts = list(_parts(tracks))
    if len(parts) == 1:
        return _routes(view, view.record.name, tracks), {}
    root, index = _opening(view.record.name)
    files = {}
    for number, part in enumerate(parts, 1):
        name = f"part-{number:0{len(str(len(parts)))}}.kml"
        files[name] = _routes(view, f"{view.record.name}: {_span(part)}", part)
        link = child(index, "NetworkLink")
        child(link, "name", _span(part))
        child(child(link, "Link"), "href", f"{PARTS_FOLDER}/{name}")
    return document(root), files


def _parts(tracks: list[_Track]) -> Iterator[list[_Track]]:
    part: list[_Track] = []
    lines = points = 0
    for track in tracks:
        own_points = sum(len(stretch.points) for stretch in track.stretches)
        if part and (
            lines + len(track.stretches) > MOST_LINES or points + own_points > MOST_POINTS
        ):
            yield part
            part, lines, points = [], 0, 0
        part.append(track)
        lines, points = lines + len(track.stretches), points + own_points
    yield part


def _span(tracks: Sequence[_Track]) -> str:
    return " to ".join(dict.fromkeys([tracks[0].label, tracks[-1].label]))


def _opening(title: str) -> tuple[Element, Element]:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    content = child(root, "Document", id="geocarp")
    child(content, "name", title)
    child(content, "description", CREDIT)
    return root, content


def _routes(view: PlanView, title: str, tracks: list[_Track]) -> str:
    """A folder for each shift or, if there are many, for several; thick lines where collecting."""
    root, content = _opening(title)
    for truck in dict.fromkeys(track.truck for track in tracks):
        colour = view.colours[truck]
        for action, opacity, width in (("collect", "ff", "4"), ("drive", "90", "1.5")):
            line = child(child(content, "Style", id=f"truck-{truck}-{action}"), "LineStyle")
            child(line, "color", opacity + colour[5:7] + colour[3:5] + colour[1:3])
            child(line, "width", width)
    sites = child(content, "Folder")
    child(sites, "name", "Sites")
    for name, site in view.sites:
        mark = child(sites, "Placemark")
        child(mark, "name", name)
        child(child(mark, "Point"), "coordinates", f"{site.lon:.7f},{site.lat:.7f}")
    together = math.ceil(len(tracks) / MOST_FOLDERS)
    for first in range(0, len(tracks), together):
        folder, members = child(content, "Folder"), tracks[first : first + together]
        child(folder, "name", _span(members))
        few = sum(len(track.stretches) for track in members) <= MOST_LINES_IN_FOLDER
        for track in members:
            (_each_stretch if few and together == 1 else _merged)(folder, track)
    return document(root)


def _each_stretch(folder: Element, track: _Track) -> None:
    for one in track.stretches:
        name = "".join(one.names[:1]) if one.collects else "Drive"
        text = f"Trip {one.trip}: {one.action} {one.totals}"
        _line(_placemark(folder, name, text, f"#truck-{track.truck}-{one.action}"), one)


def _merged(folder: Element, track: _Track) -> None:
    for action, word in (("collect", "collecting"), ("drive", "driving")):
        if stretches := [one for one in track.stretches if one.action == action]:
            metres, kg = (
                sum(getattr(one, key) for one in stretches) for key in ("length_m", "demand_kg")
            )
            style = f"#truck-{track.truck}-{action}"
            mark = _placemark(
                folder, f"{track.label}, {word}", f"{metres:.0f} m, {kg:.0f} kg", style
            )
            lines = child(mark, "MultiGeometry")
            for one in stretches:
                _line(lines, one)


def _placemark(folder: Element, name: str, description: str, style: str) -> Element:
    mark = child(folder, "Placemark")
    for tag, text in (("name", name), ("description", description), ("styleUrl", style)):
        child(mark, tag, text)
    return mark


def _line(parent: Element, stretch: Stretch) -> None:
    line = child(parent, "LineString")
    child(line, "tessellate", "1")
    child(line, "coordinates", " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in stretch.points))
