"""Looking up places and addresses in Nominatim, through osmnx."""

import json
import re
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.errors import InputError, ServiceError
from geocarp.geometry import area_km2, distance_m
from geocarp.osm.services import cache
from geocarp.osm.services.servers import (
    CONNECT_S,
    Servers,
    Service,
    UnusableReplyError,
    refuse_errors,
    user_agent,
)
from geocarp.progress import Reporter

NOMINATIM = Service("Nominatim", "GEOCARP_NOMINATIM_URL", ("https://nominatim.openstreetmap.org",))
READ_S = 45.0
SAME_PLACE_M = 25_000
"""A boundary this near a better-ranked point of the same name is taken to be that place's."""
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Match:
    id: str
    label: str
    kind: str
    is_area_name: bool
    """Whether it is a settlement, district or estate, and not a hill, shop or house."""
    point: shapely.Point
    polygon: BaseGeometry | None
    country: str
    population: float | None

    @property
    def name(self) -> str:
        return self.label.partition(",")[0]

    def __str__(self) -> str:
        size = f"{area_km2(self.polygon):,.1f} km2" if self.polygon else "a point"
        return f"{self.label} ({self.kind}, {size}, {self.id})"


class Geocoder:
    """One run's look-ups. With `refresh`, none is answered from the cache of an earlier run."""

    def __init__(self, report: Reporter, *, refresh: bool = False) -> None:
        self._report, self._refresh = report, refresh
        self._servers = Servers(NOMINATIM, report)
        self._asked: set[str] = set()

    def place(self, query: str, *, with_population: bool = False) -> Match:
        """The best match. A town's boundary is preferred to the point that stands for it."""
        matches = self._look_up(query, tagged=with_population)
        if not matches:
            raise InputError(
                f"No place called {query!r} was found. Check the spelling, add the country, or "
                "give --boundary or --bbox."
            )
        good = [match for match in matches if match.is_area_name] or matches
        best = next((match for match in good if _outlines(match, good[0])), good[0])
        self._report.note(f"Using {best}. Data from OpenStreetMap's Nominatim.")
        others = [m for m in matches if m.id != best.id and (m in good or m.name == best.name)]
        for other in others[:5]:
            self._report.note(f"  Also found {other}: choose it with --place {other.id}")
        return best

    def address(self, query: str, near: BaseGeometry | None) -> tuple[float, float]:
        """Latitude and longitude of the best match, passing over any far from the area."""
        try:
            matches = self._look_up(query, near)
        except ServiceError as error:
            cause = str(error).partition(". ")[0]
            raise ServiceError(
                f"{cause}, so {query!r} cannot be looked up. Give it as LAT,LON."
            ) from None
        if not matches:
            raise InputError(f"The address {query!r} was not found. Add the town, or give LAT,LON.")
        best = next(
            (m for m in matches if near is None or near.distance(m.point) < 0.5), matches[0]
        )
        lat, lon = best.point.y, best.point.x
        self._report.note(f"Taking {query!r} to be {best.label} ({lat:.5f},{lon:.5f}).")
        return lat, lon

    def _look_up(
        self, query: str, near: BaseGeometry | None = None, *, tagged: bool = False
    ) -> list[Match]:
        """Version 1.0 cached replies without their tags, which will do unless `tagged`."""
        endpoint, parameters = _request(query, near)
        request = json.dumps(["nominatim", endpoint, parameters])
        if request in self._asked or not self._refresh:
            with suppress(ValueError, UnusableReplyError):
                hits = json.loads(cache.recall(request) or b"")
                if (known := _matches(hits)) and (not tagged or "extratags" in hits[0]):
                    return known
        self._asked.add(request)

        def send(url: str) -> list[Match]:
            from osmnx._nominatim import _nominatim_request

            try:
                with _osmnx_settings(url):
                    hits = _nominatim_request(
                        OrderedDict(parameters, extratags=1), request_type=endpoint
                    )
            except ValueError:  # osmnx's errors for a reply that is not a list in JSON
                raise UnusableReplyError from None
            matches = _matches(hits)
            if matches:
                cache.remember(
                    request,
                    json.dumps([{"extratags": None, **one} for one in hits]).encode(),
                    self._report,
                )
            return matches

        self._report.stage(f"Looking up {query}")
        return self._servers.ask(send, f"looking up {query!r}")


