"""The graph that everything is recomputed from, and the relations that every graph keeps."""

from array import array
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynfo.oracle.audit import Audit, Expected, block
from dynfo.oracle.reading import Integers
from dynfo.oracle.report import Row, fault_of


@dataclass(frozen=True)
class Graph:
    """A simple graph over the ids below `size`, of which `vertices` are live."""

    size: int
    vertices: frozenset[int]
    tails: Integers  # Each edge in both directions, in order of tail and then of head.
    heads: Integers

    @cached_property
    def offsets(self) -> Integers:
        """The arcs that leave v are those from offsets[v] up to offsets[v + 1]."""
        return np.searchsorted(self.tails, np.arange(self.size + 1))

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        """Each live vertex's neighbours, ascending."""
        heads, offsets = self.heads.tolist(), self.offsets.tolist()
        return {v: heads[offsets[v] : offsets[v + 1]] for v in sorted(self.vertices)}


def read_graph(audit: Audit) -> Graph | None:
    """Check `vertex`, `universe` and `edge`. None if they do not give a graph over ids."""
    names = ids = None
    with audit.reading("vertex"):
        names = _read_vertices(audit)
    with audit.reading("universe"):
        ids = _read_universe(audit, names or set())
    if names is None or ids is None:
        return None
    with audit.reading("edge"):
        if audit.is_sound("universe"):
            return _read_edges(audit, names, ids)
        # Any numbering will do to hold `edge` against `vertex`.
        _read_edges(audit, names, {name: id_ for id_, name in enumerate(ids.keys() | names)})
    return None


def _read_vertices(audit: Audit) -> set[Hashable]:
    rows = Counter(audit.reader.rows("vertex", ["name"]))
    names = {name for (name,) in rows if name is not None}
    rows.subtract((name,) for name in names)
    audit.record(fault_of("vertex", extra=rows.elements()))
    return names


def _read_universe(audit: Audit, live: set[Hashable]) -> dict[Hashable, int]:
    ids: dict[Hashable, int] = {}
    taken: set[int] = set()
    extra: list[Row] = []
    rows = list(audit.reader.rows("universe", ["id", "name"], "ORDER BY id"))
    for id_, name in rows:
        in_range = isinstance(id_, int) and 0 <= id_ < len(rows)
        if in_range and name is not None and id_ not in taken and name not in ids:
            ids[name] = id_
            taken.add(id_)
        else:
            extra.append((id_, name))
    missing: list[Row] = [(None, name) for name in live - {name for _, name in rows}]
    missing += [(id_,) for id_ in range(max(taken, default=0)) if id_ not in taken]
    audit.record(fault_of("universe", missing, extra))
    return ids


def _read_edges(audit: Audit, live: set[Hashable], ids: dict[Hashable, int]) -> Graph:
    ends = array("q")
    extra: list[Row] = []
    unlisted: set[Hashable] = set()
    for source, target in audit.reader.rows("edge", ["source", "target"]):
        if source != target and source in live and target in live:
            ends.extend((ids[source], ids[target]))
        else:
            extra.append((source, target))
            unlisted.update(end for end in (source, target) if end in ids and end not in live)
    # An edge at a removed vertex may be the fault of either table.
    audit.record(fault_of("vertex", missing=[(name,) for name in unlisted]))

    size, names = len(ids), list(ids)
    pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
    keys = np.sort(pairs.min(axis=1) * size + pairs.max(axis=1))
    repeated = np.diff(keys, prepend=-1) == 0
    extra += [(names[key // size], names[key % size]) for key in keys[repeated].tolist()]
    audit.record(fault_of("edge", extra=extra))

    low, high = np.divmod(keys[~repeated], size)
    tails, heads = np.divmod(np.sort(np.concatenate([low * size + high, high * size + low])), size)
    return Graph(size, frozenset(ids[name] for name in live), tails, heads)


def check_universe(audit: Audit, graph: Graph) -> None:
    """Check `arc`, `order` and `sum`."""
    size, ids = graph.size, range(graph.size)
    pairs = size * (size + 1) // 2

    def arcs(x: int) -> Integers:
        return block(x, graph.heads[graph.offsets[x] : graph.offsets[x + 1]])

    def order(x: int) -> Integers:
        return block(x, np.arange(x, size))

    def sums(x: int) -> Integers:
        return block(np.arange(x, size), x, np.arange(size - x))

    audit.expect(Expected("arc", ("x", "y"), "x", ids, arcs, len(graph.heads)))
    audit.expect(Expected("order", ("x", "y"), "x", ids, order, pairs))
    audit.expect(Expected("sum", ("t", "x", "y"), "x", ids, sums, pairs))
