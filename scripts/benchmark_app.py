"""Time corrections in the app, from the click in Chromium: python scripts/benchmark_app.py"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import data_folder
from playwright.sync_api import Page, sync_playwright

EXTRACTS = ("jb-larkin.overpass.json", "pt-porto.osm.pbf")
PICK = """async (choice) => {
  const { view } = await import("/static/plan.js"), { shifts, remedies } = view.plan;
  const served = shifts[1].trips[0].served, driven = shifts[0].trips[0].legs.map(streetOf);
  view.find({
    own: served.slice(30, 31), many: served.slice(0, 25), main: driven.slice(2, 3),
    unserved: Object.keys(remedies).slice(0, 1).map(Number),
  }[choice]);
}"""
CORRECTIONS = (
    ("own", "Leave out"),
    ("many", "Move"),
    ("main", "Close to trucks"),
    ("unserved", "Serve it"),
)


def timed(page: Page, label: str, button: str) -> None:
    before, began = page.get_attribute("body", "data-plan") or "", time.perf_counter()
    page.get_by_role("button", name=button).click()
    page.wait_for_selector(f'body[data-plan]:not([data-plan="{before}"])')
    shown = time.perf_counter() - began
    page.wait_for_selector("body:not([data-busy])")
    print(
        f"{label}: shown after {shown:.1f} s, saved after {time.perf_counter() - began:.1f} s",
        flush=True,
    )


def measure(page: Page, extract: Path, folder: str) -> None:
    command = [sys.executable, "-m", "geocarp", "app", folder, "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
        try:
            page.goto(app.stdout.readline())
            page.wait_for_selector("body[data-ready]")
            page.set_input_files("#chooser", extract)
            page.wait_for_selector("body[data-streets]")
            timed(page, extract.name, "Plan routes")
            for choice, button in CORRECTIONS:
                if choice != "unserved" or "porto" in extract.name:  # the other has no remedies
                    page.evaluate(PICK, choice)
                    timed(page, f"  {button} ({choice})", button)
        finally:
            app.terminate()


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in EXTRACTS:
            with tempfile.TemporaryDirectory() as scratch:
                own = browser.new_page()
                own.set_default_timeout(600_000)
                measure(own, data_folder() / "osm" / name, scratch)
