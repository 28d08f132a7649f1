"""Random small instances, and their optima by brute force."""

from functools import cache
from itertools import permutations, product

import networkx as nx
from hypothesis import strategies as st

from geocarp.carp.instances.instance import Edge, Instance


@st.composite
def instances(draw, most_tasks=12, shifts=False):
    """Multigraphs with loops, zero costs, one-way arcs, and a depot that may lie off the tasks."""
    nodes, capacity = draw(st.integers(1, 8)), draw(st.integers(1, 12))
    node, cost = st.integers(0, nodes - 1), st.integers(0, 9)
    edges = [Edge(draw(st.integers(0, max(0, new - 1))), new, draw(cost)) for new in range(nodes)]
    mixed = draw(st.booleans())
    for _ in range(draw(st.integers(1, most_tasks))):
        length = draw(cost)
        demand = draw(st.one_of(st.integers(0, capacity), st.just(capacity)))
        edges.append(
            Edge(
                draw(node),
                draw(node),
                length,
                length + mixed * draw(cost),
                demand,
                True,
                mixed and draw(st.booleans()),
            )
        )
    extras = {"unload_cost": mixed * draw(cost)}
    if shifts:
        extras["tips"] = tuple(draw(st.lists(node, min_size=1, max_size=3, unique=True)))
        extras["shift_limit"] = (
            3 * sum(edge.cost for edge in edges[:nodes]) + 27 + draw(st.integers(0, 60))
        )
    return Instance("random", tuple(draw(st.permutations(edges))), capacity, draw(node), **extras)


def optimum(instance):
    graph = nx.MultiDiGraph()
    for edge in instance.edges:
        graph.add_edge(edge.tail, edge.head, weight=edge.cost)
        if not edge.directed:
            graph.add_edge(edge.head, edge.tail, weight=edge.cost)
    distance, tasks = dict(nx.all_pairs_dijkstra_path_length(graph)), instance.required

    def trip_cost(chosen):
        ways = [[task[:2]] if task.directed else [task[:2], task[1::-1]] for task in chosen]
        tours = (
            [instance.depot, *(node for way in order for node in way), instance.depot]
            for directions in product(*ways)
            for order in permutations(directions)
        )
        driving = min(
            sum(distance[a][b] for a, b in zip(t[::2], t[1::2], strict=True)) for t in tours
        )
        return driving + instance.unload_cost + sum(task.service_cost for task in chosen)

    @cache
    def alone(mask):
        chosen = [task for index, task in enumerate(tasks) if mask >> index & 1]
        return (
            trip_cost(chosen)
            if sum(task.demand for task in chosen) <= instance.capacity
            else float("inf")
        )

    @cache
    def best(mask):
        return min(
            (alone(part) + best(mask ^ part) for part in range(1, mask + 1) if part & mask == part),
            default=0,
        )

    return best(2 ** len(tasks) - 1)