def _request(query: str, near: BaseGeometry | None) -> tuple[str, dict[str, int | str]]:
    parameters: dict[str, int | str] = {"format": "json", "polygon_geojson": 1, "addressdetails": 1}
    if re.fullmatch(r"[NWR]\d+", query, re.IGNORECASE):
        return "lookup", parameters | {"osm_ids": query.upper()}
    parameters |= {"q": query, "limit": 10, "dedupe": 0}
    if near is not None:  # a preference, not a limit
        parameters["viewbox"] = ",".join(f"{edge:.2f}" for edge in near.envelope.buffer(0.2).bounds)
    return "search", parameters


def _outlines(match: Match, top: Match) -> bool:
    if match.polygon is None:
        return False
    apart = distance_m(*shapely.get_coordinates([match.point, top.point]))
    near = match.polygon.contains(top.point) or bool(apart < SAME_PLACE_M)
    return match is top or (near and top.name.casefold() in match.name.casefold())


@contextmanager
def _osmnx_settings(url: str) -> Iterator[None]:
    """osmnx itself keeps to one request a second. Its settings are global, so they are put back."""
    from osmnx import settings

    ours = {
        "nominatim_url": url,
        "use_cache": False,
        "doh_url_template": None,
        "http_user_agent": user_agent(),
        "http_referer": user_agent(),
        "requests_timeout": (CONNECT_S, READ_S),
        "requests_kwargs": {**settings.requests_kwargs, "hooks": {"response": refuse_errors}},
    }
    with _ONE_AT_A_TIME:
        theirs = {name: getattr(settings, name) for name in ours}
        vars(settings).update(ours)
        try:
            yield
        finally:
            vars(settings).update(theirs)


def _matches(hits: Any) -> list[Match]:
    try:
        return [_match(hit) for hit in hits]
    except (
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
        IndexError,
        shapely.errors.ShapelyError,
    ):
        raise UnusableReplyError from None


def _match(hit: dict[str, Any]) -> Match:
    outline, label = hit.get("geojson") or {}, str(hit["display_name"])
    polygon = None
    if outline.get("type") in ("Polygon", "MultiPolygon"):
        polygon = shapely.make_valid(shapely.geometry.shape(outline), method="structure")
    category = hit.get("class") or hit.get("category")
    return Match(
        id=f"{hit.get('osm_type', '?')[0].upper()}{hit.get('osm_id', '')}",
        label=label,
        kind=str(hit.get("addresstype") or hit.get("type")),
        is_area_name=category in ("boundary", "place", "landuse") and hit.get("type") != "house",
        point=shapely.Point(float(hit["lon"]), float(hit["lat"])),
        polygon=polygon,
        country=_country(hit.get("address", {}), label),
        population=_population(str((hit.get("extratags") or {}).get("population", ""))),
    )


def _population(tag: str) -> float | None:
    """From '12345', '12,345', '12 345 (2020)' or '~12000', but not '1.2 million'."""
    found = re.match(r"\D{0,8}([0-9]{1,3}(?:[ ,.'][0-9]{3})+|[0-9]{1,9}) ?($|[(;])", tag.strip())
    return float(re.sub(r"\D", "", found[1])) or None if found else None


def _country(address: dict[str, Any], label: str) -> str:
    """Nominatim counts some places with their own side of the road as part of another country."""
    regions = (address[key] for key in address if key.startswith("ISO3166-2"))
    own = next((code[3:] for code in regions if code in ("CN-HK", "CN-MO", "US-VI")), None)
    return str(own or address.get("country_code") or label.rpartition(", ")[2]).lower()
