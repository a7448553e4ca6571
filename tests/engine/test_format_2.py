"""A file that commit d98b2bb wrote with scripts/write_fixture.py. It may not be written again."""

import gzip
import sys
from pathlib import Path

import pytest

import dynfo
from dynfo.backends.duck import building
from tests.engine.cells import rows
from tests.engine.support import assert_right


@pytest.fixture
def file(tmp_path):
    [packed] = Path(__file__).parent.glob("format-2*.gz")
    (tmp_path / "old.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    return tmp_path / "old.duckdb"


def test_it_is_read_as_it_is(file):
    before = file.read_bytes()
    with dynfo.connect(file, read_only=True) as db:
        assert db.graph("rail").distance("Bonn", "Aachen") == 97.5
        assert len(db.graphs()) == 10 and all(db.graph(name).check().ok for name in db.graphs())
    assert file.read_bytes() == before


@pytest.mark.parametrize("has_partitioner", [True, False])
def test_its_flat_cells_become_nested_ones(tmp_path, monkeypatch, has_partitioner):
    """Commit d98b2bb wrote these graphs with DYNFO_CELL_SIZE=6, and then changed them."""
    file = tmp_path / "old.duckdb"
    file.write_bytes(gzip.decompress(Path(__file__).with_name("flat-cells.duckdb.gz").read_bytes()))

    def answers(db):
        views = ("universe", "edge", "distance", "last_change", "component")
        return [rows(db, f"FROM {name}.{view}") for name in ("ring", "town") for view in views]

    with dynfo.connect(file, read_only=True) as db:
        before, far = answers(db), db.graph("town").distance(0, 79)
        assert all(before) and db.graph("town").distances(0)[79] == far
        with pytest.raises(dynfo.StorageError, match="for writing once"):
            db.graph("town").nearest([0])
    if not has_partitioner:
        monkeypatch.setitem(sys.modules, "pymetis", None)
    with dynfo.connect(file) as db:
        town, ring = db.graph("town"), db.graph("ring")
        assert answers(db) == before and town.nearest([0])[79] == (0, far)
        assert rows(db, "SELECT format, depth FROM town.dynfo_graph, town._nesting") == [(3, 2)]
        town.add_edge(0, 79, weight=1)
        db.sql("DELETE FROM links WHERE a = 3")
        db.graph("bare").add_edge(0, 5)  # It maintains no program, so it has no cells.
        for graph in (town, ring, db.graph("bare")):
            assert_right(graph)
    with dynfo.connect(file, read_only=True) as db:
        assert db.graph("town").distance(0, 79) == 1


def test_it_opens_with_no_rebuild_and_takes_updates(file, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(building, "rebuild", None)
        db = dynfo.connect(file)
        graphs = {name: db.graph(name) for name in db.graphs()}
    with db:
        assert db.sql("SELECT count(*) FROM rail.last_change").fetchall() == [(4,)]
        db.sql("DELETE FROM links WHERE km = 70; INSERT INTO tree VALUES (3, 3), (4, 2)")
        assert graphs["org"].distance(4, 1) == 2  # It goes on skipping loops.
        assert graphs["rail"].distance("Bonn", "Aachen") is None
        graphs["social"].remove_edge(0, 1)
        graphs["ways"].remove_edge(1, 2)
        graphs["region"].add_edge(0, 8)
        for graph in graphs.values():
            assert_right(graph)
