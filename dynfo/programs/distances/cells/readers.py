"""The views and macros of the other layouts, with the same rows, worked out from the stored pairs.

A filter on a name reaches the scans only if the names are joined in before anything is grouped.
"""

from dataclasses import replace

from dynfo.logic import Macro, Shape, View, fill
from dynfo.programs import lengths
from dynfo.programs.distances.cells.many_edges import changed_pairs
from dynfo.programs.distances.cells.relations import both_ways, from_roots, with_kinds
from dynfo.programs.distances.failures.bridges import undirected_bridges
from dynfo.programs.distances.readers import (
    REACHES,
    closeness,
    component,
    distance,
    distance_between,
    eccentricity,
    has_other_length,
    last_change,
    shortest_path,
)
from dynfo.programs.distances.reading import ENDS, Queries
from dynfo.programs.distances.relations import LEVEL, bfs_edge
from dynfo.programs.universe import id_of

_VERTICES = "{universe} SEMI JOIN {_live} USING (id)"
_NAMED = from_roots(_VERTICES, "{universe}", named=True)
_BY_SOURCE = from_roots(_VERTICES, named=True)

_LEVEL = """
    SELECT root AS v, goal AS x, l
    FROM (
        {pairs}
    ) AS pairs
"""

_BFS_EDGE = fill(
    """
    SELECT root AS v, arg_min(x, [l + {w}, x]) AS x, y
    FROM (
        {pairs}
    ) AS pairs
    JOIN {arc} ON x = goal
    WHERE y <> root
    GROUP BY root, y
    """,
    pairs=from_roots("{_live}"),
)

_DISTANCE = """
    SELECT source, target, {measures}
    FROM (
        {pairs}
    ) AS pairs
"""

# Each id with a mark of its component: its least hub. Without one, it lies within one cell.
_MARKS = with_kinds(
    """
    SELECT v, coalesce(min(first), min(x)) AS mark
    FROM {_pair}
    LEFT JOIN (
        SELECT v AS x, min(x) AS first FROM {_pair} WHERE kind = {ACROSS} AND l IS NOT NULL
        GROUP BY v
    ) AS hub USING (x)
    WHERE kind >= {ENTRY} AND l IS NOT NULL
    GROUP BY v
    """
)

_COMPONENT = fill(
    """
    WITH marked AS MATERIALIZED (
        {marks}
    )
    SELECT own.name, leader.name AS component
    FROM marked
    JOIN (SELECT mark, min(v) AS x FROM marked GROUP BY mark) AS firsts USING (mark)
    JOIN {universe} AS own ON own.id = v
    JOIN {universe} AS leader ON leader.id = x
    WHERE v IN (SELECT id FROM {_live})
    """,
    marks=_MARKS,
)

_ECCENTRICITY = """
    SELECT source AS name, max({length}) AS eccentricity
    FROM (
        {pairs}
    ) AS pairs
    GROUP BY root, source
"""

_CLOSENESS = """
    SELECT name, CASE
        WHEN total = 0 THEN 0
        ELSE others / total * others / (SELECT count(*) - 1 FROM {vertex})
    END AS closeness
    FROM (
        SELECT source AS name, CAST(count(*) - 1 AS DOUBLE) AS others,
            CAST(sum({length}) AS DOUBLE) AS total
        FROM (
            {pairs}
        ) AS pairs
        GROUP BY root, source
    ) AS sums
"""

