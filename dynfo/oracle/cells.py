"""The layout `cells`, which cuts the graph into cells that meet only at vertices called hubs.

A cell's rim is the hubs that it touches. The cut must be valid, and each stored distance true.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

from dynfo.oracle.audit import Audit
from dynfo.oracle.decimals import HOP_RANGE, PLACES, decimal
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph
from dynfo.oracle.report import Fault, Row, fault_of
from dynfo.oracle.searches import Searches

# Past either limit, the pairs are counted, and compared only for a sample of hubs and other ids.
FULL_ROWS = 1_000_000
FULL_SEARCH_STEPS = 100_000_000
SAMPLED_HUBS = 100
_COLUMNS = ("kind", "v", "x", "l")


@dataclass(frozen=True)
class _Cut:
    cell: dict[int, int]  # by id
    members: dict[int, list[int]]  # by cell
    rims: dict[int, list[int]]  # by cell
    bordered: dict[int, set[int]]  # by hub: the cells on whose rims it lies

    def partners(self, v: int) -> Iterator[tuple[int, list[int]]]:
        """Each value of `_pair.kind` that v has rows of, with the x of those rows."""
        if v in self.bordered:
            yield 0, [*self.bordered]
            yield 1, [x for cell in self.bordered[v] for x in self.members[cell]]
        yield 2, self.rims.get(self.cell[v], [])
        yield 3, self.members[self.cell[v]]

    def covers(self, x: int, y: int) -> bool:
        """Whether the cut allows the edge xy: between hubs, or within a cell and its rim."""
        at_x, at_y = self.bordered.get(x, set()), self.bordered.get(y, set())
        return bool(at_x and at_y) or self.cell[x] in {self.cell[y], *at_y} or self.cell[y] in at_x

    def count_pairs(self) -> int:
        sizes = ((len(ids), len(self.rims.get(cell, ()))) for cell, ids in self.members.items())
        return len(self.bordered) ** 2 + sum(m * m + 2 * m * r for m, r in sizes)


def check_cells(audit: Audit, graph: Graph) -> None:
    """Check `_cell`, `_rim` and `_pair`."""
    cut = None
    with audit.reading("_cell"):
        cells = _read_cells(audit, graph)
        with audit.reading("_rim"):
            cut = _read_rims(audit, graph, cells) if audit.has_passed("_cell") else None
    if cut and audit.has_passed("_rim"):
        with audit.reading("_pair"):
            _check_pairs(audit, graph, cut)


def _read_cells(audit: Audit, graph: Graph) -> dict[int, int]:
    rows = Counter(audit.reader.rows("_cell", ("id", "cell")))
    cells = {v: cell for v, cell in rows if v in range(graph.size) and cell is not None}
    rows.subtract(cells.items())
    missing = [(v,) for v in range(graph.size) if v not in cells]
    audit.record(fault_of("_cell", missing, rows.elements()))
    return cells


def _read_rims(audit: Audit, graph: Graph, cells: dict[int, int]) -> _Cut:
    cut = _Cut(cells, {}, {}, {})
    for v, cell in cells.items():
        cut.members.setdefault(cell, []).append(v)
    extra = []
    for hub, cell in audit.reader.rows("_rim", ("id", "cell")):
        if hub not in cells or cell not in cut.members or cell in cut.bordered.get(hub, ()):
            extra.append((hub, cell))
        else:
            cut.bordered.setdefault(hub, set()).add(cell)
            cut.rims.setdefault(cell, []).append(hub)
    missing = [(hub, cells[hub]) for hub, at in cut.bordered.items() if cells[hub] not in at]
    arcs = zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)
    crossing = next((arc for arc in arcs if not cut.covers(*arc)), None)
    note = f"the edge {crossing} leaves a cell, and not over its rim" if crossing else ""
    audit.record(fault_of("_rim", missing, extra, note))
    return cut


def _check_pairs(audit: Audit, graph: Graph, cut: _Cut) -> None:
    searches, total = Searches(graph), cut.count_pairs()
    roots, clause = list(range(graph.size)), ""
    if total > FULL_ROWS or graph.size * (graph.size + len(graph.heads)) > FULL_SEARCH_STEPS:
        audit.sampled.append("_pair")
        random, others = Random(total), sorted(cut.cell.keys() - cut.bordered.keys())
        groups = (sorted(cut.bordered), others)
        roots = [v for ids in groups for v in random.sample(ids, min(SAMPLED_HUBS, len(ids)))]
        clause = f"WHERE v IN ({', '.join(map(str, roots))})"
        if (found := audit.reader.count("_pair")) != total:
            audit.record(Fault("_pair", note=f"it has {found:,} rows, and its cut has {total:,}"))
    expected = [row for v in roots for row in _pairs_from(v, cut, searches)]
    audit.record(row_difference("_pair", expected, audit.reader.rows("_pair", _COLUMNS, clause)))


def _pairs_from(v: int, cut: _Cut, searches: Searches) -> list[Row]:
    """The expected rows of v. The id of a removed vertex counts as a vertex without edges."""
    partners = [(kind, x) for kind, ends in cut.partners(v) for x in ends]
    pairs = searches.pairs([v])
    wanted = np.isin(pairs.x, [x for _, x in partners])
    lengths: list[object] = pairs.hops[wanted].tolist()
    if pairs.lengths is not None:
        both = zip(pairs.lengths[wanted].tolist(), pairs.hops[wanted].tolist(), strict=True)
        lengths = [decimal(length * HOP_RANGE + hops, PLACES) for length, hops in both]
    found = {v: 0} | dict(zip(pairs.x[wanted].tolist(), lengths, strict=True))
    return [(kind, v, x, found.get(x)) for kind, x in partners]
