"""A file that commit d98b2bb wrote with scripts/write_fixture.py. It may not be written again."""

import gzip
from pathlib import Path

import pytest

import dynfo
from dynfo.backends.duck import building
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
