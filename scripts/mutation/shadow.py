"""A second graph that runs one statement ahead, and records what each step read.

A mutant whose query gives the same rows from the same input cannot change that statement's
result. Asking so costs one query, where running the statement costs dozens.
"""

from collections import Counter
from collections.abc import Iterable
from string import Formatter

import duckdb

from dynfo import Database
from dynfo.backends.duck import ddl
from dynfo.backends.duck.refreshing import REFRESH
from dynfo.harness.case import Case
from dynfo.harness.clients import Action
from dynfo.harness.running import Run
from dynfo.logic import Kind, Step, View

from . import bench
from .mutants import Mutant
from .steps import triggers_by_step


class Shadow:
    def __init__(self, db: Database, case: Case, steps: Iterable[Step]) -> None:
        self._db, self._run = db, Run(db, case, "shadow")
        self.blueprint = bench.blueprint_of(self._run.graph)
        self._copies = ["fired"]
        self._prepared: dict[tuple[str, str], str] = {}
        self._fired: set[str] = set()
        self._rows: dict[tuple[str, str], Counter[str]] = {}
        self._triggers = triggers_by_step(self.blueprint)
        db.sql("PRAGMA disable_optimizer")  # On so few rows, it is half the cost of a query.
        db.sql("SET memory_limit = '4GB'")  # It keeps the plan of each mutant.
        db.sql("CREATE TABLE fired (name VARCHAR)")
        for step in steps:
            for trigger in self._triggers[step]:
                self._record_before(trigger)

    def _inputs(self, step: Step) -> list[str]:
        readable = {view.name for view in self.blueprint.plan.readers if isinstance(view, View)}
        readable |= {relation.name for relation in self.blueprint.relations}
        names = {name for _, name, _, _ in Formatter().parse(step.select) if name}
        readable |= {"inserted", "deleted", "counted_0", "hashes_0", "bucketed_0"}
        return sorted(names & readable)

    def _record_before(self, trigger: ddl.Trigger) -> None:
        name = _name(trigger)
        copies = {"fired": f"SELECT '{name}'"}
        tables = {relation.name for relation in self.blueprint.relations if not relation.scratch}
        for read in self._inputs(trigger.step):
            shape = trigger.event.table if read in ("inserted", "deleted") else read
            columns = "*, rowid" if read in tables and "rowid" in trigger.step.select else "*"
            create = f"CREATE TABLE {name}_{read} AS SELECT {columns} FROM {{{shape}}}"
            self._db.sql(self.blueprint.sql(f"{create} LIMIT 0"))
            copies[f"{name}_{read}"] = f"SELECT {columns} FROM {{{read}}}"
            self._copies.append(f"{name}_{read}")
        # Triggers fire in order of name, and "0" sorts before a step's name.
        prefix = trigger.name.removesuffix(trigger.step.name)
        head = trigger.create().partition("FOR EACH STATEMENT")[0]
        for table, select in copies.items():
            copier = head.replace(trigger.name, f"{prefix}0_{table}")
            self._db.sql(
                self.blueprint.sql(f"{copier} FOR EACH STATEMENT INSERT INTO main.{table} {select}")
            )

    def make(self, action: Action) -> None:
        self._db.connection.execute("; ".join(f"DELETE FROM {copy}" for copy in self._copies))
        self._run.make(action)
        found = self._db.sql("FROM fired")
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
        key = name, step.select
        if key not in self._rows:
            query = self._query(name, step)
            with bench.time_limit(self._db):
                self._rows[key] = Counter(map(repr, self._db.connection.execute(query).fetchall()))
        return self._rows[key]

    def _query(self, name: str, step: Step) -> str:
        """A kept plan holds on to its buffers, and those of recursions would fill the memory."""
        if name.startswith(REFRESH.name) or step.kind is Kind.BULK:
            return self._on_copies(name, step)
        key = name, step.select
        if key not in self._prepared:
            title = f"query_{len(self._prepared)}"
            self._db.connection.execute(f"PREPARE {title} AS {self._on_copies(name, step)}")
            self._prepared[key] = title
        return f"EXECUTE {self._prepared[key]}"

    def _on_copies(self, name: str, step: Step) -> str:
        inputs = self._inputs(step)
        copies = ", ".join(f'"{read}" AS NOT MATERIALIZED (FROM {name}_{read})' for read in inputs)
        with_copies = f"WITH {copies}" if copies else ""
        names = {read: f'"{read}"' for read in inputs}
        return f"{with_copies} FROM ({self.blueprint.sql(step.select, **names)})"


def _name(trigger: ddl.Trigger) -> str:
    return f"{trigger.table}_{trigger.name}"
