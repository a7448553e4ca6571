"""The views that users read, which show the distances in `level` by name or summarise them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from math import isclose
from random import Random

import numpy as np

from dynfo.oracle.audit import SAMPLE_KEYS, Audit
from dynfo.oracle.decimals import MILLION, decimal
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph
from dynfo.oracle.report import Row
from dynfo.oracle.searches import Pairs, Searches

NAMED_ROWS = 20_000  # Past this many rows, `distance` is compared for a sample of sources.


class Summary:
    """The totals that the views show for each vertex, gathered from batches of `level`."""

    def __init__(self, graph: Graph) -> None:
        self.rows = 0
        self.first: dict[int, int] = {}  # the least id that a vertex reaches
        self.farthest: dict[int, int] = {}
        self.reached_by = np.zeros(graph.size, dtype=np.int64)
        self.total = np.zeros(graph.size)  # the sum of the distances to each vertex

    def add(self, pairs: Pairs) -> None:
        if not len(pairs.v):
            return
        starts = np.flatnonzero(np.diff(pairs.v, prepend=-1))
        roots = pairs.v[starts].tolist()
        far = pairs.hops if pairs.lengths is None else pairs.lengths
        self.rows += len(pairs.v)
        self.first.update(zip(roots, np.minimum.reduceat(pairs.x, starts).tolist(), strict=True))
        self.farthest.update(zip(roots, np.maximum.reduceat(far, starts).tolist(), strict=True))
        self.reached_by += np.bincount(pairs.x, minlength=len(self.total))
        self.total += np.bincount(pairs.x, far.astype(np.float64), minlength=len(self.total))


def check_summaries(audit: Audit, graph: Graph, summary: Summary) -> None:
    """Check `eccentricity`, `closeness` and `component`."""
    weighted = graph.weights is not None
    farthest = {v: decimal(far) if weighted else far for v, far in summary.farthest.items()}
    expect_by_name(audit, graph, "eccentricity", "eccentricity", farthest)

    others = (summary.reached_by - 1).tolist()
    totals = (summary.total / (MILLION if weighted else 1)).tolist()
    everyone = len(graph.vertices) - 1
    closeness = {
        v: others[v] ** 2 / totals[v] / everyone if totals[v] else 0.0 for v in graph.vertices
    }
    expect_by_name(audit, graph, "closeness", "closeness", closeness)

    if not graph.directed:
        named = {v: graph.names[first] for v, first in summary.first.items()}
        expect_by_name(audit, graph, "component", "component", named)


def expect_by_name(
    audit: Audit, graph: Graph, view: str, column: str, values: Mapping[int, object]
) -> None:
    """Compare a view that has one row for each vertex."""
    wanted = {graph.names[v]: value for v, value in values.items()}
    with audit.reading(view):
        rows = audit.reader.rows(view, ("name", column))
        found = [(name, _ignoring_rounding(value, wanted.get(name))) for name, value in rows]
        audit.record(row_difference(view, wanted.items(), found))


def _ignoring_rounding(found: object, wanted: object) -> object:
    """A float is right if it differs by rounding alone."""
    if isinstance(found, float) and isinstance(wanted, float | Decimal):
        return wanted if isclose(found, wanted, rel_tol=1e-9) else found
    return found


def check_distance(audit: Audit, graph: Graph, searches: Searches, size: int) -> None:
    """Check `distance`, which has about `size` rows."""
    columns = ("source", "target", *(() if graph.weights is None else ("length",)), "hops")
    roots = sorted(graph.vertices)
    with audit.reading("distance"):
        if size <= NAMED_ROWS:
            found = list(audit.reader.rows("distance", columns))
        else:
            audit.sampled.append("distance")
            roots = Random(size).sample(roots, min(SAMPLE_KEYS, len(roots)))
            found = [row for v in roots for row in _rows_from(audit, columns, graph.names[v])]
        audit.record(row_difference("distance", _named(graph, searches.pairs(roots)), found))


def _rows_from(audit: Audit, columns: Sequence[str], source: object) -> list[Row]:
    rows = audit.reader.rows("distance", columns, "WHERE source = $1", [source])
    return [row for row in rows if row[0] == source]  # A collation may have let others in.


def _named(graph: Graph, pairs: Pairs) -> list[Row]:
    names = [[graph.names[v] for v in ids.tolist()] for ids in (pairs.v, pairs.x)]
    lengths = [] if pairs.lengths is None else [map(decimal, pairs.lengths.tolist())]
    return list(zip(*names, *lengths, pairs.hops.tolist(), strict=True))
