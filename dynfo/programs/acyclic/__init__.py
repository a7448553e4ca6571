"""Whether a directed graph has no cycle. An edge closes one if its target reaches its source."""

from dynfo.errors import InvalidInput, NotInClass
from dynfo.logic import Action, Event, Kind, Layout, Shape, Step, fill
from dynfo.logic.tables import Obstacle, Tables
from dynfo.programs import budget, lengths
from dynfo.programs.full_program import FullProgram
from dynfo.programs.states import IS_STALE, verdict
from dynfo.programs.universe.relations import STATE

REASON = "the witness is a cycle"
_LACKS_WITNESS = "state = 'violated' AND witness IS NULL"

JUDGE = verdict(
    "judge_cycles",
    "Test whether a new edge closes a cycle. If the known cycle loses an edge, test every edge.",
    f"""
    WITH
    own AS (
        SELECT state, witness FROM {{program}}
        WHERE name = 'acyclic' AND {budget.IS_KEPT}
    ),
    doubt AS (
        SELECT 1 AS broken FROM own, {{link}}
        WHERE state = 'violated' AND w IS NULL
            AND coalesce(list_contains(witness, a) AND list_contains(witness, b), true)
    ),
    suspect AS (
        SELECT a, b FROM own, {{link}} WHERE state = 'holds' AND w IS NOT NULL
        UNION ALL
        SELECT x, y FROM {{arc}} WHERE EXISTS (SELECT 1 FROM doubt)
    )
    SELECT 'acyclic' AS name, CASE WHEN found THEN 'violated' ELSE 'holds' END AS state,
        CASE WHEN found THEN '{REASON}' END AS reason, NULL AS witness
    FROM (
        SELECT EXISTS (SELECT 1 FROM {{level}} JOIN suspect ON v = b AND x = a) AS found
    ) AS search
    WHERE found OR EXISTS (SELECT 1 FROM doubt)
    """,
)


def a_cycle(shape: Shape, condition: str) -> str:
    """One row with the vertices of a cycle in order, or with NULL."""
    select = """
        WITH RECURSIVE
        closing AS (
            SELECT min([arc.x, arc.y]) AS ends
            FROM {level}
            JOIN (SELECT * FROM {arc} WHERE {condition}) AS arc ON v = arc.y AND level.x = arc.x
        ),
        homeward AS MATERIALIZED (SELECT v, l FROM {level} JOIN closing ON x = ends[1]),
        -- One join at a time: DuckDB would begin with homeward by homeward, which is quadratic.
        arrival AS MATERIALIZED (
            SELECT x, y, l + {w} AS l FROM {arc} JOIN homeward ON v = y
        ),
        onward AS MATERIALIZED (
            SELECT x, min(y) AS y
            FROM arrival JOIN homeward ON v = x AND homeward.l = arrival.l
            GROUP BY x
        ),
        walk(x, place) AS (
            SELECT ends[2], 0 FROM closing WHERE ends IS NOT NULL
            UNION ALL
            SELECT y, place + 1 FROM walk JOIN onward USING (x)
        )
        SELECT list(x ORDER BY place ASC) AS witness FROM walk
    """
    return fill(select, condition=condition, w=lengths.of_arc(shape))


def _trace(shape: Shape) -> Step:
    due = f"EXISTS (SELECT 1 FROM {{program}} WHERE name = 'acyclic' AND {_LACKS_WITNESS})"
    select = """
        SELECT 'acyclic' AS name, witness
        FROM (
            {cycle}
        ) AS cycle
        WHERE witness IS NOT NULL
    """
    return Step(
        name="trace_cycle",
        means="If there is a cycle, list its vertices in order as the witness.",
        action=Action.UPDATE,
        target=STATE,
        on=("name",),
        sets=("witness",),
        kind=Kind.BULK,
        select=fill(select, cycle=a_cycle(shape, due)),
    )


ENFORCE = Step(
    name="enforce_acyclic",
    means="Where acyclic is enforced, it must still hold.",
    action=Action.REFUSE,
    kind=Kind.BULK,
    error=NotInClass,
    has_witness=True,
    select="""
        SELECT 'acyclic is enforced, and the statement would close a cycle' AS message,
            list(universe.name ORDER BY list_position(witness, id) ASC) AS witness
        FROM {universe}
        JOIN (
            SELECT witness, unnest(witness) AS id FROM {program} WHERE name = 'acyclic' AND enforced
        ) AS cycle USING (id)
        HAVING count(*) > 0
    """,
)


def _precompute(store: Tables) -> Obstacle | None:
    cycle = store.value(a_cycle(store.shape, "true"))
    return Obstacle(REASON, tuple(cycle)) if cycle else None


def _program(shape: Shape, layout: Layout) -> FullProgram:
    if not shape.directed:
        raise InvalidInput(
            "the program acyclic is for directed graphs: give directed=True (--directed)"
        )
    if layout is Layout.CELLS:
        raise InvalidInput("the program acyclic cannot be combined with the layout cells")
    steps = (JUDGE, _trace(shape), ENFORCE)
    return FullProgram(
        name="acyclic",
        needs=("distances",),
        relations=(),
        steps={Event.EDGE_INSERT: steps, Event.EDGE_DELETE: steps[:2], Event.EDGE_UPDATE: steps},
        max_vertices=10_000_000,
        variant=_program,
        runs_on_row_stores=True,
        has_general_update=True,
        due=f"{IS_STALE} OR {_LACKS_WITNESS}",
        excludes_loops=True,
        precompute=_precompute,
    )


PROGRAM = _program(Shape(directed=True), Layout.VIEWS)
