"""One graph in one schema of PostgreSQL."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, NoReturn
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from dynfo.backends import record
from dynfo.backends.followed import Followed
from dynfo.backends.postgres import translating
from dynfo.backends.postgres.blueprint import FORMAT_VERSION, PostgresBlueprint
from dynfo.backends.postgres.rebuilding import ROOTS_AT_ONCE, bulk_function
from dynfo.backends.postgres.session import Session, numbered
from dynfo.backends.store import Store
from dynfo.errors import SqlError, StorageError
from dynfo.logic import Layout, Step
from dynfo.logic.tables import Columns, Edges, PairAppender
from dynfo.programs import with_needs

_SETTINGS = """
    SELECT revision, layout, names, weighted, directed, followed,
        ARRAY(SELECT body FROM {_program} ORDER BY place),
        ARRAY(SELECT name FROM {program}),
        ARRAY(SELECT name FROM {program} WHERE enforced ORDER BY 1)
    FROM {dynfo_graph}, {_options}
"""
_MOST_COMPARED = 20_000  # names, for a suggestion


class PostgresStore(Store):
    blueprint: PostgresBlueprint

    def __init__(self, session: Session, blueprint: PostgresBlueprint) -> None:
        super().__init__(blueprint)
        self.session, self.revision = session, ""

    @classmethod
    def open(cls, session: Session, schema: str) -> "PostgresStore":
        store = cls(session, PostgresBlueprint(schema, (), Layout.VIEWS))
        try:
            with session.alone("READ COMMITTED"):
                formats = [row[0] for row in store.run("SELECT format FROM {dynfo_graph}")]
                record.check_format(schema, formats, FORMAT_VERSION)
                store.reload()
        except (SqlError, ValueError, LookupError, TypeError) as error:
            raise StorageError(f"the graph {schema!r} cannot be opened: {error}") from None
        return store

    def reload(self) -> None:
        [(revision, layout, names, weighted, directed, followed, own, listed, enforced)] = self.run(
            _SETTINGS
        )
        self.enforced = tuple(enforced)
        if (revision, names) != (self.revision, self.blueprint.stored_names):
            self.revision, own = revision, tuple(own)
            # Without distances, a graph in the layout cells has no cells.
            has_cells = layout == "cells" and self.column_titles("_nesting")
            [(depth,)] = self.run("SELECT depth FROM {_nesting}") if has_cells else [(1,)]
            self.blueprint = PostgresBlueprint(
                self.name,
                with_needs(listed, own),
                Layout(layout),
                depth=depth,
                weighted=weighted,
                directed=directed,
                own=own,
                followed=Followed.from_json(followed) if followed else None,
                enforced=self.enforced,
            ).named(names)

    @property
    def lock(self) -> AbstractContextManager[object]:
        return self.session.lock

    def transaction(self) -> AbstractContextManager[None]:
        return self.session.alone("REPEATABLE READ")

    def prepare_to_read(self) -> None:
        """No setting changes an answer."""

    def prepare_to_write(self) -> None:
        """The functions bring their own settings."""

    def take_turn(self) -> None:
        self.run("SELECT {_take_turn}()")

    def run(self, template: str, *parameters: object) -> list[tuple[Any, ...]]:
        """For PostgreSQL's own SQL, which needs no lowering."""
        return self.session.rows(self.blueprint.sql(template), parameters)

    def rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]]:
        takes_names = "{program}" not in template and "{status}" not in template
        if self.blueprint.has_uuids and takes_names:
            parameters = tuple(map(_uuid_or_none, parameters))
        return self.session.rows(translating.query(self.blueprint, numbered(template)), parameters)

    def kept_rows(self, template: str, *parameters: object) -> None:
        """Planning costs little here."""

    def frequent_rows(
        self, template: str, *parameters: object, **texts: str
    ) -> list[tuple[Any, ...]]:
        return self.rows(template, *parameters)

    def columns(self, template: str, *parameters: object) -> Columns:
        with self.session.cursor() as cursor:
            sql = translating.query(self.blueprint, numbered(template))
            rows = cursor.execute(sql.encode(), parameters or None).fetchall()
            titles = [column.name for column in cursor.description or ()]
        return {title: _array([row[place] for row in rows]) for place, title in enumerate(titles)}

    def frequent_columns(self, template: str) -> Columns:
        return self.columns(template)

    def column_titles(self, relation: str) -> list[str]:
        found = self.session.rows(
            "SELECT attname FROM pg_catalog.pg_attribute "
            "WHERE attrelid = pg_catalog.to_regclass($1) "
            "AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
            [self.blueprint.qualified(relation)],
        )
        return [title for (title,) in found]

    def similar_name(self, name: str) -> str | None:
        found = self.run(
            "SELECT CAST(name AS text) AS name FROM {vertex} "
            "WHERE abs(length(CAST(name AS text)) - $1) < 3 LIMIT $2",
            *(len(name), _MOST_COMPARED),
        )
        names = {other.lower(): other for (other,) in found if other != name}
        return next((names[x] for x in get_close_matches(name.lower(), names, 1, 0.75)), None)

    def copy(self, table: str, columns: Columns) -> None:
        """`table` is a template for what follows COPY."""
        statement = f"COPY {self.blueprint.sql(table)} FROM STDIN".encode()
        with self.session.cursor() as cursor, cursor.copy(statement) as copy:
            for row in zip(*(column.tolist() for column in columns.values()), strict=True):
                copy.write_row(row)

    def append(self, relation: str, **columns: NDArray[Any]) -> None:
        self.copy(f"{{{relation}}} ({', '.join(columns)})", columns)

    def pair_appender(self, relation: str, arcs: Edges) -> PairAppender:
        def append(roots: Edges, targets: Edges, found: NDArray[Any], value: str) -> None:
            rows, columns = np.nonzero(found >= 0)
            self.write_from(
                f"INSERT INTO {{{relation}}} SELECT v, x, {value} FROM dynfo_rows",
                {"v": roots[rows], "x": targets[columns], "l": found[rows, columns]},
            )

        return append

    def fill_level(self, roots: Edges) -> None:
        for start in range(0, len(roots), ROOTS_AT_ONCE):
            band = roots[start : start + ROOTS_AT_ONCE].tolist()
            self.run("SELECT {_fill_level}(CAST($1 AS integer[]))", band)

    def write(self, template: str, *parameters: object) -> None:
        self.run(numbered(template), *parameters)

    def write_from(self, template: str, columns: Columns) -> None:
        """The arrays hold whole numbers or truth values."""
        kinds = ("boolean" if column.dtype == bool else "bigint" for column in columns.values())
        arrays = ", ".join(f"CAST(${place} AS {kind}[])" for place, kind in enumerate(kinds, 1))
        given = f"WITH dynfo_rows({', '.join(columns)}) AS (SELECT * FROM unnest({arrays}))"
        texts = (f"{{{str(column.tolist())[1:-1]}}}" for column in columns.values())
        self.run(f"{given} {template}", *texts)

    def run_steps(self, steps: Sequence[Step]) -> None:
        self.session.rows(bulk_function(self.blueprint, "_steps", steps))
        self.run("SELECT {_steps}(); DROP FUNCTION {_steps}")

    @contextmanager
    def refilling(self, relations: Sequence[str]) -> Iterator[None]:
        """Other sessions read the old rows until the transaction ends."""
        self.take_turn()
        stored = [r for r in self.blueprint.relations if r.name in relations]
        for relation in stored:
            self.run(f"DELETE FROM {{{relation.name}}} WHERE true")
            if relation.initial:
                self.run(f"INSERT INTO {{{relation.name}}} {relation.initial}")
        yield
        self.run(f"ANALYZE {', '.join(f'{{{relation.name}}}' for relation in stored)}")

    def without_triggers(self) -> NoReturn:
        raise StorageError("on PostgreSQL, no table of a graph is dropped while it is in use")


def _uuid_or_none(value: object) -> object:
    """Other text names no vertex, and PostgreSQL would raise for it."""
    if isinstance(value, list):
        return [*map(_uuid_or_none, value)]
    with suppress(ValueError):
        if not isinstance(value, str) or str(UUID(value)) == value:
            return value
    return None


def _array(values: list[Any]) -> NDArray[Any]:
    if values and isinstance(values[0], str):
        return np.array(values, dtype=object)
    return np.array(
        values, dtype=float if values and isinstance(values[0], Decimal | float) else np.int64
    )
