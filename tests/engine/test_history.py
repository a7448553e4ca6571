"""Users' programs whose rows depend on the order of updates, and their invariants."""

import random
from dataclasses import replace

import networkx as nx
import pytest

import dynfo
from dynfo.harness import difftest
from dynfo.logic import Action, Derived, Event, Program, Relation, Step, View
from examples.bipartite import ADD_ODD, BIPARTITE, CUT_ODD
from tests.engine.support import assert_right, both_layouts, pairs

MATCHED = Relation("matched", "The edge xy is in the matching.", "x INTEGER, y INTEGER")
UNCOVERED = """
    SELECT x, y FROM {arc}
    WHERE x < y
        AND NOT EXISTS (FROM {matched} AS m WHERE arc.x IN (m.x, m.y) OR arc.y IN (m.x, m.y))
"""
MATCH = Step("match", "", Action.INSERT, MATCHED, UNCOVERED + "ORDER BY x, y LIMIT 1")
DROP = Step(
    "drop",
    "",
    Action.DELETE,
    MATCHED,
    "SELECT least(a, b) AS x, greatest(a, b) AS y FROM {link}",
    on=("x", "y"),
)
MATCHING = Program(
    "matching",
    (MATCHED,),
    {Event.EDGE_INSERT: (MATCH,), Event.EDGE_DELETE: (DROP, MATCH, MATCH)},
    100,
    invariants={
        "only_edges": "FROM {matched} EXCEPT SELECT x, y FROM {arc};",
        "maximal": UNCOVERED,
    },
)
FORGETFUL = replace(MATCHING, steps={**MATCHING.steps, Event.EDGE_DELETE: (MATCH,)})
FEW = {"workloads": ["grid"], "layouts": ["views"], "vertices": 4, "shrink_seconds": 0}


def test_the_harness_names_what_it_could_not_check():
    outcome = difftest([replace(FORGETFUL, invariants={})], clients=["driver"], updates=2, **FEW)
    assert (outcome.ok, outcome.unchecked) == (True, ("matched",))
    assert str(outcome).endswith("\nnot checked against a definition: matched")


def test_an_invariant_catches_a_matching_that_keeps_deleted_edges():
    outcome = difftest([FORGETFUL], clients=["driver"], updates=30, **FEW)
    assert "only_edges: this invariant of matching must give no row" in str(outcome)


@pytest.mark.slow
@pytest.mark.parametrize(("workload", "cases"), [("vertices", 5), ("weighted", 4)])
def test_the_right_matching_passes_and_the_clients_left_out_are_named(workload, cases):
    outcome = difftest([MATCHING], updates=8, **FEW | {"workloads": [workload], "vertices": 8})
    assert outcome.ok, outcome
    many = "sql-batch, sql-update, sql-chained, sql-trigger, sql-write-back, follow-batch, "
    many += "follow-overlap, follow-write-back, follow-shadowed"
    assert f"left out, as matching takes no statement of many edges: {many}" in str(outcome)
    assert ("follow" in outcome.left_out, outcome.cases) == (workload == "weighted", cases)
    assert outcome.invariants == ("only_edges", "maximal")


def test_a_run_with_no_client_left_is_refused():
    with pytest.raises(dynfo.InvalidInput, match="sql-batch: matching takes no statement of many"):
        difftest([MATCHING], clients=["sql-batch"], **FEW)


def test_the_file_holds_the_invariants(tmp_path):
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        db.create_graph("g", pairs("0-1 1-2"), maintain=[FORGETFUL])
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        g = db.graph("g")
        assert g.check().ok and {"only_edges", "maximal"} <= set(g.check().checked)
        g.remove_edge(0, 1)
        [fault] = g.check().faults
        assert (fault.relation, fault.extra, fault.extra_examples) == ("only_edges", 1, ((0, 1),))
        g.repair()
        assert_right(g)
        db.sql("DROP TABLE g._invariant")
        assert [fault.relation for fault in g.check().faults] == ["only_edges", "maximal"]


