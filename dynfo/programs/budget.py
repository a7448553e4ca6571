"""A limit on the work of bulk steps, so that the driver can rebuild when that is cheaper.

The driver puts one row into `_budget` while a statement runs. Steps charge their work to it
before they do it, and do nothing more once it is overdrawn. The driver then rebuilds, in the same
transaction. Other clients set no budget, so for them the steps always run to the end.
"""

from dynfo.logic import Action, Kind, Relation, Step, fill
from dynfo.programs.universe.relations import MEMBER

BUDGET = Relation(
    "_budget",
    "How many more pairs the steps may search, and how many ids they may keep in tables.",
    "pairs DOUBLE, ids INTEGER",
    scratch=True,
)
IS_SET = "EXISTS (SELECT 1 FROM {_budget})"
IS_KEPT = "NOT EXISTS (SELECT 1 FROM {_budget} WHERE pairs < 0)"


def spend(name: str, cost: str) -> Step:
    """`cost` selects one row, with the number of `pairs` that the next steps would search."""
    select = """
        SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
        FROM {_budget} AS budget, (
            {cost}
        ) AS cost
    """
    means = "Charge the next steps to the driver's budget, if it has set one."
    select = fill(select, cost=cost)
    return Step(name, means, Action.UPDATE, BUDGET, select, sets=("pairs",), kind=Kind.BULK)


# The rebuild moves a graph that has outgrown the layout `tables` to `views`.
OUTGROW_TABLES = (
    Step(
        name="weigh_vertices",
        means="Too many new vertices for the layout tables overdraw the driver's budget.",
        action=Action.UPDATE,
        target=BUDGET,
        sets=("pairs",),
        select="SELECT -1 AS pairs FROM {_budget} WHERE ids <= (SELECT max(id) FROM {member})",
    ),
    Step(
        name="leave_vertices",
        means="Once the budget is overdrawn, hide the new vertices from the later steps.",
        action=Action.DELETE,
        target=MEMBER,
        on=("id",),
        select="SELECT id FROM {member}, {_budget} WHERE pairs < 0",
    ),
)
