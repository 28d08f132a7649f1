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

    def __post_init__(self) -> None:
        for label, value in (("capacity", self.capacity), ("shift limit", self.shift_limit)):
            if value is not None and not 0 < value < LARGEST_NUMBER:
                raise InputError(f"{self.name}: the {label} is {value}. Give a number above 0.")
        if not 0 <= self.unload_cost < LARGEST_NUMBER:
            raise InputError(f"{self.name}: the dumping cost must be 0 or more, and below 1e15.")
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
        if not all(0 <= value < LARGEST_NUMBER for value in edge[2:5]):
            raise InputError(f"{where} needs a cost and demand of 0 or more, and below 1e15.")
        if edge.demand > self.capacity and not math.isclose(edge.demand, self.capacity):
            raise InputError(
                f"{where} has demand {edge.demand:g}, over the capacity of {self.capacity:g}. "
                "Raise the capacity or split the edge."
            )

    @property
    def required(self) -> list[Edge]:
        return [edge for edge in self.edges if edge.required]
