"""What every reader returns: a simple graph, and what was dropped to get it."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dynfo.errors import InvalidInput
from dynfo.formats.columns import column_label
from dynfo.formats.limits import check_size
from dynfo.formats.names import Name, check_name, shown
from dynfo.formats.options import ReadOptions
from dynfo.formats.weights import Weights, as_number

if TYPE_CHECKING:
    import networkx as nx

_KEEP_DIRECTIONS = "Keep directions with directed=True (--directed)."


class _Warning(str):
    """A note that changes the graph's meaning, and so is also a warning."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass
class LoadReport:
    """What a reader dropped, merged or assumed. A record is one edge as the source lists it.

    For a graph, `records` = edges kept + `loops` + `repeats` + `directions`.
    METIS, planar_code and meshes list an edge from both sides by design, which is not reported.
    """

    format: str
    records: int = 0
    loops: int = 0
    repeats: int = 0
    directions: int = 0
    ignored: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    rounded: int = 0
    unread_weight: str | int | bool | None = None  # The `weight` that would read ignored weights.

    def notes(self) -> list[str]:
        """A note for each kind of thing that was dropped, merged or assumed."""
        merged = f"Merged {counted(self.repeats, 'repeated edge')}."
        both_ways = f"Merged {counted(self.directions, 'edge')} listed both ways."
        rounded = f"Rounded {counted(self.rounded, 'weight')} to six decimal places."
        cautions = [
            (self.loops, f"Dropped {counted(self.loops, 'loop')}."),
            (self.repeats, f"{merged} Under weight= (--weight), the least weight stays."),
            (self.directions, f"{both_ways} {_KEEP_DIRECTIONS}"),
            (self.rounded, f"{rounded} Give weight= (--weight) a finer unit to keep more."),
        ]
        notes: list[str] = [_Warning(text) for count, text in cautions if count]
        ignored = f"Ignored {', '.join(self.ignored)}."
        if (weight := self.unread_weight) is not None:
            flag = "--weight" if weight is True else f"--weight {weight!r}"
            ignored = _Warning(f"{ignored} Read weights with weight={weight!r} ({flag}).")
        return notes + ([ignored] if self.ignored else []) + self.remarks

    def warnings(self) -> list[str]:
        """The notes that change the graph's meaning."""
        return [str(note) for note in self.notes() if isinstance(note, _Warning)]

    def warn(self, note: str) -> None:
        """Add a remark that changes the graph's meaning."""
        self.remarks.append(_Warning(note))


def note_stored_zeros(report: LoadReport, count: int) -> None:
    if count:
        report.warn(f"Dropped {counted(count, 'stored zero')}: an entry of 0 is no edge.")


def note_columns(
    report: LoadReport,
    titles: Sequence[str],
    width: int,
    used: Sequence[int | None],
    weight: int | None,
    options: ReadOptions,
) -> None:
    """Record the columns of a table that are not read. `weight` is its column of weights."""
    if options.weighted:
        used = [*used, weight]
    elif weight is not None:
        report.unread_weight = column_label(titles, weight)
    labels = [column_label(titles, i) for i in range(min(width, 13)) if i not in used]
    report.ignored = [f"column {shown(label)}" for label in labels]
    if width > 13:
        report.ignored.append("later columns")


@dataclass(eq=False)
class GraphData:
    """`edges` holds each edge once, as two indices into `names`, and `weights` is in millionths.

    `coordinates` has a row for each name, of NaN where the vertex has none.
    """

    names: list[Name]
    edges: NDArray[np.int32]
    report: LoadReport
    coordinates: NDArray[np.float64] | None = None
    weights: NDArray[np.int64] | None = None
    directed: bool = False
    colours: list[str | None] | None = None  # one for each name

    def to_networkx(self) -> "nx.Graph[Any]":
        """The graph, with the report in `graph["report"]` and coordinates in each node's `pos`."""
        import networkx as nx

        graph: nx.Graph[Any] = (nx.DiGraph if self.directed else nx.Graph)(report=self.report)
        graph.add_nodes_from(self.names)
        pairs = ((self.names[a], self.names[b]) for a, b in self.edges.tolist())
        if self.weights is None:
            graph.add_edges_from(pairs)
        else:
            weighted = zip(pairs, self.weights.tolist(), strict=True)
            graph.add_edges_from((a, b, {"weight": as_number(w)}) for (a, b), w in weighted)
        if self.coordinates is not None:
            for name, position in zip(self.names, self.coordinates.tolist(), strict=True):
                if not any(map(math.isnan, position)):
                    graph.nodes[name]["pos"] = tuple(position)
        return graph


