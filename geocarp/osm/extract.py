"""What every source of streets is read into."""

from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Floats, Ints
from geocarp.osm.scenery import Scenery

Tags = dict[str, str]
Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
"""From the most specific to the least: the first one present decides."""
VEHICLE_KEYS = ("hgv", "motor_vehicle", "vehicle")
"""Those that can let a truck onto a path."""
SIZE_LIMITS = {
    **dict.fromkeys(("maxweight", "maxweightrating", "maxgcweight"), "weight"),
    **{f"max{what}": what for what in ("axleload", "bogieweight", "height", "width", "length")},
}
"""Each key, and what it limits."""


@dataclass(frozen=True)
class Restriction:
    """A turn restriction as mapped, however malformed."""

    id: int
    tags: Tags
    from_ways: tuple[int, ...]
    via_nodes: tuple[int, ...]
    via_ways: tuple[int, ...]
    to_ways: tuple[int, ...]
    partial: bool = False
    """Whether some of it lies past the edge of what was read, or on a way that is no road."""


@dataclass(frozen=True)
class Extract:
    """Roads, and paths that may admit a truck, ordered by id.

    Way `w` has vertices `offsets[w]:offsets[w + 1]`.
    A way with missing nodes appears once for each unbroken run of two or more nodes.
    """

    way_ids: Ints
    way_tags: list[Tags]
    offsets: Ints
    node_ids: Ints
    lonlat: Floats
    node_tags: dict[int, Tags] = field(default_factory=dict)
    """Tags of the nodes that matter to a truck: barriers and size limits."""
    restrictions: list[Restriction] = field(default_factory=list)
    rivers: list[BaseGeometry] = field(default_factory=list)
    """Rivers and canals in the open, as a line from each node to the next."""
    from_graph: bool = False
    """Whether it comes from osmnx, which drops most traffic rules."""


@dataclass(frozen=True)
class Buildings:
    """Buildings as polygons, and address and building nodes as points."""

    tags: list[Tags]
    shapes: list[BaseGeometry]


@dataclass(frozen=True)
class Source:
    """Everything that a plan needs from the outside world. Sites are (latitude, longitude)."""

    name: str
    extract: Extract
    area: BaseGeometry | None = None
    """Where streets are served, in longitude and latitude; None for everywhere."""
    country: str | None = None
    """Its ISO 3166-1 code or English name in lower case, where known."""
    depots: tuple[tuple[float, float], ...] = ()
    tips: tuple[tuple[float, float], ...] = ()
    buildings: Buildings | None = None
    date: str | None = None
    """Of the street data, as YYYY-MM-DD, where known."""
    extent: BaseGeometry | None = None
    """Where all roads were asked for or are known to be there; None if only the roads can tell."""
    is_outline: bool = False
    """Whether the area is that of a town or district, and not just a box or a circle."""
    population: float | None = None
    """Of the place that was looked up, by its tag."""
    is_whole_place: bool = False
    """Whether the area stands for all of that place."""
    scenery: Scenery = field(default_factory=Scenery)
