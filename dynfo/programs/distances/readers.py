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


def _measures(shape: Shape) -> dict[str, str]:
    length = {"length": lengths.length(shape, "l")} if shape.weighted else {}
    return length | {"hops": lengths.hops(shape, "l")}


def _measured(shape: Shape, pairs: str, *columns: str) -> str:
    """The columns of a query for `pairs`, with its l as users see it."""
    measures = (f"{value} AS {title}" for title, value in _measures(shape).items())
    select = "SELECT {columns}\nFROM {pairs}"
    return fill(select, columns=",\n    ".join((", ".join(columns), *measures)), pairs=pairs)


def _with_names(shape: Shape, pairs: str) -> str:
    """DuckDB reorders no joins across a computed column. So those are computed before the names
    are joined in, which lets a user's table of a few names narrow the scan.
    """
    select = """
        SELECT source.name AS source, target.name AS target, {titles}
        FROM (
            {pairs}
        ) AS pair
        {named}
    """
    titles = ", ".join(_measures(shape))
    return fill(select, titles=titles, pairs=_measured(shape, pairs, "v", "x"), named=_NAMED)


def subquery(select: str, name: str) -> str:
    return fill(f"(\n    {{select}}\n) AS {name}", select=select)


def distance(shape: Shape, named_pairs: str = "") -> View:
    """A layout may give its own query for the rows (source, target, l)."""
    select = _with_names(shape, "{level}")
    if named_pairs:
        select = _measured(shape, subquery(named_pairs, "pair"), "source", "target")
    means = "How far it is from one vertex to another, for each pair with a path."
    return View("distance", means, select)


def has_other_length(shape: Shape) -> str:
    """A WHERE clause that skips the rows of `shift` in which only the hops have changed."""
    old, new = lengths.length(shape, "old_l"), lengths.length(shape, "l")
    return f"WHERE {old} IS DISTINCT FROM {new}" if shape.weighted else ""


def last_change(shape: Shape, named_changes: str = "") -> View:
    """A layout may give its own query for the rows (source, target, old_l, l)."""
    select = """
        SELECT {ends},
            {old} AS old_{measure}, {new} AS new_{measure}
        FROM {changes}
        {filter}
    """
    ends = "source.name AS source, target.name AS target"
    changes = f"({changed_pairs(shape, '{shift}', ', old_l, l')})\n{fill(_NAMED)}"
    if named_changes:
        ends, changes = "source, target", subquery(named_changes, "changes")
    select = fill(
        select,
        ends=ends,
        old=lengths.length(shape, "old_l"),
        new=lengths.length(shape, "l"),
        measure="length" if shape.weighted else "hops",
        changes=changes,
        filter=has_other_length(shape),
    )
    kind = Kind.BULK if named_changes else Kind.FIRST_ORDER
    return View("last_change", "The distances that the latest statement changed.", select, kind)


_MUTUAL = """
    (
        SELECT level.v, level.x
        FROM {level}
        SEMI JOIN (SELECT * FROM {level} WHERE v <= x) AS back
            ON back.v = level.x AND back.x = level.v
        WHERE level.x <= level.v
    ) AS mutual
"""


def component(shape: Shape, companions: str = "") -> View:
    """`companions` has each vertex v with the first x of its component, and maybe with others."""
    select = """
        SELECT own.name, leader.name AS component
        FROM (SELECT v, min(x) AS x FROM {pairs} GROUP BY v)
        JOIN {universe} AS own ON own.id = v
        JOIN {universe} AS leader ON leader.id = x
    """
    select = fill(select, pairs=companions or (_MUTUAL if shape.directed else "{level}"))
    if not shape.directed:
        return View("component", "Each vertex with the first vertex of its component.", select)
    means = "Each vertex with the first vertex of its strongly connected component."
    return View("strong_component", means, select)


def _for_each_vertex(end: str, aggregates: str, named_pairs: str) -> str:
    """Each name with aggregates of its rows of `level`, or of a query for rows (id, name, l)."""
    select = """
        (
            SELECT {keys},
                {aggregates}
            FROM {pairs}
            GROUP BY {group}
        ) AS totals
        {names}
    """
    parts = {"keys": f"{end} AS id", "group": end, "pairs": "{level}"}
    parts["names"] = "JOIN {universe} USING (id)"
    if named_pairs:
        pairs = subquery(named_pairs, "pairs")
        parts = {"keys": "name", "group": "id, name", "pairs": pairs, "names": ""}
    return fill(select, aggregates=aggregates, **parts)


def eccentricity(shape: Shape, named_pairs: str = "") -> View:
    select = fill(
        "SELECT name, {length} AS eccentricity\nFROM {totals}",
        length=lengths.length(shape, "l"),
        totals=_for_each_vertex("v", "max(l) AS l", named_pairs),
    )
    means = "The greatest distance from each vertex to one that it reaches."
    return View("eccentricity", means, select)


