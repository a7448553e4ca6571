"""Damaged graphs, and drop, compact and upgrade."""

from pathlib import Path

import duckdb
import pytest

import dynfo
from tests.cli.support import BUSYNESS, raw_sql


@pytest.mark.slow
def test_commands_go_on_past_a_damaged_graph_and_it_can_be_dropped(run, families):
    run("load net.db - --graph a", "x y\n")
    raw_sql("UPDATE a.dynfo_graph SET layout = 'nonsense'")
    info = run("info net.db --json")
    assert info.code == 2 and [(row[0], row[6]) for row in info.rows] == [
        ("a", "damaged"),
        ("g", "holds"),
    ]
    for line, good in (("check", "g: ok"), ("check --repair", "g: ok"), ("refresh", "'g' is up")):
        outcome = run(f"{line} net.db")
        assert outcome.refused("'a' are damaged") and good in outcome.out
    code, out, err = run("shell net.db --csv", "SELECT count(*) AS n FROM g.edge; SELECT 1 AS m;")
    assert (code, out, err.count("damaged")) == (0, "n\n20\nm\n1\n", 1)
    assert run("check net.db --graph b").refused("no graph is named 'b'")
    assert run("drop net.db").refused("--graph")
    assert run("drop net.db --graph a") == (0, "Dropped 'a'.\n", "")
    assert run("info net.db").code == 0


@pytest.mark.slow
def test_check_names_what_it_could_not_check(run):
    Path("undefined.py").write_text(BUSYNESS.replace('{"busy": ALL}', "{}"))
    run("load net.db - --maintain undefined:P", "a b\n")
    outcome = run("check net.db --json")
    assert outcome.code == 0 and "not checked: busy" in outcome.err
    assert ("g", "busy", None, False, None, None) in outcome.rows


@pytest.mark.slow
def test_a_repair_tells_once_of_the_repeats_that_it_merged(run, families):
    with duckdb.connect("net.db") as client:
        on_edge = "SELECT trigger_name, sql FROM duckdb_triggers() WHERE table_name = 'edge'"
        triggers = client.execute(on_edge).fetchall()
        client.execute(";".join(f"DROP TRIGGER {name} ON g.edge" for name, _ in triggers))
        client.execute("INSERT INTO g.edge VALUES ('Medici', 'Albizzi')")
        client.execute(";".join(create for _, create in triggers))
    code, out, err = run("check net.db --repair")
    told = [line for line in out.splitlines() if "repeat" in line.lower()]
    assert code == 0 and len(told) == 1 and not err
    assert raw_sql("SELECT count(*) FROM g.edge") == [(20,)]


@pytest.mark.slow
def test_compact(run, families):
    run("apply net.db -", "- Pazzi\n- Ginori\n")
    assert run("compact net.db").out == "Freed 2 ids; 'g' has 13 vertices and 18 edges.\n"
    assert raw_sql("SELECT count(*) FROM g.universe") == [(13,)]


def test_upgrade_lets_an_old_file_hold_a_graph(run):
    with duckdb.connect() as client:
        client.execute("ATTACH 'old.db' AS o (STORAGE_VERSION 'v1.0.0')")
        client.execute("CREATE TABLE o.links AS SELECT 1 AS source, 2 AS target")
    before = Path("old.db").read_bytes()
    assert run("follow old.db links").refused("dynfo upgrade")
    assert run("upgrade old.db net.db").code == run("follow net.db links").code == 0
    assert run("upgrade old.db net.db").refused("exists already")
    assert Path("old.db").read_bytes() == before


def test_the_shell_drops_a_users_column(run, families):
    script = "ALTER TABLE g.edge ADD note TEXT; ALTER TABLE g.edge DROP note; FROM g.edge LIMIT 0;"
    assert run("shell net.db --csv", script) == (0, "source,target\n", "")


def test_upgrade_copies_tables_that_refer_to_themselves_and_to_each_other(run):
    with duckdb.connect("old.db") as connection:
        connection.execute(
            "CREATE TABLE z (id INTEGER PRIMARY KEY, twice AS (2 * id)); INSERT INTO z VALUES (7);"
            "CREATE TABLE emp (id INTEGER PRIMARY KEY, boss INTEGER REFERENCES emp (id), "
            "site INTEGER REFERENCES z (id)); INSERT INTO emp VALUES (3, NULL, 7);"
            "INSERT INTO emp VALUES (2, 3, NULL); INSERT INTO emp VALUES (1, 2, 7), (0, 3, 7)"
        )
        rows = connection.execute("FROM emp, z ORDER BY ALL").fetchall()
    assert run("upgrade old.db new.db").code == 0
    with duckdb.connect("new.db") as connection:
        assert connection.execute("FROM emp, z ORDER BY ALL").fetchall() == rows


def test_refresh_fails_if_it_leaves_an_enforced_class_violated(run):
    with dynfo.connect("net.db") as db:
        db.sql("CREATE TABLE t AS SELECT 1 AS source, 2 AS target")
        db.follow("g", "t", directed=True, enforce=["acyclic"])
        db.sql("CREATE OR REPLACE TABLE t AS FROM t UNION SELECT 2, 1")
    done = run("refresh net.db")
    assert done.code == 1 and "violates acyclic" in done.out and "up to date" not in done.out


def test_the_script_of_acyclic_is_for_a_directed_graph(run):
    assert run("sql acyclic").out == run("sql acyclic --directed").out != ""
