"""One graph over several tables."""

import pytest

import dynfo
from dynfo import Links
from tests.engine.support import assert_right

TABLES = """
    CREATE TABLE person (id INTEGER); INSERT INTO person VALUES (1), (2);
    CREATE TABLE membership (user_id INTEGER, team_id INTEGER, since TEXT);
    INSERT INTO membership VALUES (1, 1, 'May');
    CREATE TABLE team (id INTEGER, parent_id INTEGER); INSERT INTO team VALUES (1, 2), (2, NULL)
"""
MEMBERS = Links("membership", source="user_id", target="team_id", prefixes=("user:", "team:"))
TEAMS = Links("team", source="id", target="parent_id", prefixes=("team:", "team:"))


@pytest.mark.parametrize("layout", ["views", "cells"])
def test_a_write_to_any_of_the_tables_keeps_the_graph_true(db, layout):
    db.sql(TABLES)
    vertices = [("person", "id", "user:"), ("team", "id", "team:")]
    g = db.follow("g", [MEMBERS, TEAMS], vertices=vertices, layout=layout)
    reaches = "SELECT g.reaches('user:1', 'team:2'), g.reaches('user:2', 'nobody')"
    assert db.sql(reaches).fetchall() == [(True, False)]
    for statement, names in [
        ("INSERT INTO person VALUES (3)", "t1 t2 u1 u2 u3"),
        ("DELETE FROM person", "t1 t2 u1"),
        ("UPDATE membership SET user_id = 4", "t1 t2 u4"),
        ("DELETE FROM team", "t1 u4"),
        ("TRUNCATE membership", ""),
    ]:
        db.sql(statement)
        assert " ".join(sorted(name[0] + name[-1] for name in g.nodes)) == names
        assert_right(g)
    assert db.sql(reaches).fetchall() == [(False, False)]
    assert db.sql("SELECT format FROM g.dynfo_graph").fetchall() == [(3,)]


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (
            [Links("membership", source="user_id", target="since")],
            {},
            "two types.*since is VARCHAR",
        ),
        ([MEMBERS, Links("team", source="id", target="boss")], {}, "boss"),
        ([MEMBERS, Links("team", source=1, target=2, weight="id")], {}, "have no weight"),
        ([MEMBERS], {"where": "true"}, "give where to each"),
        ([MEMBERS], {"names": "integer"}, "prefixes are text"),
        ([MEMBERS], {"vertices": ("person", "name")}, "name"),
        ([MEMBERS], {"vertices": "person"}, r"\(table, column\)"),
        ([Links("team", prefixes="t:")], {}, "two texts"),
        ([], {}, "list of Links"),
    ],
)
def test_what_cannot_be_followed_is_refused(db, table, options, cause):
    db.sql(TABLES)
    with pytest.raises(dynfo.InvalidInput, match=cause):
        db.follow("g", table, **options)
    assert db.graphs() == []
