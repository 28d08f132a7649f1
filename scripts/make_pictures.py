"""Make the README's pictures in maps/, from the sample. It needs chromium on the PATH."""

import shutil
import tempfile
import threading
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import geocarp
from geocarp.app.launching import launch

PICTURES = Path(__file__).parents[1] / "maps"
SIZE = {"width": 1100, "height": 700}


def the_map(page: Page, folder: Path) -> None:
    page.goto((geocarp.plan(sample=True).save(folder) / "index.html").as_uri())
    page.screenshot(path=PICTURES / "sample.png")


def the_app(page: Page, folder: Path) -> None:
    with launch(folder, 0) as launched:
        serving = threading.Thread(target=launched.serve)
        serving.start()
        page.goto(launched.address)
        page.click("#try-sample")
        page.fill("#field-shift", "4")
        page.click("#run")
        page.wait_for_selector('body[data-plan]:not([data-plan=""], [data-busy])', timeout=120_000)
        page.click("#totals summary")
        page.click("#lasso")
        for corner in ((800, 250), (960, 250), (960, 400), (800, 400), (800, 250)):
            page.mouse.click(*corner)
        page.screenshot(path=PICTURES / "app.png")
        launched.server.should_exit = True
        serving.join()


def the_study(page: Page, folder: Path) -> None:
    geocarp.study(sample=True, out=folder)
    page.goto((folder / "index.html").as_uri())
    page.screenshot(path=PICTURES / "study.png")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for make in (the_map, the_app, the_study):
            with tempfile.TemporaryDirectory() as scratch:
                make(browser.new_page(viewport=SIZE), Path(scratch))
