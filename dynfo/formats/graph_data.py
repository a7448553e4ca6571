"""What every reader returns: a simple undirected graph, and what was dropped to get it."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dynfo.formats.limits import check_size
from dynfo.formats.names import Name

if TYPE_CHECKING:
    import networkx as nx

DIRECTED = "The graph is directed; directions were ignored."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass
class LoadReport:
    """For a graph, `records` = edges kept + `loops` + `repeats` + `directions`.

    METIS, planar_code and meshes list an edge from both sides by design, which is not reported.
    """

    format: str
    records: int = 0
    loops: int = 0
    repeats: int = 0
    directions: int = 0
    ignored: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def notes(self) -> list[str]:
        """One sentence for each kind of thing that was dropped, merged or assumed."""
        sentences = [
            (self.loops, f"Dropped {counted(self.loops, 'loop')}."),
            (self.repeats, f"Merged {counted(self.repeats, 'repeated edge')}."),
            (self.directions, f"Merged {counted(self.directions, 'edge')} listed both ways."),
            (len(self.ignored), f"Ignored {', '.join(self.ignored)}."),
        ]
        return [sentence for count, sentence in sentences if count] + self.remarks


@dataclass(eq=False)
class GraphData:
    """`edges` holds each edge once, as two indices into `names`; `coordinates` a row a name."""

    names: list[Name]
    edges: NDArray[np.int32]
    report: LoadReport
    coordinates: NDArray[np.float64] | None = None

    def to_networkx(self) -> "nx.Graph[Any]":
        """The graph, with the report in `graph["report"]` and coordinates in each node's `pos`."""
        import networkx as nx

        graph = nx.Graph(report=self.report)
        graph.add_nodes_from(self.names)
        graph.add_edges_from((self.names[a], self.names[b]) for a, b in self.edges.tolist())
        if self.coordinates is not None:
            for name, position in zip(self.names, self.coordinates.tolist(), strict=True):
                graph.nodes[name]["pos"] = tuple(position)
        return graph


def first_seen_index() -> dict[Any, int]:
    """A dict that numbers each key from 0 when it is first looked up."""
    return defaultdict(itertools.count().__next__)


def simple_graph(
    names: Sequence[Name], ends: ArrayLike, report: LoadReport, *, two_sided: bool = False
) -> GraphData:
    """Keep the first record of each edge. `ends` holds indices into `names`, two a record."""
    records = np.asarray(ends, dtype=np.int64).reshape(-1, 2)
    check_size(f"the {report.format} input", vertices=len(names), records=len(records))
    arcs = records[records[:, 0] != records[:, 1]]
    a, b = arcs.T
    # The last bit is the direction, so one sort finds both the repeats and the reversals.
    keys = (np.minimum(a, b) * len(names) + np.maximum(a, b)) * 2 + (a > b)
    distinct, first = np.unique(keys, return_index=True)
    is_reversal = np.flatnonzero(distinct[1:] // 2 == distinct[:-1] // 2)
    kept = np.zeros(len(arcs), dtype=bool)
    kept[first] = True
    kept[np.maximum(first[is_reversal], first[is_reversal + 1])] = False
    report.records, report.loops = len(records), len(records) - len(arcs)
    if not two_sided:
        report.repeats, report.directions = len(arcs) - len(distinct), len(is_reversal)
    return GraphData(list(names), arcs[kept].astype(np.int32), report)
