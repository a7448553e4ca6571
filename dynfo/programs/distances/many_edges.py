"""The bulk rules for a statement of many edges: they look only at pairs that use a changed edge.

If the distance from v to x changes, then the shorter of its old and its new path has a changed
edge ab such that the distance from v to b changes, and also that from a to x. (Take the first b on
that path whose distance from v differs.) Call such v the starts of ab, and such x its goals. A
search from the ends of the changed edges finds them.

- If ab comes or gets shorter, the new path is that from v to a, the edge, and that from b to x.
- If ab goes or gets longer, the pair is a suspect, and `suspects` searches among those.

With very many edges it is less work to search again from each vertex on the smaller side of each
edge. Any pair that includes a root of either search is read from that search.
"""

from dynfo.errors import TooLarge
from dynfo.logic import Action, Kind, Relation, Shape, Step, fill
from dynfo.programs import budget
from dynfo.programs.distances import search, suspects
from dynfo.programs.distances.relations import DELTA, LEVEL
from dynfo.programs.distances.sizing import MOST_CONNECTED, MOST_PAIRS, TOO_MANY_PAIRS

_FLANK = Relation(
    "_flank",
    "The starts of the changed edge e, from a to b, with their distance to b over e, and its goals "
    "with their distance from b: the old one if e grows or goes, and else the new one. is_near "
    "marks the smaller side, partners is the size of the other, and apart says that x had no path "
    "to the far end of e.",
    "e INTEGER, x INTEGER, is_start BOOLEAN, l {length_type}, grows BOOLEAN, apart BOOLEAN, "
    "is_near BOOLEAN, partners BIGINT",
    scratch=True,
)

# Searching for one pair takes as long as testing this many pairs of a start and a goal.
_PAIRS_PER_SEARCHED_PAIR = 4

_ROOTS = "SELECT v FROM {sweep} WHERE l = 0"


def _sweep(shape: Shape) -> Relation:
    means = "New distances from the roots v of a bulk search"
    if shape.directed:
        columns = f"{LEVEL.columns}, back BOOLEAN"
        return Relation("sweep", f"{means}, or to them if back is true.", columns, scratch=True)
    return Relation("sweep", f"{means}.", LEVEL.columns, scratch=True)


def relations(shape: Shape) -> tuple[Relation, ...]:
    return _sweep(shape), _FLANK, suspects.SUSPECT


def _back_column(shape: Shape) -> str:
    return ", back" if shape.directed else ""


def _old_distances(shape: Shape) -> str:
    """The old distances of `roots`, in the columns of `sweep`."""
    rows = "FROM {level} WHERE v IN (SELECT v FROM roots)"
    if not shape.directed:
        return f"SELECT v, x, l {rows}"
    columns = "FROM {level} WHERE x IN (SELECT v FROM roots)"
    return f"SELECT v, x, l, false AS back {rows}\nUNION ALL\nSELECT x, v, l, true {columns}"


def _old_and_new_distances(shape: Shape) -> str:
    select = """
        SELECT v, x, l AS old_l, NULL AS l{back}
        FROM (
            {stored}
        ) AS stored
        UNION ALL
        SELECT v, x, NULL, l{back} FROM {sweep}
    """
    return fill(select, back=_back_column(shape), stored=_old_distances(shape))


def _changed_ends(condition: str) -> str:
    select = """
        SELECT DISTINCT v
        FROM (SELECT unnest([link.a, link.b]) AS v FROM {link}, {latest} WHERE many) AS ends
        WHERE {condition}
    """
    return fill(select, condition=condition)


def _charge_for_ends(shape: Shape) -> Step:
    cost = """
        WITH roots AS (
            {ends}
        )
        -- New edges may join all that their ends reach. A row is searched and compared, and then
        -- read again for each changed edge at its root.
        SELECT greatest(
            count(*), count(DISTINCT x) * (SELECT 2 * count(*) FROM {link} WHERE old_w IS NULL)
        ) * (2 + 4 * (SELECT count(*) FROM {link}) / greatest(count(DISTINCT v), 1)) AS pairs
        FROM (
            {stored}
        ) AS stored
    """
    ends = _changed_ends(budget.IS_SET)
    return budget.spend("weigh_ends", fill(cost, ends=ends, stored=_old_distances(shape)))


