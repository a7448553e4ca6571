"""The SQL of docs/recipes.md on more than the page's own examples."""

import random
import re
from collections import Counter

import networkx as nx
import pytest

import dynfo
from tests.engine.support import ROOT

PAGE = (ROOT / "docs" / "recipes.md").read_text("utf-8")


def from_the_page(db, *beginnings):
    for beginning in beginnings:
        db.sql(re.search(rf"^CREATE {beginning}.*?;", PAGE, re.DOTALL | re.MULTILINE)[0])


@pytest.fixture
def db():
    with dynfo.connect() as db:
        from_the_page(db, "TABLE links")
        rng, edges = random.Random(1), list(nx.gnm_random_graph(9, 16, 1).edges)
        rows = [
            (n, str(a), str(b), rng.randint(1, 2)) for n, (a, b) in enumerate(edges + edges[:5])
        ]
        db.connection.executemany("INSERT INTO links VALUES (?, ?, ?, ?)", rows)
        db.follow("wan", "links", source="a_end", target="z_end", weight="km")
        yield db


def test_the_history_has_each_change_once(db):
    from_the_page(
        db, "TABLE history", *(f"TRIGGER log_{e}" for e in ("insert", "update", "delete"))
    )

    def lengths():
        return {row[:2]: row[2] for row in db.sql("FROM wan.distance").fetchall()}

    for statement in (
        "DELETE FROM links WHERE id < 7",
        "UPDATE links SET km = km",
        "INSERT INTO links VALUES (50, '0', '8', 0)",
        "INSERT OR REPLACE INTO links VALUES (50, '0', '8', 9), (51, '1', '2', 0)",
    ):
        old = lengths()
        db.sql(f"TRUNCATE history; {statement}")
        new = lengths()
        changes = [(*p, old.get(p), new.get(p)) for p in old | new if old.get(p) != new.get(p)]
        logged = db.sql("SELECT * EXCLUDE changed_at FROM history").fetchall()
        assert Counter(logged) == Counter(changes), statement


def test_link_load_is_split_at_each_hop(db):
    from_the_page(db, "TABLE traffic", "VIEW link_load")
    db.sql("TRUNCATE traffic; INSERT INTO traffic SELECT source, target, 6 FROM wan.distance")
    graph, wanted = nx.MultiGraph(), Counter()
    for key, a, b, km in db.sql("FROM links").fetchall():
        graph.add_edge(a, b, key, weight=km)
    length = dict(nx.all_pairs_dijkstra_path_length(graph))

    def send(here, target, volume):
        links = graph.edges(here, keys=True, data="weight")
        hops = [(k, b) for _, b, k, km in links if km + length[b][target] == length[here][target]]
        for key, there in hops:
            wanted[key, here, there] += volume / len(hops)
            send(there, target, volume / len(hops))

    for source in graph:
        for target in length[source]:
            send(source, target, 6)
    found = {row[:3]: row[3] for row in db.sql("FROM link_load").fetchall()}
    assert found == pytest.approx(dict(wanted))
