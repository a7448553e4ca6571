"""Three untidy tables that give one graph, and the statements that change them, in standard SQL."""

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from dynfo.backends.blueprint import identifier
from dynfo.formats import Name
from dynfo.harness import model
from dynfo.harness.case import Case, Weight, exactly
from dynfo.harness.statements import value, values
from dynfo.links import Links


class _Table(NamedTuple):
    title: str
    columns: tuple[str, str, str, str]  # the titles of a `_Row`'s fields, after the table
    weight_type: str
    state_type: str

    @property
    def name(self) -> str:
        return f"{{}}_user.{identifier(self.title)}"


_ROADS = _Table("road", ("target", "source", "km", "status"), "DECIMAL(19, 6)", "VARCHAR")
# As in pgRouting, a row has a cost for each way, and a negative cost closes that way.
_WAYS = _Table("Two ways", ("From", "To", "cost", "back"), "DOUBLE PRECISION", "DOUBLE PRECISION")
# Each name in its first column is a vertex.
_SITES = _Table("site", ("name", "parent", "weight", "closed on"), "DECIMAL(24, 6)", "VARCHAR")
_TABLES = (_ROADS, _WAYS, _SITES)


class _Row(NamedTuple):
    table: _Table
    a: Name | None
    z: Name | None
    km: Weight | None
    state: Any  # a road's status, the cost of the way back, or the day on which a site closed

    def edges(self) -> list[tuple[Name, Name, Weight]]:
        """The edges that the row gives."""
        if self.a is None or self.z is None or self.a == self.z:
            return []
        ways = [(self.a, self.z, self.km)]
        if self.table == _WAYS:
            ways.append((self.z, self.a, self.state))
        elif self.state != ("up" if self.table == _ROADS else None):
            return []
        return [(a, z, km) for a, z, km in ways if km is not None and km >= 0]


