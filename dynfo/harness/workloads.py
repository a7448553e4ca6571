"""Seeded workloads. Each gives a start graph and a move, which proposes the next few updates."""

from collections.abc import Callable
from itertools import combinations
from math import isqrt
from random import Random

import networkx as nx

from dynfo.harness import model
from dynfo.harness.case import Op
from dynfo.harness.model import Move, toggle
from dynfo.harness.shaping import with_directions, with_weights

Workload = Callable[[Random, int], tuple[nx.Graph, Move]]


def _absent(rng: Random, graph: nx.Graph, count: int = 1) -> list[int]:
    """Names that are new, or that were removed, so that ids are both taken and taken again."""
    return rng.sample([name for name in range(len(graph) + count + 3) if name not in graph], count)


def _some(rng: Random, graph: nx.Graph, most: int) -> list[int]:
    return rng.sample(list(graph), rng.randint(0, min(most, len(graph))))


def _edge_move(rng: Random, graph: nx.Graph, edges: float) -> list[Op]:
    """Add and remove edges so that their number stays near a goal."""
    present, missing = list(graph.edges), sorted(nx.non_edges(graph))
    removing = rng.random() < (0.7 if len(present) > edges else 0.3)
    pairs = (present if removing else missing) or present or missing or [(0, 1)]
    return [toggle(graph, *rng.sample(rng.choice(pairs), 2))]


def _vertex_move(rng: Random, graph: nx.Graph, size: int) -> list[Op]:
    if graph and rng.random() < (0.7 if len(graph) > size else 0.3):
        leaving = _some(rng, graph, 2) or [rng.choice(list(graph))]
        return [Op("remove_node", (name,)) for name in leaving]
    a, b, c = _absent(rng, graph, 3)
    choices = (
        [Op("add_node", (a, *_some(rng, graph, 3)))],
        [Op("add_node", (a, *_some(rng, graph, 1)))],
        [Op("add_edge", (a, b))],
        [Op("add_node", (a, b, c))],
        [Op("add_node", (name,)) for name in (a, b, c)[: rng.randint(1, 3)]],
    )
    return rng.choice(choices)


def _idle_move(rng: Random, graph: nx.Graph) -> list[Op]:
    a, b = _absent(rng, graph, 2)
    choices = [Op("remove_edge", (a, b)), Op("remove_node", (a,))]
    choices += [Op("add_edge", (y, x)) for x, y in list(graph.edges)[:1]]
    return [rng.choice(choices + [Op("add_node", (name,)) for name in list(graph)[:1]])]


