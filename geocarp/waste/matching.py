"""Finding the place on a street where each bin or home is served."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geocarp.arrays import Flags, Floats, Ints
from geocarp.geometry import Plane
from geocarp.osm.extract import Extract
from geocarp.streets.names import name_key
from geocarp.streets.structures import FAST_CLASSES, ways_without_kerbs
from geocarp.streets.table import StreetTable

NO_STREET = -1
REACH_M = 250.0
SEGMENT_M = 30.0
NAMED_STRUCTURE_M = 30.0
"""Of a street that a row names, the part on the ground is taken if it is only this much farther."""
CROSSWISE_M = 40.0
"""A line goes to a street that runs its way, rather than to one this much nearer that
crosses it.
"""
_CANDIDATES = (8, 48, 400)


class Spots(NamedTuple):
    street: Ints
    """NO_STREET where none is within reach."""
    vertex: Ints
    along_m: Floats
    apart_m: Floats
    right_m: Floats
    """How far the point is to the right of the street's forward direction."""


def can_have_homes(streets: StreetTable) -> Flags:
    """Nobody puts a bin on a motorway or a long bridge; a private lane's bins go to the street."""
    return _is_public(streets) & ~streets.structure


def _is_public(streets: StreetTable) -> Flags:
    return ~streets.of_class(FAST_CLASSES) & (streets.is_open | ~streets.of_class(("service",)))


