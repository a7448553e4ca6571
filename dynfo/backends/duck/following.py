"""The tables that a graph follows: checking them, reading them, and catching up with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from dynfo.backends import followed as described
from dynfo.backends.blueprint import identifier
from dynfo.backends.duck import bucketing, comparing, conditions, ddl, followed_rows, overlap
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.followed import Column, EdgeRows, Followed, Request, Table
from dynfo.backends.interface import Following
from dynfo.errors import InvalidInput, NotFound, NotInClass, SqlError, StorageError, warn
from dynfo.formats import GraphData, LoadReport
from dynfo.formats.graph_data import numbered_as_first_seen
from dynfo.formats.weights import ONE
from dynfo.programs import following

_SIZES = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT")
_COLUMNS = {
    **{t: Column(t, "integer") for t in (*_SIZES, *(f"U{size}" for size in _SIZES), "BIGNUM")},
    **{t: Column(t, "number") for t in ("DECIMAL", "FLOAT", "DOUBLE")},
    **{t: Column(t, "text") for t in ("VARCHAR", "ENUM")},
    "UUID": Column("UUID", "uuid"),
}


class _Catalog:
    def __init__(self, session: Session) -> None:
        self._session = session

    def columns(self, table: Table) -> dict[str, Column]:
        found = self._session.rows(
            "SELECT column_name, split_part(data_type, '(', 1) FROM duckdb_columns() WHERE "
            "database_name = current_database() AND schema_name = ? AND table_name = ? "
            "ORDER BY column_index",
            table,
        )
        return {title: _COLUMNS.get(kind, Column(kind, "other")) for title, kind in found}

    def find(self, given: str) -> Table:
        """By its title in the current schema, or else as `schema.title`. Neither is SQL."""
        [(current,)] = self._session.rows("SELECT current_schema()")
        tables = self._session.rows(
            "SELECT schema_name, table_name, true FROM duckdb_tables() "
            "WHERE database_name = current_database() "
            "UNION ALL SELECT schema_name, view_name, false FROM duckdb_views() "
            "WHERE database_name = current_database() AND NOT internal"
        )

        def folded(text: str) -> bytes:
            return text.encode(errors="replace").lower()

        plain = [t for t in tables if t[0] == current and folded(t[1]) == folded(given)]
        spelled = [
            t
            for t in tables
            if folded(given)
            in (folded(f"{t[0]}.{t[1]}"), folded(f"{identifier(t[0])}.{identifier(t[1])}"))
        ]
        for schema, table, is_table in plain or spelled:
            if not is_table:
                raise InvalidInput(
                    f"{given!r} is a view, and DuckDB has no triggers on views; follow its table"
                )
            return Table(schema, table)
        nearest = get_close_matches(
            given, [table for _, table, is_table in tables if is_table], n=1
        )
        hint = f"did you mean {nearest[0]!r}?" if nearest else "a temporary one cannot be followed"
        raise NotFound(f"the current database has no table {given!r}; {hint}")


def read(
    session: Session, blueprint: DuckBlueprint, asked: Request, *, refuses_loops: bool
) -> tuple[DuckBlueprint, GraphData]:
    """The blueprint with its tables and its type of names, and the graph that the tables give."""
    catalog = _Catalog(session)
    followed = described.describe(catalog, asked, blueprint.schema, refuses_loops=refuses_loops)
    names = described.name_type(
        catalog, followed, blueprint.names, takes_mixed=asked.takes_mixed_ends
    )
    for part in followed.parts:
        conditions.check_stable(session, part)
    for table in followed.tables:
        overlap.exclude_writers(session, *table)
    if names == "uuid" or (blueprint.names == "auto" and _has_wide_names(session, followed, names)):
        names = "text"
    store = DuckStore(session, replace(blueprint, followed=followed, names=names))
    try:
        _refuse_bad_rows(store, followed)
    except SqlError as error:
        raise InvalidInput(f"where cannot be evaluated on {followed.title}: {error}") from None
    for rows in followed.links:
        warn(_notes(session, rows))
    return store.blueprint, _graph_of_tables(store, followed)


def _has_wide_names(session: Session, followed: Followed, names: str) -> bool:
    """Whether some integer does not fit in 64 bits."""
    for part in followed.parts if names == "integer" else ():
        rows = f"{followed_rows.source(part.place)} WHERE true"
        rows = followed_rows.rows_that_count(part) if isinstance(part, EdgeRows) else rows
        columns = [identifier(column) for column, _ in part.ends]
        known = " AND ".join(f"{column} IS NOT NULL" for column in columns)
        wide = " OR ".join(f"TRY_CAST({column} AS BIGINT) IS NULL" for column in columns)
        if session.rows(f"SELECT 1 FROM {rows} AND {known} AND ({wide}) LIMIT 1"):
            return True
    return False


def _notes(session: Session, rows: EdgeRows) -> Iterator[str]:
    for (table,) in session.rows(
        "SELECT DISTINCT table_name FROM duckdb_constraints() WHERE database_name = "
        "current_database() AND schema_name = ? AND lower(referenced_table) = lower(?) ORDER BY 1",
        rows.place,
    ):
        yield (
            f"A foreign key of {table} refers to {rows.place.title}. While a table has triggers, "
            "DuckDB refuses every UPDATE of a row that is referred to."
        )
    if rows.weight is not None:
        weight = f"CAST(CAST({identifier(rows.weight)} AS VARCHAR) AS DOUBLE)"
        finer = f"abs({weight} - round({weight}, 6)) > 1e-12"
        if session.rows(f"SELECT 1 FROM {followed_rows.rows_that_count(rows)} AND {finer} LIMIT 1"):
            yield f"Weights of {rows.place.title} are rounded to six decimal places."


def _graph_of_tables(store: DuckStore, followed: Followed) -> GraphData:
    """The query gives each edge once, and the guards have passed its rows."""
    shape = store.shape
    weight = f", CAST(weight * {ONE} AS BIGINT) AS weight" if shape.weighted else ""
    query = f"SELECT source, target{weight} FROM ({following.wanted_edges(shape)}) ORDER BY 1, 2"
    found = store.columns(query)
    ends = np.column_stack([found["source"], found["target"]]).ravel()
    mentions = [ends]
    if followed.vertices:
        mentions.append(store.columns("SELECT name FROM {listed} ORDER BY 1")["name"])
    names, numbers = numbered_as_first_seen(np.concatenate(mentions))
    edges = numbers[: len(ends)].astype(np.int32).reshape(-1, 2)
    report = LoadReport("query")
    return GraphData(names, edges, report, weights=found.get("weight"), directed=shape.directed)


def _refuse_bad_rows(store: DuckStore, followed: Followed) -> None:
    for guard in following.guards_of_rows(store.shape, refuses_loops=followed.refuses_loops):
        for message, *witness in store.rows(f"FROM ({guard.select}) LIMIT 1"):
            raise guard.error(message, *witness)


def is_behind(store: DuckStore) -> bool:
    """Whether the followed tables give another graph than the one that is stored."""
    followed = store.blueprint.followed
    if not followed or store.is_in_what_if:
        return False
    return bool(store.rows(f"FROM ({comparing.differences(store.shape, followed)}) LIMIT 1"))


def check_tables(store: DuckStore, followed: Followed) -> None:
    catalog = _Catalog(store.session)
    try:
        for table in followed.tables:
            catalog.find(".".join(map(identifier, table)))
        described.check_columns(catalog, followed, store.blueprint.names)
        _refuse_bad_rows(store, followed)
    except (InvalidInput, NotFound, NotInClass, SqlError) as error:
        raise StorageError(
            f"the graph {store.name!r} cannot follow {followed.title}: {error}"
        ) from None


def catch_up(store: DuckStore, followed: Followed) -> None:
    """Bring `edge` and `vertex` to what the tables say, before a rebuild. No triggers may exist."""
    store.recreate([comparing.DIFFERENCE])
    steps = (comparing.compare(store.shape), *comparing.write_edges(store.shape), comparing.CLEAR)
    for step in comparing.with_vertices(steps, followed):
        store.write(ddl.dml(step))
    copy_tables(store)


def copy_tables(store: DuckStore) -> None:
    """Make the copy of the followed tables anew, if there are any. No triggers may exist."""
    if followed := store.blueprint.followed:
        store.recreate([bucketing.COPY, bucketing.buckets(followed)])
        for number in range(len(followed.tables)):
            for step in bucketing.copy_table(store.shape, number):
                store.write(ddl.dml(step))


def mend_copy(store: DuckStore) -> None:
    """The sums of hashes go out of date with a column's type, and perhaps with DuckDB's version."""
    followed = store.blueprint.followed
    numbers = range(len(followed.tables)) if followed and not store.is_in_what_if else ()
    if any(store.rows(bucketing.unseen_write(number)) for number in numbers):
        with store.without_triggers():
            copy_tables(store)


def summary(store: DuckStore) -> Following | None:
    followed = store.blueprint.followed
    return Following.of(followed, *store.rows(following.SKIPPED_ROWS)[0]) if followed else None


@contextmanager
def what_if(store: DuckStore) -> Iterator[None]:
    """Let `edge` take writes, inside a transaction that will be taken back."""
    store.is_in_what_if = True
    try:
        with store.without_triggers():
            # Otherwise check() would compare the graph with the tables.
            store.write("UPDATE {_options} SET followed = NULL")
        yield
    finally:
        store.is_in_what_if = False
