"""Instances from networkx graphs."""

from collections.abc import Hashable
from typing import Any

from geocarp.carp.instances.instance import Edge, Instance
from geocarp.errors import InputError


def instance_from_graph(
    graph: Any, capacity: Any, depot: Hashable, cost: str, demand: str
) -> Instance:
    """Edges with demand are required, in the graph's own order. A directed graph gives arcs."""
    if not hasattr(graph, "is_directed"):
        raise InputError("solve takes a networkx graph or the path of an instance file.")
    if capacity is None or depot is None:
        raise InputError("To solve a graph, give capacity= and depot=.")
    edges = []
    for tail, head, data in graph.edges(data=True):
        where = f"Edge ({tail}, {head})"
        if cost not in data:
            raise InputError(f"{where} has no {cost!r}. Add it, or name the attribute with cost=.")
        length, load = (
            _number(data[cost], f"{where}: {cost}"),
            _number(data.get(demand, 0), f"{where}: {demand}"),
        )
        edges.append(Edge(tail, head, length, length, load, load != 0, graph.is_directed()))
    return Instance("The graph", tuple(edges), _number(capacity, "capacity"), depot)


def _number(value: Any, what: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} is {value!r}. It should be a number.") from None
