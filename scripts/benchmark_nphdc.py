"""Print the constructions' costs on gdb beside the optima and the NPHDC paper's own figures."""

from statistics import mean

from measuring import best_known, instances, print_header, print_row

import geocarp

# Fadzli, Najwa and Masran (2015), gdb1 to gdb23.
PAPER = (392, 395, 310, 320, 475, 354, 355, 423, 369, 302, 451, 627)
PAPER += (585, 106, 60, 144, 101, 178, 63, 134, 176, 211, 251)
SOLVERS = ("nphdc", "path-scanning", "augment-merge", "ulusoy")


def main() -> None:
    optima, gaps = best_known(), []
    print_header(["Instance", "Optimal", "The paper", *SOLVERS])
    for path, paper in zip(instances("gdb"), PAPER, strict=True):
        costs = [paper, *(geocarp.solve(path, solver=solver).cost for solver in SOLVERS)]
        print_row(path.stem, f"{optima[path.stem]:.0f}", *costs)
        gaps.append([cost / optima[path.stem] - 1 for cost in costs])
    print_row("Mean gap", "", *(f"{mean(column):.1%}" for column in zip(*gaps, strict=True)))


if __name__ == "__main__":
    main()
