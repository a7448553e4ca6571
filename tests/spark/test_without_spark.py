"""What needs neither pyspark nor Java."""

import doctest
import os
import stat
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pytest
import sqlglot
from sqlglot import exp

import dynfo
from dynfo.backends.spark import files, folder, tiles, transpile
from dynfo.backends.spark.transpile import steps_for
from dynfo.logic import Action, Event, Shape, Step
from dynfo.programs.distances.relations import LEVEL

STEPS = [
    pytest.param(step, event, shape, id=f"{'weighted-' * shape.weighted}{event.name}-{step.name}")
    for shape in (Shape(), Shape(weighted=True))
    for event in Event
    if event.verb != "UPDATE" or shape.weighted
    for step in steps_for(("distances",), event, shape)
    if step.select
]


def query_of(select):
    return transpile.transpile(
        Step("probe", "", Action.INSERT, select=select), Event.EDGE_INSERT, ("distances",)
    )


@pytest.mark.parametrize("module", [tiles, transpile])
def test_docstring_examples(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


@pytest.mark.parametrize(("step", "event", "shape"), STEPS)
def test_each_step_becomes_spark_sql_that_reads_few_tiles(step, event, shape):
    query = transpile.transpile(step, event, ("distances",), shape)
    assert not sqlglot.parse_one(query.sql, "spark").find(exp.Explode)
    assert "[" not in query.sql  # Spark would count from 0
    assert len(query.scans) == step.select.count("{level}")
    for scan in query.scans:
        # Either a band of few roots, or a block. A bound on x alone would read half the table.
        assert "v" in dict(scan.bounds)
    if step.target == LEVEL:
        assert step.on in ((), ("v", "x"))


@pytest.mark.parametrize(
    ("rest", "bounded"),
    [
        ("JOIN {link} ON v = a AND b = x", "vx"),
        ("SEMI JOIN {reach} USING (x)", "x"),
        (", {link} WHERE v = a", "v"),
        ("WHERE v IN (SELECT a FROM {link})", "v"),
        ("JOIN {link} ON v = a OR x = b", ""),
        ("JOIN {link} ON v < a", ""),
        ("JOIN {link} ON l = a", ""),
        ("LEFT JOIN {link} ON v = a", ""),
        ("ANTI JOIN {link} ON v = a", ""),
        ("WHERE v NOT IN (SELECT a FROM {link})", ""),
        ("WHERE v IN (SELECT a FROM {link} WHERE b = level.x)", ""),
        ("JOIN {shift} USING (v)", ""),
        ("JOIN (SELECT p.x AS v FROM {reach} AS p, {reach} AS q) AS product USING (v)", ""),
    ],
)
def test_only_a_required_match_with_a_small_source_bounds_a_scan(rest, bounded):
    [scan] = query_of("SELECT level.l FROM {level} " + rest).scans
    assert "".join(key for key, _ in scan.bounds) == bounded


def test_nothing_of_quadratic_size_is_broadcast_or_left_to_the_driver():
    query = query_of(
        """
        WITH side AS (SELECT x FROM {reach}),
        pair AS (SELECT p.x AS v, q.x FROM side AS p, side AS q),
        known AS (SELECT v, x FROM {level})
        SELECT v FROM pair JOIN known USING (v, x) JOIN side USING (x)
        """
    )
    hint = sqlglot.parse_one(query.sql, "spark").args["hint"]
    assert [name.name for name in hint.find_all(exp.Identifier)] == ["side"]
    assert list(query.parts) == ["dynfo_cte_side"]


def test_duckdb_does_not_import_pyspark():
    script = "import sys, dynfo.cli; dynfo.connect(); sys.exit('pyspark' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "address",
    [
        *("local", "local[2]", "local[*, 3]", "local-cluster[1,1,512]", "yarn", "yarn-client"),
        *("spark://127.0.0.1:7077", "k8s://127.0.0.1:443"),
    ],
)
def test_a_master_is_no_file_and_a_missing_extra_is_named(tmp_path, monkeypatch, address):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "pyspark", None)  # So nothing can reach the address.
    with pytest.raises(dynfo.StorageError, match=r"needs pyspark.*extra spark"):
        dynfo.connect(address)
    assert not list(tmp_path.iterdir())


