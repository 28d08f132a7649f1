"""Keeping trucks off restricted roads, except on their way out from something or in to something.

The open roads that all reach each other are the *core*. Every other place has a *depth*: how often
the way to it from the core changes between open and restricted roads. Such a place gets two copies.
In the outbound copy a truck can only move towards the core, and in the inbound copy only away from
it. A service ends in the first and starts in the second, and no arc leads from an inbound copy back
to the core. So no shortest way passes through a restricted road, and nothing needs a penalty.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.carp.paths.components import connected_parts
from geocarp.carp.paths.network import Network

NO_ARC = -1


class Confined(NamedTuple):
    network: Network
    arc: Ints
    """Which of the given arcs each new one copies, or NO_ARC."""
    inbound: Ints
    outbound: Ints
    """The new places, by kind of road (0 open, 1 restricted) and given place."""


def confine(network: Network, restricted: Flags, length: Floats) -> Confined:
    """`restricted` and `length` are for each arc."""
    size = network.places
    touched = np.unique([network.tail[restricted], network.head[restricted]])
    twin = np.arange(size)  # where both kinds of road meet, each has a place of its own
    twin[touched] = size + np.arange(len(touched))
    tail, head = (np.where(restricted, twin[ends], ends) for ends in (network.tail, network.head))
    tail, head = (
        np.concatenate([tail, touched, twin[touched]]),
        np.concatenate([head, twin[touched], touched]),
    )
    arc = np.pad(np.arange(len(restricted)), (0, 2 * len(touched)), constant_values=NO_ARC)
    places = size + len(touched)

    part = connected_parts(places, tail, head, directed=True)
    within = part[tail] == part[head]
    is_open = np.append(~restricted, False)[arc]
    core = _cores(part, tail[is_open], head[is_open], length[~restricted])
    changes = tail[within], head[within], arc[within] == NO_ARC
    depth_in, depth_out = _depths(core, *changes), _depths(core, changes[1], changes[0], changes[2])

    inbound, outbound = np.arange(places), np.arange(places)
    outer = np.flatnonzero(~core)
    outbound[outer] = places + np.arange(len(outer))
    inwards = (
        ~within | (~core[head] & (depth_in[head] >= depth_in[tail])) | (core[tail] & core[head])
    )
    outwards = ~core[tail] & (~within | (depth_out[head] <= depth_out[tail]))
    arc = np.concatenate([arc[inwards], arc[outwards], np.full(len(outer), NO_ARC)])
    confined = Network(
        places + len(outer),
        np.concatenate([tail[inwards], outbound[tail[outwards]], outbound[outer]]),
        np.concatenate([head[inwards], outbound[head[outwards]], outer]),
        np.append(network.cost, 0)[arc],
        np.append(network.time, 0)[arc],
    )
    both = np.array([np.arange(size), twin])
    return Confined(confined, arc, inbound[both], outbound[both])


def _cores(part: Ints, tail: Ints, head: Ints, length: Floats) -> Flags:
    """In each part of the network, the longest set of open roads that all reach each other."""
    group = connected_parts(len(part), tail, head, directed=True)
    inner = group[tail] == group[head]
    total = sums(group[tail[inner]], length[inner], len(part))[group]
    order = np.lexsort((-total, part))
    leaders = order[np.diff(part[order], prepend=-1) != 0]
    return np.isin(group, group[leaders])


def _depths(core: Flags, tail: Ints, head: Ints, change: Flags) -> Ints:
    pairs, first = np.unique(tail * len(core) + head, return_index=True)
    ends = tuple(one.astype(np.int32) for one in np.divmod(pairs, len(core)))
    graph = csr_array((change[first] + 1e-9, ends), shape=(len(core),) * 2)
    return np.asarray(
        np.rint(dijkstra(graph, indices=np.flatnonzero(core), min_only=True)), np.int64
    )
