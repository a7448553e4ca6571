"""The guards that DuckDB needs beside the programs' own: it has no indexes that would enforce
keys cheaply, and some statements fire no trigger.
"""

from dataclasses import replace

from dynfo.backends.blueprint import literal
from dynfo.backends.duck.shadowing import IS_OPERATOR_REPLACED
from dynfo.logic import Action, Event, Kind, Relation, Shape, Step, fill
from dynfo.programs import lengths
from dynfo.programs.full_program import FullPlan
from dynfo.programs.universe.guards import BAD_EDGES, BAD_VERTICES, of_edges

# Around each of its statements the driver sets ROUTINE_GRAPH to the graph's name. Around a routine
# statement it also sets ROUTINE to the transaction's id. Variables are constants when a statement
# is bound, so DuckDB drops the steps that would be idle before it plans them.
ROUTINE, ROUTINE_GRAPH = "dynfo_routine", "dynfo_graph"
NOT_BY_DRIVER = f"getvariable('{ROUTINE_GRAPH}') IS DISTINCT FROM {{graph}}"
NOT_ROUTINE = f"(getvariable('{ROUTINE}') IS NULL OR {NOT_BY_DRIVER})"
# The driver sets this one to the graph's name too, unless a user's trigger could write back.
TRUSTED = "dynfo_trusted"
NOT_TRUSTED = f"getvariable('{TRUSTED}') IS DISTINCT FROM {{graph}}"
# The driver sets this one while a budget is granted. Otherwise DuckDB drops the budget's steps.
HAS_BUDGET = "dynfo_budget"
# Triggers fire in order of name, and no character sorts after this one.
LAST = "\U0010ffff"
IS_OURS = f"starts_with(ltrim(trigger_name, '{LAST}'), 'dynfo_')"

USER_TRIGGER = Relation(
    "_user_trigger",
    "The triggers of others on the graph's tables, during a statement on a followed table.",
    "trigger_name VARCHAR, trigger_oid BIGINT, schema_oid BIGINT, table_name VARCHAR",
    scratch=True,
)
# DuckDB stops a scan at once when such a condition is false.
HAS_USER_TRIGGERS = "EXISTS (SELECT 1 FROM {_user_trigger})"
FIND_USER_TRIGGERS = Step(
    name="find_user_triggers",
    means="Only these could write to the graph between the steps, which costly guards look for.",
    action=Action.INSERT,
    target=USER_TRIGGER,
    kind=Kind.CATALOG,
    select=f"""
        SELECT trigger_name, trigger_oid, schema_oid, table_name FROM duckdb_triggers()
        WHERE database_name = current_database() AND schema_name = {{graph}}
            AND (NOT {IS_OURS} OR starts_with(trigger_name, 'dynfo_for_'))
    """,
)
CLEAR_USER_TRIGGERS = Step("clear_triggers", "Scratch is left empty.", Action.CLEAR, USER_TRIGGER)

_REPEATED_VERTICES = """
    SELECT 'the vertex ' || name || ' would be there twice'
    FROM {vertex} SEMI JOIN {inserted} USING (name)
    GROUP BY name
    HAVING min(rowid) < max(rowid)
"""


def around(event: Event, steps: tuple[Step, ...], shape: Shape) -> list[Step]:
    """The steps of a statement on one of the graph's own tables, with the guards."""
    guarded = [session_guard(event)]
    for step in steps:
        if step.name == BAD_VERTICES.name:
            guarded.append(_also_refusing(step, _REPEATED_VERTICES))
        elif step.name == BAD_EDGES.name:
            guarded.append(_also_refusing(step, _repeated_edges(shape)))
        else:
            guarded.append(step)
        # A NULL would look like an ambiguous value, so the guards that name bad values come first.
        if event is Event.EDGE_UPDATE and step.name == of_edges(shape, event)[-1].name:
            guarded.append(_ambiguous_update(shape))
    return [*guarded, unseen_vertices(shape) if event.table == "vertex" else unseen_edges(shape)]


def _also_refusing(guard: Step, select: str) -> Step:
    """Two guards as one step, since one trigger costs less than two."""
    return replace(guard, select=fill("{one}\nUNION ALL\n{two}", one=guard.select, two=select))


def _key(shape: Shape, one: str, other: str) -> tuple[str, str]:
    """The two values that tell edges apart."""
    if shape.directed:
        return one, other
    return f"least({one}, {other})", f"greatest({one}, {other})"


def _repeated_edges(shape: Shape) -> str:
    select = """
        SELECT 'the edge ' || {first} || ' - ' || {second}
            || ' would be there twice; give each edge once{ways}'
        FROM {edge}
        WHERE source IN (SELECT unnest([source, target]) FROM {inserted}) AND source <> target
        GROUP BY {first}, {second}
        HAVING min(rowid) < max(rowid)
    """
    first, second = _key(shape, "source", "target")
    ways = "" if shape.directed else ", either way round"
    return fill(select, first=first, second=second, ways=ways)


def _ambiguous_update(shape: Shape) -> Step:
    select = """
        SELECT 'the UPDATE gives one edge several new values, such as ' || source || ' - ' || target
            AS message
        FROM {inserted} ANTI JOIN {edge} USING (source, target{weight})
    """
    return Step(
        name="refuse_ambiguous_update",
        means="DuckDB stores one value that UPDATE ... FROM finds for a row, but reports all.",
        action=Action.REFUSE,
        routine=False,
        select=fill(select, weight=", weight" if shape.weighted else ""),
    )


