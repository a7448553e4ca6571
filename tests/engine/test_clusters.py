"""The program `clusters` on DuckDB."""

import random
import runpy
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import dynfo
from dynfo.backends.duck import ordering
from dynfo.harness import difftest
from dynfo.harness.clusters import Ids
from dynfo.logic import Event, Kind, Layout, Shape
from dynfo.oracle.clusters import inherited_ids
from dynfo.programs import PROGRAMS, fits, plan_for, with_needs
from dynfo.programs.clusters import relations
from tests.clustering import OnAnyEngine, clustered, one_change, rows, short_blocks, values
from tests.engine.support import ROOT, assert_right, long, pairs, slow


class TestOnDuckDB(OnAnyEngine):
    pass


@pytest.mark.parametrize("updates", [slow(12), long(1500)])
@short_blocks()
def test_short_blocks_under_the_harness(updates):
    choice = {"workloads": ["bridges"], "layouts": ["views"], "clients": ["driver"]}
    outcome = difftest(["clusters"], **choice, updates=updates, vertices=24)
    assert outcome.ok and outcome.actions, outcome


@pytest.mark.parametrize(
    ("programs", "choice"),
    [
        slow(["clusters"], {"workloads": ["matches"], "clients": ["sql-update", "sql-trigger"]}),
        long(["clusters"], {}),
        long(["clusters"], {"weight": True, "directed": True, "workloads": ["matches"]}),
        long(["clusters", "line_graph", "distances"], {"workloads": ["matches"], "together": True}),
    ],
    ids=str,
)
def test_the_harness(programs, choice):
    outcome = difftest(programs, layouts=["views"], updates=8, **choice)
    assert outcome.ok and outcome.actions, outcome


@pytest.mark.parametrize("shape", [Shape(), Shape(True, True, True)])
def test_one_edge_runs_only_first_order_steps(shape):
    plan = plan_for(("clusters",), Layout.VIEWS, shape)
    for event in (Event.EDGE_INSERT, Event.EDGE_DELETE):
        routine = [step for step in plan.steps[event] if step.routine]
        assert {step.kind for step in routine} == {Kind.FIRST_ORDER}
        assert relations.TOUR in {step.target for step in routine}


@pytest.mark.parametrize("layout", Layout)
def test_its_names_are_not_those_of_another_program(layout):
    for other in (name for name in PROGRAMS if fits(name, layout=layout)):
        plan = plan_for(with_needs(["clusters", other]), layout)
        assert max(Counter(relation.name for relation in plan.relations).values()) == 1


@pytest.mark.slow
def test_many_edges_leave_the_rows_of_other_clusters_and_of_whole_stretches(db):
    """DuckDB gives a row that is written anew another row id."""
    clustered(db, [(n, n + 1) for n in range(3000) if n % 1000 != 999])
    places = "(SELECT _tour.rowid, name FROM g._tour JOIN g.universe ON id = x)"
    before = set(rows(db, places))
    with one_change(db):
        db.sql("INSERT INTO g.edge VALUES (500, 5000), (900, 1500)")
    rewritten = [name for _, name in before - set(rows(db, places))]
    assert max(rewritten) < 2000 and len(rewritten) < len(before) / 3


@pytest.mark.slow
def test_blocks_stay_few_as_a_cluster_changes(db):
    rng = random.Random(1)
    g = clustered(db, nx.random_labeled_tree(2000, seed=1))
    for _ in range(60):
        a, b = rng.choice(list(g.edges))
        g.remove_edge(a, b)
        g.add_edge(b, a)
    assert rows(db, "(SELECT count(*) FROM g._block)") < [(2 * 6000 // relations.BLOCK_ROWS,)]
    assert_right(g)


@pytest.mark.parametrize(
    "table",
    [slow("_last_cluster"), *map(long, ("_former_cluster", "_cluster_move")), slow("_tour")],
)
def test_a_graph_that_has_lost_a_table_is_repaired_and_uses_no_id_again(db, table):
    g = clustered(db)
    before = Ids.read(g)
    with g._store.transaction():
        g._store.drop_triggers()
    db.sql(f"DROP TABLE g.{table}")
    assert g.refresh() == ["clusters"]
    g.add_node(0)
    after = Ids.read(g)
    assert after.of.pop(0) > before.last
    assert min(after.of.values()) > before.last if table == "_tour" else after.of == before.of
    assert_right(g)


@pytest.mark.slow
def test_a_rebuild_that_takes_over_from_the_steps_is_part_of_their_statement(db):
    """So many new vertices outgrow the layout `tables`, and the steps never see them."""
    g = clustered(db, layout="auto")
    edges = [(4, 5), (6, 7), *((n, n + 1) for n in range(9, 1500))]
    with one_change(db):
        db.sql(f"INSERT INTO g.edge VALUES {values(edges)}")
    assert g.layout == "views"


@pytest.mark.parametrize(
    ("damage", "relation"),
    [
        ("UPDATE g._block SET cluster_id = 1", "cluster"),
        ("UPDATE g._block SET total = total + 3 WHERE cluster_id = 2", "cluster"),
        ("DELETE FROM g._tour WHERE x + y = 1", "forest"),
        ("UPDATE g._tour SET place = 3 - place WHERE block = 0 AND place IN (1, 2)", "_tour"),
        ("UPDATE g._block SET high = high + 1", "_tour"),
        ("UPDATE g._last_cluster SET id = 2", "_last_cluster"),
    ],
)
def test_the_oracle_finds_damage(db, damage, relation):
    g = clustered(db)
    db.sql(damage)
    assert relation in [fault.relation for fault in g.check().faults]


def test_the_reference_for_ids_on_a_case_worked_by_hand():
    old = {**dict.fromkeys("abcde", 1), **dict.fromkeys("fg", 2), **dict.fromkeys("hi", 3)}
    # 1 goes to cde, which so declines 2. That is not passed on to g. The tie for 3 goes to h.
    clusters = ["ab", "cdef", "g", "i", "hz"]
    assert inherited_ids(old, clusters) == [None, 1, None, None, 3]


@pytest.mark.slow
def test_the_example_shows_the_split(capsys):
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(ROOT / "examples" / "same_person.py"))
    assert stop.value.code == 0
    assert "record 5 moved from person 1 to person 3" in capsys.readouterr().out


def test_a_graph_without_clusters_says_how_to_get_them(db):
    with pytest.raises(dynfo.NotFound, match="--maintain clusters"):
        db.create_graph("g", pairs("1-2"), layout="views").cluster(1)


@pytest.mark.long
def test_a_large_graph_is_stored_in_order_of_name_and_still_refuses_unseen_writes(db):
    size = 5 * ordering._ROW_GROUP
    names = np.random.default_rng(1).permutation(size)
    db.connection.register("given", {"source": names[::2].copy(), "target": names[1::2].copy()})
    g = clustered(db, db.sql("FROM given"))
    for table, column in (("vertex", "name"), ("edge", "source")):
        stored = db.sql(f"SELECT {column} FROM g.{table}").fetchnumpy()[column]
        assert (np.diff(stored) > 0).all()
    chained = """
        WITH one AS (INSERT INTO g.edge VALUES (-1, -2) RETURNING target)
        INSERT INTO g.edge SELECT target, -3 FROM one
    """
    with pytest.raises(dynfo.InvalidInput, match="without its triggers"):
        db.sql(chained)
    db.sql("INSERT INTO g.edge VALUES (-1, 0)")
    g.remove_node(int(names[1]))
    assert g.has_path(-1, 0) and g.degree[int(names[0])] == 0
