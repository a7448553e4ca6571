"""Updates as SQL on `vertex` and `edge`. In a statement, `{}` stands for the graph's schema."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx

from dynfo.backends.blueprint import literal
from dynfo.formats import Name
from dynfo.harness import model, postgres
from dynfo.harness.case import Case, Op, Round, exactly

Row = tuple[Any, ...]
_IDLE = "UPDATE {}.edge SET source = target WHERE false"


class Statement(NamedTuple):
    sql: str
    done: Round
    instead: str = ""  # If there is one, the engine may refuse `sql`, but not this.


def value(cell: Name | float | None) -> str:
    if cell is None or isinstance(cell, str):
        return literal(cell).replace("{}", "{' || '}")
    return f"{exactly(cell):f}"


def values(rows: Sequence[Row]) -> str:
    return ", ".join(f"({', '.join(map(value, row))})" for row in rows)


@dataclass(frozen=True)
class _Net:
    """The difference that a round makes. An edge has its weight, if the graph has weights."""

    left: list[Name]
    lone: list[Name]
    gone: list[Row]
    come: list[Row]
    reweighted: list[Row]

    @classmethod
    def of(cls, graph: nx.Graph, ops: Round) -> "_Net":
        goal = model.applied(graph, ops)
        left = model.vertices_only_in(graph, goal)
        return cls(
            left,
            [name for name in model.vertices_only_in(goal, graph) if not goal.degree(name)],
            [edge for edge in model.edges_only_in(graph, goal) if set(edge).isdisjoint(left)],
            model.rows(goal, model.edges_only_in(goal, graph)),
            model.rows(goal, model.reweighted(graph, goal)),
        )


class Writer:
    """The statements for the shape of one case."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._columns = ("source", "target", "weight")[: 3 if case.weighted else 2]
        self._match = self._matching("a", "b")

    def _matching(self, a: str, b: str) -> str:
        way = f"source = {a} AND target = {b}"
        return f"({way})" if self._case.directed else f"({way} OR source = {b} AND target = {a})"

    def one(self, graph: nx.Graph, op: Op) -> Statement:
        """An update that changes nothing becomes a statement without rows."""
        name, *others = op.names
        if op.verb == "remove_edge":
            sql = self._delete([op.names]).sql
        elif op.verb == "remove_node":
            sql = _delete_vertices([name]).sql
        elif op.verb == "set_weight" or (op.weight is not None and graph.has_edge(*op.names)):
            match = self._matching(*map(value, op.names))
            sql = f"UPDATE {{}}.edge SET weight = {value(op.weight)} WHERE {match}"
        elif others:
            new = [(name, x) for x in others if not graph.has_edge(name, x)]
            sql = self._insert(model.rows(model.applied(graph, [op]), new)).sql
        else:
            sql = _insert_vertices([] if name in graph else [name]).sql
        return Statement(sql, (op,))

    def batch(self, graph: nx.Graph, ops: Round, by_update: bool) -> list[Statement]:
        """At most one statement of each kind. One UPDATE may both move edges and weigh others."""
        net = _Net.of(graph, ops)
        moved = min(len(net.gone), len(net.come)) if by_update else 0
        edges = [
            self._delete(net.gone[moved:]),
            self._update(net.gone[:moved], net.come[:moved], net.reweighted),
            self._insert(net.come[moved:]),
        ]
        return _around(net, edges)

    def chained(self, graph: nx.Graph, ops: Round) -> list[Statement]:
        """One statement whose CTEs write to `edge` in turn, each reading the one before.

        DuckDB fires no trigger for some of these, so the engine may refuse it. The same CTEs then
        run side by side.
        """
        net = _Net.of(graph, ops)
        moved = int(len(net.gone) > 1 and len(net.come) > 1)
        gone, come = net.gone[moved:], net.come[moved:]
        parts = [
            *(self._delete(half) for half in (gone[:1], gone[1:])),
            self._update(net.gone[:moved], net.come[:moved], net.reweighted),
            *(self._insert(half, as_query=True) for half in (come[:1], come[1:])),
        ]
        parts = [part for part in parts if part.done]
        if len(ops) % 3 == 0:
            parts.reverse()

        def statement(link: str) -> str:
            ctes = [
                f"part{n} AS ({part.sql}{link.format(n - 1) if n else ''} RETURNING *)"
                for n, part in enumerate(parts)
            ]
            return f"WITH {', '.join(ctes)} SELECT count(*) FROM part{len(parts) - 1}"

        done = tuple(op for part in parts for op in part.done)
        return _around(
            net, [Statement(statement(" AND EXISTS (SELECT 1 FROM part{})"), done, statement(""))]
        )

    def feeding_tables(self, *, on_postgres: bool = False) -> list[str]:
        """Tables of the user's, whose FOR EACH ROW triggers insert into `edge` and delete."""
        ends = "VARCHAR" if self._case.name_type == "text" else "BIGINT"
        new = ", ".join(f"NEW.{column}" for column in "abw"[: len(self._columns)])

        def trigger(title: str, statement: str) -> str:
            table = f"{{}}_user.{title}"
            if on_postgres:
                return postgres.trigger(f"{table}_feed", "INSERT", table, "ROW", statement)
            return f"CREATE TRIGGER feed AFTER INSERT ON {table} FOR EACH ROW {statement}"

        weight = ", w DECIMAL(38, 6)" if self._case.weighted else ""
        return [
            f"CREATE TABLE {{}}_user.come (a {ends}, b {ends}{weight})",
            f"CREATE TABLE {{}}_user.gone (a {ends}, b {ends})",
            trigger("come", f"INSERT INTO {{}}.edge ({', '.join(self._columns)}) VALUES ({new})"),
            trigger("gone", f"DELETE FROM {{}}.edge WHERE {self._matching('NEW.a', 'NEW.b')}"),
        ]

    def fed(self, graph: nx.Graph, ops: Round) -> list[Statement]:
        """DuckDB has no row trigger that updates, so a new weight is a delete and an insert."""
        net = _Net.of(graph, ops)
        gone, come = net.gone + [row[:2] for row in net.reweighted], net.come + net.reweighted
        edges = [
            Statement(
                f"INSERT INTO {{}}_user.gone VALUES {values(gone)}", _ops("remove_edge", gone)
            ),
            Statement(f"INSERT INTO {{}}_user.come VALUES {values(come)}", _ops("add_edge", come)),
        ]
        return _around(net, edges)

    def _insert(self, rows: Sequence[Row], as_query: bool = False) -> Statement:
        select = _rows_or_none(rows, len(self._columns))
        select = f"SELECT * FROM ({select}) AS given WHERE true" if as_query else select
        return Statement(f"INSERT INTO {{}}.edge {select}", _ops("add_edge", rows))

    def _delete(self, edges: Sequence[Row]) -> Statement:
        sql = f"DELETE FROM {{}}.edge USING (VALUES {values(edges)}) gone(a, b) WHERE {self._match}"
        return Statement(sql, _ops("remove_edge", edges))

    def _update(self, old: list[Row], new: list[Row], reweighted: list[Row]) -> Statement:
        done = _ops("remove_edge", old) + _ops("add_edge", new) + _ops("set_weight", reweighted)
        if old:
            rows = [was + now for was, now in zip(old, new, strict=True)]
            rows += [row[:2] + row for row in reweighted]
            columns = self._columns
        else:
            rows, columns = reweighted, ("weight",)
        sets = ", ".join(f"{column} = new_{column}" for column in columns)
        given = f"(VALUES {values(rows)}) moved(a, b, {', '.join(f'new_{c}' for c in columns)})"
        return Statement(f"UPDATE {{}}.edge SET {sets} FROM {given} WHERE {self._match}", done)


def _around(net: _Net, edges: list[Statement]) -> list[Statement]:
    statements = [_delete_vertices(net.left), *edges, _insert_vertices(net.lone)]
    return [statement for statement in statements if statement.done] or [Statement(_IDLE, ())]


def _ops(verb: str, rows: Sequence[Row]) -> Round:
    return tuple(Op(verb, row[:2], *row[2:]) for row in rows)


def _rows_or_none(rows: Sequence[Row], width: int) -> str:
    return f"VALUES {values(rows)}" if rows else f"SELECT {', '.join(['NULL'] * width)} WHERE false"


def _insert_vertices(names: Sequence[Name]) -> Statement:
    rows = [(name,) for name in names]
    return Statement(f"INSERT INTO {{}}.vertex {_rows_or_none(rows, 1)}", _ops("add_node", rows))


def _delete_vertices(names: Sequence[Name]) -> Statement:
    rows = [(name,) for name in names]
    sql = f"DELETE FROM {{}}.vertex WHERE name IN ({values(rows)})"
    return Statement(sql, _ops("remove_node", rows))
