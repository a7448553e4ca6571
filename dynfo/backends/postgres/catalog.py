"""The user's tables, as PostgreSQL lists them."""

from difflib import get_close_matches
from typing import Literal

from dynfo.backends.blueprint import identifier
from dynfo.backends.followed import Column, Table
from dynfo.backends.postgres.following import quoted
from dynfo.backends.postgres.session import Session
from dynfo.errors import InvalidInput, NotFound
from dynfo.formats.columns import pick

_TABLES = """
    SELECT nspname, relname, relkind IN ('r', 'p'), pg_catalog.pg_table_is_visible(pg_class.oid)
    FROM pg_catalog.pg_class JOIN pg_catalog.pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND relpersistence <> 't'
        AND nspname NOT IN ('pg_catalog', 'information_schema')
"""
# A domain counts as the type that it is based on.
_COLUMNS = """
    SELECT attname, pg_catalog.format_type(atttypid, NULL), base.typname, base.typcategory
    FROM pg_catalog.pg_attribute
    JOIN pg_catalog.pg_type AS own ON own.oid = atttypid
    JOIN pg_catalog.pg_type AS base ON base.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
    WHERE attrelid = pg_catalog.to_regclass($1) AND attnum > 0 AND NOT attisdropped
    ORDER BY attnum
"""
_KINDS: dict[str, Literal["integer", "text", "uuid", "number"]] = {
    **dict.fromkeys(("int2", "int4", "int8"), "integer"),
    **dict.fromkeys(("numeric", "float4", "float8"), "number"),
    **dict.fromkeys(("S", "E"), "text"),  # the categories of strings and of enums
    "uuid": "uuid",
}


class Catalog:
    def __init__(self, session: Session) -> None:
        self._session = session

    def find(self, given: str, *, takes_views: bool = False) -> Table:
        """By its title on the search path, or else as `schema.title`. Neither is SQL."""
        tables = self._session.rows(_TABLES)
        plain = [t for t in tables if t[3] and t[1] == given]
        spelled = [
            t
            for t in tables
            if given in (f"{t[0]}.{t[1]}", f"{identifier(t[0])}.{identifier(t[1])}")
        ]
        folded = [t for t in tables if given.lower() in (t[3] and t[1], f"{t[0]}.{t[1]}")]
        for schema, table, is_table, _ in plain or spelled or folded:
            if not (is_table or takes_views):
                raise InvalidInput(
                    f"{given!r} is a view or a foreign table; follow a table that stores rows"
                )
            return Table(schema, table)
        nearest = get_close_matches(str(given), [table for _, table, *_ in tables], n=1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else "a temporary one cannot be followed"
        raise NotFound(f"the database has no table {given!r}; {hint}")

    def columns(self, table: Table) -> dict[str, Column]:
        found = self._session.rows(_COLUMNS, [quoted(table)])
        return {
            title: Column(shown.upper(), _KINDS.get(name) or _KINDS.get(category) or "other")
            for title, shown, name, category in found
        }

    def title(self, table: Table, given: str) -> str:
        titles = list(self.columns(table))
        return titles[pick(titles, given, len(titles), "column")]
