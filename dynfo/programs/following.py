"""The steps that keep `edge` equal to what a table of the user's says.

Each statement on that table compares it whole with `edge`. So nothing depends on the rows that
DuckDB reports, which are repeated under a FOR EACH ROW trigger, missing for a CTE that feeds
another write, and not to be had for an upsert. The difference then runs the programs' steps.

`{followed}` is the table, `{source_column}` and the like are its columns, `{exact_weight}` is
the weight as a decimal or else NULL, and `{counts}` is the condition on its rows.
"""

from dataclasses import replace

from dynfo.errors import NotInClass
from dynfo.logic import Action, Event, Kind, Relation, Shape, Step, fill
from dynfo.programs.full_program import FullPlan
from dynfo.programs.lengths import MAX_WEIGHT
from dynfo.programs.universe import guards, naming
from dynfo.programs.universe.relations import edge

DIFFERENCE = Relation(
    "_difference",
    "The edges in which the followed table differs from edge, and a row of NULL while in use.",
    "source {name_type}, target {name_type}, was BOOLEAN, stays BOOLEAN, "
    "old_weight {weight_type}, weight {weight_type}, alone BOOLEAN",
    scratch=True,
)

_SOURCE, _TARGET = (
    f"TRY_CAST({{{end}_column}} AS {{name_type}}){{exact}}" for end in ("source", "target")
)
HAS_ENDS = "{source_column} IS NOT NULL AND {target_column} IS NOT NULL"
IS_LOOP = f"{_SOURCE} = {_TARGET}"
_WEIGHT = "{exact_weight}"
_POINTER = "'the graph follows the table ' || {followed_title} || ': write to that instead'"


def _refuse_bad_rows(shape: Shape) -> Step:
    """It tells the whole row, which takes more than first-order logic to spell."""
    fits = f"{{weight_column}} >= 0 AND {_WEIGHT} <= {MAX_WEIGHT}" if shape.weighted else "true"
    select = f"""
        SELECT 'the row ' || CAST(fields AS VARCHAR) || ' of ' || {{followed_title}} || CASE
            WHEN is_wide THEN ' has an end that does not fit in 64 bits'
            ELSE ' has a bad weight: weights are numbers from 0 to 10^12, and not NULL'
        END AS message
        FROM (
            SELECT struct_pack(*COLUMNS(*)), ({IS_LOOP}) IS NULL
            FROM {{followed}}
            WHERE {{counts}} AND {HAS_ENDS}
                AND ({IS_LOOP} OR {_SOURCE} <> {_TARGET} AND {fits}) IS NOT TRUE
        ) AS bad(fields, is_wide)
    """
    means = "A row that counts must make an edge, or be a loop."
    return Step("refuse_bad_rows", means, Action.REFUSE, select=select, kind=Kind.CATALOG)


_REFUSE_LOOPS = Step(
    name="refuse_loops",
    means="Where cycles are refused, so is a row from a vertex to itself.",
    action=Action.REFUSE,
    error=NotInClass,
    has_witness=True,
    select=f"""
        SELECT 'acyclic is enforced, and a row of ' || {{followed_title}} || ' leads from '
            || {_SOURCE} || ' to itself, which is a cycle. If roots name themselves, '
            || 'leave those rows out with where' AS message, [{_SOURCE}] AS witness
        FROM {{followed}}
        WHERE {{counts}} AND {IS_LOOP}
    """,
)


def guards_of_rows(shape: Shape, *, refuses_loops: bool) -> tuple[Step, ...]:
    return (_refuse_bad_rows(shape), _REFUSE_LOOPS) if refuses_loops else (_refuse_bad_rows(shape),)


def wanted_edges(shape: Shape) -> str:
    """Parallel rows are one edge, with the least weight."""
    select = """
        SELECT {ends}, min(weight) AS weight
        FROM (
            SELECT {source} AS one,
                {target} AS other,
                {weight} AS weight
            FROM {followed}
            WHERE {counts}
        ) AS counted
        WHERE one <> other
        GROUP BY 1, 2
    """
    ends = ("one", "other") if shape.directed else ("least(one, other)", "greatest(one, other)")
    return fill(
        select,
        ends="{} AS source, {} AS target".format(*ends),
        source=_SOURCE,
        target=_TARGET,
        weight=_WEIGHT if shape.weighted else "1",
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


def _refuse_difference(shape: Shape, name: str, means: str, message: str) -> Step:
    select = fill(
        "SELECT {message} AS message\nFROM (\n    {changed}\n) AS changed",
        message=message,
        changed=changed_edges(shape),
    )
    return Step(name, means, Action.REFUSE, select=select, doubts_client=True)


def refuse_mixed_trial(shape: Shape) -> Step:
    """It runs before a write to the table within `what_if`."""
    message = """
        'within what_if, a write to ' || {followed_title} || ' would undo the updates of the graph '
            || 'before it; write to the table first, or to the table alone'
    """
    means = "The comparison would take the edges that what_if has changed for the table's changes."
    return _refuse_difference(shape, "refuse_mixed_trial", means, message)


def on_table(shape: Shape, *, refuses_loops: bool = False) -> tuple[Step, ...]:
    """What follows any statement on the user's table."""
    message = """
        'a trigger wrote back to ' || {followed_title} || ' during a statement on it, and DuckDB '
            || 'fires no triggers for such a write: make it a statement of its own'
    """
    means = "The steps have seen every change of the table."
    unseen = _refuse_difference(shape, "refuse_unseen", means, message)
    return (*guards_of_rows(shape, refuses_loops=refuses_loops), compare(shape), CLEAR, unseen)


def _rows(shape: Shape, condition: str, weight: str = "weight") -> str:
    weights = f", {weight} AS weight" * shape.weighted
    return f"SELECT source, target{weights} FROM {{_difference}} WHERE {condition}"


def write_edges(shape: Shape) -> tuple[Step, ...]:
    target, key = edge(shape), ("source", "target")
    gone, come, kept = (_rows(shape, c) for c in ("NOT stays", "NOT was", "was AND stays"))
    return (
        Step("drop_edges", "No row gives them any more.", Action.DELETE, target, gone, key),
        *(
            Step(
                "reweigh_edges",
                "Their least weight.",
                Action.UPDATE,
                target,
                kept,
                key,
                ("weight",),
            ),
        )
        * shape.weighted,
        Step("add_edges", "Some row gives them now.", Action.INSERT, target, come),
    )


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
    select=f"SELECT {_POINTER} AS message\nWHERE NOT EXISTS (SELECT 1 FROM {{_difference}})",
)

GUARD_VERTEX = Step(
    name="refuse_vertices_with_edges",
    means="Only a vertex without edges can go.",
    action=Action.REFUSE,
    select=f"""
        SELECT {_POINTER} AS message
        FROM {{edge}}
        WHERE source IN (SELECT name FROM {{deleted}}) OR target IN (SELECT name FROM {{deleted}})
    """,
)