def test_spark_connect_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    with pytest.raises(dynfo.InvalidInput, match="Spark Connect"):
        dynfo.connect("sc://127.0.0.1")


def test_a_database_file_keeps_the_name_of_a_master(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with dynfo.connect("./local") as db:
        db.create_graph("g", maintain=[])
    with dynfo.connect("local") as db:
        assert db.graphs() == ["g"]


@contextmanager
def as_user(user, groups):
    """Its own group has its number, and its files are private unless it says otherwise."""
    before = os.getgroups(), os.getegid(), os.umask(0o077)
    os.setgroups(groups)
    os.setegid(user)
    os.seteuid(user)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setgroups(before[0])
        os.setegid(before[1])
        os.umask(before[2])


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")
def test_users_of_the_folders_group_can_use_each_others_files():
    driver, executor, stranger, team = 54301, 54302, 54303, 54321
    batches = [pa.record_batch({"v": [1, 2]})]
    with TemporaryDirectory() as root:
        graph = folder.Folder(Path(root), "warm-up")  # The others may be unable to import.
        with graph.locked():
            [report] = files.write_batches(graph.path, batches)
        os.chown(root, driver, team)
        Path(root).chmod(0o770)
        graph = folder.Folder(Path(root), "g")
        with as_user(driver, [team]), graph.locked():
            pass
        with as_user(executor, [team]):
            [report] = files.write_batches(graph.path, batches)
        [written] = [files.Written(**row) for row in report.to_pylist()]
        with as_user(stranger, []), pytest.raises(dynfo.StorageError, match="cannot read it"):
            files.confirm(graph.path, [written])
        with as_user(driver, [team]), graph.locked():
            files.confirm(graph.path, [written])
            graph.sweep()
        assert not graph.path.exists()

        # An owner outside the group gives its own group nothing.
        with as_user(driver, []), graph.locked():
            assert stat.S_IMODE(graph.path.stat().st_mode) == 0o700


def test_a_folder_is_for_spark_alone(tmp_path):
    with pytest.raises(dynfo.InvalidInput, match="folder is for Spark"):
        dynfo.connect(folder=tmp_path)


@pytest.mark.parametrize("root", ["hdfs:///tiles", "tiles[1]"])
def test_a_folder_that_cannot_work_is_refused(root):
    with pytest.raises(dynfo.InvalidInput, match="folder"):
        folder.root_path(root)


@pytest.mark.parametrize("name", ["roads", "../up", "Köln 100%", "a~2Eb", "a.b"])
def test_any_name_has_a_folder_of_its_own(tmp_path, name):
    graph = folder.Folder(tmp_path, name)
    with graph.locked():
        graph.publish({"format": 1, "relations": {}, "tiles": []})
    assert graph.path.parent == tmp_path
    assert folder.graph_names(tmp_path) == [name]


@pytest.mark.parametrize(
    ("manifest", "message"),
    [('{"format": 99}', "format 99.*upgrade"), ("{", "damaged"), ('{"format": 1}', "lacks")],
)
def test_files_under_an_unknown_manifest_are_never_swept(tmp_path, manifest, message):
    graph = folder.Folder(tmp_path, "g")
    with graph.locked():
        (graph.path / "manifest.json").write_text(manifest)
        (graph.path / "data" / "tile").touch()
        with pytest.raises(dynfo.StorageError, match=message):
            graph.sweep()
    assert (graph.path / "data" / "tile").exists()


def test_a_node_that_spark_is_not_known_to_read_alike_is_refused():
    step = Step("odd", "", Action.INSERT, select="SELECT list_position([a], b) FROM {link}")
    with pytest.raises(dynfo.InvalidInput, match=r"the step odd uses .* cannot say in Spark"):
        transpile.transpile(step, Event.EDGE_INSERT, ("distances",))
