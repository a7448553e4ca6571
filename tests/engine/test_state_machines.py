"""Random histories from an empty graph, with the oracle after every update."""

from itertools import combinations, pairwise

import networkx as nx
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import dynfo
from tests.engine.support import (
    assert_right,
    both_layouts,
    is_line_graph,
    is_polyhedral,
    slow,
    toggled,
)

picks = st.integers(0, 10**6)


def pick(options, number):
    options = sorted(options)
    return options[number % len(options)]


class Updates(RuleBasedStateMachine):
    program, layout, size = "paths", "views", 8

    def __init__(self):
        super().__init__()
        self.db = dynfo.connect()
        self.db.sql("SET threads = 1")
        self.g = self.db.create_graph("g", maintain=[self.program], layout=self.layout)
        self.model = nx.Graph()

    def teardown(self):
        self.db.close()

    def flip(self, a, b):
        (self.g.remove_edge if self.model.has_edge(a, b) else self.g.add_edge)(a, b)
        self.model = toggled(self.model, a, b)

    def attach(self, name, neighbors):
        self.g.add_node(name, neighbors)
        self.model.add_node(name)
        self.model.add_edges_from((name, other) for other in neighbors)

    @rule(number=picks)
    def toggle_edge(self, number):
        self.flip(*pick(combinations(range(self.size), 2), number))

    @precondition(lambda self: self.model.edges)
    @rule(number=picks)
    def remove_edge(self, number):
        self.flip(*pick(self.model.edges, number))

    @rule(names=st.lists(st.integers(0, 7), min_size=1, max_size=4, unique=True))
    def add_vertex(self, names):
        self.attach(names[0], names[1:])

    @precondition(lambda self: self.model)
    @rule(number=picks)
    def remove_vertex(self, number):
        name = pick(self.model, number)
        self.g.remove_node(name)
        self.model.remove_node(name)

    @invariant()
    def agrees_with_the_oracle(self):
        assert_right(self.g, self.model)


class InAClass(Updates):
    """Also takes updates that lead into the class or stay there, which chance alone seldom does."""

    belongs = None
    seen = None

    @rule(number=picks)
    def toggle_within(self, number):
        pairs = combinations(self.model, 2)
        if inside := [pair for pair in pairs if self.belongs(toggled(self.model, *pair))]:
            self.flip(*pick(inside, number))

    @invariant()
    def state_agrees_with_networkx(self):
        state = self.g.status(self.program).state
        assert state == ("holds" if self.belongs(self.model) else "violated")
        self.seen.append(state)


class Planar(InAClass):
    program, size, belongs = "planar", 7, staticmethod(is_polyhedral)

    @precondition(lambda self: not is_polyhedral(self.model))
    @rule(order=st.permutations(range(7)), size=st.integers(4, 7))
    def become_a_wheel(self, order, size):
        wheel = nx.relabel_nodes(nx.wheel_graph(size), dict(enumerate(order)))
        for name in set(self.model) - set(wheel):
            self.g.remove_node(name)
            self.model.remove_node(name)
        for a, b in combinations(wheel, 2):
            if wheel.has_edge(a, b) != self.model.has_edge(a, b):
                self.flip(a, b)
                self.agrees_with_the_oracle()


class Line(InAClass):
    program, size, belongs = "line_graph", 14, staticmethod(is_line_graph)

    @precondition(lambda self: is_line_graph(self.model))
    @rule(ends=st.lists(st.integers(0, 9), min_size=2, max_size=2, unique=True))
    def add_root_edge(self, ends):
        edge_of = dynfo.root_graph(self.model).edge_of
        if set(ends) not in map(set, edge_of.values()):
            name = max(self.model, default=13) + 1
            self.attach(name, [other for other, edge in edge_of.items() if set(edge) & set(ends)])


def run(machine, layout, examples):
    seen = []
    chosen = type(machine.__name__, (machine,), {"layout": layout, "seen": seen})
    run_state_machine_as_test(
        chosen, settings=settings(max_examples=examples, stateful_step_count=20)
    )
    if issubclass(machine, InAClass):
        changes = set(pairwise(seen))
        assert {("holds", "holds"), ("holds", "violated"), ("violated", "holds")} <= changes


@both_layouts
@pytest.mark.parametrize("machine", [Updates, slow(Planar), slow(Line)])
def test_random_histories(machine, layout):
    run(machine, layout, examples=3 if machine is Planar else 6)


@pytest.mark.long
@both_layouts
@pytest.mark.parametrize("machine", [Updates, Planar, Line])
def test_many_random_histories(machine, layout):
    run(machine, layout, examples=25)
