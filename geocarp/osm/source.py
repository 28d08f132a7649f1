"""From the options to everything a plan needs from outside: streets, area, depot and tips."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.errors import GeocarpError, InputError
from geocarp.geometry import Plane, area_km2, widened
from geocarp.inputs.parts import part_of
from geocarp.memory import recalled_with_warnings, stamp
from geocarp.osm.collector import Collector
from geocarp.osm.extract import Bounds, Extract, Source
from geocarp.osm.formats.osmnx_graph import collect_graph
from geocarp.osm.formats.reading import read_streets
from geocarp.osm.services.download import BUILDINGS, ROADS, Download
from geocarp.osm.services.nominatim import Geocoder, Match
from geocarp.osm.services.scenery_download import download_scenery
from geocarp.progress import Reporter
from geocarp.settings import SourceOptions, Whereabouts

SAMPLE = Path(__file__).with_name("sample") / "kotka.osm.pbf"
POINT_RADIUS_M = 2_000
DOWNLOAD_MARGIN_M = 1_500
FILE_MARGIN_M = 5_000
LARGEST_AREA_KM2 = 10_000
FARTHEST_SITE_KM = 100
MIXED_DAYS = 90

Point = tuple[float, float]


def source_key(options: SourceOptions) -> str:
    """The same for options that can share one source."""
    fields = {"place", "osm", "sample", "boundary", "bbox", "radius", "crs", "column", "encoding"}
    centred = {"depot", "truck"} if options.radius and not options.place else set()
    return options.model_dump_json(include=fields | centred)


def with_sites(source: Source, options: SourceOptions, report: Reporter) -> Source:
    """The source with the depots and tips of these options."""
    depots, tips = _sites(options, source.area, Geocoder(report))
    return replace(source, depots=depots, tips=tips)


def load_source(
    options: SourceOptions,
    report: Reporter,
    *,
    buildings: bool = False,
    population: bool = False,
    graph: Any = None,
    others: Sequence[SourceOptions] = (),
) -> Source:
    """The roads also reach the sites of `others`, which have the same `source_key`.

    With `population`, the place is looked up anew if the cache has it without its tags.
    """
    path = SAMPLE if options.sample else options.osm
    if graph is not None and path:
        raise InputError("Give streets as graph=, osm= or sample=True, but only one of them.")
    geocoder = Geocoder(report, refresh=options.refresh)
    match = geocoder.place(options.place, with_population=population) if options.place else None
    name, area = _area(options, match, report)
    depots, tips = _sites(options, area, geocoder)
    if area is None and options.radius and depots:
        area = _circle(shapely.Point(depots[0][::-1]), options.radius)
    sites = [*depots, *tips]
    for other in others:
        with suppress(GeocarpError):  # that scenario will say so itself
            sites += [site for some in _sites(other, area, geocoder) for site in some]
    name = name or ("Kotka sample" if options.sample else bare_name(path) if path else "Area")
    is_whole_place = not (options.boundary or options.bbox or options.radius)

    def key() -> Hashable:
        cut = area and (area.wkb, *sorted(one for one in sites if _km_from(area, *one[::-1])))
        fresh = options.refresh or graph is not None
        return object() if fresh else (path and stamp(path), cut, options.radius, buildings)

    def read() -> Source:
        return _streets(options, area, sites, report, graph, buildings=buildings)

    streets = recalled_with_warnings("streets", key, read, report)
    return replace(
        streets,
        name=name,
        country="fi" if options.sample else match.country if match else None,
        depots=depots,
        tips=tips,
        is_outline=bool(options.boundary or (is_whole_place and match and match.polygon)),
        population=match.population if match else None,
        is_whole_place=is_whole_place,
    )


def _streets(
    options: SourceOptions,
    area: BaseGeometry | None,
    sites: list[Point],
    report: Reporter,
    graph: Any,
    *,
    buildings: bool,
) -> Source:
    """All of a source that takes long to get."""
    path = SAMPLE if options.sample else options.osm
    collector, extent = Collector(buildings=buildings), None
    backdrop = collector
    if graph is not None:
        collect_graph(graph, collector)
    elif path:
        within = (
            None if area is None else shapely.union_all(_regions(area, sites, FILE_MARGIN_M)).bounds
        )
        read_streets(path, collector, within, report)
    elif area is not None:
        regions = _regions(area, sites, DOWNLOAD_MARGIN_M)
        backdrop = _download(area, regions, collector, report, options.refresh)
        extent = shapely.union_all(regions)
    else:
        raise InputError("Say which streets to plan: --place NAME, --osm FILE or --sample.")
    extract = collector.extract(cut=area is not None or options.sample)
    if not extract.way_tags:
        where = str(path) if path else "the source"
        raise InputError(
            f"There are no drivable roads in {where}. Give a file with highways and their nodes."
            if area is None
            else "There are no drivable roads in the area. Check that it overlaps the streets, "
            "and that longitude and latitude are not swapped."
            + " Some Overpass servers cover only a region."
            * (graph is None and not path)
        )
    _warn_of_gaps(collector, report)
    if area is None and options.radius:
        area = _circle(_middle(extract), options.radius)
    return Source(
        "",
        extract,
        area,
        buildings=collector.buildings() if buildings else None,
        date=min(collector.dates).isoformat() if collector.dates else None,
        extent=extent or _cut_extent(area, extract, collector.stated_box),
        scenery=backdrop.scenery.scenery(
            backdrop.locate,
            regions[0].envelope
            if extent
            else widened(shapely.linestrings(extract.lonlat).envelope, 50).envelope,
        ),
    )


def _cut_extent(
    area: BaseGeometry | None, extract: Extract, stated: Bounds | None
) -> BaseGeometry | None:
    """A file that runs on well past the area is trusted to cover its box, the sea included."""
    if area is None or stated is None:
        return None
    west, south, east, north = widened(area.envelope, 0.9 * FILE_MARGIN_M).bounds
    beyond = (extract.lonlat < (west, south)) | (extract.lonlat > (east, north))
    return shapely.box(*stated) if beyond.any() else None


def bare_name(path: Path) -> str:
    """'St. Ives' from 'St. Ives.osm.pbf'."""
    return re.sub(r"(\.(osm|overpass|xml|pbf|json))+$", "", path.stem, flags=re.IGNORECASE)


def _warn_of_gaps(collector: Collector, report: Reporter) -> None:
    if collector.dates and (max(collector.dates) - min(collector.dates)).days > MIXED_DAYS:
        report.warn(
            f"Parts of the street data date from {min(collector.dates)}, and others from "
            f"{max(collector.dates)}. They may not join up: fetch all anew with --refresh."
        )
    if collector.broken_ways:
        report.warn(f"{collector.broken_ways:,} roads lack some of their nodes; the rest is used.")
    if collector.mixed_edges:
        report.warn(f"{collector.mixed_edges:,} edges are partly paths or steps, and are not used.")


def _area(
    options: SourceOptions, match: Match | None, report: Reporter
) -> tuple[str, BaseGeometry | None]:
    """The area's name and shape, as far as they are known before reading streets."""
    name, area = "", None
    if options.boundary:
        from geocarp.inputs.areas import how_to_pick, read_area

        name, area = part_of(options.boundary).name, read_area(options.boundary, options.hints)
        if area_km2(area) > LARGEST_AREA_KM2:
            raise InputError(_too_large(area) + how_to_pick(options.boundary, options.hints))
    elif options.bbox:
        area = shapely.box(*options.bbox)
    if match:
        name = match.name
        if area is None and match.polygon and not options.radius:
            area = match.polygon
        elif area is None:
            radius = options.radius or POINT_RADIUS_M
            report.note(
                f"Serving a radius of {radius:,.0f} m around it. Change that with --radius."
            )
            area = _circle(match.point, radius)
    return name, area


