"""What an action must do to clusters, beyond the state that the oracle checks."""

from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from dynfo.driver.graph import Graph
from dynfo.formats import Name
from dynfo.harness.case import Case
from dynfo.harness.clients import Action
from dynfo.oracle.clusters import inherited_ids

# The kind of a comparison, the rows that were found, and those that were expected.
Comparison = tuple[str, list[Any], list[Any]]


class Ids(NamedTuple):
    """The id of each name's cluster, and the greatest id that was ever given out."""

    of: dict[Name, int]
    last: int

    @classmethod
    def read(cls, graph: Graph) -> "Ids":
        with graph._reading() as store:
            found = dict(store.rows("SELECT name, id FROM {cluster}"))
            return cls(found, store.value("SELECT id FROM {_last_cluster}"))

    def clusters(self) -> dict[int, frozenset[Name]]:
        members: dict[int, set[Name]] = {}
        for name, id_ in self.of.items():
            members.setdefault(id_, set()).add(name)
        return {id_: frozenset(names) for id_, names in members.items()}


def is_one_statement(case: Case, action: Action, *, on_postgres: bool) -> bool:
    """Whether the rule of ids applies to the action as a whole.

    DuckDB runs the steps apart for each write of a statement that has several.
    """
    is_chained = action.sql.startswith("WITH") or case.client == "sql-trigger"
    return on_postgres or not is_chained


def compare_ids(before: Ids, after: Ids, *, is_one_statement: bool) -> Iterator[Comparison]:
    """After several statements the rule has been applied several times, so less is known."""
    clusters, old_ids = after.clusters(), {*before.of.values()}
    reused = [id_ for id_ in clusters if id_ not in old_ids and id_ <= before.last]
    yield "ids", reused + [after.last] * (after.last < before.last), []
    if is_one_statement:
        found = [id_ if id_ in old_ids else None for id_ in clusters]
        expected = inherited_ids(before.of, clusters.values())
        names = [min(cluster) for cluster in clusters.values()]
        yield "ids", [*zip(names, found, strict=True)], [*zip(names, expected, strict=True)]


def moves(before: Ids, after: Ids) -> list[tuple[Name, int | None, int | None]]:
    """The rows that `cluster_change` should have."""
    rows = ((name, before.of.get(name), after.of.get(name)) for name in before.of | after.of)
    return [row for row in rows if row[1] != row[2]]


def compare_path(graph: Graph, ids: Ids, seed: str) -> Iterator[Comparison]:
    a, b = _some_pair(ids, seed)
    are_together = ids.of[a] == ids.of[b]
    with graph._reading() as store:
        forest = nx.Graph(store.rows("SELECT source, target FROM {forest}"))
        if not graph.directed:
            yield "reaches", store.rows("SELECT {reaches}(?, ?)", a, b), [(are_together,)]
    forest.add_node(a)
    expected = nx.shortest_path(forest, a, b) if are_together else None
    yield "forest_path", [str(graph.forest_path(a, b))], [str(expected)]


def _some_pair(ids: Ids, seed: str) -> tuple[Name, Name]:
    """Two names, which mostly share a cluster."""
    rng, names = Random(seed), sorted(ids.of)
    a = rng.choice(names)
    return a, rng.choice([b for b in names if ids.of[b] == ids.of[a] or rng.random() < 0.2])
