"""Failures of rows, and demand, against deleting the rows and recomputing with networkx."""

import csv
import random
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import pytest

import dynfo
from dynfo.programs.distances.failures import comparing, network, ranking
from tests.engine.support import contents

COLUMNS = "id INTEGER, a INTEGER, b INTEGER, km DECIMAL(19, 6), back DECIMAL(19, 6), duct TEXT"
BOTH_WAYS = [
    dynfo.Links("links", source="a", target="b", weight="km", where="km >= 0"),
    dynfo.Links("links", source="b", target="a", weight="back", where="back >= 0"),
]


class Row(NamedTuple):
    id: int
    a: int
    b: int
    km: int
    back: int
    duct: str | None


class Model:
    """`kind` is "undirected", "directed", or "both ways" for a pair of columns of weights."""

    def __init__(self, rows, kind="undirected", weighted=True):
        self.rows, self.kind, self.weighted = rows, kind, weighted
        self.before = self.lengths(rows)

    def follow(self, db, traffic=()):
        db.sql(f"CREATE OR REPLACE TABLE links ({COLUMNS})")
        db.sql("CREATE OR REPLACE TABLE traffic (source INTEGER, target INTEGER, volume DOUBLE)")
        for table, rows in {"links": self.rows, "traffic": traffic}.items():
            if rows:
                values = ", ".join(map(str, map(tuple, rows))).replace("None", "NULL")
                db.sql(f"INSERT INTO {table} VALUES {values}")
        options = {"directed": self.kind != "undirected", "maintain": [], "replace": True}
        if self.kind == "both ways":
            return db.follow("g", BOTH_WAYS, **options)
        weight = "km" if self.weighted else None
        return db.follow("g", "links", source="a", target="b", weight=weight, **options)

    def lengths(self, rows):
        graph = nx.MultiGraph() if self.kind == "undirected" else nx.MultiDiGraph()
        for row in rows:
            graph.add_edge(row.a, row.b, weight=row.km if self.weighted else 1)
            if self.kind == "both ways" and row.back >= 0:
                graph.add_edge(row.b, row.a, weight=row.back)
        found = nx.all_pairs_dijkstra_path_length(graph)
        return {(s, x): length for s, own in found for x, length in own.items() if s != x}

    def changes(self, fails):
        """For each ordered pair that changes, its detour, or None if it is cut off."""
        after = self.lengths([row for row in self.rows if not fails(row)])
        return {
            pair: after[pair] - old if pair in after else None
            for pair, old in self.before.items()
            if after.get(pair) != old
        }

    def effects(self, changes, traffic=None):
        """The totals (cut_off, longer), and the row of each vertex that loses anything."""
        counted = [(*pair, 1) for pair in changes] if traffic is None else list(traffic)
        if traffic is not None and self.kind == "undirected":
            counted += [(x, s, volume) for s, x, volume in traffic]
        rows = {}
        for s, x, volume in counted:
            if volume and (s, x) in changes:
                row = rows.setdefault(s, [0, 0, 0])
                row[0 if changes[s, x] is None else 1] += Fraction(str(volume))
                row[2] = max(row[2], changes[s, x] or 0)
        ends = 2 if self.kind == "undirected" else 1
        totals = tuple(float(sum(row[n] for row in rows.values()) / ends) for n in (0, 1))
        return totals, {s: (float(row[0]), float(row[1]), row[2]) for s, row in rows.items()}


def answer(hit):
    return (hit.cut_off, hit.longer), {effect.name: effect[1:] for effect in hit}


def assert_as_recomputed(g, model, traffic, impacts_every=1):
    for by in ("id", "duct"):
        keys = sorted({getattr(row, by) for row in model.rows} - {None})
        changes = {k: model.changes(lambda row, k=k, by=by: getattr(row, by) == k) for k in keys}
        for demand, rows in {None: None, "traffic": traffic}.items():
            wanted = {key: model.effects(changes[key], rows) for key in keys}
            order = sorted(keys, key=lambda key: wanted[key][0], reverse=True)
            ranked = g.critical_edges(by=by, demand=demand)
            assert ranked == [(key, *wanted[key][0]) for key in order], (by, demand, model.rows)
            for key in keys[::impacts_every]:
                hit = g.impact(where=f"{by} = {key!r}", demand=demand)
                assert answer(hit) == wanted[key], (key, demand, model.rows)


