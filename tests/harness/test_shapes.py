"""Weights, directions, followed tables, users' programs, and the clients that go round about."""

import re
from dataclasses import replace

import pytest

import dynfo
from dynfo.cli import main
from dynfo.harness import Case, Op, difftest, replay
from dynfo.harness.cases import seeded_case
from dynfo.harness.clients import actions
from dynfo.harness.untidy import OneTable
from dynfo.logic import Event
from examples.triangles import OPEN, TRIANGLES
from scripts.mutation.bench import connect
from tests.harness.faults import dropped

slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("program", "workload", "layout", "client", "weight"),
    [
        ("distances", "weighted", "tables", "sql-update", None),
        ("distances", "directed", "views", "sql-trigger", True),
        ("distances", "random", "views", "sql-chained", None),
        ("distances", "weighted", "views", "follow-batch", None),
        ("distances", "weighted", "views", "follow-tables", None),
        pytest.param("distances", "vertices", "cells", "follow-tables", None, marks=slow),
        pytest.param("acyclic", "acyclic", "tables", "follow-tables", True, marks=slow),
        ("acyclic", "acyclic", "views", "driver", None),
        ("distances", "grid", "cells", "sql", True),
        pytest.param("distances", "random", "cells", "follow-batch", None, marks=slow),
        pytest.param("distances", "grid", "views", "follow-shell", True, marks=slow),
        pytest.param("acyclic", "acyclic", "tables", "follow", True, marks=slow),
        pytest.param("planar", "polyhedra", "views", "follow", None, marks=slow),
        pytest.param("line_graph", "small-cores", "views", "sql-trigger", None, marks=slow),
        pytest.param("paths", "random", "tables", "sql-chained", None, marks=slow),
    ],
)
def test_the_engine_passes(program, workload, layout, client, weight):
    choices = {"workloads": [workload], "layouts": [layout], "clients": [client]}
    outcome = difftest([program], **choices, weight=weight, updates=6, vertices=6, database=connect)
    assert outcome.ok, outcome
    assert outcome.cases == 1 and outcome.actions > 1


@pytest.mark.parametrize("client", ["driver", "batch-step", "batch-rebuild"])
def test_the_driver_adds_a_vertex_with_weighted_edges(client):
    rounds = ((Op("add_node", (0, 1, 2)),),)
    case = Case("", ("distances",), "views", client, (), ((0, 1, 3),), rounds, weighted=True)
    assert (outcome := replay(case, database=connect)).ok, outcome


def statements(workload, client):
    case = seeded_case(workload, ("distances",), "views", client, 0, 200, 8)
    return [action for _, action in actions(case) if action.sql]


def test_the_clients_write_what_they_say():
    assert any(a.sql.count("RETURNING") > 2 for a in statements("random", "sql-chained"))
    assert any(
        "_user.come" in a.sql and len(a.ops) > 1 for a in statements("random", "sql-trigger")
    )
    verbs = [{op.verb for op in a.ops} for a in statements("weighted", "sql-update")]
    assert {"set_weight"} in verbs and {"set_weight", "add_edge", "remove_edge"} in verbs
    assert {a.sql.split()[0] for a in statements("weighted", "follow")} == {
        "INSERT",
        "UPDATE",
        "DELETE",
    }


def test_the_followed_table_is_untidy():
    with connect() as db:
        db.sql("CREATE SCHEMA g_user")
        case = seeded_case("weighted", ("distances",), "views", "follow", 0, 1, 60)
        for statement in OneTable(case).creation():
            db.sql(statement.replace("{}", "g"))
        [(table,)] = db.sql("SELECT table_name FROM duckdb_tables()").fetchall()
        rows = db.connection.table('g_user."' + table.replace('"', '""') + '"').fetchall()
    up = [(a, z) for _, a, z, _, status, _ in rows if status == "up"]
    assert len(set(up)) < len(up) < len(rows)
    assert any(a == z for a, z in up) and any(None in ends for ends in up)


def test_each_of_three_tables_gets_each_kind_of_statement():
    case = seeded_case("weighted", ("distances",), "views", "follow-tables", 0, 200, 8)
    kinds = {
        (re.search(r'_user\.(".*?")', a.sql)[1], a.sql.split()[0], "ON CONFLICT" in a.sql)
        for _, a in actions(case)
        if a.sql
    }
    assert len(kinds) == 3 * 4


