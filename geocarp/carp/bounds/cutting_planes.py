"""The linear program over empty driving, with cuts added as they are found to be needed."""

import time
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from geocarp.carp.bounds.relaxation import Relaxation
from geocarp.carp.bounds.separation import short_cuts

MOST_ROUNDS = 300
WORK = 100_000
"""Rounds times edges, so that large networks get fewer rounds and the result repeats."""


def cutting_planes(problem: Relaxation, seconds: float) -> float:
    """A lower bound on empty driving. `seconds` is a backstop for slow machines."""
    deadline, edges = time.perf_counter() + seconds, len(problem.cost)
    program, random = _flow_program(problem), np.random.default_rng(0)
    bound, idle = 0.0, 0
    for _ in range(min(MOST_ROUNDS, max(20, WORK // edges))):
        left = deadline - time.perf_counter()
        program.setOptionValue("time_limit", program.getRunTime() + max(0.0, left))
        program.run()
        if left <= 0 or program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        bound = max(bound, program.getObjectiveValue())
        driven = np.array(program.getSolution().col_value[:edges])
        found = {
            (border.tobytes(), need): border for border, need in short_cuts(problem, driven, random)
        }
        for (_key, need), border in found.items():
            program.addRow(need, np.inf, len(border), border.astype(np.int32), np.ones(len(border)))
        idle = 0 if found else idle + 1  # the sets grow at random, so one empty round proves little
        if idle > 3 + problem.junctions // 6:
            break
    return bound * (1 - 1e-6)  # HiGHS solves to a tolerance of 1e-7


def _flow_program(problem: Relaxation) -> Any:
    """Waste flows to the tips, and each two passes of an edge carry one truckload at most.

    That implies every capacity cut before rounding, which would otherwise take many rounds.
    Columns are the empty passes of each edge, then its flow forward, then backward. An edge's own
    waste appears at its ends as flow, half from each, and half of it counts against its passes.
    """
    edges, junctions = len(problem.cost), problem.junctions
    index, unit = np.arange(edges), sparse.eye_array(edges)
    leaves, enters = (
        sparse.coo_array((np.ones(edges), (end, index)), shape=(junctions, edges))
        for end in problem.ends.T
    )
    supply = (leaves + enters) @ problem.loads / 2
    supply[problem.tips] = -np.inf
    matrix = sparse.block_array(
        [[None, leaves - enters, enters - leaves], [unit / 2, -unit, -unit]], format="csr"
    )
    lower = np.concatenate([supply, (problem.loads - problem.passes) / 2])
    program: Any = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.addVars(3 * edges, np.zeros(3 * edges), np.full(3 * edges, np.inf))
    program.changeColsCost(edges, index.astype(np.int32), problem.cost)
    upper = np.full(len(lower), np.inf)
    program.addRows(
        len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    return program
