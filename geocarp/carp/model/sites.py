"""The depot and the tips, and the shortest ways to and from them."""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.paths.graph import UNREACHED
from geocarp.carp.paths.network import Network

DEPOT = -1
"""The depot's row in the tables of SiteLinks. Each tip's row is its own index."""


class Site(NamedTuple):
    """Where a truck arrives and where it leaves from; under traffic rules the two differ."""

    arrive: int
    leave: int


class SiteLinks(NamedTuple):
    """Weights by site and place. The extra last column stands for a forbidden direction."""

    outward: Ints
    inward: Ints
    home: Ints
    """From each tip to the depot."""


def link_sites(network: Network, depot: Site, tips: tuple[Site, ...]) -> SiteLinks:
    arrive, leave = np.array([*tips, depot]).T
    places = np.arange(network.places)
    outward, inward = (
        np.pad(table, ((0, 0), (0, 1)), constant_values=UNREACHED)
        for table in (network.table(leave, places), network.table(arrive, places, backward=True))
    )
    home = np.where([tip == depot for tip in tips], 0, outward[:DEPOT, depot.arrive])
    return SiteLinks(outward, inward, home)
