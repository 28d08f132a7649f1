"""Print cost, gap, time and peak memory for sets of instances. Every solution is audited.

python scripts/benchmark_solver.py egl-large --seconds 10 --seeds 3
python scripts/benchmark_solver.py streets --seconds 3 --threads 1 --pyvrp 60 --plot cost.png
python scripts/benchmark_solver.py gdb egl --bound
"""

import argparse
import time
from pathlib import Path
from statistics import mean
from typing import Any

from measuring import best_known, in_own_process, instances, print_header, print_row, versions

History = list[tuple[float, float]]


def search(
    path: Path, seconds: float, seeds: int, threads: int
) -> list[tuple[float, float, History, int]]:
    """For each seed: the cost, the time with reading and audit, cost over time, and trucks."""
    import geocarp

    geocarp.solve(path, effort=0.001)  # imports, and loads the compiled kernels
    runs = []
    for seed in range(seeds):
        history: History = []
        began = time.perf_counter()

        def note(event: geocarp.Event, history: History = history, began: float = began) -> None:
            if event.detail.startswith("best "):
                history.append(
                    (time.perf_counter() - began, float(event.detail[5:].replace(",", "")))
                )

        solution = geocarp.solve(
            path, seed=seed, time_limit=seconds, threads=threads, progress=note
        )
        runs.append((solution.cost, time.perf_counter() - began, history, len(solution.shifts)))
    return runs


def peer(path: Path, seconds: float) -> Any:
    from pyvrp_peer import solve_with_pyvrp

    return solve_with_pyvrp(path, seconds, seed=0)


def warm_up() -> None:
    import geocarp

    geocarp.solve(instances("beijing/Beijing-10")[0], effort=0.001)


def gap(cost: float, known: float | None) -> str:
    return f"{cost / known - 1:+.2%}" if known else ""


def compare(
    name: str,
    python: Path | str,
    options: argparse.Namespace,
    curves: dict[str, dict[str, History]],
) -> None:
    known, gaps = best_known(), []
    peer_columns = ["PyVRP", "Its gap", "Its MB", "We reach it in"] * bool(options.pyvrp)
    print_header(
        [
            name,
            "Best known",
            "Mean cost",
            "Best cost",
            "Gap",
            "Trucks",
            "Seconds",
            "MB",
            *peer_columns,
        ]
    )
    for path in instances(name):
        runs, megabytes = in_own_process(
            search, path, options.seconds, options.seeds, options.threads, python=python
        )
        costs, seconds, histories, trucks = zip(*runs, strict=True)
        best = known.get(path.stem)
        cells = [
            f"{best:,.0f}" if best else "",
            f"{mean(costs):,.0f}",
            f"{min(costs):,}",
            gap(mean(costs), best),
        ]
        cells += [max(trucks), f"{max(seconds):.1f}", f"{megabytes:.0f}"]
        curves[path.stem] = {"geocarp": histories[0]}
        if options.pyvrp:
            (cost, _, curves[path.stem]["PyVRP"]), megabytes = in_own_process(
                peer, path, options.pyvrp
            )
            reached = [
                next((f"{at:.1f} s" for at, ours in one if ours <= cost), "never")
                for one in histories
            ]
            cells += [f"{cost:,.0f}", gap(cost, best), f"{megabytes:.0f}", ", ".join(reached)]
        print_row(path.stem, *cells)
        gaps += [mean(costs) / best - 1] if best else []
    if gaps:
        print(f"\n{name}: mean gap {mean(gaps):+.3%}, worst {max(gaps):+.2%}\n")


def bounds(name: str) -> None:
    from geocarp.carp.instances.reader import read_instance
    from geocarp.solving import lower_bound

    known, gaps, times = best_known(), [], []
    print_header([name, "Best known", "Bound", "Gap", "Seconds"])
    for path in instances(name):
        began = time.perf_counter()
        bound, best = lower_bound(read_instance(path)), known.get(path.stem)
        times.append(time.perf_counter() - began)
        print_row(path.stem, best or "", f"{bound:,.1f}", gap(bound, best), f"{times[-1]:.1f}")
        gaps += [bound / best - 1] if best else []
    if gaps:
        print(
            f"\n{name}: mean {mean(gaps):+.2%}, highest {max(gaps):+.2%}, "
            f"slowest {max(times):.1f} s\n"
        )


def plot(curves: dict[str, dict[str, History]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 2.8 * len(curves)), layout="constrained")
    for axes, (name, solvers) in zip(
        figure.subplots(len(curves), squeeze=False)[:, 0], curves.items(), strict=True
    ):
        for solver, history in solvers.items():
            if history:
                axes.step(*zip(*history, strict=True), where="post", label=solver)
        least = min(history[-1][1] for history in solvers.values() if history)
        axes.set(
            title=name,
            xlabel="seconds",
            ylabel="best cost",
            xscale="log",
            xlim=(0.05, None),
            ylim=(0.995 * least, 1.1 * least),
        )
        axes.legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", nargs="+", help="a folder of carp/, or folder/instance")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument(
        "--pyvrp", type=float, metavar="SECONDS", help="also run PyVRP, on one thread"
    )
    parser.add_argument("--plot", type=Path, help="draw cost against time to this picture")
    parser.add_argument("--bound", action="store_true", help="measure the lower bound instead")
    parser.add_argument("--beside", metavar="COMMIT", help="also run that commit, such as 0bc30d5")
    options = parser.parse_args()
    pythons = versions(options.beside)
    for python in pythons.values():
        in_own_process(warm_up, python=python)
    curves: dict[str, dict[str, History]] = {}
    for name in options.sets:
        if options.bound:
            bounds(name)
        else:
            for label, python in pythons.items():
                print(label)
                compare(name, python, options, curves)
    if options.plot:
        plot(curves, options.plot)


if __name__ == "__main__":
    main()
