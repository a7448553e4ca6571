"""A user's table of links, as untidy as real ones are, and the statements that change it."""

from collections.abc import Callable, Iterator
from itertools import count
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from dynfo.backends.blueprint import identifier
from dynfo.formats import Name
from dynfo.harness import model
from dynfo.harness.case import Case, Weight, exactly
from dynfo.harness.statements import value, values

_TABLE = 'Our "links"; {all}'
_TITLES = ("link id", "A end", "z'end", "Km", "status", "source")
_QUOTED = [*map(identifier, _TITLES)]


class Link(NamedTuple):
    a: Name | None
    z: Name | None
    km: Weight | None
    status: str | None = "up"
    source: str = ""  # who entered it

    @property
    def counts(self) -> bool:
        return self.status == "up" and None not in (self.a, self.z) and self.a != self.z


Edits = dict[int, Link | None]


class OneTable:
    """The table's rows by their id. Random choices are seeded by the graph, so the same case always
    gives the same statements.
    """

    def __init__(self, case: Case) -> None:
        self._case, self._ids = case, count()
        # Only a table of the schema `main` can be hidden by a temporary one.
        is_in_main = case.client == "follow-shadowed"
        schema, title = ("main", "{}_user." + _TABLE) if is_in_main else ("{}_user", _TABLE)
        self.title, self.table = f"{schema}.{title}", f"{schema}.{identifier(title)}"
        self._rows: dict[int, Link] = {}
        start = case.start()
        self._rng = Random(repr(case.edges))
        for a, z, km in start.edges(data="weight", default=1):
            self._rows |= {next(self._ids): link for link in self._fresh(a, z, km)}

    def creation(self) -> list[str]:
        ends = "VARCHAR" if self._case.name_type == "text" else "BIGINT"
        types = ("INTEGER", ends, ends, "DECIMAL(19, 6)", "VARCHAR", "VARCHAR")
        columns = ", ".join(map(" ".join, zip(_QUOTED, types, strict=True)))
        create = f"CREATE TABLE {self.table} ({columns})"
        return [create, self._insert(self._rows)] if self._rows else [create]

    def arguments(self, graph: str) -> dict[str, Any]:
        """The arguments of `follow` that describe the table."""
        weight = _TITLES[3] if self._case.weighted else None
        return {
            "table": self.title.replace("{}", graph),
            "source": _TITLES[1],
            "target": _TITLES[2],
            "weight": weight,
            "where": "status = 'up'",
        }

    def graph(self) -> nx.Graph:
        graph = (nx.DiGraph if self._case.directed else nx.Graph)(weighted=self._case.weighted)
        links = [link for link in self._rows.values() if link.counts]
        for link in sorted(links, key=lambda link: link.km or 0, reverse=True):
            graph.add_edge(link.a, link.z, **{"weight": link.km} if self._case.weighted else {})
        return graph

    def statements(self, goal: nx.Graph) -> Iterator[str]:
        """The statements that lead to `goal`. `graph()` shows the effect of each as it is given."""
        by_row = self._case.client == "follow"
        self._rng = Random(repr(list(goal.edges(data=True))))
        edits = self._edits(goal)
        new = {id_: link for id_, link in edits.items() if id_ not in self._rows}
        gone: Edits = {id_: link for id_, link in edits.items() if link is None}
        changed = {id_: edits[id_] for id_ in edits if id_ not in new and id_ not in gone}
        kinds: list[tuple[Callable[[Edits], str], Edits]]
        kinds = [(self._insert, new), (self._delete, gone), (self._update, changed)]
        for write, part in self._rng.sample(kinds, len(kinds)):
            if not part:
                continue
            for rows in [{id_: part[id_]} for id_ in part] if by_row else [part]:
                sql = write(rows)
                self._rows = {id_: link for id_, link in (self._rows | rows).items() if link}
                yield sql if self._rows or by_row else f"TRUNCATE {self.table}"

    def _edits(self, goal: nx.Graph) -> Edits:
        graph, rng = self.graph(), self._rng
        edits: Edits = {}
        for a, z in model.edges_only_in(graph, goal):
            for id_ in self._between(a, z):
                link = self._rows[id_]
                ways = [None, None, link._replace(status=rng.choice(("down", "down", None)))]
                edits[id_] = rng.choice([*ways, link._replace(z=rng.choice((None, link.a)))])
        for a, z in model.reweighted(graph, goal):
            km, ids = goal[a][z]["weight"], self._between(a, z)
            if km < graph[a][z]["weight"] and rng.random() < 0.5:
                edits[next(self._ids)] = Link(a, z, km)
            else:
                lighter = [id_ for id_ in ids if (self._rows[id_].km or 0) < km] or ids[:1]
                edits |= {id_: self._rows[id_]._replace(km=km) for id_ in lighter}
        for a, z in model.edges_only_in(goal, graph):
            first, *others = self._fresh(a, z, goal[a][z].get("weight", 1))
            spare = [i for i, link in self._rows.items() if not link.counts and i not in edits]
            spare += [id_ for id_, link in edits.items() if link is None]
            same = [id_ for id_ in spare if self._rows[id_][:2] == first[:2]]
            edits[rng.choice(same or [*spare[-1:], next(self._ids)])] = first
            edits |= {next(self._ids): link for link in others}
        idle = [id_ for id_ in self._rows if id_ not in edits]
        if idle and (not edits or rng.random() < 0.3):
            id_ = rng.choice(idle)
            touched = self._rows[id_]._replace(source=f"O'Brien {next(self._ids)}")
            edits[id_] = touched if touched.counts else rng.choice((touched, None))
        return edits

    def _between(self, a: Name, z: Name) -> list[int]:
        ways = [(a, z)] if self._case.directed else [(a, z), (z, a)]
        return [id_ for id_, link in self._rows.items() if link.counts and link[:2] in ways]

    def _fresh(self, a: Name, z: Name, km: Weight) -> list[Link]:
        """The row of an edge, and perhaps one more that adds nothing."""
        back = (a, z) if self._case.directed else (z, a)
        heavier = float(exactly(km) + 1 if km < 10**9 else km)
        idle = [
            *(Link(a, z, km), Link(*back, heavier), Link(a, z, heavier)),
            *(Link(a, a, km), Link(None, z, km), Link(a, None, km), Link(z, a, None, "down")),
        ]
        return [Link(a, z, km), *self._rng.sample(idle, self._rng.randint(0, 1))]

    def _update(self, rows: Edits) -> str:
        """Only the columns that change are set."""
        changes = [(id_, self._rows[id_], link) for id_, link in rows.items() if link]
        sets = []
        for place, column in enumerate(_QUOTED[1:]):
            cases = [
                f"WHEN {id_} THEN {value(new[place])}"
                for id_, old, new in changes
                if old[place] != new[place]
            ]
            if cases:
                sets.append(f"{column} = CASE {_QUOTED[0]} {' '.join(cases)} ELSE {column} END")
        return f"UPDATE {self.table} SET {', '.join(sets) or 'status = status'} {_where(rows)}"

    def _insert(self, rows: Edits | dict[int, Link]) -> str:
        listed = [(id_, *link) for id_, link in rows.items() if link]
        return f"INSERT INTO {self.table} VALUES {values(listed)}"

    def _delete(self, rows: Edits) -> str:
        return f"DELETE FROM {self.table} {_where(rows)}"


def _where(rows: Edits) -> str:
    return f"WHERE {_QUOTED[0]} IN ({', '.join(map(str, rows))})"
