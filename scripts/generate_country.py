"""Write shifted copies of an extract as one file: python scripts/generate_country.py IN COPIES OUT

The first copy stays where it is. As in a real country's file, objects are in order of their ids,
which span billions, and every block holds objects from all over the map.
"""

import math
import sys
from pathlib import Path

import osmium
from osmium.osm import NODE, RELATION, WAY, mutable

RUN = 100
"""Objects in a row that belong to one copy."""
STEP_DEGREES, ACROSS = 0.7, 9
ID_STEP = 300
STAGGER = 37
"""Runs by which each copy is ahead of the last, or a block would repeat itself and shrink."""


def generate_country(source: Path, copies: int, path: Path) -> None:
    def read(entities: osmium.osm.osm_entity_bits) -> osmium.FileProcessor:
        return osmium.FileProcessor(source, entities)

    objects = {
        "n": [(one.id, dict(one.tags), (one.lon, one.lat)) for one in read(NODE)],
        "w": [(one.id, dict(one.tags), [node.ref for node in one.nodes]) for one in read(WAY)],
        "r": [
            (one.id, dict(one.tags), [(part.type, part.ref, part.role) for part in one.members])
            for one in read(RELATION)
        ],
    }
    ranks = {
        kind: {old: rank for rank, (old, *_) in enumerate(rows)} for kind, rows in objects.items()
    }
    runs = {kind: math.ceil(len(rows) / RUN) for kind, rows in objects.items()}

    def new_id(kind: str, old: int, copy: int) -> int:
        run, within = divmod(ranks[kind].get(old, 0), RUN)
        turn = (run - copy * STAGGER) % runs[kind]
        return 1 + ((turn * copies + copy) * RUN + within) * ID_STEP + old % ID_STEP

    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for kind, rows in objects.items():
            for turn in range(runs[kind]):
                for copy in range(copies):
                    begin = (turn + copy * STAGGER) % runs[kind] * RUN
                    east, south = (STEP_DEGREES * steps for steps in divmod(copy, ACROSS))
                    for old, tags, content in rows[begin : begin + RUN]:
                        own = {"id": new_id(kind, old, copy), "tags": tags}
                        if kind == "n":
                            place = content[0] + east, content[1] - south
                            writer.add_node(mutable.Node(location=place, **own))
                        elif kind == "w":
                            nodes = [new_id("n", node, copy) for node in content]
                            writer.add_way(mutable.Way(nodes=nodes, **own))
                        else:
                            parts = [(t, new_id(t, ref, copy), role) for t, ref, role in content]
                            writer.add_relation(mutable.Relation(members=parts, **own))


if __name__ == "__main__":
    generate_country(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
