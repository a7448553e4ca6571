"""An owner without special rights installs. An application writes its table, and no more."""

import re

import pytest

import dynfo
from tests.engine.support import ROOT
from tests.postgres.operating import (
    ROWS,
    TABLE,
    WRITES,
    assert_right,
    follow,
    one,
    script_of,
)

psycopg = pytest.importorskip("psycopg")
Denied = psycopg.errors.InsufficientPrivilege
RIGHTS = """
    SELECT relname FROM pg_class WHERE relnamespace = 'g'::regnamespace AND relkind <> 'c'
        AND has_table_privilege('app', oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE, TRIGGER')
    UNION ALL SELECT proname FROM pg_proc
    WHERE pronamespace = 'g'::regnamespace AND has_function_privilege('app', oid, 'EXECUTE')
    UNION ALL SELECT 'the schema' WHERE has_schema_privilege('app', 'g', 'USAGE, CREATE')
"""
# Each fails when it is used, and fits better than the built-in one or comes before it.
DECOYS = """
    CREATE FUNCTION decoy.cardinality(anyarray) RETURNS int LANGUAGE sql AS 'SELECT 1 / 0';
    CREATE FUNCTION decoy.pg_trigger_depth() RETURNS int RETURN 1 / 0;
    CREATE FUNCTION decoy.pg_backend_pid() RETURNS int RETURN 1 / 0;
    CREATE FUNCTION decoy.set_config(text, text, boolean) RETURNS text RETURN 1 / 0;
    CREATE FUNCTION decoy.starts_with(text, text) RETURNS boolean RETURN 1 / 0 = 1;
    CREATE FUNCTION decoy.same(bigint, bigint) RETURNS boolean RETURN 1 / 0 = 1;
    CREATE OPERATOR decoy.= (LEFTARG = bigint, RIGHTARG = bigint, FUNCTION = decoy.same);
    CREATE FUNCTION decoy.differ(text, text) RETURNS boolean RETURN 1 / 0 = 1;
    CREATE OPERATOR decoy.<> (LEFTARG = text, RIGHTARG = text, FUNCTION = decoy.differ)
"""
TEMPORARY = ("level", "arc", "vertex", "dynfo_new", "dynfo_old", "pg_inherits", "tid", "text")


@pytest.fixture
def address(server, client):
    """The URL of a role. The owner may create a schema and tables, and the application nothing."""
    admin = client()
    name = one(admin, "SELECT current_database()")
    if not one(admin, "SELECT count(*) FROM pg_roles WHERE rolname = 'app'"):
        admin.execute("CREATE ROLE app LOGIN; CREATE ROLE keeper LOGIN")
    admin.execute(
        f"GRANT CREATE ON DATABASE {name} TO keeper; GRANT ALL ON SCHEMA public TO keeper"
    )
    return lambda role: server.url(name, role)


@pytest.fixture
def owner(address):
    with dynfo.connect(address("keeper")) as database:
        yield database


@pytest.fixture
def graph(owner):
    """The owner's default privileges would give everything away."""
    for kind in ("TABLES", "SEQUENCES", "FUNCTIONS", "SCHEMAS"):
        owner.sql(f"ALTER DEFAULT PRIVILEGES GRANT ALL ON {kind} TO app")
    return follow(owner)


@pytest.fixture
def app(address, client):
    return client(address("app"))


def grant_as_documented(owner, part):
    page = (ROOT / "docs" / "postgres-operations.md").read_text("utf-8")
    grants = re.findall(r"^```postgresql\n(GRANT.*?)^```", page, re.MULTILINE | re.DOTALL)
    owner.sql(grants[part].replace("org", "g").replace("reader", "app"))


def test_an_application_writes_its_table_and_has_no_right_on_the_graph(graph, app, client):
    admin = client()
    assert admin.execute(RIGHTS).fetchall() == []
    for statement in (*WRITES, "TRUNCATE links", ROWS):
        app.execute(statement)
        assert_right(admin)
    with pytest.raises(psycopg.errors.CheckViolation):
        app.execute("INSERT INTO links (child, parent) VALUES (4, 1)")
    admin.execute("GRANT USAGE ON SCHEMA g TO app")
    app.execute("CREATE TEMP TABLE mine (LIKE links)")
    for statement in (
        "SELECT * FROM g.distance",
        "SELECT g.reaches(1, 2)",
        "DELETE FROM g.level",
        "INSERT INTO g.refresh DEFAULT VALUES",
        "SELECT g._rebuild()",
        "CREATE TRIGGER t AFTER INSERT ON mine FOR EACH ROW EXECUTE FUNCTION g._on_table_0()",
        script_of(graph),
    ):
        with pytest.raises(Denied):
            app.execute(statement)


def test_the_documented_grants_let_a_role_read_and_not_write(graph, owner, app, address):
    grant_as_documented(owner, 0)
    app.execute(WRITES[-1])
    assert one(app, "SELECT g.reaches(1, 4)")
    assert one(app, "SELECT hops FROM g.distance WHERE source = 1 AND target = 4") == 3
    assert one(app, "SELECT count(*) FROM g.last_change") == 1
    assert one(app, "SELECT min(state) FROM g.status") == "holds"
    grant_as_documented(owner, 1)
    views = "SELECT viewname FROM pg_views WHERE schemaname = 'g' AND viewname !~ '^_'"
    for (view,) in app.execute(views).fetchall():
        app.execute(f'SELECT * FROM g."{view}"')
    with dynfo.connect(address("app")) as db:
        read = db.graph("g")
        assert read.distance(1, 4) == 3 and read.has_path(5, 4) and read.check().ok
        with pytest.raises(dynfo.NotFound):
            read.distance(1, 99)
        for for_the_owner in (read.repair, read.following):
            with pytest.raises(dynfo.DynfoError, match="permission denied"):
                for_the_owner()


