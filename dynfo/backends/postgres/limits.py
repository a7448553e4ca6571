"""How many pairs a write may bring. Its changed pairs lie in one array, of at most 1 GB."""

from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.errors import TooLarge
from dynfo.logic import Action, Kind, Shape, Step, fill
from dynfo.programs.distances import one_way
from dynfo.programs.distances.relations import REACH

MOST_PAIRS_OF_AN_EDGE = 10_000_000
MOST_PAIRS = 100_000_000
_SAMPLE, _LEFT_OUT = 32, 4  # roots

TOO_MANY_PAIRS = (
    f"the graph would be too large: on PostgreSQL it takes {MOST_PAIRS:,} pairs with a path. "
    "If it has a small cut, as roads do, use the layout cells with distances alone. "
    "If you only need to know what is connected, maintain clusters"
)


def after(step: Step, shape: Shape) -> list[Step]:
    """Once the two sides of an edge are known, their product bounds the pairs that it changes."""
    if step.action is not Action.INSERT or step.target not in (one_way.SIDE, REACH):
        return []
    select = f"""
        SELECT 'the write is too large: on PostgreSQL one edge may bring {MOST_PAIRS_OF_AN_EDGE:,} '
            || 'pairs closer' AS message
        FROM {{sides}} AND NOT grows
        GROUP BY grows
        HAVING count(CASE WHEN {{is_first}} THEN x END)
            * count(CASE WHEN NOT ({{is_first}}) THEN x END)
            > {MOST_PAIRS_OF_AN_EDGE}
    """
    if shape.directed:
        select = fill(select, sides="{_side} WHERE true", is_first="is_start")
    else:
        select = fill(
            select,
            sides="{reach} WHERE moved",
            is_first="to_b IS NULL OR coalesce(to_a < to_b, false)",
        )
    return [
        Step("refuse_large_edge", "", Action.REFUSE, select=select, kind=Kind.HINT, error=TooLarge)
    ]


def brings_many(blueprint: PostgresBlueprint) -> str:
    """Whether the edges from `tails` to `heads` may pass one edge's limit together.

    A rebuild then takes them, as it keeps no array of changes and knows the limit of the graph.
    """
    if not (blueprint.has_level and blueprint.can_rebuild):
        return "false"
    template = """NOT are_gone AND (
        SELECT sum((SELECT count(*) FROM {level} WHERE {end} = tail)
            * (SELECT count(*) FROM {level} WHERE v = head)) > {most}
        FROM unnest(tails, heads) AS pair(tail, head)
        WHERE (SELECT true FROM {level} WHERE v = tail AND x = head LIMIT 1) IS NULL
    )"""
    end = "x" if blueprint.directed else "v"
    return blueprint.sql(template, end=end, most=MOST_PAIRS_OF_AN_EDGE)


# A rebuild would take minutes to get there, so a sample of the roots tells first. It leaves out
# those that reach most, as a few roots of a hierarchy reach everything.
REFUSE_LARGE_GRAPH = Step(
    name="refuse_large_graph",
    means="",
    action=Action.REFUSE,
    kind=Kind.BULK,
    error=TooLarge,
    select=f"""
        WITH RECURSIVE
        size AS (SELECT count(*) AS vertices FROM {{_live}}),
        reached(v, x) AS (
            SELECT id, id
            FROM (SELECT id, row_number() OVER (ORDER BY id) AS place FROM {{_live}}) AS live, size
            WHERE vertices * vertices > {MOST_PAIRS} AND place * {_SAMPLE} % vertices < {_SAMPLE}
            UNION
            SELECT v, y FROM reached JOIN {{arc}} USING (x)
        )
        SELECT '{TOO_MANY_PAIRS}' AS message
        FROM (
            SELECT pairs, row_number() OVER (ORDER BY pairs DESC) AS place
            FROM (SELECT count(*) AS pairs FROM reached GROUP BY v) AS sampled
        ) AS ranked, size
        WHERE place > {_LEFT_OUT}
        HAVING sum(pairs * vertices) > {MOST_PAIRS * (_SAMPLE - _LEFT_OUT)}
    """,
)
