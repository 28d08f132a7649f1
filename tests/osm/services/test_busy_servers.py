import time

import numpy as np
import pytest

import geocarp
from geocarp.osm.services import download, nominatim, overpass
from geocarp.osm.source import load_source
from geocarp.progress import Reporter
from geocarp.settings import Settings
from tests.support.gridton import plan
from tests.support.overpass import Flaky, Planet, elements_of
from tests.support.services import (
    CUT_OFF,
    DROPPED,
    DUPLICATE,
    EMPTY,
    NO_MEMORY,
    PARTIAL,
    SILENT,
    box_of,
    declared,
    hit,
    page,
)
from tests.support.towns import BLOCK_M, grid

WHOLE = pytest.approx(10.8 * BLOCK_M, abs=0.01)
FOUR_TILES = {"place": None, "bbox": (99.9, -0.1, 100.1, 0.1)}


@pytest.fixture
def two_servers(gridton, monkeypatch):
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", f"{gridton.overpass.url}/api, {gridton.second.url}")
    return gridton


def reopen_after_a_wait(service, monkeypatch):
    def wait(seconds):
        if seconds > 1 and service._closed.is_set():
            service.open()

    monkeypatch.setattr(time, "sleep", wait)


def test_porto_through_every_failure_gives_the_streets_of_a_clean_download(
    data, two_servers, cli, monkeypatch, tmp_path
):
    planet, first = Planet(elements_of(data / "osm" / "pt-porto.osm.pbf")), two_servers.overpass
    ring = [[-8.63, 41.15], [-8.59, 41.15], [-8.59, 41.175], [-8.63, 41.175], [-8.63, 41.15]]
    two_servers.nominatim.usual = [hit("Porto", 41.16, -8.61, ring)]
    monkeypatch.setattr("geocarp.osm.source.ROADS", download.ROADS._replace(tile_degrees=0.012))
    first.usual = planet
    options = ["plan", "--place", "Porto", "--solver", "nphdc", "--traffic-rules"]
    assert cli(*options, "--out", "clean").code == 0
    clean = load_source(Settings(place="Porto"), Reporter()).extract

    def refuse_the_next_connection(request):
        first.close()
        return DROPPED

    def half_a_reply(request):
        return PARTIAL | {"elements": planet(request)["elements"][::2]}

    failures = [
        *(
            504,
            429,
            DROPPED,
            refuse_the_next_connection,
            SILENT,
            CUT_OFF,
            DUPLICATE,
            NO_MEMORY,
        ),
        *(half_a_reply, page(301, Location="/moved/interpreter"), EMPTY, 406),
    ]
    first.usual = Flaky(planet, failures, seed=1)
    two_servers.second.usual = Flaky(planet, [403, *failures[:3]], seed=2)
    two_servers.nominatim.queue = [DROPPED, 504, DROPPED]
    monkeypatch.setenv("GEOCARP_CACHE_DIR", str(tmp_path / "another"))
    monkeypatch.setattr(overpass, "READ_S", 2)
    reopen_after_a_wait(first, monkeypatch)
    result = cli(*options, "--out", "flaky")
    assert result.code == 0, result.err
    assert first.usual.failed >= len(failures)
    assert two_servers.second.usual.failed
    flaky = load_source(Settings(place="Porto"), Reporter()).extract
    assert all(np.array_equal(vars(flaky)[key], column) for key, column in vars(clean).items())
    routes = [(tmp_path / out / "routes.geojson").read_bytes() for out in ("clean", "flaky")]
    assert routes[0] == routes[1]


@pytest.mark.parametrize(
    "failure", [DROPPED, SILENT, CUT_OFF, DUPLICATE, 408, 502], ids=lambda one: str(one)[:7]
)
@pytest.mark.parametrize("service", ["nominatim", "overpass"])
def test_what_passes_is_ridden_out(gridton, monkeypatch, service, failure):
    for module in (nominatim, overpass) if failure == SILENT else ():
        monkeypatch.setattr(module, "READ_S", 1)
    getattr(gridton, service).queue = [504, failure] + [failure] * 4 * (failure != SILENT)
    assert plan().summary["collect_m"] == WHOLE
    queries = [request["data"] for request in gridton.overpass.requests]
    assert len(set(queries)) == len(queries)


