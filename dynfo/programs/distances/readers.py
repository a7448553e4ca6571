"""The views and macros that users read distances from."""

from dynfo.logic import Kind, Macro, Shape, View, fill
from dynfo.programs import lengths
from dynfo.programs.distances.failures.bridges import DIRECTED_BRIDGES, undirected_bridges
from dynfo.programs.distances.relations import changed_pairs
from dynfo.programs.universe import PATH_ENDS, id_of

_NAMED = """
    JOIN {universe} AS source ON source.id = v
    JOIN {universe} AS target ON target.id = x
"""


def distance(shape: Shape) -> View:
    measures = {"length": lengths.length(shape, "l")} if shape.weighted else {}
    measures["hops"] = lengths.hops(shape, "l")
    # DuckDB reorders no joins across a computed column. So those are computed before the names
    # are joined in, which lets a user's table of a few names narrow the scan.
    select = """
        SELECT source.name AS source, target.name AS target, {titles}
        FROM (
            SELECT v, x,
                {measures}
            FROM {level}
        ) AS pair
        {named}
    """
    columns = ",\n".join(f"{value} AS {title}" for title, value in measures.items())
    return View(
        "distance",
        "How far it is from one vertex to another, for each pair with a path.",
        fill(select, titles=", ".join(measures), measures=columns, named=_NAMED),
    )


def has_other_length(shape: Shape) -> str:
    """A WHERE clause that skips the rows of `shift` in which only the hops have changed."""
    old, new = lengths.length(shape, "old_l"), lengths.length(shape, "l")
    return f"WHERE {old} IS DISTINCT FROM {new}" if shape.weighted else ""


def last_change(shape: Shape) -> View:
    select = """
        SELECT source.name AS source, target.name AS target,
            {old} AS old_{measure}, {new} AS new_{measure}
        FROM ({pairs})
        {named}
        {filter}
    """
    return View(
        "last_change",
        "The distances that the latest statement changed.",
        fill(
            select,
            old=lengths.length(shape, "old_l"),
            new=lengths.length(shape, "l"),
            measure="length" if shape.weighted else "hops",
            pairs=changed_pairs(shape, "{shift}", ", old_l, l"),
            named=_NAMED,
            filter=has_other_length(shape),
        ),
    )


def component(shape: Shape) -> View:
    select = """
        SELECT own.name, leader.name AS component
        FROM (SELECT v, min(x) AS x FROM {pairs} GROUP BY v)
        JOIN {universe} AS own ON own.id = v
        JOIN {universe} AS leader ON leader.id = x
    """
    if not shape.directed:
        means = "Each vertex with the first vertex of its component."
        return View("component", means, fill(select, pairs="{level}"))
    mutual = """
        (
            SELECT level.v, level.x
            FROM {level}
            SEMI JOIN (SELECT * FROM {level} WHERE v <= x) AS back
                ON back.v = level.x AND back.x = level.v
            WHERE level.x <= level.v
        ) AS mutual
    """
    means = "Each vertex with the first vertex of its strongly connected component."
    return View("strong_component", means, fill(select, pairs=mutual))


def eccentricity(shape: Shape) -> View:
    select = """
        SELECT name, {length} AS eccentricity
        FROM (SELECT v, max(l) AS l FROM {level} GROUP BY v)
        JOIN {universe} ON id = v
    """
    means = "The greatest distance from each vertex to one that it reaches."
    return View("eccentricity", means, fill(select, length=lengths.length(shape, "l")))


def closeness(shape: Shape) -> View:
    # Under the setting integer_division, / would be stored as the division of integers.
    select = """
        SELECT name, CASE
            WHEN total = 0 THEN 0
            ELSE others / total * others / (SELECT count(*) - 1 FROM {vertex})
        END AS closeness
        FROM (
            SELECT {end} AS id, CAST(count(*) - 1 AS DOUBLE) AS others,
                CAST(sum({length}) AS DOUBLE) AS total
            FROM {level}
            GROUP BY {end}
        )
        JOIN {universe} USING (id)
    """
    return View(
        "closeness",
        "Closeness centrality, scaled by the share of the graph that reaches the vertex.",
        fill(select, end="x" if shape.directed else "v", length=lengths.length(shape, "l")),
        Kind.BULK,
    )


def distance_between(shape: Shape) -> Macro:
    body = """
        (
            SELECT {length}
            FROM (
                SELECT
                    CASE WHEN start_name IS NOT NULL THEN {v} END,
                    CASE WHEN end_name IS NOT NULL THEN {x} END
            ) AS dynfo_ends(v, x)
            JOIN {level} USING (v, x)
        )
    """
    return Macro(
        "distance_between",
        "The distance from one vertex to another, or NULL for no path.",
        ("start_name", "end_name"),
        fill(body, length=lengths.length(shape, "l"), v=id_of("start_name"), x=id_of("end_name")),
    )


# A macro's argument may be a column, which any column of the same name in scope would capture.
REACHES = Macro(
    "reaches",
    "Whether there is a path from one name to another. An unknown name has none.",
    ("start_name", "end_name"),
    """
    EXISTS (
        SELECT 1
        FROM {level} AS dynfo_pair(dynfo_v, dynfo_x, dynfo_l)
        JOIN {universe} AS dynfo_start(dynfo_a, dynfo_source) ON dynfo_a = dynfo_v
        JOIN {universe} AS dynfo_end(dynfo_b, dynfo_target) ON dynfo_b = dynfo_x
        WHERE dynfo_source{exact} = CAST(start_name AS {name_type})
            AND dynfo_target{exact} = CAST(end_name AS {name_type})
    )
    """,
)


def shortest_path(shape: Shape) -> Macro:
    body = """
        WITH RECURSIVE
        ends AS (
            {ends}
        ),
        tree AS MATERIALIZED (
            SELECT level.x, l, ends.x AS goal FROM {level} JOIN ends USING (v)
        ),
        parent AS MATERIALIZED (
            SELECT child.x AS child, min(above.x) AS x
            FROM tree AS child
            JOIN {arc} ON arc.y = child.x
            JOIN tree AS above ON above.x = arc.x AND above.l + {w} = child.l
            GROUP BY child.x
        ),
        walk AS (
            SELECT x, {hops} AS hop FROM tree WHERE x = goal
            UNION ALL
            SELECT parent.x, hop - 1 FROM walk JOIN parent ON parent.child = walk.x
        )
        SELECT hop, name FROM walk JOIN {universe} ON id = x ORDER BY hop ASC
    """
    return Macro(
        "shortest_path",
        "A shortest path, found by walking up the start's shortest-path tree from the end.",
        ("start_name", "end_name"),
        fill(body, ends=PATH_ENDS, w=lengths.of_arc(shape), hops=lengths.hops(shape, "l")),
        Kind.BULK,
    )


def bridge(shape: Shape) -> View:
    return DIRECTED_BRIDGES if shape.directed else undirected_bridges()


def readers(shape: Shape) -> tuple[View | Macro, ...]:
    views = (distance, last_change, component, eccentricity, closeness, bridge)
    return (*(reader(shape) for reader in (*views, distance_between, shortest_path)), REACHES)
