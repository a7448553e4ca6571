"""The types that the root-finding algorithms share."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any, TypeAlias

Vertex: TypeAlias = Any
"""A vertex of the line graph, by any hashable name. It stands for an edge of the root."""

Adjacency: TypeAlias = Mapping[Vertex, Collection[Vertex]]
"""The neighbours of each vertex of a simple undirected graph."""

Ends: TypeAlias = dict[Vertex, tuple[int, int]]
"""The two root vertices of each vertex, in the order that an algorithm settled them."""


class Obstacle(Exception):
    """The component of the vertex `near` is not a line graph. A witness is sought from there."""

    def __init__(self, near: Hashable) -> None:
        super().__init__(near)
        self.near = near


def breadth_first(adjacency: Adjacency, start: Vertex) -> Iterator[Vertex]:
    """The component of `start`, nearest first. Neighbours are read only when needed."""
    queue, seen = [start], {start}
    yield start
    for vertex in queue:
        for neighbour in adjacency[vertex]:
            if neighbour not in seen:
                seen.add(neighbour)
                queue.append(neighbour)
                yield neighbour
