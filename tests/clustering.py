"""What `clusters` must do on any engine. A module of tests inherits these, and provides `db`."""

import random
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, combinations, zip_longest
from unittest.mock import patch

import networkx as nx
import pytest

import dynfo
from dynfo.backends.duck import installation as duck_installation
from dynfo.backends.duck import tuning
from dynfo.backends.postgres import installation as postgres_installation
from dynfo.harness.clusters import Ids, moves
from dynfo.oracle.clusters import inherited_ids
from dynfo.programs import plan_for
from dynfo.programs.clusters import relations
from examples.triangles import TRIANGLES
from tests.engine.support import assert_right, long, pairs, slow

PEOPLE = pairs("1-2 2-3 3-4 5-6 7-8 8-9")


def clustered(db, edges=PEOPLE, **options):
    options = {"maintain": ["clusters"], "layout": "views", **options}
    return db.create_graph("g", edges, **options)


def rows(db, query):
    return sorted(db.sql(f"SELECT * FROM {query}").fetchall(), key=repr)


def assert_handed_on(before, after):
    clusters = after.clusters()
    inherited = [None if id_ > before.last else id_ for id_ in clusters]
    assert inherited == inherited_ids(before.of, clusters.values())


@contextmanager
def one_change(db):
    """The block must hand on the ids by the rule, and leave its moves in `cluster_change`."""
    before = Ids.read(db.graph("g"))
    yield
    shown = rows(db, "g.cluster_change")
    after = Ids.read(db.graph("g"))
    assert_handed_on(before, after)
    assert shown == sorted(moves(before, after), key=repr)
    assert_right(db.graph("g"))


def values(edges):
    return ", ".join(map(str, edges))


@contextmanager
def short_blocks():
    """With two rows to a block, even a small graph has blocks that move as a whole."""
    caches = plan_for, tuning.tuned_plan, duck_installation._revision, postgres_installation._code
    try:
        with patch.object(relations, "BLOCK_ROWS", 2):
            for cache in caches:
                cache.cache_clear()
            yield
    finally:
        for cache in caches:
            cache.cache_clear()


def every_graph(size):
    """All graphs on these vertices, and not one of each shape, as the names decide ties."""
    possible = list(combinations(range(size), 2))
    for chosen in range(2 ** len(possible)):
        graph = nx.empty_graph(size)
        graph.add_edges_from(edge for bit, edge in enumerate(possible) if chosen >> bit & 1)
        yield graph


def single_updates(graph):
    newcomer = min(graph) - 1
    for edge in combinations(graph, 2):
        yield "remove_edge" if graph.has_edge(*edge) else "add_edge", *edge
    for name in graph:
        yield "remove_node", name
        yield "add_edge", newcomer, name
    yield "add_node", newcomer


