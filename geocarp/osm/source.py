"""From settings to everything a plan needs from outside: streets, area, depot and tips."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.errors import InputError
from geocarp.geometry import Plane, area_km2, widened
from geocarp.osm.collector import Collector
from geocarp.osm.extract import Extract, Source
from geocarp.osm.osmnx_graph import collect_graph
from geocarp.osm.reading import read_streets
from geocarp.progress import Reporter
from geocarp.settings import Settings, Site

SAMPLE = Path(__file__).with_name("sample") / "kotka.osm.pbf"
POINT_RADIUS_M = 2_000
DOWNLOAD_MARGIN_M = 1_500
FILE_MARGIN_M = 5_000
LARGEST_AREA_KM2 = 10_000
FARTHEST_SITE_KM = 100

Point = tuple[float, float]


def load_source(settings: Settings, report: Reporter, graph: Any = None) -> Source:
    path = SAMPLE if settings.sample else settings.osm
    if graph is not None and path:
        raise InputError("Give streets as graph=, osm= or sample=True, but only one of them.")
    name, area, country = _area(settings, report)
    depot = None if settings.depot is None else _locate(settings.depot, area, report)
    tips = tuple(_locate(tip, area, report) for tip in settings.tip)
    if area is None and settings.radius and depot:
        area = _circle(shapely.Point(depot[::-1]), settings.radius)
    sites = [("depot", depot)] * (depot is not None) + [("tip", tip) for tip in tips]
    collector = Collector(buildings=settings.demand_from == "buildings")
    if graph is not None:
        collect_graph(graph, collector)
    elif path:
        within = None if area is None else _region(area, sites, FILE_MARGIN_M).bounds
        read_streets(path, collector, within, report)
    elif area is not None:
        _download(area, _region(area, sites, DOWNLOAD_MARGIN_M), collector, report)
    else:
        raise InputError("Say which streets to plan: --place NAME, --osm FILE or --sample.")
    extract = collector.extract()
    if not extract.way_tags:
        where = str(path) if path else "the source"
        raise InputError(
            f"There are no drivable roads in {where}. Give a file with highways and their nodes."
            if area is None
            else "There are no drivable roads in the area. Check that it overlaps the streets, "
            "and that longitude and latitude are not swapped."
        )
    if collector.broken_ways and area is None:
        report.warn(
            f"{collector.broken_ways:,} roads lack some of their nodes; the rest of each is used."
        )
    if area is None and settings.radius:
        area = _circle(_middle(extract), settings.radius)
    name = name or (
        "Kotka sample" if settings.sample else path.name.partition(".")[0] if path else ""
    )
    buildings = collector.buildings() if collector.wants_buildings else None
    country = "fi" if settings.sample else country
    return Source(name or "Area", extract, area, country, depot, tips, buildings)


def _area(settings: Settings, report: Reporter) -> tuple[str, BaseGeometry | None, str | None]:
    """The area's name, shape and country, as far as they are known before reading streets."""
    name, area, country = "", None, None
    if settings.boundary:
        from geocarp.inputs.gis import read_area

        name, area = settings.boundary.stem, read_area(settings.boundary, settings.crs)
    elif settings.bbox:
        area = shapely.box(*settings.bbox)
    if settings.place:
        from geocarp.osm.nominatim import find_place

        match = find_place(settings.place, report)
        name, country = match.name, match.country
        if area is None and match.polygon and not settings.radius:
            area = match.polygon
        elif area is None:
            radius = settings.radius or POINT_RADIUS_M
            report.note(
                f"Serving a radius of {radius:,.0f} m around it. Change that with --radius."
            )
            area = _circle(match.point, radius)
    return name, area, country


def _circle(centre: shapely.Point, radius_m: float) -> BaseGeometry:
    return widened(centre, min(radius_m, 1e6))


def _middle(extract: Extract) -> shapely.Point:
    return shapely.Point(np.median(extract.lonlat, axis=0))


def _locate(site: Site, area: BaseGeometry | None, report: Reporter) -> Point:
    if not isinstance(site, str):
        return site
    from geocarp.osm.nominatim import find_address

    return find_address(site, area, report)


def _region(area: BaseGeometry, sites: list[Any], margin_m: float) -> BaseGeometry:
    """Where trucks may drive: the area with a margin, and a wide corridor to each site outside."""
    if (size := area_km2(area)) > LARGEST_AREA_KM2:
        raise InputError(
            f"The area covers {size:,.0f} km2, over the limit of {LARGEST_AREA_KM2:,} km2. "
            "Plan one town or district at a time."
        )
    plane = Plane.around(area)
    flat = plane.flat(area)
    parts = [flat.simplify(100).buffer(margin_m)]
    for role, (lat, lon) in sites:
        point = plane.flat(shapely.Point(lon, lat))
        if (apart := flat.distance(point)) > FARTHEST_SITE_KM * 1000:
            swapped = flat.distance(plane.flat(shapely.Point(lat, lon))) < FARTHEST_SITE_KM * 1000
            advice = (
                f"Latitude and longitude look swapped: try {lon},{lat}" if swapped else "Check it"
            )
            raise InputError(
                f"The {role} at {lat},{lon} is {apart / 1000:,.0f} km from the area, over the "
                f"limit of {FARTHEST_SITE_KM} km. {advice}."
            )
        if apart > 0:
            parts.append(shapely.shortest_line(flat, point).buffer(margin_m + apart / 3))
    return plane.degrees(shapely.union_all(parts)).intersection(shapely.box(-180, -90, 180, 90))


def _download(
    area: BaseGeometry, region: BaseGeometry, collector: Collector, report: Reporter
) -> None:
    from geocarp.osm.overpass import BUILDINGS, ROADS, download

    download(ROADS, region, collector, report)
    if collector.wants_buildings:
        download(BUILDINGS, widened(area, 100), collector, report)
