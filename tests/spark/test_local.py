import re
from pathlib import Path

import duckdb
import networkx as nx
import pytest

import dynfo
from dynfo.cli import main
from dynfo.harness import Case, Op, difftest, model, replay
from examples.triangles import TRIANGLES
from tests.spark.support import tile_files

pytestmark = pytest.mark.spark


@pytest.mark.parametrize(
    ("workloads", "client", "updates"),
    [
        (["random", "bridges"], "driver", 4),
        (["grid"], "batch-step", 3),
        (["random", "vertices"], "batch-rebuild", 10),
    ],
)
def test_the_harness_passes(spark, small_tiles, tmp_path, workloads, client, updates):
    outcome = difftest(
        workloads=workloads,
        clients=[client],
        updates=updates,
        database=lambda: dynfo.connect(spark, folder=tmp_path),
        shrink_seconds=0,
    )
    assert outcome.ok and outcome.actions, outcome
    assert not list(tmp_path.iterdir())


def test_nearest_reads_the_tiles_of_every_source(spark, small_tiles, tmp_path):
    with dynfo.connect(spark, folder=tmp_path) as db:
        found = db.create_graph("g", nx.path_graph(12)).nearest([11, 0])
    assert found == {v: (0, v) if v < 6 else (11, 11 - v) for v in range(12)}


def test_vertices_with_text_names_come_go_and_return(spark, small_tiles, tmp_path):
    ops = [
        Op("add_edge", ("Köln", "it's")),
        Op("remove_node", ("Köln",)),
        Op("add_node", ("Köln",)),
    ]
    case = Case("by hand", ("distances",), "views", "driver", (), (), (tuple(ops),))
    outcome = replay(case, database=lambda: dynfo.connect(spark, folder=tmp_path))
    assert outcome.ok and outcome.actions == 3, outcome


