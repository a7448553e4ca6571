"""The layout `cells`: a tree of cells, each with its members, its own arcs, and their distances.

The tree must be valid, and each stored distance must be the one over the arcs that its cell and the
cells below it own. The searches here run on those arcs themselves, and use no other stored pair.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import heappop, heappush
from random import Random

from dynfo.oracle.audit import Audit
from dynfo.oracle.decimals import HOP_RANGE, PLACES, decimal
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph
from dynfo.oracle.report import Fault, Row, fault_of

# Past this many, the pairs are counted, and compared only from a sample of the members.
FULL_ROWS = 200_000
SAMPLED_MEMBERS = 100
_PAIR = ("depth", "parent", "cell", "v", "x", "v_on_rim", "x_on_rim", "l")
_RELATIONS = ("_cell", "_home", "_cell_arc", "_pair")


@dataclass
class _Tree:
    parent: dict[int, int | None] = field(default_factory=dict)
    line: dict[int, list[int]] = field(default_factory=dict)  # from the root down to each cell
    home: dict[int, int] = field(default_factory=dict)
    members: defaultdict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    # The head, cost and cell of the arcs that leave each vertex.
    arcs: defaultdict[int, list[tuple[int, int, int]]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def depth(self, cell: int | None) -> int | None:
        return len(self.line[cell]) - 1 if cell in self.line else None

    def search(self, cell: int, root: int) -> dict[int, int]:
        """Dijkstra's search on the arcs of a cell and those below it, up to its last member."""
        costs, heap, wanted = {root: 0}, [(0, root)], set(self.members[cell])
        while heap and wanted:
            cost, x = heappop(heap)
            wanted.discard(x)
            for y, step, owner in self.arcs[x] if cost == costs[x] else ():
                if cell in self.line[owner] and cost + step < costs.get(y, cost + step + 1):
                    costs[y] = cost + step
                    heappush(heap, (cost + step, y))
        return costs


def check_cells(audit: Audit, graph: Graph) -> None:
    """Each relation is checked only if those before it are right."""
    if audit.reader.has("_rim") and not audit.reader.has("_home"):
        audit.unchecked.append("_pair")  # The flat cells of format 2 are checked by their views.
        return
    tree = _Tree()
    checks = (_check_tree, _check_homes, _check_arcs, _check_pairs)
    for relation, check in zip(_RELATIONS, checks, strict=True):
        with audit.reading(relation):
            check(audit, graph, tree)
        if not audit.has_passed(relation):
            return


def _check_tree(audit: Audit, graph: Graph, tree: _Tree) -> None:
    rows = list(audit.reader.rows("_cell", ("cell", "ancestor", "depth", "parent")))
    tree.parent = {cell: parent for cell, ancestor, _, parent in rows if cell == ancestor}
    tree.parent[0], tree.line[0] = None, [0]
    for cell, parent in sorted((c, p) for c, p in tree.parent.items() if c and p is not None):
        if parent in tree.line:
            tree.line[cell] = [*tree.line[parent], cell]
    expected = (
        (cell, ancestor, depth, tree.parent[ancestor])
        for cell, line in tree.line.items()
        for depth, ancestor in enumerate(line)
    )
    audit.record(row_difference("_cell", expected, rows))
    levels = max(map(len, tree.line.values()))
    if [levels <= depth for (depth,) in audit.reader.rows("_nesting", ("depth",))] != [True]:
        audit.record(Fault("_cell", note=f"_nesting does not allow its {levels} levels"))


def _check_homes(audit: Audit, graph: Graph, tree: _Tree) -> None:
    """It also reads the members of each cell, as the pairs of a vertex with itself."""
    rows = list(audit.reader.rows("_home", ("id", "depth", "cell")))
    tree.home = {v: cell for v, _, cell in rows if cell in tree.line}
    expected = ((v, tree.depth(tree.home.get(v)), tree.home.get(v)) for v in range(graph.size))
    audit.record(row_difference("_home", expected, rows))
    for v, cell in tree.home.items():
        tree.members[cell].add(v)
    for cell, v in audit.reader.rows("_pair", ("cell", "v"), "WHERE v = x"):
        if cell in tree.line and tree.home.get(v) in tree.line[cell]:
            for above in tree.line[cell][len(tree.line[tree.home[v]]) :]:
                tree.members[above].add(v)


def _shown(graph: Graph, cost: int | None) -> object:
    return cost if cost is None or graph.weights is None else decimal(cost, PLACES)


def _check_arcs(audit: Audit, graph: Graph, tree: _Tree) -> None:
    steps = [1] * len(graph.heads)
    if graph.weights is not None:
        steps = [weight * HOP_RANGE + 1 for weight in graph.weights.tolist()]
    costs = dict(
        zip(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True), steps, strict=True)
    )
    seen: Counter[Row] = Counter()
    extra = []
    for row in audit.reader.rows("_cell_arc", ("depth", "cell", "x", "y", "w")):
        depth, cell, x, y, length = row
        seen[x, y] += 1
        is_placed = cell in tree.line and depth == tree.depth(cell) and {x, y} <= tree.members[cell]
        if not is_placed or seen[x, y] > 1 or length != _shown(graph, costs.get((x, y))):
            extra.append(row)
        elif length is not None:
            tree.arcs[x].append((y, costs[x, y], cell))
    audit.record(fault_of("_cell_arc", [arc for arc in costs if arc not in seen], extra))


def _check_pairs(audit: Audit, graph: Graph, tree: _Tree) -> None:
    total = sum(len(members) ** 2 for members in tree.members.values())
    roots = [(cell, v) for cell, members in sorted(tree.members.items()) for v in sorted(members)]
    clause = ""
    if total > FULL_ROWS:
        audit.sampled.append("_pair")
        random = Random(total)
        # Most members are those of the lowest cells, so each depth gets one in any case.
        by_depth = {tree.depth(cell): (cell, v) for cell, v in random.sample(roots, len(roots))}
        roots = [*{*by_depth.values(), *random.sample(roots, min(SAMPLED_MEMBERS, len(roots)))}]
        clause = "WHERE " + " OR ".join(f"cell = {cell} AND v = {v}" for cell, v in roots)
        if (found := audit.reader.count("_pair")) != total:
            audit.record(Fault("_pair", note=f"it has {found:,} rows, and its cut has {total:,}"))
    expected = [row for cell, v in roots for row in _pairs_from(cell, v, graph, tree)]
    audit.record(row_difference("_pair", expected, audit.reader.rows("_pair", _PAIR, clause)))


def _pairs_from(cell: int, v: int, graph: Graph, tree: _Tree) -> Iterable[Row]:
    costs, place = tree.search(cell, v), (tree.depth(cell), tree.parent[cell], cell)
    return (
        (*place, v, x, tree.home[v] != cell, tree.home[x] != cell, _shown(graph, costs.get(x)))
        for x in tree.members[cell]
    )
