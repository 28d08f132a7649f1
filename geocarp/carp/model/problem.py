"""The one problem model that every solver sees. All quantities are whole numbers.

A task is a street to serve. A *service* is a task with a direction, numbered `2 * task` forward
and `2 * task + 1` backward. Undirected, places are junctions; under traffic rules they are
directed street ends. The solvers see no difference.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.carp.model.sites import DEPOT, Site, SiteLinks, link_sites
from geocarp.carp.paths.graph import TIME_BITS
from geocarp.carp.paths.network import Network
from geocarp.errors import InputError

FORBIDDEN = -1
"""The start and end place of a direction in which a task cannot be served."""


@dataclass(frozen=True)
class Tasks:
    """The streets to serve. `start`, `end` and `junctions` have one row of two for each task."""

    start: Ints
    end: Ints
    junctions: Ints
    """The street's two ends in the undirected graph, numbered from 0."""
    cost: Ints
    time: Ints
    demand: Ints
    safe_demand: Ints
    """A second measure of load, with headroom for a heavy day. A trip must fit by both."""
    position: Floats
    """Two coordinates, for problems that keep trucks to territories."""

    def __len__(self) -> int:
        return len(self.demand)

    def running_loads(self, services: Ints) -> Ints:
        """Both measures of load, before the first of these services and after each."""
        loads = np.array([self.demand[services >> 1], self.safe_demand[services >> 1]])
        return np.pad(np.cumsum(loads, axis=1), ((0, 0), (1, 0)))

    def load(self, services: Ints) -> int:
        return int(max(self.demand[services >> 1].sum(), self.safe_demand[services >> 1].sum()))

    def take(self, rows: Ints | Flags) -> "Tasks":
        return Tasks(**{name: column[rows] for name, column in vars(self).items()})


class TruckType(NamedTuple):
    capacity: int
    available: int | None = None
    """How many there are; None for as many as needed."""


@dataclass(frozen=True)
class Problem:
    """A shift runs depot, trip, tip, trip, ..., tip, depot; a tip equal to the depot is the depot.

    With no `shift_limit` every trip is a shift of its own and only cost counts. With one, fewer
    trucks come before less cost.
    """

    network: Network
    tasks: Tasks
    depot: Site
    tips: tuple[Site, ...]
    fleet: tuple[TruckType, ...]
    shift_limit: int | None = None
    unload_cost: int = 0
    unload_time: int = 0
    fair: bool = False
    """Whether to spend cost so that no truck is left with a token day."""
    spread: int | None = None
    """The most by which the longest shift should pass the shortest."""
    territories: bool = False
    """Whether to prefer, of plans that cost about the same, that neighbours share a truck."""
    compact: bool = False
    """Whether to spend real cost on that, and to make a truck's trips adjoin."""
    mirrored: bool = False
    """Whether any run of services costs and takes the same when it is driven backward."""

    def __post_init__(self) -> None:
        tasks = self.tasks
        if not self.tips or not self.fleet or min(kind.capacity for kind in self.fleet) <= 0:
            raise InputError("A problem needs a tip and a truck with a capacity above zero.")
        if (np.minimum(np.minimum(tasks.cost, tasks.time), tasks.demand) < 0).any():
            raise InputError("Costs and demands cannot be negative. Correct them and try again.")
        if (np.maximum(tasks.demand, tasks.safe_demand) > self.capacity).any():
            raise InputError(
                f"Required edge {int(tasks.demand.argmax())} has more demand than a truck can "
                "carry. Raise the capacity or split the edge."
            )

    @property
    def capacity(self) -> int:
        """The payload of the largest truck."""
        return max(kind.capacity for kind in self.fleet)

    @cached_property
    def links(self) -> SiteLinks:
        """Shortest ways between every place and the depot and tips."""
        return link_sites(self.network, self.depot, self.tips)

    @cached_property
    def remoteness(self) -> Ints:
        """For each task, the cost of driving to it from the nearest tip."""
        weights: Ints = self.links.outward[:DEPOT, self.tasks.start].min(axis=(0, 2))
        return weights >> TIME_BITS

    def with_tasks(self, tasks: Tasks) -> "Problem":
        return self._keeping_links(replace(self, tasks=tasks))

    def without_shifts(self, capacity: int) -> "Problem":
        """Trips from tip to tip, for as many trucks of one size as are needed."""
        return self._keeping_links(replace(self, shift_limit=None, fleet=(TruckType(capacity),)))

    def with_fleet(self, fleet: tuple[TruckType, ...]) -> "Problem":
        return self._keeping_links(replace(self, fleet=fleet))

    def with_spread(self, spread: int | None) -> "Problem":
        return self._keeping_links(replace(self, spread=spread))

    def for_one_truck(self, time: int) -> "Problem":
        """One whose shift is long enough for this time, and that seeks nothing but least cost."""
        limit = max(time, self.shift_limit or 0)
        return self._keeping_links(
            replace(self, shift_limit=limit, spread=None, territories=False, compact=False)
        )

    def with_trips_apart(self) -> "Problem":
        """One in which a truck's trips need not adjoin."""
        return self._keeping_links(replace(self, compact=False))

    def _keeping_links(self, other: "Problem") -> "Problem":
        vars(other)["links"] = self.links
        return other
