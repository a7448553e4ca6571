"""The flags of `dynfo follow` for a column of vertices, and for rows that go both ways."""

import pytest

import dynfo

TABLES = """
    CREATE TABLE ways AS FROM (VALUES (1, 2, 5, 7, true), (2, 3, 4, -1, true), (3, 4, 1, 1, false))
        AS ways(source, target, cost, reverse_cost, is_built);
    CREATE TABLE stop AS SELECT 8 AS id, 9 AS twin
"""


@pytest.fixture
def follow(run):
    with dynfo.connect("net.db") as db:
        db.sql(TABLES)
    return lambda flags: run(f"follow net.db ways {flags}")


def test_a_negative_cost_closes_one_way_and_listed_names_are_vertices(follow):
    flags = "--reverse-weight reverse_cost --vertices stop.id --vertices main.stop.twin"
    assert "5 vertices and 3 edges" in follow(f"{flags} --where 'is_built -- so far'").out
    with dynfo.connect("net.db") as db:
        g = db.graph("g")
        assert [g.distance(1, 3), g.distance(2, 1), g.distance(3, 1)] == [9, 7, None]
        db.sql("UPDATE ways SET cost = -1, reverse_cost = 2 WHERE source = 2")
        assert [g.distance(1, 3), g.distance(3, 1)] == [None, 9]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--vertices stop", "TABLE.COLUMN"),
        ("--vertices stop.name", "name"),
        ("--reverse-weight back", "back"),
        ("--reverse-weight 4", "by its title"),
    ],
)
def test_a_bad_column_is_refused(follow, flags, cause):
    assert follow(flags).refused(cause)
