"""Show the hops from A to B, or from A to every vertex that it reaches."""

import argparse

from dynfo.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("a", metavar="A", help="a vertex")
    parser.add_argument("b", metavar="B", nargs="?", help="exit code 1 if no path leads to it")
    common.add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    rows: list[tuple[object, object, int | None]]
    with common.opened_graph(args) as graph:
        if args.b is None:
            [a] = common.vertex_names(graph, args.a)
            nearest_first = sorted((hops, b) for b, hops in graph.distances(a).items())
            rows = [(a, b, hops) for hops, b in nearest_first]
        else:
            a, b = common.vertex_names(graph, args.a, args.b)
            rows = [(a, b, graph.distance(a, b))]
    common.show(args, ("source", "target", "hops"), rows)
    if rows[0][2] is None:
        common.remark(args, f"No path leads from {a!r} to {rows[0][1]!r}.")
        return common.NO
    return common.YES
