"""A database in which steps can be swapped, and in which a runaway mutant is stopped."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from threading import Event, Thread
from time import process_time

import duckdb

import dynfo
from dynfo.backends.duck import ddl
from dynfo.logic import Layout, Plan, Step

from .mutants import identity, round_trip

CPU_SECONDS = 3  # some fifty times what a statement takes


class Runaway(Exception):
    """A mutant did not come to an end."""


def connect() -> dynfo.Database:
    db = dynfo.connect()
    db.sql("SET threads = 1; SET memory_limit = '500MB'; SET temp_directory = ''")
    return db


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


def blueprint_of(graph: dynfo.Graph, name_type: str) -> ddl.Blueprint:
    return ddl.Blueprint(graph.name, graph.programs, Layout(graph.layout), name_type)


def triggers_by_step(plan: Plan) -> dict[Step, list[ddl.Trigger]]:
    return _triggers_by_step(tuple(ddl.triggers(plan)))


@cache
def _triggers_by_step(triggers: tuple[ddl.Trigger, ...]) -> dict[Step, list[ddl.Trigger]]:
    found: dict[Step, list[ddl.Trigger]] = {}
    for trigger in triggers:
        found.setdefault(identity(trigger.step), []).append(trigger)
    return found


def install(db: dynfo.Database, blueprint: ddl.Blueprint, step: Step, new: Step | None) -> None:
    """Put the query of `new` into each trigger of `step`, or with None drop them."""
    for trigger in triggers_by_step(blueprint.plan)[step]:
        drop = f"DROP TRIGGER IF EXISTS {trigger.name} ON {{{trigger.event.table}}}"
        db.connection.execute(blueprint.sql(drop))
        if new:
            changed = replace(trigger, step=replace(trigger.step, select=new.select))
            db.connection.execute(blueprint.sql(changed.create()))


def install_round_trip(db: dynfo.Database, blueprint: ddl.Blueprint) -> None:
    for step in triggers_by_step(blueprint.plan):
        if step.select:
            install(db, blueprint, step, round_trip(step))
