"""The street table: an undirected multigraph held as columns."""

from dataclasses import dataclass

import shapely
from numpy import arange, diff, object_, repeat
from numpy.typing import NDArray

from geocarp.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class StreetTable:
    """One row a street between two junctions. Street `s` has vertices `offsets[s]:offsets[s + 1]`.

    A street runs forward from its first vertex to its last.
    """

    name: list[str]
    highway: list[str]
    oneway: Ints
    """1 if only forward is legal, -1 if only backward, else 0."""
    length_m: Floats
    speed_kmh: Floats
    offsets: Ints
    node_ids: Ints
    """For each vertex, its OSM node; a point added to cut a heavy street has an id of its own."""
    way_ids: Ints
    """For each vertex, the OSM way that leaves it; the last vertex repeats the one before."""
    lonlat: Floats

    def __len__(self) -> int:
        return len(self.name)

    @property
    def first_node(self) -> Ints:
        return self.node_ids[self.offsets[:-1]]

    @property
    def last_node(self) -> Ints:
        return self.node_ids[self.offsets[1:] - 1]

    @property
    def street_of_vertex(self) -> Ints:
        return repeat(arange(len(self)), diff(self.offsets))

    def lines(self) -> NDArray[object_]:
        """Each street as a shapely LineString in longitude and latitude."""
        lines: NDArray[object_] = shapely.linestrings(self.lonlat, indices=self.street_of_vertex)
        return lines


@dataclass(frozen=True)
class Waste:
    """What each street of a table puts out at one collection, and the spread of that figure."""

    demand_kg: Floats
    """In whole grams. Zero where the street is not to be served."""
    low_kg: Floats
    high_kg: Floats
    """On another day the street's waste is taken to be uniform between `low_kg` and `high_kg`."""
    households: Floats
    both_sides: Flags
    """Whether the street takes two passes, each collecting half."""


@dataclass(frozen=True)
class Unmatched:
    """Waste in the user's data that could be given to no street."""

    row: str
    demand_kg: float
    reason: str
