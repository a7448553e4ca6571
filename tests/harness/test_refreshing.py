"""The client sql-refresh leaves both classes and comes back, with no help from the driver."""

import pytest

from dynfo.harness import difftest, replay
from dynfo.harness.cases import seeded_case
from dynfo.harness.running import Run
from scripts.mutation.bench import connect
from tests.engine.support import long, slow


@pytest.mark.parametrize(
    ("program", "workload", "layout", "updates"),
    [
        slow("planar", "polyhedra", "views", 24),
        slow("line_graph", "line-graphs", "views", 12),
        long("planar", "polyhedra", "tables", 120),
        long("line_graph", "small-cores", "views", 120),
    ],
)
def test_it_leaves_the_class_and_comes_back(monkeypatch, program, workload, layout, updates):
    states, step = [], Run.step

    def noting(run, action):
        step(run, action)
        if "refresh" in action.sql:
            states.append(run.graph.status(program).state)

    monkeypatch.setattr(Run, "step", noting)
    monkeypatch.setattr("dynfo.Graph.refresh", None)
    case = seeded_case(workload, (program,), layout, "sql-refresh", 0, updates, 6)
    outcome = replay(case, database=connect)
    assert outcome.ok, outcome
    assert "holds" in states[states.index("violated") :]


def test_it_is_chosen_only_for_programs_that_it_serves():
    def clients_of(program):
        seen = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("dynfo.harness.suite.run_case", lambda db, case: (0, None))
            difftest([program], workloads=["grid"], layouts=["views"], progress=seen.append)
        return {case.client for case in seen}

    assert clients_of("planar") - clients_of("paths") == {"sql-refresh"}
