"""Measure whole plans on real streets: python scripts/benchmark_city.py CASE... [--beside COMMIT]

Each plan runs in a fresh process, from the first import to the last file written. With --beside,
it is made by that commit too, just before. Version 1.0 is 0bc30d5.
"""

import argparse
import compileall
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from generate_city import generate_city
from generate_country import generate_country
from measuring import data_folder, in_own_process, versions

PORTO, LARKIN = "pt-porto.osm.pbf", "jb-larkin.overpass.json"
PORTO_TIP, LARKIN_TIP = (41.2265, -8.6490), (1.4835, 103.7290)
PORTO_BOX = (-8.795, 40.981, -8.358, 41.399)
VERSIONS = versions(None)
SHOWN = (
    "trucks",
    "trips",
    "total_m",
    "saving_percent",
    "hours",
    "shortest_shift_hours",
    "longest_shift_hours",
)
SHOWN += (
    "shared_junctions_percent",
    "wrong_way_m",
    "u_turns",
    "unserved_m",
    "households",
    "gap_percent",
)


def timed_plan(out: Path, options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, float]]:
    stages, current = {}, ["Importing", time.perf_counter()]

    def enter(stage: str) -> None:
        stages[current[0]] = stages.get(current[0], 0) + time.perf_counter() - current[1]
        current[:] = stage, time.perf_counter()

    import geocarp

    plan = geocarp.plan(
        progress=lambda event: event.kind == "stage" and enter(event.text), **options
    )
    enter("Writing")
    plan.save(out)
    enter("")
    return plan.summary, stages


