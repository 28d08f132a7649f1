"""Files as cities publish them. Only Larkin has streets in the data, so the others get a grid."""

import pytest

import geocarp
from geocarp.geometry import area_km2
from geocarp.inputs.areas import read_area
from geocarp.inputs.hints import Hints
from tests.support.rows import read_tickets
from tests.support.towns import grid_over

MONTEVIDEO = (-56.36, -34.935, -56.03, -34.755)
LARKIN = "#dun=N.44 Larkin"


@pytest.mark.parametrize(
    ("name", "box", "options", "kg"),
    [
        (
            "montevideo-containers-2022.csv",
            MONTEVIDEO,
            {"crs": "EPSG:32721", "bin_litres": 100},
            64_550,
        ),
        ("amsterdam-wells.csv", (4.73, 52.28, 5.05, 52.43), {"bin_litres": 100}, 139_970),
        ("lisbon-bins.xlsx#contentor_residuo=lixos", (-9.16, 38.7, -9.135, 38.72), {}, 16_748),
        (
            "seogwipo-clean-houses-geocoded.json",
            (126.17, 33.16, 126.94, 33.48),
            {"bin_litres": 660},
            25_608,
        ),
        (
            "nyc-dsny-tonnage-2020.shp",
            (-74.26, 40.49, -73.69, 40.92),
            {"column": "tonnes_per_year=REFUSET"},
            2_664_571.9 * 1000 / 104,
        ),
    ],
)
def test_waste(data, tmp_path, name, box, options, kg):
    file, streets = data / "planners" / name, grid_over(tmp_path, box)
    if options:
        with pytest.raises(geocarp.InputError, match=r"--column ROLE=HEADER.*Its columns: "):
            geocarp.plan(osm=streets, demand_from=file)
    summary = geocarp.plan(
        osm=streets, demand_from=file, solver="nphdc", capacity=1e6, loading=0, shift=24, **options
    ).summary
    assert summary["demand_kg"] + summary["unmatched_kg"] == pytest.approx(kg, abs=1)
    assert summary["demand_kg"] > 0.2 * kg


@pytest.mark.parametrize(
    ("name", "crs", "km2"),
    [
        ("montevideo-circuits.shp", None, 156.6),
        ("montevideo-circuits-wkt.csv", "EPSG:32721", 154.7),
        ("toronto-collection-days.json", None, 642.7),
        ("toronto-collection-days.json#AREA_NAME=tuesday 2", None, 88.7),
        ("malaysia-dun-boundaries.geojson" + LARKIN, None, 19.7),
    ],
)
def test_areas(data, name, crs, km2):
    assert area_km2(read_area(data / "planners" / name, Hints(crs=crs))) == pytest.approx(
        km2, rel=0.01
    )


@pytest.mark.parametrize(
    ("name", "column", "tonnes"),
    [
        ("montevideo-weighbridge-2021.csv#TIPO_SERVICIO=24", "kg=PESO_NETO", 245_962),
        (
            "austin-loads.csv#load_type=garbage collections",
            "pounds=load_weight",
            65_838 * 365 / 188,
        ),
    ],
)
def test_weighbridges(data, name, column, tonnes):
    weighed = read_tickets(data / "planners" / name, column=column)
    assert weighed.tonnes_per_year == pytest.approx(tonnes, abs=1)
    assert 0.1 < weighed.day_variation < 0.25


def test_larkins_census_is_spread_over_the_part_that_has_streets(data):
    plan = geocarp.plan(
        osm=data / "osm" / "jb-larkin.overpass.json",
        boundary=data / "planners" / f"malaysia-dun-boundaries.geojson{LARKIN}",
        demand_from=data / "planners" / f"malaysia-census-dun.csv{LARKIN}",
        solver="nphdc",
    )
    summary = plan.summary
    assert sum(
        summary[f"{part}_kg"] for part in ("demand", "unserved", "unmatched")
    ) == pytest.approx(27_567 * 10.08, abs=1)
    assert 0.4 < summary["unmatched_kg"] / (27_567 * 10.08) < 0.6
    assert summary["collect_m"] > 50_000