# The bulk rules, run backwards, give the stored pairs as they were. Each pair that changed has one
# end that moved for the less affected end of an edge, and another that moved for some end.
_LAST_CHANGE = """
    WITH old_arc AS MATERIALIZED (
        SELECT * FROM {arc}
        ANTI JOIN (SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM {_before}) AS changed
            USING (x, y)
        UNION ALL
        SELECT unnest([a, b]), unnest([b, a]){weight} FROM {_before} WHERE w IS NOT NULL
    ),
    {rules},
    undone AS MATERIALIZED (
        {undone}
    ),
    ends AS MATERIALIZED (SELECT DISTINCT unnest([a, b]) AS id FROM {_before}),
    moved AS MATERIALIZED (
        {from_ends}
    ),
    load AS (SELECT root, count(*) AS vertices FROM moved GROUP BY root),
    near AS MATERIALIZED (
        SELECT DISTINCT goal AS id
        FROM moved
        WHERE root IN (
            SELECT CASE WHEN at_a.vertices <= at_b.vertices THEN a ELSE b END
            FROM {_before} JOIN load AS at_a ON at_a.root = a JOIN load AS at_b ON at_b.root = b
        )
    ),
    anywhere AS MATERIALIZED (SELECT DISTINCT goal AS id FROM moved),
    far AS MATERIALIZED (SELECT id FROM anywhere EXCEPT SELECT id FROM near)
    SELECT source, target, {old} AS old_{measure}, {new} AS new_{measure}
    FROM (
        SELECT source, target, old_l, l
        FROM (
            {onward}
        ) AS onward
        UNION ALL
        SELECT target, source, old_l, l
        FROM (
            {back}
        ) AS back
    ) AS changes
    {filter}
"""
_OLD_PAIR = """
    (
        SELECT kind, v, x, CASE WHEN undone.v IS NULL THEN kept.l ELSE undone.l END AS l
        FROM {_pair} AS kept LEFT JOIN undone USING (kind, v, x)
    ) AS old_pair
"""


def _changes(roots: str, goals: str = "") -> str:
    """Rows (root, goal, old_l, l) that differ, and with `goals` also (source, target)."""
    keys = "root, goal, source, target" if goals else "root, goal"
    if goals:
        roots, goals = (f"{{universe}} JOIN {ids} USING (id)" for ids in (roots, goals))
    return fill(
        """
        SELECT {keys}, min(old_l) AS old_l, min(l) AS l
        FROM (
            SELECT {keys}, l AS old_l, NULL AS l
            FROM (
                {old}
            ) AS old
            UNION ALL
            SELECT {keys}, NULL, l
            FROM (
                {new}
            ) AS new
        ) AS both_states
        GROUP BY {keys}
        HAVING min(old_l) IS DISTINCT FROM min(l)
        """,
        keys=keys,
        old=from_roots(roots, goals, fill(_OLD_PAIR), named=bool(goals)),
        new=from_roots(roots, goals, named=bool(goals)),
    )


def _last_change(shape: Shape) -> str:
    return fill(
        _LAST_CHANGE,
        weight=", w" if shape.weighted else "",
        old=lengths.length(shape, "old_l"),
        new=lengths.length(shape, "l"),
        measure="length" if shape.weighted else "hops",
        filter=has_other_length(shape),
        rules=changed_pairs(shape, "old_arc", "{_before}"),
        undone=both_ways("_change"),
        from_ends=_changes("ends"),
        onward=_changes("near", "anywhere"),
        back=_changes("near", "far"),
    )


# The outer joins keep their order: each pair of names meets its two rims, and then the hubs.
_BETWEEN = with_kinds(
    """
    (
        SELECT {length}
        FROM (
            SELECT min(head.l + CASE WHEN head.kind = {INSIDE} THEN 0 ELSE across.l + tail.l END)
                AS l
            FROM (
                SELECT
                    CASE WHEN start_name IS NOT NULL THEN {v} END,
                    CASE WHEN end_name IS NOT NULL THEN {x} END
            ) AS dynfo_ends(v, x)
            JOIN {_pair} AS head ON head.v = dynfo_ends.v AND head.kind >= {ENTRY}
                AND (head.kind = {ENTRY} OR head.x = dynfo_ends.x)
            LEFT JOIN {_pair} AS tail ON tail.v = dynfo_ends.x AND tail.kind = {ENTRY}
            LEFT JOIN {_pair} AS across
                ON across.kind = {ACROSS} AND across.v = head.x AND across.x = tail.x
        ) AS dynfo_least
    )
    """,
    v=id_of("start_name"),
    x=id_of("end_name"),
)

