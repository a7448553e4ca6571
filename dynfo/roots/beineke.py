"""The search for one of Beineke's nine graphs in a graph that is no line graph."""

from itertools import chain, islice

from dynfo.beineke import BEINEKE_NAMES, NUMBER_BY_DEGREES
from dynfo.errors import NotALineGraph
from dynfo.roots.iligra import iligra
from dynfo.roots.model import Adjacency, Obstacle, Vertex, breadth_first


def witness_error(adjacency: Adjacency, near: Vertex) -> NotALineGraph:
    """The error, with its witness, for a graph whose component of `near` is no line graph."""
    induced = _shrink(adjacency, _non_line_ball(adjacency, near))
    number = NUMBER_BY_DEGREES[tuple(sorted(map(len, induced.values())))]
    names = ", ".join(sorted(map(repr, induced)))
    return NotALineGraph(
        f"not a line graph: the vertices {names} induce "
        f"Beineke's graph {number}, {BEINEKE_NAMES[number]}",
        induced,
        number,
    )


def _non_line_ball(adjacency: Adjacency, centre: Vertex) -> list[Vertex]:
    """The vertices nearest to `centre`, doubled in number until they induce no line graph."""
    nearest = breadth_first(adjacency, centre)
    ball: list[Vertex] = []
    while more := list(islice(nearest, max(8, len(ball)))):
        ball += more
        if not _is_line_graph(_induce(adjacency, ball)):
            return ball
    raise AssertionError(f"the component of {centre!r} was refused, but is a line graph")


def _shrink(adjacency: Adjacency, vertices: list[Vertex]) -> Adjacency:
    """A minimal induced subgraph on `vertices` that is no line graph, so one of the nine.

    Each round halves the blocks of vertices and drops those that are not needed. A needed block
    meets every remaining witness, so at most six remain, and the work falls geometrically.
    """
    blocks = [vertices]
    while any(len(block) > 1 for block in blocks):
        untried = [
            half
            for block in blocks
            for half in (block[: len(block) // 2], block[len(block) // 2 :])
            if half
        ]
        blocks = []
        while untried:
            block = untried.pop()
            rest = _induce(adjacency, list(chain(*untried, *blocks)))
            if _is_line_graph(rest):
                blocks.append(block)
            else:
                adjacency = rest
    return _induce(adjacency, list(chain(*blocks)))


def _induce(adjacency: Adjacency, vertices: list[Vertex]) -> Adjacency:
    kept = set(vertices)
    return {vertex: kept.intersection(adjacency[vertex]) for vertex in vertices}


def _is_line_graph(adjacency: Adjacency) -> bool:
    try:
        iligra(adjacency)
    except Obstacle:
        return False
    return True