def _search(shape: Shape, name: str, means: str, roots: str) -> Step:
    select = search.around_roots(shape, roots)
    return Step(name, means, Action.INSERT, _sweep(shape), select, kind=Kind.BULK)


def _find_sides(shape: Shape) -> Step:
    select = """
        WITH roots AS ({roots}),
        changed AS (
            SELECT row_number() OVER (ORDER BY a, b) AS e, a, b,
                CASE WHEN old_w IS NULL OR w < old_w THEN w ELSE old_w END AS w,
                coalesce(w > old_w, w IS NULL) AS grows
            FROM {link}
        ),
        probe AS (
            SELECT e, w, grows, unnest([a, b, b, a]) AS v,
                unnest([true, true, false, false]) AS is_start,
                unnest([true, false, true, false]) AS is_own
            FROM changed
        ),
        -- The shorter state is the old one for an edge that grows, and else the new one.
        measured AS (
            SELECT e, x, is_start, w, grows,
                min(CASE WHEN is_own AND grows THEN old_l WHEN is_own THEN l END) AS own,
                min(CASE WHEN is_own THEN NULL WHEN grows THEN old_l ELSE l END) AS shorter,
                min(CASE WHEN is_own THEN NULL WHEN grows THEN l ELSE old_l END) AS longer
            FROM (
                {states}
            ) AS states
            JOIN probe ON probe.v = states.v{way}
            WHERE x NOT IN (SELECT v FROM roots)
            GROUP BY e, x, is_start, w, grows
        ),
        moved AS MATERIALIZED (
            SELECT * FROM measured WHERE own + w = shorter AND coalesce(shorter < longer, true)
        ),
        sizes AS (
            SELECT e, count(*) AS both_sides, count(CASE WHEN is_start THEN x END) AS starts
            FROM moved
            GROUP BY e
        )
        SELECT e, x, is_start, CASE WHEN is_start THEN shorter ELSE own END AS l, grows,
            longer IS NULL AND NOT grows AS apart, is_start = (2 * starts <= both_sides) AS is_near,
            CASE WHEN is_start THEN both_sides - starts ELSE starts END AS partners
        FROM moved JOIN sizes USING (e)
        WHERE 0 < starts AND starts < both_sides
    """
    way = " AND back = is_start" if shape.directed else ""
    select = fill(select, roots=_ROOTS, states=_old_and_new_distances(shape), way=way)
    means = "The starts and the goals of each changed edge, except the roots of the search."
    return Step("sides_of_many", means, Action.INSERT, _FLANK, select, kind=Kind.BULK)


# The cost of testing pairs and that of searching again, both counted in searched pairs. A search
# counts twice, as its result is then compared with `level`.
_COSTS = f"""
    SELECT sum(partners) / {_PAIRS_PER_SEARCHED_PAIR} AS by_pairs,
        2 * count(DISTINCT x) * (SELECT count(*) / greatest(count(DISTINCT v), 1) FROM {{sweep}})
            AS by_roots
    FROM {{_flank}}
    WHERE is_near
"""
_CHARGE_FOR_SIDES = budget.spend(
    "weigh_sides",
    fill("SELECT least(by_pairs, by_roots) AS pairs\nFROM (\n    {ways}\n) AS ways", ways=_COSTS),
)
_SMALLER_SIDES = fill(
    """
    SELECT DISTINCT x AS v
    FROM {_flank}, (
        {ways}
    ) AS ways
    WHERE is_near AND by_roots < by_pairs AND {within_budget}
    """,
    ways=_COSTS,
    within_budget=budget.IS_KEPT,
)


def _sides(shape: Shape, which: str) -> str:
    """Defines `start` and `goal` for the edges that `which` selects, without the searches' roots.
    In an undirected graph the smaller side serves as the starts, as its rows lie close together.
    """
    select = """
        side AS (SELECT * FROM {_flank} WHERE {which} AND x NOT IN ({roots}) AND {within_budget}),
        start AS (SELECT e, x AS v, l AS up, apart FROM side WHERE {is_first}),
        goal AS (SELECT e, x, l AS down, apart FROM side WHERE NOT {is_first})
    """
    is_first = "is_start" if shape.directed else "is_near"
    return fill(select, which=which, roots=_ROOTS, within_budget=budget.IS_KEPT, is_first=is_first)


