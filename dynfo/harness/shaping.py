"""Give any workload directions and weights. The workload itself sees a plain graph."""

from collections.abc import Iterator
from random import Random

import networkx as nx

from dynfo.harness import model
from dynfo.harness.case import Op, Weight
from dynfo.harness.model import Move

# Small whole numbers make ties. As floats, 0.1 + 0.2 would not tie with 0.3.
_WEIGHTS: tuple[Weight, ...] = (*(0, 1, 2, 3) * 4, 0.1, 0.2, 0.3, 1.5, 0.000001, 2.999999)


def with_directions(rng: Random, plain: nx.Graph, move: Move) -> tuple[nx.Graph, Move]:
    """Most edges go one way. Their reverses come and go too."""
    start = nx.empty_graph(list(plain), nx.DiGraph)
    for a, b in plain.edges:
        start.add_edges_from(rng.sample([(a, b), (b, a)], rng.choice((1, 1, 2))))

    def directed(graph: nx.Graph) -> list[Op]:
        if graph.edges and rng.random() < 0.25:
            a, b = rng.choice(list(graph.edges))
            return [model.toggle(graph, b, a)]
        graph, ops = graph.copy(), []
        for op in move(nx.Graph(graph)):
            ways = [op]
            if op.verb == "remove_edge" and graph.has_edge(*op.names[::-1]):
                back = Op(op.verb, op.names[::-1])
                ways = [op, back] if graph.has_edge(*op.names) else [back]
            for way in ways:
                model.apply(graph, way)
            ops += ways
        return ops

    return start, directed


def with_weights(rng: Random, plain: nx.Graph, move: Move) -> tuple[nx.Graph, Move]:
    """A third of the moves give an edge a new weight."""
    start = plain.copy()
    start.graph["weighted"] = True
    for _, _, data in start.edges(data=True):
        data["weight"] = rng.choice(_WEIGHTS)

    def weighed(op: Op) -> Iterator[Op]:
        if op.verb == "add_node" and op.names[1:] and rng.random() < 0.7:
            yield from (
                Op("add_edge", (op.names[0], x), rng.choice(_WEIGHTS)) for x in op.names[1:]
            )
        else:
            yield op._replace(weight=rng.choice(_WEIGHTS)) if op.verb == "add_edge" else op

    def weighted(graph: nx.Graph) -> list[Op]:
        if graph.edges and rng.random() < 1 / 3:
            ends = rng.choice(list(graph.edges))
            ends = ends if graph.is_directed() else tuple(rng.sample(ends, 2))
            return [Op("set_weight", ends, rng.choice(_WEIGHTS))]
        return [part for op in move(graph) for part in weighed(op)]

    return start, weighted
