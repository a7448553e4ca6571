"""The driver and the commands, with a URL or a connection."""

import networkx as nx
import pytest

import dynfo
from dynfo.cli import main
from tests.engine.support import ROOT

BACKBONE = ROOT / "examples" / "backbone.csv"


@pytest.mark.parametrize(
    ("options", "name"),
    [
        *(({"maintain": [name]}, name) for name in ("paths", "planar", "line_graph")),
        ({"layout": "tables"}, "tables"),
    ],
)
def test_what_it_does_not_run_is_refused_by_name(db, options, name):
    with pytest.raises(dynfo.InvalidInput, match=f"PostgreSQL does not .* {name}"):
        db.create_graph("g", [(1, 2)], **options)


def test_a_name_that_is_taken_is_refused_and_nothing_is_lost(db):
    g = db.create_graph("g", [(1, 2), (2, 3)])
    db.sql("CREATE SCHEMA mine; CREATE TABLE links (source integer, target integer)")
    with pytest.raises(dynfo.InvalidInput, match="'g' exists already"):
        db.create_graph("g", [(8, 9)])
    with pytest.raises(dynfo.InvalidInput, match="'g' exists already"):
        db.follow("g", "links")
    with pytest.raises(dynfo.InvalidInput, match="'mine' exists already"):
        db.create_graph("mine", [(8, 9)], replace=True)
    assert g.distance(1, 3) == 2


def test_it_answers_as_duckdb_does(db):
    def answers(g):
        changes = [set(g.remove_edge("Rostock", "Berlin")), set(g.add_edge("Kiel", "Sylt", 1.5))]
        with g.what_if():
            cut = g.remove_node("Hamburg") and g.distances("Kiel")
        return [
            *(changes, cut, g.distances("Kiel"), g.shortest_path("Kiel", "Berlin")),
            *(sorted(g.critical_edges()), sorted(g.impact("Hannover")), dict(g.degree)),
            *(sorted(g.neighbors("Kiel")), g.compact(), g.repair(), g.refresh(), g.check().ok),
        ]

    with dynfo.connect() as duck:
        expected = answers(duck.create_graph("g", BACKBONE, weight="km"))
    g = db.create_graph("g", BACKBONE, weight="km")
    assert answers(g) == expected
    with pytest.raises(dynfo.NotFound, match="Kiel"):
        g.distance("Kiell", "Berlin")
    with pytest.raises(dynfo.InvalidInput):
        db.sql("INSERT INTO g.edge VALUES ('Kiel', 'Kiel', 1)")


def test_it_joins_the_transaction_of_a_connection(db, client):
    db.create_graph("g", nx.path_graph(3), directed=True)
    connection = client(autocommit=False)
    joined = dynfo.connect(connection).graph("g")
    joined.add_edge(2, 7)
    with pytest.raises(dynfo.NotFound):
        joined.remove_edge(0, 7)
    assert (joined.has_path(0, 7), db.graph("g").has_node(7)) == (True, False)
    connection.rollback()
    joined.add_edge(2, 8)  # The id that 7 took stays unused.
    connection.commit()
    g = db.graph("g")
    assert (list(g), g.check().ok) == ([0, 1, 2, 8], True)
    assert g.impact(2, 8).cut_off == 3


def test_the_result_of_sql(db):
    for query, values in (("? + ?", [1, 2]), ("%s + %s", [1, 2]), ("$a + $b", {"b": 1, "a": 2})):
        result = db.sql(f"SELECT {query} AS total", values)
        assert (result.columns, result.fetchone(), result.fetchall()) == (["total"], (3,), [])
    assert db.sql("SELECT 1 AS one").df()["one"].tolist() == [1]
    with pytest.raises(dynfo.SqlError):
        db.sql("SELEKT")


@pytest.mark.parametrize("password", ["s3cret", "s3cret%zz", "s3%40cret"])
@pytest.mark.parametrize("command", ["info", "shell", "explain", "follow"])
def test_no_message_shows_a_password(server, password, command, capsys):
    address = server.url("absent", user=f"nobody:{password}")
    rest = {"explain": ["+", "1", "2"], "follow": ["links"]}.get(command, [])
    assert main([command, address, *rest]) == 2
    error = capsys.readouterr().err
    assert "PostgreSQL" in error
    assert "cret" not in error


@pytest.mark.slow
def test_the_commands(db, url, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "updates.txt").write_text("- Rostock Berlin\n")
    db.sql("CREATE TABLE link AS SELECT 1 AS source, 2 AS target")
    secret = url.replace("postgres@", "postgres:s3cret@")
    for words, shown in [
        (["load", secret, str(BACKBONE), "--weight", "km"], "18 vertices"),
        (["apply", secret, "updates.txt", "--weight"], "Applied 1 update"),
        (["distance", secret, "Kiel", "Berlin"], "538"),
        (["path", secret, "Kiel", "Berlin"], "Hannover"),
        (["impact", secret, "--limit", "1"], "Freiburg"),
        (["draw", secret, "net.svg", "--impact", "Hamburg", "Hannover"], ""),
        (["copy", secret, "net.duckdb"], "Copied 18"),
        (["copy", "net.duckdb", secret, "--as", "back"], "Copied 18"),
        (["follow", secret, "link", "--graph", "f"], "follows 'link'"),
        (["compact", secret], "Freed 0"),
        (["refresh", secret], "'f' is up to date"),
        (["check", secret], "back: ok"),
        (["info", secret], "link"),
        (["drop", secret, "--graph", "f"], ""),
    ]:
        code = main(words)
        text = "".join(capsys.readouterr())
        assert (code, shown in text, "s3cret" in text) == (0, True, False), text
    assert db.graphs() == ["back", "g"]


@pytest.mark.slow
def test_a_script_takes_the_type_of_names_from_the_columns(db, capsys):
    assert main(["sql", "--dialect=postgres", "--follow=link"]) == 0
    script = capsys.readouterr().out
    for column, name in (("smallint", "bigint"), ("uuid", "uuid"), ("varchar(9)", "text")):
        db.sql(f"CREATE TABLE link (source {column}, target {column}); {script}")
        kind = "SELECT data_type FROM information_schema.columns WHERE table_name = 'distance'"
        assert db.sql(f"{kind} AND column_name = 'source'").fetchall() == [(name,)]
        db.drop_graph("g")
        db.sql("DROP TABLE link")
    with pytest.raises(dynfo.NotFound, match="source"):
        db.sql(script)
    with pytest.raises(dynfo.InvalidInput, match="real"):
        db.sql(f"CREATE TABLE link (source real, target real); {script}")
