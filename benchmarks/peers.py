"""What one would do without dynfo: compute all distances again, and load the table again."""

from collections import defaultdict
from collections.abc import Sequence

import igraph
import networkit
import networkx as nx
import numpy as np
import rustworkx
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from benchmarks.common import database, seconds

_LARGEST_FOR_SLOW_PEERS = 5_300
_BAND = 512
_BY_WAVES = """
    WITH RECURSIVE wave(v, x, l, front) AS (
        SELECT id, id, 0, 0 FROM g.universe
        UNION ALL
        SELECT v, x, min(l), front + 1
        FROM (
            SELECT v, x, l, front FROM wave
            UNION ALL
            SELECT v, arc.y, l + 1, front FROM wave JOIN g.arc USING (x) WHERE l = front
        ) AS seen
        GROUP BY v, x, front
        HAVING min(l) >= front
    )
    SELECT v, x, l FROM wave WHERE l = front
"""


def _networkit(graph: nx.Graph) -> networkit.Graph:
    copy = networkit.Graph(len(graph))
    for a, b in graph.edges:
        copy.addEdge(a, b)
    return copy


def recompute_and_reload(graph: nx.Graph) -> tuple[dict[str, float], float]:
    _reload(_recompute(nx.path_graph(400))[1])  # A first call pays for imports and threads.
    times, matrix = _recompute(graph)
    return times, _reload(matrix)


def dijkstra_and_reload(graph: nx.Graph) -> dict[str, float]:
    """For whole weights. The reload is of 32-bit lengths without hops, which favours the peers."""
    _reload(np.zeros((400, 400)))  # as above
    copy, found = networkit.Graph(len(graph), weighted=True), []
    for a, b, weight in graph.edges(data="weight"):
        copy.addEdge(a, b, weight)
    matrix = nx.to_scipy_sparse_array(graph, dtype=float)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    weights = [weight for _, _, weight in graph.edges(data="weight")]
    search = igraph.Graph(len(graph), list(graph.edges)).distances
    times = {
        "igraph": seconds(lambda: search(weights=weights)),
        "NetworKit": seconds(networkit.distance.APSP(copy).run),
        "SciPy": seconds(lambda: found.append(dijkstra(matrix))),
    }
    return times | {"reload": _reload(np.nan_to_num(found[0], copy=False, posinf=-1))}


def _recompute(graph: nx.Graph) -> tuple[dict[str, float], NDArray[np.float64]]:
    """The seconds that each library takes to hand over all distances, and those distances."""
    times = {}
    if len(graph) <= _LARGEST_FOR_SLOW_PEERS:
        times["igraph"] = seconds(igraph.Graph(len(graph), list(graph.edges)).distances)
    times["NetworKit"] = seconds(networkit.distance.APSP(_networkit(graph)).run)
    copy = rustworkx.PyGraph()
    copy.add_nodes_from(range(len(graph)))
    copy.add_edges_from_no_data(list(graph.edges))
    found = []
    times["rustworkx"] = seconds(
        lambda: found.append(rustworkx.distance_matrix(copy, null_value=-1))
    )
    return times, found[0]


def _reload(matrix: NDArray[np.float64]) -> float:
    """Into a fresh file, row by row with no tiles, which is the cheapest order."""
    with database() as (db, _):

        def load() -> None:
            db.sql("BEGIN; CREATE TABLE level (v INTEGER, x INTEGER, l INTEGER)")
            everyone = np.arange(len(matrix), dtype=np.int32)
            for start in range(0, len(matrix), _BAND):
                band = matrix[start : start + _BAND]
                rows = {
                    "v": np.repeat(everyone[start : start + _BAND], len(matrix)),
                    "x": np.tile(everyone, len(band)),
                    "l": band.astype(np.int32).ravel(),
                }
                db.connection.register("band", rows)
                db.sql("INSERT INTO level FROM band WHERE l >= 0")
            db.sql("COMMIT")

        return seconds(load)


def recursive_query(graph: nx.Graph) -> float:
    """A search that keeps only its last two levels, so that no round reads all visited pairs."""
    with database() as (db, _):
        db.create_graph("g", graph, maintain=[], layout="views")
        return seconds(db.sql, f"CREATE TABLE level AS {_BY_WAVES}")


def dynamic(graph: nx.Graph, updates: Sequence[tuple[str, int, int]]) -> dict[str, list[float]]:
    """NetworKit in memory: a DynBFS for each vertex, and DynAPSP, which takes no deletes.

    DynBFS may miss that a new edge joins two components. A kind that it got wrong has no times.
    """
    copy, event = _networkit(graph), networkit.dynamics.GraphEvent
    searches = [networkit.distance.DynBFS(copy, source) for source in graph]
    matrix = networkit.distance.DynAPSP(copy)
    for kept in (*searches, matrix):
        kept.run()

    def search_again(change: networkit.dynamics.GraphEvent) -> None:
        for search in searches:
            search.update(change)

    def is_right(source: int) -> bool:
        fresh = networkit.distance.BFS(copy, source).run().getDistances()
        return bool(searches[source].getDistances() == fresh)

    times: dict[str, list[float]] = defaultdict(list)
    wrong = set()
    for kind, a, b in updates:  # The new edges come last, when the others have cancelled out.
        is_delete = kind == "delete"
        (copy.removeEdge if is_delete else copy.addEdge)(a, b)
        change = event(event.EDGE_REMOVAL if is_delete else event.EDGE_ADDITION, a, b, 1.0)
        times[f"DynBFS, {kind}"].append(seconds(search_again, change))
        if kind == "new edge":
            times[f"DynAPSP, {kind}"].append(seconds(matrix.update, change))
        if not all(map(is_right, (a, b, *range(0, len(graph), 97)))):
            wrong.add(f"DynBFS, {kind}")
    return {title: [] if title in wrong else found for title, found in times.items()}