def random_edges(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """A sparse graph, whose components meet and part."""
    edges = round(size * rng.uniform(1.0, 1.7))

    def move(graph: nx.Graph) -> list[Op]:
        if rng.random() < 0.15:
            return _vertex_move(rng, graph, size)
        return _edge_move(rng, graph, edges)

    return nx.gnm_random_graph(size, edges, rng), move


def vertices(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """From the empty graph, vertices come, go and return. Some updates change nothing."""

    def move(graph: nx.Graph) -> list[Op]:
        if rng.random() < 0.25:
            return _idle_move(rng, graph)
        return _vertex_move(rng, graph, size // 2)

    return nx.Graph(), move


def _flipping(rng: Random, start: nx.Graph, pairs: list[tuple[int, int]]) -> tuple[nx.Graph, Move]:
    return start, lambda graph: [toggle(graph, *rng.sample(rng.choice(pairs), 2))]


def _shuffled(rng: Random, graph: nx.Graph) -> nx.Graph:
    """Ties are broken by the order of the vertices, so that order must be random."""
    number = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    result = nx.empty_graph(len(graph))
    result.add_edges_from((number[a], number[b]) for a, b in graph.edges)
    return result


def grid(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """Streets close and open, among many equally short paths."""
    start = _shuffled(rng, nx.grid_2d_graph(isqrt(size), size // isqrt(size)))
    return _flipping(rng, start, list(start.edges))


def bridges(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """A long tree, in which bridges break and chords close long cycles."""
    tree = nx.Graph((x, max(0, x - rng.choice((1, 1, 1, 2)))) for x in range(1, size))
    return _shuffled(rng, tree), lambda graph: _edge_move(rng, graph, size - 1)


def flips(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """Toggle three pairs repeatedly, so that each update reads what earlier ones left behind."""
    start = nx.gnm_random_graph(size, size, rng)
    return _flipping(rng, start, rng.sample(list(combinations(start, 2)), 3))


def _walk(rng: Random, inside: Callable[[nx.Graph], bool], propose: Move) -> Move:
    """Mostly stay in a class. Sometimes leave it for a few updates, and then undo those."""
    way_back: list[nx.Graph] = []

    def move(graph: nx.Graph) -> list[Op]:
        if way_back and (len(way_back) > 1 or rng.random() < 0.6):
            return _difference(graph, way_back.pop())
        wanted = rng.random() < 0.75
        for _ in range(1 if way_back else 40):
            ops = propose(graph)
            stays = inside(model.applied(graph, ops))
            if stays == wanted:
                break
        if way_back or not stays:
            way_back.append(graph.copy())
        return ops

    return move


def _difference(graph: nx.Graph, goal: nx.Graph) -> list[Op]:
    ops = [Op("remove_node", (name,)) for name in model.vertices_only_in(graph, goal)]
    ops += [Op("add_node", (name, *goal[name])) for name in model.vertices_only_in(goal, graph)]
    graph = model.applied(graph, ops)
    changed = model.edges_only_in(graph, goal) + model.edges_only_in(goal, graph)
    return ops + [toggle(graph, *edge) for edge in changed]


def _is_polyhedral(graph: nx.Graph) -> bool:
    if len(graph) < 4 or min(degree for _, degree in graph.degree) < 3 or not nx.is_planar(graph):
        return False
    return all(nx.is_biconnected(nx.restricted_view(graph, [name], [])) for name in graph)


def polyhedra(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """Updates into and out of the class of 3-connected planar graphs."""
    start = nx.circular_ladder_graph(size // 2) if size > 5 else nx.wheel_graph(size)
    edges = rng.uniform(1.7, 2.3) * size
    for _ in range(4 * size):
        other = model.applied(start, _edge_move(rng, start, edges))
        start = other if _is_polyhedral(other) else start

    def propose(graph: nx.Graph) -> list[Op]:
        if rng.random() < 0.06:
            return _vertex_move(rng, graph, size)
        return _edge_move(rng, graph, edges)

    return _shuffled(rng, start), _walk(rng, _is_polyhedral, propose)


def _is_line_graph(graph: nx.Graph) -> bool:
    try:
        for component in nx.connected_components(graph):
            nx.inverse_line_graph(graph.subgraph(component))
    except nx.NetworkXError:
        return False
    return True


def _line_walk(rng: Random, start: nx.Graph, size: int) -> tuple[nx.Graph, Move]:
    def propose(graph: nx.Graph) -> list[Op]:
        chance = rng.random()
        if chance < 0.15 or len(graph) < 2:
            return _vertex_move(rng, graph, size)
        if chance < 0.5:
            return _edge_move(rng, graph, start.number_of_edges())
        centre = rng.choice(list(graph))
        others = [name for name in _some(rng, graph, 6) if name != centre]
        if chance < 0.75 and (star := [x for x in others if not graph.has_edge(centre, x)]):
            return [Op("add_node", (centre, *star))]
        return [Op("remove_node", (centre,)), Op("add_node", (*_absent(rng, graph), *others))]

    return _shuffled(rng, start), _walk(rng, _is_line_graph, propose)


def line_graphs(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """Updates into and out of the class of line graphs, by edges and by stars."""
    root = nx.gnm_random_graph(rng.randint(isqrt(2 * size) + 2, size + 1), size, rng)
    return _line_walk(rng, nx.line_graph(root), size)


def small_cores(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """Line graphs whose roots have components of three or four vertices: they have two cores."""
    parts = [nx.gnm_random_graph(4, rng.randint(2, 6), rng) for _ in range(max(2, size // 4))]
    start = nx.disjoint_union_all([nx.line_graph(part) for part in parts])
    return _line_walk(rng, start, len(start))


def matches(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """Many small components, often of equal size, that merge and split."""

    def move(graph: nx.Graph) -> list[Op]:
        if rng.random() < 0.3:
            return _vertex_move(rng, graph, 2 * size)
        return _edge_move(rng, graph, size)

    return nx.gnm_random_graph(2 * size, size, rng), move


def long_tours(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """A deep tree with chords, so large that its Euler tour has many blocks."""
    tree = nx.Graph((x, max(0, x - rng.choice((1, 1, 2, 5)))) for x in range(1, 40 * size))
    start = _shuffled(rng, tree)

    def move(graph: nx.Graph) -> list[Op]:
        is_removal = rng.random() < (0.8 if len(graph.edges) > len(graph) else 0.3)
        ends = rng.choice(list(graph.edges)) if is_removal else list(graph)
        return [toggle(graph, *rng.sample(ends, 2))]

    start.add_edges_from(rng.sample(list(start), 2) for _ in range(2))
    return start, move


def weighted(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    return with_weights(rng, *random_edges(rng, size))


def directed(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    return with_directions(rng, *random_edges(rng, size))


def acyclic(rng: Random, size: int) -> tuple[nx.Graph, Move]:
    """Updates into and out of the class of directed graphs without a cycle."""
    edges = round(size * rng.uniform(1.2, 1.8))
    rank = rng.sample(range(size), size)
    start = nx.empty_graph(size, nx.DiGraph)
    plain = nx.gnm_random_graph(size, edges, rng)
    start.add_edges_from(sorted(edge, key=rank.__getitem__) for edge in plain.edges)

    def propose(graph: nx.Graph) -> list[Op]:
        if len(graph) < 2 or rng.random() < 0.1:
            return _vertex_move(rng, graph, size)
        if graph.edges and rng.random() < (0.6 if len(graph.edges) > edges else 0.3):
            return [toggle(graph, *rng.choice(list(graph.edges)))]
        return [toggle(graph, *rng.sample(list(graph), 2))]

    return start, _walk(rng, nx.is_directed_acyclic_graph, propose)


WORKLOADS: dict[str, Workload] = {
    "random": random_edges,
    "grid": grid,
    "bridges": bridges,
    "flips": flips,
    "vertices": vertices,
    "polyhedra": polyhedra,
    "line-graphs": line_graphs,
    "small-cores": small_cores,
    "weighted": weighted,
    "directed": directed,
    "acyclic": acyclic,
    "matches": matches,
    "long-tours": long_tours,
}
CORNER_CASES = "corners"
WORKLOAD_NAMES = (*WORKLOADS, CORNER_CASES)
GENERAL = ("random", "grid", "bridges", "flips", "vertices", CORNER_CASES)
# Any other program gets the general workloads.
SUITED = {
    "distances": (*GENERAL, "weighted", "directed", "acyclic"),
    "acyclic": ("acyclic", "directed", CORNER_CASES),
    "clusters": (
        "matches",
        "random",
        "vertices",
        "long-tours",
        "weighted",
        "directed",
        CORNER_CASES,
    ),
    "planar": ("polyhedra", "vertices", CORNER_CASES),
    "line_graph": ("line-graphs", "small-cores", "flips", "vertices", CORNER_CASES),
}
