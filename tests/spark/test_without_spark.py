"""What needs neither pyspark nor Java."""

import doctest
import subprocess
import sys

import pytest
import sqlglot
from sqlglot import exp

import dynfo
from dynfo.backends.spark import folder, tiles, transpile
from dynfo.backends.spark.transpile import PROGRAMS, steps_for
from dynfo.logic import Event
from dynfo.programs.distances.relations import LEVEL

STEPS = [
    pytest.param(step, event, id=f"{event.name}-{step.name}")
    for event in Event
    if event.verb != "UPDATE"
    for step in steps_for(PROGRAMS, event)
    if step.select
]


def query_of(select):
    return transpile.transpile(select, Event.EDGE_INSERT)


@pytest.mark.parametrize("module", [tiles, transpile])
def test_docstring_examples(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


@pytest.mark.parametrize(("step", "event"), STEPS)
def test_each_step_becomes_spark_sql_that_reads_few_tiles(step, event):
    query = transpile.transpile(step.select, event)
    assert not sqlglot.parse_one(query.sql, "spark").find(exp.Explode)
    assert "[" not in query.sql  # Spark would count from 0
    assert len(query.scans) == step.select.count("{level}")
    for scan in query.scans:
        # Either a band of few roots, or a block. A bound on x alone would read half the table.
        assert "v" in dict(scan.bounds)
    if step.target == LEVEL:
        assert step.on in ((), transpile.KEY)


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


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    with pytest.raises(dynfo.StorageError, match=r"needs pyspark.*extra spark"):
        dynfo.connect("local[2]")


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
        graph.publish({"relations": {}, "tiles": []})
    assert graph.path.parent == tmp_path
    assert folder.graph_names(tmp_path) == [name]


@pytest.mark.parametrize(
    ("manifest", "message"),
    [('{"format": 2}', "format 2.*upgrade"), ("{", "damaged"), ('{"format": 1}', "lacks")],
)
def test_files_under_an_unknown_manifest_are_never_swept(tmp_path, manifest, message):
    graph = folder.Folder(tmp_path, "g")
    with graph.locked():
        (graph.path / "manifest.json").write_text(manifest)
        (graph.path / "data" / "tile").touch()
        with pytest.raises(dynfo.StorageError, match=message):
            graph.sweep()
    assert (graph.path / "data" / "tile").exists()
