"""Show a shortest path from A to B."""

import argparse

from dynfo.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("a", metavar="A", help="a vertex")
    parser.add_argument("b", metavar="B", help="exit code 1 if no path leads to it")
    common.add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    with common.opened_graph(args) as graph:
        a, b = common.vertex_names(graph, args.a, args.b)
        path = graph.shortest_path(a, b)
    common.show(args, ("hop", "name"), list(enumerate(path or ())))
    if path is None:
        common.remark(args, f"No path leads from {a!r} to {b!r}.")
        return common.NO
    return common.YES
