"""An instance with turn costs as a network, in which places are the ends of links."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.instances.instance import Instance
from geocarp.carp.model.sites import Site


def turn_arcs(instance: Instance) -> tuple[int, Ints, Floats, list[Site]]:
    """The number of places; the ends and cost of each arc; the depot, then the tips.

    Edge `e` is driven forward from place `4e` to `4e + 1`, and backward from `4e + 2` to `4e + 3`.
    What a tip costs over the cheapest is paid on the way into it.
    """
    assert instance.turn_costs is not None
    straight, right, left, u_turn = instance.turn_costs
    arcs: list[tuple[int, int, float]] = []
    leaving: dict[Hashable, list[tuple[int, float]]] = defaultdict(list)
    arriving: dict[Hashable, list[tuple[int, float]]] = defaultdict(list)
    for index, edge in enumerate(instance.edges):
        first, last = edge.headings
        links = [
            (edge.tail, edge.head, first, last),
            (edge.head, edge.tail, last + 180, first + 180),
        ]
        for place, (tail, head, sets_out, arrives) in zip(
            (4 * index, 4 * index + 2), links[: 2 - edge.directed], strict=False
        ):
            arcs.append((place, place + 1, edge.cost))
            leaving[tail].append((place, sets_out))
            arriving[head].append((place + 1, arrives))
    for node, ends in arriving.items():
        for end, before in ends:
            for start, after in leaving[node]:
                turn = round((after - before + 180) % 360 - 180, 9)
                sideways = left if turn > 0 else right
                arcs.append(
                    (
                        end,
                        start,
                        straight if abs(turn) < 45 else u_turn if abs(turn) > 135 else sideways,
                    )
                )
    nodes = instance.depot, *(instance.tips or (instance.depot,))
    sites: list[Site] = []
    for node, extra in zip(nodes, (0, *(instance.tip_extras or (0,) * len(nodes))), strict=False):
        sites.append(
            site := Site(*(4 * len(instance.edges) + 2 * len(sites) + side for side in (0, 1)))
        )
        arcs += [(end, site.arrive, extra) for end, _ in arriving[node]]
        arcs += [(site.leave, start, 0) for start, _ in leaving[node]]
        if len(sites) > 1 and node == instance.depot:
            arcs += [(site.leave, sites[0].arrive, 0), (sites[0].leave, site.arrive, extra)]
    table = np.array(arcs)
    return sites[-1].leave + 1, table[:, :2].astype(np.int64), table[:, 2], sites
