"""Open a SQL prompt that runs the precomputation whenever it is due.

End a statement with a semicolon. Tab completes, the arrows and Ctrl-R recall, and Ctrl-D or .quit
leaves. .graphs lists the graphs, and .tables their public tables and macros, and your own.
A script may be piped in: all of it runs, and the exit code is 2 if a statement failed.
"""

import argparse
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import duckdb

from dynfo import Conflict, Database, DynfoError, FormatError, Graph, InvalidInput
from dynfo.backends.duck.backend import DuckBackend
from dynfo.cli import common, contents, info, output
from dynfo.cli.exits import complain
from dynfo.cli.impact import tell_of_parallel_rows
from dynfo.cli.statements import split_statements
from dynfo.formats.graph_data import counted

ROWS_AT_A_TERMINAL = 1000
# The columns with which DuckDB answers a statement that has no result of its own.
_ACKNOWLEDGEMENTS: tuple[list[str], ...] = ([], ["Success"], ["Count"], ["count_star()"])
_VERBS = {"INSERT": "Inserted", "UPDATE": "Updated", "DELETE": "Deleted", "COPY": "Copied"}
_TOKEN = re.compile(rb'"[^"]*"|\w+|\.')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("database", metavar="DB", help="a DuckDB file, made if it is missing")
    output.add_flags(parser, rows=ROWS_AT_A_TERMINAL)


def run(args: argparse.Namespace) -> int:
    common.require_duckdb(args.database, "shell")
    with common.opened(args.database, create=True, keep=True) as database:
        shell = Shell(database, args, interactive=sys.stdin.isatty() and sys.stdout.isatty())
        if shell.interactive:
            from dynfo.cli.prompt import typed_entries  # It is slow to import.

            shell.greet()
            shell.run(typed_entries(database, shell.public_names))
        else:
            shell.run(_piped_lines())
    return common.ERROR if shell.failed and not shell.interactive else common.YES


def _piped_lines() -> Iterator[str]:
    for number, line in enumerate(sys.stdin.buffer, 1):
        try:
            yield line.decode("utf-8-sig" if number == 1 else "utf-8")
        except UnicodeDecodeError:
            raise FormatError("SQL must be UTF-8", "standard input", number) from None


