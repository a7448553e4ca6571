"""Maintain a graph over a table of your own, whoever writes to that table from now on."""

import argparse

from dynfo.cli import common, creating, output
from dynfo.driver.connecting import is_postgres_url
from dynfo.formats.graph_data import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("database", metavar="DB", help="a DuckDB file or a PostgreSQL URL")
    add("table", metavar="TABLE", help="a table in it, with a row for each link")
    creating.add_follow_flags(parser)
    add("--names", choices=creating.NAME_TYPES, help="the type of vertex names")
    creating.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    if not is_postgres_url(args.database):
        common.require_duckdb(args.database, "follow")
    arguments = creating.options(args) | creating.follow_arguments(args.table, args)
    with common.opened(args.database, write=True) as database, output.progress("Loading"):
        creating.require_free(database, args.graph, args.replace, "another --graph")
        graph = database.follow(args.graph, **arguments)
        table = graph.following()
        assert table is not None
        lines = [
            f"{graph.name!r} follows {table.table!r}, with {common.size_of(graph)}, "
            f"maintaining {', '.join(graph.programs)}."
        ]
        if table.loops or table.null_ends:
            skipped = f"{counted(table.loops, 'loop')} and {counted(table.null_ends, 'row')}"
            lines.append(f"Skipped {skipped} with a NULL end.")
        lines += common.broken_classes(graph)
    print(*lines, sep="\n")
    return common.YES