@pytest.mark.parametrize("client", ["sql-trigger", "follow-batch", "follow-tables"])
def test_a_client_leaves_no_table_behind(tmp_path, client):
    case = Case("", ("distances",), "views", client, (), ((0, 1),), ((Op("add_edge", (1, 2)),),))
    assert replay(case, database=tmp_path / "net.duckdb").ok
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        assert db.sql("FROM duckdb_tables()").fetchall() == []


def test_a_lost_weight_is_a_failure_and_its_file_keeps_the_shape(tmp_path, monkeypatch):
    monkeypatch.setattr(dynfo.Graph, "set_weight", lambda *arguments, weight: None)
    rounds = ((Op("set_weight", ("a", "b"), 0.25),),)
    case = Case("", ("distances",), "views", "batch-step", (), (("a", "b", 2),), rounds, True, True)
    case.write(tmp_path / "case.json")
    assert Case.read(tmp_path / "case.json") == case
    assert replay(tmp_path / "case.json").failure.kind == "edges"


def test_a_missed_cycle_is_a_failure():
    rounds = ((Op("add_edge", (1, 0)),),)
    case = Case("", ("acyclic",), "views", "sql", (), ((0, 1),), rounds, directed=True)
    assert "the graph has a cycle" in replay(case, database=dropped("judge_cycles")).failure.detail


@pytest.mark.parametrize("weight", [-1, float("nan"), 0.1234567, "2", None])
def test_a_case_refuses_a_bad_weight(weight):
    with pytest.raises(dynfo.InvalidInput, match="weight"):
        Case(
            "", ("distances",), "views", "sql", (), (), ((Op("set_weight", (0, 1), weight),),), True
        )


def test_what_cannot_be_combined_is_refused_by_name():
    with pytest.raises(dynfo.InvalidInput, match="planar"):
        difftest(["planar"], directed=True, workloads=["flips"], clients=["sql"])


def test_the_command_reads_weights_and_directions(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text("source,target,km\na,b,1.5\nb,a,2\n")
    (tmp_path / "works.csv").write_text("action,source,target,km\n+,a,b,3\n+,b,c,0\n-,b,a,\n")
    files = ["--start", "roads.csv", "--stream", "works.csv", "--weight", "km", "--directed"]
    seen = []
    monkeypatch.setattr(dynfo.Graph, "add_edge", lambda g, *ends, weight: seen.append(weight))
    monkeypatch.setattr("dynfo.harness.suite.shrink", lambda failure, *rest: failure)
    assert main(["difftest", *files, "--programs", "distances", "--clients", "driver"]) == 1
    case = Case.read("difftest-failure.json")
    assert case.edges == (("a", "b", 1.5), ("b", "a", 2)) and case.directed and seen == [3]
    assert replay(replace(case, client="sql")).ok


# It forgets the triangles whose least vertex is not an end of the edge.
LEAKY = replace(
    TRIANGLES,
    steps={
        **TRIANGLES.steps,
        Event.EDGE_DELETE: (replace(OPEN, select=f"{OPEN.select} AND x IN (a, b)"),),
    },
)
TRIANGLE = ((0, 1), (0, 2), (1, 2))


def test_a_users_program_by_its_module(capsys):
    choices = ["--workloads", "flips", "--layouts", "views", "--clients", "sql", "--updates", "2"]
    assert main(["difftest", "--programs", "examples.triangles:TRIANGLES", *choices]) == 0
    assert "ok: 1 case" in capsys.readouterr().out


def test_a_program_that_no_module_holds_is_given_again(tmp_path):
    own, file = replace(LEAKY), tmp_path / "case.json"
    Case("", (own,), "views", "sql", (), TRIANGLE, ((Op("remove_edge", (1, 2)),),)).write(file)
    with pytest.raises(dynfo.FormatError, match="module:NAME"):
        replay(file)
    assert "triangle: 1 extra" in replay(file, programs=[own]).failure.detail


@slow
def test_a_users_mistake_is_shrunk_and_replayed(tmp_path):
    file, broken = tmp_path / "case.json", replace(TRIANGLES, steps=LEAKY.steps)
    (tmp_path / "updates.txt").write_text("+ 0 3\n- 1 2\n")
    choices = {"stream": tmp_path / "updates.txt", "start": TRIANGLE, "clients": ["sql"]}
    outcome = difftest([broken], **choices, replay_file=file, shrink_seconds=600)
    assert (len(outcome.failure.case.edges), len(outcome.failure.case.ops)) == (3, 1)
    assert (
        main(["difftest", "--replay", str(file), "--programs", "examples.triangles:TRIANGLES"]) == 0
    )
    replace(outcome.failure.case, programs=(LEAKY,)).write(file)
    assert main(["difftest", "--replay", str(file)]) == 1
