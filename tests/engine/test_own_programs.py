import hashlib
import random
import subprocess
import sys
from dataclasses import dataclass, replace

import networkx as nx
import pytest

import dynfo
from dynfo.cli import main
from dynfo.logic import Action, Event, Kind, Program, Relation, Step, View
from dynfo.logic.checker import NotFirstOrder
from dynfo.programs import custom
from examples.spanning_forest import SPANNING_FOREST
from examples.triangles import CLOSE, OPEN, TRIANGLE, TRIANGLES
from tests.engine.support import assert_right, both_layouts, pairs, stock_shell

COUNT = "SELECT count(*) FROM g.triangle"


def triangles(db):
    return db.sql(COUNT).fetchall()[0][0]


def test_triangles_are_loaded_kept_and_checked(db):
    g = db.create_graph("g", nx.complete_graph(4), maintain=["distances", TRIANGLES])
    assert (g.programs, triangles(db)) == (("distances", "triangles"), 4)
    g.remove_edge(0, 1)
    assert triangles(db) == 2
    for statement, count in [
        ("INSERT INTO g.edge VALUES (0, 1), (4, 0), (4, 1)", 5),
        ("UPDATE g.edge SET target = 5 WHERE source = 4 AND target = 0", 4),
        ("DELETE FROM g.vertex WHERE name = 3", 1),
    ]:
        db.sql(statement)
        assert triangles(db) == count
    assert "triangle" in g.check().checked
    db.sql("DELETE FROM g.triangle")
    assert [fault.relation for fault in g.check().faults] == ["triangle"]
    g.repair()
    assert_right(g)


@both_layouts
def test_the_forest_is_the_least_one_after_each_update(db, layout):
    rng, model = random.Random(layout), nx.gnm_random_graph(7, 8, seed=3)
    g = db.create_graph("g", model, maintain=[SPANNING_FOREST], layout=layout)
    for _ in range(8):
        a, b = rng.sample(range(8), 2)
        verb = "remove_edge" if model.has_edge(a, b) else "add_edge"
        for graph in (g, model):
            getattr(graph, verb)(a, b)
        ranked = nx.Graph((*e, {"weight": 8 * min(e) + max(e)}) for e in model.edges)
        least = sorted(tuple(sorted(e)) for e in nx.minimum_spanning_tree(ranked).edges)
        assert db.sql("FROM g.forest_edge ORDER BY ALL").fetchall() == least
        connected = sum(len(part) ** 2 for part in nx.connected_components(model))
        assert db.sql("SELECT count(*) FROM g.connected").fetchall() == [(connected,)]
        assert_right(g)
    db.sql("DELETE FROM g.vertex WHERE name IN (0, 3); INSERT INTO g.edge VALUES (9, 1), (9, 2)")
    assert_right(g)


def test_the_file_holds_the_program_and_needs_no_module(tmp_path):
    file = tmp_path / "net.duckdb"
    with dynfo.connect(file) as db:
        db.create_graph("g", pairs("1-2 2-3"), maintain=[TRIANGLES])
    writes = "INSERT INTO g.edge VALUES (1, 3); INSERT INTO g.edge VALUES (4, 1), (4, 2);"
    assert stock_shell(file, f"{writes} {COUNT}; DELETE FROM g.triangle;") == ["2"]
    command = [sys.executable, "-m", "dynfo", "check", str(file), "--repair"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, "triangle" in done.stdout) == (0, True), done.stderr
    assert stock_shell(file, f"{COUNT};") == ["2"]


def test_without_a_definition_a_load_replays_and_check_says_what_it_skipped(db):
    bare = replace(TRIANGLES, definitions={})
    g = db.create_graph("g", nx.complete_graph(4), maintain=["paths", "planar", bare])
    assert (triangles(db), g.status("planar").holds) == (4, True)
    with pytest.raises(dynfo.InvalidInput, match="no definition of triangle"):
        db.sql("DELETE FROM g.vertex WHERE name = 0")
    g.remove_node(0)
    g.repair()
    report = g.check()
    assert (triangles(db), report.ok, report.unchecked) == (1, True, ("triangle",))


def test_a_program_follows_a_table_and_takes_a_reserved_name_and_any_sentence(db):
    group = Relation("group", "Braces {here},\nand a second line.", TRIANGLE.columns)
    close, open_ = (
        replace(s, target=group, select=s.select.replace("{triangle}", "{group}"))
        for s in (CLOSE, OPEN)
    )
    program = replace(
        TRIANGLES,
        relations=(group,),
        steps={Event.EDGE_INSERT: (close,), Event.EDGE_DELETE: (open_,)},
        definitions={"group": TRIANGLES.definitions["triangle"]},
    )
    db.sql("CREATE TABLE t (source INTEGER, target INTEGER, weight INTEGER)")
    g = db.follow("g", "t", weight="weight", maintain=["distances", program])
    for statement, count in [
        ("INSERT INTO t VALUES (1, 2, 1), (2, 3, 1)", 0),
        ("INSERT INTO t VALUES (3, 1, 1)", 1),
        ("UPDATE t SET weight = 5 WHERE source = 3", 1),
        ("DELETE FROM t WHERE source = 1", 0),
    ]:
        db.sql(statement)
        assert db.sql('SELECT count(*) FROM g."group"').fetchall() == [(count,)]
        assert_right(g)


