"""Schemas filled without the engine, from the definitions of the relations."""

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


def planar(connection, graph):
    around = {v: xs[::-1] for v, xs in nx.check_planarity(graph)[1].get_data().items()}
    number = {(v, x): n for v in around for n, x in enumerate(around[v])}
    fill(connection, "emb", "v, x, n", [(*dart, n) for dart, n in number.items()])
    words = [(v, m, tuple(around[v][:: -1 if m else 1])) for v in around for m in (False, True)]
    fill(connection, "rotation", "v, mirrored BOOLEAN, word INTEGER[]", words)

    walks = {}
    for walk in map(list, number):
        while walk[-1] != walk[0]:
            x = walk[-1]
            walk.append(around[x][(number[x, walk[-2]] + 1) % len(around[x])])
        walks[frozenset(walk)] = tuple(walk[:-1])
    faces = [(3 * f + 2, walk) for f, walk in enumerate(walks.values())]
    fill(connection, "boundary", "f, word INTEGER[]", faces)
    rows = [
        (f, w[i], (w + w)[i + k], z)
        for f, w in faces
        for i, k in product(range(len(w)), repeat=2)
        for z in (w + w)[i : i + k + 1]
    ]
    fill(connection, "face", "f, x, y, z", rows)

    canon, edges, cpath, trail = [], [], [], []
    for (v, ve), mirrored in product(number, (False, True)):

        def word_of(path, ve=ve, sign=-1 if mirrored else 1):
            steps = zip([ve, *path], path, path[1:], strict=False)
            return tuple(sign * (number[x, q] - number[x, p]) % len(around[x]) for p, x, q in steps)

        key = (v, ve, mirrored)
        best = {x: min(nx.all_shortest_paths(graph, v, x), key=word_of) for x in graph}
        tree = [path[-2:] for x, path in best.items() if x != v]
        canon += [(*key, x, word_of(path)) for x, path in best.items()]
        edges += [(*key, *edge) for edge in tree]
        cpath += _paths(key, v, tree)
        trail += [(*key, x, p[-2], word_of(p)[1:]) for x, p in best.items() if p[1:2] == [ve]]
    fill(connection, "canon", "v, ve, mirrored BOOLEAN, x, word INTEGER[]", canon)
    fill(connection, "cbfs_edges", "v, ve, mirrored BOOLEAN, s, t", edges)
    fill(connection, "cpath", "v, ve, mirrored BOOLEAN, x, y, z", cpath)
    fill(connection, "trail", "v, u, mirrored BOOLEAN, x, parent, turns INTEGER[]", trail)


def line_graph(connection, graph):
    """Each vertex carries its core edge as `ends`. Prelabel 0 and core number 0 are spare."""
    ends = {v: [end + 1 for end in graph.nodes[v]["ends"]] for v in sorted(graph)}
    labels = []
    for v in ends:
        lists = [[w + 1 for w in ends if end in ends[w]] for end in ends[v]]
        following = [at[(at.index(v + 1) + 1) % len(at)] for at in lists]
        labels.append((v, v + 1, *ends[v], *map(len, lists), *following))
    fill(connection, "line_label", "id, pre, ep0, ep1, nn0, nn1, nx0, nx1", labels)
    fill(connection, "spare", "core BOOLEAN, number", [(True, 0), (False, 0)])