class Shell:
    def __init__(self, database: Database, args: argparse.Namespace, *, interactive: bool) -> None:
        self._database, self._args, self.interactive = database, args, interactive
        assert isinstance(database._backend, DuckBackend)
        self._session = database._backend.session
        self._graphs: dict[str, Graph] = {}
        self._damaged: set[str] = set()
        self.failed = False
        self._open_new(database.graphs())

    def _open_new(self, names: list[str]) -> None:
        for name in names:
            if name not in self._graphs and name not in self._damaged:
                with self._reporting_damage(name), output.progress(f"Opening {name!r}"):
                    self._graphs[name] = self._database.graph(name)

    @contextmanager
    def _reporting_damage(self, name: str) -> Iterator[None]:
        """A damaged graph is reported once, and then left alone."""
        try:
            yield
        except DynfoError as error:
            if isinstance(error, Conflict) or self._in_transaction():
                raise
            complain(error, f"{name!r} is not kept up to date: {common.damage(error)}")
            self._graphs.pop(name, None)
            self._damaged.add(name)

    def public_names(self) -> dict[str, set[str]]:
        return {name: contents.public_names(graph) for name, graph in self._graphs.items()}

    def greet(self) -> None:
        for name, tables in self.public_names().items():
            size = common.size_of(self._graphs[name])
            print(textwrap.fill(f"{name!r} has {size}, in {', '.join(sorted(tables))}.", 79))
        print("End SQL with ; and leave with Ctrl-D. See .tables and .help for more.")

    def run(self, entries: Iterable[str]) -> None:
        for statement in _statements(entries):
            if statement in (".quit", ".exit"):
                break
            try:
                self._execute(statement)
            except DynfoError as error:
                self.failed = True
                complain(error)
            except KeyboardInterrupt as interrupt:
                if not self.interactive:
                    raise
                complain(interrupt, "interrupted")
        if self._in_transaction():
            print("dynfo: the open transaction was rolled back", file=sys.stderr)

    def _execute(self, statement: str) -> None:
        if statement == ".help":
            print(__doc__.partition("\n\n")[2], end="")
        elif statement == ".graphs":
            output.show(self._args, *info.table_of(self._database))
        elif statement == ".tables":
            tables = contents.public_tables(self._database, self._graphs.values())
            output.show(self._args, ("name", "columns"), tables)
        elif statement.startswith("."):
            raise InvalidInput(
                f"unknown command {statement!r}; there are .graphs, .tables, .help and .quit"
            )
        else:
            # Triggers block an ALTER, so the driver removes them while it runs.
            if statement[:5].upper() == "ALTER":
                self._database.sql(statement)
            else:
                with self._session.guarded() as connection:
                    self._query(connection, statement)
                self._qualify_bridges(statement)
            self._refresh()
        sys.stdout.flush()

    def _query(self, connection: duckdb.DuckDBPyConnection, statement: str) -> None:
        rows: Iterator[Any] = chain.from_iterable(iter(lambda: connection.fetchmany(2048), []))
        with output.progress("Running"):
            connection.execute(statement)
            columns = [column[0] for column in connection.description or ()]
            # Fetching before any output lets most errors come without a header.
            first = list(islice(rows, 1))
        rows = chain(first, rows)
        if columns in _ACKNOWLEDGEMENTS and (kind := _kind(statement)) != "SELECT":
            if first and columns != ["Success"] and sys.stdout.isatty():
                output.remark(
                    self._args, f"{_VERBS.get(kind, 'Wrote')} {counted(first[0][0], 'row')}."
                )
            return
        if columns == ["explain_key", "explain_value"] and self._args.style == "table":
            print(*(plan for _, plan in rows), sep="\n")
            return
        limit = output.row_limit(self._args)
        output.show(self._args, columns, islice(rows, limit))
        if limit is not None and next(rows, None) is not None:
            output.remark(self._args, f"Only the first {limit:,} rows are shown; see --limit.")

    def _qualify_bridges(self, statement: str) -> None:
        """The view `bridge` counts parallel rows as one link, so tell a reader if there are any."""
        for schema in _schemas_of_bridge(statement):
            schema = schema or self._session.rows("SELECT current_schema()")[0][0]
            for name, graph in self._graphs.items():
                if name.lower() == schema.lower():
                    tell_of_parallel_rows(graph)

    def _in_transaction(self) -> bool:
        try:
            return self._session.in_transaction()
        except DynfoError:
            return True  # Only a transaction that has failed refuses to answer.

    def _refresh(self) -> None:
        names = self._database.graphs()
        self._graphs = {name: self._graphs[name] for name in names if name in self._graphs}
        self._damaged.intersection_update(names)
        for name, graph in list(self._graphs.items()):
            with self._reporting_damage(name):
                with output.progress(f"Refreshing {name!r}"):
                    done = graph._engine.refresh(compares=False)
                for status in map(graph.status, done if self.interactive else ()):
                    state = "holds" if status.holds else f"is {status.state} ({status.reason})"
                    print(f"Precomputed {name!r}: {status.program} {state}.")
        # Until its script commits, a new graph may be half installed.
        if len(names) > len(self._graphs) + len(self._damaged) and not self._in_transaction():
            self._open_new(names)


def _statements(entries: Iterable[str]) -> Iterator[str]:
    """Each statement or dot command as soon as it is whole. The last needs no semicolon."""
    pending = ""
    for entry in entries:
        if not pending and entry.lstrip().startswith("."):
            yield entry.strip().rstrip(";")
        elif pending and ";" not in entry and "*/" not in entry:
            pending += entry
        else:
            statements, pending = split_statements(pending + entry)
            yield from statements
    if pending:
        yield pending


def _schemas_of_bridge(statement: str) -> list[str]:
    """The schema of each `bridge` that the statement reads, or "" if it names none.

    >>> _schemas_of_bridge("SELECT 'h.bridge', bridge FROM g.Bridge JOIN bridge USING (source)")
    ['g', '']
    """
    if "bridge" not in statement.lower():
        return []
    text = statement.encode()  # DuckDB gives positions in bytes.
    tokens = (_TOKEN.match(text, start) for start, _ in duckdb.tokenize(statement))
    words = ["", *(token[0].decode().strip('"').lower() if token else "" for token in tokens)]
    found = (
        schema if before == "." else ""
        for schema, before, word in zip(words, words[1:], words[2:], strict=False)
        if word == "bridge" and before in (".", "from", "join")
    )
    return list(dict.fromkeys(found))


def _kind(statement: str) -> str:
    return str(duckdb.extract_statements(statement)[-1].type.name)
