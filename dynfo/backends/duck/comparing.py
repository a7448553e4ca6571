"""The steps that keep `edge` equal to what the user's tables say, by comparing the two.

So nothing depends on the rows that DuckDB reports, which are repeated under a FOR EACH ROW trigger,
missing for a CTE that feeds another write, and not to be had for an upsert. The difference then
runs the programs' steps.
"""

from dataclasses import replace

from dynfo.backends.followed import Followed
from dynfo.logic import Action, Event, Relation, Shape, Step, fill
from dynfo.programs.following import POINTER, WANTED_VERTICES, guards_of_rows, wanted_edges
from dynfo.programs.full_program import FullPlan
from dynfo.programs.universe import guards, naming
from dynfo.programs.universe.relations import VERTEX, edge

DIFFERENCE = Relation(
    "_difference",
    "The edges in which the followed table differs from edge, and a row of NULL while in use.",
    "source {name_type}, target {name_type}, was BOOLEAN, stays BOOLEAN, "
    "old_weight {weight_type}, weight {weight_type}, alone BOOLEAN",
    scratch=True,
)


def changed_edges(shape: Shape) -> str:
    """Each edge in which the table and `edge` differ, with its two weights. NULL is no edge."""
    select = """
        SELECT source, target, min(old_weight) AS old_weight, min(weight) AS weight
        FROM (
            SELECT source, target, {weight} AS old_weight, NULL AS weight FROM {edge}
            UNION ALL
            SELECT source, target, NULL, weight
            FROM (
                {wanted}
            ) AS wanted
        ) AS both_states
        GROUP BY source, target
        HAVING min(old_weight) IS DISTINCT FROM min(both_states.weight)
    """
    return fill(select, weight="weight" if shape.weighted else "1", wanted=wanted_edges(shape))


def compare(shape: Shape) -> Step:
    select = """
        WITH changed AS MATERIALIZED (
            {changed}
        )
        SELECT source, target, old_weight IS NOT NULL, weight IS NOT NULL, old_weight, weight,
            (SELECT min([source, target]) = max([source, target]) FROM changed)
        FROM changed
        UNION ALL
        SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL
    """
    select = fill(select, changed=changed_edges(shape))
    means = "The edges that come, go or get another weight. This runs the steps on _difference."
    return Step("compare", means, Action.INSERT, DIFFERENCE, select)


CLEAR = Step("clear_difference", "Scratch is left empty.", Action.CLEAR, DIFFERENCE)


ADD_LISTED = Step(
    name="add_listed",
    means="A name in the column of vertices is a vertex.",
    action=Action.INSERT,
    target=VERTEX,
    select="SELECT name FROM {listed} EXCEPT SELECT name FROM {vertex} ORDER BY 1",
)
DROP_UNNAMED = Step(
    name="drop_unnamed",
    means="A vertex goes when neither that column nor an edge names it.",
    action=Action.DELETE,
    target=VERTEX,
    on=("name",),
    select=fill("SELECT name FROM {vertex}\nEXCEPT (\n    {wanted}\n)", wanted=WANTED_VERTICES),
)


def differences(shape: Shape, followed: Followed) -> str:
    """It has a row unless the graph is what the tables say."""
    parts = [changed_edges(shape)]
    if followed.vertices:
        parts += [ADD_LISTED.select, DROP_UNNAMED.select]
    tests = (fill("SELECT 1 FROM (\n    {part}\n) AS differing", part=part) for part in parts)
    return "\nUNION ALL\n".join(tests)


def _refuse_difference(shape: Shape, followed: Followed, name: str, means: str, why: str) -> Step:
    select = "SELECT {message} AS message\nFROM (\n    {found}\n) AS found"
    select = fill(select, message=why, found=differences(shape, followed))
    return Step(name, means, Action.REFUSE, select=select, doubts_client=True)


def refuse_mixed_trial(shape: Shape, followed: Followed) -> Step:
    """It runs before a write to a table within `what_if`."""
    message = """
        'within what_if, a write to ' || {followed_title} || ' would undo the updates of the graph '
            || 'before it; write to the table first, or to the table alone'
    """
    means = "The comparison would take the edges that what_if has changed for the table's changes."
    return _refuse_difference(shape, followed, "refuse_mixed_trial", means, message)