def seeded(seed, kind, weights):
    rng, rows = random.Random(seed), []
    size = rng.randint(5, 10)
    for number in range(rng.randint(size, 2 * size)):
        ends = rng.sample(rng.choice(rows)[1:3] if rows and rng.random() < 0.3 else range(size), 2)
        duct = rng.choice(["A", "B", "C", "D", None])
        rows.append(Row(number, *ends, rng.choice(weights), rng.choice([-1, *weights]), duct))
    return Model(rows, kind, weighted=weights != [1]), traffic_of(rows, rng, 14)


def traffic_of(rows, rng, count):
    names = sorted({name for row in rows for name in row[1:3]})
    return [(*rng.choices(names, k=2), rng.choice([0, 0.1, 0.2, 3, 700])) for _ in range(count)]


KINDS = ["undirected", "directed", "both ways"]
SHAPES = [(kind, weights) for kind in KINDS for weights in ([0, 1, 2, 3], [0, 0, 1])]
SHAPES += [(kind, [1]) for kind in KINDS[:2]]


@pytest.mark.parametrize("seeds", [1, pytest.param(8, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("kind", "weights"), SHAPES, ids=str)
def test_seeded_tables(db, kind, weights, seeds):
    for seed in range(seeds):
        model, traffic = seeded(seed, kind, weights)
        assert_as_recomputed(model.follow(db, traffic), model, traffic, 3 if seeds == 1 else 1)


@pytest.mark.parametrize("kind", KINDS)
def test_more_ducts_than_a_word_has_bits_in_small_bands(db, monkeypatch, kind):
    monkeypatch.setattr(network, "_SOURCES_AT_ONCE", 5)
    monkeypatch.setattr(ranking, "_SMALL_PART", 2)
    monkeypatch.setattr(comparing, "_LENGTHS_PER_BAND", 40)
    rng = random.Random(1)
    parts = (nx.gnm_random_graph(8, 11, seed) for seed in range(14))
    edges = list(nx.disjoint_union_all(parts).edges)
    ducts = rng.sample([f"D{number // 2}" for number in range(len(edges))], len(edges))
    rows = [
        Row(None, *edge, rng.randint(0, 2), 1, duct)
        for edge, duct in zip(edges, ducts, strict=True)
    ]
    model, traffic = Model(rows, kind), traffic_of(rows, rng, 500)
    assert_as_recomputed(model.follow(db, traffic), model, traffic, impacts_every=20)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_demand_on_whole_edges_and_on_vertices(db, kind):
    model, traffic = seeded(3, kind, [0, 1, 2, 3])
    g = model.follow(db, traffic)
    ranked = g.critical_edges(demand="traffic")
    assert len(ranked) == g.number_of_edges() and ranked[0][2:] > (0, 0)
    for a, b, *totals in ranked:
        ways = {(a, b)} if g.directed else {(a, b), (b, a)}
        wanted = model.effects(model.changes(lambda row, ways=ways: row[1:3] in ways), traffic)
        assert answer(g.impact(a, b, demand="traffic")) == wanted
        assert tuple(totals) == wanted[0]
    for v in g.nodes:
        changes = model.changes(lambda row, v=v: v in row[1:3])
        others = {pair: detour for pair, detour in changes.items() if v not in pair}
        assert answer(g.impact(v, demand="traffic")) == model.effects(others, traffic)


@pytest.mark.slow
def test_a_backbone_with_doubled_links(db, real_graphs):
    rng, rows = random.Random(1), []
    with (real_graphs / "tata-backbone.csv").open() as file:
        for a, b, metres in (map(int, row) for row in list(csv.reader(file))[1:]):
            for extra in rng.choice([[0], [0], [0, 0], [0, 20_000]]):
                rows.append(Row(len(rows), a, b, metres + extra, 0, f"D{rng.randrange(80)}"))
    model, traffic = Model(rows), traffic_of(rows, rng, 400)
    assert_as_recomputed(model.follow(db, traffic), model, traffic, impacts_every=4)


@pytest.fixture
def wan(db):
    """Two rows join a and b, b and c are on a triangle with a, and d hangs on c."""
    db.sql("""
        CREATE TABLE links (id INTEGER, a TEXT, b TEXT, km DOUBLE, "the ""duct" TEXT, up BOOLEAN);
        INSERT INTO links VALUES (1, 'a', 'b', 1, '{x}', true), (2, 'b', 'a', 1.5, 'y', true),
            (3, 'b', 'c', 1, 'y', true), (4, 'a', 'c', 5, NULL, true), (5, 'c', 'd', 1, 'y', true),
            (6, 'c', 'd', 1, 'z', false), (7, 'd', 'd', 1, 'z', true), (8, 'd', NULL, 1, 'z', true);
        CREATE TABLE traffic AS FROM (VALUES ('a', 'd', 0.1), ('d', 'a', 0.2), ('b', 'c', 1000))
            AS t(source, target, volume)
    """)
    return db.follow("g", "links", source="a", target="b", weight="km", where="up")


def test_results_read_as_sentences_and_tables(db, wan):
    before = contents(db)
    ranked = wan.critical_edges(by='the "duct')
    assert ranked == [("y", 3, 2), ("{x}", 0, 3)]
    assert ranked.to_polars().columns == ["key", "cut_off", "longer"]
    assert str(wan.critical_edges(1, by="id")) == (
        "The id 5 matters most: its loss cuts off 3 pairs."
    )
    assert str(wan.critical_edges(demand="traffic")) == (
        "The link from c to d matters most: its loss cuts off a volume of 0.3."
    )
    assert str(wan.impact(where="id = 1 -- the shorter one")) == (
        "Nobody is cut off; 3 pairs have further to go, by up to 0.5."
    )
    assert str(wan.impact(where="id IN (SELECT 5)")) == "1 vertex is cut off from 3 others."
    assert str(wan.impact(where='"the ""duct" = \'y\'', demand="main.traffic")) == (
        "A volume of 0.3 loses its path; a volume of 1,000 has further to go, by up to 5."
    )
    with pytest.warns(dynfo.GraphWarning, match="meets the condition 'id = 6'"):
        assert answer(wan.impact(where="id = 6")) == ((0, 0), {})
    assert contents(db) == before


def test_lengths_stay_exact_when_a_huge_row_takes_over(db):
    huge = Decimal("999999999999.999999")
    db.sql(f"CREATE TABLE links ({COLUMNS})")
    db.sql(f"""
        INSERT INTO links (id, a, b, km) VALUES
            (1, 1, 2, 0.000001), (2, 1, 2, {huge}), (3, 2, 3, 1), (4, 3, 4, 1), (5, 3, 4, 1.000001)
    """)
    g = db.follow("g", "links", source="a", target="b", weight="km")
    assert g.impact(where="id = 1").longer == 3
    assert g.impact(where="id IN (1, 4)").longer == 5
    assert g.impact(where="id IN (2, 4)").effects[0] == (4, 0, 3, 0.000001)


def test_updates_within_what_if_are_seen(db, wan):
    with wan.what_if():
        wan.add_edge("d", "a", 9)
        wan.remove_edge("a", "c")
        wan.set_weight("a", "b", 2)
        harmless = [(1, 0, 0), (2, 0, 0), (4, 0, 0)]
        assert wan.critical_edges(by="id") == [(3, 0, 4), (5, 0, 3), *harmless]
    with wan.what_if():
        db.sql("UPDATE links SET up = true")
        assert wan.impact(where="id = 5").cut_off == 0


def test_a_graph_that_is_behind_its_table_is_refused(db, wan):
    db.connection.execute("CREATE OR REPLACE TABLE links AS FROM links WHERE id <> 1")
    with pytest.raises(dynfo.StorageError, match="refresh it first"):
        wan.critical_edges(by="id")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "dukt"}, "no column 'dukt'"),
        ({"by": "id; DROP TABLE links"}, "no column"),
        ({"by": ["id"]}, "by is the title of a column"),
        ({"where": "dukt = 1"}, '"dukt" not found'),
        ({"where": "a = 1"}, "Could not convert"),
        ({"where": ""}, "no condition"),
        ({"where": "true) OR (true"}, "no condition"),
        ({"where": "true; DROP TABLE links"}, "one condition"),
        ({"where": "COLUMNS(*) IS NULL"}, "one condition"),
        ({"where": True}, "where is a condition"),
        ({"where": "true", "source": "a"}, "not both"),
        ({"target": "a"}, "needs a vertex"),
        ({"source": "a", "demand": "links"}, "no column 'source'"),
        ({"source": "a", "demand": [("a", "b", 1)]}, "name of a table"),
    ],
)
def test_bad_questions_name_their_cause(db, wan, options, cause):
    before = contents(db)
    with pytest.raises(dynfo.InvalidInput, match=cause):
        (wan.critical_edges if "by" in options else wan.impact)(**options)
    assert contents(db) == before


