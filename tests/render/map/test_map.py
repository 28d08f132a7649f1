import numpy as np
import pytest

import geocarp
from geocarp.render.colours import differences, palette
from tests.support.samples import AWKWARD_NAMES
from tests.support.towns import Town, grid, site

COUNT_PIXELS = """colour => [...document.querySelectorAll("canvas")].reduce((count, canvas) => {
  const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  for (let k = 0; k < data.length; k += 4) {
    count += data[k + 3] === 255 && colour.every((value, n) => data[k + n] === value);
  }
  return count;
}, 0)"""
BLUE, VERMILION = [0x00, 0x72, 0xB2], [0xD5, 0x5E, 0x00]


@pytest.fixture(scope="module")
def sample_page(sample_plan, tmp_path_factory):
    return sample_plan.save(tmp_path_factory.mktemp("map")) / "index.html"


def on_screen(page, x, y):
    return page.evaluate(
        """latLng => {
          const point = map_routes.latLngToContainerPoint(latLng);
          const box = map_routes.getContainer().getBoundingClientRect();
          return [point.x + box.left, point.y + box.top];
        }""",
        list(site(x, y)),
    )


def test_the_overview_has_everything_and_asks_for_nothing(visit, sample_page, sample_plan):
    page = visit(sample_page)
    text, summary = page.inner_text("body"), sample_plan.summary
    for words in (
        f"{summary['total_m'] / 1000:.1f} km",
        "against one-way",
        "than NPHDC",
        "OpenStreetMap",
        "Depot",
        "Tip",
    ):
        assert words in text
    assert page.locator(".row.truck").count() == summary["trucks"]
    assert page.locator(".leaflet-control-scale").is_visible()
    assert min(page.evaluate(COUNT_PIXELS, colour) for colour in (BLUE, VERMILION, [0x11] * 3)) > 20


def test_a_click_isolates_a_truck_then_a_trip_and_the_slider_steps(visit, sample_page):
    page = visit(sample_page)
    page.locator(".row.truck").first.click()
    assert page.evaluate(COUNT_PIXELS, VERMILION) == 0
    legs = int(page.get_attribute("#step", "max"))
    page.locator(".row.trip").first.click()
    assert int(page.get_attribute("#step", "max")) < legs
    whole = page.evaluate(COUNT_PIXELS, BLUE)
    page.fill("#step", "3")
    page.click("#step-on")
    assert "Leg 4 of" in page.inner_text("#step-text")
    assert page.evaluate(COUNT_PIXELS, BLUE) < whole / 2
    page.click("#everything")
    assert page.evaluate(COUNT_PIXELS, VERMILION) > 20


def test_names_show_as_typed_on_hover_and_in_the_search(visit, tmp_path):
    town = Town()
    for x, name in enumerate(AWKWARD_NAMES):
        town.way((x, 0), (x + 1, 0), name=name)
    (tmp_path / "out").mkdir()
    source = town.write(tmp_path, "{{7*7}}<i>.json")
    page = visit(
        geocarp.plan(osm=source, demand=(1, 1), solver="nphdc").save(tmp_path / "out")
        / "index.html"
    )
    assert page.inner_text("h1") == "{{7*7}}<i>"
    for x, name in enumerate(AWKWARD_NAMES):
        page.mouse.move(*on_screen(page, x + 0.5, 0))
        assert page.inner_text("#hover").splitlines()[:2] == [name, "111 m · 111 kg"]
    page.fill("#search", "</SCRIPT")
    assert page.inner_text(".row.street b") == "</script><b>"


def test_search_and_the_day_switch_narrow_the_list(visit, tmp_path):
    plan = grid(10).plan(tmp_path, days=2, shift=2)
    page = visit(plan.save(tmp_path / "out") / "index.html")
    page.click("#days >> text=Day 2")
    titles = page.locator(".row.truck:visible b").all_inner_texts()
    assert titles == [f"Truck {truck}, day 2" for truck in plan.shifts.query("day == 2")["truck"]]
    page.fill("#search", "truck 1")
    assert page.locator(".row.truck:visible").count() == 2
    page.fill("#search", "row 9")
    serving = plan.routes.query("name == 'Row 9' and action == 'collect'").groupby(["day", "truck"])
    assert page.locator(".row.truck:visible").count() == serving.ngroups


