"""The plans that DuckDB keeps for the statements that the driver sends again and again.

DuckDB plans a prepared statement anew each time if it was optimised, since the optimiser may have
used the tables' statistics, or if it asks for a variable or a setting, as our triggers do. So:

- It is prepared under EXPLAIN ANALYZE, which keeps the optimised plan. That plan has a write in a
  CTE, a trigger or an idle DELETE, and for such a plan DuckDB uses statistics only as estimates.
- For that moment, macros ahead on the search path answer in the place of those functions.

After any change of the catalog DuckDB plans it anew without the macros, and then it is raw SQL.

Planning is about two thirds of a small update. So from its third use on, an update of one edge or
vertex or a common read is prepared. It is prepared again once it has run for 50 times as long as
that took, so that the plan suits the graph's size. Until `close`, this leaves prepared statements
and one empty temporary table on the connection, and a hidden in-memory database in the process.

No write is kept for a graph with a user's program, trigger, default or check, which may read
variables of its own. Nothing is kept on a DuckDB other than 2.0, whose optimiser may assume other
things of the rows. `dynfo info` says whether plans are kept.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from time import perf_counter
from typing import Any, Literal, NamedTuple

import duckdb

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck.guards import ROUTINE, ROUTINE_GRAPH
from dynfo.errors import DynfoError

# The first point above is how this series behaves, and no promise of DuckDB's.
IS_KNOWN_TO_WORK = duckdb.__version__.startswith("2.0.")
USES_BEFORE_KEEPING = 3
# A plan suits the sizes that it was made for. Making it anew after this many times its own cost
# adds little, and a plan that has turned slow, or holds large hash tables, goes at once.
_LIFETIME = 50
_MACROS = identifier("dynfo's kept plans")  # a hidden database in memory
_PARAMETER = re.compile(r""""[^"]*"|'[^']*'|\$(\d)""")  # What is quoted is passed over.
_numbers = count()

# What a user has added to these tables may ask for variables and settings in earnest.
_IS_ALL_OURS = """
    SELECT NOT EXISTS (
        FROM duckdb_triggers()
        WHERE database_name = current_database() AND schema_name = $1
            AND NOT regexp_matches(trigger_name, '^.?dynfo_(insert|delete|update)_[0-9]{3}_')
    ) AND NOT EXISTS (
        FROM duckdb_tables()
        WHERE database_name = current_database() AND schema_name = $1
            AND table_name IN ('vertex', 'edge') AND regexp_matches(sql, 'DEFAULT|CHECK|GENERATED')
    )
"""


class Statement(NamedTuple):
    """A query, or a plain and valid write. A routine one changes edges between vertices that
    exist, and needs no bulk step. Its parameters are $1, $2 and so on. DuckDB plans it anew unless
    each stands there just once, and in no filter on a table.
    """

    graph: str
    sql: str
    kind: Literal["read", "write", "routine"]


@dataclass
class _Plan:
    name: str
    seconds_left: float


_Key = tuple[Statement, tuple[str, ...]]  # with the types of its parameters


def _type_of(value: object) -> str:
    if isinstance(value, list):
        return f"{_type_of(value[0])}[]"
    return "BIGINT" if isinstance(value, int) else "VARCHAR"


def _constant(value: object) -> str:
    r"""EXECUTE takes no parameters of its own.

    >>> _constant(["it's", "\0"])
    "['it''s', decode(unhex('00'))]"
    """
    if isinstance(value, list):
        return f"[{', '.join(map(_constant, value))}]"
    if isinstance(value, str):
        return literal(value) if value.isprintable() else f"decode(unhex('{value.encode().hex()}'))"
    return f"'{value:d}'::BIGINT"


