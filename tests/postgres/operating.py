"""One small followed graph for the tests of operations. They share it, so it is compiled once."""

import subprocess

import networkx as nx

from dynfo.backends.postgres import installation

REFRESH = "INSERT INTO g.refresh DEFAULT VALUES"
TABLE = "CREATE TABLE links (id serial PRIMARY KEY, child int, parent int, note text)"
ROWS = "INSERT INTO links (child, parent) VALUES (1, 2), (2, 3), (3, 4), (5, 3)"
# The update turns edges round, so its rows make a cycle unless they count together.
WRITES = (
    "INSERT INTO links (child, parent) VALUES (6, 5), (7, 6), (7, 6), (1, 4)",
    "UPDATE links SET child = parent, parent = child",
    "DELETE FROM links WHERE child = 3 AND parent = 2",
    "INSERT INTO links (child, parent) VALUES (8, 4)",
)


def follow(db, rows=ROWS):
    db.sql(f"{TABLE}; {rows}")
    return db.follow(
        "g", "links", source="child", target="parent", directed=True, enforce=["acyclic"]
    )


def script_of(graph):
    return installation.script(graph._store.blueprint)


def removal_of(graph):
    return installation.removal(graph._store.blueprint)


def one(connection, query):
    return connection.execute(query).fetchone()[0]


def states(connection):
    return {state for (state,) in connection.execute("SELECT state FROM g.status")}


def stored(connection):
    return set(connection.execute("SELECT source, target, hops FROM g.distance WHERE hops > 0"))


def assert_right(connection, edges="SELECT child, parent FROM links WHERE parent IS NOT NULL"):
    """By networkx, and without the driver, which would mend the graph as it opens it."""
    found = nx.all_pairs_shortest_path_length(nx.DiGraph(connection.execute(edges).fetchall()))
    assert stored(connection) == {(a, b, n) for a, row in found for b, n in row.items() if n}
    assert states(connection) == {"holds"}


def write_and_compare(connection):
    for statement in WRITES:
        connection.execute(statement)
        assert_right(connection)


def run(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout
