"""The steps that keep `edge` and `vertex` equal to what the followed tables say.

Each comparison is written for the whole tables, which is how `refresh` and a repair run it. After a
statement it reads only the part of the tables' copy that the changed rows concern. The edges that
differ go to `_difference`, whose triggers are the programs' steps.
"""

from dataclasses import replace

from dynfo.backends.duck import bucketing
from dynfo.backends.duck.guards import HAS_USER_TRIGGERS
from dynfo.backends.followed import Followed
from dynfo.logic import Action, Event, Kind, Relation, Shape, Step, fill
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
    select="SELECT name FROM {listed} EXCEPT SELECT name FROM {vertex} ORDER BY name",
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
    """A query that has a row unless the graph is what the tables say."""
    parts = [changed_edges(shape)]
    if followed.vertices:
        parts += [ADD_LISTED.select, DROP_UNNAMED.select]
    tests = (fill("SELECT 1 FROM (\n    {part}\n) AS differing", part=part) for part in parts)
    return "\nUNION ALL\n".join(tests)


def _refuse_any(rows: str, name: str, means: str, message: str) -> Step:
    select = "SELECT {message} AS message\nFROM (\n    {found}\n) AS found"
    select = fill(select, message=message, found=rows)
    return Step(name, means, Action.REFUSE, select=select)


def refuse_mixed_trial(shape: Shape, followed: Followed) -> Step:
    """The guard that runs before a write to a followed table within `what_if`."""
    message = """
        'within what_if, a write to ' || {followed_title} || ' would undo the updates of the graph '
            || 'before it; write to the table first, or to the table alone'
    """
    means = "Once what_if has changed the edges, they no longer follow from the table."
    guard = _refuse_any(differences(shape, followed), "refuse_mixed_trial", means, message)
    return replace(guard, doubts_client=True)


def _reading(select: str, **rows: str) -> str:
    """The query with a subquery in the place of each relation that is named."""
    subqueries = {
        f"all_{name}": fill(f"(\n    {{rows}}\n) AS {name}", rows=each)
        for name, each in rows.items()
    }
    # A subquery may read one of these relations itself, so they are first renamed.
    renamed = fill(select, **{name: f"{{all_{name}}}" for name in rows})
    return fill(renamed, **subqueries)


def _if_changed_rows_fail(guard: Step, number: int) -> Step:
    """The guard reads the table, for its message, only if it fails on the changed rows."""
    changed = (
        "SELECT *, true AS has_ends, '' AS title, '' AS row_text FROM {_changed} WHERE is_link"
    )
    # DuckDB would test a WHERE only after the guard's own conditions. A LIMIT stops the scan.
    rows = """
        SELECT * FROM {counted}
        LIMIT (SELECT CASE WHEN NOT EXISTS (
            {failing}
        ) THEN 0 END)
    """
    rows = fill(
        rows,
        counted=f"{{counted_{number}}}",
        failing=_reading(guard.select, counted=changed),
    )
    return replace(guard, select=_reading(guard.select, counted=rows))


def on_table(shape: Shape, followed: Followed, number: int) -> tuple[Step, ...]:
    """The steps after any statement on the followed table of this number."""
    steps = [*bucketing.find_changes(shape, number)]
    if any(rows.place == followed.tables[number] for rows in followed.links):
        row_guards = guards_of_rows(shape, refuses_loops=followed.refuses_loops)
        steps += [_if_changed_rows_fail(guard, number) for guard in row_guards]
    whole = compare(shape)
    select = _reading(
        whole.select,
        edge="SELECT * FROM {edge} SEMI JOIN {_changed} USING (source, target)",
        counted="SELECT * FROM {_copy} SEMI JOIN {_changed} USING (source, target)",
    )
    message = """
        'a trigger wrote back to ' || {followed_title} || ' during a statement on it, and DuckDB '
            || 'fires no triggers for such a write: make it a statement of its own'
    """
    means = "The steps have seen every change of the table."
    unseen = _refuse_any(bucketing.unseen_write(number), "refuse_unseen", means, message)
    return (
        *steps,
        *bucketing.UPDATE_COPY,
        replace(whole, select=select),
        CLEAR,
        bucketing.CLEAR,
        replace(unseen, kind=Kind.CATALOG, doubts_client=True),
    )


def with_vertices(steps: tuple[Step, ...], followed: Followed) -> tuple[Step, ...]:
    """A vertex comes before its edges, and goes after them."""
    return (ADD_LISTED, *steps, DROP_UNNAMED) if followed.vertices else steps


def with_changed_vertices(steps: tuple[Step, ...], followed: Followed) -> tuple[Step, ...]:
    """The same as `with_vertices`, for only the names in `_changed`."""
    if not followed.vertices:
        return steps
    new = "SELECT source AS name FROM {_changed} WHERE is_new AND NOT is_link"
    add = _reading(
        ADD_LISTED.select, listed=new, vertex=f"SELECT name FROM {{vertex}} WHERE name IN ({new})"
    )
    old = "SELECT unnest([source, target]) AS name FROM {_changed} WHERE NOT is_new"
    # A source in the copy is either listed or an end of an edge, so it stays in both cases.
    drop = _reading(
        DROP_UNNAMED.select,
        vertex=old,
        listed=f"SELECT source AS name FROM {{_copy}}\nWHERE source IN ({old})",
        edge=f"SELECT source, target FROM {{edge}}\nWHERE target IN ({old})",
    )
    return (replace(ADD_LISTED, select=add), *steps, replace(DROP_UNNAMED, select=drop))


def refuse_other_rows(shape: Shape, followed: Followed) -> Step:
    """While the steps write to `edge` and `vertex`, a user's trigger there can do so too."""
    found = _reading(
        differences(shape, followed),
        edge=f"SELECT * FROM {{edge}} WHERE {HAS_USER_TRIGGERS}",
        vertex=f"SELECT name FROM {{vertex}} WHERE {HAS_USER_TRIGGERS}",
        counted=f"SELECT * FROM {{_copy}} WHERE {HAS_USER_TRIGGERS}",
        listed=f"SELECT source AS name FROM {{_copy}} WHERE NOT is_link AND {HAS_USER_TRIGGERS}",
    )
    message = f"'a trigger wrote back to the graph, but ' || {POINTER}"
    return _refuse_any(found, "refuse_other_rows", "Only the steps have written.", message)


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
