"""Steps that refuse bad rows. An error in a step takes the whole statement back."""

from dynfo.logic import Action, Event, Kind, Shape, Step, fill
from dynfo.programs import lengths

MAX_NAME_LENGTH = 1000


def _key(shape: Shape, one: str, other: str) -> tuple[str, str]:
    """What tells edges apart."""
    return (
        (one, other) if shape.directed else (f"least({one}, {other})", f"greatest({one}, {other})")
    )


def _bad_edges(shape: Shape) -> Step:
    first, second = _key(shape, "source", "target")
    select = """
        SELECT CASE
            WHEN source = target THEN 'a loop at ' || source || ' is no edge of a simple graph'
            ELSE 'a vertex name cannot be NULL'
        END AS message
        FROM {inserted}
        WHERE source IS NULL OR target IS NULL OR source = target
        UNION ALL
        SELECT 'the edge ' || {first} || ' - ' || {second}
            || ' would be there twice; give each edge once{ways}'
        FROM {edge}
        WHERE source IN (SELECT unnest([source, target]) FROM {inserted}) AND source <> target
        GROUP BY {first}, {second}
        HAVING min(rowid) < max(rowid)
    """
    ways = "" if shape.directed else ", either way round"
    return Step(
        name="refuse_bad_edges",
        means="The graph is simple: no NULL end, no loop, and each edge once.",
        action=Action.REFUSE,
        routine=False,
        select=fill(select, first=first, second=second, ways=ways),
    )


_BAD_WEIGHTS = Step(
    name="refuse_bad_weights",
    means="A weight is a number from 0 to 10^12.",
    action=Action.REFUSE,
    routine=False,
    select=f"""
        SELECT 'the weight of the edge ' || source || ' - ' || target || CASE
            WHEN weight IS NULL THEN ' is missing (NULL)'
            WHEN weight < 0 THEN ' is negative (' || weight || ')'
            ELSE ' is too large (' || weight || ')'
        END || '; weights run from 0 to 10^12' AS message
        FROM {{inserted}}
        WHERE weight IS NULL OR weight < 0 OR weight > {lengths.MAX_WEIGHT}
    """,
)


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
        select=fill(select, weight=", weight" * shape.weighted),
    )


def of_edges(shape: Shape, event: Event) -> tuple[Step, ...]:
    if event is Event.EDGE_DELETE:
        return ()
    weights = (_BAD_WEIGHTS,) if shape.weighted else ()
    ambiguity = (_ambiguous_update(shape),) if event is Event.EDGE_UPDATE else ()
    return (_bad_edges(shape), *weights, *ambiguity)


BAD_VERTICES = Step(
    name="refuse_bad_vertices",
    means="A name is not NULL, not overlong, and there once.",
    action=Action.REFUSE,
    select=fill(
        """
        SELECT CASE
            WHEN name IS NULL THEN 'a vertex name cannot be NULL'
            ELSE 'a vertex name is longer than {longest} characters'
        END AS message
        FROM {inserted}
        WHERE name IS NULL OR length(CAST(name AS VARCHAR)) > {longest}
        UNION ALL
        SELECT 'the vertex ' || name || ' would be there twice'
        FROM {vertex} SEMI JOIN {inserted} USING (name)
        GROUP BY name
        HAVING min(rowid) < max(rowid)
        """,
        longest=str(MAX_NAME_LENGTH),
    ),
)

RENAMING = Step(
    name="refuse_renaming",
    means="A name is what a vertex is known by, so it stays.",
    action=Action.REFUSE,
    select="""
        SELECT 'a vertex cannot be renamed; update its edges to the new name, then delete it'
            AS message
        FROM {deleted} ANTI JOIN {inserted} USING (name)
    """,
)


def _unseen(table: str, rows: str, key: str) -> Step:
    """DuckDB binds a CTE where it is first read. If that is inside another write to the same table,
    it takes the CTE for a trigger's recursion, and fires none of its triggers. The same goes for a
    user's trigger that writes back. Only comparing the whole table can show either. `rows` has
    each row with the sign 1, and what the steps saw with -1.
    """
    select = """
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
        kind=Kind.BULK,
        doubts_client=True,
        select=fill(select, table=table, rows=rows, key=key),
    )


UNSEEN_VERTICES = _unseen(
    "vertex",
    """
    SELECT universe.id, 1 AS sign FROM {vertex} LEFT JOIN {universe} USING (name)
    UNION ALL
    SELECT id, -1 FROM {_live}
    """,
    key="id",
)


def unseen_edges(shape: Shape) -> Step:
    rows = """
        SELECT {x} AS x, {y} AS y, {weight} AS w, 1 AS sign
        FROM {edge}
        LEFT JOIN {universe} AS a ON a.name = edge.source
        LEFT JOIN {universe} AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, {w}, -1 FROM {arc}{once}
    """
    x, y = _key(shape, "a.id", "b.id")
    weight, once = lengths.of_weight(shape, "edge.weight"), "" if shape.directed else " WHERE x < y"
    rows = fill(rows, x=x, y=y, weight=weight, w=lengths.of_arc(shape), once=once)
    return _unseen("edge", rows, key="x, y, w")
