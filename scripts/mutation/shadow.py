"""A second graph that runs one statement ahead, and records what each step read.

A mutant whose query gives the same rows from the same input cannot change that statement's
result. Asking so costs one query, where running the statement costs dozens.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from string import Formatter

import duckdb

from dynfo import Database
from dynfo.backends.duck import ddl
from dynfo.harness.case import Case
from dynfo.harness.clients import Action
from dynfo.harness.running import Run
from dynfo.logic import Action as StepAction
from dynfo.logic import Macro, Relation, Step

from . import bench
from .mutants import Mutant


class Shadow:
    def __init__(self, db: Database, case: Case, steps: Iterable[Step]) -> None:
        self._db, self._run = db, Run(db, case, "shadow")
        self.blueprint = bench.blueprint_of(self._run.graph, case.name_type)
        self._statement = 0
        self._fired: set[str] = set()
        self._rows: dict[tuple[str, str], Counter[str]] = {}
        self._triggers = bench.triggers_by_step(self.blueprint.plan)
        db.sql("CREATE TABLE fired (statement INTEGER, name VARCHAR)")
        for step in steps:
            for trigger in self._triggers[step]:
                self._record_before(trigger)

    def _inputs(self, step: Step) -> list[str]:
        macros = {reader.name for reader in self.blueprint.plan.readers if type(reader) is Macro}
        names = {name for _, name, _, _ in Formatter().parse(step.select) if name}
        return sorted(names - macros - {"name_type", "graph"})

    def _record_before(self, trigger: ddl.Trigger) -> None:
        name, now = _name(trigger), "getvariable('statement')"
        copies = {"fired": f"SELECT {now}, '{name}'"}
        tables = {relation.name for relation in self.blueprint.relations if not relation.scratch}
        for read in self._inputs(trigger.step):
            shape = trigger.event.table if read in ("inserted", "deleted") else read
            columns = "*, rowid" if read in tables and "rowid" in trigger.step.select else "*"
            create = (
                f"CREATE TABLE {name}_{read} AS SELECT 0 AS statement, {columns} FROM {{{shape}}}"
            )
            self._db.sql(self.blueprint.sql(f"{create} LIMIT 0"))
            copies[f"{name}_{read}"] = f"SELECT {now}, {columns} FROM {{{read}}}"
        # Triggers fire in order of name, and "0" sorts before a step's name.
        prefix = trigger.name.removesuffix(trigger.step.name)
        for table, select in copies.items():
            step = Step("copy", "", StepAction.INSERT, Relation("copy", "", ""), select)
            copier = replace(trigger, name=f"{prefix}0_{table}", step=step)
            self._db.sql(self.blueprint.sql(copier.create(), copy=f"main.{table}"))

    def make(self, action: Action) -> None:
        self._statement += 1
        self._db.sql(f"SET VARIABLE statement = {self._statement}")
        self._run.make(action)
        found = self._db.sql(f"SELECT name FROM fired WHERE statement = {self._statement}")
        self._fired = {name for (name,) in found.fetchall()}
        self._rows.clear()

    def reaches(self, mutant: Mutant) -> bool:
        """Whether the mutant would have done anything else in the latest statement."""
        step = mutant.step
        for name in self._fired.intersection(map(_name, self._triggers[step])):
            if not step.select:
                return True
            try:
                changed = self._select(name, mutant.changed) if mutant.changed else Counter()
                if changed != self._select(name, step):
                    return True
            except (duckdb.Error, bench.Runaway):  # The trial will tell what this means.
                return True
        return False

    def _select(self, name: str, step: Step) -> Counter[str]:
        if (name, step.select) not in self._rows:
            inputs = self._inputs(step)
            copies = ", ".join(
                f'"{read}" AS NOT MATERIALIZED (SELECT * EXCLUDE (statement) FROM {name}_{read} '
                f"WHERE statement = {self._statement})"
                for read in inputs
            )
            query = self.blueprint.sql(step.select, **{read: f'"{read}"' for read in inputs})
            with bench.time_limit(self._db):
                found = self._db.connection.execute(
                    f"{'WITH ' * bool(copies)}{copies} FROM ({query})"
                )
                self._rows[name, step.select] = Counter(map(repr, found.fetchall()))
        return self._rows[name, step.select]


def _name(trigger: ddl.Trigger) -> str:
    return f"{trigger.event.table}_{trigger.name}"