_ONE_DISTANCE = with_kinds(
    """
    WITH own AS MATERIALIZED (
        SELECT kind, v, x, l FROM {_pair}
        WHERE kind >= {ENTRY} AND v IN ($1, $2) AND (kind = {ENTRY} OR v = $1 AND x = $2)
    )
    SELECT min(l) AS l
    FROM (
        SELECT l FROM own WHERE kind = {INSIDE}
        UNION ALL
        SELECT head.l + across.l + tail.l
        FROM {_pair} AS across
        JOIN own AS head ON head.v = $1 AND head.kind = {ENTRY} AND head.x = across.v
        JOIN own AS tail ON tail.v = $2 AND tail.kind = {ENTRY} AND tail.x = across.x
        WHERE across.kind = {ACROSS}
    )
    """
)


# The same by names. Each join hands its few keys to the next scan.
_OF_NAMES = with_kinds(
    """
    WITH ends AS MATERIALIZED (
        {ends}
    ),
    own AS MATERIALIZED (
        SELECT kind, _pair.x, l, _pair.v = ends.v AS is_head, _pair.v = ends.x AS is_tail
        FROM {_pair} JOIN (SELECT *, unnest([v, x]) AS id FROM ends) AS ends ON _pair.v = id
        WHERE kind >= {ENTRY} AND (kind = {ENTRY} OR is_head AND _pair.x = ends.x)
    )
    SELECT min(l) AS l
    FROM (
        SELECT NULL AS l FROM ends
        UNION ALL
        SELECT l FROM own WHERE kind = {INSIDE}
        UNION ALL
        SELECT head.l + across.l + tail.l
        FROM {_pair} AS across
        JOIN own AS head ON head.is_head AND head.kind = {ENTRY} AND head.x = across.v
        JOIN own AS tail ON tail.is_tail AND tail.kind = {ENTRY} AND tail.x = across.x
        WHERE across.kind = {ACROSS}
    )
    HAVING count(*) > 0
    """,
    ends=ENDS,
)


def queries(shape: Shape) -> Queries:
    """For the driver: fewer joins than `level` has."""
    length = lengths.length(shape, "l")
    return {
        "distance": f"SELECT {length} FROM ({_ONE_DISTANCE})",
        "between": f"SELECT {length} FROM ({_OF_NAMES})",
    }


_IF_KNOWN = """(
    SELECT min(dynfo_known) FROM (SELECT name FROM {{vertex}}) AS dynfo_vertex(dynfo_known)
    WHERE dynfo_known{{exact}} = CAST({} AS {{name_type}})
)"""
_REACHES = (
    f"{{distance_between}}({_IF_KNOWN.format('start_name')}, {_IF_KNOWN.format('end_name')}) "
    "IS NOT NULL"
)


def readers(shape: Shape) -> tuple[View | Macro, ...]:
    length, hops = lengths.length(shape, "l"), f"{lengths.hops(shape, 'l')} AS hops"
    measures = f"{length} AS length, {hops}" if shape.weighted else hops
    path, change = shortest_path(shape), last_change(shape)
    tree = fill(_LEVEL, pairs=from_roots("(SELECT v AS id FROM ends) AS start"))
    return (
        View("level", LEVEL.means, fill(_LEVEL, pairs=from_roots("{_live}"))),
        replace(bfs_edge(shape).view(), select=fill(_BFS_EDGE, w=lengths.of_arc(shape))),
        replace(distance(shape), select=fill(_DISTANCE, measures=measures, pairs=_NAMED)),
        replace(change, select=_last_change(shape), kind=path.kind),
        replace(component(shape), select=_COMPONENT),
        replace(eccentricity(shape), select=fill(_ECCENTRICITY, length=length, pairs=_BY_SOURCE)),
        replace(closeness(shape), select=fill(_CLOSENESS, length=length, pairs=_BY_SOURCE)),
        undirected_bridges(fill("SELECT mark FROM (\n    {marks}\n) AS marked", marks=_MARKS)),
        replace(distance_between(shape), body=fill(_BETWEEN, length=length)),
        replace(REACHES, body=_REACHES),
        replace(path, body=fill(path.body, level=fill("(\n    {tree}\n) AS level", tree=tree))),
    )
