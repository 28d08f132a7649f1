import pytest

import geocarp
from tests.support.towns import grid, kg_by_name


def test_households_by_type_flats_and_storeys(tmp_path):
    town = grid(7)
    town.building(0.4, 0.1, building="house")
    town.building(0.6, 0.1, building="garage")
    town.building(0.4, 1.1, building="apartments", building__flats="12")
    town.building(0.4, 2.1, 0.18, building="apartments", building__levels="5")  # 400 m2 a floor
    town.building(0.4, 3.1, 0.2, building="terrace")
    for x in (0.45, 0.5, 0.55):
        town.node((x, 3.2), **{"addr:housenumber": "1"})
    town.building(0.4, 4.1, 0.03)
    town.building(0.6, 4.1, shop="bakery")
    town.building(0.05, 5.3, building="house", addr__street="Row 5")
    plan = town.plan(tmp_path, demand_from="buildings")
    homes = {name: round(kg / (0.8 * 3.6 * 3.5), 2) for name, kg in kg_by_name(plan).items()}
    assert homes == {"Row 0": 1, "Row 1": 12, "Row 2": 20, "Row 3": 3, "Row 5": 1}
    assert "thinly mapped" in plan.warnings[0]


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("de-lauf", 3_000, 12_000), ("us-baltimore-reisterstown-road", 20_000, 60_000)],
)
def test_real_household_counts_make_sense(data, name, least, most):
    plan = geocarp.plan(
        osm=data / "osm" / f"{name}.osm.pbf", demand_from="buildings", solver="nphdc"
    )
    assert least < plan.summary["households"] < most


@pytest.mark.parametrize("cut_off", [False, True])
def test_a_courtyard_houses_nobody(tmp_path, cut_off):
    def households(*roles):
        town = grid()
        rings = town.building(0.1, 0.05, side=0.5), town.building(0.2, 0.15, side=0.3)
        for _, _, tags in town.ways[-2:]:
            tags.clear()
        if cut_off:
            town.ways[-1][1][1] = 99_999
        members = [("way", *pair) for pair in zip(rings, roles, strict=False)]
        town.relations.append((1, members, {"type": "multipolygon", "building": "apartments"}))
        return town.plan(tmp_path, demand_from="buildings", solver="nphdc").summary["households"]

    share = households("outer", "inner") / households("outer")
    assert share == pytest.approx(1 if cut_off else 1 - 0.3**2 / 0.5**2, abs=0.02)
