"""Whether a graph is a line graph, by Krausz's theorem.

A graph is one exactly when its edges split into cliques, with each vertex in at most two.
One clique forces all the others of its component, and there are few ways to choose the first.
"""

from collections.abc import Collection, Iterable, Mapping

from dynfo.oracle.graph import Graph

Neighbours = Mapping[int, Collection[int]]
# Beineke's graphs are numbered in order of vertices, edges and least degree.
_BEINEKE = (
    *((4, 3, 1), (5, 7, 2), (5, 9, 3), (6, 7, 1), (6, 8, 2)),
    *((6, 9, 1), (6, 9, 2), (6, 10, 3), (6, 11, 3)),
)


def is_line_graph(neighbours: Neighbours) -> bool:
    """Decide it one component at a time.

    >>> is_line_graph({0: [1, 2, 3], 1: [0], 2: [0], 3: [0]})
    False
    """
    covered: set[int] = set()
    for u, around in neighbours.items():
        if around and u not in covered:
            firsts = _first_cliques(neighbours, u)
            attempts = (_complete_partition(neighbours, first) for first in firsts)
            component = next(filter(None, attempts), None)
            if component is None:
                return False
            covered.update(component)
    return True


def _first_cliques(neighbours: Neighbours, u: int) -> Iterable[set[int]]:
    """The cliques that an edge uv can lie in.

    The clique has all common neighbours, except perhaps one that forms a triangle with u and v in
    the root graph. That one is adjacent to none of the others.
    """
    v = next(iter(neighbours[u]))
    common = set(neighbours[u]).intersection(neighbours[v])
    yield common | {u, v}
    yield from ((common - {w}) | {u, v} for w in common if common.isdisjoint(neighbours[w]))


def _complete_partition(neighbours: Neighbours, first: set[int]) -> set[int] | None:
    """The component, if the cliques that `first` forces are a Krausz partition of it."""
    cliques_of: dict[int, list[set[int]]] = {x: [first] for x in first}
    cliques = [first]
    for clique in cliques:
        for x in clique:
            if len(clique.intersection(neighbours[x])) != len(clique) - 1:
                return None
            rest = set(neighbours[x]) - clique
            if rest and len(cliques_of[x]) == 1:
                cliques.append(rest | {x})
                for y in cliques[-1]:
                    cliques_of.setdefault(y, []).append(cliques[-1])
                    if len(cliques_of[y]) > 2:
                        return None
    for x, own in cliques_of.items():
        if not len(set().union(*own)) - 1 == sum(len(c) - 1 for c in own) == len(neighbours[x]):
            return None
    return set(cliques_of)


def flaw_in_violation(graph: Graph, witness: Collection[int], reason: str = "") -> str | None:
    """What is untrue in a claim that the graph is no line graph, if anything."""
    if not witness:
        return "the graph is a line graph" if is_line_graph(graph.neighbours) else None
    vertices = set(witness)
    if len(vertices) < len(witness) or not vertices <= graph.vertices:
        return "the witness is not a set of vertices"
    if is_line_graph(graph.induced(vertices)):
        return "the witness induces a line graph"
    if not all(is_line_graph(graph.induced(vertices - {v})) for v in vertices):
        return "the witness is not minimal"
    degrees = [*map(len, graph.induced(vertices).values())]
    number = _BEINEKE.index((len(degrees), sum(degrees) // 2, min(degrees))) + 1
    if "Beineke" in reason and f"Beineke's graph {number}," not in reason:
        return f"the reason does not say that the witness is Beineke's graph {number}"
    return None