def _compare(shape: Shape) -> Step:
    select = """
        WITH roots AS ({roots})
        SELECT {pair}, min(old_l) AS old_l, min(l) AS l
        FROM (
            {states}
        ) AS states
        WHERE {first} OR x NOT IN (SELECT v FROM roots)
        GROUP BY v, x{back}
        HAVING min(old_l) IS DISTINCT FROM min(l)
    """
    turned = "CASE WHEN back THEN x ELSE v END, CASE WHEN back THEN v ELSE x END"
    select = fill(
        select,
        roots=_ROOTS,
        pair=turned if shape.directed else "v, x",
        states=_old_and_new_distances(shape),
        first="NOT back" if shape.directed else "v < x",
        back=_back_column(shape),
    )
    means = "The pairs whose searched distance differs from the stored one, each once."
    return Step("compare_searches", means, Action.INSERT, DELTA, select, kind=Kind.BULK)


def _shortcuts(shape: Shape) -> Step:
    select = """
        WITH
        {sides},
        offer AS (
            -- Outer joins keep DuckDB from multiplying the sides out before it reads level.
            SELECT level.v, level.x, l AS old_l, up + down AS l
            FROM {level}
            LEFT JOIN start ON start.v = level.v
            LEFT JOIN goal ON goal.e = start.e AND goal.x = level.x
            WHERE level.v IN (SELECT v FROM start) AND level.x IN (SELECT x FROM goal)
                AND coalesce(up + down, l) < l
            UNION ALL
            SELECT start.v, goal.x, NULL, up + down
            FROM start
            JOIN goal ON goal.e = start.e
            LEFT JOIN (
                SELECT v, x FROM {level}
                WHERE v IN (SELECT v FROM start WHERE apart)
                    AND x IN (SELECT x FROM goal WHERE apart)
            ) AS known ON known.v = start.v AND known.x = goal.x
            WHERE start.apart AND goal.apart AND known.v IS NULL
        )
        SELECT {pair}, min(old_l) AS old_l, min(l) AS l FROM offer GROUP BY {key}
    """
    # Two undirected edges may offer one pair from its two ends.
    pair, key = "min(v), max(x)", "least(v, x), greatest(v, x)"
    if shape.directed:
        pair = key = "v, x"
    means = "The other pairs that some edge brings closer, or joins for the first time."
    select = fill(select, sides=_sides(shape, "NOT grows"), pair=pair, key=key)
    return Step("shortcuts_of_many", means, Action.INSERT, DELTA, select, kind=Kind.BULK)


def refuse_pairs(shape: Shape) -> Step:
    """A load checks the size itself. This guard is for a large graph in one SQL statement."""
    select = f"""
        WITH RECURSIVE
        sample AS (
            SELECT unnest([min(a), max(a)]) AS v, count(DISTINCT a) AS ends
            FROM {{link}}
            HAVING count(*) > {MOST_CONNECTED // 2}
        ),
        reached(v, x, ends) AS (
            SELECT v, v, ends FROM sample
            UNION
            SELECT v, y, ends FROM reached JOIN {{arc}} USING (x)
        )
        SELECT 'the graph would be too large: {TOO_MANY_PAIRS}' AS message
        FROM (SELECT count(*) * {{roots}} AS pairs FROM reached GROUP BY v) AS guess
        HAVING min(pairs) > {MOST_PAIRS}
    """
    return Step(
        name="refuse_many_pairs",
        means="Estimate from two searches whether the graph would have too many pairs with a path.",
        action=Action.REFUSE,
        kind=Kind.BULK,
        error=TooLarge,
        select=fill(select, roots="min(ends)" if shape.directed else "count(*)"),
    )


def steps(shape: Shape, *, shrinks: bool, grows: bool) -> tuple[Step, ...]:
    """For edges that may come or get shorter, and those that may go or get longer."""
    of_ends = "The new distances from the ends of the changed edges."
    of_sides = "The new distances from the smaller sides, if that is cheaper than testing pairs."
    listed = [
        _charge_for_ends(shape),
        _search(shape, "search_from_ends", of_ends, _changed_ends(budget.IS_KEPT)),
        _find_sides(shape),
        _CHARGE_FOR_SIDES,
        _search(shape, "search_from_moved", of_sides, _SMALLER_SIDES),
        _compare(shape),
    ]
    if shrinks:
        listed.append(_shortcuts(shape))
    if grows:
        listed += [
            suspects.of_many_edges(shape, _sides(shape, "grows")),
            *suspects.searching(shape),
        ]
    return tuple(listed)
