"""A database in which steps can be swapped, and in which a runaway mutant is stopped."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from threading import Event, Thread
from time import process_time
from typing import cast
from unittest.mock import patch

import duckdb

import dynfo
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.ddl import FORGET_REQUEST
from dynfo.backends.duck.engine import DuckEngine
from dynfo.logic import Action, Step
from dynfo.programs.states import DUE

from .parts import CELL_DEPTH
from .steps import round_trip, triggers_by_step

# A missing trigger shows in `status` whatever it did, so a dropped step leaves this in its place.
_IDLE = Step("idle", "Nothing.", Action.REFUSE, select="SELECT '' AS message WHERE false")
CPU_SECONDS = 3  # some fifty times what a statement takes


class Runaway(Exception):
    """A mutant did not come to an end."""


def connect() -> dynfo.Database:
    db = dynfo.connect()
    db.sql("SET threads = 1; SET memory_limit = '500MB'; SET temp_directory = ''")
    return db


def nesting_cells() -> AbstractContextManager[object]:
    """Within it a graph in `cells` gets the depth of the mutated steps, whatever its size."""
    return patch.dict(os.environ, DYNFO_CELL_DEPTH=str(CELL_DEPTH))


@contextmanager
def time_limit(db: dynfo.Database) -> Iterator[None]:
    """In processor time, so that a busy machine catches no mutant."""
    deadline, done = process_time() + CPU_SECONDS, Event()

    def watch() -> None:
        while not done.wait(0.2):
            if process_time() > deadline:
                db.connection.interrupt()

    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except (KeyboardInterrupt, duckdb.InterruptException):
        if process_time() <= deadline:
            raise
        raise Runaway from None
    finally:
        done.set()
        watcher.join()


@contextmanager
def rolled_back(db: dynfo.Database) -> Iterator[None]:
    db.connection.execute("BEGIN")
    try:
        yield
    finally:
        with suppress(duckdb.TransactionException):
            db.connection.execute("ROLLBACK")


def blueprint_of(graph: dynfo.Graph) -> DuckBlueprint:
    return cast(DuckEngine, graph._engine).store.blueprint


def install(db: dynfo.Database, blueprint: DuckBlueprint, step: Step, new: Step | None) -> None:
    """Put the query of `new` into each trigger of `step`, or with None let them do nothing."""
    for trigger in triggers_by_step(blueprint)[step]:
        changed = replace(trigger.step, select=new.select, in_place=None) if new else _IDLE
        made = [replace(trigger, step=changed)]
        if step.target == DUE:  # The trigger that writes back must be created after this one.
            made.append(FORGET_REQUEST)
        drops = [f"DROP TRIGGER IF EXISTS {each.name} ON {{{each.table}}}" for each in made]
        for statement in (*drops, *(each.create() for each in made)):
            db.connection.execute(blueprint.sql(statement))


def install_round_trip(db: dynfo.Database, blueprint: DuckBlueprint) -> None:
    for step in triggers_by_step(blueprint):
        if step.select:
            install(db, blueprint, step, round_trip(step))
