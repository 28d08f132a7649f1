"""Finding sets of junctions whose borders a fractional solution crosses too seldom."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.carp.bounds.relaxation import Relaxation
from geocarp.carp.paths.graph import Graph, build_graph
from geocarp.jit import kernel

SEEDS = 60
"""Sets grown in a round."""
SHORT = 1e-3


class _Growth(NamedTuple):
    graph: Graph
    """Each edge both ways, with the edge's number as weight."""
    driven: Floats
    passes: Ints
    loads: Floats
    tips_at: Ints
    price: Floats
    """By edge: what it adds to the border, and what touching it takes off, in choosing."""
    reward: Floats


def short_cuts(
    problem: Relaxation, driven: Floats, random: np.random.Generator
) -> Iterator[tuple[Ints, int]]:
    """The edges of each such border, and how often it must be driven empty."""
    for joined in (driven > 1e-6, driven > 0.499, driven > 0.999, driven + problem.passes > 1e-6):
        yield from _short_borders(problem, driven, problem.parts(joined))
    for inside in _grown_sets(problem, driven, random):
        yield from _short_borders(problem, driven, inside.astype(np.int64))


def _short_borders(problem: Relaxation, driven: Floats, labels: Ints) -> Iterator[tuple[Ints, int]]:
    sides, needed = labels[problem.ends], problem.empty_crossings(labels)
    border = np.flatnonzero(sides[:, 0] != sides[:, 1])
    sides = sides[border]
    crossed = np.bincount(sides.ravel(), np.repeat(driven[border], 2), len(needed))
    for label in np.flatnonzero(crossed < needed - SHORT):
        yield border[(sides == label).any(axis=1)], int(needed[label])


def _grown_sets(
    problem: Relaxation, driven: Floats, random: np.random.Generator
) -> Iterator[Flags]:
    size = problem.junctions
    edges = np.flatnonzero(problem.ends[:, 0] != problem.ends[:, 1])
    tail, head = np.concatenate([problem.ends[edges], problem.ends[edges, ::-1]]).T
    graph = build_graph(size, tail, head, np.tile(edges, 2))
    tips_at = np.bincount(problem.tips, minlength=size)
    junctions = np.unique(problem.ends[problem.passes > 0])
    for index in range(SEEDS):
        seed = int(random.choice(problem.tips if index % 6 == 0 else junctions))
        price = (
            driven
            + problem.passes * (1.0 if index % 3 < 2 else 0.01)
            + random.random(len(driven)) * 0.02
        )
        reward = (
            problem.loads * random.uniform(0, 3) * (index % 3 < 2) * (-1 if tips_at[seed] else 1)
        )
        growth = _Growth(graph, driven, problem.passes, problem.loads, tips_at, price, reward)
        order, shortfall = np.empty(size, np.int64), np.zeros(size)
        change = sums(tail, (price - reward)[np.tile(edges, 2)], size)
        _grow(growth, seed, change, np.zeros(size, np.int64), order, shortfall, problem.loads.sum())
        for stretch in np.array_split(np.arange(size), min(size, 3)):
            if shortfall[best := stretch[shortfall[stretch].argmax()]] > SHORT:
                yield np.bincount(order[: best + 1], minlength=size) > 0


@kernel
def _grow(
    growth: _Growth,
    seed: int,
    change: Floats,
    met: Ints,
    order: Ints,
    shortfall: Floats,
    all_loads: float,
) -> None:
    """Add the junction that widens the border least, again and again, noting each set's shortfall.

    `order` holds the set, then its neighbours. `met` is 1 for a neighbour and 2 for a member.
    """
    graph, known, tips, all_tips = growth.graph, 1, 0, 0
    for count in growth.tips_at:
        all_tips += count
    order[0], met[seed] = seed, 1
    driven, served, touched, enclosed = 0.0, 0, 0.0, 0.0
    for size in range(len(order) - 1):
        best = size
        for index in range(size, known):
            kept_out = 1e3 * growth.tips_at[order[index]], 1e3 * growth.tips_at[order[best]]
            if change[order[index]] + kept_out[0] < change[order[best]] + kept_out[1]:
                best = index
        junction = order[best]
        order[best], order[size], met[junction] = order[size], junction, 2
        tips += growth.tips_at[junction]
        for arc in range(graph.first[junction], graph.first[junction + 1]):
            edge, other = graph.weight[arc], graph.head[arc]
            sign = -1 if met[other] == 2 else 1
            driven, served = (
                driven + sign * growth.driven[edge],
                served + sign * growth.passes[edge],
            )
            touched, enclosed = (
                touched + (sign > 0) * growth.loads[edge],
                enclosed + (sign < 0) * growth.loads[edge],
            )
            change[other] += growth.reward[edge] - 2 * growth.price[edge]
            if met[other] == 0:
                order[known], met[other] = other, 1
                known += 1
        loads = touched if tips == 0 else all_loads - enclosed if tips == all_tips else 0.0
        shortfall[size] = max(2 * np.ceil(loads - 1e-7) - served, served % 2) - driven
