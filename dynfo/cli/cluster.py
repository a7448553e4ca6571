"""List the clusters, show the cluster of A, or show why A and B are in one.

The graph must maintain `clusters`. The path from A to B follows the spanning forest, so it need
not be a shortest one.
"""

import argparse

from dynfo import Graph
from dynfo.cli import common, output
from dynfo.formats import Name
from dynfo.formats.graph_data import counted
from dynfo.programs import clusters
from dynfo.programs.clusters import reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("a", metavar="A", nargs="?", help="a vertex; default: all, largest first")
    parser.add_argument("b", metavar="B", nargs="?", help="exit code 1 if it is in another cluster")
    output.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    with common.opened_graph(args) as graph:
        names = common.vertex_names(graph, *(word for word in (args.a, args.b) if word is not None))
        if len(names) == 2:
            return _explain(args, graph, *names)
        with graph._snapshot() as store:
            store.require(clusters.PROGRAM.name)
            rows = reading.members(store, *map(graph.cluster, names))
    sentence = "The graph has no vertex."
    if names:
        sentence = f"{names[0]!r} is in the cluster {rows[0][1]}, of size {len(rows):,}."
    elif rows:
        count = counted(len({id_ for _, id_, _ in rows}), "cluster")
        sentence = f"The graph has {count}, and the largest is of size {rows[0][2]:,}."
    output.answer(args, sentence, ("name", "id", "size"), rows)
    return common.YES


def _explain(args: argparse.Namespace, graph: Graph, a: Name, b: Name) -> int:
    with graph._snapshot():
        path, one, other = graph.forest_path(a, b) or [], graph.cluster(a), graph.cluster(b)
    sentence = f"{a!r} is in the cluster {one}, and {b!r} in the cluster {other}."
    if path:
        sentence = f"{a!r} and {b!r} are in the cluster {one}, by {counted(len(path) - 1, 'edge')}."
    output.answer(args, sentence, ("hop", "name"), [*enumerate(path)], even_piped=not path)
    return common.YES if path else common.NO
