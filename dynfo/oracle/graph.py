"""The graph that everything is recomputed from, and the relations that every graph keeps."""

from array import array
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from dynfo.oracle.audit import Audit, Expected, stack_columns
from dynfo.oracle.decimals import millionths, whole_and_fraction
from dynfo.oracle.reading import Integers
from dynfo.oracle.report import Fault, Row, fault_of
from dynfo.oracle.source import Unreadable


@dataclass(frozen=True)
class Graph:
    """A simple graph over the ids below `size`, of which `vertices` have not been removed."""

    size: int
    vertices: frozenset[int]
    tails: Integers  # In order of tail and then of head. An undirected edge is here both ways.
    heads: Integers
    weights: Integers | None = None  # in millionths
    directed: bool = False
    names: Sequence[Hashable] = ()  # by id
    followed: str | None = None  # the user's table, as JSON

    @cached_property
    def offsets(self) -> Integers:
        """The arcs that leave v are those from offsets[v] up to offsets[v + 1]."""
        return np.searchsorted(self.tails, np.arange(self.size + 1))

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        """Each vertex's neighbours, ascending."""
        heads, offsets = self.heads.tolist(), self.offsets.tolist()
        return {v: heads[offsets[v] : offsets[v + 1]] for v in sorted(self.vertices)}

    def to_networkx(self) -> nx.Graph:
        """A copy over ids and without weights, which the caller may change."""
        return nx.DiGraph(self.neighbours) if self.directed else nx.Graph(self.neighbours)

    def to_matrix(self, costs: Sequence[int]) -> Any:
        """SciPy's sparse matrix, with a cost for each arc."""
        from scipy.sparse import csr_array  # It is slow to import, and small graphs do without it.

        indices = self.heads.astype(np.int32), self.offsets.astype(np.int32)
        return csr_array((np.array(costs, dtype=float), *indices), shape=(self.size, self.size))

    def induced(self, vertices: set[int]) -> dict[int, set[int]]:
        """The neighbours in the subgraph that some vertices induce."""
        return {v: vertices.intersection(self.neighbours[v]) for v in vertices}


def read_graph(audit: Audit) -> Graph | None:
    """Check `vertex`, `universe` and `edge`. None if they do not give a graph over ids."""
    names = ids = None
    options: Row | None = (False, False, None)
    if audit.reader.has("_options"):
        options = None
        with audit.reading("_options"):
            options = _read_options(audit)
    with audit.reading("vertex"):
        names = _read_vertices(audit)
    with audit.reading("universe"):
        ids = _read_universe(audit, names or set())
    if names is None or ids is None or options is None:
        return None
    weighted, directed, followed = options
    with audit.reading("edge"):
        if audit.has_passed("universe"):
            return replace(_read_edges(audit, names, ids, weighted, directed), followed=followed)
        # The ids are damaged, but any numbering will do to compare `edge` with `vertex`.
        ids = {name: id_ for id_, name in enumerate(ids.keys() | names)}
        _read_edges(audit, names, ids, weighted, directed)
    return None


def _read_options(audit: Audit) -> Row:
    rows = list(audit.reader.rows("_options", ["weighted", "directed", "followed"]))
    if len(rows) != 1 or None in rows[0][:2]:
        raise Unreadable("it must be one row that says whether there are weights and directions")
    return rows[0]


def _read_vertices(audit: Audit) -> set[Hashable]:
    rows = Counter(audit.reader.rows("vertex", ["name"]))
    names = {name for (name,) in rows if name is not None}
    rows.subtract((name,) for name in names)
    audit.record(fault_of("vertex", extra=rows.elements()))
    return names


def _takes_ids_from_a_sequence(audit: Audit) -> bool:
    """So it is where writers claim vertices. Such a graph has no `order` and no `sum`."""
    return audit.reader.has("_claim")


