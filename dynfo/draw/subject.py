"""The interface that pictures use. `dynfo.Graph` implements it, and is not imported here."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from typing import Any, Protocol, Self

import networkx as nx

from dynfo.errors import DynfoError, TooLarge
from dynfo.formats import Name
from dynfo.roots import RootGraph

MAX_VERTICES, MAX_EDGES = 10_000, 100_000

Coordinates = Mapping[Any, Sequence[float]]


class Failure(Protocol):
    """The effect of a failure, worst first. `str` gives a summary.

    A row is a vertex, the number of vertices it no longer reaches, the number that are further
    away, and the greatest increase in distance.
    """

    def __iter__(self) -> Iterator[tuple[Name, int, int, float]]: ...


class Verdict(Protocol):
    @property
    def state(self) -> str: ...
    @property
    def reason(self) -> str | None: ...
    @property
    def witness(self) -> Iterable[Hashable] | None: ...


class Subject(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def weighted(self) -> bool: ...
    @property
    def directed(self) -> bool: ...
    def coordinates(self) -> Coordinates: ...
    def number_of_nodes(self) -> int: ...
    def number_of_edges(self) -> int: ...
    def to_networkx(self) -> nx.Graph: ...

    def distance(self, source: Name, target: Name) -> float | None: ...
    def distances(self, source: Name) -> Mapping[Name, float]: ...
    def shortest_path(self, source: Name, target: Name) -> list[Name] | None: ...

    def critical_edges(self, limit: int) -> Iterable[tuple[Name, Name, int, int]]: ...
    def impact(self, source: Name, target: Name | None) -> Failure: ...

    def status(self, program: str) -> Verdict: ...
    def faces(self) -> list[list[Name]]: ...
    def canonical_tree(self, root: Name, first: Name) -> list[tuple[Name, Name]]: ...
    def isomorphism(self, other: Self) -> dict[Name, Name] | None: ...
    def kuratowski_subgraph(self) -> nx.Graph | None: ...
    def root_graph(self) -> RootGraph: ...


def has_matplotlib() -> bool:
    return find_spec("matplotlib") is not None


def drawable(graph: Subject) -> nx.Graph:
    """The graph as networkx. Raises an error if it is too large or matplotlib is missing."""
    if not has_matplotlib():
        raise DynfoError("pictures need matplotlib: pip install 'dynfo[draw]'")
    vertices, edges = graph.number_of_nodes(), graph.number_of_edges()
    if vertices > MAX_VERTICES or edges > MAX_EDGES:
        raise TooLarge(
            f"a picture takes {MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges, and the graph "
            f"{graph.name!r} has {vertices:,} and {edges:,}; load a part of it, and draw that"
        )
    return graph.to_networkx()
