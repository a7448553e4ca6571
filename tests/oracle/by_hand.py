"""Schemas filled from the definitions, for states and graphs that the engine has no say in."""

from itertools import product

import networkx as nx


def fill(connection, table, columns, rows):
    columns = [c if " " in c else f"{c} INTEGER" for c in columns.split(", ")]
    connection.execute(f'CREATE TABLE g."{table}" ({", ".join(columns)})')
    if rows := list(rows):
        literal = {tuple: lambda word: str(list(word)), type(None): lambda _: "NULL"}
        values = (", ".join(literal.get(type(v), repr)(v) for v in row) for row in rows)
        connection.execute(f'INSERT INTO g."{table}" VALUES ({"), (".join(values)})')


def build(connection, graph, programs):
    """The graph's vertices are 0 to n - 1, and the universe has one removed vertex more."""
    ids = range(len(graph) + 1)
    connection.execute("CREATE SCHEMA g")
    fill(connection, "vertex", "name VARCHAR", [(f"v{v}",) for v in graph])
    edges = [(f"v{a}", f"v{b}") for a, b in graph.edges]
    fill(connection, "edge", "source VARCHAR, target VARCHAR", edges)
    fill(connection, "universe", "id, name VARCHAR", [(v, f"v{v}") for v in ids])
    fill(connection, "arc", "x, y", graph.to_directed().edges)
    fill(connection, "order", "x, y", [(x, y) for x in ids for y in ids if x <= y])
    fill(connection, "sum", "t, x, y", [(x + y, x, y) for x in ids for y in ids if x + y in ids])
    states = [(program.__name__, "holds", None, None) for program in programs]
    columns = "name VARCHAR, state VARCHAR, reason VARCHAR, witness INTEGER[]"
    fill(connection, "program", columns, states)
    for program in programs:
        program(connection, graph)


def _routes(graph):
    pairs = [(v, x) for v, x in product(graph, graph) if nx.has_path(graph, v, x)]
    return {(v, x): tuple(min(nx.all_shortest_paths(graph, x, v))) for v, x in pairs}


def _paths(key, root, edges):
    tree = nx.Graph(edges)
    tree.add_node(root)
    return [(*key, x, y, z) for x in tree for y in tree for z in nx.shortest_path(tree, x, y)]


def distances(connection, graph):
    routes = _routes(graph).items()
    fill(connection, "level", "v, x, l", [(*k, len(word) - 1) for k, word in routes])
    fill(connection, "bfs_edge", "v, x, y", [(v, w[1], x) for (v, x), w in routes if v != x])


def paths(connection, graph):
    routes = _routes(graph).items()
    fill(connection, "route", "v, x, word INTEGER[]", [(*k, word) for k, word in routes])
    trees = {v: [w[:2] for (r, x), w in routes if r == v != x] for v in graph}
    fill(connection, "path", "v, x, y, z", [r for v in graph for r in _paths([v], v, trees[v])])