class Matcher:
    def __init__(self, streets: StreetTable, extract: Extract) -> None:
        self._streets, plane = streets, Plane(float(np.median(streets.lonlat[:, 1])))
        self._scale, self._flat = plane.scale, streets.lonlat * plane.scale
        self._rivers = shapely.STRtree(plane.flat(extract.rivers) if extract.rivers else [])
        self._raised = np.isin(streets.way_ids, ways_without_kerbs(extract))

    def match(
        self,
        lonlat: Floats,
        names: Sequence[str],
        ways: Sequence[int],
        *,
        headings: Floats | None = None,
        front_m: float = 0,
    ) -> Spots:
        """On the way or street that a point names, if that is within reach; else on the nearest.

        Bridges, tunnels, private lanes and the far bank of a river come last. A point within
        `front_m` of a proper street goes there, even if an alley is nearer. `headings` are unit
        vectors.
        """
        streets, points = self._streets, lonlat * self._scale
        public = _is_public(streets)[streets.street_of_vertex]
        fast = streets.of_class(FAST_CLASSES)[streets.street_of_vertex]
        handicap = np.where(fast, np.inf, REACH_M * (self._raised | ~public))
        spots = self._nearest(points, handicap, headings)

        def amend(
            rows: Ints,
            handicap: Floats,
            keys: tuple[Ints, Ints] | None = None,
            reach_m: float = REACH_M,
        ) -> None:
            if len(rows):
                better = self._nearest(
                    points[rows],
                    handicap,
                    None if headings is None else headings[rows],
                    keys and (keys[0][rows], keys[1]),
                )
                for own, other in zip(spots, better, strict=True):
                    own[rows[better.apart_m <= reach_m]] = other[better.apart_m <= reach_m]

        if front_m:
            alley = streets.of_class(("service",))[streets.street_of_vertex]
            amend(
                np.flatnonzero(alley[spots.vertex]),
                np.where(alley | self._raised, np.inf, handicap),
                None,
                front_m,
            )
        for wanted, own in (self._name_keys(names), self._way_keys(ways)):
            astray = np.flatnonzero(
                (wanted >= 0) & ((own[spots.vertex] != wanted) | (spots.street == NO_STREET))
            )
            amend(
                astray,
                np.where(np.isin(own, wanted[astray]), NAMED_STRUCTURE_M * self._raised, np.inf),
                (wanted, own),
            )
        return spots

    def _name_keys(self, names: Sequence[str]) -> tuple[Ints, Ints]:
        """A number for the name of each point, or -1, and for that of each vertex's street."""
        numbers, own = (
            self._street_names if any(names) else ({}, np.zeros(len(self._flat), np.int64))
        )
        return np.array(
            [numbers.get(name_key(name), -1) if name else -1 for name in names], np.int64
        ), own

    @cached_property
    def _street_names(self) -> tuple[dict[str, int], Ints]:
        numbers: dict[str, int] = {}
        own = [numbers.setdefault(name_key(name), len(numbers)) for name in self._streets.name]
        return numbers, np.array(own)[self._streets.street_of_vertex]

    def _way_keys(self, ways: Sequence[int]) -> tuple[Ints, Ints]:
        known, own = np.unique(self._streets.way_ids, return_inverse=True)
        wanted = np.array(ways, np.int64)
        found = np.searchsorted(known, wanted).clip(max=len(known) - 1)
        return np.where((known[found] == wanted) & (wanted != 0), found, -1), own

    def _nearest(
        self,
        points: Floats,
        handicap: Floats,
        headings: Floats | None,
        keys: tuple[Ints, Ints] | None = None,
    ) -> Spots:
        """`handicap` is added to the distance of each vertex's step. `keys` must agree."""
        streets, size = self._streets, len(points)
        steps = np.flatnonzero(np.isfinite(handicap) & (streets.step_m > 0))
        best = np.full(size, NO_STREET)
        if len(steps) and size:
            counts = np.ceil(streets.step_m[steps] / SEGMENT_M).astype(np.int64)
            step = np.repeat(steps, counts)
            along = (
                np.arange(len(step)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5
            ) / np.repeat(counts, counts)
            middles, asked = (
                self._flat[step] + along[:, None] * (self._flat[step + 1] - self._flat[step]),
                points,
            )
            if keys:  # each key has a plane of its own
                asked, middles = (
                    np.column_stack([points, 10 * REACH_M * keys[0]]),
                    np.column_stack([middles, 10 * REACH_M * keys[1][step]]),
                )
            from scipy.spatial import cKDTree

            tree, open_rows = cKDTree(middles, balanced_tree=False), np.arange(size)
            for count in _CANDIDATES:
                unsure = []
                for rows in np.array_split(open_rows, 1 + len(open_rows) * count // 400_000):
                    away, near = tree.query(
                        asked[rows], count, distance_upper_bound=REACH_M + SEGMENT_M
                    )
                    options = step[near.clip(max=len(step) - 1)]
                    score = self._scores(
                        points[rows],
                        options,
                        None if headings is None else headings[rows],
                        np.isfinite(away),
                        handicap,
                    )
                    least = score.min(axis=1)
                    best[rows] = np.where(
                        np.isfinite(least),
                        options[np.arange(len(rows)), score.argmin(axis=1)],
                        NO_STREET,
                    )
                    unsure.append(rows[away[:, -1] - SEGMENT_M / 2 < least])
                open_rows = np.concatenate(unsure)
        vertex, found = best.clip(0), best != NO_STREET
        fraction, offset, stride = self._feet(points, vertex)
        street = streets.street_of_vertex[vertex]
        along = (
            streets.chainage_m[vertex]
            - streets.chainage_m[streets.offsets[street]]
            + fraction * streets.step_m[vertex]
        )
        right = (offset[:, 0] * stride[:, 1] - offset[:, 1] * stride[:, 0]) / np.maximum(
            np.hypot(*stride.T), 1e-9
        )
        return Spots(
            np.where(found, street, NO_STREET),
            vertex,
            along,
            np.where(found, np.hypot(*offset.T), np.inf),
            right,
        )

    def _scores(
        self, points: Floats, steps: Ints, headings: Floats | None, real: Flags, handicap: Floats
    ) -> Floats:
        _, offset, stride = self._feet(points[:, None], steps)
        apart = np.hypot(offset[..., 0], offset[..., 1])
        score = np.where(real & (apart <= REACH_M), apart + handicap[steps], np.inf)
        if headings is not None:
            across = headings[:, None, 0] * stride[..., 1] - headings[:, None, 1] * stride[..., 0]
            score += (
                CROSSWISE_M
                * np.abs(across)
                / np.maximum(np.hypot(stride[..., 0], stride[..., 1]), 1e-9)
            )

        def over_water(row: Ints, option: Ints) -> Ints:
            sights = shapely.linestrings(
                np.stack([points[row], points[row] - offset[row, option]], axis=1)
            )
            return np.unique(self._rivers.query(sights, "crosses")[0])

        if len(self._rivers) and len(points):
            doubtful = over_water(np.arange(len(points)), score.argmin(axis=1))
            row, option = np.nonzero(np.isfinite(score[doubtful]))
            if len(row):
                beyond = over_water(doubtful[row], option)
                score[doubtful[row[beyond]], option[beyond]] += REACH_M
        return score

    def _feet(self, points: Floats, steps: Ints) -> tuple[Floats, Floats, Floats]:
        """How far along each step its point is, the offset from there, and the step."""
        offset, stride = points - self._flat[steps], self._flat[steps + 1] - self._flat[steps]
        fraction = (
            (offset * stride).sum(axis=-1) / np.maximum((stride**2).sum(axis=-1), 1e-12)
        ).clip(0, 1)
        return fraction, offset - fraction[..., None] * stride, stride