def closeness(shape: Shape, named_pairs: str = "") -> View:
    # Under the setting integer_division, / would be stored as the division of integers.
    select = """
        SELECT name, CASE
            WHEN total = 0 THEN 0
            ELSE others / total * others / (SELECT count(*) - 1 FROM {vertex})
        END AS closeness
        FROM {totals}
    """
    sums = f"""
        CAST(count(*) - 1 AS DOUBLE) AS others,
        CAST(sum({lengths.length(shape, "l")}) AS DOUBLE) AS total
    """
    return View(
        "closeness",
        "Closeness centrality, scaled by the share of the graph that reaches the vertex.",
        fill(select, totals=_for_each_vertex("x" if shape.directed else "v", sums, named_pairs)),
        Kind.BULK,
    )


def ids_of(names: str) -> str:
    """A query for the ids of a list of names. An unknown name is an error."""
    select = """
        SELECT DISTINCT {id} AS id
        FROM (SELECT unnest(CAST({names} AS {name_type}[]))) AS dynfo_list(dynfo_given)
    """
    return fill(select, id=id_of("dynfo_given"), names=names)


# Each vertex x with the nearest v of the ids in `sources`. Of two as near, the first counts.
NEAREST_IN_LEVEL = """
    SELECT arg_min(v, [l, v]) AS v, x, min(l) AS l
    FROM {level}
    WHERE v IN (SELECT id FROM sources)
    GROUP BY x
"""
MATRIX_IN_LEVEL = """
    SELECT v, x, l
    FROM {level}
    WHERE v IN (SELECT id FROM sources) AND x IN (SELECT id FROM targets)
"""


def nearest_to(shape: Shape, ids: str, found: str) -> str:
    select = """
        WITH sources AS MATERIALIZED (
            {ids}
        )
        SELECT target.name, source.name AS source, {length} AS {measure}
        FROM {found}
        {named}
    """
    return fill(
        select,
        ids=ids,
        length=lengths.length(shape, "l"),
        measure="length" if shape.weighted else "hops",
        found=subquery(found, "found"),
        named=_NAMED,
    )


def nearest(shape: Shape, found: str = NEAREST_IN_LEVEL) -> Macro:
    means = "Each vertex that one of the names reaches, with the nearest of them."
    return Macro("nearest", means, ("names",), nearest_to(shape, ids_of("names"), found), Kind.BULK)


def distance_matrix(shape: Shape, found: str = MATRIX_IN_LEVEL) -> Macro:
    # In the second argument, the first CTE would hide a table of the user's with the same name.
    body = """
        WITH dynfo_sources AS MATERIALIZED (
            {sources}
        ),
        targets AS MATERIALIZED (
            {targets}
        ),
        sources AS (SELECT id FROM dynfo_sources)
        {pairs}
    """
    body = fill(
        body,
        sources=ids_of("start_names"),
        targets=ids_of("end_names"),
        pairs=_with_names(shape, subquery(found, "found")),
    )
    means = "The rows of distance from each of some names to each of some others."
    return Macro("distance_matrix", means, ("start_names", "end_names"), body, Kind.BULK)


def distance_between(shape: Shape, found: str = "") -> Macro:
    """A layout may give its own query for l, which reads the two ids from `{ends}`."""
    ends = """
        (
            SELECT
                CASE WHEN start_name IS NOT NULL THEN {v} END,
                CASE WHEN end_name IS NOT NULL THEN {x} END
        ) AS dynfo_ends(v, x)
    """
    pairs = subquery(found, "dynfo_found") if found else "{ends}\nJOIN {level} USING (v, x)"
    body = fill(
        "(\n    SELECT {length}\n    FROM {pairs}\n)",
        length=lengths.length(shape, "l"),
        pairs=pairs,
    )
    return Macro(
        "distance_between",
        "The distance from one vertex to another, or NULL for no path.",
        ("start_name", "end_name"),
        fill(body, ends=fill(ends, v=id_of("start_name"), x=id_of("end_name"))),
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
            SELECT arc.y AS child, arg_min(arc.x, [l + {w}, arc.x]) AS x
            FROM tree JOIN {arc} ON arc.x = tree.x
            GROUP BY arc.y
        ),
        walk AS (
            SELECT x, {hops} AS hop FROM tree WHERE x = goal
            UNION ALL
            SELECT parent.x, hop - 1 FROM walk JOIN parent ON parent.child = walk.x
            WHERE hop > 0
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
    macros = (distance_between, shortest_path, nearest, distance_matrix)
    return (*(reader(shape) for reader in (*views, *macros)), REACHES)
