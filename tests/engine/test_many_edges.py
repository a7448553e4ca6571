"""Statements of many edges, and the rebuild that the driver may put in the place of their steps."""

import random

import networkx as nx
import pytest

import dynfo
from dynfo.backends.costs import Costs
from dynfo.backends.duck import building, statements
from dynfo.backends.duck.explain import explain
from dynfo.cli import main
from dynfo.logic import Event
from tests.engine.support import assert_right, long, numbered, pairs, slow


def follow(db, rows, *, weighted=False, **options):
    db.sql("CREATE TABLE l (source INTEGER, target INTEGER, w INTEGER)")
    db.sql(f"INSERT INTO l VALUES {', '.join(map(str, rows))}")
    return db.follow("g", "l", source=1, target=2, weight="w" if weighted else None, **options)


def ring(size):
    return [(n, (n + 1) % size, 1) for n in range(size)]


def distances(db):
    return {row[:2]: row[2] for row in db.sql("FROM g.distance").fetchall()}


@pytest.fixture
def rebuilds(monkeypatch):
    """The names of the graphs that were rebuilt."""
    names, rebuild = [], building.rebuild

    def counted(store):
        names.append(store.name)
        rebuild(store)

    monkeypatch.setattr(building, "rebuild", counted)
    return names


@pytest.fixture
def no_budget(monkeypatch):
    monkeypatch.setattr(Costs, "budget", 0)


@pytest.mark.parametrize("seed", [0, slow(1), *map(long, range(2, 6))])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_mixed_statements(db, weighted, directed, seed):
    """The graph is large and thin enough for most changed pairs to have no end at an edge."""
    rng, size = random.Random(seed), 60

    def row():
        a = rng.randrange(size)
        return a, (a + rng.choice([-3, -2, -1, 1, 2, 7])) % size, rng.randrange(4)

    rows = ring(size) + [row() for _ in range(25)]
    g = follow(db, rows, weighted=weighted, directed=directed, layout="views")
    for count in (2, 3, 4, 6, 10, 2, 3, 30):
        before, changes = distances(db), []
        for place in rng.sample(range(len(rows)), count):
            new = row() if rng.random() < 0.6 else (*rows[place][:2], rng.randrange(6))
            changes.append(str((place, *new)))
            rows[place] = new
        db.connection.execute(
            f"UPDATE l SET source = a, target = b, w = c FROM (VALUES {', '.join(changes)}) "
            "AS given(place, a, b, c) WHERE l.rowid = place"
        )
        assert_right(g)
        after = distances(db)
        moved = [(*p, before.get(p), after.get(p)) for p in sorted(before | after)]
        shown = db.sql("FROM g.last_change ORDER BY 1, 2").fetchall()
        assert shown == [change for change in moved if change[2] != change[3]]


@pytest.mark.parametrize("seed", [slow(0), slow(1), *map(long, range(2, 6))])
def test_paths_after_mixed_statements(db, seed):
    rng = random.Random(seed)
    g = follow(db, ring(30), maintain=["paths"], layout="views")
    for count in (2, 3, 5, 2, 12):
        places = tuple(rng.sample(range(30), count))
        shift = rng.randrange(2, 9)
        db.connection.execute(
            f"UPDATE l SET target = (target + {shift}) % 34 WHERE source IN {places}"
        )
        assert_right(g)


@pytest.mark.parametrize("directed", [False, True])
def test_only_the_ends_are_searched_whole(db, directed):
    grid = numbered(nx.grid_2d_graph(10, 10))
    g = db.create_graph("g", grid, directed=directed, layout="views")
    reports = explain(g._store, Event.EDGE_DELETE, pairs("44-45 54-55"))
    rows = {report.step: report.rows for report in reports}
    assert rows["search_from_ends"] == 4 * 100 * (2 if directed else 1)
    assert rows["search_from_moved"] == 0
    assert 0 < rows["search_suspects"] <= rows["find_suspects_of_many"] <= 8 * 8


@pytest.mark.parametrize("end", ["COMMIT", "ROLLBACK"])
def test_a_rebuild_is_part_of_the_users_transaction(db, no_budget, rebuilds, end):
    g = follow(db, ring(9), directed=True)
    db.sql("BEGIN")
    db.sql("SET current_transaction_invalidation_policy = 'SYNTACTIC_ERRORS_DO_NOT_INVALIDATE'")
    with pytest.raises(dynfo.SqlError):
        db.sql("DELETE FROM l WHERE no_such_column")
    gone = db.sql("DELETE FROM l WHERE source IN (?, 5) RETURNING source", [2])
    assert sorted(gone.fetchall()) == [(2,), (5,)]
    assert (rebuilds, g.distance(0, 3)) == (["g"], None)
    assert (0, 3, 3, None) in db.sql("FROM g.last_change").fetchall()
    db.sql(end)
    assert g.distance(0, 3) == (3 if end == "ROLLBACK" else None)
    assert_right(g)


@pytest.mark.parametrize(
    ("weighted", "directed", "budget"),
    [(True, False, 0), (False, False, 300), (True, True, 500), slow(False, True, 0)],
)
def test_last_change_after_a_rebuild(db, rebuilds, monkeypatch, weighted, directed, budget):
    """With a budget above 0, the steps write some pairs before they stop."""
    monkeypatch.setattr(Costs, "budget", budget)
    follow(db, ring(24), weighted=weighted, directed=directed, layout="views")
    before = distances(db)
    db.sql("UPDATE l SET target = source * 3, w = 2 WHERE source IN (3, 11)")
    after = distances(db)
    moved = [(*p, before.get(p), after.get(p)) for p in sorted(before | after) if p[0] != p[1]]
    shown = db.sql("FROM g.last_change ORDER BY 1, 2").fetchall()
    assert rebuilds == ["g"] and shown == [change for change in moved if change[2] != change[3]]


