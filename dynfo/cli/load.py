"""Load a graph from a file, and start maintaining it."""

import argparse

from dynfo import formats
from dynfo.cli import common, creating, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_database(parser)
    parser.add_argument("file", metavar="FILE", help="a graph file, or - for standard input")
    creating.add_flags(parser)
    parser.add_argument(
        "--colour",
        metavar="ATTRIBUTE",
        nargs="?",
        const=True,
        help="of the vertices in GML or GraphML, for planar; bare, a column colour to fill later",
    )
    common.add_reader_flags(parser)


def run(args: argparse.Namespace) -> int:
    options = creating.options(args)
    with common.reading(args.file):
        data = formats.load(args.file, common.read_options(args))
    with common.opened(args.database, create=True) as database, output.progress("Loading"):
        creating.require_free(database, args.graph, args.replace, "another --graph")
        graph = database.create_graph(args.graph, data, **options)
        programs = ", ".join(graph.programs)
        headline = f"Loaded {common.size_of(graph)} as {graph.name!r}, maintaining {programs}."
        broken = common.broken_classes(graph)
    # Outside the block, so that a closed pipe cannot count as a failed load.
    print(headline, *data.report.notes(), *broken, sep="\n")
    return common.YES
