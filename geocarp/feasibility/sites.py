"""What a depot or station elsewhere would save, from one plan's trips and with no new plan.

The trips stay as they are. Only the drives to them and from them change, on two-way roads.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geocarp.arrays import Floats, Ints
from geocarp.carp.paths.components import connected_parts
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK
from geocarp.feasibility.options import Prices
from geocarp.feasibility.scenarios import Station
from geocarp.feasibility.transfer import Rates
from geocarp.geometry import Plane
from geocarp.routes.record import PlanRecord
from geocarp.routing.road_graph import COST_PER_METRE, TIME_PER_SECOND, undirected_graph

CANDIDATES = 100
"""Spread over all the roads; then as many again round the best."""
ROADS = ("trunk", "primary", "secondary", "tertiary", "unclassified")
OFF_ROAD_DETOUR, OFF_ROAD_KMH = 1.3, 40
MOST_ALTERNATIVES = 3
WORTHWHILE = 0.03
"""Of the cost of driving: what a further station must save to be proposed."""


class Proposal(NamedTuple):
    stations: tuple[Station, ...]
    """A depot too is held as a station."""
    saved_km: float
    saving: float
    """Both at one collection, and the second after the stations' costs."""


def option_letter(index: int) -> str:
    """Of a proposal in its list."""
    return chr(ord("A") + index % 26) + str(index // 26 or "")


class _Sites(NamedTuple):
    lonlat: Floats
    names: list[str]
    ways: Floats
    """By site, target, and km or hours. Targets are trips' starts, their ends, depots and tips."""

    def take(self, rows: Sequence[int]) -> "_Sites":
        return _Sites(self.lonlat[[*rows]], [self.names[row] for row in rows], self.ways[[*rows]])


class Haulage:
    def __init__(
        self,
        record: PlanRecord,
        trip_kg: Floats,
        rates: Rates,
        prices: Prices,
        visits_a_year: float,
    ) -> None:
        self._record, self._rates, self._prices = record, np.array(rates), prices
        self._tonnes, self._rent = trip_kg / 1000, prices.station_rent / visits_a_year
        streets = self._streets = record.streets
        self._network, self._plane = (
            undirected_graph(streets, []).network,
            Plane(record.depots[0].lat),
        )
        trips = [
            trip.legs.directed[trip.legs.collect] for one in record.shifts for trip in one.trips
        ]
        nodes, junctions = streets.end_nodes.ravel(), streets.junctions.ravel()
        sites = [np.argmax(nodes == one.node_id) for one in (*record.depots, *record.tips)]
        self._targets = junctions[
            [*(one[0] for one in trips), *(one[-1] ^ 1 for one in trips), *sites]
        ]
        parts = connected_parts(len(streets.degree), *streets.junctions[streets.is_open].T)
        self._usable = (
            streets.is_open & np.isin(parts, parts[junctions[sites]])[streets.junctions[:, 0]]
        )
        self._usable &= ~streets.structure & ~streets.of_class(("motorway", "motorway_link"))
        self._firsts = np.cumsum([0, *(len(one.trips) for one in record.shifts)])[:-1]
        self._depot = np.repeat(
            [one.depot for one in record.shifts], [len(one.trips) for one in record.shifts]
        )
        self._depots, self._tips = np.split(self._from(junctions[sites]), [len(record.depots)])
        self._now = self._driving(self._depots, self._tips)[0]

    def depot(self) -> Proposal:
        """For a plan with one. Where it is also the tip, so is the new one."""

        def judged(sites: _Sites) -> Proposal:
            saved = (
                self._now
                - self._driving(
                    sites.ways, self._tips if self._record.settings.tip else sites.ways
                )[0]
            )
            return Proposal(self._as_stations(sites), float(saved[0]), float(saved @ self._rates))

        return judged(self._search(lambda one: judged(one).saving).take([0]))

    def stations(self, given: Sequence[tuple[float, float]]) -> list[Proposal]:
        """Each site alone, the best first; then, if some do better together, those."""
        sites = self._at(np.array(given)[:, ::-1]) if given else self._search(self._merit)
        alone = [self._with_stations(sites.take([row])) for row in range(len(sites.names))]
        order = sorted(range(len(alone)), key=lambda row: -alone[row].saving)[: len(given) or 1]
        chosen, best = order[:1], alone[order[0]]
        while len(chosen) < min(len(alone), max(len(given), MOST_ALTERNATIVES)):
            trials = {
                row: self._with_stations(sites.take([*chosen, row]))
                for row in range(len(alone))
                if row not in chosen
            }
            row = max(trials, key=lambda one: trials[one].saving)
            if trials[row].saving <= best.saving + WORTHWHILE * (self._now @ self._rates):
                break
            chosen, best = [*chosen, row], trials[row]
        return [alone[row] for row in order] + [best] * (len(chosen) > 1)

    def _merit(self, site: _Sites) -> float:
        """A station next door to the tip is none."""
        (station,) = (found := self._with_stations(site)).stations
        return (
            -np.inf
            if station.round_trip_km < self._now[0] / len(self._tonnes) / 4
            else found.saving
        )

    def _with_stations(self, sites: _Sites) -> Proposal:
        stations, prices = self._as_stations(sites), self._prices
        driven, tip = self._driving(self._depots, sites.ways)
        haul_km = np.array([one.round_trip_km for one in stations])[tip]
        cost = self._tonnes @ (
            prices.station_cost + haul_km * prices.haul_cost * 1000 / prices.trailer
        )
        saved = self._now - driven
        return Proposal(
            stations,
            float(saved[0]),
            float(saved @ self._rates - cost - self._rent * len(stations)),
        )

    def _as_stations(self, sites: _Sites) -> tuple[Station, ...]:
        to_tips = sites.ways[:, -len(self._tips) :]
        return tuple(
            Station((round(lat, 6), round(lon, 6)), name, *(2 * ways[ways[:, 0].argmin()]).tolist())
            for (lon, lat), name, ways in zip(
                sites.lonlat.tolist(), sites.names, to_tips, strict=True
            )
        )

    def _driving(self, depots: Floats, tips: Floats) -> tuple[Floats, Ints]:
        """The km and hours outside the trips, and each trip's tip. Any trip may open its shift."""
        count, trips = len(self._tonnes), np.arange(len(self._tonnes))
        both = tips[:, :count] + tips[:, count : 2 * count]
        tip = both[..., 0].argmin(axis=0)
        if depots is self._depots:
            home = tips[tip, 2 * count + self._depot]
        else:
            home = depots[0, -len(self._tips) :][tip] * (tips is self._tips)
        opening = depots[self._depot, trips] - tips[tip, trips] + home
        return both[tip, trips].sum(axis=0) + np.minimum.reduceat(opening, self._firsts).sum(
            axis=0
        ), tip

    def _search(self, merit: Callable[[_Sites], float]) -> _Sites:
        """Junctions of through roads, the best first."""
        streets = self._streets
        through = self._usable & streets.of_class(ROADS) & ~streets.roundabout
        rows = np.flatnonzero(through if through.any() else self._usable)
        ends = np.concatenate([2 * rows, 2 * rows + 1])
        lonlat = streets.lonlat[streets.end_vertices.flat[ends]]
        points, found = lonlat * self._plane.scale, dict[int, tuple[float, Floats]]()
        near = np.arange(len(points))
        for _ in range(2):
            picked, spacing = _spread_out(points[near])
            for row, ways in zip(
                near[picked].tolist(),
                self._from(streets.junctions.flat[ends[near[picked]]]),
                strict=True,
            ):
                found[row] = merit(_Sites(lonlat[[row]], [""], ways[None])), ways
            order = sorted(found, key=lambda row: -found[row][0])
            near = np.flatnonzero(np.hypot(*(points - points[order[0]]).T) <= 2 * spacing)
        order = [row for row in order if found[row][0] > -np.inf] or order
        names = [streets.name[ends[row] >> 1] for row in order]
        return _Sites(lonlat[order], names, np.array([found[row][1] for row in order]))

    def _at(self, lonlat: Floats) -> _Sites:
        """By the nearest road. Past the street data, the rest of the way is guessed."""
        streets, rows = self._streets, np.flatnonzero(self._usable)
        lines, points = (
            self._plane.flat(streets.lines[rows]),
            shapely.points(lonlat * self._plane.scale),
        )
        (_, line), apart = shapely.STRtree(lines).query_nearest(
            points, return_distance=True, all_matches=False
        )
        street, along = rows[line], shapely.line_locate_point(lines[line], points, normalized=True)
        whole = (
            streets.length_m[street, None]
            / 1000
            * np.column_stack([np.ones(len(street)), 1 / streets.speed_kmh[street]])
        )
        one, other = (
            self._from(streets.junctions[street, end])
            + (whole * np.nan_to_num(share)[:, None])[:, None]
            for end, share in enumerate((along, 1 - along))
        )
        off_road = np.outer(apart * (apart > 1000) * OFF_ROAD_DETOUR / 1000, [1, 1 / OFF_ROAD_KMH])
        ways = np.where(one[..., :1] <= other[..., :1], one, other) + off_road[:, None]
        return _Sites(lonlat, [streets.name[row] for row in street], ways)

    def _from(self, junctions: Ints) -> Floats:
        weights = self._network.table(junctions, self._targets)
        km, hours = (
            (weights >> TIME_BITS) / COST_PER_METRE / 1000,
            (weights & TIME_MASK) / TIME_PER_SECOND / 3600,
        )
        return np.stack([km, hours], axis=2)


def _spread_out(points: Floats) -> tuple[Ints, float]:
    """Each the farthest from those before; and how far the rest are from them at most."""
    picked, apart = [0], np.hypot(*(points - points[0]).T)
    while len(picked) < CANDIDATES and apart.max() > 0:
        picked.append(int(apart.argmax()))
        apart = np.minimum(apart, np.hypot(*(points - points[picked[-1]]).T))
    return np.array(picked), float(apart.max())