def same_truck(folder: Path) -> float:
    """Of each collecting leg's ten nearest, by their middle vertices, the share with its truck."""
    import json

    import numpy as np
    from scipy.spatial import cKDTree

    with (folder / "routes.geojson").open(encoding="utf-8") as file:
        legs = [json.loads(line.rstrip(",\n")) for line in file if '"collect"' in line]
    lines = [leg["geometry"]["coordinates"] for leg in legs]
    middles = np.array([line[len(line) // 2] for line in lines])
    middles[:, 0] *= np.cos(np.radians(middles[0, 1]))
    trucks = np.array([leg["properties"]["truck"] for leg in legs])
    return float((trucks[cKDTree(middles).query(middles, 11)[1][:, 1:]] == trucks[:, None]).mean())


def warm_up() -> None:
    """An installed version has bytecode, which a checkout may have been kept from writing."""
    import geocarp

    compileall.compile_dir(Path(geocarp.__file__).parent, quiet=1)
    geocarp.plan(osm=data_folder() / "osm" / "us-baltimore-reisterstown-road.osm.pbf", effort=0.001)


def plan(scratch: Path, source: str | Path, **options: Any) -> None:
    path = source if isinstance(source, Path) else data_folder() / "osm" / source
    for label, python in VERSIONS.items():
        (summary, stages), megabytes = in_own_process(
            timed_plan, scratch / "plan", {"osm": path, **options}, python=python
        )
        print(f"{label}{path.name} {options}: {sum(stages.values()):.1f} s, {megabytes:,.0f} MB")
        print(
            "  "
            + ", ".join(
                f"{stage.split()[0].lower()} {seconds:.1f}" for stage, seconds in stages.items()
            )
        )
        figures = ", ".join(f"{key} {summary[key]:,}" for key in SHOWN if key in summary)
        print(
            f"  {figures}, same truck {in_own_process(same_truck, scratch / 'plan')[0]:.1%}",
            flush=True,
        )


def our_load(path: Path) -> tuple[float, int]:
    from geocarp.osm.source import load_source
    from geocarp.progress import Reporter
    from geocarp.settings import Settings
    from geocarp.streets.choices import way_permits
    from geocarp.streets.rules.reading import read_rules
    from geocarp.streets.simplify import simplify

    began, settings = time.perf_counter(), Settings(osm=path)
    source = load_source(settings, Reporter())
    streets = simplify(
        source.extract,
        read_rules(
            source, way_permits(source.extract, settings), settings, settings, Reporter()
        ).ways,
    )
    return time.perf_counter() - began, len(streets.length_m)


def osmnx_load(path: Path) -> tuple[float, int]:
    import osmnx

    began = time.perf_counter()
    graph = osmnx.convert.to_undirected(osmnx.graph_from_xml(path, retain_all=True))
    return time.perf_counter() - began, len(graph.edges)


def load(scratch: Path) -> None:
    """osmnx gets the easier job: an XML file of just the drivable roads."""
    import osmium

    from geocarp.inputs.option_values import ROAD_CLASSES

    path, roads = data_folder() / "osm" / PORTO, scratch / "roads.osm"
    drivable = osmium.filter.TagFilter(*(("highway", kind) for kind in ROAD_CLASSES))
    with osmium.BackReferenceWriter(roads, path) as writer:
        for way in osmium.FileProcessor(path, osmium.osm.WAY).with_filter(drivable):
            writer.add(way)
    for name, work, file in (("geocarp", our_load, path), ("osmnx", osmnx_load, roads)):
        (seconds, streets), megabytes = in_own_process(work, file)
        print(
            f"{name} loads {streets:,} streets in {seconds:.1f} s and {megabytes:,.0f} MB",
            flush=True,
        )


def city_and_map(scratch: Path) -> None:
    from playwright.sync_api import sync_playwright

    plan(scratch, PORTO)
    page_file, painted = (
        scratch / "plan" / "index.html",
        "new Promise(r => requestAnimationFrame(() => setTimeout(r)))",
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        began = time.perf_counter()
        page.goto(page_file.as_uri())
        page.evaluate(painted)
        opened, clicks = time.perf_counter() - began, []
        for truck in range(0, 300, 30):
            began = time.perf_counter()
            page.evaluate(f"document.querySelectorAll('.row.truck')[{truck}].click(); {painted}")
            clicks.append(time.perf_counter() - began)
    size = page_file.stat().st_size / 1e6
    print(
        f"  map: {size:.1f} MB, drawn after {opened:.1f} s, slowest of ten "
        f"clicks {max(clicks):.2f} s"
    )


def write_bins(path: Path) -> None:
    import numpy as np

    from geocarp.osm.source import load_source
    from geocarp.progress import Reporter
    from geocarp.settings import Settings

    random = np.random.default_rng(0)
    vertices = load_source(Settings(osm=data_folder() / "osm" / PORTO), Reporter()).extract.lonlat
    lonlat = random.choice(vertices, 200_000) + random.normal(0, 2e-4, (200_000, 2))
    rows = "".join(f"{lat:.6f},{lon:.6f},10\n" for lon, lat in lonlat.tolist())
    path.write_text("lat,lon,kg\n" + rows, encoding="utf-8")


def points(scratch: Path) -> None:
    in_own_process(write_bins, scratch / "bins.csv")  # or later cases would inherit its peak memory
    plan(scratch, PORTO, demand_from=scratch / "bins.csv")


def scaling(scratch: Path) -> None:
    for segments in (75_000, 750_000):
        in_own_process(generate_city, segments, scratch / f"{segments}.osm.pbf")
        plan(scratch, scratch / f"{segments}.osm.pbf")


def country(scratch: Path) -> None:
    """Writing the file takes about 10 minutes."""
    path = scratch / "country.osm.pbf"
    in_own_process(generate_country, data_folder() / "osm" / PORTO, 80, path)
    print(f"The file has {path.stat().st_size / 1e6:,.0f} MB")
    plan(scratch, path, bbox=PORTO_BOX, solver="nphdc")


def study(scratch: Path) -> None:
    for name, flags in ((LARKIN, []), (PORTO, []), (PORTO, ["--tip", "{},{}".format(*PORTO_TIP)])):
        command = [sys.executable, "-m", "geocarp", "study", "--osm", data_folder() / "osm" / name]
        began = time.perf_counter()
        subprocess.run(
            [*command, *flags, "--out", scratch / "study"], check=True, stderr=subprocess.DEVNULL
        )
        print(f"The study of {name} {flags}: {time.perf_counter() - began:.1f} s", flush=True)
        shutil.rmtree(scratch / "study")


def plans(source: str, *variants: dict[str, Any]) -> Callable[[Path], None]:
    def run(scratch: Path) -> None:
        for options in variants:
            plan(scratch, source, **options)

    return run


CASES = {
    "larkin": plans(
        LARKIN, {"solver": "nphdc"}, {"bound": True}, {"compact": True}, {"tip": LARKIN_TIP}
    ),
    "seeds": plans(LARKIN, *({"seed": seed} for seed in range(5))),
    "study": study,
    "load": load,
    "nphdc": plans(PORTO, {"solver": "nphdc"}),
    "city": city_and_map,
    "effort": plans(PORTO, {"effort": 10}),
    "time": plans(PORTO, {"minimise": "time"}),
    "compact": plans(PORTO, {"compact": True}),
    "tip": plans(PORTO, {"tip": PORTO_TIP, "bound": True}),
    "rules": plans(PORTO, {"traffic_rules": True, "tip": PORTO_TIP, "days": 3}),
    "points": points,
    "scaling": scaling,
    "country": country,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=CASES)
    parser.add_argument("--beside", metavar="COMMIT")
    arguments = parser.parse_args()
    VERSIONS = versions(arguments.beside)
    for python in VERSIONS.values():
        in_own_process(warm_up, python=python)
    for case in arguments.cases:
        with tempfile.TemporaryDirectory() as folder:
            CASES[case](Path(folder))
