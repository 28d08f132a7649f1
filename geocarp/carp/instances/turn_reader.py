"""Reading Lee, Han and Kim's layout: tips, a limit on volume beside weight, and turn costs."""

import math
import re

from geocarp.carp.instances.instance import Edge, Instance
from geocarp.errors import InputError

_COUNTS = ("REQ_EDGES", "REQ_ARCS", "NOREQ_EDGES", "NOREQ_ARCS")


def has_turn_layout(text: str) -> bool:
    return bool(re.search(r"^\s*TURN_PENALTY\b", text, re.IGNORECASE | re.MULTILINE))


def parse_turn_instance(text: str, name: str) -> Instance:
    header: dict[str, list[str]] = {}
    lists: dict[str, list[Edge]] = {key: [] for key in _COUNTS}
    section = ""
    for number, line in enumerate(text.upper().split("\n"), 1):
        label, *values = line.replace(":", " ").split() or [""]
        if label.startswith("LIST_"):
            section = label.removeprefix("LIST_")
        elif label[:1].isalpha():
            header[label] = values
        elif label and section in lists:
            lists[section].append(_edge(line, section, f"{name}, line {number}"))

    def numbers(key: str, count: int | None = None) -> list[float]:
        try:
            found = [float(word) for word in header[key]]
        except (KeyError, ValueError):
            found = []
        if not found or count not in (None, len(found)) or not all(map(math.isfinite, found)):
            raise InputError(
                f"{name} needs a line {key} with {count or 'its'} number{'s' * (count != 1)}. It "
                "may be cut off; else correct the line."
            )
        return found

    for key, edges in lists.items():
        if key in header and numbers(key, 1)[0] != len(edges):
            raise InputError(
                f"{name} announces {header[key][0]} {key} but lists {len(edges)}. It may be cut "
                "off: fetch it again, or correct the header."
            )
    tips, (volume, weight) = numbers("DUMPING_SITES"), numbers("CAPACITY", 2)
    costs = numbers("DUMPING_COST", None if len(header.get("DUMPING_COST", ())) == 1 else len(tips))
    straight, right, left, u_turn = numbers("TURN_PENALTY", 4)
    return Instance(
        name=name,
        edges=tuple(edge for key in _COUNTS for edge in lists[key]),
        capacity=weight,
        depot=int(numbers("DEPOT", 1)[0]),
        tips=tuple(map(int, tips)),
        unload_cost=min(costs),
        shift_limit=numbers("MAX_DURATION", 1)[0],
        volume=volume,
        turn_costs=(straight, right, left, u_turn),
        tip_extras=tuple(cost - min(costs) for cost in costs) if len(costs) > 1 else (),
    )


def _edge(line: str, section: str, where: str) -> Edge:
    try:
        tail, head, *rest = line.replace(",", " ").split()
        service, travel, volume, weight, *shape = map(float, rest)
        xs, ys = shape[::2], shape[1::2]
        if len(xs) != len(ys) or not all(map(math.isfinite, shape)):
            raise ValueError
        first, last = (
            math.degrees(math.atan2(ys[b] - ys[a], xs[b] - xs[a])) for a, b in ((0, 1), (-2, -1))
        )
        required = section.startswith("REQ")
        return Edge(
            int(tail),
            int(head),
            travel,
            service,
            weight * required,
            required,
            section.endswith("ARCS"),
            volume * required,
            (first, last),
        )
    except (ValueError, IndexError):
        raise InputError(
            f"{where}: cannot read {line[:60]!r}. A link is: from, to, service time, travel time, "
            "volume, weight, and a shape 'x y,x y'."
        ) from None
