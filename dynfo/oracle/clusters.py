"""Clusters: the components, the forest and its tours, and the rule by which ids are handed on."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from dynfo.oracle.audit import Audit
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph
from dynfo.oracle.reading import Integers
from dynfo.oracle.report import Fault, fault_of
from dynfo.oracle.source import Unreadable

_BLOCK_BASE = 10_000_000  # A block is numbered x times this, plus y, for its least row (x, y).


def inherited_ids(old: Mapping[Any, int], clusters: Iterable[Collection[Any]]) -> list[int | None]:
    """The old id that each new cluster takes, or None if it must get one that was never used.

    >>> inherited_ids({"a": 1, "b": 1, "c": 1, "d": 2}, [{"a"}, {"b", "c", "d"}, {"e"}])
    [None, 1, None]
    """
    claims: dict[int, list[tuple[int, Any, int]]] = defaultdict(list)
    listed = list(clusters)
    for place, cluster in enumerate(listed):
        brought = defaultdict(list)
        for name in cluster:
            if name in old:
                brought[old[name]].append(name)
        for id_, names in brought.items():
            claims[id_].append((-len(names), min(names), place))
    taken: list[int | None] = [None] * len(listed)
    for (_, _, place), id_ in sorted((min(rivals), id_) for id_, rivals in claims.items()):
        if taken[place] is None:
            taken[place] = id_
    return taken


def check_clusters(audit: Audit, graph: Graph) -> None:
    labels = _components(graph, graph.tails, graph.heads)
    with audit.reading("cluster"):
        _check_members(audit, graph, labels)
    with audit.reading("forest"):
        _check_forest(audit, graph, labels)
    with audit.reading("_tour"):
        audit.record(Fault("_tour", note=_fault_of_tours(audit, graph, labels)))
    with audit.reading("_last_cluster"):
        counters = list(audit.reader.rows("_last_cluster", ["id"]))
        [used] = _columns(audit, "_block", "cluster_id")
        if len(counters) != 1 or counters[0][0] is None or counters[0][0] < used.max(initial=0):
            audit.record(Fault("_last_cluster", note="an id in use would be given out again"))
    audit.expect_empty("_former_cluster", ("name", "id"))


def _components(graph: Graph, tails: Integers, heads: Integers) -> Integers:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    matrix = coo_array((np.ones(len(tails)), (tails, heads)), shape=(graph.size, graph.size))
    return np.asarray(connected_components(matrix, connection="weak")[1], dtype=np.int64)


def _check_members(audit: Audit, graph: Graph, labels: Integers) -> None:
    """A component is held to the id that most of its rows have, unless another has that too."""
    found = list(audit.reader.rows("cluster", ["name", "id", "size"]))
    component = {graph.names[v]: int(labels[v]) for v in graph.vertices}
    votes = Counter((component[name], id_) for name, id_, _ in found if name in component)
    ids: dict[int, int] = {}
    taken = set()
    for (label, id_), _ in votes.most_common():
        if label not in ids and id_ not in taken and isinstance(id_, int) and id_ > 0:
            ids[label] = id_
            taken.add(id_)
    sizes = Counter(component.values())
    expected = ((name, ids.get(c, "an id of its own"), sizes[c]) for name, c in component.items())
    audit.record(row_difference("cluster", expected, found))


def _are_arcs(graph: Graph, tails: Integers, heads: Integers) -> Any:
    return np.isin(tails * graph.size + heads, graph.tails * graph.size + graph.heads)


def _check_forest(audit: Audit, graph: Graph, labels: Integers) -> None:
    rows = list(audit.reader.rows("forest", ["source", "target"]))
    ids: dict[Hashable, int] = {graph.names[v]: v for v in graph.vertices}
    tails, heads = np.array([[ids.get(x, -1) for x in r] for r in rows], np.int64).reshape(-1, 2).T
    is_edge = _are_arcs(graph, tails, heads) & (np.minimum(tails, heads) >= 0)
    trees = len(np.unique(_components(graph, tails[is_edge], heads[is_edge])))
    note = ""
    if trees > len(np.unique(labels)):
        note = "it does not span each component"
    elif is_edge.sum() > graph.size - trees:
        note = "it has a cycle"
    audit.record(fault_of("forest", extra=(rows[i] for i in np.flatnonzero(~is_edge)), note=note))


def _columns(audit: Audit, relation: str, *columns: str) -> list[Integers]:
    arrays = audit.reader.arrays(relation, columns)
    if any(np.ma.is_masked(array) for array in arrays):
        raise Unreadable(f"{relation} has a NULL")
    return [np.asarray(array, dtype=np.int64) for array in arrays]


def _fault_of_tours(audit: Audit, graph: Graph, labels: Integers) -> str:
    """A closed walk that passes each of n vertices once as (x, x), and takes n - 1 edges once each
    way, is the Euler tour of a spanning tree.
    """
    x, y, in_block, place = _columns(audit, "_tour", "x", "y", "block", "place")
    blocks = np.array(_columns(audit, "_block", "block", "cluster_id", "low", "high", "total"))
    number, cluster, low, high, total = blocks[:, np.argsort(blocks[0])]
    if not np.array_equal(number, np.unique(in_block)):
        return "its blocks are not those of _block, each once"
    if not np.array_equal(np.sort(x[x == y]), sorted(graph.vertices)):
        return "it does not have each vertex once"
    if not len(x):
        return ""
    block = np.searchsorted(number, in_block)
    spot = low[block] + place
    by_block = np.argsort(block)
    starts = np.searchsorted(block[by_block], np.arange(len(number)))
    found = [
        np.minimum.reduceat((x * _BLOCK_BASE + y)[by_block], starts),
        *(extreme.reduceat(spot[by_block], starts) for extreme in (np.minimum, np.maximum)),
    ]
    if not np.array_equal(found, [number, low, high]):
        return "the number or the bounds of a block do not fit its rows"

    order = np.lexsort((spot, cluster[block]))
    x, y, spot, block = x[order], y[order], spot[order], block[order]
    _, firsts, lengths = np.unique(cluster[block], return_index=True, return_counts=True)
    first, length = np.repeat(firsts, lengths), np.repeat(lengths, lengths)
    if not np.array_equal([spot, total[block]], [np.arange(len(x)) - first, length]):
        return "the positions of a tour do not run from 0 up to its total"
    if not np.array_equal(y, x[first + (spot + 1) % length]):
        return "a tour is no closed walk"
    if not {*np.unique(x).tolist()} <= graph.vertices:
        return "it has an id that is no vertex"
    sizes = np.bincount(labels)[labels[x]]
    there, back = np.sort(x * graph.size + y), np.sort(y * graph.size + x)
    is_edge = _are_arcs(graph, x, y) | _are_arcs(graph, y, x) | (x == y)
    if not (is_edge.all() and np.array_equal(there, back) and np.diff(there).all()):
        return "it does not take edges of the graph, each once each way"
    return "" if np.array_equal(length, 3 * sizes - 2) else "a tour does not span its component"
