"""Draw a graph, or an answer about it, to a PNG, SVG or PDF file."""

import argparse

from dynfo import draw
from dynfo.cli import common
from dynfo.draw.canvas import file_format
from dynfo.programs import CLASSES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("output", metavar="PICTURE", help="a file that ends in .png, .svg or .pdf")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--path", nargs=2, metavar=("A", "B"), help="a shortest path")
    add("--tree", metavar="A", help="the breadth-first tree of A")
    add("--impact", nargs=2, metavar=("A", "B"), help="what the failure of this link affects")
    add("--faces", action="store_true", help="a planar drawing, with a canonical tree")
    add("--mapping", metavar="GRAPH", help="an isomorphism onto another graph of the database")
    add("--root", action="store_true", help="the line graph beside its root")
    add("--witness", choices=CLASSES, help="why the graph is outside that class")


def run(args: argparse.Namespace) -> int:
    file_format(args.output)
    with common.opened(args.database, write=bool(args.impact)) as database:
        graph = common.chosen_graph(database, args.graph)
        if args.path:
            picture = draw.path(graph, *common.vertex_names(graph, *args.path))
        elif args.tree is not None:
            picture = draw.tree(graph, *common.vertex_names(graph, args.tree))
        elif args.impact:
            picture = draw.impact(graph, *common.vertex_names(graph, *args.impact))
        elif args.faces:
            picture = draw.faces(graph)
        elif args.mapping is not None:
            picture = draw.mapping(graph, database.graph(args.mapping))
        elif args.root:
            picture = draw.root(graph)
        elif args.witness:
            picture = draw.witness(graph, args.witness)
        else:
            picture = draw.plain(graph)
    picture.save(args.output)
    return common.YES