def test_an_update_opens_and_rewrites_only_its_tiles(db, tmp_path):
    g = db.create_graph("g", nx.path_graph(12))
    ids = dict(db.sql("SELECT name, id FROM g.universe").fetchall())
    before = tile_files(tmp_path)
    # Cutting off an end needs the rows of three vertices, and changes one row and one column.
    bands = {ids[name] // 3 for name in (0, 1, 2)}
    changed = {place for place in before if ids[0] // 3 in place}
    spared = {(v, x): file for (v, x), file in before.items() if v not in bands}
    spared = {place: file for place, file in spared.items() if place not in changed}
    contents = {file: file.read_bytes() for file in spared.values()}
    for file in contents:
        file.write_bytes(b"not to be read")
    assert len(g.remove_edge(0, 1)) == 11
    for file, content in contents.items():
        file.write_bytes(content)
    after = tile_files(tmp_path)
    assert {place for place in before if before[place] != after.get(place)} == changed
    assert g._engine.traffic.written == changed
    assert len(spared) >= 6 and g._engine.traffic.read.isdisjoint(spared)
    assert g.check().ok

    assert all(file.exists() for file in before.values())  # for readers of the version before
    g.repair()
    assert not any(before[place].exists() for place in changed)


def test_many_changes_stay_off_the_driver(db, monkeypatch):
    monkeypatch.setattr("dynfo.backends.spark.changes.MOST_ON_DRIVER", 2)
    before = nx.cycle_graph(7)
    g = db.create_graph("g", before)
    changes = g.remove_node(0)
    assert not hasattr(changes, "_rows")
    found = [*changes, *((x, v, old, new) for v, x, old, new in changes)]
    expected = model.distance_changes(before, nx.path_graph(range(1, 7)))
    assert len(found) == 2 * len(changes) == len(expected)
    assert set(found) == set(expected)
    g.repair()
    with pytest.raises(dynfo.StorageError, match="until the next update"):
        list(changes)


def test_blocks_are_whole_or_nothing_and_unseen_by_others(db, spark, tmp_path):
    g = db.create_graph("g", nx.cycle_graph(7))
    files = set(tmp_path.glob("*/data/*"))
    with dynfo.connect(spark, folder=tmp_path, read_only=True) as reader:
        seen = reader.graph("g")
        with g.what_if(), g.batch("rebuild"):
            g.remove_edge(0, 1)
            assert (g.distance(0, 1), seen.distance(0, 1)) == (6, 1)
        with pytest.raises(dynfo.NotFound), g.batch("rebuild"):
            g.remove_node(0)
            assert g.distance(1, 6) == 5
            g.remove_edge(1, 3)
        assert g.shortest_path(1, 6) == [1, 0, 6]
        assert set(tmp_path.glob("*/data/*")) == files
        with g.batch():
            g.remove_node(0)
            g.add_node(9)
            assert db.sql("SELECT max(hops) FROM g.distance").fetchall() == [(5,)]
        assert (seen.distance(1, 6), seen.distance(1, 9), seen.has_node(0)) == (5, None, False)
        with pytest.raises(dynfo.StorageError, match="read-only"):
            seen.add_node(10)


def test_the_first_vertex_decides_the_type_of_names(db, spark, tmp_path):
    g = db.create_graph("g", maintain=[])
    assert g.add_node(2**40) is None
    with dynfo.connect(spark, folder=tmp_path) as again:
        assert list(again.graph("g").to_networkx()) == [2**40]
        assert again.graph("g").check().ok


def test_reads_by_name_and_compacting(db, spark, tmp_path):
    (tmp_path / "town.net").write_text(
        "*Vertices 5\n"
        + "".join(f'{n} "{name}" 0.{n} 0.5\n' for n, name in enumerate("abcde", 1))
        + "*Edges\n1 2\n2 3\n3 4\n"
    )
    with db.create_graph("g", tmp_path / "town.net").batch("rebuild") as g:
        g.remove_node("a")
    assert [g.compact(), g.compact()] == [1, 0]
    with dynfo.connect(spark, folder=tmp_path) as again:
        g = again.graph("g")
        assert (list(g.nodes), set(g.edges)) == ([*"bcde"], {("b", "c"), ("c", "d")})
        assert dict(g.degree) == {"b": 1, "c": 2, "d": 1, "e": 0}
        assert g.descendants("b") == g.ancestors("b") == {"c", "d"}
        assert g.has_path("b", "d") and not g.has_path("b", "e")
        assert g.coordinates() == {name: (n / 10, 0.5) for n, name in enumerate("bcde", 2)}
        assert g.following() is None and g.neighbors("c") == ["b", "d"] and "<svg" in g._repr_svg_()
        assert (g.layout, g.impact("c").cut_off, len(g.critical_edges())) == ("views", 1, 2)
        between = "SELECT g.distance_between('b', name) FROM g.vertex ORDER BY name"
        assert again.sql(between).fetchall() == [(0,), (1,), (2,), (None,)]
        assert again.sql("SELECT count(*) FROM g.bridge").fetchall() == [(2,)]
        assert again.sql("SELECT state FROM g.status").fetchall() == [("holds",)]
        assert g.check().ok


def test_check_finds_damage_and_repair_mends_it(db, tmp_path):
    g = db.create_graph("g", nx.cycle_graph(7))
    files = tile_files(tmp_path)
    wrong = duckdb.sql(f"SELECT v, x, l + (v = 3)::INT AS l FROM '{files[1, 2]}'").to_arrow_table()
    duckdb.from_arrow(wrong).write_parquet(str(files[1, 2]))
    [fault] = g.check().faults
    assert (fault.relation, fault.missing, fault.extra) == ("level", 1, 1)
    files[0, 1].unlink()
    first, second = files[2, 0].read_bytes(), files[2, 1].read_bytes()
    files[2, 0].write_bytes(second)
    files[2, 1].write_bytes(first)
    report = str(g.check())
    assert "cannot be read" in report and "rows of another tile" in report
    g.repair()
    assert g.check().ok


def test_a_step_that_fails_changes_nothing(db, tmp_path):
    g = db.create_graph("g", [(0, 1), (1, 2)])
    tile_files(tmp_path)[0, 0].unlink()
    with pytest.raises(dynfo.StorageError, match="Spark failed at the step"):
        g.add_edge(0, 2)
    assert not g.has_edge(0, 2)


def test_refusals(db, monkeypatch, tmp_path):
    with pytest.raises(dynfo.InvalidInput, match="use DuckDB for paths, planar"):
        db.create_graph("g", maintain=["paths"], enforce=["planar"])
    with pytest.raises(dynfo.InvalidInput, match="not 'tables'"):
        db.create_graph("g", layout="tables")
    with pytest.raises(dynfo.InvalidInput, match="not 'cells'"):
        db.create_graph("g", layout="cells")
    with pytest.raises(dynfo.InvalidInput, match="no directed graph"):
        db.create_graph("g", directed=True)
    with pytest.raises(dynfo.InvalidInput, match="use DuckDB for triangles"):
        db.create_graph("g", maintain=["distances", TRIANGLES])
    with pytest.raises(dynfo.InvalidInput, match="follow a table"):
        db.follow("g", "roads")
    g = db.create_graph("g")
    with pytest.raises(dynfo.InvalidInput, match="'g' exists already"):
        db.create_graph("G")
    with pytest.raises(dynfo.InvalidInput, match="only reads"):
        db.sql("INSERT INTO g.edge VALUES (1, 2)")
    with pytest.raises(dynfo.NotFound, match="does not maintain planar"):
        g.status("planar")
    for read in (g.canonical_form, g.faces, g.root_graph, lambda: g.is_isomorphic(g)):
        with pytest.raises(dynfo.NotFound, match="does not maintain"):
            read()
    with pytest.raises(dynfo.InvalidInput, match=r"runs Spark at local\[1\]"):
        dynfo.connect("local", folder=tmp_path).graph("g").add_node(1)
    db.drop_graph("g")
    with pytest.raises(dynfo.NotFound, match="no graph is named 'g'"):
        g.number_of_nodes()
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    with pytest.raises(dynfo.StorageError, match="needs Java 17"):
        dynfo.connect("local[1]")


def test_a_graph_moves_to_spark_and_back(spark, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DYNFO_SPARK_FOLDER", "shared")
    graph = nx.Graph([("007", "1"), ("1", "2")])
    graph.add_node("alone")
    with dynfo.connect("here.duckdb") as db:
        db.create_graph("roads", graph, maintain=["paths"])
    assert main(["copy", "here.duckdb", "local[1]"]) == 2
    assert "--maintain distances" in capsys.readouterr().err
    there = ["copy", "here.duckdb", "local[1]", "--maintain", "distances"]
    assert [main(there), main(there), main([*there, "--replace"])] == [0, 2, 0]
    assert (tmp_path / "shared" / "roads.dynfo").is_dir()
    assert main(["copy", "local[1]", "back.duckdb", "--as", "g"]) == 0
    with dynfo.connect("back.duckdb") as db:
        assert nx.utils.edges_equal(db.graph("g").to_networkx().edges, graph.edges)
        assert db.graph("g").distances("alone") == {"alone": 0}


def test_the_commands_answer_as_on_duckdb(spark, tmp_path, monkeypatch, capsys):
    def run(line, database):
        command, *rest = line.split()
        return main([command, database, *rest]), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DYNFO_SPARK_FOLDER", raising=False)
    Path("roads.csv").write_text("source,target,km\na,b,1.5\nb,c,2\na,c,4\nc,d,0\n")
    for line in (
        "load roads.csv --weight km --layout views",
        *("distance a", "path a d", "impact", "impact c", "impact a b"),
        *("draw roads.svg", "refresh", "compact"),
    ):
        found = run(line, "local[1]")
        assert found == run(line, "here.duckdb") and found[0] == 0, line
    assert run("check", "local[1]")[1].startswith("g: ok")
    assert "distances" in run("info", "local[1]")[1]
    for line, cause in [
        ("load roads.csv --graph h --directed", "no directed graph"),
        ("load roads.csv --graph h --layout cells", "not 'cells'"),
        ("follow roads", "is a Spark address"),
        ("shell", "is a Spark address"),
    ]:
        code, _, error = run(line, "local[1]")
        assert code == 2 and cause in error, line
    assert [path.name for path in Path("dynfo-tiles").iterdir()] == ["g.dynfo"]


def test_the_examples_of_the_manual(spark, tmp_path, monkeypatch, capsys):
    repository = Path(__file__).parents[2]
    page = (repository / "docs" / "spark.md").read_text(encoding="utf-8")
    page = page.replace("local[2]", spark.sparkContext.master)  # A process has one master.
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL))
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DYNFO_SPARK_FOLDER", raising=False)
    exec(blocks["python"], {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*# (.*)", blocks["python"])
    assert duckdb.connect().sql(blocks["sql"]).fetchall() == [(3,)]

    (tmp_path / "examples").symlink_to(repository / "examples")
    for command, output in re.findall(r"\$ (.*)\n([^$]*)", blocks["console"]):
        assert main(command.replace("'", "").split()[1:]) == 0
        assert capsys.readouterr().out == output
