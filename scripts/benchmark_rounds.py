"""Measure plans that start from today's rounds: python scripts/benchmark_rounds.py CASE...

"The part" is the north of pt-porto, which takes about 40 trucks over 3 days.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measuring import data_folder

import geocarp

PART = {"osm": "pt-porto.osm.pbf", "bbox": (-8.75, 41.145, -8.46, 41.34), "days": 3}
LARKIN = {"osm": "jb-larkin.overpass.json"}
SHOWN = ("trucks", "shifts", "spread_hours", "overtime_hours")


def plan(
    label: str, area: dict[str, Any], beside: geocarp.Plan | None = None, **options: Any
) -> geocarp.Plan:
    began = time.perf_counter()
    made = geocarp.plan(**area | {"osm": data_folder() / "osm" / area["osm"]} | options)
    summary = made.summary
    figures = [f"{summary['total_m'] / 1000:,.1f} km", *(f"{key} {summary[key]}" for key in SHOWN)]
    if beside:
        figures[0] += f" ({summary['total_m'] / beside.summary['total_m'] - 1:+.2%})"
    if "households_changing_day" in summary:
        figures.append(
            f"{summary['households_changing_day'] / summary['households']:.2%} change day"
        )
    print(f"{label}: {', '.join(figures)}, {time.perf_counter() - began:.0f} s", flush=True)
    return made


def kept(scratch: Path) -> None:
    for name, area in (("jb-larkin", LARKIN), ("the part", PART)):
        today = plan(name, area)
        today.save(scratch / "today")
        (listing,) = today.export("csv", scratch / "today")
        plan("  its plan, --keep trucks", area, today, current=scratch / "today", keep="trucks")
        plan("  its list of streets, --keep trucks", area, today, current=listing, keep="trucks")
        plan("  its plan, free to change", area, today, current=scratch / "today")


def growth(scratch: Path) -> None:
    """A district is the tenth, or the quarter, of the streets that is nearest to a corner."""
    today = plan("the part", PART)
    today.save(scratch / "today")
    streets = pd.read_csv(today.export("csv", scratch)[0])
    places = streets[["longitude", "latitude"]].to_numpy()
    for share, corner in ((0.1, places.min(axis=0)), (0.25, places.max(axis=0))):
        apart = np.hypot(*(places - corner).T)
        grown = streets["demand_kg"] * np.where(apart < np.quantile(apart, share), 1.3, 1)
        streets.assign(demand_kg=grown).to_csv(waste := scratch / "grown.csv", index=False)
        fresh = plan(f"{share:.0%} of the streets grow by 30%; afresh", PART, demand_from=waste)
        for keep in (None, "days"):
            plan(
                f"  --keep {keep}",
                PART,
                fresh,
                demand_from=waste,
                current=scratch / "today",
                keep=keep,
            )


def balance(_scratch: Path) -> None:
    for name, area in (
        ("jb-larkin", LARKIN),
        ("jb-larkin in 7 h", LARKIN | {"shift": 7}),
        ("the part", PART),
    ):
        plan("  --balance 0.5", area, plan(name, area), balance=0.5)


CASES = {"kept": kept, "growth": growth, "balance": balance}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=CASES)
    for case in parser.parse_args().cases:
        with tempfile.TemporaryDirectory() as folder:
            CASES[case](Path(folder))
