"""How each client sends the updates of a case: as calls of the driver, or as plain statements.

driver                     One call at a time.
batch-step, batch-rebuild  `g.batch()` with that strategy.
sql                        One plain statement for each update.
sql-batch, sql-update      A DELETE and an INSERT of many rows; an UPDATE where edges pair up.
sql-refresh                As sql-batch, and an insert into `refresh` precomputes.
sql-chained                One statement whose CTEs write to `edge` in turn.
sql-trigger                Inserts into other tables, whose row triggers write to `edge`.
follow, follow-batch       One row, or many, of an untidy followed table.
follow-tables              Inserts, updates, deletes and upserts on three followed tables.
follow-shell               As follow-batch, through `duckdb` or `psql`. It runs only if named.
*-write-back               A user's trigger sends the statement back to the table.
follow-overlap             A second connection sends the statement while `follow` runs.
follow-shadowed            A temporary table and macros hide what the steps name.

The last two look for writes that DuckDB's triggers miss, and are left out on PostgreSQL.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx

from dynfo.formats import Name
from dynfo.harness import model
from dynfo.harness.case import (
    DRIVER_CLIENTS,
    FOLLOWING_CLIENTS,
    REFRESH,
    REFRESH_CLIENT,
    STEPWISE_CLIENTS,
    TABLES_CLIENT,
    Case,
    Round,
)
from dynfo.harness.several_tables import SeveralTables
from dynfo.harness.statements import Statement, Writer
from dynfo.harness.untidy import OneTable


@dataclass(frozen=True)
class Action:
    """One call, batch or statement.

    In `sql`, `{}` stands for the schema. `known` are the names that ever were vertices before it.
    """

    before: nx.Graph
    after: nx.Graph
    known: frozenset[Name]
    ops: Round
    sql: str = ""
    instead: str = ""  # what is run if `sql` is refused, where it may be

    def __str__(self) -> str:
        return self.statement("g") or "; ".join(map(str, self.ops))

    def statement(self, schema: str) -> str:
        return self.sql.replace("{}", schema)

    @property
    def is_direct(self) -> bool:
        """Whether it is one plain statement on the graph's `edge` or `vertex`."""
        is_update = bool(self.sql) and self.ops != (REFRESH,)
        return is_update and not self.sql.startswith("WITH") and "{}_user." not in self.sql


def followed_tables(case: Case) -> OneTable | SeveralTables:
    """The tables that a following client writes to, with the rows of the start graph."""
    return SeveralTables(case) if case.client == TABLES_CLIENT else OneTable(case)


def actions(case: Case) -> Iterator[tuple[int, Action]]:
    """The actions of a case in order, each with the number of its round."""
    graph = case.start()
    known = frozenset(graph)
    tables = followed_tables(case) if case.client in FOLLOWING_CLIENTS else None
    for number, ops in enumerate(case.rounds):
        updates = tuple(op for op in ops if op != REFRESH)
        for part in [(op,) for op in updates] if case.client in STEPWISE_CLIENTS else [updates]:
            if tables:
                goal = model.applied(graph, part)
                for sql in tables.statements(goal):
                    before, graph = graph, tables.graph()
                    yield number, Action(before, graph, known, (), sql)
                continue
            for sql, done, instead in _statements(case, graph, part):
                before, graph = graph, model.applied(graph, done)
                yield number, Action(before, graph, known, done, sql, instead)
                known = known.union(graph)
        if REFRESH in ops and case.client not in DRIVER_CLIENTS:
            sql = "INSERT INTO {}.refresh DEFAULT VALUES" if case.client == REFRESH_CLIENT else ""
            yield number, Action(graph, graph, known, (REFRESH,), sql)


def _statements(case: Case, graph: nx.Graph, ops: Round) -> list[Statement]:
    writer = Writer(case)
    match case.client:
        case "sql":
            return [writer.one(graph, ops[0])]
        case "sql-batch" | "sql-update" | "sql-write-back" | "sql-refresh":
            return writer.batch(graph, ops, by_update=case.client == "sql-update")
        case "sql-chained":
            return writer.chained(graph, ops)
        case "sql-trigger":
            return writer.fed(graph, ops)
    return [Statement("", ops)]
