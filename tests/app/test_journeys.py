"""The app in Chromium, with no console error and no request to anywhere else."""

import zipfile

import pytest
from playwright.sync_api import expect

import geocarp
from tests.support.rounds import by_name, table
from tests.support.towns import grid, site

NASTY = "<img src=x onerror=alert(1)>"
expect.set_options(timeout=60_000)


@pytest.fixture
def page(app, browser):
    context, faults = browser.new_context(viewport={"width": 1280, "height": 800}), []
    context.set_default_timeout(60_000)
    context.route(
        lambda url: not url.startswith(app.base),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(error.error))
    own = context.new_page()
    own.goto(app.address)
    own.wait_for_selector("body[data-ready]")
    yield own
    context.close()
    assert faults == []


def pixel(page, x, y):
    """Where a point of the town is on the screen."""
    return page.evaluate(
        """async (spot) => {
          const { map } = await import("/static/stage.js");
          const box = map.getContainer().getBoundingClientRect();
          const { x, y } = map.latLngToContainerPoint(spot);
          return [box.x + x, box.y + y];
        }""",
        site(x, y),
    )


def load_town(page, tmp_path, **fields):
    town = grid(7)
    town.way((6, 3), (7, 3), name=NASTY, access="private")
    page.set_input_files("#chooser", town.write(tmp_path))
    page.wait_for_selector("body[data-streets]")
    for name, value in {"effort": "0.05", **fields}.items():
        page.fill(f"#field-{name}", value)


def next_plan(page, app, act):
    """Does something, and waits until the plan that follows is shown and saved."""
    before = page.get_attribute("body", "data-plan") or ""
    act()
    page.wait_for_selector(f'body[data-plan]:not([data-plan="{before}"]):not([data-busy])')
    return geocarp.load(app.folder / page.get_attribute("body", "data-plan"))


def test_setting_up_with_sites_an_area_and_a_spreadsheet(page, app, tmp_path):
    load_town(page, tmp_path)
    for tool, points in (
        ("depot", [(1, 1)]),
        ("tip", [(5, 5)]),
        ("boundary", [(-0.5, -0.5), (4.5, -0.5), (4.5, 4.5), (-0.5, 4.5)]),
    ):
        page.click(f"#{tool}-tool")
        for point in points:
            page.mouse.click(*pixel(page, *point))
    page.click("#tool-finish")
    expect(page.locator("#field-boundary")).to_have_value("Drawn area.geojson")
    rows = "".join(
        "{},{},{},{}\n".format(*site(x, 2), 10 * x, kind)
        for x, kind in ((1, "glass"), (2, NASTY), (3, NASTY))
    )
    page.set_input_files("#chooser", table(tmp_path, "a,b,c,kind\n" + rows, "bins.csv"))
    expect(page.locator("#drawer-table")).to_contain_text(NASTY)
    expect(page.locator("#demand_from-fault")).to_contain_text("bins.csv is not enough")
    for header, role in (("a", "lat"), ("b", "lon"), ("c", "kg")):
        page.get_by_label(f"What is {header}?").select_option(role)
        expect(page.get_by_label(f"What is {header}?")).to_have_class("used")
    page.wait_for_selector('body[data-bins="3"]')
    page.select_option("#drawer-rows", f"#kind={NASTY}")
    page.wait_for_selector('body[data-bins="2"]')
    plan = next_plan(page, app, lambda: page.click("#run"))
    assert plan.summary["demand_kg"] == 50
    assert plan.routes.geometry.iloc[0].coords[0] == pytest.approx(site(1, 1)[::-1], abs=3e-5)
    expect(page.locator(".site")).to_have_text(["Depot", "Tip"])


def test_a_place_is_looked_up_and_errors_stand_beside_their_fields(page, app, gridton):
    page.fill("#field-shift", "soon")
    page.click("#run")
    expect(page.locator("#shift-fault")).to_contain_text("number")
    expect(page.locator("#field-shift")).to_be_focused()
    page.fill("#field-shift", "")
    page.fill("#field-effort", "0.05")
    page.fill("#field-place", "Gridton")
    page.keyboard.press("Enter")
    page.wait_for_selector("body[data-streets]")
    page.fill("#field-tip", "0.5,100")
    page.click("#run")
    expect(page.locator("#tip-fault")).to_contain_text("from any road")
    page.fill("#field-tip", "")
    assert next_plan(page, app, lambda: page.click("#run")).summary["name"] == "Gridton"


