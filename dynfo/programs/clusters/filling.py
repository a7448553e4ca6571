"""Fills the tours from scratch with SciPy, in time and memory that are linear in the graph."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dynfo.logic import Shape
from dynfo.logic.tables import Edges, Tables
from dynfo.programs import universe
from dynfo.programs.clusters.relations import MAX_VERTICES

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Integers = NDArray[Any]
_ONE_ROW_GROUP = 100_000  # With fewer vertices, no order of ids lets a scan skip anything.


def _matrix(size: int, tails: Integers, heads: Integers) -> "csr_array":
    from scipy.sparse import csr_array  # SciPy is slow to import.

    return csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))


def _components(size: int, edges: Edges) -> Integers:
    """They are numbered in the order of their least vertices."""
    from scipy.sparse.csgraph import connected_components

    labels: Integers = connected_components(_matrix(size, *edges.T), directed=False)[1]
    return labels


def number(size: int, edges: Edges, shape: Shape) -> "Edges | None":
    """The vertices of a cluster get adjacent ids, so that its rows lie together in each table."""
    if size < _ONE_ROW_GROUP:
        return None
    return np.argsort(_components(size, edges), kind="stable").astype(np.int32)


def _parents(size: int, edges: Edges, roots: Integers) -> Integers:
    """A breadth-first forest, whose paths are short. Each root has the parent `size`."""
    from scipy.sparse.csgraph import breadth_first_order

    tails = np.concatenate([edges[:, 0], np.full(len(roots), size, np.int32)])
    matrix = _matrix(size + 1, tails, np.concatenate([edges[:, 1], roots]))
    parents: Integers = breadth_first_order(matrix, size, directed=False)[1][:size]
    return parents


def _tours(parents: Integers, vertices: Integers) -> tuple[Integers, Integers]:
    """The rows (x, y) of all tours, one after another in the order of their roots.

    Vertex v has the nodes 3v for the way down to it, 3v + 1 for itself and 3v + 2 for the way up.
    Each node has one successor, so a search along them lists the tours.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    size = len(parents)
    children = vertices[np.argsort(parents[vertices], kind="stable")]
    above = parents[children]
    is_first = np.concatenate([[True], above[1:] != above[:-1]])
    following = np.arange(1, 3 * size + 4, dtype=np.int32)
    following[3 * above[is_first] + 1] = 3 * children[is_first]
    following[3 * children + 2] = np.where(
        np.roll(is_first, -1), 3 * above + 2, 3 * np.roll(children, -1)
    )
    following[-1] = nodes = len(following) - 1
    offsets = np.arange(nodes + 2, dtype=np.int32)
    successors = csr_array((np.ones(nodes + 1), following, offsets), shape=(nodes + 1, nodes + 1))
    order = breadth_first_order(successors, 3 * size + 1, return_predecessors=False)[1:-1]
    v, kind = np.divmod(order, 3)
    parent = parents[v]
    is_row = (kind == 1) | (parent < size)
    return np.where(kind == 0, parent, v)[is_row], np.where(kind == 2, parent, v)[is_row]


def precompute(store: Tables, block_rows: int) -> None:
    size = universe.size_of(store)
    vertices = np.sort(store.pairs("SELECT id FROM {_live}")[:, 0])
    if not len(vertices):
        return
    edges = store.pairs("SELECT x, y FROM {arc}" + ("" if store.shape.directed else " WHERE x < y"))
    labels = _components(size, edges)[vertices]
    is_root = np.diff(np.maximum.accumulate(labels), prepend=-1) > 0
    sizes = np.bincount(labels)[labels[is_root]]
    x, y = _tours(_parents(size, edges, vertices[is_root]), vertices)

    totals = (3 * sizes - 2).astype(np.int32)
    blocks_of_tour = (totals + block_rows - 1) // block_rows
    tour = np.repeat(np.arange(len(totals)), blocks_of_tour)
    low = block_rows * _places(blocks_of_tour)
    lengths = np.minimum(totals[tour] - low, block_rows)
    first_row = np.cumsum(lengths) - lengths
    block = np.minimum.reduceat(x.astype(np.int64) * MAX_VERTICES + y, first_row)

    # After a rebuild these ids are replaced, so only a first load uses them up.
    last = store.value("SELECT max(id) FROM {_last_cluster}")
    if not store.rows("SELECT 1 FROM {_former_cluster} LIMIT 1"):
        store.write("UPDATE {_last_cluster} SET id = id + ?", len(totals))
    high, total = low + lengths - 1, totals[tour]
    store.append("_block", block=block, cluster_id=last + 1 + tour, low=low, high=high, total=total)
    store.append("_tour", x=x, y=y, block=np.repeat(block, lengths), place=_places(lengths))


def _places(lengths: Integers) -> Integers:
    """
    >>> _places(np.array([2, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    starts = (np.cumsum(lengths) - lengths).astype(np.int32)
    places: Integers = np.arange(lengths.sum(), dtype=np.int32) - np.repeat(starts, lengths)
    return places
