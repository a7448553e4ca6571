"""List the graphs of a database, with their sizes, programs and states."""

import argparse
from pathlib import Path

from dynfo.cli import common

COLUMNS = ("graph", "vertices", "edges", "names", "layout", "program", "state", "reason")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_database(parser)
    common.add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    rows: list[tuple[object, ...]] = []
    with common.opened(args.database) as database:
        for graph in map(database.graph, database.graphs()):
            sizes = graph.number_of_nodes(), graph.number_of_edges()
            facts = (graph.name, *sizes, common.name_type(graph), graph.layout)
            states = [(s.program, s.state, s.reason) for s in map(graph.status, graph.programs)]
            rows += [(*facts, *state) for state in states] or [(*facts, None, None, None)]
    common.show(args, COLUMNS, rows)
    if (file := Path(args.database)).is_file():
        common.remark(args, f"The file takes {file.stat().st_size / 2**20:,.1f} MiB.")
    return common.YES
