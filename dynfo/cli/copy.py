"""Copy a graph to another database, which may be of another engine.

The vertices and edges are copied, with weights, directions, colours and coordinates, and the other
side computes its relations from them. The copy of a graph that follows a table follows none.
"""

import argparse

import numpy as np

from dynfo import Graph, InvalidInput
from dynfo.cli import common, contents, creating, output
from dynfo.driver.options import READ_COLOURS
from dynfo.formats import GraphData, LoadReport
from dynfo.formats.weights import ONE
from dynfo.logic import Layout
from dynfo.programs.universe import reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("database", metavar="FROM", help=common.ANY_DATABASE)
    add("destination", metavar="TO", help=common.ANY_DATABASE)
    add("--graph", metavar="NAME", help="default: the only graph, or else g")
    add("--as", dest="name", metavar="NAME", help="default: the same name")
    creating.add_maintain_flag(parser, default="those of the original")
    layouts = ("auto", *creating.LAYOUTS)
    add("--layout", choices=layouts, help="default: cells if the original has it, or else auto")
    add("--replace", action="store_true", help="replace a graph of the same name")


def run(args: argparse.Namespace) -> int:
    with common.opened_graph(args) as original:
        name = original.name if args.name is None else args.name
        data, names = _data_of(original), common.name_type(original)
        programs = creating.programs(args.maintain or ()) or contents.programs_of(original)
        enforced = [program for program in original._store.enforced if program in programs]
        layout = args.layout or (Layout.CELLS if original.layout == Layout.CELLS else "auto")
    notes = []
    if data.colours is not None and not any(name in programs for name in READ_COLOURS):
        data.colours = None
        notes.append("The colours were left out, as no program of the copy reads them.")
    with common.opened(args.destination, create=True) as database, output.progress("Copying"):
        creating.require_free(database, name, args.replace, "--as")
        try:
            copy = database.create_graph(
                name,
                data,
                maintain=programs,
                layout=layout,
                enforce=enforced,
                names=names,
                replace=args.replace,
            )
        except InvalidInput as error:
            if not args.maintain and len(programs) > 1:
                error.add_note("To copy it with fewer programs, give --maintain distances.")
            raise
        headline = f"Copied {common.size_of(copy)} to {common.shown(args.destination)} as {name!r}."
    print(headline, *notes, sep="\n")
    return common.YES


def _data_of(graph: Graph) -> GraphData:
    """It avoids networkx, whose floats would lose the last digits of a large weight."""
    weight = f"CAST(weight * {ONE} AS BIGINT)" if graph.weighted else "0"
    with graph._snapshot() as store:
        index = {name: place for place, name in enumerate(graph.nodes)}
        rows = store.rows(f"SELECT source, target, {weight} FROM {{edge}}")
        points = graph.coordinates()
        colours = dict(store.rows(reading.COLOURS)) if store.shape.coloured else None
    edges = np.array([(index[a], index[b], w) for a, b, w in rows], np.int64).reshape(-1, 3)
    return GraphData(
        list(index),
        edges[:, :2].astype(np.int32),
        LoadReport("graph"),
        np.array([points.get(name, (np.nan, np.nan)) for name in index]) if points else None,
        edges[:, 2].copy() if graph.weighted else None,
        graph.directed,
        None if colours is None else [colours.get(name) for name in index],
    )
