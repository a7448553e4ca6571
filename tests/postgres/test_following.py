"""Every kind of statement on a followed table, from a client that knows nothing of dynfo."""

import json
from uuid import UUID

import networkx as nx
import pytest

import dynfo
from dynfo import Links

psycopg = pytest.importorskip("psycopg")

TEAM = """
    CREATE TABLE team (
        id int PRIMARY KEY,
        parent int REFERENCES team ON DELETE CASCADE ON UPDATE CASCADE,
        note text
    );
    INSERT INTO team SELECT n, nullif(n / 2, 0) FROM generate_series(1, {size}) AS n
"""
STATEMENTS = [
    "INSERT INTO team VALUES (100, 7), (101, 100), (102, NULL)",
    "UPDATE team SET parent = 3 WHERE parent = 2",
    "UPDATE team SET note = 'no edge changes'",
    "UPDATE team SET id = id + 1000 WHERE id IN (3, 6)",
    "DELETE FROM team WHERE id = 7",
    "INSERT INTO team VALUES (8, 2), (200, 8) ON CONFLICT (id) DO UPDATE SET parent = 1",
    "WITH gone AS (DELETE FROM team WHERE id > 25 AND id < 32 RETURNING *) "
    "INSERT INTO team SELECT id + 300, 2 FROM gone",
    # It turns an edge round, so there is a cycle in between if the parts are taken in turn.
    "WITH root AS (UPDATE team SET parent = NULL WHERE id = 200) "
    "UPDATE team SET parent = 200 WHERE id = 1",
    "INSERT INTO team SELECT n, n - 1 FROM generate_series(201, 280) AS n",
    "TRUNCATE team",
]


def follow_team(db, size=31):
    db.sql(TEAM.format(size=size))
    options = {"directed": True, "enforce": ["acyclic"], "vertices": ("team", "id")}
    return db.follow("g", "team", source="id", target="parent", **options)


def distances(connection):
    rows = connection.execute("SELECT id, parent FROM team").fetchall()
    graph = nx.DiGraph([row for row in rows if row[1] is not None])
    graph.add_nodes_from(name for name, _ in rows)
    return {(a, b): n for a, found in nx.shortest_path_length(graph) for b, n in found.items()}


def shown(connection):
    return {(a, b): n for a, b, n in connection.execute("SELECT * FROM g.distance")}


def test_each_kind_of_statement_and_its_last_change(db, client):
    g, app = follow_team(db), client()
    for statement in STATEMENTS:
        before = distances(app)
        app.execute(statement)
        after = distances(app)
        assert shown(app) == after, statement
        assert g.check().ok, statement
        changes = {(*p, before.get(p), after.get(p)) for p in before | after if p[0] != p[1]}
        if "generate_series" not in statement and statement != "TRUNCATE team":
            found = set(app.execute("SELECT * FROM g.last_change"))
            assert found == {row for row in changes if row[2] != row[3]}, statement


