"""A graph for many writers at once, and the seeded transactions that they send to it."""

from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from dynfo.driver.database import Database
from dynfo.driver.graph import Graph
from dynfo.harness.case import require_one_of
from dynfo.harness.programs import Maintained, name_of, resolved
from dynfo.harness.statements import values

LEVELS = ("read committed", "repeatable read", "serializable")
ISOLATIONS = (*LEVELS, "mixed")
CLIENTS = ("sql", "follow", "follow-tables")
_LIFE_OF_A_NAME = 100  # transactions
_WEIGHTS = (0, 1, 1, 2, 3, 0.5)


class Part(NamedTuple):
    """A statement. If it has a savepoint, its transaction goes on after it has failed."""

    sql: str
    has_savepoint: bool = False
    is_undone: bool = False


class Transaction(NamedTuple):
    isolation: str
    parts: list[Part]
    commits: bool


@dataclass(frozen=True)
class Contest:
    """The client `sql` writes to `edge` and `vertex`, `follow` to a table with parallel rows, and
    `follow-tables` also to a table of vertices. In a statement, `{}` stands for the schema.
    """

    programs: tuple[Maintained, ...] = ("distances",)
    client: str = "sql"
    isolation: str = "mixed"
    weighted: bool = False
    directed: bool = False
    enforce: tuple[str, ...] = ()
    seed: int = 0
    vertices: int = 8

    def __post_init__(self) -> None:
        require_one_of("client", self.client, CLIENTS)
        require_one_of("isolation", self.isolation, ISOLATIONS)

    def __str__(self) -> str:
        kinds = [kind for kind in ("weighted", "directed") if getattr(self, kind)]
        kinds += ["enforced"] if self.enforce else []
        programs = "+".join(map(name_of, self.programs))
        return ", ".join([programs, *kinds, self.client, self.isolation, f"seed {self.seed}"])

    def create(self, db: Database, name: str) -> Graph:
        """A tree. Its edges lead to the root or from it, which decides what writers claim."""
        edges = [((child - 1) // 2, child) for child in range(1, self.vertices)]
        if Random(str(self)).random() < 0.5:
            edges = [(self.vertices - 1 - b, self.vertices - 1 - a) for a, b in edges]
        options: dict[str, Any] = {
            "maintain": [*map(resolved, self.programs)],
            "enforce": self.enforce,
            "directed": self.directed,
            "weight": "weight" if self.weighted else None,
        }
        if self.client == "sql":
            start = (nx.DiGraph if self.directed else nx.Graph)()
            start.add_edges_from(edges, **{"weight": 1} if self.weighted else {})
            return db.create_graph(name, start, **options)
        db.sql(
            f"CREATE SCHEMA {name}_user;"
            f"CREATE TABLE {name}_user.site (name bigint);"
            f"CREATE TABLE {name}_user.link (source bigint, target bigint, "
            "weight numeric DEFAULT 1, id bigserial);"
            f"INSERT INTO {name}_user.link VALUES {values(edges)}"
        )
        listed = (f"{name}_user.site", "name") if self.client == "follow-tables" else None
        return db.follow(name, f"{name}_user.link", vertices=listed, **options)

    def transaction(self, number: int) -> Transaction:
        """The seed and the number decide it. Only the order among writers is left to chance."""
        rng = Random(f"{self} {number}")
        isolation = rng.choice(LEVELS) if self.isolation == "mixed" else self.isolation
        # The names in use move on, so there are always some that never had an id.
        first = number * self.vertices // _LIFE_OF_A_NAME
        names, parts = range(first, first + self.vertices), []
        for _ in range(rng.choice((1, 1, 1, 2, 2, 3))):
            luck = rng.random()
            parts.append(Part(self._statement(rng, names), luck < 0.25, luck < 0.1))
        if isolation == "read committed" and rng.random() < 0.01:
            parts.append(Part("INSERT INTO {}.refresh VALUES (true)"))
        return Transaction(isolation, parts, rng.random() < 0.9)

    def _statement(self, rng: Random, names: range) -> str:
        is_own = self.client == "sql"
        table = "{}.edge" if is_own else "{}_user.link"
        columns = ("source", "target", "weight")[: 3 if self.weighted else 2]

        def row() -> tuple[Any, ...]:
            """Most edges lead upwards, so cycles come and go."""
            ends = sorted(rng.sample(names, 2), reverse=rng.random() < 0.15)
            return (*ends, rng.choice(_WEIGHTS))[: len(columns)]

        def insert(rows: int) -> str:
            listed = values([row() for _ in range(rows)])
            return f"INTO {table} ({', '.join(columns)}) VALUES {listed} ON CONFLICT DO NOTHING"

        (a, b, *_), name = row(), rng.choice(names)
        one = f"(source, target) = (SELECT source, target FROM {table} WHERE source >= {a} "
        one += f"ORDER BY source, abs(target - {b}) LIMIT 1)"
        moved = f"weight = {rng.choice(_WEIGHTS)}" if self.weighted else f"target = {b}"
        odds = {
            f"INSERT {insert(1)}": 8,
            f"INSERT {insert(3)}": 2,
            f"DELETE FROM {table} WHERE {one}": 4,
            f"DELETE FROM {table} WHERE {name} IN (source, target)": 1,
            f"DELETE FROM {table} WHERE least(source, target) < {names[0]}": 2,
            f"UPDATE {table} SET {moved} WHERE {one} AND source <> {b}": 2,
            f"UPDATE {table} SET source = target, target = source WHERE {one}": 1,
            f"WITH gone AS (DELETE FROM {table} WHERE source = {name}) INSERT {insert(1)}": 1,
        }
        if not is_own:
            oldest = f"SELECT min(id) FROM {table} WHERE {one}"
            odds[
                f"INSERT INTO {table} SELECT source, target, 2 FROM {table} WHERE {one} LIMIT 1"
            ] = 2
            odds[f"DELETE FROM {table} WHERE id = ({oldest})"] = 3
        if self.client != "follow":
            listing = "{}.vertex" if is_own else "{}_user.site"
            odds[f"INSERT INTO {listing} VALUES ({name}) ON CONFLICT DO NOTHING"] = 2
            odds[f"DELETE FROM {listing} WHERE name = {name} OR name < {names[0]}"] = 2
        return rng.choices(list(odds), list(odds.values()))[0]
