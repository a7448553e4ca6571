"""Free the ids of names that have left a graph. They count against its limit until then.

The graph is rebuilt, and its vertices may get other ids. `--layout views` also moves a graph
that is in `tables`, which has a far lower limit.
"""

import argparse

from dynfo.backends.duck import writing
from dynfo.backends.duck.store import DuckStore
from dynfo.cli import common, output
from dynfo.errors import InvalidInput
from dynfo.formats.graph_data import counted
from dynfo.logic import Layout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("--layout", choices=["views"], help="move there from tables")


def run(args: argparse.Namespace) -> int:
    with common.opened_graph(args, write=True) as graph, output.progress("Compacting"):
        if args.layout and graph.layout == Layout.CELLS:
            raise InvalidInput("a graph in cells does not move; dynfo copy makes one in views")
        moves = args.layout and graph.layout == Layout.TABLES
        if moves:
            assert isinstance(graph._store, DuckStore)  # Only DuckDB has the layout tables.
            with graph._engine.writing():
                writing.move_to_views(graph._store)
        freed = counted(graph.compact(), "id")
        headline = f"Freed {freed}; {graph.name!r} has {common.size_of(graph)}."
    print(f"{headline} It is now in the layout views." if moves else headline)
    return common.YES
