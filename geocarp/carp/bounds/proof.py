"""The best lower bound that can be had in reasonable time."""

from geocarp.carp.bounds.cutting_planes import cutting_planes
from geocarp.carp.bounds.dual_ascent import dual_ascent
from geocarp.carp.bounds.relaxation import Relaxation

LARGEST_PROGRAM = 6_000
"""Edges. Larger networks get dual ascent alone."""


def least_empty_driving(problem: Relaxation) -> float:
    problem = problem.reachable()
    bound, edges = dual_ascent(problem) * (1 - 1e-9), len(problem.cost)
    if edges <= LARGEST_PROGRAM and problem.junctions > 1:
        bound = max(bound, cutting_planes(problem, seconds=6.0 if edges < 500 else 30.0))
    return bound
