"""The graph of a case, with the tables that its client writes to."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import get_native_id
from typing import Any
from uuid import uuid4

from dynfo.driver.database import Database
from dynfo.driver.graph import Graph
from dynfo.errors import DynfoError
from dynfo.harness.case import FOLLOWING_CLIENTS, Case
from dynfo.harness.clients import followed_tables
from dynfo.harness.postgres import is_postgres
from dynfo.harness.programs import resolved
from dynfo.harness.statements import Writer
from dynfo.harness.untidy import OneTable

_CELL_SIZE = "DYNFO_CELL_SIZE"
_FED_BY_TRIGGERS = ("sql-trigger", "sql-write-back")
_PROCESS = uuid4().hex[:12]


def takes_sql(db: Database) -> bool:
    """Whether clients can write by plain SQL. Otherwise only the driver's verbs are tried."""
    return db._backend.takes_sql


def create(db: Database, case: Case, name: str) -> Graph:
    """The start graph, and whatever tables of the user's its client writes to."""

    def prepare(statements: list[str]) -> None:
        for statement in ("CREATE SCHEMA {}_user", *statements):
            db.sql(statement.replace("{}", name))

    if case.client in FOLLOWING_CLIENTS:
        prepare(followed_tables(case).creation())
        return follow(db, case, name)
    weight = "weight" if case.weighted else None
    graph = db.create_graph(name, case.start(), weight=weight, **_options(case))
    if case.client in _FED_BY_TRIGGERS:
        feeding = Writer(case).feeding_tables(on_postgres=is_postgres(db))
        prepare(feeding if case.client == "sql-trigger" else [])
    return graph


def _options(case: Case) -> dict[str, Any]:
    maintain = [*map(resolved, case.programs)]
    return {
        "directed": case.directed,
        "layout": case.layout,
        "names": case.name_type,
        "maintain": maintain,
    }


def follow(db: Database, case: Case, name: str) -> Graph:
    return db.follow(name, **followed_tables(case).arguments(name), **_options(case))


@contextmanager
def sizing_cells(case: Case) -> Iterator[None]:
    before = os.environ.get(_CELL_SIZE)
    if case.cell_size:
        os.environ[_CELL_SIZE] = str(case.cell_size)
    try:
        yield
    finally:
        os.environ.pop(_CELL_SIZE, None)
        os.environ.update({_CELL_SIZE: before} if before else {})


def free_name(db: Database) -> str:
    """PostgreSQL's functions are cached by the graph's name, so there a thread keeps to one."""
    ending = f"{_PROCESS}_{get_native_id()}" if is_postgres(db) else uuid4().hex[:12]
    return f"difftest_{ending}"


@contextmanager
def trying(db: Database, case: Case) -> Iterator[str]:
    """A name for the case's graph, which is dropped afterwards."""
    name = free_name(db)
    try:
        with sizing_cells(case):
            yield name
    finally:
        tables = f"DROP SCHEMA IF EXISTS {name}_user CASCADE"
        if case.client in _FED_BY_TRIGGERS:  # Their triggers depend on the graph, so they go first.
            with suppress(DynfoError):
                db.sql(tables)
        with suppress(DynfoError):
            db.drop_graph(name)
        if case.client in FOLLOWING_CLIENTS:
            with suppress(DynfoError):
                if case.client == "follow-shadowed":  # Its table is in the schema main.
                    db.sql(f"DROP TABLE IF EXISTS {OneTable(case).table.replace('{}', name)}")
                db.sql(tables)
