"""`g.nodes`, `g.edges` and `g.degree`. They are live, and one lookup reads just what it needs.

For networkx's other arguments, each asks a copy of the graph.
"""

from collections.abc import Callable, Iterable, Iterator, Set
from contextlib import AbstractContextManager
from typing import Any

from dynfo.backends.store import Store
from dynfo.driver.draft import Draft, unknown_vertex
from dynfo.errors import InvalidInput, NotFound
from dynfo.formats import Name, as_number, check_name
from dynfo.programs.universe import reading


class _View:
    def __init__(
        self, opened: Callable[[], AbstractContextManager[Store]], copy: Callable[[], Any]
    ) -> None:
        self._reading, self._copy = opened, copy

    def _rows(self, query: str, *parameters: object) -> list[tuple[Any, ...]]:
        with self._reading() as store:
            return store.rows(query, *parameters)

    @classmethod
    def _from_iterable(cls, items: Iterable[Any], /) -> set[Any]:
        return set(items)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self)})"  # type: ignore[call-overload]


def as_name(value: object) -> Name | None:
    try:
        return check_name(value)
    except InvalidInput:
        return None


class Nodes(_View, Set[Name]):
    def __iter__(self) -> Iterator[Name]:
        return (name for (name,) in self._rows(reading.NAMES_IN_ORDER))

    def __len__(self) -> int:
        return int(self._rows(reading.VERTEX_COUNT)[0][0])

    def __contains__(self, value: object) -> bool:
        with self._reading() as store:
            return (name := as_name(value)) is not None and Draft(store).has_node(name)

    def __call__(self, data: bool | str = False, default: object = None) -> Any:
        return self if data is False else self._copy().nodes(data, default)


class Edges(_View, Set[tuple[Name, Name]]):
    def __iter__(self) -> Iterator[tuple[Name, Name]]:
        return iter(self._rows(reading.EDGES))

    def __len__(self) -> int:
        return int(self._rows(reading.EDGE_COUNT)[0][0])

    def _data(self, pair: object) -> dict[str, int | float] | None:
        a, b = (
            map(as_name, pair)
            if isinstance(pair, tuple | list) and len(pair) == 2
            else (None, None)
        )
        with self._reading() as store:
            edge = None if a is None or b is None or a == b else Draft(store).edge(a, b)
        if edge is None:
            return None
        return {} if edge.weight is None else {"weight": as_number(edge.weight)}

    def __contains__(self, pair: object) -> bool:
        return self._data(pair) is not None

    def __getitem__(self, pair: tuple[Name, Name]) -> dict[str, int | float]:
        """A copy of the edge's attributes. `set_weight` changes one."""
        if (data := self._data(pair)) is None:
            raise NotFound(f"there is no edge {pair!r}")
        return data

    def __call__(self, nbunch: object = None, data: bool | str = False, **options: object) -> Any:
        if nbunch is None and data is False:
            return self
        return self._copy().edges(nbunch, data, **options)

    def data(self, data: bool | str = True, **options: object) -> Any:
        return self(data=data, **options)


class Degrees(_View):
    """In a directed graph, the edges that enter and those that leave."""

    def __iter__(self) -> Iterator[tuple[Name, int]]:
        return iter(self._rows(reading.DEGREES))

    def __len__(self) -> int:
        return len(Nodes(self._reading, self._copy))

    def __getitem__(self, value: Name) -> int:
        name = check_name(value)
        with self._reading() as store:
            if not Draft(store).has_node(name):
                raise unknown_vertex(store, name)
            return int(store.value(reading.DEGREE, name))

    def __call__(self, nbunch: Any = None, weight: str | None = None) -> Any:
        if nbunch is None and weight is None:
            return self
        if as_name(nbunch) is not None:
            degree = self[nbunch]
            return degree if weight is None else self._copy().degree(nbunch, weight)
        return self._copy().degree(nbunch, weight)
