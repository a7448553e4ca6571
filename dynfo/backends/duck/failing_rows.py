"""The user's rows that questions about failures read: the links, and the demand."""

from typing import Any

from dynfo.backends.blueprint import identifier
from dynfo.backends.duck import followed_rows, shadowing
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.followed import EdgeRows
from dynfo.errors import InvalidInput, NotFound, SqlError
from dynfo.formats import Name
from dynfo.formats.columns import listed, pick

_DEMAND_COLUMNS = ("source", "target", "volume")
# As in a query, a temporary table or view comes before a stored one of the same name.
_TABLES_AND_VIEWS = """
    SELECT database_name, schema_name, table_name, list(column_name ORDER BY column_index)
    FROM duckdb_columns()
    WHERE database_name IN (current_database(), 'temp') AND NOT internal AND (
        lower(table_name) = lower($1) AND (database_name = 'temp' OR schema_name = current_schema())
        OR lower(schema_name || '.' || table_name) = lower($1)
    )
    GROUP BY database_name, schema_name, table_name
    ORDER BY lower(table_name) <> lower($1), database_name <> 'temp'
"""


def link_rows(
    store: DuckStore, by: str | None, where: str | None
) -> list[tuple[Name, Name, int, Any]]:
    followed, found = store.blueprint.followed, []
    if where is not None:
        _check_is_one_condition(store.session, where)
    for rows in followed.links if followed else ():
        query = _rows_with_value(store, rows, _value(store.session, rows, by, where))
        try:
            found += store.session.rows(query)
        except SqlError as error:
            if where is None:
                raise
            raise InvalidInput(
                f"the condition {where!r} cannot be evaluated on {rows.place.title}: "
                f"{_first_line(error)}"
            ) from None
    if found and len(found[0]) > 4:  # COLUMNS(...) gives one value for each column.
        raise InvalidInput(f"where is one condition, and {where!r} is more than that")
    return found


def _check_is_one_condition(session: Session, where: str) -> None:
    """The text must parse alone, so that it cannot close the brackets that are put around it."""
    try:
        with session.guarded() as connection:
            statements = connection.extract_statements(f"SELECT 1 WHERE {where}")
    except SqlError as error:
        raise InvalidInput(f"{where!r} is no condition in SQL: {_first_line(error)}") from None
    if len(statements) > 1:
        raise InvalidInput(f"where is one condition, and {where!r} is more than that")


def _value(session: Session, rows: EdgeRows, by: str | None, where: str | None) -> str:
    if where is not None:
        condition = shadowing.without_main(where) if rows.schema == "main" else where
        return f"CASE WHEN ({condition}\n) THEN true ELSE false END"  # It may end in a comment.
    if by is None:
        return "NULL"
    described = session.rows(f"DESCRIBE SELECT * FROM {followed_rows.source(rows.place)}")
    titles = [title for title, *_ in described]
    return identifier(titles[pick(titles, by, len(titles), "column")])


def _rows_with_value(store: DuckStore, rows: EdgeRows, value: str) -> str:
    name_type = store.blueprint.sql("{name_type}")
    source, target = (followed_rows.vertex_name(rows.table, *end, name_type) for end in rows.ends)
    millionths = f"CAST({followed_rows.edge_weight(rows)} * 1000000 AS BIGINT)"
    return (
        f"SELECT {source}, {target}, {millionths}, {value} "
        f"FROM {followed_rows.rows_that_count(rows)} AND {source} <> {target}"
    )


def demand_rows(session: Session, table: str) -> list[tuple[Any, Any, Any]]:
    found = session.rows(_TABLES_AND_VIEWS, [table])
    if not found:
        raise NotFound(f"the current database has no table or view {table!r} to read demand from")
    *place, titles = found[0]
    for wanted in _DEMAND_COLUMNS:
        if wanted not in map(str.lower, titles):
            raise InvalidInput(
                f"the demand {table!r} has no column {wanted!r}: it needs source, target and "
                f"volume, and has {listed(titles)}"
            )
    columns = ", ".join(map(identifier, _DEMAND_COLUMNS))
    return session.rows(f"SELECT {columns} FROM {'.'.join(map(identifier, place))}")


def _first_line(error: SqlError) -> str:
    """The later lines quote our own query."""
    return str(error).partition("\n")[0]