def test_nothing_of_a_callers_stands_in_for_a_name(graph, owner, app, client):
    admin = client()
    admin.execute("CREATE SCHEMA decoy AUTHORIZATION app; GRANT USAGE ON SCHEMA decoy TO PUBLIC")
    grant_as_documented(owner, 0)
    app.execute(DECOYS)
    for name in TEMPORARY:
        app.execute(f"CREATE TEMP TABLE {name} ()")
    app.execute("SET search_path = pg_temp, decoy, pg_catalog, public")
    for statement in WRITES:
        app.execute(statement)
        assert_right(admin)
    assert one(app, "SELECT g.reaches(8, 1)") and one(app, "SELECT count(*) FROM g.status")
    # Nor in the path of whoever upgrades or removes it.
    owner.sql("UPDATE g.dynfo_graph SET revision = ''; SET search_path = decoy, pg_catalog, public")
    owner.sql(script_of(graph))
    app.execute("DELETE FROM links WHERE note IS NULL")
    assert_right(admin)
    owner.drop_graph("g")


def test_an_upgrade_by_an_administrator_leaves_all_to_the_owner(graph, app, client):
    admin = client()
    admin.execute("UPDATE g.dynfo_graph SET revision = ''; DROP VIEW g.last_change")
    admin.execute(script_of(graph))
    owners = """
        SELECT proowner::regrole::text FROM pg_proc WHERE pronamespace = 'g'::regnamespace
        UNION SELECT relowner::regrole::text FROM pg_class WHERE relnamespace = 'g'::regnamespace
    """
    assert admin.execute(owners).fetchall() == [("keeper",)]
    assert admin.execute(RIGHTS).fetchall() == []
    app.execute(WRITES[0])
    assert_right(admin)


def test_a_reader_cannot_upgrade_and_may_still_read(graph, owner, address):
    grant_as_documented(owner, 0)
    grant_as_documented(owner, 1)
    owner.sql("UPDATE g.dynfo_graph SET revision = 'older'")
    with (
        dynfo.connect(address("app")) as db,
        pytest.raises(dynfo.StorageError, match="cannot be brought up to date: permission denied"),
    ):
        db.graph("g")
    with dynfo.connect(address("app"), read_only=True) as db:
        assert db.graph("g").distance(1, 4) == 3


def test_only_the_owner_of_a_table_may_follow_it(owner, client):
    client().execute(f"{TABLE}; GRANT ALL ON links TO keeper")
    with pytest.raises(dynfo.DynfoError, match="must be owner of table links"):
        owner.follow(
            "g", "links", source="child", target="parent", directed=True, enforce=["acyclic"]
        )
    assert owner.graphs() == []


def test_the_graph_counts_rows_that_a_policy_hides(graph, owner, app, client):
    owner.sql("ALTER TABLE links ENABLE ROW LEVEL SECURITY")
    owner.sql("CREATE POLICY few ON links USING (child > 2)")
    grant_as_documented(owner, 0)
    app.execute("UPDATE links SET parent = 9; INSERT INTO links (child, parent) VALUES (9, 10)")
    assert_right(client())
    assert not one(app, "SELECT count(*) FROM links WHERE child = 1")
    assert one(app, "SELECT g.reaches(1, 10)")
    assert graph.check().ok and graph.refresh() == []


def test_a_policy_that_binds_the_owner_never_gives_a_part_of_the_rows(graph, owner, app, client):
    owner.sql("ALTER TABLE links ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY")
    owner.sql("CREATE POLICY few ON links USING (child > 2)")
    app.execute("UPDATE links SET parent = 9")
    for reading_all in (
        graph.refresh,
        graph.check,
        graph.following,
        lambda: graph.impact(where="id = 3"),
    ):
        with pytest.raises(dynfo.DynfoError, match='row-level security policy for table "links"'):
            reading_all()
    with pytest.raises(Denied, match="row-level security"):
        app.execute("TRUNCATE links")
    assert_right(client())


@pytest.mark.slow
@pytest.mark.parametrize("odd", ["a'b\"c $$ $sql$ $body$ %s %I ?", "{level} {\n-- \\' é\n  x\\"])
def test_odd_names_and_titles_stay_text(owner, client, odd):
    def quoted(ending):
        return '"' + f"{odd}{ending}".replace('"', '""') + '"'

    table, sql = f"{quoted('s')}.{quoted('t')}", client()
    owner.sql(f"CREATE SCHEMA {quoted('s')}")
    owner.sql(f"CREATE TABLE {table} ({quoted(1)} text, {quoted(2)} text, {quoted(3)} real)")
    links = dynfo.Links(
        table,
        source=f"{odd}1",
        target=f"{odd}2",
        weight=f"{odd}3",
        where=f"{quoted(1)} <> '{{x}} % $$'",
        prefixes=(odd, odd),
    )
    graph = owner.follow(odd, links, directed=True, vertices=(table, f"{odd}1", odd))
    sql.execute("SET standard_conforming_strings = off")
    insert = f"INSERT INTO {table.replace('%', '%%')} VALUES (%s, %s, %s)"
    for row in (("a", odd, 1), (odd, "b", 2)):
        sql.execute(insert, row)
    with pytest.raises(psycopg.errors.InvalidParameterValue, match=re.escape(f"{odd}t has a bad")):
        sql.execute(insert, ("c", "d", -1))
    assert graph.distance(f"{odd}a", f"{odd}b") == 3
    owner.sql(f"ALTER TABLE {table} DISABLE TRIGGER USER")
    assert graph.refresh() and graph.check().ok
    owner.drop_graph(odd)
    assert not one(sql, "SELECT count(*) FROM pg_trigger")