def test_a_server_that_restarts_is_waited_for(gridton, monkeypatch):
    gridton.overpass.queue = [lambda _: gridton.overpass.close() or 504]
    waits = []
    monkeypatch.setattr(
        time, "sleep", lambda s: waits.append(s) or (s == 40 and gridton.overpass.open())
    )
    assert plan().summary["collect_m"] == WHOLE
    assert waits[1:] == [5, 10, 20, 40]


def test_with_no_network_there_are_only_moments_of_waiting(two_servers):
    two_servers.overpass.close()
    two_servers.second.usual = DROPPED
    with pytest.raises(geocarp.ServiceError, match="Check the connection"):
        plan(**FOUR_TILES)
    assert sum(two_servers.waits) <= 4


def test_nominatim_gets_half_a_minute():
    with nominatim._osmnx_settings("http://127.0.0.1"):
        from osmnx import settings

        assert settings.requests_timeout[1] >= 30


def test_memory_is_raised_and_then_the_tile_quartered_only_when_the_reply_says_so(gridton):
    gridton.overpass.queue = [504, NO_MEMORY, NO_MEMORY]
    plan()
    requests = gridton.overpass.requests
    assert [declared(one, "maxsize") >> 20 for one in requests] == [64, 64, 128, 64, 64, 64, 64]
    assert len({box_of(one) for one in requests[:3]}) == 1 < len({box_of(one) for one in requests})


def test_a_duplicate_is_named_whichever_status_it_has(gridton):
    gridton.overpass.queue, events = [DUPLICATE, DUPLICATE._replace(status=400)], []
    plan(progress=events.append)
    assert sum("as a duplicate" in event.text for event in events) == 2


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_the_query_survives_a_redirect(gridton, status):
    gridton.overpass.usual = page(status, Location=f"{gridton.second.url}/new/interpreter")
    assert plan().summary["collect_m"] == WHOLE
    assert gridton.second.requests[0]["data"] == gridton.overpass.requests[0]["data"]


@pytest.mark.parametrize("location", ["/api/interpreter", "ftp://127.0.0.1/", "http://["])
def test_redirects_that_lead_nowhere(gridton, location):
    gridton.overpass.usual = page(302, Location=location)
    with pytest.raises(geocarp.ServiceError, match="leads nowhere"):
        plan()


@pytest.mark.parametrize(("reply", "tries"), [(403, 1), (406, 1), (504, 4), (DROPPED, 3)])
def test_the_next_server_takes_over_and_is_named(two_servers, reply, tries):
    two_servers.overpass.usual, events = reply, []
    plan(**FOUR_TILES, progress=events.append)
    assert (len(two_servers.overpass.requests), len(two_servers.second.requests)) == (tries, 4)
    assert any(f"Going on with {two_servers.second.url}" in event.text for event in events)


def test_a_password_in_the_address_is_not_shown(gridton, cli, monkeypatch):
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", gridton.overpass.url.replace("//", "//me:secret@"))
    gridton.overpass.usual = 403
    errors = cli("plan", "--place", "Gridton").err
    assert (gridton.overpass.url in errors, "secret" in errors) == (True, False)


def test_a_list_replaces_the_default_servers(monkeypatch):
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", "http://127.0.0.1:1/a/, http://127.0.0.1:2,")
    assert overpass.OVERPASS.urls == ("http://127.0.0.1:1/a", "http://127.0.0.1:2")
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", "http://127.0.0.1:1, nonsense")
    with pytest.raises(geocarp.InputError, match="GEOCARP_OVERPASS_URL should be"):
        plan(**FOUR_TILES)


@pytest.mark.parametrize("source", ["download", "file"])
def test_restrictions_at_the_edge_or_onto_paths_are_not_called_malformed(gridton, tmp_path, source):
    town = grid()
    leaving, beyond = town.way((3, 0), (4, 0), (90, 0)), town.way((90, 0), (90, 1))
    town.restrict(leaving, (90, 0), beyond, restriction="no_left_turn")
    for tags in ({"highway": "footway"}, {"highway": "service", "service": "driveway"}):
        town.restrict(101, (3, 0), town.way((3, 0), (3, -1), **tags), restriction="no_right_turn")
    gridton.overpass.usual = Planet(town.elements())
    osm = town.write(tmp_path, "town.osm") if source == "file" else None
    assert plan(traffic_rules=True, osm=osm).warnings == ()
