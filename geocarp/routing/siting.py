"""Choosing the places on roads that stand for the depot and the tips."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.errors import InputError
from geocarp.geometry import Plane, distance_m
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.routing.blame import blockage_of, remedy
from geocarp.routing.road_graph import RoadGraph, components
from geocarp.streets.structures import ways_without_kerbs
from geocarp.streets.table import StreetTable

FARTHEST_M = 1_000
NOTABLE_M = 150
AS_NEAR_M = 10
"""A road this much farther away than the nearest is as likely to be the one that is meant."""
AT_NODE_M, CLEAR_M = 2, 5
"""A site this near a node goes onto it or, where no truck may stop, keeps this far from it."""
SCRAP = 0.05
"""Roads with less than this share of the waste of others nearby are no place for a depot."""
CUT_OFF = -1


class Spot(NamedTuple):
    """So far along the step from a vertex."""

    vertex: int
    fraction: float


class Survey(NamedTuple):
    """The roads of one size of truck, and the depots at which such trucks stand."""

    streets: StreetTable
    graph: RoadGraph
    depots: set[int]


def site_spots(
    surveys: list[Survey], demand_kg: Floats, source: Source, report: Reporter
) -> list[Spot]:
    """Each depot's spot, then each tip's, on roads that reach each other and the most waste.

    A site is placed for the last size that uses it, which is that with the fewest roads.
    """
    sizes = [(one, _Roads.surveyed(one.streets, one.graph, source)) for one in surveys]
    usable = [(one, roads) for one, roads in sizes if roads.waste_in_parts(demand_kg).any()]
    if not usable:
        raise _nothing_drivable(surveys[0].streets, demand_kg)
    spots, bases = [], []
    for index, site in enumerate(source.depots or [None]):
        own = [roads for one, roads in usable if index in one.depots] or [usable[0][1]]
        waste_in_part = (roads := own[-1]).waste_in_parts(demand_kg)
        if site is None:
            part = int(waste_in_part.argmax())
            spots.append(_central(roads, part, demand_kg))
        else:
            near = _Surroundings(roads, site, "depot")
            part = near.best_part(waste_in_part)
            spots.append(near.spot(part, report))
        bases.append((roads, part))
    bases.sort(key=lambda base: base[0].streets.is_open.sum())
    for tip in source.tips:
        options = [(_Surroundings(roads, tip, "tip"), part) for roads, part in bases]
        near, part = next((one for one in options if one[0].find(one[1])), options[0])
        spots.append(near.spot(part, report))
    return spots


def _nothing_drivable(streets: StreetTable, demand_kg: Floats) -> InputError:
    closed = [
        blockage_of(streets, row) for row in np.flatnonzero(~streets.is_open & (demand_kg > 0))[:1]
    ]
    return InputError(
        "No street with waste can be driven: all are closed to trucks or lead nowhere"
        + "".join(f". For one, {one.what} is {one.why}{remedy([one])}" for one in closed)
        + ". Choose another area or other classes with --serve, or loosen the rules."
    )


@dataclass(frozen=True)
class _Roads:
    streets: StreetTable
    part: Ints
    """For each street, the largest strongly connected part in which it can be driven."""
    kerbed: Flags
    """For each vertex: whether the step from it is at ground level and not for fast traffic."""
    fit: Flags
    """Whether a truck may also stop on that step."""
    clear: Flags
    """Whether it may stop on the vertex itself."""
    rivers: shapely.STRtree

    @classmethod
    def surveyed(cls, streets: StreetTable, survey: RoadGraph, source: Source) -> "_Roads":
        labels = components(survey.network)
        drivable = (survey.start >= 0) & (labels[survey.start] == labels[survey.end])
        options = np.where(drivable, labels[survey.start], CUT_OFF).reshape(-1, 2)
        sizes = np.append(np.bincount(labels), 0)[options]
        part = np.where(sizes[:, 0] >= sizes[:, 1], options[:, 0], options[:, 1])
        kerbed = (streets.step_m > 0) & ~np.isin(
            streets.way_ids, ways_without_kerbs(source.extract)
        )
        # A truck forgets how it came when it stops, so it must not stop in the middle of a ban.
        binding = [*survey.bans, *survey.restricted_turns]
        unfit = streets.roundabout | np.array([one.endswith("_link") for one in streets.highway])
        unfit[[street >> 1 for ban in binding for street in ban[1:-1]]] = True
        taken = streets.end_nodes.ravel()[[street for ban in binding for street in ban[1:]]]
        taken = np.append(taken, streets.end_nodes[streets.roundabout])
        fit, clear = kerbed & ~unfit[streets.street_of_vertex], ~np.isin(streets.node_ids, taken)
        return cls(streets, part, kerbed, fit, clear, shapely.STRtree(source.extract.rivers))

    def waste_in_parts(self, demand_kg: Floats) -> Floats:
        reached = self.part != CUT_OFF
        return sums(self.part[reached], demand_kg[reached], self.part.max() + 1)

    def usable(self, part: int) -> Flags:
        return np.asarray(self.fit & (self.part == part)[self.streets.street_of_vertex])

    def settled(self, vertex: int, fraction: float) -> Spot:
        metres = self.streets.step_m[vertex]
        for end in (round(fraction), 1 - round(fraction)):
            apart = abs(end - fraction) * metres
            if apart <= AT_NODE_M and self.clear[vertex + end]:
                return Spot(vertex, end)
            if apart < CLEAR_M and not self.clear[vertex + end]:
                return Spot(vertex, abs(end - min(0.5, CLEAR_M / metres)))
        return Spot(vertex, fraction)


def _central(roads: _Roads, part: int, demand_kg: Floats) -> Spot:
    """A junction of open, minor roads near the middle of the waste."""
    streets, served = roads.streets, roads.part == part
    middles = streets.lonlat[streets.end_vertices[served]].mean(axis=1)
    centre = np.average(middles, axis=0, weights=demand_kg[served])
    street = np.repeat(np.flatnonzero(served), 2)
    vertices = streets.end_vertices[served].ravel()
    far_end = np.arange(len(vertices)) % 2
    minor = streets.degree[streets.junctions[served].ravel()] < 3
    awkward = (streets.of_class(("trunk",)) | streets.restricted.any(axis=1))[street]
    apart = distance_m(streets.lonlat[vertices], centre)
    ranks = apart, minor, awkward, ~roads.clear[vertices], ~roads.fit[vertices - far_end]
    best = np.lexsort(ranks)[0]
    step = int(vertices[best] - far_end[best])
    return roads.settled(step, float(far_end[best])) if streets.step_m[step] else Spot(step, 0)


class _Surroundings:
    """The roads within reach of a site, on its own side of any river."""

    def __init__(self, roads: _Roads, site: tuple[float, float], role: str) -> None:
        self._roads, self._label = roads, f"The {role} at {site[0]},{site[1]}"
        self._fraction, self._apart = _feet(roads.streets, site)
        if (nearest := self._apart.min()) > FARTHEST_M:
            swapped = (
                abs(site[1]) <= 90 and _feet(roads.streets, site[::-1])[1].min() <= 20 * FARTHEST_M
            )
            advice = (
                f"Latitude and longitude look swapped: try {site[1]},{site[0]}"
                if swapped and nearest > 20 * FARTHEST_M
                else "Move it to a road, or use streets that reach it"
            )
            raise InputError(f"{self._label} is {nearest / 1000:,.1f} km from any road. {advice}.")
        steps = np.flatnonzero(roads.kerbed & (self._apart <= FARTHEST_M))
        if not len(steps):
            raise InputError(
                f"{self._label} is near only motorways, bridges or tunnels, where a truck cannot "
                "stop. Move it to the road that leads to it."
            )
        lonlat = roads.streets.lonlat
        feet = lonlat[steps] + self._fraction[steps, None] * (lonlat[steps + 1] - lonlat[steps])
        sights = shapely.linestrings(
            np.stack([feet, np.broadcast_to(site[::-1], feet.shape)], axis=1)
        )
        self._steps = np.delete(steps, roads.rivers.query(sights, "crosses")[0])
        if not len(self._steps):
            raise InputError(
                f"{self._label} is across a river from every road within {FARTHEST_M:,} m. Move it "
                "to the road that leads to it."
            )
        self._nearest = int(self._steps[self._apart[self._steps].argmin()])
        self._site = np.array(site[::-1])

    def best_part(self, waste_in_part: Floats) -> int:
        """The part with the most waste that the site's own road leads to."""
        near = np.unique(self._roads.part[self._roads.streets.street_of_vertex[self._steps]])
        near = near[near != CUT_OFF]
        near = near[waste_in_part[near] > SCRAP * waste_in_part[near].max(initial=0)]
        ranked = near[np.argsort(-waste_in_part[near], kind="stable")].tolist()
        return next((part for part in ranked if self.find(part)), int(waste_in_part.argmax()))

    def spot(self, part: int, report: Reporter) -> Spot:
        streets = self._roads.streets
        own = int(streets.street_of_vertex[self._nearest])
        closed = [] if streets.is_open[own] else [blockage_of(streets, own)]
        trouble = "".join(f" ({one.what} is {one.why}{remedy(closed)})" for one in closed)
        if (spot := self.find(part)) is None:
            raise InputError(
                f"{self._label} cannot be reached: its road is closed to trucks or does not join "
                f"the streets to serve{trouble}. Move it, or use streets that reach it."
            )
        start, end = streets.lonlat[spot.vertex : spot.vertex + 2]
        moved = float(distance_m(start + spot.fraction * (end - start), self._site))
        if self._roads.part[own] != part and moved > self._apart[self._nearest] + AS_NEAR_M:
            report.warn(
                f"{self._label} is on a road that cannot be reached{trouble}. Using the place "
                f"{moved:,.0f} m away where it meets one that can."
            )
        elif moved > NOTABLE_M:
            report.warn(f"{self._label} was moved {moved:,.0f} m to a road where a truck can stop.")
        return spot

    def find(self, part: int) -> Spot | None:
        steps = self._steps[self._roads.usable(part)[self._steps]]
        if not len(steps):
            return None
        best = int(steps[self._apart[steps].argmin()])
        if self._apart[best] <= self._apart[self._nearest] + AS_NEAR_M:
            return self._roads.settled(best, self._fraction[best])
        # The nearest as the crow flies may be on another bank, so follow the site's own road.
        walk_m = _walks_m(self._roads.streets, self._nearest)[np.array([steps, steps + 1])]
        end, row = np.unravel_index(walk_m.argmin(), walk_m.shape)
        return (
            self._roads.settled(int(steps[row]), float(end)) if np.isfinite(walk_m.min()) else None
        )


def _feet(streets: StreetTable, site: tuple[float, float]) -> tuple[Floats, Floats]:
    """For the step from each vertex: how far along it is nearest to the site, and how near."""
    flat = (streets.lonlat - site[::-1]) * Plane(site[0]).scale
    stride = (np.roll(flat, -1, axis=0) - flat) * (streets.step_m > 0)[:, None]
    along = -(flat * stride).sum(axis=1) / np.maximum((stride**2).sum(axis=1), 1e-12)
    fraction = np.clip(along, 0, 1)
    return fraction, np.hypot(*(flat + fraction[:, None] * stride).T)


def _walks_m(streets: StreetTable, step: int) -> Floats:
    """From a step to each vertex nearby, along roads whether open or not."""
    node = np.unique(streets.node_ids, return_inverse=True)[1].astype(np.int32)
    steps = np.setdiff1d(np.arange(len(node)), streets.end_vertices[:, 1])
    graph = csr_array(
        (streets.step_m[steps] + 1e-3, (node[steps], node[steps + 1])), shape=(node.max() + 1,) * 2
    )
    walks = dijkstra(graph, False, node[step : step + 2], limit=2 * FARTHEST_M, min_only=True)
    return np.asarray(walks[node])