def first_seen_index() -> dict[Any, int]:
    """A dict that numbers each key from 0 when it is first looked up."""
    return defaultdict(itertools.count().__next__)


def numbered_as_first_seen(values: NDArray[Any]) -> tuple[list[Name], NDArray[np.int64]]:
    """The distinct names among integers or among texts, and the number of each value.

    >>> numbered_as_first_seen(np.array([7, 3, 7, 5]))
    ([7, 3, 5], array([0, 1, 0, 2]))
    """
    if values.dtype.kind != "i" or not len(values):
        index = first_seen_index()
        numbers = np.fromiter(map(index.__getitem__, values.tolist()), np.int64, len(values))
        return [*map(check_name, index)], numbers
    order = np.argsort(values)
    is_new = np.concatenate([[True], np.diff(values[order]) != 0])
    firsts = np.minimum.reduceat(order, np.flatnonzero(is_new))
    is_first = np.zeros(len(values), bool)
    is_first[firsts] = True
    numbers = np.empty(len(values), np.int64)
    numbers[order] = (np.cumsum(is_first) - 1)[firsts][np.cumsum(is_new) - 1]
    return values[is_first].tolist(), numbers


def simple_graph(
    names: Sequence[Name],
    ends: ArrayLike,
    report: LoadReport,
    options: ReadOptions,
    weights: Weights | None = None,
    one_way: bool | Sequence[bool] | None = None,
    two_sided: bool = False,
) -> GraphData:
    """Drop loops, and merge parallel edges into the first of them, with the least weight.

    `ends` holds two indices into `names` for each record. `one_way` says whether the source
    declares its records directed, for all or for each, and is None if it declares nothing. With
    `two_sided`, the source lists edges more than once by design, so repeats are not reported.
    """
    records = np.asarray(ends, dtype=np.int64).reshape(-1, 2)
    check_size(f"the {report.format} input", vertices=len(names), records=len(records))
    if options.weighted and weights is None and len(records):
        raise InvalidInput(
            f"this {report.format} input has no weights; leave out weight (--weight)"
        )
    if one_way is not None and np.any(one_way) and len(records) and not options.directed:
        report.warn(f"The graph is directed; directions were ignored. {_KEEP_DIRECTIONS}")
    rows = np.flatnonzero(records[:, 0] != records[:, 1])
    report.records, report.loops = len(records), len(records) - len(rows)
    arcs, listed = records[rows], len(rows)
    if options.directed and one_way is not None:
        both = rows[~np.broadcast_to(np.array(one_way, dtype=bool), len(records))[rows]]
        arcs, rows = np.concatenate([arcs, records[both, ::-1]]), np.concatenate([rows, both])
    a, b = arcs.T
    # The last bit is the direction, so one sort finds both the repeats and the reversals.
    keys = (np.minimum(a, b) * len(names) + np.maximum(a, b)) * 2 + (a > b)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.diff(keys if options.directed else keys // 2, prepend=-1))
    first = np.minimum.reduceat(order, starts)
    if not two_sided:
        distinct = int(np.count_nonzero(np.diff(keys, prepend=-1)))
        report.directions = distinct - len(first)
        report.repeats = listed - len(np.unique(rows[first]) if len(rows) > listed else first)
        report.repeats -= report.directions
    in_order = np.argsort(first)
    graph = GraphData(list(names), arcs[first[in_order]].astype(np.int32), report)
    graph.directed = bool(options.directed)
    if options.weighted:
        millionths, report.rounded = weights or Weights(np.zeros(0, dtype=np.int64))
        graph.weights = np.minimum.reduceat(millionths[rows[order]], starts)[in_order]
    return graph
