"""Schemas filled from the definitions, for states and graphs that the engine has no say in."""

from decimal import Decimal, localcontext
from itertools import product
from random import Random

import duckdb
import networkx as nx

HOP = Decimal("1e-14")
SMALL = ["0", "0", "1", "2", "0.1", "0.2", "0.3"]


def fill(connection, table, columns, rows):
    columns = [c if " " in c else f"{c} INTEGER" for c in columns.split(", ")]
    connection.execute(f'CREATE TABLE g."{table}" ({", ".join(columns)})')
    if rows := list(rows):
        literal = {tuple: lambda word: str(list(word)), type(None): lambda _: "NULL"}
        literal |= {Decimal: lambda number: f"'{number:f}'", float: lambda number: f"'{number}'"}
        values = (", ".join(literal.get(type(v), repr)(v) for v in row) for row in rows)
        connection.execute(f'INSERT INTO g."{table}" VALUES ({"), (".join(values)})')


def build(connection, graph, programs, weighted=False):
    """The graph's vertices are 0 to n - 1, and the universe has one removed vertex more.

    With weights, each edge has a Decimal `weight`.
    """
    ids = range(len(graph) + 1)
    connection.execute("CREATE SCHEMA g")
    fill(connection, "vertex", "name VARCHAR", [(f"v{v}",) for v in graph])
    fill(connection, "universe", "id, name VARCHAR", [(v, f"v{v}") for v in ids])
    ends, arcs = "source VARCHAR, target VARCHAR", graph.to_directed().edges
    if weighted:
        edges = [(f"v{a}", f"v{b}", w) for a, b, w in graph.edges(data="weight")]
        fill(connection, "edge", f"{ends}, weight DECIMAL(38,6)", edges)
        rows = [(a, b, w + HOP) for a, b, w in arcs(data="weight")]
        fill(connection, "arc", "x, y, w DECIMAL(34,14)", rows)
    else:
        fill(connection, "edge", ends, [(f"v{a}", f"v{b}") for a, b in graph.edges])
        fill(connection, "arc", "x, y", arcs)
    if weighted or graph.is_directed():
        columns = "weighted BOOLEAN, directed BOOLEAN, followed VARCHAR"
        fill(connection, "_options", columns, [(weighted, graph.is_directed(), None)])
    fill(connection, "order", "x, y", [(x, y) for x in ids for y in ids if x <= y])
    fill(connection, "sum", "t, x, y", [(x + y, x, y) for x in ids for y in ids if x + y in ids])
    states = [(program.__name__, "holds", None, None) for program in programs]
    columns = "name VARCHAR, state VARCHAR, reason VARCHAR, witness INTEGER[]"
    fill(connection, "program", columns, states)
    connection.execute("CREATE VIEW g.status AS SELECT name AS program, state FROM g.program")
    for program in programs:
        program(connection, graph, weighted)


def stored(directed=False, weights=SMALL, graph=None):
    """A connection whose schema g has the distances of a graph, by default a random one."""
    if graph is None:
        graph = nx.gnm_random_graph(9, 16 if directed else 11, seed=3, directed=directed)
    random = Random(1)
    for _, _, data in graph.edges(data=True) if weights else ():
        data["weight"] = Decimal(random.choice(weights))
    connection = duckdb.connect()
    with localcontext(prec=50):
        build(connection, graph, [distances], weighted=bool(weights))
    return connection


def _routes(graph):
    pairs = [(v, x) for v, x in product(graph, graph) if nx.has_path(graph, v, x)]
    return {(v, x): tuple(min(nx.all_shortest_paths(graph, x, v))) for v, x in pairs}


def _paths(key, root, edges):
    tree = nx.Graph(edges)
    tree.add_node(root)
    return [(*key, x, y, z) for x in tree for y in tree for z in nx.shortest_path(tree, x, y)]


def distances(connection, graph, weighted):
    def cost(a, b, data):
        return data["weight"] + HOP if weighted else 1

    number = "DECIMAL(34,14)" if weighted else "INTEGER"
    levels, parents, named, farthest = [], [], [], []
    for v in graph:
        before, costs = nx.dijkstra_predecessor_and_distance(graph, v, weight=cost)
        lengths = nx.single_source_dijkstra_path_length(graph, v)
        levels += [(v, x, level) for x, level in costs.items()]
        parents += [(v, min(before[x]), x) for x in costs if x != v]
        for x, length in lengths.items():
            values = (length, int((costs[x] - length) / HOP)) if weighted else (length,)
            named.append((f"v{v}", f"v{x}", *values))
        farthest.append((f"v{v}", max(lengths.values())))
    fill(connection, "level", f"v, x, l {number}", levels)
    fill(connection, "bfs_edge", "v, x, y", parents)
    measures = f"length {number}, hops" if weighted else "hops"
    fill(connection, "distance", f"source VARCHAR, target VARCHAR, {measures}", named)
    fill(connection, "eccentricity", f"name VARCHAR, eccentricity {number}", farthest)
    closeness = nx.closeness_centrality(graph, distance=lambda a, b, e: float(e.get("weight", 1)))
    rows = [(f"v{v}", value) for v, value in closeness.items()]
    fill(connection, "closeness", "name VARCHAR, closeness DOUBLE", rows)
    parts = nx.strongly_connected_components(graph.to_directed())
    rows = [(f"v{v}", f"v{min(part)}") for part in parts for v in part]
    view = "strong_component" if graph.is_directed() else "component"
    fill(connection, view, "name VARCHAR, component VARCHAR", rows)


def paths(connection, graph, weighted):
    routes = _routes(graph).items()
    fill(connection, "route", "v, x, word INTEGER[]", [(*k, word) for k, word in routes])
    trees = {v: [w[:2] for (r, x), w in routes if r == v != x] for v in graph}
    fill(connection, "path", "v, x, y, z", [r for v in graph for r in _paths([v], v, trees[v])])
