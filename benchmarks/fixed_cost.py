"""What an update costs on a graph of a dozen vertices: binding, planning and starting its steps."""

import statistics

import networkx as nx

import dynfo
from benchmarks import common
from benchmarks.common import median_seconds, ms
from dynfo.logic import Event
from dynfo.programs import PROGRAMS

_PLANNING = ("planner", "optimizer", "physical_planner")


def small_graph(db: dynfo.Database, program: str) -> dynfo.Graph:
    graph = nx.path_graph(12) if program == "line_graph" else nx.icosahedral_graph()
    return db.create_graph("small", graph, maintain=[program], layout="views")


def of_driver(g: dynfo.Graph, repeats: int = 15) -> float:
    def cut_and_mend() -> None:
        g.remove_edge(0, 1)
        g.add_edge(0, 1)

    return median_seconds(cut_and_mend, repeats) / 2


def of_program(program: str) -> float:
    with common.database() as (db, _):
        return of_driver(small_graph(db, program))


def _planning(db: dynfo.Database, statement: str) -> float:
    report = common.profiled(db, statement)
    return float(sum(report[phase]["total_time"] for phase in _PLANNING))


def measure() -> list[list[str]]:
    return [_row(program) for program in PROGRAMS]


def _row(program: str) -> list[str]:
    statements = (
        "DELETE FROM small.edge WHERE source = 0 AND target = 1",
        "INSERT INTO small.edge VALUES (0, 1)",
    )
    with common.database() as (db, _):
        g = small_graph(db, program)
        driver = of_driver(g, 30)
        raw = median_seconds(lambda: db.sql(";".join(statements)), 30) / 2
        planned = statistics.median(
            statistics.mean(_planning(db, one) for one in statements) for _ in range(15)
        )
        steps = g._store.blueprint.plan.steps[Event.EDGE_DELETE]
        count = sum(step.routine for step in steps)
        return [f"`{program}`", str(count), ms(driver), ms(raw), ms(planned)]
