"""What the harness does in another way on PostgreSQL: users' triggers, and psql as the shell."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dynfo.backends.postgres.blueprint import dollar_quoted
from dynfo.driver.connecting import connect
from dynfo.driver.database import Database
from dynfo.errors import NotFound, SqlError
from dynfo.harness.server import find_binaries

LEFT_OUT = dict.fromkeys(
    ("follow-overlap", "follow-shadowed"), "they look for writes that DuckDB's triggers miss"
)
# psql may be older than psycopg's libpq, and would refuse the parameters that are new there.
_FOR_PSQL = (
    *("host", "hostaddr", "port", "dbname", "user", "password", "passfile", "options"),
    *("sslmode", "sslcert", "sslkey", "sslrootcert"),
)


def is_postgres(db: Database) -> bool:
    psycopg = sys.modules.get("psycopg")
    connection = getattr(db._backend, "connection", None)
    return psycopg is not None and isinstance(connection, psycopg.Connection)


def credentials(db: Database) -> dict[str, Any]:
    """The parameters that open another connection like this one."""
    info = db.connection.info
    return {**info.get_parameters(), **({"password": info.password} if info.password else {})}


@contextmanager
def new_session(db: Database) -> Iterator[Database]:
    """A session gets slower with each graph that it has made and dropped, so a case has its own."""
    import psycopg

    with psycopg.Connection.connect(autocommit=True, **credentials(db)) as connection:
        connection.prepare_threshold = None
        yield connect(connection)


def trigger(name: str, event: str, table: str, each: str, statement: str) -> str:
    """The statements that make a trigger. `name` is that of its function, with the schema."""
    body = dollar_quoted(f"BEGIN {statement}; RETURN NULL; END", "body")
    return (
        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS {body};"
        f"CREATE TRIGGER {name.rpartition('.')[2]} AFTER {event} ON {table} FOR EACH {each} "
        f"EXECUTE FUNCTION {name}()"
    )


def write_back(db: Database, sql: str, table: str, schema: str) -> None:
    """A trigger on the table writes to a log, whose trigger sends the statement."""
    event, idle = "DELETE", f"DELETE FROM {table} WHERE false"
    if sql.startswith(("DELETE", "TRUNCATE")):
        event, idle = "INSERT", f"INSERT INTO {table} SELECT * FROM {table} WHERE false"
    log, sql = f"{schema}.log", sql.replace("TRUNCATE", "DELETE FROM")
    db.sql(f"CREATE TABLE {log} (entry INTEGER)")
    db.sql(trigger(f"{schema}.note", event, table, "STATEMENT", f"INSERT INTO {log} VALUES (1)"))
    db.sql(trigger(f"{schema}.write_back", "INSERT", log, "ROW", sql))
    try:
        db.sql(idle)
    finally:
        db.sql(f"DROP TABLE {log}; DROP FUNCTION {schema}.note, {schema}.write_back CASCADE")


def find_psql() -> str:
    psql = shutil.which("psql", path=find_binaries()) or shutil.which("psql")
    if psql is None:
        raise NotFound("on PostgreSQL, the client follow-shell needs the command psql")
    return psql


def run_in_psql(db: Database, sql: str, query: str) -> list[tuple[Any, ...]]:
    """The rows of `query`, which the same session runs after the statement."""
    from psycopg.conninfo import make_conninfo

    parameters = {key: value for key, value in credentials(db).items() if key in _FOR_PSQL}
    parameters["client_encoding"] = "UTF8"
    # Other users of the machine can read a command line.
    secret = {"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {}
    done = subprocess.run(
        [find_psql(), "-XqAtw", "-v", "ON_ERROR_STOP=1", make_conninfo("", **parameters)],
        input=f"{sql};\nSELECT to_json(found) FROM ({query}) AS found;\n",
        capture_output=True,
        encoding="utf-8",
        env=os.environ | secret,
    )
    if done.returncode:
        raise SqlError(done.stderr.strip())
    return [tuple(json.loads(line).values()) for line in done.stdout.split("\n") if line]
