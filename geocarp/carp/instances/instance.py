"""An arc routing instance in its owner's terms: their node names, their units."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from geocarp.errors import InputError

LARGEST_NUMBER = 1e15


class Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    cost: float
    """Of driving it without serving it."""
    service_cost: float = 0
    demand: float = 0
    required: bool = False
    directed: bool = False
    volume: float = 0
    headings: tuple[float, float] = (0, 0)
    """Of its first and last segment, in degrees anticlockwise."""


@dataclass(frozen=True)
class Instance:
    name: str
    edges: tuple[Edge, ...]
    capacity: float
    depot: Hashable
    tips: tuple[Hashable, ...] = ()
    """None means that trucks unload at the depot."""
    unload_cost: float = 0
    shift_limit: float | None = None
    """The most that one truck's day may cost."""
    volume: float | None = None
    """A second limit on a trip."""
    turn_costs: tuple[float, float, float, float] | None = None
    """Straight on, right, left and U."""
    tip_extras: tuple[float, ...] = ()
    """What unloading at each tip costs over `unload_cost`. Only with turn costs."""

    def __post_init__(self) -> None:
        for label, value in (
            ("capacity", self.capacity),
            ("shift limit", self.shift_limit),
            ("volume", self.volume),
        ):
            if value is not None and not 0 < value < LARGEST_NUMBER:
                raise InputError(f"{self.name}: the {label} is {value}. Give a number above 0.")
        if not all(
            0 <= one < LARGEST_NUMBER
            for one in (self.unload_cost, *self.tip_extras, *(self.turn_costs or ()))
        ):
            raise InputError(
                f"{self.name}: dumping and turn costs must be 0 or more, and below 1e15."
            )
        for edge in self.edges:
            self._check(edge)
        if not self.required:
            raise InputError(f"{self.name} has no edge with demand, so there is nothing to solve.")
        nodes = {node for edge in self.edges for node in edge[:2]}
        for label, node in (("depot", self.depot), *(("dumping site", tip) for tip in self.tips)):
            if node not in nodes:
                raise InputError(f"{self.name}: no edge touches the {label}, {node!r}. Check it.")

    def _check(self, edge: Edge) -> None:
        where = f"{self.name}: edge ({edge.tail}, {edge.head})"
        if not all(0 <= value < LARGEST_NUMBER for value in (*edge[2:5], edge.volume)):
            raise InputError(f"{where} needs a cost and demand of 0 or more, and below 1e15.")
        if self.volume is not None and edge.volume > self.volume:
            raise InputError(
                f"{where} has more volume than a truck holds. Raise that or split the edge."
            )
        if edge.demand > self.capacity and not math.isclose(edge.demand, self.capacity):
            raise InputError(
                f"{where} has demand {edge.demand:g}, over the capacity of {self.capacity:g}. "
                "Raise the capacity or split the edge."
            )

    @property
    def required(self) -> list[Edge]:
        return [edge for edge in self.edges if edge.required]
