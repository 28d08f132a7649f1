"""A flat picture of a problem made from its distances alone, and even divisions of it."""

from collections.abc import Sequence

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import FAR, TIME_BITS

LANDMARKS = 8


def task_points(problem: Problem) -> Floats:
    """Two coordinates for each task, such that tasks near by road lie near each other.

    They are the main components of the differences between distances from far-flung landmarks.
    Those do not change along a dead end, so a division never cuts one off from its only road.
    """
    places, ends = problem.tasks.start.max(axis=1), problem.tasks.end.max(axis=1)
    nearest = problem.links.outward[DEPOT, places] >> TIME_BITS
    rows = []
    for _ in range(LANDMARKS):
        landmark = ends[[nearest.argmax()]]
        distances = problem.network.table(landmark, places)[0] >> TIME_BITS
        rows.append(np.where(distances < FAR, distances, 0))
        nearest = np.minimum(nearest, rows[-1])
    differences = np.array(rows, dtype=np.float64).T
    differences -= differences.mean(axis=1, keepdims=True)
    differences -= differences.mean(axis=0)
    return np.asarray((differences[:, :, None] * _axes(differences)[:, -2:]).sum(axis=1))


def _axes(points: Floats) -> Floats:
    """Principal axes as columns, the longest last. No BLAS, whose sums vary with its threads."""
    centred = points - points.mean(axis=0)
    axes: Floats = np.linalg.eigh(np.einsum("ni,nj->ij", centred, centred))[1]
    return axes


def divide(
    points: Floats,
    weights: Floats,
    shares: Sequence[int],
    random: np.random.Generator | None = None,
) -> list[Ints]:
    """Rows of the points in compact parts, one for each share, by cutting across the longest axis.

    With `random`, cuts are turned and made uneven, so that no border comes twice.
    """
    shares = shares[: len(points)]
    if (parts := len(shares)) == 1:
        return [np.arange(len(points))]
    direction, left = _axes(points)[:, -1], parts // 2
    if random is not None:
        direction = direction + random.normal(size=2) * (0.7 if parts > 2 else 3.0)
        left = int(np.clip(round(parts * random.uniform(0.3, 0.7)), 1, parts - 1))
    order = np.argsort((points * direction).sum(axis=1), kind="stable")
    reached = np.cumsum(weights[order]) - weights[order] / 2
    cut = np.searchsorted(reached, weights.sum() * sum(shares[:left]) / sum(shares))
    sides = np.split(order, [np.clip(cut, left, len(points) - (parts - left))])
    return [
        side[part]
        for side, own in zip(sides, (shares[:left], shares[left:]), strict=True)
        for part in divide(points[side], weights[side], own, random)
    ]
