import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import osmnx
import pytest
import shapely

import geocarp
from geocarp.osm.services.nominatim import Geocoder
from geocarp.progress import Reporter
from tests.support.gridton import plan
from tests.support.services import PARTIAL, box_of, hit
from tests.support.towns import BLOCK_M, grid, site


def test_johor_bahru_end_to_end_through_refusals_and_a_partial_reply(data, services, cli, tmp_path):
    larkin = (data / "osm" / "jb-larkin.overpass.json").read_bytes()
    empty = (data / "replies" / "overpass-empty.json").read_bytes()
    half = json.loads(larkin)["elements"][::2]
    services.nominatim.queue = [
        429,
        (data / "replies" / "nominatim-johor-bahru-2026.json").read_bytes(),
    ]
    services.overpass.queue = [429, 504, PARTIAL | {"elements": half}]
    services.overpass.usual = lambda request: (
        larkin if shapely.box(*box_of(request)).covers(shapely.Point(103.74, 1.49)) else empty
    )
    first = cli("plan", "--place", "Johor Bahru", "--effort", "0.02")
    assert first.code == 0
    for words in (
        "R12306920",
        "1,03",
        "--place N254237831",
        "(429). Waiting 30 s",
        "(504)",
        "partial data",
    ):
        assert words in first.err
    assert geocarp.load(tmp_path / "maps" / "johor-bahru").summary["collect_m"] > 55_000
    assert [wait for wait in services.waits if wait > 1] == [30, 30, 10]
    assert len(services.overpass.requests) > 10
    assert all(
        r["agent"].startswith("geocarp/")
        for r in services.overpass.requests + services.nominatim.requests
    )
    assert not any(
        b"remark" in gzip.decompress(path.read_bytes()) for path in services.cache.iterdir()
    )

    services.nominatim.usual = services.overpass.usual = 500
    assert cli("plan", "--place", "Johor Bahru", "--effort", "0.02").out == first.out


@pytest.mark.parametrize(
    ("reply", "chosen", "is_polygon", "listed"),
    [
        ("johor-bahru-2023", "R12306920", True, ["N254237831"]),
        ("piedmont", "R2999176", True, []),
        ("ulu-tiram-point-only", "N254073121", False, []),
        ("pagoh-no-geojson", "N33702644", False, []),
        ("bukit-gambir-ambiguous", "N142329073", False, ["N9285527376", "N6744579369"]),
    ],
)
def test_recorded_places(data, services, reply, chosen, is_polygon, listed):
    services.nominatim.usual = (data / "replies" / f"nominatim-{reply}.json").read_bytes()
    events = []
    match = Geocoder(Reporter(events.append)).place("anything")
    assert (match.id, match.polygon is not None) == (chosen, is_polygon)
    assert [event.text.split()[-1] for event in events if "Also" in event.text] == listed


def test_only_streets_inside_are_served_and_the_download_has_a_margin(gridton):
    assert plan().summary["collect_m"] == pytest.approx(10.8 * BLOCK_M, abs=0.01)
    assert box_of(gridton.overpass.requests[0])[2] > 100.01
    assert gridton.overpass.requests[0]["path"] == "/api/interpreter"
    assert "restriction" in gridton.overpass.requests[0]["data"]


def test_a_point_gets_a_stated_radius_and_far_namesakes_are_not_taken(gridton):
    far = [[10, 10], [11, 10], [11, 11], [10, 10]]
    gridton.nominatim.usual = [
        hit("Gridton", *site(1, 1)),
        hit("Gridton", 10.5, 10.8, far, osm_id=2),
    ]
    events = []
    assert plan(progress=events.append).summary["collect_m"] == pytest.approx(
        24 * BLOCK_M, abs=0.01
    )
    assert any("radius of 2,000 m" in event.text for event in events)


def test_an_id_is_looked_up_and_a_name_stays_text(gridton):
    plan(place="r12")
    plan(place='a&limit=1"];out;')
    assert [r.get("osm_ids") or r["q"] for r in gridton.nominatim.requests] == [
        "R12",
        'a&limit=1"];out;',
    ]
    assert gridton.nominatim.requests[0]["path"] == "/lookup"


def test_with_a_file_only_the_boundary_is_fetched(gridton, tmp_path):
    assert plan(osm=grid().write(tmp_path)).summary["collect_m"] == pytest.approx(
        10.8 * BLOCK_M, abs=0.01
    )
    assert gridton.overpass.requests == []


