"""What an update costs on a graph of a dozen vertices: binding, planning and starting its steps."""

import networkx as nx

from benchmarks import common
from benchmarks.common import median_seconds, ms
from dynfo.logic import Event
from dynfo.programs import PROGRAMS


def measure() -> list[list[str]]:
    return [_row(program) for program in PROGRAMS]


def _row(program: str) -> list[str]:
    graph = nx.path_graph(12) if program == "line_graph" else nx.icosahedral_graph()
    with common.database() as (db, _):
        g = db.create_graph("g", graph, maintain=[program], layout="views")

        def by_driver() -> None:
            g.remove_edge(0, 1)
            g.add_edge(0, 1)

        def by_sql() -> None:
            db.sql("DELETE FROM g.edge WHERE source = 0 AND target = 1")
            db.sql("INSERT INTO g.edge VALUES (0, 1)")

        steps = g._store.blueprint.plan.steps[Event.EDGE_DELETE]
        times = (ms(median_seconds(pair, 15) / 2) for pair in (by_driver, by_sql))
        return [f"`{program}`", str(sum(step.routine for step in steps)), *times]
