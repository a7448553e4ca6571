"""A graph records its format, and the driver or the script brings an older one up to date."""

import pytest

import dynfo
from dynfo.backends.postgres.blueprint import FORMAT_VERSION
from tests.postgres.operating import (
    assert_right,
    follow,
    one,
    removal_of,
    script_of,
    write_and_compare,
)

psycopg = pytest.importorskip("psycopg")
# An older release had another body, another row type, and other private functions.
OLDER = """
    UPDATE g.dynfo_graph SET revision = 'older';
    DROP FUNCTION g._judge, g._rebuild;
    CREATE FUNCTION g._rebuild() RETURNS int RETURN 1;
    CREATE FUNCTION g._older() RETURNS int RETURN 1;
    CREATE OR REPLACE FUNCTION g._on_table_0() RETURNS trigger LANGUAGE plpgsql
        AS $$BEGIN RAISE 'older'; END$$;
    ALTER TYPE g._row_ends ADD ATTRIBUTE older int
"""
USERS = """
    CREATE VIEW far AS SELECT * FROM g.distance WHERE hops > 1;
    CREATE TABLE notes AS SELECT 1 AS about UNION SELECT 4;
    CREATE POLICY below ON notes USING (g.reaches(about, 3));
    GRANT USAGE ON SCHEMA g TO PUBLIC;
    GRANT SELECT ON g.distance TO PUBLIC;
    GRANT EXECUTE ON FUNCTION g.reaches TO PUBLIC
"""
PLACES = "SELECT array_agg((ctid, xmin)::text ORDER BY ctid) FROM g.level"
VERSIONS = "SELECT array_agg(xmin::text) FROM pg_proc WHERE pronamespace = 'g'::regnamespace"
GRANTS = """
    SELECT ARRAY(
        SELECT proname FROM pg_proc
        WHERE pronamespace = 'g'::regnamespace AND has_function_privilege('public', oid, 'EXECUTE')
        UNION SELECT relname FROM pg_class WHERE relnamespace = 'g'::regnamespace
            AND has_table_privilege('public', oid, 'SELECT')
        ORDER BY 1
    )
"""


@pytest.mark.parametrize("by", ["driver", "script"])
def test_an_older_graph_is_upgraded_in_place(url, db, client, by):
    script, sql = script_of(follow(db)), client()
    sql.execute(USERS)
    revision, rows = one(sql, "SELECT revision FROM g.dynfo_graph"), one(sql, PLACES)
    sql.execute(OLDER)
    if by == "script":
        sql.execute(script)
    else:
        with dynfo.connect(url) as later:
            later.graph("g")
    assert one(sql, "SELECT revision FROM g.dynfo_graph") == revision
    assert one(sql, PLACES) == rows
    assert one(sql, GRANTS) == ["distance", "reaches"]
    assert one(sql, "SELECT count(*) FROM far") == 4
    assert one(sql, "SELECT count(*) FROM pg_policy") == 1
    with pytest.raises(psycopg.errors.CheckViolation):
        sql.execute("INSERT INTO links (child, parent) VALUES (4, 1)")
    write_and_compare(sql)


def test_rows_of_another_edition_are_computed_again(db, client):
    script, sql = script_of(follow(db)), client()
    sql.execute("UPDATE g.dynfo_graph SET editions = 'older'; UPDATE g.level SET l = 2 * l")
    sql.execute(script)
    assert_right(sql)


def test_a_second_run_changes_nothing_and_no_run_leaves_a_setting(db, client):
    graph, sql = follow(db), client(autocommit=False)
    sql.execute("DO 'BEGIN END'")  # Loading the language adds settings.
    settings = "SELECT array_agg(setting ORDER BY name) || current_user::text FROM pg_settings"
    before, script = one(sql, settings), script_of(graph)
    for statement in (OLDER, script, removal_of(graph), removal_of(graph), script):
        sql.execute(statement)
        assert one(sql, settings) == before
    sql.commit()
    versions = one(sql, VERSIONS)
    sql.execute(script)
    assert (one(sql, VERSIONS), one(sql, settings)) == (versions, before)


def test_a_newer_format_is_refused_and_left_alone(url, db, client):
    graph, sql = follow(db), client()
    assert one(sql, "SELECT format FROM g.dynfo_graph") == FORMAT_VERSION
    sql.execute("UPDATE g.dynfo_graph SET format = format + 1, revision = 'newer'")
    versions, message = one(sql, VERSIONS), f"has format {FORMAT_VERSION + 1}.* upgrade dynfo"
    with dynfo.connect(url) as other, pytest.raises(dynfo.StorageError, match=message):
        other.graph("g")
    for mending in (graph.refresh, graph.repair):
        with pytest.raises(dynfo.StorageError, match=message):
            mending()
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match=message):
        sql.execute(script_of(graph))
    assert one(sql, VERSIONS) == versions
    write_and_compare(sql)


@pytest.mark.parametrize(
    "use",
    [
        "CREATE VIEW mine AS SELECT * FROM g.distance",
        "CREATE POLICY mine ON links USING (g.reaches(child, 3))",
    ],
    ids=["view", "policy"],
)
def test_removal_takes_nothing_of_the_users_with_it(db, use):
    follow(db)
    db.sql(use)
    with pytest.raises(dynfo.InvalidInput, match=r"mine.* depends on the graph"):
        db.drop_graph("g")
    assert db.graph("g").check().ok
