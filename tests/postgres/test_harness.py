"""The differential harness on PostgreSQL."""

from dataclasses import replace

import pytest

import dynfo
from dynfo.cli import main
from dynfo.harness import Case, Op, difftest, replay
from dynfo.harness.case import CLIENTS
from dynfo.harness.postgres import LEFT_OUT
from dynfo.logic import Event, Kind
from examples.bipartite import BIPARTITE
from examples.spanning_forest import SPANNING_FOREST
from examples.triangles import CLOSE, TRIANGLES

SHAPES = {
    "plain": {},
    "weighted": {"weight": True},
    "directed": {"directed": True},
    "both": {"weight": True, "directed": True},
}
OWN = {
    "triangles": TRIANGLES,
    "spanning_forest": SPANNING_FOREST,
    "bipartite": BIPARTITE,
    "no_definition": replace(TRIANGLES, definitions={}),
    "no_steps": replace(TRIANGLES, steps={}),
    "bulk_step": replace(
        TRIANGLES, steps={**TRIANGLES.steps, Event.EDGE_INSERT: (replace(CLOSE, kind=Kind.BULK),)}
    ),
}
ONE_EDGE = Case("one edge", ("distances",), "views", "sql", (), (), ((Op("add_edge", (1, 2)),),))


def passes(programs, url, layouts=("views",), **choices):
    outcome = difftest(programs, database=url, layouts=layouts, shrink_seconds=10, **choices)
    assert outcome.ok and outcome.actions, outcome
    return outcome


def test_the_command_takes_a_url_and_leaves_nothing(url, db, capsys):
    flags = "--programs distances --workloads grid --clients sql,follow-shadowed --updates 3"
    flags += " --layouts views"
    assert main(["difftest", "--database", url, *flags.split()]) == 0
    first, second = capsys.readouterr().out.splitlines()
    assert first.startswith("ok: 1 case") and second.endswith("triggers miss: follow-shadowed")
    assert db.sql("SELECT FROM pg_namespace WHERE nspname LIKE 'difftest%'").fetchall() == []


def test_what_postgres_lacks_is_refused_by_name(url):
    with pytest.raises(dynfo.InvalidInput, match="planar"):
        difftest(["planar"], database=url)
    with pytest.raises(dynfo.InvalidInput, match="tables"):
        difftest(layouts=["tables"], database=url)
    with pytest.raises(dynfo.InvalidInput, match="follow-overlap"):
        replay(replace(ONE_EDGE, client="follow-overlap"), database=url)


def test_a_fault_is_found(url, monkeypatch):
    create = dynfo.Database.create_graph

    def without_a_trigger(db, name, *arguments, **options):
        graph = create(db, name, *arguments, **options)
        db.sql(f"ALTER TABLE {name}.edge DISABLE TRIGGER USER")
        return graph

    assert replay(ONE_EDGE, database=url).ok
    monkeypatch.setattr(dynfo.Database, "create_graph", without_a_trigger)
    assert not replay(ONE_EDGE, database=url).ok


@pytest.mark.slow
def test_every_client(url):
    outcome = passes(
        ["acyclic"], url, workloads=["acyclic"], clients=CLIENTS, weight=True, updates=6
    )
    assert (outcome.left_out, outcome.cases) == (LEFT_OUT, len(CLIENTS) - len(LEFT_OUT))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "clients"),
    [
        ("plain", ["driver", "sql-chained", "follow-tables"]),
        ("weighted", ["batch-step", "sql-update"]),
        ("directed", ["sql-trigger", "follow-shell"]),
        ("both", ["batch-rebuild", "sql"]),
    ],
)
def test_distances(url, shape, clients):
    passes(["distances"], url, workloads=["random", "vertices"], clients=clients, **SHAPES[shape])


@pytest.mark.slow
def test_cells(url, monkeypatch):
    monkeypatch.setenv("DYNFO_CELL_DEPTH", "3")
    choices = {"workloads": ["grid", "vertices"], "clients": ["driver", "batch-rebuild", "sql"]}
    passes(["distances"], url, ["cells"], **choices, **SHAPES["both"])


@pytest.mark.long
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("depth", "234")
def test_every_client_in_cells(url, monkeypatch, shape, depth):
    monkeypatch.setenv("DYNFO_CELL_DEPTH", depth)
    print(passes(["distances"], url, ["cells"], clients=CLIENTS, **SHAPES[shape]))


@pytest.mark.slow
@pytest.mark.parametrize("name", OWN)
def test_a_program_of_a_user(url, name):
    passes([OWN[name]], url, workloads=["random"], clients=["sql"])


@pytest.mark.long
@pytest.mark.parametrize("shape", SHAPES)
def test_every_case_of_a_shape(url, shape):
    print(passes([], url, clients=CLIENTS, **SHAPES[shape]))


@pytest.mark.long
@pytest.mark.parametrize("weight", [None, True])
@pytest.mark.parametrize("name", OWN)
def test_every_client_with_a_program_of_a_user(url, name, weight):
    workloads = ["random", "vertices"]
    print(passes([OWN[name]], url, workloads=workloads, clients=CLIENTS, weight=weight))
