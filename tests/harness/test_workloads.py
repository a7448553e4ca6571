"""Workloads are repeatable, and go where they say."""

import networkx as nx
import pytest

from dynfo.harness.cases import seeded_case
from dynfo.harness.clients import actions
from dynfo.harness.workloads import WORKLOADS


def case_of(workload, client="sql", seed=0, updates=80, size=8):
    return seeded_case(workload, ("distances",), "views", client, seed, updates, size)


@pytest.mark.parametrize("workload", WORKLOADS)
@pytest.mark.parametrize("size", [4, 9])
def test_the_seed_decides_the_case(workload, size):
    first, again, other = (case_of(workload, seed=n, updates=20, size=size) for n in (0, 0, 1))
    assert first == again and first.rounds != other.rounds


def test_the_walk_along_polyhedra_leaves_both_ways_and_returns():
    def verdict(graph):
        return nx.is_planar(graph), nx.node_connectivity(graph) >= 3

    steps = {(verdict(a.before), verdict(a.after)) for _, a in actions(case_of("polyhedra"))}
    inside = (True, True)
    for other in (inside, (True, False), (False, True)):
        assert {(inside, other), (other, inside)} <= steps


def test_batched_sql_has_statements_of_many_rows():
    case = case_of("random", "sql-update", updates=300)
    many = {" ".join(a.sql.split()[:3]) for _, a in actions(case) if len(a.ops) > 2}
    assert many >= {"INSERT INTO {}.edge", "DELETE FROM {}.edge", "UPDATE {}.edge SET"}


@pytest.mark.parametrize("workload", WORKLOADS)
def test_every_workload_takes_directions(workload):
    case = seeded_case(workload, ("distances",), "views", "sql", 0, 20, 8, directed=True)
    assert (case.directed, case.weighted) == (True, workload == "weighted")