class OnAnyEngine:
    def update(self, db, g, verb, *names):
        getattr(g, verb)(*names)

    @pytest.mark.parametrize("size", [slow(3), long(5)])
    @short_blocks()
    def test_every_graph_takes_every_single_update(self, db, size):
        """The graphs lie side by side, so that one load and one check serve many."""
        graphs = [
            nx.relabel_nodes(graph, {v: 10 * number + v + 1 for v in graph})
            for number, graph in enumerate(chain(*map(every_graph, range(1, size + 1))))
        ]
        g = clustered(db, nx.union_all(graphs))
        for updates in zip_longest(*map(single_updates, graphs)):
            with g.what_if():
                before = Ids.read(g)
                for verb, *names in filter(None, updates):
                    self.update(db, g, verb, *names)
                assert_handed_on(before, Ids.read(g))
                assert_right(g)

    def test_the_larger_part_keeps_the_id_and_a_tie_goes_to_the_least_name(self, db):
        g = clustered(db, pairs("9-8 8-7 2-1 4-3"))
        large, least, other = map(g.cluster, (9, 1, 3))
        assert rows(db, "g.cluster_change") == []
        g.add_edge(4, 2)
        assert rows(db, "g.cluster_change") == [(3, other, least), (4, other, least)]
        g.add_edge(7, 3)
        assert rows(db, "g.cluster WHERE name = 9") == [(9, least, 7)]
        assert g.forest_path(9, 1) == [9, 8, 7, 3, 4, 2, 1] and g.has_path(1, 9)
        g.remove_edge(3, 4)
        assert g.cluster(9) == least and g.cluster(1) > max(large, least, other)
        assert g.forest_path(9, 1) is None and not g.has_path(1, 9) and g.forest_path(1, 1) == [1]

    def test_an_unknown_name_is_named_except_by_reaches(self, db):
        g = clustered(db, [("ada", "bob"), ("bob", "cy")])
        g.remove_node("cy")
        for known, unknown in (("ada", "cy"), ("bob", "dee")):
            for a, b in ((known, unknown), (unknown, known), (unknown, unknown)):
                for ask in (g.forest_path, g.has_path):
                    with pytest.raises(dynfo.NotFound, match=unknown):
                        ask(a, b)
                with pytest.raises(Exception, match=f"no vertex is named {unknown}"):
                    rows(db, f"g.forest_path('{a}', '{b}')")
                assert db.sql(f"SELECT g.reaches('{a}', '{b}')").fetchall() == [(False,)]
            with pytest.raises(dynfo.NotFound, match=unknown):
                g.cluster(unknown)
        query = "SELECT name FROM g.vertex WHERE g.reaches(name, 'ada') ORDER BY name"
        assert db.sql(query).fetchall() == [("ada",), ("bob",)]

    @pytest.mark.slow
    def test_a_directed_graph_has_weak_components_and_no_false_paths(self, db):
        g = clustered(db, [(1, 2), (3, 2), (2, 3)], directed=True)
        assert rows(db, "g.forest") == [(1, 2), (2, 3)] and g.forest_path(3, 1) == [3, 2, 1]
        g.remove_edge(2, 3)
        assert rows(db, "g.forest") == [(1, 2), (3, 2)] and rows(db, "g.cluster_change") == []
        with pytest.raises(dynfo.NotFound, match="distances"):
            g.has_path(1, 3)

    def test_ids_outlast_every_kind_of_rebuild(self, db):
        g = clustered(db, nx.union(nx.empty_graph([0]), nx.Graph(PEOPLE)))
        g.add_edge(10, 11)
        g.remove_edges_from([(2, 3), (10, 11)])
        for name in (0, 10, 11):
            g.remove_node(name)
        before, last = rows(db, "g.cluster"), Ids.read(g).last
        assert last > max(id_ for _, id_, _ in before)
        for rebuild in (
            g.repair,
            lambda: db.sql("INSERT INTO g.refresh DEFAULT VALUES"),
            g.compact,
            lambda: clustered(db, [*g.edges][::-1], replace=True),
        ):
            rebuild()
            assert rows(db, "g.cluster") == before
        g = db.graph("g")
        g.add_node(12)
        assert g.cluster(12) > last

    def test_a_replacement_is_one_change(self, db):
        clustered(db)
        with one_change(db):
            clustered(db, pairs("1-2 3-4 4-5 5-6 0-9 20-21"), replace=True)
        last = Ids.read(db.graph("g")).last
        assert clustered(db, [("1", "2")], replace=True).cluster("1") > last

    def test_a_repair_keeps_the_ids_that_it_can_still_read(self, db):
        g = clustered(db)
        before = rows(db, "g.cluster")
        db.sql("DELETE FROM g._tour WHERE x = 0 OR y = 5")
        assert not g.check()
        g.repair()
        assert rows(db, "g.cluster") == before
        assert_right(g)

    @pytest.mark.parametrize("strategy", ["auto", slow("step"), slow("rebuild")])
    def test_a_batch_is_one_change(self, db, strategy):
        """One after another, these would hand the id of 1 to 4 on to 5 to 9."""
        g = clustered(db)
        with one_change(db), g.batch(strategy):
            g.add_edge(6, 7)
            g.add_edge(4, 5)
            g.remove_edge(1, 2)
            g.add_edge(0, 1)
            g.remove_node(9)

    @pytest.mark.long
    def test_a_batch_of_every_kind_of_edit_takes_the_bulk_steps(self, db):
        g = clustered(db, [(n, n + 1, 1) for n in range(900) if n % 7], weight=True)
        with one_change(db), g.batch():
            for n in range(2, 200, 21):
                g.remove_edge(n, n + 1)
                g.set_weight(n + 1, n + 2, 2.5)
                g.add_edge(n, 1000 + n % 3, 3)
                g.remove_node(n + 300)
        assert g.edges[3, 4] == {"weight": 2.5}

    @pytest.mark.slow
    def test_statements_of_many_edges_on_long_tours(self, db):
        rng = random.Random(1)
        g = clustered(db, [(n, n + 1) for n in range(1500) if n % 400])
        db.sql(f"INSERT INTO g.vertex VALUES {', '.join(f'({n})' for n in range(2000, 2300))}")
        for names in (range(2000, 2020), range(2020, 2150), range(2150, 2300)):
            new = [(rng.randrange(1, 400 if name > 2150 else 1500), name) for name in names]
            with one_change(db):
                db.sql(f"INSERT INTO g.edge VALUES {values(new)}")
            gone = rng.sample(list(g.edges), 20)
            with one_change(db):
                db.sql(f"DELETE FROM g.edge WHERE (source, target) IN ({values(gone)})")

    @pytest.mark.slow
    def test_a_record_that_leaves_with_its_match_leaves_the_id_behind(self, db):
        db.sql("CREATE TABLE records (id INTEGER, same_as INTEGER)")
        db.sql("INSERT INTO records VALUES (1, 2), (2, NULL), (5, NULL)")
        g = db.follow(
            "g",
            "records",
            source="id",
            target="same_as",
            vertices=("records", "id"),
            maintain=["clusters"],
        )
        two, five = g.cluster(2), g.cluster(5)
        for statement in ("DELETE FROM records WHERE id = 1", "INSERT INTO records VALUES (3, 5)"):
            with one_change(db):
                db.sql(statement)
        assert (g.cluster(2), g.cluster(3)) == (two, five)
        with g.what_if(), one_change(db):
            g.add_edge(0, 2)
        db.sql("INSERT INTO records VALUES (6, 2), (7, 2), (8, 5), (9, 5)")
        with g.what_if(), one_change(db):  # If 2 went first, it would keep the id of 6 and 7.
            db.sql("UPDATE records SET same_as = 13 - id WHERE id IN (6, 7)")
        assert g.cluster(2) == two

    @pytest.mark.long
    def test_ids_outlast_the_replay_that_a_program_without_definitions_needs(self, db):
        g = clustered(db, maintain=["clusters", replace(TRIANGLES, definitions={})])
        g.remove_edge(1, 2)
        g.add_edge(4, 5)
        before = rows(db, "g.cluster")
        g.repair()
        assert rows(db, "g.cluster") == before
        with one_change(db), g.batch("rebuild"):
            g.remove_edge(3, 4)
            g.add_edge(1, 7)

    @pytest.mark.slow
    def test_a_users_program_may_still_be_named_clusters(self, db):
        g = clustered(db, maintain=[replace(TRIANGLES, name="clusters")])
        g.add_edge(1, 3)
        assert_right(g)
        assert len(rows(db, "g.triangle")) == 1