def session_guard(event: Event) -> Step:
    """Refuses unfit settings. Its conditions are constants, so it costs next to nothing."""
    select = f"""
        SELECT 'an update was cut short; run RESET VARIABLE {ROUTINE} first' AS message
        WHERE getvariable('{ROUTINE}') <> txid_current()
        UNION ALL
        SELECT 'names are compared exactly; run RESET default_collation first'
        WHERE current_setting('default_collation') <> ''
        UNION ALL
        SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
        WHERE {IS_OPERATOR_REPLACED}
    """
    if event is Event.VERTEX_INSERT:
        select += f"""    UNION ALL
        SELECT 'a trigger on edge cannot add vertices during an update by the driver'
        FROM {{inserted}}
        WHERE NOT {NOT_ROUTINE}
        """
    means = "Steps are left out only in the driver's own update, and names compare as they are."
    return Step("refuse_session", means, Action.REFUSE, select=select)


_REFUSE_EARLY_READERS = Step(
    name="refuse_early_readers",
    means="The steps write to edge first, so a trigger there would read the old answers.",
    action=Action.REFUSE,
    kind=Kind.CATALOG,
    select=f"""
        SELECT 'the trigger ' || trigger_name || ' on edge would read the answers from before this '
            || 'statement. Create it on the table ' || {{followed_title}}
            || ' instead, with a name that sorts after dynfo_' AS message
        FROM {{_user_trigger}} AS theirs
        JOIN duckdb_dependencies() ON refobjid = trigger_oid
        JOIN duckdb_tables() AS used ON objid = used.table_oid
        WHERE NOT {IS_OURS} AND theirs.table_name = 'edge'
            AND used.schema_oid = theirs.schema_oid AND used.table_name IN ({{maintained}})
    """,
)


def refuse_early_readers(plan: FullPlan) -> Step:
    maintained = [r.name for r in plan.relations if r.name not in ("edge", "vertex")]
    select = fill(_REFUSE_EARLY_READERS.select, maintained=", ".join(map(literal, maintained)))
    return replace(_REFUSE_EARLY_READERS, select=select)


# A plain statement on its own has neither a RETURNING to feed a write, nor a trigger to write back.
# In a small graph the comparison is cheap, and still finds what went unseen earlier.
_MAY_HIDE_WRITES = f"""
    SELECT 1 AS is_doubted
    WHERE NOT regexp_matches(current_query(), '(?i)^[[:space:]]*(INSERT|UPDATE|DELETE) ')
        OR regexp_matches(current_query(), '(?i)RETURNING|EXECUTE')
        OR NOT EXISTS (SELECT 1 FROM {{universe}} WHERE id = 100000)
        OR EXISTS (SELECT 1 FROM duckdb_triggers() WHERE NOT {IS_OURS})
"""
_IS_DOUBTED = "EXISTS (SELECT 1 FROM doubt)"


def _if(condition: str, rows: str, *tables: str) -> str:
    """The query, which reads no row of these tables unless the condition holds."""
    subquery = "(SELECT * FROM {{{0}}} WHERE {1}) AS {0}"
    return fill(rows, **{table: subquery.format(table, condition) for table in tables})


def _unseen(table: str, rows: str, key: str) -> Step:
    """DuckDB binds a CTE where it is first read. If that is inside another write to the same table,
    it takes the CTE for a trigger's recursion, and fires none of its triggers. The same goes for a
    user's trigger that writes back. Only comparing the whole table can show either. `rows` has
    each row with the sign 1, and what the steps saw with -1.
    """
    select = """
        WITH doubt AS MATERIALIZED (
            {doubt}
        )
        SELECT '{table} was changed without its triggers. DuckDB fires none for a CTE whose '
            || 'RETURNING feeds another write to the same table, nor for a trigger that writes '
            || 'back: make them two statements. If there is neither, run dynfo check --repair'
            AS message
        FROM (
            {rows}
        ) AS both_sides
        GROUP BY {key}
        HAVING sum(sign) <> 0
    """
    return Step(
        name="refuse_unseen",
        means=f"The steps have seen every change of {table}.",
        action=Action.REFUSE,
        kind=Kind.CATALOG,
        doubts_client=True,
        select=fill(select, doubt=_MAY_HIDE_WRITES, table=table, rows=rows, key=key),
    )


def unseen_vertices(shape: Shape) -> Step:
    rows = """
        SELECT universe.id, 1 AS sign FROM {vertex} LEFT JOIN {universe} USING (name)
        UNION ALL
        SELECT id, -1 FROM {_live}
    """
    condition = _IS_DOUBTED
    if shape.followed:  # The steps' own writes need this guard only beside a user's trigger.
        is_needed = f"{HAS_USER_TRIGGERS} OR NOT EXISTS (SELECT 1 FROM {{_difference}})"
        condition = f"EXISTS (SELECT 1 FROM doubt WHERE {is_needed})"
    return _unseen("vertex", _if(condition, rows, "vertex", "universe", "_live"), key="id")


def unseen_edges(shape: Shape) -> Step:
    rows = """
        SELECT {x} AS x, {y} AS y, {weight} AS w, 1 AS sign
        FROM {edge}
        LEFT JOIN (FROM {universe}) AS a ON a.name = edge.source
        LEFT JOIN (FROM {universe}) AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, {w}, -1 FROM {arc}{once}
    """
    x, y = _key(shape, "a.id", "b.id")
    weight, once = lengths.of_weight(shape, "edge.weight"), "" if shape.directed else " WHERE x < y"
    rows = fill(rows, x=x, y=y, weight=weight, w=lengths.of_arc(shape), once=once)
    return _unseen("edge", _if(_IS_DOUBTED, rows, "edge", "universe", "arc"), key="x, y, w")