class SeveralTables:
    """The rows of all tables by their id. Random choices are seeded by the graph, so the same case
    always gives the same statements.
    """

    def __init__(self, case: Case) -> None:
        self._case, self._ids, self._rng = case, count(), Random(repr(case.edges))
        self._rows: dict[int, _Row] = {}
        self._rows = self._rows_for(case.start())

    def creation(self) -> list[str]:
        ends = "VARCHAR" if self._case.name_type == "text" else "BIGINT"
        statements = []
        for table in _TABLES:
            types = (ends, ends, table.weight_type, table.state_type)
            columns = [f"{identifier(c)} {t}" for c, t in zip(table.columns, types, strict=True)]
            statements.append(
                f"CREATE TABLE {table.name} (id INTEGER PRIMARY KEY, {', '.join(columns)})"
            )
            if rows := _of_table(table, self._rows):
                statements.append(_insert(table, rows))
        return statements

    def arguments(self, graph: str) -> dict[str, Any]:
        """The arguments of `follow` that describe the tables."""

        def links(table: _Table, source: str, target: str, weight: str, where: str) -> Links:
            return Links(
                f"{graph}_user.{table.title}",
                source=source,
                target=target,
                weight=weight if self._case.weighted else None,
                where=where,
            )

        return {
            "table": [
                links(_ROADS, "target", "source", "km", "status = 'up'"),
                links(_WAYS, "From", "To", "cost", "cost >= 0"),
                links(_WAYS, "To", "From", "back", "back >= 0"),
                links(_SITES, "name", "parent", "weight", '"closed on" IS NULL'),
            ],
            "vertices": (f"{graph}_user.site", "name"),
        }

    def graph(self) -> nx.Graph:
        return self._graph_of(self._rows)

    def _graph_of(self, rows: dict[int, _Row]) -> nx.Graph:
        graph = (nx.DiGraph if self._case.directed else nx.Graph)(weighted=self._case.weighted)
        graph.add_nodes_from(r.a for r in _of_table(_SITES, rows).values() if r.a is not None)
        edges = [edge for row in rows.values() for edge in row.edges()]
        for a, z, km in sorted(edges, key=lambda edge: edge[2], reverse=True):
            graph.add_edge(a, z, **{"weight": km} if self._case.weighted else {})
        return graph

    def statements(self, goal: nx.Graph) -> Iterator[str]:
        """The statements that lead to `goal`. `graph()` shows the effect of each as it is given."""
        rng = self._rng = Random(repr([*goal, *goal.edges(data=True)]))
        wanted = self._rows_for(goal)
        for table in rng.sample(_TABLES, len(_TABLES)):
            old, new = _of_table(table, self._rows), _of_table(table, wanted)
            gone = {id_: row for id_, row in old.items() if id_ not in new}
            come = {id_: row for id_, row in new.items() if id_ not in old}
            changed = {id_: row for id_, row in new.items() if old.get(id_, row) != row}
            writes = [(_delete, gone), (_insert, come), (_update, changed)]
            if rng.random() < 0.3:
                writes = [(_delete, gone), (_upsert, come | changed)]
            for write, rows in rng.sample(writes, len(writes)):
                if rows:
                    self._rows = {id_: row for id_, row in self._rows.items() if id_ not in rows}
                    self._rows |= {} if write is _delete else rows
                    yield write(table, rows)

    def _rows_for(self, goal: nx.Graph) -> dict[int, _Row]:
        """Spoil or delete the rows that contradict `goal`, then add the rows that it lacks."""
        rng, rows = self._rng, {}
        for id_, row in self._rows.items():
            choices = [row] if self._agrees(row, goal) else self._replacements(row, goal)
            if kept := rng.choice([*choices, None] if rng.random() < 0.05 else choices):
                rows[id_] = kept
        graph = self._graph_of(rows)
        for a, z in model.edges_only_in(goal, graph) + model.reweighted(graph, goal):
            first, *others = self._new_rows(a, z, goal[a][z].get("weight", 1))
            idle = [id_ for id_, row in _of_table(first.table, rows).items() if not row.edges()]
            rows[rng.choice([*idle[:1], next(self._ids)])] = first
            rows |= {next(self._ids): row for row in others}
        graph = self._graph_of(rows)
        for name in model.vertices_only_in(goal, graph):
            rows[next(self._ids)] = _Row(_SITES, name, None, None, None)
        return rows

    def _agrees(self, row: _Row, goal: nx.Graph) -> bool:
        if row.table == _SITES and row.a is not None and row.a not in goal:
            return False
        return all(
            goal.has_edge(a, z) and goal[a][z].get("weight", 0) <= km for a, z, km in row.edges()
        )

    def _replacements(self, row: _Row, goal: nx.Graph) -> list[_Row | None]:
        """What may take the place of a row that contradicts `goal`. None deletes the row."""
        rows = [row._replace(a=None), row._replace(z=row.a)]
        if row.table == _WAYS:
            rows += [row._replace(km=-1), row._replace(state=-1), row._replace(km=-1, state=None)]
        else:
            rows += [row._replace(state="down"), row._replace(state="", km=None)]
        if self._case.weighted and goal.has_edge(row.a, row.z):
            rows.append(row._replace(km=goal[row.a][row.z]["weight"]))
        return [None, None, *(each for each in rows if self._agrees(each, goal))]

    def _new_rows(self, a: Name, z: Name, km: Weight) -> list[_Row]:
        """A row for the edge, and up to two more that add no edge, in any of the tables."""

        def rows_of(km: Weight) -> list[_Row]:
            back = -1 if self._case.directed else km
            ways = [_Row(_WAYS, a, z, km, back), _Row(_WAYS, z, a, -1, km)]
            return [_Row(_ROADS, a, z, km, "up"), _Row(_SITES, a, z, km, None), *ways]

        heavier = float(exactly(km) + 1) if km < 10**9 else km
        idle = [_Row(_ROADS, a, a, km, "up"), _Row(_ROADS, z, a, None, None)]
        idle += [_Row(_WAYS, None, z, km, km), _Row(_SITES, None, a, km, None)]
        others = self._rng.sample([*rows_of(km), *rows_of(heavier), *idle], self._rng.randint(0, 2))
        return [self._rng.choice(rows_of(km)), *others]


def _of_table(table: _Table, rows: dict[int, _Row]) -> dict[int, _Row]:
    return {id_: row for id_, row in rows.items() if row.table == table}


def _insert(table: _Table, rows: dict[int, _Row]) -> str:
    listed = [(id_, *row[1:]) for id_, row in rows.items()]
    return f"INSERT INTO {table.name} VALUES {values(listed)}"


def _upsert(table: _Table, rows: dict[int, _Row]) -> str:
    sets = ", ".join(f"{column} = excluded.{column}" for column in map(identifier, table.columns))
    return f"{_insert(table, rows)} ON CONFLICT (id) DO UPDATE SET {sets}"


def _update(table: _Table, rows: dict[int, _Row]) -> str:
    sets = []
    for place, column in enumerate(map(identifier, table.columns)):
        cases = " ".join(f"WHEN {id_} THEN {value(row[1:][place])}" for id_, row in rows.items())
        sets.append(f"{column} = CASE id {cases} ELSE {column} END")
    return f"UPDATE {table.name} SET {', '.join(sets)} {_where(rows)}"


def _delete(table: _Table, rows: dict[int, _Row]) -> str:
    return f"DELETE FROM {table.name} {_where(rows)}"


def _where(rows: dict[int, _Row]) -> str:
    return f"WHERE id IN ({', '.join(map(str, rows))})"
