"""The order of the checks."""

import duckdb

from dynfo.oracle.audit import Audit
from dynfo.oracle.distances import check_distances, check_paths
from dynfo.oracle.graph import check_universe, read_graph
from dynfo.oracle.line_labels import check_line_graph
from dynfo.oracle.planar import check_planar
from dynfo.oracle.reading import Reader
from dynfo.oracle.report import Report
from dynfo.oracle.status import read_statuses, refute


def check(connection: duckdb.DuckDBPyConnection, schema: str) -> Report:
    """Compare the graph in `schema`, of the current database, with a recomputation.

    It only reads, and on this very connection, so it sees an open transaction's changes. Base
    tables are compared in full; large views on a seeded sample. If `vertex`, `edge` or
    `universe` is too damaged to give a graph over ids, nothing else is checked.
    """
    audit = Audit(Reader(connection, schema))
    graph = read_graph(audit)
    if graph is None:
        return audit.report()
    check_universe(audit, graph)
    statuses = read_statuses(audit)
    for program, check_program in (("distances", check_distances), ("paths", check_paths)):
        if status := statuses.get(program):
            if status.state != "holds":
                refute(audit, status, "it holds for every graph")
            check_program(audit, graph)
    for program, check_class in (("planar", check_planar), ("line_graph", check_line_graph)):
        if status := statuses.get(program):
            check_class(audit, graph, status)
    return audit.report()
