"""How each client says a case: as calls of the driver, or as plain statements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import networkx as nx

from dynfo.backends.duck.ddl import literal
from dynfo.formats import Name
from dynfo.harness import model
from dynfo.harness.case import DRIVER_CLIENTS, REFRESH, STEPWISE_CLIENTS, Case, Op, Round
from dynfo.harness.model import Edge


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

    def __str__(self) -> str:
        return self.statement("g") or "; ".join(map(str, self.ops))

    def statement(self, schema: str) -> str:
        return self.sql.replace("{}", schema, 1)


def actions(case: Case) -> Iterator[tuple[int, Action]]:
    """Each with the number of its round."""
    graph = case.start()
    known = frozenset(graph)
    for number, ops in enumerate(case.rounds):
        updates = tuple(op for op in ops if op != REFRESH)
        for part in [(op,) for op in updates] if case.client in STEPWISE_CLIENTS else [updates]:
            if case.client in DRIVER_CLIENTS:
                statements = [("", part)]
            elif case.client == "sql":
                statements = [(_one_statement(graph, part[0]), part)]
            else:
                statements = _net_statements(graph, part, case.client == "sql-update")
            for sql, done in statements:
                before, graph = graph, model.applied(graph, done)
                yield number, Action(before, graph, known, done, sql)
                known = known.union(graph)
        if REFRESH in ops and case.client not in DRIVER_CLIENTS:
            yield number, Action(graph, graph, known, (REFRESH,))


def _one_statement(graph: nx.Graph, op: Op) -> str:
    """An update that changes nothing becomes a statement without rows."""
    name, *others = op.names
    if op.verb == "remove_edge":
        return _delete_edges([(name, others[0])])
    if op.verb == "remove_node":
        return _delete_vertices([name])
    if others:
        return _insert("edge", [(name, x) for x in others if not graph.has_edge(name, x)], 2)
    return _insert("vertex", [] if name in graph else [(name,)], 1)


def _net_statements(graph: nx.Graph, ops: Round, by_update: bool) -> list[tuple[str, Round]]:
    """The difference that a round makes, in at most one statement of each kind."""
    goal = model.applied(graph, ops)
    left = model.vertices_only_in(graph, goal)
    lone = [(name,) for name in model.vertices_only_in(goal, graph) if not goal[name]]
    gone = [edge for edge in model.edges_only_in(graph, goal) if set(edge).isdisjoint(left)]
    come = model.edges_only_in(goal, graph)
    moved = min(len(gone), len(come)) if by_update else 0
    moves = _ops("remove_edge", gone[:moved]) + _ops("add_edge", come[:moved])
    statements = [
        (_delete_vertices(left), _ops("remove_node", [(name,) for name in left])),
        (_delete_edges(gone[moved:]), _ops("remove_edge", gone[moved:])),
        (_update(gone[:moved], come[:moved]), moves),
        (_insert("edge", come[moved:], 2), _ops("add_edge", come[moved:])),
        (_insert("vertex", lone, 1), _ops("add_node", lone)),
    ]
    idle = "UPDATE {}.edge SET source = target WHERE false"
    return [(sql, done) for sql, done in statements if done] or [(idle, ())]


def _ops(verb: str, rows: Sequence[tuple[Name, ...]]) -> Round:
    return tuple(Op(verb, names) for names in rows)


def _values(rows: Sequence[tuple[Name, ...]]) -> str:
    def value(name: Name) -> str:
        return literal(name) if isinstance(name, str) else str(name)

    return ", ".join(f"({', '.join(map(value, row))})" for row in rows)


def _insert(table: str, rows: Sequence[tuple[Name, ...]], width: int) -> str:
    nothing = f"SELECT {', '.join(['NULL'] * width)} WHERE false"
    return f"INSERT INTO {{}}.{table} " + (f"VALUES {_values(rows)}" if rows else nothing)


def _delete_vertices(names: Sequence[Name]) -> str:
    return f"DELETE FROM {{}}.vertex WHERE name IN ({_values([(name,) for name in names])})"


_EITHER_WAY = "(source = a AND target = b OR source = b AND target = a)"


def _delete_edges(edges: Sequence[Edge]) -> str:
    return f"DELETE FROM {{}}.edge USING (VALUES {_values(edges)}) gone(a, b) WHERE {_EITHER_WAY}"


def _update(old: Sequence[Edge], new: Sequence[Edge]) -> str:
    rows = _values([was + now for was, now in zip(old, new, strict=True)])
    return (
        "UPDATE {}.edge SET source = c, target = d "
        f"FROM (VALUES {rows}) moved(a, b, c, d) WHERE {_EITHER_WAY}"
    )
