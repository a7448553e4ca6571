"""The shell at a terminal: editing over several lines, history and completion."""

import os
import re
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import duckdb
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from dynfo import Database
from dynfo.backends.blueprint import identifier
from dynfo.cli.statements import split_statements

# A name, what it is, and the schema and the table or macro that it belongs to.
_NAMES = """
    SELECT table_name, 'table', schema_name, table_name FROM duckdb_tables() WHERE NOT internal
    UNION SELECT view_name, 'view', schema_name, view_name FROM duckdb_views() WHERE NOT internal
    UNION SELECT function_name, 'macro', schema_name, function_name
        FROM duckdb_functions() WHERE NOT internal
    UNION SELECT column_name, 'column', schema_name, table_name
        FROM duckdb_columns() WHERE NOT internal
    UNION SELECT schema_name, 'schema', NULL, NULL FROM duckdb_schemas() WHERE NOT internal
    UNION SELECT upper(keyword_name), if(keyword_category = 'reserved', 'reserved', 'keyword'),
        NULL, NULL FROM duckdb_keywords()
    ORDER BY 1, 2, 3
"""
_BEING_TYPED = re.compile(r'(?:(?P<owner>\w+|"(?:[^"]|"")+")\.)?(?P<start>\w*)$')

PublicNames = Callable[[], Mapping[str, Container[str]]]  # of each graph


class SqlCompleter(Completer):
    """After `schema.` its tables, views and macros; after any other `name.` columns; else all.

    Public names come first, then keywords, and then a graph's internal names.
    """

    def __init__(self, database: Database, public: PublicNames) -> None:
        self._database, self._public = database, public
        self._names: list[tuple[str | None, str, str]] = []

    def _read_names(self) -> None:
        found, public = self._database.connection.execute(_NAMES).fetchall(), self._public()

        def rank(row: tuple[str, str, str, str]) -> int:
            _, kind, schema, table = row
            if schema in public and table not in public[schema]:
                return 2
            return int(kind in ("keyword", "reserved"))

        ranked = sorted(found, key=rank)
        self._names = list(
            dict.fromkeys((None if k == "column" else s, name, k) for name, k, s, _ in ranked)
        )

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        # A failed transaction answers nothing, and the names from before it will do.
        with suppress(duckdb.Error):
            self._read_names()
        typed = _BEING_TYPED.search(document.current_line_before_cursor)
        if not typed or not typed[0]:
            return
        owner, start = (typed["owner"] or "").strip('"').replace('""', '"').lower(), typed["start"]
        reserved = {name for _, name, kind in self._names if kind == "reserved"}
        schemas = {schema.lower() for schema, _, _ in self._names if schema}

        def spelled(name: str) -> str:
            return (
                name if name.isidentifier() and name.upper() not in reserved else identifier(name)
            )

        for schema, name, kind in self._names:
            if not name.lower().startswith(start.lower()):
                continue
            if owner in schemas:
                if (schema or "").lower() == owner:
                    yield Completion(spelled(name), -len(start), display_meta=kind)
            elif owner and kind != "column":
                continue
            elif kind in ("keyword", "reserved"):
                yield Completion(name, -len(start), display_meta="keyword")
            else:
                prefix = "" if schema in (None, "main") else f"{spelled(schema or '')}."
                yield Completion(prefix + spelled(name), -len(start), display_meta=kind)


def typed_entries(database: Database, public: PublicNames) -> Iterator[str]:
    """What is typed, until Ctrl-D. Enter sends a text only once its last statement has ended."""
    keys = KeyBindings()

    @keys.add("enter")
    def send_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.text.lstrip().startswith(".") or not split_statements(buffer.text)[1]:
            buffer.validate_and_handle()
        else:
            buffer.insert_text("\n")

    session: PromptSession[str] = PromptSession(
        "dynfo> ",
        multiline=True,
        prompt_continuation="  ...> ",
        key_bindings=keys,
        history=_history(),
        completer=SqlCompleter(database, public),
        complete_while_typing=False,
    )
    while True:
        try:
            yield session.prompt() + "\n"
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _history() -> History:
    try:
        file = Path.home() / ".dynfo_history"
        os.close(os.open(file, os.O_CREAT | os.O_RDWR, 0o600))  # Statements may hold secrets.
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return FileHistory(file)
