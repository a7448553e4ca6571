"""Make the actions of a case, and after each compare the graph with the oracle and the model."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx

from dynfo.backends.duck.blueprint import REFUSAL
from dynfo.driver.connecting import connect
from dynfo.driver.database import Database
from dynfo.driver.graph import Graph
from dynfo.errors import DynfoError, InvalidInput
from dynfo.harness import clusters, interference, model, postgres
from dynfo.harness.case import FOLLOWING_CLIENTS, REFRESH, SHELL_CLIENT, TABLES_CLIENT, Case, Op
from dynfo.harness.clients import Action, actions
from dynfo.harness.creating import create, follow, takes_sql, trying
from dynfo.harness.postgres import is_postgres
from dynfo.harness.promises import PROMISES, lacks_witness, must_decide
from dynfo.harness.shell import run_in_shell
from dynfo.harness.untidy import OneTable
from dynfo.programs.distances.changes import Changes
from dynfo.programs.states import Status


@dataclass(frozen=True)
class Failure:
    """`kind` names the comparison that failed, or the exception. Round -1 is the first load."""

    case: Case
    round: int
    action: str
    kind: str
    detail: str

    def __str__(self) -> str:
        return f"{self.case}\nafter {self.action}\n{self.kind}: {self.detail}"


class Mismatch(DynfoError):
    """The engine disagrees with the oracle or the model."""

    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(detail)
        self.kind = kind


class Run:
    """A new graph for one case. Its methods raise `Mismatch`."""

    def __init__(self, db: Database, case: Case, name: str) -> None:
        self.db, self.case, self.graph = db, case, create(db, case, name)
        self._ids: clusters.Ids | None = None  # before the latest action
        self._scratch = _scratch_query(db, name) if takes_sql(db) and not is_postgres(db) else ""

    def statuses(self) -> list[Status]:
        return [self.graph.status(name) for name in PROMISES if name in self.graph.programs]

    def write(self, sql: str) -> None:
        if (rows := self.db.sql(sql)) is not None:
            rows.fetchall()

    def last_change(self) -> Iterable[Iterable[Any]]:
        return list(self.db.sql(f"SELECT * FROM {self.graph.name}.last_change").fetchall())

    def cluster_change(self) -> Iterable[Iterable[Any]] | None:
        return list(self.db.sql(f"SELECT * FROM {self.graph.name}.cluster_change").fetchall())

    def make(self, action: Action) -> Changes | None:
        graph = self.graph
        self._ids = clusters.Ids.read(graph) if "clusters" in self.case.programs else None
        if action.sql:
            try:
                self.write(action.statement(graph.name))
            except InvalidInput:
                if not action.instead:
                    raise
                self.compare_state(action.before)
                self.write(action.instead.replace("{}", graph.name))
        elif action.ops == (REFRESH,):
            graph.refresh()
        elif self.case.client == "driver":
            for op, before in self._possible(action):
                return _call(graph, op, before)
        else:
            with graph.batch("step" if self.case.client == "batch-step" else "rebuild"):
                for op, before in self._possible(action):
                    _call(graph, op, before)
        return None

    @staticmethod
    def _possible(action: Action) -> Iterator[tuple[Op, nx.Graph]]:
        """The updates that are possible, each with the model as it is before that update."""
        graph = action.before.copy()
        for op in action.ops:
            if model.is_possible(graph, op):
                yield op, graph
                model.apply(graph, op)

    def step(self, action: Action) -> None:
        before = self.statuses()
        changes = self.make(action)
        if action.ops != (REFRESH,) or self.statuses() != before:
            self.compare(action, before, changes)
        else:
            self._compare_statuses(action, before)
            self._compare_clusters(action)

    def compare(self, action: Action, before: list[Status], changes: Changes | None) -> None:
        self.compare_state(action.after)
        self._compare_statuses(action, before)
        if "distances" in self.graph.programs:
            self._compare_changes(action, changes)
        if action.is_direct and action.sql.startswith("INSERT"):
            self._compare_order(action)
        self._compare_clusters(action)

    def _compare_clusters(self, action: Action) -> None:
        if self._ids is None:
            return
        before, after = self._ids, clusters.Ids.read(self.graph)
        is_one = clusters.is_one_statement(self.case, action, on_postgres=is_postgres(self.db))
        comparisons = [*clusters.compare_ids(before, after, is_one_statement=is_one)]
        if after.of:
            comparisons += clusters.compare_path(self.graph, after, seed=str(action))
        # A call that changes nothing makes no statement, so the view shows the one before.
        is_made = action.sql or not nx.utils.graphs_equal(action.before, action.after)
        if is_one and is_made and (shown := self.cluster_change()) is not None:
            comparisons.append(
                ("cluster_change", [*map(tuple, shown)], clusters.moves(before, after))
            )
        for comparison in comparisons:
            _require_same(*comparison)

    def compare_state(self, expected: nx.Graph) -> None:
        report = self.graph.check()
        if not report.ok:
            raise Mismatch("oracle", str(report))
        stored = self.graph.to_networkx()
        # Without a column of vertices, the ends of a followed table's edges stay vertices.
        if self.case.client not in FOLLOWING_CLIENTS or self.case.client == TABLES_CLIENT:
            _require_same("vertices", stored, expected)
        _require_same("edges", _edges(stored), _edges(expected))
        if self._scratch:
            _require_same("scratch", self.db.sql(self._scratch).fetchall(), [])

    def _compare_statuses(self, action: Action, before: list[Status]) -> None:
        idle = action.is_direct and nx.utils.graphs_equal(action.before, action.after)
        for old, new in zip(before, self.statuses(), strict=True):
            if idle and new != old:
                raise Mismatch("status", f"a statement without rows turned {old} into {new}")
            if new.state == "stale" and not idle and must_decide(old, action):
                raise Mismatch("status", f"{old.program} went from {old.state} to stale")
            if lacks_witness(new, action):
                raise Mismatch("status", f"the precomputation left {new} without a witness")

    def _compare_changes(self, action: Action, changes: Changes | None) -> None:
        is_call = self.case.client == "driver" and any(self._possible(action))
        # Other statements may reach the graph as several, of which `last_change` has the last.
        is_one = action.is_direct or len(model.changed_edges(action.before, action.after)) == 1
        if not is_call and not (action.sql and is_one):
            return
        expected = model.distance_changes(action.before, action.after)
        # With cells, the changed pairs are not returned.
        if is_call and (changes is not None or self.case.layout != "cells"):
            returned = _shifts(changes or ())
            mirrored = [] if self.case.directed else [(x, v, *rest) for v, x, *rest in returned]
            _require_same("changes", [*returned, *mirrored], expected.elements())
        # A call that changes nothing makes no statement, so the view shows the one before.
        if takes_sql(self.db) and (action.sql or expected):
            _require_same("last_change", _shifts(self.last_change()), expected.elements())
            if self.case.layout != "cells":  # With weights, the view hides such rows.
                idle = f"SELECT * FROM {self.graph.name}.shift WHERE old_l IS NOT DISTINCT FROM l"
                _require_same("last_change", self.db.sql(idle).fetchall(), [])

    def _compare_order(self, action: Action) -> None:
        """Names that the statement mentions first take the next ids, in the order of its rows."""
        fresh = [*dict.fromkeys(x for op in action.ops for x in op.names if x not in action.known)]
        if fresh:
            query = f"SELECT name FROM {self.graph.name}.universe ORDER BY id ASC"
            last = [name for (name,) in self.db.sql(query).fetchall()[-len(fresh) :]]
            if last != fresh:
                raise Mismatch("order", f"the new names {fresh} were numbered as {last}")


class ShellRun(Run):
    """The graph has a file of its own, which the shell writes to while the driver is away."""

    def __init__(self, file: Path, case: Case, name: str) -> None:
        self._file = file
        super().__init__(connect(file), case, name)

    def write(self, sql: str) -> None:
        self.db.close()
        run_in_shell(self._file, sql)
        self._open(read_only=True)  # Opening for writing would mend what the shell left wrong.

    def make(self, action: Action) -> Changes | None:
        if not action.sql:
            self.db.close()
            self._open(read_only=False)
        return super().make(action)

    def _open(self, read_only: bool) -> None:
        self.db = connect(self._file, read_only=read_only)
        self.graph = self.db.graph(self.graph.name)


class PsqlRun(Run):
    """Each statement has a session of its own, and only that session has its `last_change`."""

    def write(self, sql: str) -> None:
        has_changes = "distances" in self.graph.programs
        query = f"SELECT * FROM {self.graph.name}.last_change" if has_changes else "SELECT 1"
        self._shown = postgres.run_in_psql(self.db, sql, query)

    def last_change(self) -> Iterable[Iterable[Any]]:
        return self._shown

    def cluster_change(self) -> None:
        """The session that had it has ended."""


class InterferingRun(Run):
    """Sends each statement in a way for which DuckDB might fire no trigger."""

    def write(self, sql: str) -> None:
        db, case, name = self.db, self.case, self.graph.name
        table = f"{name}.edge"
        if case.client in FOLLOWING_CLIENTS:
            table = OneTable(case).table.replace("{}", name)
        if case.client == "follow-shadowed":
            with interference.shadowed(db, table) as full_name:
                super().write(sql.replace(table, full_name))
        elif case.client == "follow-overlap":
            db.drop_graph(name)
            if not interference.overlapping(db, sql, lambda: self._follow(name), len(sql)):
                super().write(sql)
        elif table in sql and is_postgres(db):
            postgres.write_back(db, sql, table, f"{name}_user")
        elif table not in sql or not interference.written_back(db, sql, table, f"{name}_user.log"):
            super().write(sql)

    def _follow(self, name: str) -> None:
        self.graph = follow(self.db, self.case, name)

    def _compare_changes(self, action: Action, changes: Changes | None) -> None:
        if self.case.client != "follow-overlap":  # A new graph has no last change.
            super()._compare_changes(action, changes)

    def _compare_clusters(self, action: Action) -> None:
        if self.case.client != "follow-overlap":  # Nor has it the ids of the one that was dropped.
            super()._compare_clusters(action)


def _scratch_query(db: Database, schema: str) -> str:
    """A query for the tables that should be empty between statements, and are not. These are the
    scratch tables, apart from their padding, and `refusal`, as a guard raises before it inserts.
    """
    tables = db.sql(
        "SELECT table_name FROM duckdb_columns() WHERE database_name = current_database() "
        f"AND schema_name = '{schema}' AND column_name = 'padding'"
    ).fetchall()
    sources = [(table, f"{table} WHERE NOT padding") for (table,) in tables]
    return " UNION ALL ".join(
        f"SELECT DISTINCT '{table}' FROM {schema}.{rows}"
        for table, rows in (*sources, (REFUSAL.name, REFUSAL.name))
    )


def _call(graph: Graph, op: Op, before: nx.Graph) -> Changes | None:
    arguments: tuple[object, ...] = op.names
    if op.verb == "add_node":  # As in the model, its new edges weigh 1 and its old ones stay.
        name, *others = op.names
        new = {x: 1 for x in others if not before.has_edge(name, x)}
        arguments = name, new if model.is_weighted(before) else others
    weight = {} if op.weight is None else {"weight": op.weight}
    changes: Changes | None = getattr(graph, op.verb)(*arguments, **weight)
    return changes


def _edges(graph: nx.Graph) -> list[object]:
    ends = tuple if graph.is_directed() else frozenset
    rows = graph.edges(data="weight")
    return [ends((a, b)) if w is None else (ends((a, b)), float(w)) for a, b, w in rows]


def _shifts(rows: Iterable[Iterable[Any]]) -> list[tuple[Any, ...]]:
    """Decimal lengths become floats, as the model's are."""
    return [
        (v, x, *(n if n is None or isinstance(n, int) else float(n) for n in lengths))
        for v, x, *lengths in rows
    ]