def test_bad_demand_names_its_row(db):
    g = db.create_graph("g", [("a", "b"), ("b", "gone")])
    g.remove_node("gone")
    causes = {
        "'a', 'b', -1": "from 'a' to 'b' has the volume -1",
        "'a', 'b', NULL": "volume NULL",
        "'a', 'b', 'NaN'::DOUBLE": "volume nan",
        "'a', 'b', 'inf'::DOUBLE": "volume inf",
        "'a', 'b', 'much'": "volume 'much'",
        "NULL, 'b', 1": "an end that is NULL",
        "'a', 'gone', 0": "names 'gone', which is no vertex",
    }
    for row, cause in causes.items():
        db.sql(f"CREATE OR REPLACE TEMP VIEW d(Source, Target, Volume) AS SELECT {row}")
        with pytest.raises(dynfo.NotFound if "gone" in row else dynfo.InvalidInput, match=cause):
            g.critical_edges(demand="d")
    with pytest.raises(dynfo.NotFound, match="no table or view 'd; SELECT 1'"):
        g.impact("a", demand="d; SELECT 1")


def test_volumes_of_any_size_and_no_demand_at_all(db):
    g = db.create_graph("g", [(1, 2), (2, 3)])
    for volume in (1e-30, 10**14 + 1, 10**30):
        db.sql("CREATE OR REPLACE TABLE d AS SELECT 1 AS source, '2' AS target, ? volume", [volume])
        assert g.critical_edges(demand="d") == [(1, 2, volume, 0), (2, 3, 0, 0)]
    db.sql("TRUNCATE d")
    assert g.critical_edges(demand="d") == [(1, 2, 0, 0), (2, 3, 0, 0)]
    assert str(g.impact(2, demand="d")) == "No demand is cut off, and no route gets longer."


def test_rows_fail_only_in_a_graph_of_one_table(db):
    db.sql("CREATE TABLE one AS SELECT 1 AS source, 2 AS target, [1] AS ducts")
    db.sql("CREATE TABLE two AS FROM one LIMIT 0")
    graphs = {
        "follows none": db.create_graph("plain", [(1, 2)]),
        "several: one, two": db.follow("several", [dynfo.Links("one"), dynfo.Links("two")]),
        "'ducts' has lists": db.follow("lists", "one"),
    }
    for cause, g in graphs.items():
        with pytest.raises(dynfo.InvalidInput, match=cause):
            g.critical_edges(by="ducts")
    assert str(db.follow("empty", "two").critical_edges(by="source")) == "No source is ranked."
