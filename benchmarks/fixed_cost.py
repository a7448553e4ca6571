"""What an update costs on a graph of a dozen vertices: binding, planning and starting its steps."""

import json
import statistics
from pathlib import Path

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


def planning(db: dynfo.Database, profile: Path, statement: str) -> float:
    """The seconds that DuckDB's own profiler gives to binding and planning a statement."""
    run = db.connection.execute
    run("SET enable_profiling = 'json'; SET profiling_mode = 'detailed'")
    run("SET profiling_coverage = 'ALL'; SET profiling_output = ?", [str(profile)])
    run(statement).fetchall()
    phases = json.loads(profile.read_text())
    run("PRAGMA disable_profiling")
    return float(sum(phases[phase]["total_time"] for phase in _PLANNING))


def measure() -> list[list[str]]:
    return [_row(program) for program in PROGRAMS]


def _row(program: str) -> list[str]:
    statements = (
        "DELETE FROM small.edge WHERE source = 0 AND target = 1",
        "INSERT INTO small.edge VALUES (0, 1)",
    )
    with common.database() as (db, file):
        g = small_graph(db, program)
        driver = of_driver(g, 30)
        raw = median_seconds(lambda: db.sql(";".join(statements)), 30) / 2
        profile = file.with_suffix(".json")
        planned = statistics.median(
            statistics.mean(planning(db, profile, one) for one in statements) for _ in range(15)
        )
        steps = g._store.blueprint.plan.steps[Event.EDGE_DELETE]
        count = sum(step.routine for step in steps)
        return [f"`{program}`", str(count), ms(driver), ms(raw), ms(planned)]
