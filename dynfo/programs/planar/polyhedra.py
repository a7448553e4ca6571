"""Whether a graph is 3-connected and planar, with its embedding or a reason."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations

import networkx as nx

from dynfo.logic.tables import Obstacle as Obstacle
from dynfo.programs.planar import state


@dataclass(frozen=True)
class Embedding:
    """A face's walk enters x from p, and leaves by the neighbour after p in the rotation of x."""

    rotations: dict[int, list[int]]
    faces: list[list[int]]


def embed(graph: nx.Graph, suspects: Collection[int] = ()) -> Embedding | Obstacle:
    """`suspects` separated the graph earlier, and are tried before the slow planarity test."""
    if obstacle := _cheap_obstacle(graph, suspects):
        return obstacle
    is_planar, embedding = nx.check_planarity(graph)
    if not is_planar:
        return Obstacle(state.KURATOWSKI)
    rotations = embedding.get_data()
    faces = list(_faces(rotations))
    if separator := _separator(faces):
        return Obstacle(state.SEPARATED, separator)
    return Embedding(rotations, faces)


def _cheap_obstacle(graph: nx.Graph, suspects: Collection[int]) -> Obstacle | None:
    if len(graph) < 4:
        return Obstacle(state.TOO_SMALL)
    least_connected = min(graph, key=graph.degree)
    if graph.degree(least_connected) < 3:
        return Obstacle(state.LOW_DEGREE, tuple(graph[least_connected]))
    if graph.number_of_edges() > 3 * len(graph) - 6:
        return Obstacle(state.TOO_DENSE)
    for cut in ((), tuple(vertex for vertex in suspects if vertex in graph)):
        if not nx.is_connected(nx.restricted_view(graph, cut, [])):
            return Obstacle(state.SEPARATED, cut)
    return None


def _faces(rotations: dict[int, list[int]]) -> Iterator[list[int]]:
    onward = {
        (came, x): (x, goes)
        for x, around in rotations.items()
        for came, goes in zip(around, around[1:] + around[:1], strict=True)
    }
    for dart in list(onward):
        face = []
        while dart in onward:
            face.append(dart[0])
            dart = onward.pop(dart)
        if face:
            yield face


def _separator(faces: list[list[int]]) -> tuple[int, ...]:
    """In a 3-connected graph each face is a cycle, and two share one vertex or edge at most."""
    faces_at: defaultdict[int, list[int]] = defaultdict(list)
    faces_along: defaultdict[frozenset[int], set[int]] = defaultdict(set)
    for number, face in enumerate(faces):
        for x, y in zip(face, face[1:] + face[:1], strict=True):
            if faces_at[x][-1:] == [number]:
                return (x,)
            faces_at[x].append(number)
            faces_along[frozenset((x, y))].add(number)
    shared: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for x, numbers in faces_at.items():
        for pair in combinations(numbers, 2):
            for y in shared[pair]:
                if faces_along.get(frozenset((x, y))) != set(pair):
                    return (x, y)
            shared[pair].append(x)
    return ()


def kuratowski_subgraph(graph: nx.Graph) -> nx.Graph | None:
    """A subdivided K5 or K3,3, or None if the graph is planar.

    networkx tests planarity once for each edge. Trying to drop runs of edges takes far fewer tests.

    >>> kuratowski_subgraph(nx.complete_bipartite_graph(3, 3)).number_of_edges()
    9
    """
    edges: list[tuple[Hashable, Hashable]] = list(graph.edges)
    if nx.is_planar(graph):
        return None
    run = len(edges)
    while run > 1:
        run, start = run // 2, 0
        while start < len(edges):
            rest = edges[:start] + edges[start + run :]
            if nx.is_planar(nx.Graph(rest)):
                start += run
            else:
                edges = rest
    return nx.Graph(edges)
