"""Updates that are checked and collected, but not yet made. Those that undo each other cancel."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, Self

from dynfo.backends.interface import Edit
from dynfo.backends.store import Store
from dynfo.errors import Conflict, InvalidInput, NotFound, warn
from dynfo.formats import Name, check_name, check_weight
from dynfo.logic import Event
from dynfo.programs.universe import reading

_ROWS_PER_LOOKUP = 1500  # reading this many edges costs about as much as one lookup
NO_WEIGHT: Any = type("NoWeight", (), {"__repr__": lambda self: "no weight"})()


class _Edge(NamedTuple):
    """As it is spelled in the table, with its weight in millionths."""

    names: tuple[Name, Name]
    weight: int | None


def type_of(name: Name) -> str:
    return "integer" if isinstance(name, int) else "text"


def stored_name_type(store: Store) -> str:
    """Raw SQL may have put text into a graph whose type was open."""
    names = store.blueprint.names
    return "text" if names == "auto" and store.rows(reading.ANY_NAME) else names


def unknown_vertex(store: Store, name: Name) -> NotFound:
    names, hint = stored_name_type(store), ""
    if names not in ("auto", type_of(name)):
        hint = f", whose names are {names}"
    elif names == "text":
        nearest = store.similar_name(str(name))
        hint = "" if nearest is None else f"; did you mean {nearest!r}?"
    return NotFound(f"no vertex is named {name!r} in the graph {store.name!r}{hint}")


class Draft:
    """The stored graph with `edits` laid over it. It reads as little of the graph as it can."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.edits: dict[Hashable, Edit] = {}
        self._is_vertex: dict[Name, bool] = {}  # as stored, for each name that was looked up
        self._stored: dict[Hashable, _Edge] = {}  # the edges whose source is one of those
        self._ever_at: defaultdict[Name, dict[Hashable, None]] = defaultdict(dict)
        self._lookups, self._complete = 0, False
        self._statements: int | None = None

    @cached_property
    def names(self) -> str:
        """The type of the names. It is read at first use, as raw SQL may run until then."""
        return stored_name_type(self.store)

    def check_current(self) -> None:
        """Raise if the graph was written to since the first call, past what this draft has read."""
        statements = self.store.value(reading.STATEMENT_COUNT)
        if self._statements not in (None, statements):
            raise Conflict(
                f"the graph {self.store.name!r} was changed directly on the connection during a "
                "batch; use Database.sql there, which the batch knows of"
            )
        self._statements = statements

    def pinned(self) -> Self:
        if self._statements is None:
            self.check_current()
        return self

    def key(self, *names: Name) -> Hashable:
        return names if self.store.shape.directed else frozenset(names)

    def add_node(self, value: object, neighbors: Iterable[object] = ()) -> None:
        """`neighbors` may map each to the weight of its edge."""
        given = list(neighbors.values()) if isinstance(neighbors, Mapping) else []
        if not self.store.shape.weighted:
            given = []  # as for networkx's adjacency of a vertex
        self._add(value, list(neighbors), given)

    def add_edge(self, source: object, target: object, weight: object = NO_WEIGHT) -> None:
        self._add(source, [target], [weight])

    def _add(self, value: object, values: list[object], given: list[object]) -> None:
        (name, *others), wanted = self._admit([value, *values])
        if name in others:
            raise InvalidInput(f"a loop at {name!r} is no edge of a simple graph")
        self._look_up(name, *others)
        given = given or [NO_WEIGHT] * len(others)
        weights = [self._weight(name, *pair) for pair in zip(others, given, strict=True)]
        self.names = wanted
        for vertex in (name, *others):
            self._set_vertex(vertex, True)
        for other, weight in zip(others, weights, strict=True):
            self._set_edge(self.key(name, other), _Edge((name, other), weight))

    def set_weight(self, source: object, target: object, weight: object) -> None:
        a, b = self._require_edge(source, target)
        self._set_edge(self.key(a, b), _Edge((a, b), self._weight(a, b, weight)))

    def remove_edge(self, source: object, target: object) -> None:
        self._set_edge(self.key(*self._require_edge(source, target)), None)

    def remove_node(self, value: object) -> None:
        name = check_name(value)
        self._require(name)
        if not self._complete:
            self._read([name] if self._is_vertex[name] else [], "target")
        for key in list(self._ever_at[name]):
            self._set_edge(key, None)
        self._set_vertex(name, False)

    def has_node(self, name: Name) -> bool:
        self._look_up(name)
        return self._is_vertex[name] != (self.key(name) in self.edits)

    def has_edge(self, a: Name, b: Name) -> bool:
        return a != b and self.edge(a, b) is not None

    def edge(self, a: Name, b: Name) -> _Edge | None:
        self._look_up(a, b)
        if (edit := self.edits.get(self.key(a, b))) is None:
            return self._stored.get(self.key(a, b))
        return None if edit.event is Event.EDGE_DELETE else _Edge((a, b), edit.weight)

    def look_ahead(self, values: Iterable[object]) -> None:
        """Read in one query what edits at these names will need. They refuse the bad names."""
        names = []
        for value in values:
            with suppress(InvalidInput):
                names.append(check_name(value))
        self._look_up(*names)

    def _weight(self, a: Name, b: Name, value: object) -> int | None:
        """An edge that is there keeps its weight if none is given."""
        graph, edge = self.store.name, self.edge(a, b)
        if not self.store.shape.weighted:
            if value is not NO_WEIGHT and value is not None:
                raise InvalidInput(
                    f"the graph {graph!r} has no weights; create it with weight= (--weight)"
                )
            return None
        if value is NO_WEIGHT:
            if edge is None:
                raise InvalidInput(
                    f"the edge {a!r} - {b!r} needs a weight, as {graph!r} is weighted"
                )
            return edge.weight
        millionths, rounded = check_weight(value, (a, b))
        if rounded:
            warn([f"The weight of {a!r} - {b!r} was rounded to six decimal places."])
        return millionths

    def _set_vertex(self, name: Name, is_there: bool) -> None:
        if self.has_node(name) != is_there and self.edits.pop(self.key(name), None) is None:
            event = Event.VERTEX_INSERT if is_there else Event.VERTEX_DELETE
            self.edits[self.key(name)] = Edit(event, (name,))

    def _set_edge(self, key: Hashable, edge: _Edge | None) -> None:
        stored, edit = self._stored.get(key), None
        if edge and not stored:
            earlier = self.edits.get(key)
            edit = Edit(Event.EDGE_INSERT, earlier.names if earlier else edge.names, edge.weight)
            for end in edge.names:
                self._ever_at[end][key] = None
        elif stored and not edge:
            edit = Edit(Event.EDGE_DELETE, stored.names)
        elif stored and edge and stored.weight != edge.weight:
            edit = Edit(Event.EDGE_UPDATE, stored.names, edge.weight)
        if edit != self.edits.get(key):
            self.edits.pop(key, None)
            self.edits |= {key: edit} if edit else {}

    def _admit(self, values: list[object]) -> tuple[list[Name], str]:
        names = [check_name(value) for value in values]
        wanted = type_of(names[0]) if self.names == "auto" else self.names
        for name in names:
            if type_of(name) != wanted:
                raise InvalidInput(
                    f"mixed name types: {name!r} is {type_of(name)}, "
                    f"and the names of the graph {self.store.name!r} are {wanted}"
                )
        return names, wanted

    def _require(self, *names: Name) -> None:
        self._look_up(*names)
        for name in names:
            if not self.has_node(name):
                raise unknown_vertex(self.store, name)

    def _require_edge(self, source: object, target: object) -> tuple[Name, Name]:
        a, b = check_name(source), check_name(target)
        self._require(a, b)
        if not self.has_edge(a, b):
            raise NotFound(f"there is no edge {a!r} - {b!r} in the graph {self.store.name!r}")
        return a, b

    def _look_up(self, *names: Name) -> None:
        new = [name for name in dict.fromkeys(names) if name not in self._is_vertex]
        self._is_vertex |= dict.fromkeys(new, False)
        column = "integer" if self.store.blueprint.names == "integer" else "text"
        asked = [name for name in new if type_of(name) == column]
        if not self._complete:
            self._read(asked, "source")

    def _read(self, asked: list[Name], end: str) -> None:
        """A table can be in the order of one end only, so the other is searched just if need be."""
        if not asked:
            return
        self._lookups += 1
        # Once the lookups have cost as much as reading the whole graph would, read it.
        if self._lookups % 4 == 0 or len(asked) > _ROWS_PER_LOOKUP:
            edges = self.store.value(reading.EDGE_COUNT)
            self._complete = max(self._lookups * _ROWS_PER_LOOKUP, len(asked)) > edges
        found = reading.vertices_and_edges(self.store, None if self._complete else asked, end)
        for a, b, millionths in found:
            if b is None:
                # A collation may have found more names than were asked for, and all their edges.
                self._is_vertex[a] = True
            else:
                self._stored[key := self.key(a, b)] = _Edge((a, b), millionths)
                self._ever_at[a][key] = self._ever_at[b][key] = None
