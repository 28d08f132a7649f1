"""What the benchmark scripts share. They run on Linux and macOS."""

import csv
import multiprocessing
import os
import re
import resource
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def data_folder() -> Path:
    if not os.environ.get("GEOCARP_DATA"):
        sys.exit("Set GEOCARP_DATA to the folder of benchmark data; see docs/development.md.")
    return Path(os.environ["GEOCARP_DATA"])


def instances(name: str) -> list[Path]:
    """The files of a set, or one file given as set/instance, in natural order."""
    folder, _, stem = name.partition("/")
    files = (data_folder() / "carp" / folder).glob(f"{stem or '*'}.*")
    found = sorted(files, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(4), path.stem))
    return found or sys.exit(f"There are no instances called {name}.")


def best_known() -> dict[str, float]:
    with (data_folder() / "carp" / "best_known.csv").open(encoding="utf-8") as file:
        return {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}


def _with_peak(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result = work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (1e6 if sys.platform == "darwin" else 1e3)


def in_own_process(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result, and the peak memory of a fresh process in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(cells: Iterable[str]) -> None:
    cells = list(cells)
    print_row(*cells)
    print_row(*["---"] * len(cells))
