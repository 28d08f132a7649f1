"""Make maps/sample.png, the README's picture. It needs chromium on the PATH."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import geocarp

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        saved = geocarp.plan(sample=True).save(folder)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 620})
        page.goto((saved / "index.html").as_uri())
        page.screenshot(path=Path(__file__).parents[1] / "maps" / "sample.png")
