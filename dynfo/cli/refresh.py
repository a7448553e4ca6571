"""Run the precomputation that raw SQL has left due, and reinstall lost triggers."""

import argparse

from dynfo import DynfoError
from dynfo.cli import common, output
from dynfo.cli.exits import complain
from dynfo.driver.connecting import is_postgres_url


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_database(parser)


def run(args: argparse.Namespace) -> int:
    code = common.YES
    with common.opened(args.database, write=True) as database:
        for name in database.graphs():
            try:
                with output.progress(f"Refreshing {name!r}"):
                    graph = database.graph(name)  # Opening a file does the work.
                    if is_postgres_url(args.database):
                        graph.refresh()
                    broken = common.broken_classes(graph)
            except DynfoError as error:
                complain(error, f"{name!r} could not be refreshed: {common.damage(error)}")
                code = common.ERROR
                continue
            if violated := [p for p in graph._store.enforced if not graph.status(p).holds]:
                print(f"{name!r} violates {', '.join(violated)}, which is enforced.")
                code = max(code, common.NO)
            else:
                print(f"{name!r} is up to date.")
            print(*broken, sep="\n", end="\n" if broken else "")
    return code