def closing(**changes):
    return {"steps": {**TRIANGLES.steps, Event.EDGE_INSERT: (replace(CLOSE, **changes),)}}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            closing(select="SELECT a, b, count(*) FROM {link} GROUP BY a, b"),
            "close_triangles.*COUNT",
        ),
        (closing(select="SELECT a, b, c FROM {link}"), '(?s)close_triangles.*"c"'),
        (closing(select="SELECT a, b FROM {link}"), "(?s)close_triangles.*column"),
        (closing(select="SELECT a, b, l FROM {link}, {level}"), "close_triangles.*level"),
        (closing(select="SELECT {'a': 1}, {"), "close_triangles"),
        (closing(kind=Kind.CATALOG), "close_triangles"),
        (closing(action=Action.DELETE, on=("q",)), "close_triangles"),
        (closing(target=Relation("arc", "", "x INTEGER")), "close_triangles.*own relations"),
        (closing(name="a; DROP"), "no name"),
        (closing(error=KeyError), "dynfo's errors"),
        ({"definitions": {"triangle": "SELECT 1"}}, "definition of triangle"),
        ({"definitions": {"other": "SELECT 1"}}, "'other'"),
        ({"readers": (View("status", "", "SELECT 1"),)}, "'status' is taken"),
        ({"name": "paths"}, "another program"),
        ({"needs": ("squares",)}, "needs 'squares'"),
        ({"precompute": print}, "precompute"),
        ({"steps": [CLOSE]}, "Event"),
    ],
)
def test_a_faulty_program_is_refused_with_the_part_at_fault(db, changes, cause):
    with pytest.raises(dynfo.DynfoError, match=cause):
        db.create_graph("g", maintain=[replace(TRIANGLES, **changes)], layout="views")
    assert db.graphs() == []


@pytest.mark.parametrize("marks", [{"kind": Kind.BULK}, {"routine": False}])
def test_the_driver_leaves_out_no_step_of_a_users(db, marks):
    steps = {**TRIANGLES.steps, Event.EDGE_INSERT: (replace(CLOSE, **marks),)}
    g = db.create_graph("g", pairs("1-2 2-3"), maintain=[replace(TRIANGLES, steps=steps)])
    g.add_edge(1, 3)
    assert triangles(db) == 1


@pytest.mark.parametrize("kind", [Kind.BULK, Kind.HINT, Kind.FIRST_ORDER])
def test_info_and_check_say_that_a_program_is_not_first_order(tmp_path, capsys, kind):
    file, is_beyond = tmp_path / "net.duckdb", kind is not Kind.FIRST_ORDER
    with dynfo.connect(file) as db:
        program = replace(TRIANGLES, **closing(kind=kind))
        report = db.create_graph("g", pairs("1-2"), maintain=[program], layout="views").check()
    assert report.ok
    assert report.not_first_order == ((("triangles", "close_triangles"),) if is_beyond else ())
    assert ("triangles is not first-order: close_triangles" in str(report)) == is_beyond
    assert main(["info", str(file)]) == 0
    shown = capsys.readouterr().out
    assert ("not_first_order" in shown, "close_triangles" in shown) == (is_beyond, is_beyond)


@pytest.mark.parametrize(
    "select",
    [
        "SELECT [a], '', length(CAST([a, b] AS VARCHAR)) FROM {link}",
        "SELECT w, '', length(CAST(w AS VARCHAR)) FROM (SELECT [a, b] AS w FROM {link})",
        "SELECT [1], '', length(CAST(min(x, 3) AS VARCHAR)) FROM {arc}",
        "SELECT word, word, length(spelt) FROM {words}",
    ],
)
def test_a_word_is_not_cast_to_text(db, select):
    words = Relation("words", "", "word INTEGER[], spelt VARCHAR, n INTEGER")
    step = Step("spell", "", Action.INSERT, words, select)
    program = Program("spelling", (words,), {Event.EDGE_INSERT: (step,)}, 9)
    with pytest.raises(NotFirstOrder, match=r"^spell: .*(CAST|cast a word to text)"):
        db.create_graph("g", maintain=[program], layout="views")


def test_a_program_without_invariants_is_stored_as_commit_d98b2bb_stored_it():
    """Another text would give its graphs another revision."""
    text = custom.dumps(TRIANGLES)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "e97ef06aa410110e"
    assert custom.loads(text).invariants == {}


def test_invariants_shift_no_positional_argument():
    assert Program("p", (), {}, 9, (), (), (), {}, float, (), ("holds", None), {}, 7).edition == 7


RELEASED_ARGUMENTS = """
    name relations steps max_vertices needs macros wide table_steps wide_rows readers empty_status
    definitions edition variant has_general_update takes_stars due classify_witness number estimate
    recommend precompute seconds_per_row tidy changes reads
"""


def test_a_program_takes_its_released_arguments_in_their_order():
    names = RELEASED_ARGUMENTS.split()
    program = Program(*names)
    assert [getattr(program, name) for name in names] == names


def test_a_reserved_argument_may_be_given_its_default(db):
    program = replace(TRIANGLES, edition=1, precompute=None, takes_stars=None)
    db.create_graph("g", pairs("1-2 2-3 3-1"), maintain=[program], layout="views")
    assert triangles(db) == 1


@pytest.mark.parametrize("name", RELEASED_ARGUMENTS.split()[12:])
def test_each_reserved_field_is_refused_by_name(name):
    with pytest.raises(dynfo.InvalidInput, match=f"{name} is for the programs that come with"):
        custom.vet(replace(TRIANGLES, **{name: 7}))


def test_a_subclass_of_program_may_have_fields_of_its_own():
    @dataclass(frozen=True)
    class Signed(Program):
        author: str = ""

    custom.vet(Signed(**vars(TRIANGLES), author="Ada"))
