"""Ways to send a statement that could slip past the triggers.

Each must leave the right rows, or be refused. A refused statement is then sent plainly.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import duckdb

from dynfo.backends.blueprint import identifier
from dynfo.driver.database import Database
from dynfo.errors import Conflict, InvalidInput

# Each gives a wrong value, so that any step that called it would store wrong rows.
_MACROS = {"least(a, b)": "b", "greatest(a, b)": "b", "min(a)": "max(a)", "error(a)": "NULL"}


def overlapping(db: Database, sql: str, follow: Callable[[], None], order: int) -> bool:
    """Another connection writes while the graph is made. Returns whether that write committed.

    By `order`, it writes before `follow`, or after it, or also commits before `follow` does.
    """
    with closing(db.connection.cursor()) as other:
        other.execute("BEGIN; FROM duckdb_tables()")
        if order % 3 == 2:
            db.sql("BEGIN; FROM duckdb_tables()")
            other.execute(f"{sql}; COMMIT")
            try:
                follow()
                db.sql("COMMIT")
            except Conflict:
                db.sql("ROLLBACK")
                follow()
            return True
        before, after = (sql, "COMMIT") if order % 3 else ("SELECT 1", f"{sql}; COMMIT")
        other.execute(before)
        follow()
        try:
            other.execute(after)
        except duckdb.TransactionException:
            return False
        return True


def written_back(db: Database, sql: str, table: str, log: str) -> bool:
    """A trigger on the table writes to a log, whose trigger sends the statement. Returns whether
    that was accepted.
    """
    # DuckDB refuses a circle of triggers only if it meets the same event again.
    event, idle = "DELETE", f"DELETE FROM {table} WHERE false"
    if sql.startswith(("DELETE", "TRUNCATE")):
        event, idle = "INSERT", f"INSERT INTO {table} FROM {table} WHERE false"
    db.sql(
        f"CREATE TABLE {log} (entry INTEGER);"
        f"CREATE TRIGGER über_log AFTER {event} ON {table} INSERT INTO {log} VALUES (1);"
        f"CREATE TRIGGER write_back AFTER INSERT ON {log} {sql.replace('TRUNCATE', 'DELETE FROM')}"
    )
    try:
        db.sql(idle)
    except InvalidInput:
        return False
    finally:
        db.sql(f"DROP TRIGGER über_log ON {table}; DROP TABLE {log}")
    return True


@contextmanager
def shadowed(db: Database, table: str) -> Iterator[str]:
    """In the block, an empty temporary table and macros hide what the steps name. It gives the
    full name by which a statement still reaches the table.
    """
    [(database,)] = db.sql("SELECT current_database()").fetchall()
    title = table.removeprefix("main.")
    db.sql(f"CREATE TEMP TABLE {title} AS FROM {table} LIMIT 0")
    for head, body in _MACROS.items():
        db.sql(f"CREATE TEMP MACRO {head} AS {body}")
    try:
        yield f"{identifier(database)}.{table}"
    finally:
        db.sql(f"DROP TABLE temp.{table}")
        for head in _MACROS:
            db.sql(f"DROP MACRO temp.main.{head.partition('(')[0]}")
