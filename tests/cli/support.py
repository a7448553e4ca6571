"""A program of a user's, and a client that writes past the driver."""

import duckdb

BUSYNESS = """
from dynfo.logic import Action, Event, Program, Relation, Step

BUSY = Relation("busy", "x has an edge.", "x INTEGER")
ALL = "SELECT DISTINCT x FROM {arc}"
STEPS = (
    Step("join", "An end is busy.", Action.INSERT, BUSY, ALL + " EXCEPT SELECT x FROM {busy}"),
    Step("part", "The others are not.", Action.DELETE, BUSY, "SELECT x FROM {busy} EXCEPT " + ALL,
         on=("x",)),
)
EVENTS = (Event.EDGE_INSERT, Event.EDGE_DELETE)
P = Program("busyness", (BUSY,), dict.fromkeys(EVENTS, STEPS), 1000, definitions={"busy": ALL})
"""


def raw_sql(statement, file="net.db"):
    with duckdb.connect(file) as client:
        return client.execute(statement).fetchall()
