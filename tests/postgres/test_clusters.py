"""The program `clusters` on PostgreSQL."""

import pytest

from dynfo.cli import main
from dynfo.harness import contend, difftest
from dynfo.harness.case import CLIENTS
from tests.clustering import OnAnyEngine, clustered, one_change, rows, values
from tests.engine.support import assert_right, long, slow

psycopg = pytest.importorskip("psycopg")


class TestOnPostgres(OnAnyEngine):
    def update(self, db, g, verb, *names):
        """Here plain SQL is the quicker way."""
        statement = {
            "add_edge": "INSERT INTO g.edge VALUES (%s, %s)",
            "remove_edge": "DELETE FROM g.edge WHERE source = %s AND target = %s",
            "add_node": "INSERT INTO g.vertex VALUES (%s)",
            "remove_node": "DELETE FROM g.vertex WHERE name = %s",
        }[verb]
        db.connection.execute(statement, names)


@pytest.mark.parametrize("followed", [False, long(True)])
def test_writers_wait_only_for_their_own_clusters(db, client, followed):
    edges = [(n, n + 1) for n in range(1200) if n % 300]
    table = "matches" if followed else "g.edge"
    if followed:
        db.sql("CREATE TABLE matches (source bigint, target bigint)")
        db.sql(f"INSERT INTO matches VALUES {values(edges)}")
    g = db.follow("g", table, maintain=["clusters"]) if followed else clustered(db, edges)
    first, second = client(autocommit=False), client()
    second.execute("SET lock_timeout = '50ms'")
    first.execute(f"INSERT INTO {table} VALUES (5, 5000)")
    first.execute(f"DELETE FROM {table} WHERE source = 100")
    # These merge, split, draw new ids and bring new vertices, all in other clusters.
    second.execute(f"INSERT INTO {table} VALUES (400, 700), (6000, 6001)")
    second.execute(f"DELETE FROM {table} WHERE source = 1000")
    for statement in (
        f"INSERT INTO {table} VALUES (290, 900)",
        f"INSERT INTO {table} VALUES (50, 250)",
        f"DELETE FROM {table} WHERE source = 280",
    ):
        with pytest.raises(psycopg.errors.LockNotAvailable):
            second.execute(statement)
    first.commit()
    assert_right(g)


def test_a_writer_whose_snapshot_misses_a_change_of_its_cluster_fails(db, client):
    g = clustered(db)
    old = client(autocommit=False)
    old.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT FROM g.vertex")
    g.add_edge(2, 4)  # It changes no tour, but the cut below must find it.
    old.execute("DELETE FROM g.edge WHERE source = 7")
    with pytest.raises(psycopg.errors.SerializationFailure):
        old.execute("DELETE FROM g.edge WHERE source = 3")


@pytest.mark.slow
def test_a_cascade_is_one_change(db):
    db.sql(
        "CREATE TABLE records (id bigint PRIMARY KEY); INSERT INTO records VALUES (1), (2), (3);"
        "CREATE TABLE matches (source bigint REFERENCES records ON DELETE CASCADE, "
        "target bigint REFERENCES records ON DELETE CASCADE); INSERT INTO matches VALUES (1, 2)"
    )
    g = db.follow("g", "matches", vertices=("records", "id"), maintain=["clusters"])
    kept = g.cluster(2)
    with one_change(db):
        db.sql("DELETE FROM records WHERE id = 1")
    assert g.cluster(2) == kept


def test_a_few_edges_take_the_bulk_steps_only_in_small_clusters(db):
    clustered(db, [(n, n + 1) for n in range(3000) if n < 2000 or n % 3])
    journal = "SELECT sum(cardinality(_cluster_move)) FROM g._recent WHERE part = 0"
    # Edge by edge, the first of these clusters moves twice. The bulk steps move each just once.
    for start, moves_twice in ((2101, False), (2401, True)):
        last = 7 if moves_twice else start + 30
        edges = [(start, start + 3), (start + 6, start + 9), (start + 3, start + 9)]
        with one_change(db):
            db.sql(f"INSERT INTO g.edge VALUES {values([*edges, (start + 9, last)])}")
            [(written,)] = db.sql(journal).fetchall()
            assert (written > len(rows(db, "g.cluster_change"))) == moves_twice


@pytest.mark.slow
def test_the_script_loads_and_refresh_catches_up_in_sql_alone(db, client, capsys):
    edges = [(n, n + 1) for n in range(2000) if n % 700] + [(1, 600), (5, 300)]
    db.sql("CREATE TABLE matches (source bigint, target bigint)")
    db.sql(f"INSERT INTO matches VALUES {values(edges)}")
    flags = "--dialect postgres --follow matches --maintain clusters --names integer"
    assert main(["sql", *flags.split()]) == 0
    client().execute(capsys.readouterr().out)
    assert_right(db.graph("g"))
    with one_change(db):
        db.sql("ALTER TABLE matches DISABLE TRIGGER USER")
        db.sql("UPDATE matches SET target = 1900 WHERE source = 1000")
        db.sql("INSERT INTO g.refresh DEFAULT VALUES")
    assert len(rows(db, "g.cluster_change")) == 300


@pytest.mark.parametrize(
    ("programs", "choice"),
    [
        slow(["clusters"], {"workloads": ["matches"], "clients": ["sql-chained"]}),
        long(["clusters"], {"clients": CLIENTS}),
        long(["clusters", "acyclic"], {"together": True, "directed": True, "weight": True}),
    ],
    ids=str,
)
def test_the_harness(url, programs, choice):
    outcome = difftest(programs, database=url, **choice)
    assert outcome.ok and outcome.actions, outcome


@pytest.mark.parametrize(
    "choice",
    [
        slow({"clients": ["sql"], "isolations": ["mixed"], "updates": 100}),
        long({"updates": 500, "vertices": 16}),
        long({"updates": 500, "directed": True, "weight": True, "isolations": ["mixed"]}),
    ],
    ids=str,
)
def test_no_snapshot_is_wrong_under_many_writers(url, choice):
    tally = contend(["clusters"], database=url, **choice)
    assert tally.ok and tally.endings["committed"], tally