def on_table(shape: Shape, followed: Followed) -> tuple[Step, ...]:
    """What follows any statement on one of the user's tables."""
    message = """
        'a trigger wrote back to ' || {followed_title} || ' during a statement on it, and DuckDB '
            || 'fires no triggers for such a write: make it a statement of its own'
    """
    means = "The steps have seen every change of the table."
    unseen = _refuse_difference(shape, followed, "refuse_unseen", means, message)
    row_guards = guards_of_rows(shape, refuses_loops=followed.refuses_loops)
    return (*row_guards, compare(shape), CLEAR, unseen)


def with_vertices(steps: tuple[Step, ...], followed: Followed) -> tuple[Step, ...]:
    """A vertex comes before its edges, and goes after them."""
    return (ADD_LISTED, *steps, DROP_UNNAMED) if followed.vertices else steps


def _rows(shape: Shape, condition: str, weight: str = "weight") -> str:
    weights = f", {weight} AS weight" if shape.weighted else ""
    return f"SELECT source, target{weights} FROM {{_difference}} WHERE {condition}"


def write_edges(shape: Shape) -> tuple[Step, ...]:
    target, key = edge(shape), ("source", "target")
    gone, come, kept = (_rows(shape, c) for c in ("NOT stays", "NOT was", "was AND stays"))
    drop = Step("drop_edges", "No row gives them any more.", Action.DELETE, target, gone, key)
    weigh = Step(
        "reweigh_edges", "Their least weight.", Action.UPDATE, target, kept, key, ("weight",)
    )
    add = Step("add_edges", "Some row gives them now.", Action.INSERT, target, come)
    return (drop, weigh, add) if shape.weighted else (drop, add)


def forgetting(plan: FullPlan) -> tuple[Step, ...]:
    return tuple(step for step in plan.steps[Event.EDGE_UPDATE] if step.forgets)


def on_difference(plan: FullPlan) -> tuple[Step, ...]:
    """The programs' steps, over `_difference`. Where those of an UPDATE do not serve one edge, the
    steps of a DELETE and an INSERT come first, and just one of the three has rows.
    """
    shape = plan.shape

    def reading(steps: tuple[Step, ...], condition: str) -> list[Step]:
        rows = {
            "inserted": f"({_rows(shape, f'stays AND {condition}')})",
            "deleted": f"({_rows(shape, f'was AND {condition}', 'old_weight')})",
        }
        return [replace(step, select=fill(step.select, **rows), routine=True) for step in steps]

    phases = {Event.EDGE_UPDATE: "true"}
    if not all(program.has_general_update for program in plan.programs):
        phases = {
            Event.EDGE_DELETE: "alone AND NOT stays",
            Event.EDGE_INSERT: "alone AND NOT was",
            Event.EDGE_UPDATE: "(NOT alone OR was AND stays)",
        }
    done = (*guards.of_edges(shape, Event.EDGE_UPDATE), *naming.NAME_ENDS)
    skipped = {step.name for step in done}
    steps = [*write_edges(shape), *forgetting(plan), *reading(naming.NAME_ENDS, "true")]
    for event, condition in phases.items():
        needed = (s for s in plan.steps[event] if s.routine or event is Event.EDGE_UPDATE)
        own = tuple(step for step in needed if step.name not in skipped and not step.forgets)
        steps += reading(own, condition)
    return tuple(steps)


GUARD_EDGE = Step(
    name="refuse_other_writes",
    means="Only the steps write here.",
    action=Action.REFUSE,
    select=f"SELECT {POINTER} AS message\nWHERE NOT EXISTS (SELECT 1 FROM {{_difference}})",
)

GUARD_VERTEX = Step(
    name="refuse_vertices_with_edges",
    means="Only a vertex without edges can go.",
    action=Action.REFUSE,
    select=f"""
        SELECT {POINTER} AS message
        FROM {{edge}}
        WHERE source IN (SELECT name FROM {{deleted}}) OR target IN (SELECT name FROM {{deleted}})
    """,
)
