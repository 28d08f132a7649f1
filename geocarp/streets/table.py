"""The street table: an undirected multigraph held as columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from geocarp.arrays import Flags, Floats, Ints
from geocarp.geometry import distance_m


@dataclass(frozen=True)
class StreetTable:
    """One row a street between two junctions. Street `s` has vertices `offsets[s]:offsets[s + 1]`.

    A street runs forward from its first vertex to its last. As a *directed street* it is numbered
    `2 * s` forward and `2 * s + 1` backward.
    """

    name: list[str]
    highway: list[str]
    closed: list[str]
    """Why a truck may not drive the street; empty if it may."""
    oneway: Ints
    """1 if only forward is legal, -1 if only backward, else 0."""
    speed_kmh: Floats
    offsets: Ints
    node_ids: Ints
    """For each vertex, its OSM node; a point added to cut a heavy street has an id of its own."""
    way_ids: Ints
    """For each vertex, the OSM way that leaves it; the last vertex repeats the one before."""
    lonlat: Floats

    def __len__(self) -> int:
        return len(self.name)

    @cached_property
    def end_vertices(self) -> Ints:
        """Each street's first and last vertex. Flattened: where each directed street starts."""
        return np.column_stack([self.offsets[:-1], self.offsets[1:] - 1])

    @cached_property
    def end_nodes(self) -> Ints:
        return self.node_ids[self.end_vertices]

    @cached_property
    def junctions(self) -> Ints:
        """Like `end_nodes`, but numbered from 0."""
        return np.unique(self.end_nodes, return_inverse=True)[1].reshape(-1, 2)

    @cached_property
    def street_of_vertex(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @cached_property
    def step_m(self) -> Floats:
        """For each vertex, the distance to the next of its street."""
        steps = distance_m(self.lonlat, np.roll(self.lonlat, -1, axis=0))
        steps[self.end_vertices[:, 1]] = 0
        return steps

    @cached_property
    def length_m(self) -> Floats:
        return np.add.reduceat(self.step_m, self.offsets[:-1])

    @cached_property
    def is_open(self) -> Flags:
        return np.array([not reason for reason in self.closed])

    @cached_property
    def headings(self) -> Floats:
        """For each directed street, the compass heading on which it sets out."""
        origins = self.lonlat[self.end_vertices.ravel()]
        east, north = (self.lonlat[(self.end_vertices + np.array([1, -1])).ravel()] - origins).T
        return np.asarray(np.degrees(np.arctan2(east * np.cos(np.radians(origins[:, 1])), north)))

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        """Each street as a shapely LineString in longitude and latitude."""
        lines: NDArray[np.object_] = shapely.linestrings(self.lonlat, indices=self.street_of_vertex)
        return lines

    @cached_property
    def degree(self) -> Ints:
        """How many street ends meet at each junction."""
        return np.bincount(self.junctions.ravel())

    def of_class(self, classes: tuple[str, ...]) -> Flags:
        return np.array([highway in classes for highway in self.highway])


def vertex_ranges(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """The vertices from each `first` to its `last`, up or down, and where each run begins."""
    sizes = np.abs(last - first) + 1
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    steps = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
    return np.repeat(first, sizes) + steps * np.repeat(
        np.where(last < first, -1, 1), sizes
    ), offsets