def test_a_new_trigger_is_noticed_after_many_writes(db, no_budget, rebuilds):
    g = follow(db, ring(9), layout="views")
    for _ in range(6):
        db.sql("DELETE FROM l WHERE false")
    assert g._store.catalog_version() is not None
    db.connection.cursor().execute(
        "CREATE TABLE seen (n INTEGER); CREATE TRIGGER watch AFTER DELETE ON l "
        "INSERT INTO seen SELECT count(*) FROM g.distance WHERE source = 3"
    )
    db.sql("DELETE FROM l WHERE source IN (2, 5)")
    reached = db.sql("SELECT count(*) FROM g.distance WHERE source = 3").fetchall()
    assert (db.sql("FROM seen").fetchall(), rebuilds) == (reached, [])


def test_other_clients_and_cheap_statements_get_the_steps(db, rebuilds, monkeypatch):
    g = follow(db, ring(9))
    db.sql("DELETE FROM l WHERE source IN (2, 5)")
    monkeypatch.setattr(Costs, "budget", 0)
    db.connection.execute("INSERT INTO l VALUES (2, 3, 1), (5, 6, 1)")
    assert not rebuilds
    assert_right(g)


def test_each_statement_of_a_script_reads_right_rows(db, no_budget, rebuilds):
    g = db.create_graph("g", nx.cycle_graph(7), maintain=["paths"])
    found = db.sql(
        "BEGIN; DELETE FROM g.edge WHERE source = 0; CREATE TABLE seen AS FROM g.distance; COMMIT;"
        "SELECT count(*) FROM seen WHERE source = ?",
        [0],
    )
    assert (found.fetchall(), rebuilds) == ([(1,)], ["g"])
    assert_right(g)


@pytest.mark.parametrize(
    "read", ["SELECT count(*) FROM g.distance WHERE source = 3", "SELECT g.distance_between(3, 0)"]
)
def test_a_users_trigger_reads_right_rows(db, no_budget, rebuilds, read):
    follow(db, ring(9))
    db.sql("CREATE TABLE seen (n INTEGER)")
    db.sql(f"CREATE TRIGGER watch AFTER DELETE ON l INSERT INTO seen {read}")
    db.sql("DELETE FROM l WHERE source IN (2, 5)")
    assert (db.sql("FROM seen").fetchall(), rebuilds) == (db.sql(read).fetchall(), [])


def test_a_rebuild_enforces(db, no_budget, rebuilds):
    g = follow(db, ring(5)[:-1], directed=True, enforce=["acyclic"])
    db.sql("UPDATE l SET source = target, target = source")  # The old distances suggest a cycle.
    with pytest.raises(dynfo.NotInClass) as refusal:
        db.sql("INSERT INTO l VALUES (0, 9, 1), (9, 2, 1)")
    assert (set(refusal.value.witness), rebuilds) == ({0, 1, 2, 9}, ["g", "g"])
    assert g.number_of_edges() == 4
    assert_right(g)


def test_a_batch_rebuilds_after_a_costly_step(db, no_budget, rebuilds):
    g = db.create_graph("g", nx.cycle_graph(9, nx.DiGraph), directed=True)
    with g.batch():
        g.remove_edge(0, 1)
        g.add_edge(0, 2)
    assert (rebuilds, g.distance(1, 0)) == (["g"], 8)
    assert_right(g)


def test_a_write_to_another_database_is_left_alone(db, no_budget):
    follow(db, ring(4))
    db.sql("ATTACH ':memory:' AS other; CREATE TABLE other.l AS FROM l LIMIT 0")
    db.sql("INSERT INTO other.l FROM l; INSERT INTO other.main.l FROM l")
    assert db.sql("SELECT count(*) FROM other.l").fetchall() == [(8,)]


@pytest.mark.parametrize(
    ("text", "tables"),
    [
        ('INSERT INTO "A ""b""" . edge VALUES (1, 2)', {('a "b"', "edge")}),
        ("WITH n AS (SELECT 1) update memory.L SET w = 1", {("main", "l")}),
        ("COPY g.edge (source, target) FROM 'f.csv'", {("g", "edge")}),
        ("COPY g.edge TO 'f.csv'", set()),
        ("SELECT 'DELETE FROM l'", set()),
    ],
)
def test_written_tables(db, text, tables):
    assert statements.written_tables(db._backend.session, text) == tables


def test_a_graph_outgrows_tables(tmp_path):
    file, grow = (
        str(tmp_path / "net.duckdb"),
        "INSERT INTO l SELECT i, -i, 1 FROM range(9, 3009) t(i)",
    )
    with dynfo.connect(file) as db:
        g = follow(db, ring(3))
        db.sql(f"BEGIN; {grow}")
        assert (g.layout, g.distance(9, -9)) == ("views", 1)
        db.sql("ROLLBACK")
        assert g.layout == "tables"
        with pytest.raises(Exception, match="dynfo compact FILE --layout views --graph g"):
            db.connection.execute(grow)
    assert main(["compact", file, "--layout", "views", "--graph", "g"]) == 0
    with dynfo.connect(file) as db:
        db.connection.execute(grow)
        assert db.graph("g").distance(9, -9) == 1
