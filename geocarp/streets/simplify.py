"""From OSM ways to streets: split at junctions, and joined where only the way's id changes."""

import itertools

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.errors import InputError
from geocarp.osm.extract import Extract
from geocarp.streets.rules.reading import name_of
from geocarp.streets.rules.ways import WayRules
from geocarp.streets.structures import long_structures
from geocarp.streets.table import Passability, StreetTable, vertex_ranges

NO_PARTNER = -1
MOST_STREETS = 2_000_000


def simplify(extract: Extract, *sizes: list[WayRules]) -> StreetTable:
    """`sizes` has the rules of each way, for each size of truck."""
    each = list(zip(*sizes, strict=True))
    rules = [min(own, key=_hindrance) for own in each] if len(sizes) > 1 else sizes[0]
    names, structure = [name_of(tags) for tags in extract.way_tags], long_structures(extract)
    way_of = np.repeat(np.arange(len(rules)), np.diff(extract.offsets))
    used = np.array([rule.is_street for rule in rules])[way_of]
    if not used.any():
        raise InputError(
            "The source has only paths, driveways and car parks. Give one with streets."
        )
    opens, closes = np.zeros((2, len(way_of)), np.bool_)
    opens[extract.offsets[:-1]] = closes[extract.offsets[1:] - 1] = True
    node = np.unique(extract.node_ids, return_inverse=True)[1]
    degree = np.bincount(node, weights=used * (2 - (opens | closes)))[node]
    junction = (degree != 2) | np.isin(extract.node_ids, _landmarks(extract))

    # Pieces run along one way from junction to junction. Piece p has ends 2p and 2p + 1.
    bounds = used & (junction | opens | closes)
    ends = np.column_stack(
        [np.flatnonzero(bounds & ~closes), np.flatnonzero(bounds & ~opens)]
    ).ravel()
    kinds: dict[object, int] = {}
    alike = zip(names, structure.tolist(), map(_signature, itertools.count(), each), strict=True)
    kind = np.array([kinds.setdefault(one, len(kinds)) for one in alike])[way_of[ends]]
    outflow = np.array([rule.oneway for rule in rules])[way_of[ends]] * np.tile(
        [1, -1], len(ends) // 2
    )
    restricted = np.array([rule.restricted for rule in rules])[way_of[ends[::2]]].ravel()
    entered, begins_street = _chains(
        _partners(node[ends], ~junction[ends], kind, outflow, restricted)
    )

    vertices, piece_offsets = vertex_ranges(ends[entered], ends[entered ^ 1])
    keep = np.ones(len(vertices), np.bool_)
    keep[piece_offsets[1:-1][~begins_street[1:]] - 1] = False  # the node that two pieces share
    firsts = entered[begins_street]
    if len(firsts) > MOST_STREETS:
        raise InputError(
            f"There are {len(firsts):,} streets, over the limit of {MOST_STREETS:,}. "
            "Choose a smaller area with --boundary, --bbox or --radius."
        )
    ways = way_of[ends[firsts]].tolist()
    rows = [rules[way] for way in ways]
    offsets = np.append((np.cumsum(keep) - 1)[piece_offsets[:-1][begins_street]], keep.sum())
    vertices = vertices[keep]
    return StreetTable(
        name=[names[way] for way in ways],
        highway=[row.highway for row in rows],
        closed=[row.closed for row in rows],
        remedy=[row.remedy for row in rows],
        restricted=restricted[np.column_stack([firsts, firsts ^ 1])],
        structure=structure[ways],
        roundabout=np.array([row.roundabout for row in rows]),
        oneway=outflow[firsts],
        speed_kmh=np.array([row.speed_kmh for row in rows], np.float64),
        offsets=offsets,
        node_ids=extract.node_ids[vertices],
        way_ids=extract.way_ids[way_of[vertices]],
        lonlat=extract.lonlat[vertices],
        by_size=[
            tuple(_passability(one, backward=bool(end & 1)) for one in each[way])
            for way, end in zip(ways, firsts.tolist(), strict=True)
        ]
        if len(sizes) > 1
        else [],
    )


def _hindrance(rules: WayRules) -> tuple[bool, bool, bool, int]:
    return not rules.is_street, bool(rules.closed), bool(rules.oneway), sum(rules.restricted)


def _signature(way: int, sizes: tuple[WayRules, ...]) -> object:
    """Ways are joined only if this is equal. One whose directions depend on size stays apart."""
    if len(sizes) == 1:
        return sizes[0][:5]
    return way if len({one[5:] for one in sizes}) > 1 else tuple(one[:5] for one in sizes)


def _passability(rules: WayRules, *, backward: bool) -> Passability:
    closed = rules.closed or "no road for a truck of this size" * (not rules.is_street)
    if backward:
        return Passability(closed, rules.remedy, -rules.oneway, rules.restricted[::-1])
    return Passability(closed, rules.remedy, rules.oneway, rules.restricted)


def _landmarks(extract: Extract) -> Ints:
    """Nodes where traffic rules may apply. They end a street whether or not the rules are on."""
    via_ways = np.isin(
        extract.way_ids, [way for one in extract.restrictions for way in one.via_ways]
    )
    via_ends = np.concatenate([extract.offsets[:-1][via_ways], extract.offsets[1:][via_ways] - 1])
    nodes = [*extract.node_tags, *(node for one in extract.restrictions for node in one.via_nodes)]
    return np.concatenate([np.array(nodes, np.int64), extract.node_ids[via_ends]])


def _partners(node: Ints, plain: Flags, kind: Ints, outflow: Ints, restricted: Flags) -> Ints:
    """For each end of a piece, the end of another piece that carries the same street on."""
    candidates = np.flatnonzero(plain)
    one, other = candidates[np.argsort(node[candidates], kind="stable")].reshape(-1, 2).T
    alike = (kind[one] == kind[other]) & (outflow[one] == -outflow[other]) & (one != other ^ 1)
    alike &= (restricted[one] == restricted[other ^ 1]) & (restricted[one ^ 1] == restricted[other])
    partner = np.full(len(node), NO_PARTNER)
    partner[one[alike]], partner[other[alike]] = other[alike], one[alike]
    return partner


def _chains(partner: Ints) -> tuple[Ints, Flags]:
    """The end by which each piece is entered, street by street, and which pieces begin a street."""
    free = np.flatnonzero(partner == NO_PARTNER)
    partners, entered, begins = partner.tolist(), [], []
    done = [False] * (len(partner) // 2)
    for first in [*free.tolist(), *range(0, len(partner), 2)]:  # rings have no free end
        end = first
        while end != NO_PARTNER and not done[end >> 1]:
            done[end >> 1] = True
            entered.append(end)
            begins.append(end == first)
            end = partners[end ^ 1]
    return np.array(entered), np.array(begins)