def test_the_download_reaches_a_tip_given_as_an_address(gridton):
    streets = grid()
    streets.way((3, 0), (80, 0), highway="primary")
    gridton.nominatim.queue = [
        gridton.nominatim.usual,
        [hit("Landfill", *site(80, 0), category="landuse")],
    ]
    gridton.overpass.usual = {"elements": streets.elements()}
    result = plan(tip="The landfill", traffic_rules=True)
    assert max(box_of(request)[2] for request in gridton.overpass.requests) > site(80, 0)[1]
    assert result.summary["total_m"] > 2 * 77 * BLOCK_M
    assert result._view.record.settings.driving_side == "left"


def test_a_new_tip_downloads_only_the_way_to_it(gridton):
    plan()
    with pytest.raises(geocarp.InputError, match="from any road"):
        plan(tip=site(50, 0))
    assert len(gridton.overpass.requests) == 2
    assert (
        box_of(gridton.overpass.requests[1])[0]
        < site(50, 0)[1]
        < box_of(gridton.overpass.requests[1])[2]
    )
    plan()
    assert len(gridton.overpass.requests) == 2


def test_buildings_are_downloaded_when_asked_for(gridton):
    streets = grid()
    streets.building(0.3, 0.1, building="house")
    gridton.overpass.usual = {"elements": streets.elements()}
    assert plan(demand_from="buildings").summary["households"] == 1
    assert "addr:housenumber" in gridton.overpass.requests[-1]["data"]


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        (504, "8 tries", 8),
        (b'{"elements": [', "cut off", 8),
        ({"elements": [{"type": "node"}]}, "unreadable", 8),
        (PARTIAL, "partial data", 10),
        (403, "refused", 1),
    ],
)
def test_retries_are_bounded_and_nothing_bad_is_cached(gridton, reply, message, requests):
    gridton.overpass.usual = reply
    with pytest.raises(geocarp.ServiceError, match=message):
        plan(place=None, bbox=(100, 0, 100.003, 0.003))
    assert len(gridton.overpass.requests) == requests
    assert not gridton.cache.exists()


def test_waits_for_the_rate_limit_grow(gridton):
    gridton.overpass.queue = [429] * 3
    plan()
    assert [wait for wait in gridton.waits if wait > 1] == [30, 60, 120]


def test_hong_kong_keeps_left_although_its_country_does_not(gridton):
    gridton.nominatim.usual[0]["address"] = {"ISO3166-2-lvl3": "CN-HK", "country_code": "cn"}
    assert plan(traffic_rules=True)._view.record.settings.driving_side == "left"


def test_a_failed_download_resumes(gridton):
    options = {"place": None, "bbox": (99.9, -0.1, 100.1, 0.1)}
    gridton.overpass.queue = [gridton.overpass.usual, gridton.overpass.usual, 403]
    with pytest.raises(geocarp.ServiceError):
        plan(**options)
    plan(**options)
    boxes = [box_of(request) for request in gridton.overpass.requests]
    assert (len(boxes), len(set(boxes))) == (5, 4)


@pytest.mark.parametrize(
    "damage",
    [b"", b"junk", gzip.compress(b"[1]"), gzip.compress(b"x" * 999)[:20]],
    ids=["empty", "junk", "other", "cut"],  # gzip's bytes hold the time, which differs by worker
)
def test_a_damaged_cache_is_fetched_again(gridton, damage):
    expected = plan().summary
    for path in gridton.cache.iterdir():
        path.write_bytes(damage)
    assert plan().summary == expected


def test_two_runs_share_a_cache_and_one_that_cannot_be_written_is_no_obstacle(
    gridton, monkeypatch, tmp_path
):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: plan().summary, range(2))
    assert len(list(gridton.cache.iterdir())) == 3
    (tmp_path / "file").touch()
    monkeypatch.setenv("GEOCARP_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert plan().summary == first == second


def test_osmnx_settings_are_left_as_they_were(gridton):
    before = dict(vars(osmnx.settings))
    plan()
    assert vars(osmnx.settings) == before


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ([], "No place called"),
        ([hit("Land", 1, 1, [[0, 0], [5, 0], [5, 5], [0, 0]])], "over the limit of 10,000 km2"),
    ],
)
def test_places_that_cannot_be_planned(gridton, reply, message):
    gridton.nominatim.usual = reply
    with pytest.raises(geocarp.InputError, match=message):
        plan()
    assert gridton.overpass.requests == []


@pytest.mark.parametrize("flags", [["--place", "Nowhere"], ["--bbox", "1,1,1.01,1.01"]])
def test_with_no_network_it_points_to_the_offline_ways(cli, flags):
    result = cli("plan", *flags)
    assert result.code == 1
    assert "--osm FILE or --sample" in result.err