def test_on_a_phone_the_map_keeps_most_of_the_screen(visit, sample_page):
    page = visit(
        sample_page, viewport={"width": 375, "height": 667}, has_touch=True, is_mobile=True
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator(".folium-map").bounding_box()["height"] > 350
    page.locator(".row.truck").first.tap()
    assert page.is_visible("#stepper")
    page.tap("#fold")
    assert page.locator(".folium-map").bounding_box()["height"] > 600


def test_tiles_are_asked_for_only_on_request(visit, sample_page):
    blocked = []
    page = visit(sample_page, requests=blocked)
    assert blocked == []
    page.check("#tiles")
    page.wait_for_selector("#tile-trouble")
    assert all("tile.openstreetmap.org" in url for url in blocked)


def test_a_notebook_gets_a_folium_map(sample_plan):
    assert "<iframe" in sample_plan.map()._repr_html_()


def test_a_dozen_colours_differ_for_the_colour_blind():
    assert differences(palette(12))[np.triu_indices(12, 1)].min() > 12


def test_in_a_large_fleet_neighbours_never_share_a_colour(tmp_path):
    view = grid(30).plan(tmp_path, shift=1.2, solver="nphdc")._view
    assert len(set(view.colours.values())) < view.summary["trucks"]
    at_junction = {}
    for leg in view.legs.query("action == 'collect'").itertuples():
        for junction in view.record.streets.junctions[leg.street]:
            at_junction.setdefault(junction, set()).add(leg.truck)
    assert all(
        len({view.colours[truck] for truck in trucks}) == len(trucks)
        for trucks in at_junction.values()
    )


@pytest.fixture(scope="module")
def town_with_a_lake(tmp_path_factory):
    town, folder = grid(20), tmp_path_factory.mktemp("lake")
    town.way((4.2, 4.2), (6.8, 4.2), (6.8, 6.8), (4.2, 4.2), highway=None, natural="water")
    town.node((9.5, 9.5), place="town", name="</script>ville")
    return town.plan(folder, shift=2.5, effort=0.02).save(folder / "out")


def test_from_afar_territories_stand_in_for_streets(visit, town_with_a_lake):
    page = visit(town_with_a_lake / "index.html")
    page.mouse.move(*on_screen(page, 3.5, 15))
    assert page.inner_text("#hover").startswith("Row 15")
    page.evaluate("void map_routes.setZoom(12, {animate: false})")
    assert page.evaluate(COUNT_PIXELS, BLUE) < 30
    page.mouse.click(*on_screen(page, 3.5, 15))
    truck = page.inner_text("#hover").splitlines()[0]
    assert page.locator(".row.truck[aria-pressed=true] b").inner_text() == truck


def test_water_and_names_are_drawn_from_the_saved_plan_alone(visit, town_with_a_lake, tmp_path):
    (path,) = geocarp.load(town_with_a_lake).export("map", tmp_path)
    page = visit(path)
    assert page.evaluate(COUNT_PIXELS, [0xCF, 0xE3, 0xF0]) > 1000
    page.evaluate(
        "window.said = []; void (CanvasRenderingContext2D.prototype.fillText = (t) => said.push(t))"
    )
    page.evaluate("void map_routes.setZoom(14, {animate: false})")
    assert {"</script>ville", "1"} <= set(page.evaluate("said"))


def test_the_list_sorts_and_has_bars(visit, town_with_a_lake):
    page, shifts = visit(town_with_a_lake / "index.html"), geocarp.load(town_with_a_lake).shifts
    page.select_option("#order", label="shortest day")
    lightest = shifts.loc[shifts["minutes"].idxmin()]
    first = page.locator(".row.truck").first
    assert first.locator("b").inner_text() == f"Truck {lightest['truck']:.0f}"
    assert f"hours {lightest['minutes'] / 150:.0%}" in first.inner_text()