def test_a_reload_loses_nothing_and_stop_keeps_the_best_plan(page, app, tmp_path):
    load_town(page, tmp_path, effort="10000")
    page.click("#run")
    stop = page.get_by_role("button", name="Stop and keep the best")
    expect(stop).to_be_visible()
    page.fill("#field-capacity", "5000")
    page.reload()
    expect(page.locator("#field-effort")).to_have_value("10000")
    assert next_plan(page, app, stop.click).summary["interrupted"]
    page.reload()
    expect(page.locator("#plan-panel")).to_contain_text("interrupted")
    expect(page.locator("#field-capacity")).to_have_value("5000")


def test_correcting_undoing_comparing_and_downloading(page, app, tmp_path):
    load_town(page, tmp_path, shift="2")
    first = next_plan(page, app, lambda: page.click("#run"))
    page.mouse.click(*pixel(page, 6.5, 3))
    expect(page.locator("#picked-title")).to_have_text(NASTY)
    assert next_plan(page, app, page.get_by_role("button", name="Serve it").click).unserved.empty
    page.mouse.click(*pixel(page, 4.5, 1))
    assert list(
        next_plan(page, app, page.get_by_role("button", name="Close to trucks").click).unserved[
            "name"
        ]
    ) == ["Row 1"]
    page.click("#lasso")
    page.mouse.move(*pixel(page, 1.7, 1.7))
    page.mouse.down()
    for corner in ((7.3, 1.7), (7.3, 6.3), (1.7, 6.3), (1.7, 1.9)):
        page.mouse.move(*pixel(page, *corner), steps=4)
    page.mouse.up()
    page.select_option("#give-truck", str(min(by_name(first, "truck")["Row 0"])))
    moved = next_plan(page, app, page.get_by_role("button", name="Move").click)
    assert moved.summary["overtime_hours"] > 0
    expect(page.locator("#trucks")).to_contain_text("overtime")
    assert (
        next_plan(page, app, lambda: page.click("#undo")).summary["households_changing_truck"] == 0
    )
    assert next_plan(page, app, lambda: page.click("#redo")).summary == moved.summary

    page.select_option("#download-kind", "gpx")
    with page.expect_download() as download:
        page.click("#download")
    with zipfile.ZipFile(download.value.path()) as tracks:
        assert len(tracks.namelist()) == moved.summary["shifts"]
    page.select_option("#download-kind", "sheets")
    page.click("#download")
    assert "Truck 1" in opened(page).inner_text("table")
    page.click("#tab-saved")
    for name in ("town-1", "town-4"):
        page.get_by_label(f"Compare {name}").check()
    page.click("#compare")
    expect(page.locator("#news")).to_contain_text("The comparison is ready")
    both = opened(page)
    both.wait_for_selector("body[data-ready]", state="attached")
    assert "town-1" in both.inner_text("main")


def opened(page):
    with page.context.expect_page() as new:
        page.locator("#news a", has_text="Open").click()
    return new.value


def test_a_study_from_the_form(page, tmp_path):
    load_town(page, tmp_path, capacity="5000")
    page.click("summary:text-is('Study')")
    page.fill("#field-currency", "RM")
    page.click("#run-study")
    report = opened(page)
    assert "RM" in report.inner_text(".tiles")
    report.click(".picture")
    report.wait_for_selector("body[data-ready]", state="attached")


def test_by_keyboard_alone(page, app):
    def press_on(selector):
        for _ in range(250):
            if page.locator(selector).first.evaluate("(one) => one === document.activeElement"):
                return page.keyboard.press("Enter")
            page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {selector}")

    def pan(key, times):
        for _ in range(times):
            page.keyboard.press(key)
            page.wait_for_selector(".leaflet-pan-anim", state="detached")

    press_on("#try-sample")
    page.wait_for_selector("body[data-streets]")
    press_on("#depot-tool")
    page.keyboard.press("Enter")
    expect(page.locator(".site")).to_have_text(["Depot"])
    press_on("#field-effort")
    page.keyboard.type("0.02")
    first = next_plan(page, app, lambda: press_on("#run"))
    name = first.routes["name"][
        (first.routes["action"] == "collect") & (first.routes["name"] != "")
    ].iloc[0]
    press_on("#search")
    page.keyboard.type(name)
    press_on(".row.street")
    left = next_plan(page, app, lambda: press_on("#picked-actions :text('Leave out')"))
    assert left.summary["unserved_kg"] > first.summary["unserved_kg"]
    assert next_plan(page, app, lambda: page.keyboard.press("Control+z")).summary == first.summary
    press_on("#everything")
    press_on("#lasso")
    for key in ("ArrowLeft", "ArrowUp", "ArrowRight"):
        pan(key, 4)
        page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    press_on("#give-truck")
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    assert (
        next_plan(page, app, lambda: press_on("#give button")).summary["trucks"]
        == first.summary["trucks"] + 1
    )
