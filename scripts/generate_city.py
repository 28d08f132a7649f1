"""Write a made-up city as OSM data: python scripts/generate_city.py SEGMENTS city.osm.pbf

It is a bent grid of 80 m blocks with streets missing, main roads every eighth line and a bend in
each street.
"""

import math
import sys
from pathlib import Path

import numpy as np
import osmium

BLOCK_DEGREES = 0.00072
KEPT = 0.72


def generate_city(segments: int, path: Path) -> None:
    random = np.random.default_rng(0)
    side = round(math.sqrt(segments / (2 * (KEPT + (1 - KEPT) / 8))))
    rows, columns = np.divmod(np.arange(side * side), side)
    points = (
        np.column_stack([columns, rows]) + random.uniform(-0.3, 0.3, (side * side, 2))
    ) * BLOCK_DEGREES
    east, north = np.flatnonzero(columns < side - 1), np.flatnonzero(rows < side - 1)
    ends = np.concatenate(
        [np.column_stack([east, east + 1]), np.column_stack([north, north + side])]
    )
    line = np.concatenate([rows[east], side * 8 + columns[north]])
    kept = (line % 8 == 0) | (random.random(len(line)) < KEPT)
    ends, line = ends[kept], line[kept]
    bends = points[ends].mean(axis=1) + random.uniform(-0.1, 0.1, (len(ends), 2)) * BLOCK_DEGREES
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for node, (x, y) in enumerate(np.concatenate([points, bends]).tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=(10 + x, 1 + y)))
        for way, ((tail, head), number) in enumerate(
            zip(ends.tolist(), line.tolist(), strict=True), 1
        ):
            tags = {
                "highway": "residential" if number % 8 else "secondary",
                "name": f"Street {number}",
            }
            nodes = [tail + 1, len(points) + way, head + 1]
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=nodes, tags=tags))


if __name__ == "__main__":
    generate_city(int(sys.argv[1]), Path(sys.argv[2]))
