"""Updates that are checked and collected, but not yet made. Those that undo each other cancel."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple, Self

from dynfo.backends.duck.store import Store
from dynfo.errors import Conflict, InvalidInput, NotFound
from dynfo.formats import Name, check_name

_ROWS_PER_LOOKUP = 1500  # reading this many edges costs about as much as one lookup


class Edit(NamedTuple):
    """An edge, or with one name a vertex. An edge that goes is spelled as it is stored."""

    insert: bool
    names: tuple[Name, ...]


def type_of(name: Name) -> str:
    return "integer" if isinstance(name, int) else "text"


def stored_name_type(store: Store) -> str:
    """Raw SQL may have put text into a graph whose type was open."""
    names = store.blueprint.names
    return "text" if names == "auto" and store.rows("SELECT 1 FROM {universe} LIMIT 1") else names


def unknown_vertex(store: Store, name: Name) -> NotFound:
    names = stored_name_type(store)
    hint = "" if names in ("auto", type_of(name)) else f", whose names are {names}"
    return NotFound(f"no vertex is named {name!r} in the graph {store.name!r}{hint}")


class Draft:
    """The stored graph with `edits` laid over it. It reads as little of the graph as it can."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.edits: dict[frozenset[Name], Edit] = {}
        self._added_at: defaultdict[Name, dict[Name, None]] = defaultdict(dict)
        # For each name that was looked up: its stored edges by other end, or None for no vertex.
        self._stored: dict[Name, dict[Name, tuple[Name, Name]] | None] = {}
        self._lookups, self._complete = 0, False
        self._statements: int | None = None

    @cached_property
    def names(self) -> str:
        """The type of the names. It is read at first use, as raw SQL may run until then."""
        return stored_name_type(self.store)

    def check_current(self) -> None:
        """Raise if the graph was written to since the first call, past what this draft has read."""
        statements = self.store.value("SELECT statements FROM {latest}")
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

    def add_node(self, value: object, neighbors: Iterable[object] = ()) -> None:
        name, *others = self._admit([value, *neighbors])
        if name in others:
            raise InvalidInput(f"a loop at {name!r} is no edge of a simple graph")
        self._look_up(name, *others)
        for vertex in (name, *others):
            if not self.has_node(vertex):
                self._edit(True, vertex)
        for other in others:
            if not self.has_edge(name, other):
                self._edit(True, name, other)
                self._added_at[name][other] = self._added_at[other][name] = None

    def remove_edge(self, source: object, target: object) -> None:
        a, b = check_name(source), check_name(target)
        self._require(a, b)
        if not self.has_edge(a, b):
            raise NotFound(f"there is no edge {a!r} - {b!r} in the graph {self.store.name!r}")
        self._edit(False, *(self._stored[a] or {}).get(b, (a, b)))

    def remove_node(self, value: object) -> None:
        name = check_name(value)
        self._require(name)
        stored = self._stored[name] or {}
        for other in {**stored, **self._added_at[name]}:
            if self.has_edge(name, other):
                self._edit(False, *stored.get(other, (name, other)))
        self._edit(False, name)

    def has_node(self, name: Name) -> bool:
        self._look_up(name)
        return (self._stored[name] is not None) != (frozenset([name]) in self.edits)

    def has_edge(self, a: Name, b: Name) -> bool:
        self._look_up(a)
        return a != b and (b in (self._stored[a] or ())) != (frozenset([a, b]) in self.edits)

    def _edit(self, insert: bool, *names: Name) -> None:
        if self.edits.pop(frozenset(names), None) is None:
            self.edits[frozenset(names)] = Edit(insert, names)

    def _admit(self, values: list[object]) -> list[Name]:
        names = [check_name(value) for value in values]
        wanted = type_of(names[0]) if self.names == "auto" else self.names
        for name in names:
            if type_of(name) != wanted:
                raise InvalidInput(
                    f"mixed name types: {name!r} is {type_of(name)}, "
                    f"and the names of the graph {self.store.name!r} are {wanted}"
                )
        if names[0] not in names[1:]:
            self.names = wanted
        return names

    def _require(self, *names: Name) -> None:
        self._look_up(*names)
        for name in names:
            if not self.has_node(name):
                raise unknown_vertex(self.store, name)

    def _look_up(self, *names: Name) -> None:
        new = [name for name in dict.fromkeys(names) if name not in self._stored]
        self._stored |= dict.fromkeys(new)
        column = "integer" if self.store.blueprint.names == "integer" else "text"
        asked = [name for name in new if type_of(name) == column]
        if not asked or self._complete:
            return
        self._lookups += 1
        # Once the lookups have cost as much as reading the whole graph would, read it.
        if self._lookups % 4 == 0:
            edges = self.store.value("SELECT count(*) FROM {edge}")
            self._complete = self._lookups * _ROWS_PER_LOOKUP > edges
        if self._complete:
            asked = []
        among = f"IN ({', '.join(f'${n + 1}' for n in range(len(asked)))})" if asked else "NOTNULL"
        vertices = f"SELECT name, NULL FROM {{vertex}} WHERE name {among}"
        edges = f"SELECT source, target FROM {{edge}} WHERE source {among} OR target {among}"
        rows = self.store.rows(f"{vertices} UNION ALL {edges}", *asked)
        found: dict[Name, dict[Name, tuple[Name, Name]]] = {a: {} for a, b in rows if b is None}
        for a, b in rows:
            for end, other in ((a, b), (b, a)):
                if b is not None and end in found:
                    found[end][other] = (a, b)
        self._stored |= found
