"""The stored pairs of a cut, by SciPy's compiled search, on weights that are whole numbers.

No search crosses the whole graph: the hubs are searched among themselves, and each member within
its cell, which has the distances between the hubs of its rim as further edges.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.programs.distances.bfs import Ids, adjacency
from dynfo.programs.distances.cells.cutting import Cut
from dynfo.programs.distances.cells.relations import ACROSS, ENTRY, EXIT, INSIDE
from dynfo.programs.distances.ordering import BAND
from dynfo.progress import progress

Lengths = NDArray[np.float64]
Arcs = tuple[NDArray[Any], NDArray[Any], Lengths]  # tails, heads and weights
Rows = dict[str, NDArray[Any]]  # kind, v, x and l, which is -1 for no path
Search = Callable[[Any, NDArray[Any]], Lengths]  # of a matrix, with one row for each root

_STRIP = 512  # hubs; a band of roots with this many targets is stored together
_ROOTS = 128  # of one search within cells
_PIECE = 4 * BAND * _STRIP  # rows of one statement
_ARCS_PER_VERTEX = 20  # what a vertex costs a search


def stored_pairs(cut: Cut, arcs: Arcs, search: Search) -> Iterator[Rows]:
    """In the order of the table: hubs in tiles, members by id, and the exits by their member."""
    cells, hubs = _Cells(cut, arcs, search), cut.hubs
    tails, heads, local = cells.chords()
    chords = np.empty_like(local)
    start, goal = (np.searchsorted(hubs, cells.id[end]) for end in (tails, heads))
    matrix, nodes = _hub_graph(cut, arcs, (start, goal, local))
    for first in progress("hubs", range(0, len(hubs), BAND)):
        band = slice(first, first + BAND)
        found = search(matrix, nodes[band])[:, nodes]
        here = (start >= band.start) & (start < band.stop)
        chords[here] = found[start[here] - first, goal[here]]
        yield from _tiles(hubs[band], hubs, found)
    cells.add((tails, heads, chords))
    exits = []
    for rows in _in_pieces(cells.members()):
        is_entry = rows["kind"] == ENTRY
        exits.append({name: column[is_entry] for name, column in rows.items()})
        yield rows
    yield from _in_pieces(
        {"kind": np.full_like(e["kind"], EXIT), "v": e["x"], "x": e["v"], "l": e["l"]}
        for e in exits
    )


class _Cells:
    """All cells side by side in one graph. A hub is a node of each cell on whose rim it lies."""

    def __init__(self, cut: Cut, arcs: Arcs, search: Search) -> None:
        self._dijkstra, size = search, len(cut.cell)
        ids, cells = np.r_[np.arange(size), cut.rim[:, 0]], np.r_[cut.cell, cut.rim[:, 1]]
        keys = np.unique(cells.astype(np.int64) * size + ids)
        self.cell, self.id = (part.astype(np.int32) for part in np.divmod(keys, size))
        self.is_hub = np.isin(self.id, cut.hubs)
        self._own = np.searchsorted(keys, cut.cell.astype(np.int64) * size + np.arange(size))
        tails, heads, weights = arcs
        at_hub = self.is_hub[self._own]
        inner = ~(at_hub[tails] & at_hub[heads])
        base = cut.cell[np.where(at_hub[tails], heads, tails)].astype(np.int64) * size
        ends = (np.searchsorted(keys, (base + end)[inner]) for end in (tails, heads))
        self._matrix = _matrix(len(keys), (next(ends), next(ends), weights[inner]))

    def add(self, arcs: Arcs) -> None:
        self._matrix = self._matrix + _matrix(len(self.id), arcs)

    def chords(self) -> Arcs:
        """Each two hubs of a rim, with their distance within the cell."""
        rims = np.flatnonzero(self.is_hub)
        parts: list[Arcs] = [(rims[:0], rims[:0], np.empty(0))]
        for first in progress("rims", range(0, len(rims), _ROOTS)):
            tails, heads, lengths = self._search(rims[first : first + _ROOTS])
            wanted = self.is_hub[heads] & (tails != heads)
            parts.append((tails[wanted], heads[wanted], lengths[wanted]))
        tails, heads, lengths = map(np.concatenate, zip(*parts, strict=True))
        return tails, heads, lengths

    def members(self) -> Iterator[Rows]:
        for first in progress("cells", range(0, len(self._own), _ROOTS)):
            roots = self._own[first : first + _ROOTS]
            tails, heads, lengths = self._search(roots)
            kinds = np.where(self.is_hub[heads], ENTRY, INSIDE)
            yield _rows(kinds, self.id[tails], self.id[heads], lengths)
            # A hub is its cell's one member, as well as its rim.
            alone = self.id[roots[self.is_hub[roots]]]
            yield _rows(np.full(len(alone), INSIDE), alone, alone, np.zeros(len(alone)))

    def _search(self, roots: NDArray[np.intp]) -> Arcs:
        """From each root to every node of its cell."""
        met = np.unique(self.cell[roots])
        spans = zip(
            *(np.searchsorted(self.cell, met, side) for side in ("left", "right")), strict=True
        )
        nodes = np.concatenate([np.arange(*span) for span in spans])
        found = self._dijkstra(self._matrix[nodes][:, nodes], np.searchsorted(nodes, roots))
        row, column = np.nonzero(self.cell[roots, None] == self.cell[nodes])
        return roots[row], nodes[column], found[row, column]


def _hub_graph(cut: Cut, arcs: Arcs, chords: Arcs) -> tuple[Any, NDArray[Any]]:
    """A graph with the hubs' distances, and the hubs in it. Where rims are long, that of the
    chords is slower to search than the whole.
    """
    size, hubs = len(cut.cell), cut.hubs
    if len(chords[0]) > len(arcs[0]) + _ARCS_PER_VERTEX * (size - len(hubs)):
        return _matrix(size, arcs), hubs
    direct = np.isin(arcs[0], hubs) & np.isin(arcs[1], hubs)
    tails, heads = (np.r_[np.searchsorted(hubs, arcs[i][direct]), chords[i]] for i in (0, 1))
    weights = np.r_[arcs[2][direct], chords[2]]
    order = np.argsort(weights)
    least = order[np.unique((tails * len(hubs) + heads)[order], return_index=True)[1]]
    return _matrix(len(hubs), (tails[least], heads[least], weights[least])), np.arange(len(hubs))


def _matrix(size: int, arcs: Arcs) -> Any:
    return adjacency(size, np.column_stack(arcs[:2]), arcs[2], directed=True)


def _rows(kinds: NDArray[Any], v: Ids, x: Ids, lengths: Lengths) -> Rows:
    found = np.where(np.isfinite(lengths), lengths, -1).astype(np.int64)
    return {"kind": kinds.astype(np.int8), "v": v, "x": x, "l": found}


def _tiles(roots: Ids, hubs: Ids, found: Lengths) -> Iterator[Rows]:
    strips = [slice(first, first + _STRIP) for first in range(0, len(hubs), _STRIP)]
    return _in_pieces(
        _rows(
            np.full(found[:, strip].size, ACROSS),
            roots.repeat(len(hubs[strip])),
            np.tile(hubs[strip], len(roots)),
            found[:, strip].ravel(),
        )
        for strip in strips
    )


def _in_pieces(parts: Iterable[Rows]) -> Iterator[Rows]:
    """Join small parts, as each statement that appends them has a fixed cost."""
    held: list[Rows] = []
    for part in parts:
        held.append(part)
        if sum(len(rows["v"]) for rows in held) >= _PIECE:
            yield _joined(held)
            held = []
    if held:
        yield _joined(held)


def _joined(parts: list[Rows]) -> Rows:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
