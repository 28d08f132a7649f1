"""Ulusoy's route first, cluster second (1985): one giant tour, cut into trips at least cost.

The giant tours come from path-scanning with no capacity, as in Lacomme, Prins and
Ramdane-Cherif (2004).
"""

from collections import deque

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.constructions.path_scanning import cheapest, scans
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_BITS


def ulusoy(problem: Problem) -> list[Ints]:
    tours = scans(problem, problem.tasks.load(2 * np.arange(len(problem.tasks))))
    return cheapest(problem, (split(problem, np.concatenate(tour)) for tour in tours))


def split(problem: Problem, tour: Ints) -> list[Ints]:
    """The cheapest way to cut a tour into trips that fit, in linear time."""
    tasks, links = problem.tasks, problem.links
    starts, ends = tasks.start.ravel()[tour], tasks.end.ravel()[tour]
    out = links.outward[:DEPOT, starts].min(axis=0) >> TIME_BITS
    back = links.inward[:DEPOT, ends].min(axis=0) >> TIME_BITS
    gaps = problem.network.between(ends[:-1], starts[1:]) >> TIME_BITS
    cut_price = [0, *(back[:-1] + out[1:] - gaps + problem.unload_cost).tolist()]
    loads = tasks.running_loads(tour).tolist()

    price, previous = [0] * len(tour), [0] * (len(tour) + 1)
    open_cuts = deque([0])  # where the current trip could have begun, cheapest first
    for position in range(1, len(tour) + 1):
        while max(row[position] - row[open_cuts[0]] for row in loads) > problem.capacity:
            open_cuts.popleft()
        previous[position] = open_cuts[0]
        if position < len(tour):
            price[position] = price[open_cuts[0]] + cut_price[position]
            while open_cuts and price[open_cuts[-1]] >= price[position]:
                open_cuts.pop()
            open_cuts.append(position)
    cuts = [previous[-1]]
    while cuts[-1]:
        cuts.append(previous[cuts[-1]])
    return np.split(tour, cuts[::-1][1:])