def _too_large(area: BaseGeometry) -> str:
    return (
        f"The area covers {area_km2(area):,.0f} km2, over the limit of {LARGEST_AREA_KM2:,} km2. "
        "Plan one town or district at a time."
    )


def _circle(centre: shapely.Point, radius_m: float) -> BaseGeometry:
    return widened(centre, min(radius_m, 1e6))


def _middle(extract: Extract) -> shapely.Point:
    return shapely.Point(np.median(extract.lonlat, axis=0))


def _sites(
    options: SourceOptions, area: BaseGeometry | None, geocoder: Geocoder
) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    depots = tuple(locate(depot, "depot", area, geocoder) for depot in options.depots)
    return depots, tuple(locate(tip, "tip", area, geocoder) for tip in options.tip)


def locate(site: Whereabouts, role: str, area: BaseGeometry | None, geocoder: Geocoder) -> Point:
    if isinstance(site, str):
        site = geocoder.address(site, area)
    lat, lon = site
    if area is not None and (apart := _km_from(area, lon, lat)) > FARTHEST_SITE_KM:
        swapped = _km_from(area, lat, lon) < FARTHEST_SITE_KM
        advice = f"Latitude and longitude look swapped: try {lon},{lat}" if swapped else "Check it"
        raise InputError(
            f"The {role} at {lat},{lon} is {apart:,.0f} km from the area, over the limit of "
            f"{FARTHEST_SITE_KM} km. {advice}."
        )
    return site


def _km_from(area: BaseGeometry, lon: float, lat: float) -> float:
    plane = Plane.around(area)
    return float(plane.flat(area).distance(plane.flat(shapely.Point(lon, lat)))) / 1000


def _regions(area: BaseGeometry, sites: list[Point], margin_m: float) -> list[BaseGeometry]:
    """Where trucks may drive: the area with a margin, and a wide corridor to each site outside."""
    if area_km2(area) > LARGEST_AREA_KM2:
        raise InputError(_too_large(area))
    plane = Plane.around(area)
    flat = plane.flat(area)
    parts = [flat.simplify(100).buffer(margin_m)]
    for lat, lon in sorted(set(sites)):
        way_there = shapely.shortest_line(flat, plane.flat(shapely.Point(lon, lat)))
        if way_there.length > 0:
            parts.append(way_there.buffer(margin_m + way_there.length / 3).difference(parts[0]))
    globe = shapely.box(-180, -90, 180, 90)
    return [plane.degrees(part).intersection(globe) for part in parts if not part.is_empty]


def _download(
    area: BaseGeometry,
    regions: list[BaseGeometry],
    collector: Collector,
    report: Reporter,
    refresh: bool,
) -> Collector:
    """Returns the collector of the scenery, which comes apart from the roads."""
    download = Download(collector, report, refresh=refresh)
    for region in regions:  # each on its own, so that a new tip finds the area in the cache
        download.fetch(ROADS, region)
    if collector.wants_buildings:
        download.fetch(BUILDINGS, widened(area, 100))
    return download_scenery(regions[0].bounds, download.server, report, refresh=refresh)
