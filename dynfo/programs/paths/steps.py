"""The steps that keep `route`. A word is a path as a list of ids, and is compared as a list."""

from dynfo.logic import Action, Kind, Step, fill
from dynfo.programs import budget
from dynfo.programs.crossings import CROSSINGS, HALVES
from dynfo.programs.distances.relations import BFS_EDGE, UNSURE_PARENTS
from dynfo.programs.paths.relations import PATH, REROUTE, ROUTE

OVER_NEW_EDGE = Step(
    name="routes_over_edge",
    means="Take the path over the new edge if it is shorter, or as short and its word is less.",
    action=Action.INSERT,
    target=REROUTE,
    select=fill(
        """
        WITH {halves},
        pair AS (
            SELECT level.v, level.x, start.pole AS s, root.pole AS t
            FROM {level}
            JOIN half AS start ON start.x = level.x
            JOIN half AS root ON root.x = level.v
            -- As one condition, so that the halves are not multiplied out first.
            WHERE CASE WHEN start.pole <> root.pole THEN l = start.hops + 1 + root.hops END
        ),
        offer AS (
            SELECT pair.v, pair.x, head.word || tail.word AS word
            FROM pair
            JOIN (SELECT * FROM {route} SEMI JOIN half ON v = pole) AS head
                ON head.v = s AND head.x = pair.x
            JOIN (SELECT * FROM {route} SEMI JOIN half ON route.x = pole) AS tail
                ON tail.v = pair.v AND tail.x = t
        )
        SELECT v, x, offer.word
        FROM offer LEFT JOIN (SELECT * FROM {route} SEMI JOIN pair USING (v, x)) AS old USING (v, x)
        WHERE old.word IS NULL OR length(offer.word) < length(old.word) OR offer.word < old.word
        """,
        halves=HALVES,
    ),
)

AROUND_OLD_EDGE = Step(
    name="routes_around_edge",
    means="A path that used the deleted edge becomes the least one over another edge of the cut.",
    action=Action.INSERT,
    target=REROUTE,
    select=fill(
        """
        WITH {halves},
        broken AS (
            SELECT route.x AS v, route.v AS x, root.moved
            FROM {route}
            JOIN half AS start ON start.x = route.x
            JOIN half AS root ON root.x = route.v
            WHERE word[start.hops + 1] = start.pole AND word[start.hops + 2] = root.pole
        ),
        pair AS (SELECT v, x, l, moved FROM {level} JOIN broken USING (v, x)),
        {crossings},
        offer AS (
            SELECT crossing.v, crossing.x, min(head.word || tail.word) AS word
            FROM crossing
            JOIN (SELECT * FROM {route} SEMI JOIN gate ON v = s) AS head
                ON head.v = s AND head.x = crossing.v
            JOIN (SELECT * FROM {route} SEMI JOIN gate ON x = t) AS tail
                ON tail.v = crossing.x AND tail.x = t
            GROUP BY crossing.v, crossing.x
        )
        SELECT x AS v, v AS x, word FROM broken LEFT JOIN offer USING (v, x)
        """,
        halves=HALVES,
        crossings=CROSSINGS,
    ),
)

REGROW = Step(
    name="regrow_trees",
    means="After many edges, grow the words again below each vertex whose parent changed.",
    action=Action.INSERT,
    target=REROUTE,
    kind=Kind.BULK,
    select=fill(
        """
        WITH RECURSIVE
        unsure AS (
            SELECT v, y
            FROM (
                {unsure}
            ) AS keys, {latest}
            WHERE many AND {within_budget}
        ),
        parent AS (
            {parents}
        ),
        moved AS MATERIALIZED (
            SELECT unsure.v, parent.x, unsure.y
            FROM unsure
            LEFT JOIN parent USING (v, y)
            LEFT JOIN (
                SELECT v, x AS y, word[2] AS x
                FROM {route} SEMI JOIN unsure ON unsure.v = route.v AND unsure.y = route.x
            ) AS old USING (v, y)
            WHERE parent.x IS DISTINCT FROM old.x
        ),
        tree AS MATERIALIZED (
            SELECT v, word[2] AS x, x AS y FROM {route} WHERE v IN (SELECT v FROM moved)
        ),
        -- Each vertex whose word changes, with its new parent x.
        below(v, x, y) AS (
            SELECT v, x, y FROM moved
            UNION ALL
            SELECT tree.v, tree.x, tree.y
            FROM below
            JOIN tree ON tree.v = below.v AND tree.x = below.y
            ANTI JOIN moved ON moved.v = tree.v AND moved.y = tree.y
        ),
        grown(v, x, word) AS (
            SELECT top.v, top.y, [top.y] || word
            FROM {route}
            JOIN (
                SELECT moved.* FROM moved ANTI JOIN below ON below.v = moved.v AND below.y = moved.x
            ) AS top USING (v, x)
            UNION ALL
            SELECT v, below.y, [below.y] || word FROM grown JOIN below USING (v, x)
        )
        SELECT v, x, word FROM grown
        UNION ALL
        SELECT v, y, NULL FROM moved WHERE x IS NULL
        """,
        unsure=UNSURE_PARENTS,
        within_budget=budget.IS_KEPT,
        parents=fill(
            BFS_EDGE.select, touched="JOIN unsure ON unsure.v = child.v AND unsure.y = child.x"
        ),
    ),
)

WRITE = (
    Step(
        name="drop_routes",
        means="Delete the old paths of the rerouted pairs.",
        action=Action.DELETE,
        target=ROUTE,
        on=("v", "x"),
        select="SELECT v, x FROM {reroute}",
    ),
    Step(
        name="add_routes",
        means="Add the new paths of the rerouted pairs.",
        action=Action.INSERT,
        target=ROUTE,
        select="SELECT v, x, word FROM {reroute} WHERE word IS NOT NULL",
    ),
)

ADD_ROOTS = Step(
    name="add_root_routes",
    means="A new vertex has one path, to itself.",
    action=Action.INSERT,
    target=ROUTE,
    select="SELECT id, id, [id] FROM {member}",
)
REMOVE_ROOTS = Step(
    name="remove_root_routes",
    means="Delete the one path that is left of a removed vertex.",
    action=Action.DELETE,
    target=ROUTE,
    on=("v",),
    select="SELECT id AS v FROM {member}",
)

CHANGED_PATHS = """
    SELECT v, x, id AS y FROM {reroute}, {universe}
    UNION
    SELECT v, id, x FROM {reroute}, {universe}
"""
LONE_PATHS = PATH.rewrite("SELECT id AS v, id AS x, id AS y FROM {member}")
