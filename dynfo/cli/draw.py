"""Draw a graph, or an answer about it, to a PNG, SVG or PDF file."""

import argparse
import sys
from pathlib import Path

from dynfo import Database, Graph, InvalidInput, draw
from dynfo.cli import common, coordinates, output
from dynfo.cli.impact import DEMAND_HELP, tell_of_parallel_rows
from dynfo.draw.canvas import file_format
from dynfo.draw.scene import Placing
from dynfo.draw.subject import drawable
from dynfo.programs import CLASSES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("output", metavar="PICTURE", help="a file that ends in .png, .svg or .pdf")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--path", nargs=2, metavar=("A", "B"), help="a shortest path")
    add("--tree", metavar="A", help="the tree of shortest paths from A")
    add("--impact", nargs=2, metavar=("A", "B"), help="what the failure of this link affects")
    add("--without", metavar="A", help="what the failure of this vertex affects")
    add("--where", metavar="SQL", help="what the failure of these rows of the table affects")
    add(
        "--critical",
        metavar="N",
        nargs="?",
        const=5,
        type=common.positive_integer,
        help="the N links whose failure hurts most; default: 5",
    )
    add("--faces", action="store_true", help="a planar drawing, with a canonical tree")
    add("--mapping", metavar="GRAPH", help="an isomorphism onto another graph of the database")
    add("--root", action="store_true", help="the line graph beside its root")
    add("--witness", choices=CLASSES, help="why the graph is outside that class")
    parser.add_argument(
        "--by", metavar="COLUMN", help="with --critical: the rows with one value fail together"
    )
    parser.add_argument("--demand", metavar="TABLE", help=DEMAND_HELP)
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--coordinates",
        metavar="FILE_OR_TABLE",
        help="names with x and y, or lon and lat; default: the graph's own, if it has any",
    )
    add("--no-coordinates", action="store_true", help="lay the graph out by its distances")
    parser.add_argument(
        "--degrees",
        action=argparse.BooleanOptionalAction,
        help="x and y are longitude and latitude; default: if they look so",
    )


def run(args: argparse.Namespace) -> int:
    file_format(args.output)
    if args.coordinates is not None and (args.faces or args.root or args.mapping is not None):
        raise InvalidInput("--faces, --mapping and --root choose their own places")
    if args.by is not None and not args.critical:
        raise InvalidInput("--by goes with --critical")
    if args.demand is not None and not _shows_failure(args):
        raise InvalidInput("--demand goes with --impact, --without, --where or --critical")
    with output.progress("Drawing"):
        with common.opened(args.database) as database:
            picture = _picture(args, database, common.chosen_graph(database, args.graph))
        picture.save(args.output)
    if sys.stdout.isatty():
        print(f"Drew {args.output}.")
    return common.YES


def _picture(args: argparse.Namespace, database: Database, graph: Graph) -> draw.Picture:
    placing = _placing(args, database, graph)
    if args.path:
        a, b = common.vertex_names(graph, *args.path)
        return draw.path(graph, a, b, **placing)
    if args.tree is not None:
        [a] = common.vertex_names(graph, args.tree)
        return draw.tree(graph, a, **placing)
    if _shows_failure(args):
        return _failure(args, graph, placing)
    if args.faces:
        return draw.faces(graph)
    if args.mapping is not None:
        return draw.mapping(graph, database.graph(args.mapping))
    if args.root:
        return draw.root(graph)
    if args.witness:
        return draw.witness(graph, args.witness, **placing)
    return draw.plain(graph, **placing)


def _shows_failure(args: argparse.Namespace) -> bool:
    return any(flag is not None for flag in (args.impact, args.without, args.where, args.critical))


def _failure(args: argparse.Namespace, graph: Graph, placing: Placing) -> draw.Picture:
    if args.critical:
        picture = draw.critical(graph, args.critical, by=args.by, demand=args.demand, **placing)
        if args.by is None:
            tell_of_parallel_rows(graph)
        return picture
    if args.where is not None:
        return draw.impact(graph, where=args.where, demand=args.demand, **placing)
    names = common.vertex_names(graph, *args.impact or [args.without])
    picture = draw.impact(graph, *names, demand=args.demand, **placing)
    if args.impact:
        tell_of_parallel_rows(graph, names)
    return picture


def _placing(args: argparse.Namespace, database: Database, graph: Graph) -> Placing:
    if args.coordinates is None:
        return {"coordinates": {} if args.no_coordinates else None, "degrees": args.degrees}
    if not Path(args.coordinates).is_file():
        common.require_duckdb(args.database, "a table of coordinates")
    points, degrees = coordinates.read(database, args.coordinates, drawable(graph))
    return {"coordinates": points, "degrees": degrees if args.degrees is None else args.degrees}