class Plans:
    """The kept plans of one connection.

    A kept query has an extra first column, which is 0 if DuckDB planned it anew. It is a number,
    since DuckDB's client takes the first value after a DELETE for a count.
    """

    def __init__(self, run: Callable[..., list[tuple[Any, ...]]], *, enabled: bool) -> None:
        self._run, self.are_on = run, enabled and IS_KNOWN_TO_WORK
        self._uses: Counter[_Key] = Counter()
        self._kept: dict[_Key, _Plan] = {}
        self._retired: list[_Plan] = []
        self._idle = f"temp.main.dynfo_idle_{next(_numbers)}"
        self._has_idle = False
        self.number_made = 0
        self._answered: set[str] = set()

    @contextmanager
    def call(self, statement: Statement, parameters: Sequence[object]) -> Iterator[str | None]:
        """The EXECUTE to send in the block, or None if no plan is kept."""
        key = (statement, tuple(map(_type_of, parameters)))
        if not (plan := self._kept.get(key)):
            if self.are_on:
                self._uses[key] += 1
            yield None
            return
        arguments = f"({', '.join(map(_constant, parameters))})" if parameters else ""
        start = perf_counter()
        yield f"EXECUTE {plan.name}{arguments}"
        plan.seconds_left -= perf_counter() - start
        if plan.seconds_left < 0 and key in self._kept:
            self._retired.append(self._kept.pop(key))
            self._uses[key] = USES_BEFORE_KEEPING

    def forget(self) -> None:
        self._retired += self._kept.values()
        self._kept.clear()

    @property
    def has_work(self) -> bool:
        return bool(self._retired) or max(self._uses.values(), default=0) >= USES_BEFORE_KEEPING

    def postpone(self) -> None:
        self._uses.clear()

    def work(self) -> None:
        """Prepare the plans that are due. Call it outside any transaction, so that the search path
        can be put back whatever happens.
        """
        self._deallocate()
        due = [key for key, uses in self._uses.items() if uses >= USES_BEFORE_KEEPING]
        for key in due:
            del self._uses[key]
            try:
                self._keep(key)
            except DynfoError:  # The graph has gone, say, or the connection may not ATTACH.
                self._uses[key] = -100 * USES_BEFORE_KEEPING

    def close(self) -> None:
        """Leave nothing on a connection that lives on."""
        self.forget()
        with suppress(DynfoError):
            self._deallocate()
            if self._has_idle:
                self._run(f"DROP TABLE IF EXISTS {self._idle}")

    def _deallocate(self) -> None:
        while self._retired:
            self._run(f"DEALLOCATE {self._retired.pop().name}")

    def _keep(self, key: _Key) -> None:
        (graph, sql, kind), types = key
        start = perf_counter()
        if kind != "read" and self._run(_IS_ALL_OURS, [graph]) != [(True,)]:
            self._uses[key] = -100 * USES_BEFORE_KEEPING
            return
        sql = _PARAMETER.sub(
            lambda at: at[0] + (f"::{types[int(at[1]) - 1]}" if at[1] else ""), sql
        )
        if kind == "read":
            self._run(f"CREATE TEMP TABLE IF NOT EXISTS {self._idle} (nothing BOOLEAN)")
            self._has_idle = True
            sql = (
                f"WITH idle AS (DELETE FROM {self._idle} WHERE false) "
                f"SELECT (getvariable('{ROUTINE_GRAPH}') IS NOT NULL)::TINYINT, * FROM ({sql})"
            )
        name = f"dynfo_plan_{next(_numbers)}"
        with self._searching(self._answers(graph)[1 if kind == "routine" else 0]):
            self._run(f"EXPLAIN ANALYZE PREPARE {name} AS {sql}")
        self.number_made += 1
        self._kept[key] = _Plan(name, _LIFETIME * (perf_counter() - start))

    def _answers(self, graph: str) -> list[str]:
        """Two schemas, for any write and for a routine one, whose macros say what the driver's
        variables would. If one stays on the search path, the triggers refuse other statements.
        """
        schemas = [f"{_MACROS}.{kind}_{graph.encode().hex()}" for kind in ("write", "routine")]
        if graph in self._answered:
            return schemas
        statements = [f"ATTACH IF NOT EXISTS ':memory:' AS {_MACROS} (HIDDEN true, READ_WRITE)"]
        for schema, transaction in zip(schemas, ("NULL", "'ours'"), strict=True):
            macro = f"CREATE MACRO IF NOT EXISTS {schema}"
            statements += [
                f"CREATE SCHEMA IF NOT EXISTS {schema}",
                f"{macro}.getvariable(name) AS "
                f"CASE name WHEN '{ROUTINE}' THEN {transaction} ELSE {literal(graph)} END",
                f"{macro}.txid_current() AS "
                "CASE WHEN current_query() ^@ 'EXECUTE dynfo_plan_' THEN 'ours' ELSE '' END",
                f"{macro}.current_setting(name) AS ''",
            ]
        self._run("; ".join(statements))
        self._answered.add(graph)
        return schemas

    @contextmanager
    def _searching(self, schema: str) -> Iterator[None]:
        [(path, database)] = self._run("SELECT current_setting('search_path'), current_database()")
        longer = f"{path or identifier(database) + '.main'},{schema}"
        try:
            self._run(f"SET search_path = {literal(longer)}")
            yield
        finally:
            self._run(f"SET search_path = {literal(path)}" if path else "RESET search_path")
