"""GPX for navigation devices and KML for globe viewers."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from geocarp.render.view import CREDIT, PlanView

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _child(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    child.text = text and _NOT_IN_XML.sub("\ufffd", text)
    return child


def _document(root: Element) -> str:
    indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def gpx_files(view: PlanView) -> dict[str, str]:
    """One file for each shift, by name: a track with a segment for each trip."""
    files = {}
    for (day, truck), legs in view.legs.groupby(["day", "truck"]):
        label = f"{view.record.name}: {view.shift_label(day, truck)}"
        root = Element(
            "gpx", version="1.1", creator="geocarp", xmlns="http://www.topografix.com/GPX/1/1"
        )
        about = _child(root, "metadata")
        _child(about, "name", label)
        licence = _child(about, "copyright", author="OpenStreetMap contributors")
        _child(licence, "license", "https://www.openstreetmap.org/copyright")
        for name, stop in view.sites:
            _child(_child(root, "wpt", lat=f"{stop.lat:.7f}", lon=f"{stop.lon:.7f}"), "name", name)
        track = _child(root, "trk")
        _child(track, "name", label)
        _child(track, "desc", f"{legs['length_m'].sum():.0f} m, {legs['demand_kg'].sum():.0f} kg")
        for _, trip in legs.groupby("trip"):
            segment = _child(track, "trkseg")
            for lon, lat in view.track(trip):
                _child(segment, "trkpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
        files[f"day-{day}-truck-{truck}.gpx"] = _document(root)
    return files


def kml(view: PlanView) -> str:
    """A folder for each shift, with a line for each leg: thick where collecting."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _child(root, "Document")
    _child(document, "name", view.record.name)
    _child(document, "description", CREDIT)
    for truck, colour in view.colours.items():
        for action, opacity, width in (("collect", "ff", "4"), ("drive", "90", "1.5")):
            line = _child(_child(document, "Style", id=f"truck-{truck}-{action}"), "LineStyle")
            _child(line, "color", opacity + colour[5:7] + colour[3:5] + colour[1:3])
            _child(line, "width", width)
    sites = _child(document, "Folder")
    _child(sites, "name", "Sites")
    for name, stop in view.sites:
        mark = _child(sites, "Placemark")
        _child(mark, "name", name)
        _child(_child(mark, "Point"), "coordinates", f"{stop.lon:.7f},{stop.lat:.7f}")
    for (day, truck), legs in view.legs.groupby(["day", "truck"]):
        folder = _child(document, "Folder")
        _child(folder, "name", view.shift_label(day, truck))
        vertices, offsets = view.vertices(legs)
        points = [
            f"{lon:.7f},{lat:.7f}" for lon, lat in view.record.streets.lonlat[vertices].tolist()
        ]
        for leg, begin, end in zip(legs.itertuples(), offsets[:-1], offsets[1:], strict=True):
            mark = _child(folder, "Placemark")
            _child(mark, "name", leg.name)
            _child(
                mark,
                "description",
                f"Trip {leg.trip}: {leg.action} {leg.length_m:.0f} m, {leg.demand_kg:.0f} kg",
            )
            _child(mark, "styleUrl", f"#truck-{truck}-{leg.action}")
            line = _child(mark, "LineString")
            _child(line, "tessellate", "1")
            _child(line, "coordinates", " ".join(points[begin:end]))
    return _document(root)