def _require_same(kind: str, found: Iterable[Any], expected: Iterable[Any]) -> None:
    have, want = Counter(found), Counter(expected)
    parts = [
        f"{rows.total():,} {word}, such as {next(iter(rows))!r}"
        for word, rows in (("missing", want - have), ("extra", have - want))
        if rows
    ]
    if parts:
        raise Mismatch(kind, "; ".join(parts))


def run_case(db: Database, case: Case) -> tuple[int, Failure | None]:
    """The number of actions that passed, and the first failure. The graph is dropped again."""
    number, doing, passed = -1, "the first load", 0
    with ExitStack() as stack:
        db = stack.enter_context(postgres.new_session(db)) if is_postgres(db) else db
        name = stack.enter_context(trying(db, case))
        try:
            if case.client == SHELL_CLIENT and is_postgres(db):
                run: Run = PsqlRun(db, case, name)
            elif case.client == SHELL_CLIENT:
                folder = Path(stack.enter_context(TemporaryDirectory()))
                run = ShellRun(folder / "links.duckdb", case, name)
                stack.callback(lambda: run.db.close())
            elif case.client.endswith(("overlap", "write-back", "shadowed")):
                run = InterferingRun(db, case, name)
            else:
                run = Run(db, case, name)
            run.compare_state(case.start())
            for number, action in actions(case):  # noqa: B007
                doing = str(action)
                run.step(action)
                passed += 1
        except Exception as error:  # Whatever a valid update raises is a finding.
            kind = error.kind if isinstance(error, Mismatch) else type(error).__name__
            return passed, Failure(case, number, doing, kind, str(error))
    return passed, None
