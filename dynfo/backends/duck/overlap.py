"""DuckDB fires no new trigger for a transaction that began before the trigger was committed."""

from contextlib import closing, suppress

import duckdb

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.shadowing import qualify_functions
from dynfo.errors import Conflict


def exclude_writers(session: Session, schema: str, table: str) -> None:
    """Make each overlapping transaction that writes to the table fail, or else fail this one."""
    found = session.rows(
        "SELECT database_name, comment FROM duckdb_tables() "
        "WHERE database_name = current_database() AND schema_name = ? AND table_name = ?",
        [schema, table],
    )
    [(database, comment)] = found
    name = ".".join(map(identifier, (database, schema, table)))
    # This gives the table a new entry in the catalog, and writes under the old one cannot commit.
    session.write(f"COMMENT ON TABLE {name} IS {literal(comment)}")
    if _has_missed_a_commit(session, name):
        raise Conflict(
            f"the table {table} is not as it was last committed, and another transaction may have "
            "written to it since this one began; commit or roll back, and try again"
        )


def _has_missed_a_commit(session: Session, table: str) -> bool:
    """Rows that differ may be this transaction's own writes, but only if it has been alone."""
    digest = f"SELECT txid_current(), sum(hash(dynfo_row)) FROM {table} AS dynfo_row"
    [(connections,)] = session.rows("FROM duckdb_connection_count()")
    [(own, seen)] = session.rows(digest)
    # A table that this transaction has created is not there for the probe.
    with closing(session.connection.cursor()) as other, suppress(duckdb.CatalogException):
        [(probe, committed)] = other.execute(qualify_functions(digest)).fetchall()
        session.own_probes.add(probe)
        was_alone = connections == 1 and all(t in session.own_probes for t in range(own + 1, probe))
        return bool(seen != committed and not was_alone)
    return False
