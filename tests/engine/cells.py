"""Graphs and statements for the tests of the layout `cells`, on either engine."""

import random
from decimal import Decimal

import networkx as nx

WEIGHTS = [0, 1, 1, 2, 3, Decimal("2.5"), 40]


def grid(rows, columns, seed=0, weights=None, *, directed=False):
    rng, graph = random.Random(seed), nx.grid_2d_graph(rows, columns)
    graph = nx.convert_node_labels_to_integers(graph.to_directed() if directed else graph)
    graph.remove_edges_from(rng.sample(list(graph.edges), len(graph) // (2 if directed else 4)))
    for edge in graph.edges if weights else ():
        graph.edges[edge]["weight"] = rng.choice(weights)
    return graph


def create(db, graph, layout="cells", name="g"):
    weight = "weight" if nx.is_weighted(graph) else None
    return db.create_graph(name, graph, layout=layout, weight=weight, directed=graph.is_directed())


def rows(db, query):
    return sorted(db.sql(query).fetchall(), key=repr)


def random_statement(g, rng):
    """Raw SQL on `{g}`, for one edge or for several."""
    graph, count = g.to_networkx(), rng.choice([1, 1, 3])
    edges = rng.sample(sorted(g.edges), count)
    old = " OR ".join(f"source = {a} AND target = {b}" for a, b in edges)
    graph.add_nodes_from(range(32))
    new = rng.sample(list(nx.non_edges(graph)), count)
    values = [f"({a}, {b}{f', {rng.choice(WEIGHTS)}' * g.weighted})" for a, b in new]
    choices = [
        f"DELETE FROM {{g}}.edge WHERE {old}",
        f"INSERT INTO {{g}}.edge VALUES {', '.join(values)}",
        f"INSERT INTO {{g}}.edge VALUES {', '.join(values)}",
        f"DELETE FROM {{g}}.vertex WHERE name = {rng.randrange(30)}",
        f"UPDATE {{g}}.edge SET target = {rng.randrange(100, 10**6)} "
        f"WHERE source = {edges[0][0]} AND target = {edges[0][1]}",
    ]
    weigh = f"UPDATE {{g}}.edge SET weight = (weight + {rng.choice(WEIGHTS)}) % 4 WHERE {old}"
    return rng.choice(choices + [weigh] * 3 * g.weighted)


def assert_same_rows(db, g, *, in_all_readers):
    """The graphs `g` and `twin` agree."""
    reads = ["SELECT * FROM {g}.level", "SELECT * FROM {g}.last_change"]
    if in_all_readers:
        some, others = (f"ARRAY{sorted(g)[::step]}" for step in (7, 2))
        views = ["bfs_edge", "distance", "eccentricity", "bridge"]
        views += ["strong_component" if g.directed else "component"]
        views += [f"nearest({some})", f"distance_matrix({some}, {others})"]
        views += [f"distance WHERE {end} = {max(g)}" for end in ("source", "target")]
        reads += [f"SELECT * FROM {{g}}.{view}" for view in views]
        reads.append("SELECT name, round(CAST(closeness AS DECIMAL(20, 12)), 9) FROM {g}.closeness")
        reads.append(
            "SELECT a.name, b.name, {g}.distance_between(a.name, b.name), "
            "{g}.reaches(a.name, b.name + 1) FROM g.vertex AS a, g.vertex AS b WHERE a.name % 5 = 0"
        )
    for query in reads:
        assert rows(db, query.format(g="g")) == rows(db, query.format(g="twin")), query
