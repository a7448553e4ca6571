"""Weights, directions, followed tables and users' programs."""

from decimal import Decimal
from pathlib import Path

import duckdb
import pytest

import dynfo
from tests.cli.support import BUSYNESS, raw_sql

ROADS = "from,to,km\na,b,1.5\nb,c,2\na,c,7\nc,d,0\n"


def test_a_weighted_directed_graph_answers_in_lengths(run):
    assert run("load net.db - --weight km --directed", ROADS).code == 0
    assert run("distance net.db a c --csv").out == "source,target,length\na,c,3.5\n"
    assert run("distance net.db a c", terminal=True).out == "From 'a' to 'c' is a length of 3.5.\n"
    assert run("distance net.db c a").code == 1
    assert run("path net.db a d --csv").out == "hop,name,length\n0,a,0\n1,b,1.5\n2,c,3.5\n3,d,3.5\n"
    assert run("info net.db --json").rows[0][8:] == (True, True)

    inserted = run("explain net.db + c a --weight 2 --json").rows
    reweighted = run("explain net.db + a c --weight 2 --json").rows
    assert inserted[0][0] == "insert edge" and reweighted[0][0] == "update edge"
    assert run("explain net.db + a c --weight 7").refused("there already")
    assert run("explain net.db + c a").refused("needs a weight")
    assert run("explain net.db + c a --weight -1").refused("negative")
    assert run("explain net.db - a c --weight 1").refused("+ A B")

    assert run("apply net.db -", "+ a c 3\n+ d a 0.25\n- a b\n").code == 0
    assert run("distance net.db c --json").rows == [("c", "c", 0), ("c", "d", 0), ("c", "a", 0.25)]
    assert run("distance net.db a d --json").rows == [("a", "d", 3)]
    assert run("check net.db").code == 0


def test_a_plain_graph_takes_no_weights_or_directions(run, families):
    assert run("apply net.db - --weight", "+ a b 1\n").refused("not weighted", "Nothing was")
    assert run("apply net.db - --directed", "+ a b\n").refused("not directed")
    assert run("explain net.db + a b --weight 1").refused("no weights")


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_a_note_is_printed_once_and_a_warning_is_a_plain_line(run):
    _, out, err = run("load net.db -", ROADS + "b,a,1\n")
    assert out.count("listed both ways") == out.count("Ignored") == 1 and not err
    run("load net.db - --weight --replace", ROADS)
    code, _, err = run("explain net.db + a d --weight 0.12345678")
    assert (code, err) == (0, "The weight of 'a' - 'd' was rounded to six decimal places.\n")


@pytest.mark.slow
def test_a_copy_keeps_every_digit_the_directions_and_the_coordinates(run):
    run("load net.db - --weight --directed", "a b 999999999999.000001\nb a 2\n")
    raw_sql("ALTER TABLE g.vertex ADD x INT DEFAULT 1; ALTER TABLE g.vertex ADD y INT DEFAULT 2")
    assert run("copy net.db copy.db --layout views").code == 0
    rows = [("a", "b", Decimal("999999999999.000001")), ("b", "a", 2)]
    assert raw_sql("FROM g.edge ORDER BY ALL", "copy.db") == rows
    with dynfo.connect("copy.db") as db:
        copy = db.graph("g")
        assert (copy.directed, copy.layout, copy.coordinates()["b"]) == (True, "views", (1, 2))
    assert run("copy net.db copy.db").refused("--replace")
    assert run("copy net.db copy.db --replace").code == 0


def test_sql_with_weights_and_directions(run):
    with duckdb.connect() as client:
        client.execute(run("sql distances --weight --directed --enforce acyclic").out)
        client.execute("INSERT INTO g.edge VALUES ('a', 'b', 2.5)")
        assert client.execute("FROM g.distance WHERE hops > 0").fetchall() == [("a", "b", 2.5, 1)]
        with pytest.raises(duckdb.Error, match="cycle"):
            client.execute("INSERT INTO g.edge VALUES ('b', 'a', 1)")
    assert run("sql planar --weight").refused("planar")


def test_following_a_table(run):
    raw_sql(
        "CREATE TABLE links AS FROM (VALUES "
        "('a', 'b', 1, 'up'), ('b', 'c', 1, 'up'), ('a', 'c', 5, 'up'), ('c', 'c', 1, 'up'), "
        "('a', NULL, 1, 'up'), (NULL, 'b', 1, 'up'), ('c', 'd', 1, 'down')) t(p, q, km, status)"
    )
    line = """follow net.db links --source p --target q --weight km --where "status = 'up'" """
    code, out, _ = run(line)
    assert code == 0 and "3 vertices and 3 edges" in out and "1 loop and 2 rows" in out
    assert run("info net.db --json").rows[0][10:] == ("links", "status = 'up'", 1, 2)
    raw_sql("UPDATE links SET status = 'down' WHERE q = 'b'")
    assert run("distance net.db a c --json").rows == [("a", "c", 5)]
    assert run("apply net.db -", "- a c\n").refused("links")
    assert run(line).refused("--replace")
    assert run(f"{line} --replace --directed").code == 0
    assert run("follow net.db nothing --graph h").refused("nothing")
    assert run("drop net.db --graph g").code == 0
    assert raw_sql("SELECT count(*) FROM links") == [(7,)]


@pytest.mark.slow
def test_a_program_of_the_users(run, families):
    Path("busy_program.py").write_text(BUSYNESS)
    steps = run("explain net.db + Medici Borgia --maintain busy_program:P --json").rows
    assert [step[3] for step in steps if step[1] == "join"] == [1]
    assert [row[5] for row in run("info net.db --json").rows] == ["distances"]

    assert run("load own.db - --maintain distances,busy_program:P", "a b\n").code == 0
    assert run("copy own.db copy.db").code == 0
    assert raw_sql("SELECT count(*) FROM g.busy", "copy.db") == [(2,)]
    assert "g.busy" in run("shell copy.db", ".tables").out
    with duckdb.connect() as client:
        client.execute(run("sql busy_program:P").out + "INSERT INTO g.edge VALUES ('a', 'b')")
        assert client.execute("FROM g.busy ORDER BY 1").fetchall() == [(0,), (1,)]
    assert run("sql busy_program:Q").refused("no Program named Q")
