"""States, reasons and witnesses must be true."""

import duckdb
import networkx as nx
import pytest

from dynfo.oracle import check
from dynfo.oracle.line_labels import LABEL
from dynfo.oracle.planar import COLUMNS
from tests.oracle import by_hand
from tests.oracle.damage import blamed, check_after

CUBE = nx.convert_node_labels_to_integers(nx.hypercube_graph(3))
TWO_K4 = nx.compose(nx.complete_graph(4), nx.complete_graph(range(2, 6)))
CLAW_WITH_TAIL = nx.Graph([(0, 1), (0, 2), (0, 3), (3, 4)])


def is_accepted(graph, program, state, reason=None, witness=None):
    """Whether the oracle takes this status for a graph whose relations are empty."""
    connection = duckdb.connect()
    by_hand.build(connection, graph, [])
    tables = COLUMNS if program == "planar" else {"line_label": LABEL, "spare": ("core", "number")}
    for table, columns in tables.items():
        by_hand.fill(connection, table, ", ".join(columns), [])
    row = (program, state, reason, witness)
    connection.execute("INSERT INTO g.program VALUES (?, ?, ?, ?)", row)
    report = check(connection, "g")
    assert state == "holds" or blamed(report) <= {"status"}
    return "status" not in blamed(report)


@pytest.mark.parametrize(
    ("graph", "status", "true"),
    [
        (CUBE, ["stale"], True),
        (CUBE, ["violated"], False),
        (CUBE, ["violated", "not planar"], False),
        (CUBE, ["violated", "not 3-connected", [1, 2, 4]], False),
        (TWO_K4, ["holds"], False),
        (TWO_K4, ["violated"], True),
        (TWO_K4, ["violated", "not planar: no shared face"], False),
        (TWO_K4, ["violated", "not 3-connected: a pair", [2, 3]], True),
        (TWO_K4, ["violated", "not 3-connected: a pair", [1, 3]], False),
        (TWO_K4, ["violated", "not 3-connected", []], False),
        (nx.path_graph(4), ["violated", "not 3-connected", [1]], True),
        (nx.path_graph(4), ["violated", "not 3-connected", [1, 4]], False),
        (nx.empty_graph(4), ["violated", "not 3-connected", []], True),
        (nx.complete_graph(3), ["holds"], False),
        (nx.complete_graph(3), ["violated", "not 3-connected", []], True),
        (nx.complete_graph(5), ["holds"], False),
        (nx.complete_graph(5), ["violated", "not planar", [0, 1]], True),
        (nx.Graph(), ["violated"], True),
    ],
)
def test_planar(graph, status, true):
    assert is_accepted(graph, "planar", *status) == true


@pytest.mark.parametrize(
    ("graph", "state", "witness", "true"),
    [
        (CLAW_WITH_TAIL, "holds", None, False),
        (CLAW_WITH_TAIL, "stale", None, True),
        (CLAW_WITH_TAIL, "violated", None, True),
        (CLAW_WITH_TAIL, "violated", [0, 1, 2, 3], True),
        (CLAW_WITH_TAIL, "violated", [0, 1, 3, 4], False),
        (CLAW_WITH_TAIL, "violated", [0, 1, 2, 3, 4], False),
        (CLAW_WITH_TAIL, "violated", [0, 1, 2, None], False),
        (nx.path_graph(4), "violated", [], False),
        (nx.Graph(), "holds", None, True),
    ],
)
def test_line_graph(graph, state, witness, true):
    assert is_accepted(graph, "line_graph", state, None, witness) == true


@pytest.mark.parametrize(
    ("program", "relations"), [("planar", set(COLUMNS)), ("line_graph", {"line_label", "spare"})]
)
def test_stale_relations_must_be_empty(prism, program, relations):
    report = check_after(prism, f"UPDATE g.program SET state = 'stale' WHERE name = '{program}'")
    assert blamed(report) == relations


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE g.program SET state = 'violated' WHERE name = 'distances'",
        "UPDATE g.program SET state = NULL WHERE name = 'paths'",
        "INSERT INTO g.program FROM g.program WHERE name = 'planar'",
        "DELETE FROM g.program WHERE name = 'planar'",
        "DROP TABLE g.program",
    ],
)
def test_a_damaged_program_table(prism, statement):
    assert blamed(check_after(prism, statement)) == {"status"}


def test_other_rows_are_ignored(prism):
    assert check_after(prism, "INSERT INTO g.program (name, state) VALUES ('universe', '?')")
