import gzip
import hashlib
import json
import time

import pytest

import geocarp
from tests.support.gridton import plan
from tests.support.overpass import Planet
from tests.support.services import EMPTY, box_of
from tests.support.towns import BLOCK_M, Town, site

TWO_TILES = {"place": None, "bbox": (99.99, -0.01, 100.16, 0.01), "depot": site(0, 0)}
QUERY_OF_1_0 = (
    '[out:json][timeout:180];way["highway"~"^(motorway|trunk|primary|secondary|tertiary|'
    "motorway_link|trunk_link|primary_link|secondary_link|tertiary_link|unclassified|residential|"
    'living_street|service|road)$"]({1:.6f},{0:.6f},{3:.6f},{2:.6f})->.roads;(.roads;node(w.roads);'
    'relation(bw.roads)["type"~"^restriction"];);out body qt;'
)


@pytest.fixture
def regional(services):
    """The first server knows only the western of two villages; the second knows both."""
    town = Town()
    town.way((0, 0), (1, 0))
    road = town.way((1, 0), (150, 0), highway="primary")
    town.restrict(road, (150, 0), town.way((150, 0), (151, 0)), restriction="no_u_turn")
    town.way((151, 0), (152, 0), name="East")
    town.ways[-2][2]["highway"] = "primary"
    whole = services.second.usual = Planet(town.elements())
    services.overpass.usual = lambda request: whole(request) if box_of(request)[0] < 100 else EMPTY
    return services


def blocks(**options):
    return round(plan(**TWO_TILES, **options).summary["collect_m"] / BLOCK_M)


def test_an_empty_reply_holds_only_for_its_servers_and_for_a_while(regional, monkeypatch):
    assert (blocks(), blocks(), len(regional.overpass.requests)) == (1, 1, 2)
    with monkeypatch.context() as later:
        later.setattr(time, "time", lambda now=time.time: now() + 31 * 86_400)
        assert (blocks(), len(regional.overpass.requests)) == (1, 3)
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", regional.second.url)
    assert (blocks(), len(regional.second.requests)) == (2, 1)


def test_the_next_in_the_list_is_asked_about_an_empty_tile(regional, monkeypatch):
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", f"{regional.overpass.url},{regional.second.url}")
    regional.second.queue = [403]
    assert "no other server could confirm" in plan(**TWO_TILES).warnings[0]
    assert blocks() == 2


def test_a_server_with_nothing_at_all_leaves_nothing_in_the_cache(gridton):
    gridton.overpass.queue = [EMPTY]
    with pytest.raises(geocarp.InputError, match="cover only a region"):
        plan()
    assert plan().summary["trucks"] == 1


def test_refresh_fetches_anew_and_the_plan_states_the_date(regional):
    regional.overpass.usual = planet = regional.second.usual
    assert plan(**TWO_TILES).summary["street_data_date"] == "2026-01-02"
    planet.date = "2026-09-09"
    assert plan(**TWO_TILES).summary["street_data_date"] == "2026-01-02"
    regional.overpass.queue = [planet, 403]
    with pytest.raises(geocarp.ServiceError):
        plan(**TWO_TILES, refresh=True)
    assert "from 2026-01-02, and others from 2026-09-09" in plan(**TWO_TILES).warnings[0]
    assert plan(**TWO_TILES, refresh=True).summary["street_data_date"] == "2026-09-09"
    regional.overpass.usual = EMPTY
    assert blocks(refresh=True) == blocks() == 2


def test_refresh_looks_the_place_up_again_and_plans_a_study_again(gridton, cli, tmp_path):
    (tmp_path / "a.toml").write_text('place = "Gridton"\nsolver = "nphdc"', encoding="utf-8")
    for flags, requests in (([], 1), ([], 1), (["--refresh"], 2), ([], 2)):
        assert cli("study", "a.toml", *flags).code == 0
        assert len(gridton.nominatim.requests) == len(gridton.overpass.requests) == requests


def test_a_cache_of_version_1_0_serves_offline_and_its_empty_tiles_are_checked(
    regional, monkeypatch
):
    blocks()
    for path in regional.cache.iterdir():
        path.unlink()
    for request in regional.overpass.requests:
        query = QUERY_OF_1_0.format(*box_of(request))
        path = regional.cache / f"{hashlib.sha256(query.encode()).hexdigest()[:32]}.json.gz"
        path.write_bytes(
            gzip.compress(json.dumps(regional.overpass.usual({"data": query})).encode())
        )
    regional.overpass.close()
    (warning,) = plan(**TWO_TILES, traffic_rules=True).warnings
    assert "no server could be reached" in warning
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", regional.second.url)
    assert (blocks(), len(regional.second.requests)) == (2, 1)
