"""The order of the checks."""

from contextlib import closing
from typing import Any

from dynfo.oracle.audit import Audit
from dynfo.oracle.cells import check_cells
from dynfo.oracle.clusters import check_clusters
from dynfo.oracle.cycles import check_acyclic
from dynfo.oracle.definitions import check_definitions, check_stored_programs
from dynfo.oracle.distances import check_distances, check_paths
from dynfo.oracle.following import check_followed
from dynfo.oracle.graph import check_universe, read_graph
from dynfo.oracle.line_labels import check_line_graph
from dynfo.oracle.planar import check_planar
from dynfo.oracle.progress import Progress
from dynfo.oracle.reading import Reader
from dynfo.oracle.report import Report
from dynfo.oracle.source import Source
from dynfo.oracle.status import read_statuses, refute

_FOR_EVERY_GRAPH = {"distances": check_distances, "paths": check_paths, "clusters": check_clusters}
_CLASSES = {"acyclic": check_acyclic, "planar": check_planar, "line_graph": check_line_graph}


def check(connection: Any, schema: str) -> Report:
    """Compare the graph in `schema` with a recomputation, through a `Source` or DuckDB connection.

    The check only reads, and sees the changes of the connection's open transaction. Tables are
    compared in full, and large views on a seeded sample. If `vertex`, `edge` or `universe` is too
    damaged to give a graph over ids, nothing else is checked.
    """
    if not isinstance(connection, Source):
        from dynfo.backends.duck.oracle_source import DuckSource

        connection = DuckSource(connection)
    with closing(Progress()) as progress:
        audit = Audit(Reader(connection, schema), progress.show)
        _check_all(audit)
        return audit.report()


def _check_all(audit: Audit) -> None:
    graph = read_graph(audit)
    if graph is None:
        return
    if graph.followed is not None:
        check_followed(audit, graph, graph.followed)
    check_universe(audit, graph)
    statuses = read_statuses(audit)
    if "distances" in statuses and audit.reader.is_view("level"):
        check_cells(audit, graph)
    for program, check_program in _FOR_EVERY_GRAPH.items():
        if status := statuses.get(program):
            if status.state != "holds":
                refute(audit, status, "it holds for every graph")
            check_program(audit, graph)
    for program, check_class in _CLASSES.items():
        if status := statuses.get(program):
            check_class(audit, graph, status)
    if audit.reader.has("_definition"):
        check_definitions(audit)
    if audit.reader.has("_program"):
        check_stored_programs(audit)
