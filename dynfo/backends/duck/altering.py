"""ALTER TABLE on tables with dynfo's triggers, which DuckDB otherwise refuses."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import duckdb

from dynfo.backends.duck import catalog
from dynfo.backends.duck.engine import DuckEngine
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.errors import InvalidInput, SqlError, StorageError
from dynfo.programs.universe.relations import edge

_may_retype = re.compile(r"(?i)\bTYPE\b").search
_CONSTRAINTS = {"PRIMARY", "UNIQUE", "CONSTRAINT", "CHECK", "FOREIGN"}


def is_alteration(statement: str) -> bool:
    """Whether it is an ALTER TABLE that does more than add a column.

    >>> is_alteration("-- tidy up\\nALTER TABLE l DROP x"), is_alteration("ALTER TABLE l ADD x INT")
    (True, False)
    """
    if "alter" not in statement.lower():
        return False
    text = statement.encode(errors="replace")  # DuckDB counts bytes.
    tokens = (re.match(rb"\w+", text[start:]) for start, _ in duckdb.tokenize(text.decode()))
    words = [token[0].decode().upper() for token in tokens if token]
    changes = {"DROP", "RENAME", "ALTER", *_CONSTRAINTS}
    return words[:2] == ["ALTER", "TABLE"] and not changes.isdisjoint(words[2:])


@contextmanager
def allowed(session: Session, statement: str) -> Iterator[None]:
    """Drop dynfo's triggers for the time of the block. A new type of a column may change its
    values, which no trigger sees, so a graph whose rows have changed is rebuilt.
    """
    with session.transaction():
        stores = list(_graphs(session)) if _may_retype(statement) else []
        before = [(_own_types(store), _fingerprint(store)) for store in stores]
        with ExitStack() as stack:
            stack.enter_context(catalog.lifted(session, catalog.all_of_dynfo(session)))
            yield
            try:
                stack.close()
            except SqlError as error:
                cause = str(error).split("\n")[0]
                raise SqlError(
                    f"a graph needs what this statement takes away; drop that graph first ({cause})"
                ) from error
        for store, (types, rows) in zip(stores, before, strict=True):
            if _own_types(store) != types:
                raise InvalidInput(f"the graph {store.name!r} needs its columns' types as they are")
            if _fingerprint(store) != rows:
                DuckEngine(store).repair()


def _graphs(session: Session) -> Iterator[DuckStore]:
    for name in catalog.graph_names(session):
        try:
            store = DuckStore.open(session, name)
        except StorageError:
            continue
        if store.recorded() >= store.own_triggers() > set():  # Any other graph is stale.
            yield store


def _own_types(store: DuckStore) -> list[object]:
    columns = f"vertex.name, {_edge_columns(store)}"
    return [row[1] for row in store.rows(f"DESCRIBE SELECT {columns} FROM {{vertex}}, {{edge}}")]


def _edge_columns(store: DuckStore) -> str:
    return ", ".join(f"edge.{column}" for column in edge(store.shape).column_names)


def _fingerprint(store: DuckStore) -> list[object]:
    """Hashes of the rows that the graph is made from. As text, they show a new type too."""
    tables = ["SELECT name FROM {vertex}", f"SELECT {_edge_columns(store)} FROM {{edge}}"]
    if followed := store.blueprint.followed:
        tables += ["FROM {counted}", "FROM {listed}"] if followed.vertices else ["FROM {counted}"]
    digest = "SELECT sum(hash(CAST(dynfo_row AS VARCHAR))) FROM ({}) AS dynfo_row"
    return [store.value(digest.format(rows)) for rows in tables]
