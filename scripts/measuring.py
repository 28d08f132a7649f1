"""What the benchmark scripts share. They run on Linux and macOS."""

import csv
import inspect
import os
import pickle
import re
import subprocess
import sys
import tempfile
import venv
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any


def data_folder() -> Path:
    if not os.environ.get("GEOCARP_DATA"):
        sys.exit("Set GEOCARP_DATA to the folder of benchmark data; see docs/development.md.")
    return Path(os.environ["GEOCARP_DATA"]).resolve()


def instances(name: str) -> list[Path]:
    """The files of a set, or one file given as set/instance, in natural order."""
    folder, _, stem = name.partition("/")
    files = (data_folder() / "carp" / folder).glob(f"{stem or '*'}.[dt][ax]t")
    found = sorted(files, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(4), path.stem))
    return found or sys.exit(f"There are no instances called {name}.")


def best_known() -> dict[str, float]:
    texts = (
        path.read_text(encoding="utf-8")
        for path in (data_folder() / "carp").rglob("best_known.csv")
    )
    rows = (row for text in texts for row in csv.DictReader(text.splitlines()))
    return {row["instance"]: float(row["best_known"]) for row in rows}


_WORKER = """
import importlib, pickle, resource, sys
folder, module, name, arguments, answer = pickle.load(sys.stdin.buffer)
sys.path.insert(0, folder)
result = getattr(importlib.import_module(module), name)(*arguments)
with open(answer, "wb") as file:
    pickle.dump((result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss), file)
"""


def in_own_process(
    work: Callable[..., Any], *arguments: Any, python: Path | str = sys.executable
) -> tuple[Any, float]:
    """The result of a script's function, and the peak memory of a fresh process in MB."""
    script = Path(inspect.getfile(work)).resolve()
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder) / "answer"
        task = str(script.parent), script.stem, work.__name__, arguments, answer
        subprocess.run([python, "-c", _WORKER], input=pickle.dumps(task), cwd=folder, check=True)
        result, peak = pickle.loads(answer.read_bytes())
    return result, peak / (1e6 if sys.platform == "darwin" else 1e3)


def versions(beside: str | None) -> dict[str, Path | str]:
    """The Python of each version to measure.

    A commit is installed into an environment of its own.
    """
    if not beside:
        return {"": sys.executable}
    root = Path(__file__).resolve().parents[1]
    home = root / ".venv" / "releases" / beside
    if not (home / "installed").exists():
        (home / "source").mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", beside], cwd=root)
        subprocess.run(["tar", "-x", "-C", home / "source"], input=archive, check=True)
        venv.create(home / "env", with_pip=True)
        subprocess.run(
            [home / "env/bin/python", "-m", "pip", "install", "-q", home / "source"], check=True
        )
        (home / "installed").touch()
    return {f"{beside}: ": home / "env/bin/python", "now: ": sys.executable}


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(cells: Iterable[str]) -> None:
    cells = list(cells)
    print_row(*cells)
    print_row(*["---"] * len(cells))
