"""A solution in an instance's own terms."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple


class Service(NamedTuple):
    edge: int
    """Counts the required edges from 0."""
    start: Hashable
    end: Hashable


@dataclass(frozen=True)
class Solution:
    """What `geocarp.solve` returns."""

    cost: float
    trips: list[list[Service]]
    """The edges that each trip serves, in order. Trucks take shortest ways between them."""
    tips: list[Hashable]
    """Where each trip unloads."""
    shifts: list[list[int]]
    """The trips of each truck. Without a shift limit, each trip is a shift."""
    nphdc_cost: float
    lower_bound: float | None = None
    interrupted: bool = False
