"""Where the rows of `level` lie. No answer depends on it, but the cost of an update does."""

import weakref

import networkx as nx
import numpy as np
import pytest

import dynfo
from dynfo.backends.duck import tiles
from dynfo.programs.distances.ordering import local_order
from tests.engine.support import assert_right

SIZE = 3000
ROW_GROUP = 122_880


def spans_of_row_groups(db, roots):
    """How many roots and how many targets each full row group of a band has."""
    groups = db.sql(
        "SELECT max(count), min(stats.min::INT) FILTER (column_name = 'v'), "
        "list(stats.max::INT - stats.min::INT + 1 ORDER BY column_name) "
        "FROM pragma_storage_info('g.level') "
        "WHERE column_name <> 'l' AND segment_type <> 'VALIDITY' GROUP BY row_group_id"
    ).fetchall()
    return [tuple(span) for rows, first, span in groups if rows == ROW_GROUP and first in roots]


@pytest.mark.parametrize("sorted_again", [False, True])
@pytest.mark.parametrize(
    ("network", "shape", "in_a_band"),
    [
        (nx.path_graph(SIZE), (240, 512), 5),
        (nx.barabasi_albert_graph(SIZE, 2, seed=1), (60, 2048), 4),
    ],
)
@pytest.mark.slow
def test_a_row_group_is_one_tile(tmp_path, network, shape, in_a_band, sorted_again):
    # The small component comes first, so the large one does not begin where a strip would.
    graph = nx.disjoint_union(nx.path_graph(7), network)
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        g = db.create_graph("g", graph)
        if sorted_again:
            db.sql("UPDATE g.dynfo_graph SET tiled_rows = 0")
            g.refresh()
            assert db.sql("SELECT tiled_rows FROM g.dynfo_graph").fetchall() == [(SIZE**2 + 49,)]
        db.sql("CHECKPOINT")
        assert spans_of_row_groups(db, range(tiles.BAND, 2 * tiles.BAND)).count(shape) == in_a_band
        for source in (0, 7, SIZE):
            assert g.distances(source) == nx.shortest_path_length(graph, source)


def test_a_long_band_stays_in_tiles_when_threads_share_the_load(tmp_path):
    roots = np.arange(tiles.BAND, dtype=np.int32)
    distances = np.ones((tiles.BAND, 40 * tiles.NARROW), dtype=np.int32)
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        db.sql("SET threads = 2")
        store = db.create_graph("g")._store
        for piece in tiles.tiled_rows(roots, distances, tiles.NARROW):
            store.append("level", **piece)
        db.sql("CHECKPOINT")
        assert spans_of_row_groups(db, roots) == [(240, 512)] * 40


@pytest.mark.parametrize("seed", range(4))
def test_the_order_has_each_vertex_once(seed):
    edges = np.array(nx.gnm_random_graph(300, 150 * (seed + 1), seed).edges)
    assert sorted(local_order(300, edges)) == list(range(300))


def test_loose_rows_are_sorted_into_tiles_again(db, monkeypatch):
    monkeypatch.setattr(tiles, "_NEVER_WORTH_TILING", 0)
    g = db.create_graph("g", nx.disjoint_union(nx.path_graph(300), nx.path_graph(300)))
    g.add_edge(0, 300)
    [(disorder,)] = db.sql(
        "SELECT count_if(tile < before) FROM (SELECT [v // 240, x // 512] AS tile, "
        "lag(tile) OVER (ORDER BY rowid) AS before FROM g.level)"
    ).fetchall()
    assert disorder == 0
    g.remove_edge(10, 11)
    assert_right(g)


def test_a_load_holds_one_band_of_distances_at_a_time(db, monkeypatch):
    bands, held, tiled_rows = [], [], tiles.tiled_rows

    def watched(*arguments):
        held.append(sum(band() is not None for band in bands))
        [rows] = tiled_rows(*arguments)
        bands.append(weakref.ref(rows["l"]))
        yield rows

    monkeypatch.setattr(tiles, "tiled_rows", watched)
    db.create_graph("g", nx.path_graph(3 * tiles.BAND + 1))
    assert held == [0, 0, 0, 0]
