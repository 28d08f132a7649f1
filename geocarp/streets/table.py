"""The street table: an undirected multigraph held as columns."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geocarp.arrays import Flags, Floats, Ints
from geocarp.geometry import distance_m

BEARING_M = 20
VERTEX_COLUMNS = ("offsets", "node_ids", "way_ids", "lonlat")


class Passability(NamedTuple):
    """A street's columns for trucks of one size."""

    closed: str
    remedy: str
    oneway: int
    restricted: tuple[bool, bool]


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
    remedy: list[str]
    """The option that would open it, if there is one."""
    restricted: Flags
    """Forward and backward: whether it may be driven only to reach something."""
    structure: Flags
    """Whether it is on a long bridge or in a long tunnel."""
    roundabout: Flags
    oneway: Ints
    """1 if only forward is legal, -1 if only backward, else 0."""
    speed_kmh: Floats
    offsets: Ints
    node_ids: Ints
    """For each vertex, its OSM node; a point added for a cut has a negative id of its own."""
    way_ids: Ints
    """For each vertex, the OSM way that leaves it; the last vertex repeats the one before."""
    lonlat: Floats
    by_size: list[tuple[Passability, ...]] = field(default_factory=list)
    """Where trucks differ in size. The columns above are then those of whichever fits best."""

    def __len__(self) -> int:
        return len(self.name)

    def for_size(self, size: int) -> "StreetTable":
        if not self.by_size:
            return self
        own = [one[size] for one in self.by_size]
        return replace(
            self,
            closed=[ours or one.closed for ours, one in zip(self.closed, own, strict=True)],
            remedy=[
                remedy if closed else one.remedy
                for closed, remedy, one in zip(self.closed, self.remedy, own, strict=True)
            ],
            oneway=np.array([one.oneway for one in own], np.int64),
            restricted=np.array([one.restricted for one in own], np.bool_),
            by_size=[],
        )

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
    def with_the_flow(self) -> Flags:
        """For each directed street, whether no one-way rule is against it."""
        return np.asarray(self.oneway[:, None] != np.array([-1, 1])).ravel()

    @cached_property
    def chainage_m(self) -> Floats:
        """For each vertex, the length of all steps before it, in this and earlier streets."""
        return np.append(0, np.cumsum(self.step_m[:-1]))

    @cached_property
    def headings(self) -> Floats:
        """For each directed street, the compass heading on which it sets out."""
        return self._towards(self.lonlat[(self.end_vertices + np.array([1, -1])).ravel()])

    @cached_property
    def bearings(self) -> Floats:
        """The same over its first metres, as a driver sees it from the junction."""
        ahead = np.minimum(BEARING_M, self.length_m / 2)
        along = np.column_stack([ahead, self.length_m - ahead]).ravel()
        return self._towards(self.points(np.repeat(np.arange(len(self)), 2), along))

    def _towards(self, targets: Floats) -> Floats:
        origins = self.lonlat[self.end_vertices.ravel()]
        east, north = (targets - origins).T
        return np.asarray(np.degrees(np.arctan2(east * np.cos(np.radians(origins[:, 1])), north)))

    def locate(self, street: Ints, along_m: Floats) -> tuple[Ints, Floats]:
        """The vertex before a place so far along each of these streets, and how far on that is."""
        first, last = self.end_vertices[street].T
        wanted = self.chainage_m[first] + along_m
        vertex = np.clip(np.searchsorted(self.chainage_m, wanted, "right") - 1, first, last - 1)
        fraction = (wanted - self.chainage_m[vertex]) / np.maximum(self.step_m[vertex], 1e-9)
        return vertex, np.clip(fraction, 0, 1)

    def points(self, street: Ints, along_m: Floats) -> Floats:
        """The longitude and latitude so far along each of these streets."""
        vertex, fraction = self.locate(street, along_m)
        here, following = self.lonlat[vertex], self.lonlat[vertex + 1]
        return np.asarray(here + fraction[:, None] * (following - here))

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
