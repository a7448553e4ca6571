"""Test two 3-connected planar graphs for isomorphism, or sort many into classes.

dynfo iso A B             two files
dynfo iso --db DB A B     two graphs of a database that maintain planar
dynfo iso --classes FILE  a file of many graphs
"""

import argparse
from collections.abc import Iterable

import networkx as nx

import dynfo
from dynfo import Database, Graph, formats
from dynfo.cli import common, output
from dynfo.formats import GraphData
from dynfo.programs.planar.codes import Code, canonical_code
from dynfo.programs.planar.polyhedra import Obstacle, embed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", nargs="?", help="a file, or with --db a graph's name")
    parser.add_argument("b", metavar="B", nargs="?", help="another")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--db", metavar="DB", help="the database that holds A and B")
    source.add_argument("--classes", metavar="FILE", help="give each graph in it a class number")
    parser.add_argument(
        "--colour", metavar="ATTRIBUTE", help="of the vertices in GML or GraphML; it must match too"
    )
    output.add_flags(parser)
    common.add_reader_flags(parser)


def run(args: argparse.Namespace) -> int:
    if args.classes is not None and args.a is None:
        return _show_classes(args)
    if args.classes is not None or args.b is None:
        raise dynfo.InvalidInput("iso takes either two graphs, A and B, or --classes FILE")
    if args.db is not None:
        if args.colour is not None:
            raise dynfo.InvalidInput("--colour is for files; a graph in a database has its own")
        with common.opened(args.db) as database:
            return _compare(args, database.graph(args.a), database.graph(args.b))
    first, second = common.read_file(args, args.a), common.read_file(args, args.b)
    with dynfo.connect() as database:
        with output.progress("Embedding"):
            graphs = _planar(database, "a", first), _planar(database, "b", second)
        return _compare(args, *graphs)


def _planar(database: Database, name: str, data: GraphData) -> Graph:
    return database.create_graph(name, data, maintain=["planar"], layout="views")


def _compare(args: argparse.Namespace, first: Graph, second: Graph) -> int:
    with output.progress("Comparing"):
        mapping = first.isomorphism(second) or {}
    sentence = "Isomorphic." if mapping else "Not isomorphic."
    if mapping or args.style != "table":
        output.answer(args, sentence, ("name", "image"), sorted(mapping.items()), even_piped=True)
    else:
        print(sentence)
    for title, graph in ((args.a, first), (args.b, second)):
        if not (status := graph.status("planar")).holds:
            output.remark(args, f"Only {title!r} is outside the class ({status.reason}).")
    return common.YES if mapping else common.NO


def _show_classes(args: argparse.Namespace) -> int:
    verdicts = classify(formats.load_all(args.classes, common.read_options(args)))
    rows = [
        (place, None, verdict.reason) if isinstance(verdict, Obstacle) else (place, verdict, None)
        for place, verdict in enumerate(verdicts, 1)
    ]
    inside = [verdict for verdict in verdicts if isinstance(verdict, int)]
    output.answer(
        args,
        f"Classes: {max(inside, default=0):,}. Graphs in them: {len(inside):,}. "
        f"Not 3-connected and planar, so left unsorted: {len(verdicts) - len(inside):,}.",
        ("graph", "class", "reason"),
        rows,
        even_piped=True,
    )
    return common.YES


def classify(graphs: Iterable[GraphData]) -> list[int | Obstacle]:
    """For each graph the number of its class, from 1 by first appearance, or why it has none."""
    numbers: dict[Code, int] = {}
    verdicts: list[int | Obstacle] = []
    with output.progress("Sorting", unit=" graphs") as bar:
        for data in graphs:
            graph = nx.empty_graph(len(data.names))
            graph.add_edges_from(data.edges.tolist())
            if isinstance(found := embed(graph), Obstacle):
                verdicts.append(found)
            else:
                code = canonical_code(found, data.colours)
                verdicts.append(numbers.setdefault(code, len(numbers) + 1))
            bar.update()
    return verdicts
