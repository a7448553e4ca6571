import json
from decimal import Decimal

import duckdb
import networkx as nx
import pytest

import dynfo
from dynfo.cli import main
from dynfo.harness import difftest, model
from tests.spark.support import tile_files

pytestmark = pytest.mark.spark

HEAVY = Decimal("999999999999.999999")  # No float holds it.
LENGTHS = "SELECT target, length, hops FROM g.distance WHERE source = 0 ORDER BY target"


def format_of(folder, name):
    return json.loads((folder / f"{name}.dynfo" / "manifest.json").read_text())["format"]


@pytest.mark.parametrize(
    ("workload", "client", "updates"),
    [("random", "driver", 3), ("bridges", "batch-step", 3), ("grid", "batch-rebuild", 10)],
)
def test_the_harness_passes(spark, small_tiles, tmp_path, workload, client, updates):
    outcome = difftest(
        workloads=[workload],
        clients=[client],
        weight=True,
        updates=updates,
        database=lambda: dynfo.connect(spark, folder=tmp_path),
        shrink_seconds=0,
    )
    assert outcome.ok and outcome.actions, outcome


def test_lengths_are_exact_in_a_load_and_in_each_kind_of_update(db, spark, tmp_path):
    tiny = Decimal("0.000001")
    g = db.create_graph("g", [(0, 1, HEAVY), (1, 2, HEAVY), (2, 3, tiny), (3, 4, 0)], weight=True)
    assert db.sql(LENGTHS).fetchall()[-1] == (4, 2 * HEAVY + tiny, 4)
    assert g.check().ok
    # The same length by fewer hops is a change of `level`, and of no distance.
    assert not list(g.add_edge(2, 4, tiny))
    assert db.sql(LENGTHS).fetchall()[-1] == (4, 2 * HEAVY + tiny, 3)
    assert len(g.set_weight(1, 0, HEAVY - tiny)) == 4
    assert (3, 4, 0, 0.000002) in list(g.set_weight(3, 4, 5))
    assert len(g.remove_edge(2, 3)) == 4
    with dynfo.connect(spark, folder=tmp_path) as again:
        assert again.sql(LENGTHS).fetchall()[3:] == [(3, 2 * HEAVY + 5, 4), (4, 2 * HEAVY, 3)]
        seen = again.graph("g")
        assert (seen.distance(2, 3), seen.shortest_path(1, 3)) == (5.000001, [1, 2, 4, 3])
        assert seen.weighted and seen.edges[4, 3] == {"weight": 5}
        assert seen.check().ok


def test_many_changes_are_those_of_lengths(db, monkeypatch):
    monkeypatch.setattr("dynfo.backends.spark.changes.MOST_ON_DRIVER", 0)
    before = nx.Graph(weighted=True)
    before.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (2, 3, 0.5), (3, 4, 1), (0, 2, 0.3)])
    g = db.create_graph("g", before, weight="weight")
    assert len(g.remove_edge(0, 2)) == 0
    changes = g.remove_edge(1, 2)
    found = [*changes, *((x, v, old, new) for v, x, old, new in changes)]
    after = nx.restricted_view(before, [], [(0, 2), (1, 2)])
    assert len(changes) == 6 and sorted(found) == sorted(model.distance_changes(before, after))


def test_check_finds_a_wrong_last_digit(db, tmp_path):
    g = db.create_graph("g", [(0, 1, 1.5)], weight=True)
    [file] = tile_files(tmp_path).values()
    wrong = f"SELECT v, x, CAST(l + x * 0.00000000000001 AS DECIMAL(34, 14)) AS l FROM '{file}'"
    duckdb.from_arrow(duckdb.sql(wrong).to_arrow_table()).write_parquet(str(file))
    [fault] = g.check().faults
    assert (fault.relation, fault.missing, fault.extra) == ("level", 2, 2)


def test_only_a_weighted_graph_has_the_second_format(db, tmp_path):
    db.create_graph("plain")
    g = db.create_graph("g", weight=True)
    with g.batch("rebuild"):
        g.add_node(7)
    assert (format_of(tmp_path, "plain"), format_of(tmp_path, "g")) == (1, 2)
    assert g.distances(7) == {7: 0} and g.check().ok
    with pytest.raises(dynfo.InvalidInput, match="weight"):
        g.add_edge(7, 8, -1)
    assert not db.create_graph("g", [(1, 2)], replace=True).weighted
    assert format_of(tmp_path, "g") == 1


def test_weights_move_to_spark_and_back(spark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DYNFO_SPARK_FOLDER", raising=False)
    with dynfo.connect("here.duckdb") as db:
        db.create_graph("g", [(0, 1, HEAVY), (1, 2, 0.25)], weight=True)
    assert main(["copy", "here.duckdb", "local[1]"]) == 0
    assert main(["copy", "local[1]", "back.duckdb"]) == 0
    for address in ("local[1]", "back.duckdb"):
        with dynfo.connect(address) as db:
            assert db.sql(LENGTHS).fetchall()[-1] == (2, HEAVY + Decimal("0.25"), 2)
