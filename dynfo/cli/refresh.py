"""Run the precomputation that raw SQL has left due, and reinstall lost triggers."""

import argparse

from dynfo.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_database(parser)


def run(args: argparse.Namespace) -> int:
    with common.opened(args.database, write=True) as database:  # Opening does the work.
        for graph in map(database.graph, database.graphs()):
            print(f"{graph.name!r} is up to date.", *common.broken_classes(graph), sep="\n")
    return common.YES
