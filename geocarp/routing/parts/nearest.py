"""For tasks that the user's files say nothing of, the nearest that they do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from geocarp.arrays import Flags, Floats, Ints, grouped
from geocarp.streets.table import StreetTable

NONE = -1


@dataclass(frozen=True)
class Nearest:
    streets: StreetTable
    street_of_task: Ints
    positions: Floats

    @cached_property
    def _roads(self) -> csr_array:
        streets, size = self.streets, len(self.streets.degree)
        rows = np.flatnonzero(streets.is_open)
        rows = rows[np.argsort(streets.length_m[rows], kind="stable")]
        rows = rows[np.unique(streets.junctions[rows] @ [size, 1], return_index=True)[1]]
        ends = tuple(streets.junctions[rows].T.astype(np.int32))
        return csr_array((streets.length_m[rows] + 1e-3, ends), shape=(size, size))

    def among(self, known: Flags, group: Ints | None = None) -> Ints:
        """For each task, itself if it is known, else the known one of its group, else NONE."""
        found = np.where(known, np.arange(len(known)), NONE)
        for rows in grouped(0 * found if group is None else group).values():
            if known[rows].any() and not known[rows].all():
                found[rows[~known[rows]]] = self._by_road(rows[known[rows]], rows[~known[rows]])
        return found

    def _by_road(self, known: Ints, wanted: Ints) -> Ints:
        ends = self.streets.junctions[self.street_of_task]
        task_at = np.full(len(self.streets.degree), NONE)
        task_at[ends[known]] = known[:, None]
        metres, _, source = dijkstra(
            self._roads, False, np.flatnonzero(task_at != NONE), True, min_only=True
        )
        nearer = ends[wanted, metres[ends[wanted]].argmin(axis=1)]
        found: Ints = task_at[source[nearer].clip(0)]
        if (adrift := np.isinf(metres[nearer])).any():
            beside = KDTree(self.positions[known]).query(self.positions[wanted[adrift]])[1]
            found[adrift] = known[beside]
        return found