def _read_universe(audit: Audit, live: set[Hashable]) -> dict[Hashable, int]:
    ids: dict[Hashable, int] = {}
    taken: set[int] = set()
    extra: list[Row] = []
    rows = list(audit.reader.rows("universe", ["id", "name"], "ORDER BY id ASC NULLS LAST"))
    may_have_gaps = _takes_ids_from_a_sequence(audit)
    for id_, name in rows:
        in_range = isinstance(id_, int) and id_ >= 0 and (may_have_gaps or id_ < len(rows))
        if in_range and name is not None and id_ not in taken and name not in ids:
            ids[name] = id_
            taken.add(id_)
        else:
            extra.append((id_, name))
    missing: list[Row] = [(None, name) for name in live - {name for _, name in rows}]
    if not may_have_gaps:
        missing += [(id_,) for id_ in range(max(taken, default=0)) if id_ not in taken]
    audit.record(fault_of("universe", missing, extra))
    return ids


def _read_edges(
    audit: Audit, live: set[Hashable], ids: dict[Hashable, int], weighted: bool, directed: bool
) -> Graph:
    values = array("q")
    extra: list[Row] = []
    unlisted: set[Hashable] = set()
    columns = ("source", "target", "weight") if weighted else ("source", "target")
    for row in audit.reader.rows("edge", columns):
        source, target, weight = row[0], row[1], millionths(row[2]) if weighted else 0
        if source != target and source in live and target in live and weight is not None:
            values.extend((ids[source], ids[target], weight))
        else:
            extra.append(row)
            unlisted.update(end for end in (source, target) if end in ids and end not in live)
    # An edge at a removed vertex may be the fault of either table.
    audit.record(fault_of("vertex", missing=[(name,) for name in unlisted]))

    size = max(ids.values(), default=-1) + 1
    names: list[Hashable] = [None] * size
    for name, id_ in ids.items():
        names[id_] = name
    tails, heads, weights = np.array(values, dtype=np.int64).reshape(-1, 3).T
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    first = np.unique(tails * size + heads, return_index=True)[1]
    repeats = np.delete(np.arange(len(tails)), first).tolist()
    extra += [(names[tails[row]], names[heads[row]]) for row in repeats]
    audit.record(fault_of("edge", extra=extra))

    arcs = stack_columns(tails, heads, weights)[:, first]
    if not directed:
        arcs = np.concatenate([arcs, arcs[[1, 0, 2]]], axis=1)
        arcs = arcs[:, np.argsort(arcs[0] * size + arcs[1])]
    vertices = frozenset(ids[name] for name in live)
    return Graph(size, vertices, arcs[0], arcs[1], arcs[2] if weighted else None, directed, names)


def check_universe(audit: Audit, graph: Graph) -> None:
    """Check `arc`, `order` and `sum`."""
    size, ids = graph.size, range(graph.size)
    pairs = size * (size + 1) // 2
    weights = () if graph.weights is None else whole_and_fraction(graph.weights, hops=1)
    arcs = stack_columns(graph.tails, graph.heads, *weights)

    def leaving(x: int) -> Integers:
        return arcs[:, graph.offsets[x] : graph.offsets[x + 1]]

    def at_once(_rows: int) -> Iterator[tuple[None, Integers]]:
        yield None, arcs

    def order(x: int) -> Integers:
        return stack_columns(x, np.arange(x, size))

    def sums(x: int) -> Integers:
        return stack_columns(np.arange(x, size), x, np.arange(size - x))

    columns = ("x", "y", "w") if weights else ("x", "y")
    audit.expect(Expected("arc", columns, "x", ids, leaving, len(graph.heads), batches=at_once))
    if _takes_ids_from_a_sequence(audit):
        if graph.vertices - {id_ for (id_,) in audit.reader.rows("_claim", ["id"])}:
            audit.record(Fault("_claim", note="a vertex has no lock"))
        return
    audit.expect(Expected("order", ("x", "y"), "x", ids, order, pairs))
    audit.expect(Expected("sum", ("t", "x", "y"), "x", ids, sums, pairs))