@pytest.mark.parametrize(
    ("invariants", "cause"),
    [
        ({"bad": "SELECT z FROM {matched}"}, '(?s)the invariant bad.*"z"'),
        ({"bad": "FROM {nowhere}"}, "the invariant bad.*nowhere"),
        ({"bad": "DELETE FROM {matched}"}, "the invariant bad"),
        ({"bad": None}, "the invariant bad is the text of a SELECT"),
        ({"Bad name": "SELECT 1"}, "no name"),
        ({"matched": "SELECT 1"}, "'matched' is taken"),
        (["SELECT 1"], "malformed"),
    ],
)
def test_a_faulty_invariant_is_refused(db, invariants, cause):
    with pytest.raises(dynfo.InvalidInput, match=cause):
        db.create_graph("g", maintain=[replace(MATCHING, invariants=invariants)], layout="views")


NODE = Relation("node", "", "x INTEGER")
TALLY = Relation("tally", "", "n INTEGER")
SEEN = Relation("seen", "The tally when a vertex came.", "x INTEGER, n INTEGER")
NAMED = View("named", "", "SELECT id FROM {universe} JOIN {vertex} USING (name)")
ONCE = Derived(Relation("once", "", "x INTEGER"), "SELECT x FROM {node} {touched}", {"x": "node.x"})
ARRIVALS = Program(
    "arrivals",
    (NODE, TALLY, SEEN),
    {
        Event.VERTEX_INSERT: (
            Step("see", "", Action.INSERT, SEEN, "SELECT id, n FROM {member}, {tally}"),
            Step("arrive", "", Action.INSERT, NODE, "FROM {member}"),
            Step("top", "", Action.UPDATE, TALLY, "SELECT max(x) + 1 AS n FROM {node}", (), ("n",)),
        )
    },
    100,
    wide=(ONCE,),
    readers=(NAMED,),
    definitions={"tally": "SELECT count(*) FROM {vertex}", "node": "FROM {named}"},
)


@both_layouts
def test_a_load_replays_from_the_empty_graph_once(db, layout):
    g = db.create_graph("g", pairs("0-1"), maintain=[ARRIVALS], layout=layout)
    for _ in ("loaded", "repaired"):
        for relation in ("node", "once"):
            assert db.sql(f"FROM g.{relation} ORDER BY x").fetchall() == [(0,), (1,)]
        assert db.sql("FROM g.seen ORDER BY x").fetchall() == [(0, 0), (1, 1)]
        assert_right(g)
        g.repair()


def test_the_forest_of_bipartiteness_depends_on_the_order_of_updates(db):
    for name, edges in (("g", "0-1 1-2 0-2"), ("h", "0-1 0-2 1-2")):
        assert_right(db.create_graph(name, pairs(edges), maintain=[BIPARTITE], layout="views"))
    assert db.sql("FROM g.forest EXCEPT FROM h.forest").fetchall() == [(1, 2)]


@pytest.mark.slow
def test_bipartiteness_agrees_with_networkx(db):
    rng, model, answers = random.Random(1), nx.cycle_graph(6), set()
    g = db.create_graph("g", model, maintain=[BIPARTITE])
    for _ in range(30):
        is_removal = model.number_of_edges() > rng.randint(4, 7)
        a, b = rng.choice(sorted(model.edges if is_removal else nx.non_edges(model)))
        for graph in (g, model):
            (graph.remove_edge if is_removal else graph.add_edge)(a, b)
        [(answer,)] = db.sql("FROM g.is_bipartite").fetchall()
        assert answer == nx.is_bipartite(model)
        answers.add(answer)
    assert answers == {True, False}


@pytest.mark.slow
def test_bipartiteness_passes_the_harness():
    outcome = difftest([BIPARTITE], updates=6, **FEW | {"workloads": ["vertices"], "vertices": 6})
    assert (outcome.ok, outcome.cases, len(outcome.invariants)) == (True, 5, 4), outcome


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lost", "blamed"),
    [(CUT_ODD.name, "odd:"), (ADD_ODD.name, "odd:"), ("lose", "forest_has_only_edges:")],
)
def test_the_harness_misses_no_lost_step_of_bipartiteness(lost, blamed):
    kept = tuple(step for step in BIPARTITE.steps[Event.EDGE_DELETE] if step.name != lost)
    faulty = replace(BIPARTITE, steps={**BIPARTITE.steps, Event.EDGE_DELETE: kept})
    assert blamed in str(difftest([faulty], clients=["driver"], updates=40, **FEW))