def test_copy_and_merge(db, client):
    g, app = follow_team(db), client()
    with app.cursor().copy("COPY team (id, parent) FROM STDIN") as copy:
        for number in range(32, 2000):
            copy.write_row((number, number // 2))
    assert shown(app) == distances(app)
    if app.info.server_version >= 150_000:
        app.execute("""
            MERGE INTO team USING (VALUES (2, NULL), (1, 5000), (5000, 2), (9, -1))
                AS new(id, parent) ON team.id = new.id
            WHEN MATCHED AND new.parent < 0 THEN DELETE
            WHEN MATCHED THEN UPDATE SET parent = new.parent
            WHEN NOT MATCHED THEN INSERT VALUES (new.id, new.parent)
        """)
        assert shown(app) == distances(app)
    assert g.check().ok


def test_a_cycle_is_a_check_violation_that_lists_it(db, client):
    g, app = follow_team(db), client()
    for parent, cycle in ((4, {1, 2, 4}), (1, {1})):
        with pytest.raises(psycopg.errors.CheckViolation) as refusal:
            app.execute("UPDATE team SET parent = %s WHERE id = 1", [parent])
        assert set(json.loads(refusal.value.diag.message_primary.split("witness: ")[1])) == cycle
    assert shown(app) == distances(app)
    assert g.check().ok


def test_last_change_is_each_sessions_own(db, client):
    follow_team(db)
    one, other = client(), client()
    one.execute("INSERT INTO team VALUES (40, 1)")
    other.execute("INSERT INTO team VALUES (41, 1)")
    assert one.execute("SELECT * FROM g.last_change").fetchall() == [(40, 1, None, 1)]
    assert client().execute("SELECT * FROM g.last_change").fetchall() == []


def test_a_write_and_a_join_scan_no_large_table(db, client):
    follow_team(db, size=5000)
    app = client(autocommit=False)
    read = """
        SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables
    """
    app.execute("INSERT INTO team VALUES (9000, 4000)")
    app.execute("UPDATE team SET parent = 4001 WHERE id = 4999")
    for near, far in (("source", "target"), ("target", "source")):
        join = f"SELECT count(*) FROM team JOIN g.distance ON {far} = id WHERE {near} = 2000"
        assert app.execute(join).fetchone()[0] > 2
    assert app.execute(read).fetchone()[0] < 2000


def test_uuids_stay_uuids(db, client):
    a, b, c = (UUID(int=n) for n in (1, 2, 3))
    app = client()
    app.execute("CREATE TABLE link (source uuid, target uuid, km float8)")
    app.execute("INSERT INTO link VALUES (%s, %s, 0.1), (%s, %s, 0.2)", [a, b, c, b])
    g = db.follow("g", "link", weight="km")
    found = app.execute("SELECT target FROM g.distance WHERE source = %s ORDER BY length", [a])
    assert found.fetchall() == [(a,), (b,), (c,)]
    assert g.distance(str(a), str(c)) == 0.3
    assert g.status("distances").holds
    assert not g.has_node("no uuid")
    assert g.impact(str(a), str(b)).cut_off == 2
    with pytest.raises(dynfo.InvalidInput, match="bad weight"):
        db.sql("UPDATE link SET km = 'NaN'")
    assert g.check().ok


def test_rows_that_go_both_ways_and_their_failures(db):
    db.sql("""
        CREATE TABLE way (id int, source int, target int, cost numeric, back numeric);
        INSERT INTO way VALUES (1, 1, 2, 5, 5), (2, 1, 2, 7, -1), (3, 2, 3, 1, -1);
        CREATE TABLE traffic AS SELECT 1 AS source, 3 AS target, 10 AS volume
    """)
    links = [
        Links("way", source="source", target="target", weight="cost", where="cost >= 0"),
        Links("way", source="target", target="source", weight="back", where="back >= 0"),
    ]
    g = db.follow("g", links, directed=True)
    assert (g.distance(1, 3), g.distance(3, 1)) == (6, None)
    assert [tuple(row) for row in g.critical_edges(by="id")] == [(3, 2, 0), (1, 1, 2), (2, 0, 0)]
    assert g.critical_edges(by="id", demand="traffic")[0].cut_off == 10
    with g.what_if():
        db.sql("DELETE FROM way WHERE id = 1")
        assert g.distance(1, 3) == 8
    assert g.distance(1, 3) == 6
    assert g.check().ok


@pytest.mark.parametrize(
    "where", ["now() > '2020-01-01'", "id IN (SELECT 1)", "true); SELECT (1", "x"]
)
def test_a_condition_that_is_not_of_its_row_alone_is_refused(db, where):
    db.sql(TEAM.format(size=3))
    with pytest.raises(dynfo.InvalidInput, match="where"):
        db.follow("g", "team", source="id", target="parent", directed=True, where=where)
    assert db.graphs() == []


def test_a_cycle_is_refused_before_its_pairs_are_written(db, client):
    follow_team(db, size=2000)
    app = client(autocommit=False)
    app.execute("SELECT")
    with pytest.raises(psycopg.errors.CheckViolation), app.transaction():
        app.execute("UPDATE team SET parent = 2000 WHERE id = 1")
    written = "SELECT n_tup_ins FROM pg_stat_xact_user_tables WHERE relname = 'level'"
    assert app.execute(written).fetchone() == (0,)
