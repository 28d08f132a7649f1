import pytest
import shapely

import geocarp
from tests.support.towns import BLOCK_M, grid, site


def test_area_classes_and_choices_decide_what_is_served(tmp_path):
    town = grid()
    town.way((3, 0), (5, 0), highway="tertiary", name="Main Road")
    zone = tmp_path / "zone.geojson"
    zone.write_text(
        shapely.to_geojson(shapely.box(100.0004, -0.0001, 100.0006, 0.0011)), encoding="utf-8"
    )

    def blocks(**options):
        summary = town.plan(tmp_path, solver="nphdc", **options).summary
        return round(summary["collect_m"] / BLOCK_M), round(summary["unserved_m"] / BLOCK_M)

    assert blocks() == (24, 0)
    assert blocks(serve="tertiary") == (2, 0)
    assert blocks(bbox=(99.9999, -0.0001, 100.0011, 0.0011)) == (4, 0)
    assert blocks(radius=60, depot=site(1, 1)) == (4, 0)
    assert blocks(boundary=zone) == (2, 0)
    assert blocks(leave_out=["row 0", "w104"]) == (18, 6)
    assert blocks(avoid=str(zone)) == blocks(leave_out=str(zone)) == (22, 2)
    assert "Row 1" not in set(town.plan(tmp_path, avoid="Row 1").routes["name"])
    with pytest.raises(geocarp.InputError, match="did you mean 'Main Road'"):
        blocks(avoid="Mian Rd")
    with pytest.raises(geocarp.InputError, match="--serve: residential,tertiary"):
        blocks(serve="primary")
