"""`INSERT INTO refresh` exists on every graph, and does nothing where nothing is due."""

import gzip
from dataclasses import replace
from pathlib import Path

import duckdb
import pytest

import dynfo
from dynfo.backends.duck import building
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.installation import script
from dynfo.backends.duck.migrations import copy_database
from dynfo.logic import Layout, Program, Relation
from dynfo.programs import PROGRAMS, custom, fits
from tests.engine.support import assert_right, contents, pairs, slow

REFRESH = "INSERT INTO g.refresh DEFAULT VALUES"
K4 = pairs("0-1 0-2 0-3 1-2 1-3 2-3")


def assert_harmless(db, name="g"):
    before = contents(db, name)
    db.sql(f"INSERT INTO {name}.refresh DEFAULT VALUES")
    assert contents(db, name) == before and before["refresh"] == []


@pytest.mark.parametrize("program", [p if p == "distances" else slow(p) for p in PROGRAMS])
def test_it_changes_no_row_of_a_graph_that_is_right(db, program):
    g = db.create_graph("g", K4[1:], maintain=[program], directed=not fits(program), layout="views")
    g.add_edge(0, 1)
    assert_harmless(db)


def test_a_followed_table_can_still_be_replaced(db):
    db.sql("CREATE TABLE links AS SELECT 1 AS source, 2 AS target")
    g = db.follow("g", "links")
    assert_harmless(db)
    db.sql(f"CREATE OR REPLACE TABLE links AS SELECT 1 AS source, 3 AS target; {REFRESH}")
    assert db.sql("SELECT state FROM g.status").fetchall() == [("stale",)]
    g.refresh()
    assert g.distance(1, 3) == 1


def test_a_lost_table_comes_back(db):
    g = db.create_graph("g", K4, maintain=[])
    db.sql("DROP TABLE g.refresh CASCADE")
    g.refresh()
    assert_harmless(db)


@pytest.mark.slow
def test_it_outlasts_an_alteration_a_copy_and_a_trigger_that_calls_it(tmp_path):
    with dynfo.connect(tmp_path / "old.duckdb") as db:
        db.create_graph("g", K4, maintain=[])
        db.sql("ALTER TABLE g.edge ADD note VARCHAR")
        db.sql("ALTER TABLE g.edge RENAME note TO remark")
        db.sql(f"CREATE TRIGGER then_refresh AFTER DELETE ON g.edge {REFRESH}")
    copy_database(tmp_path / "old.duckdb", tmp_path / "new.duckdb")
    with dynfo.connect(tmp_path / "new.duckdb") as db:
        db.graph("g").repair()
        db.graph("g").remove_edge(0, 1)
        assert_harmless(db)


def released(tmp_path, pattern):
    [packed] = Path(__file__).parent.glob(pattern)
    (tmp_path / "old.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    return tmp_path / "old.duckdb"


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["format-1.duckdb.gz", "format-2*.gz"])
def test_a_released_file_gains_it_with_no_rebuild(tmp_path, monkeypatch, pattern):
    monkeypatch.setattr(building, "rebuild", None)
    with dynfo.connect(released(tmp_path, pattern)) as db:
        for name in db.graphs():
            assert_right(db.graph(name))
            assert_harmless(db, name)


@pytest.mark.slow
def test_a_table_of_that_name_in_a_released_file_stays_the_users(tmp_path):
    file = released(tmp_path, "format-2*.gz")
    with duckdb.connect(file) as connection:
        connection.execute("CREATE TABLE social.Refresh AS SELECT 'daily' AS period")
    with dynfo.connect(file) as db:
        db.graph("social").repair()
        db.sql("INSERT INTO social.refresh VALUES ('weekly')")
        assert db.sql("FROM social.refresh").fetchall() == [("daily",), ("weekly",)]
        assert_right(db.graph("social"))


def test_a_users_program_may_have_a_relation_of_that_name(db):
    own = Program("mine", (Relation("refresh", "", "n INTEGER"),), {}, 10)
    own = replace(own, definitions={"refresh": "SELECT 7"})
    db.create_graph("g", K4, maintain=[own], layout="views")
    db.sql(script(DuckBlueprint("h", ("mine",), Layout.VIEWS, own=(custom.dumps(own),))))
    for name in "gh":
        db.sql(f"INSERT INTO {name}.refresh VALUES (8)")
        assert db.sql(f"FROM {name}.refresh").fetchall() == [(7,), (8,)]
