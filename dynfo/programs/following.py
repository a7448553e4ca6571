"""The rule that turns the rows of a user's tables into edges and vertices, on any engine.

The back end provides two relations. `{counted}` has each row that its `where` counts, with the
columns source, target, weight, has_ends, title and row_text. There an end that does not fit the
type of the names is NULL, and so is a weight that is no number or is negative. `{listed}` has the
names that are vertices even with no edge.
"""

from dynfo.errors import NotInClass
from dynfo.logic import Action, Kind, Shape, Step, fill
from dynfo.programs.lengths import MAX_WEIGHT

SKIPPED_ROWS = """
    SELECT count(CASE WHEN source = target THEN 1 END) AS loops,
        count(CASE WHEN NOT has_ends THEN 1 END) AS null_ends
    FROM {counted}
"""
POINTER = "'the graph follows the table ' || {followed_title} || ': write to that instead'"

_REFUSE_LOOPS = Step(
    name="refuse_loops",
    means="Where cycles are refused, so is a row from a vertex to itself.",
    action=Action.REFUSE,
    error=NotInClass,
    has_witness=True,
    select="""
        SELECT 'acyclic is enforced, and a row of ' || title || ' leads from ' || source
            || ' to itself, which is a cycle. If roots name themselves, '
            || 'leave those rows out with where' AS message, [source] AS witness
        FROM {counted}
        WHERE source = target
    """,
)


def _refuse_bad_rows(shape: Shape) -> Step:
    """It quotes the whole row, which takes more than first-order logic to spell."""
    select = """
        SELECT 'the row ' || row_text || ' of ' || title || CASE
            WHEN source IS NULL OR target IS NULL THEN ' has an end that does not fit in 64 bits'
            ELSE ' has a bad weight: weights are numbers from 0 to 10^12, and not NULL'
        END AS message
        FROM {counted}
        WHERE has_ends AND NOT coalesce(source = target OR source <> target AND {fits}, false)
    """
    select = fill(select, fits=f"weight <= {MAX_WEIGHT}" if shape.weighted else "true")
    means = "A row that counts must make an edge, or be a loop."
    return Step("refuse_bad_rows", means, Action.REFUSE, select=select, kind=Kind.CATALOG)


def guards_of_rows(shape: Shape, *, refuses_loops: bool) -> tuple[Step, ...]:
    return (_refuse_bad_rows(shape), _REFUSE_LOOPS) if refuses_loops else (_refuse_bad_rows(shape),)


def edge_of_each_row(shape: Shape, more_columns: str = "") -> str:
    """A loop and a row with a NULL end give none. An undirected edge has its lesser name first."""
    one, other = "counted.source{exact}", "counted.target{exact}"
    ends = (
        (one, other) if shape.directed else (f"least({one}, {other})", f"greatest({one}, {other})")
    )
    return (
        f"SELECT {ends[0]} AS source, {ends[1]} AS target, weight{more_columns}\n"
        "FROM {counted} WHERE counted.source <> counted.target"
    )


def least_weights(rows: str) -> str:
    """Parallel rows are one edge, with the least weight."""
    select = """
        SELECT source, target, min(weight) AS weight
        FROM (
            {rows}
        ) AS parallel_rows
        GROUP BY source, target
    """
    return fill(select, rows=rows)


def wanted_edges(shape: Shape) -> str:
    return least_weights(edge_of_each_row(shape))


# With `vertices`, these are all the vertices that the graph has.
WANTED_VERTICES = """
    SELECT name FROM {listed} UNION SELECT unnest([source, target]) AS name FROM {edge}
"""

GUARD_VERTEX = Step(
    name="refuse_vertices_with_edges",
    means="Only a vertex without edges can go.",
    action=Action.REFUSE,
    select=f"""
        SELECT {POINTER} AS message
        FROM {{edge}}
        WHERE source IN (SELECT name FROM {{deleted}})
        UNION ALL
        SELECT {POINTER} FROM {{edge}} WHERE target IN (SELECT name FROM {{deleted}})
    """,
)
