"""The stored pairs, and how every other distance follows from them.

Each id is a member of one cell. A hub lies on the rim of its own cell, and maybe on other rims.
Every edge joins two members of a cell, a member and a hub on its rim, or two hubs. So a path that
leaves a cell does so over its rim.
"""

from dynfo.logic import Relation, fill

# The kinds of stored pair. With (v, x) the table has (x, v), and a pair may be of several kinds.
ACROSS = 0  # from a hub to a hub
EXIT = 1  # from a hub to a member of a cell on whose rim it lies
ENTRY = 2  # from a member to a hub on its cell's rim
INSIDE = 3  # from a member to a member of the same cell

CELL = Relation(
    "_cell", "The cell of each id, named for one of its members.", "id INTEGER, cell INTEGER"
)
RIM = Relation("_rim", "The hubs on the rim of each cell.", "id INTEGER, cell INTEGER")
PAIR = Relation(
    "_pair",
    f"Distances in the whole graph, or NULL for no path, of four kinds: {ACROSS} between hubs, "
    f"{EXIT} from the rim into a cell, {ENTRY} from a cell to its rim, {INSIDE} within a cell.",
    "kind TINYINT, v INTEGER, x INTEGER, l {length_type}",
)
CHANGE = Relation(
    "_change",
    "The stored pairs that the statement changes, in one direction, with their new distances.",
    PAIR.columns,
    scratch=True,
)
BEFORE = Relation(
    "_before",
    "The edges that the latest statement changed, with their old weights, or NULL for no edge.",
    "a INTEGER, b INTEGER, w {length_type}",
)


def with_kinds(template: str, **fragments: str) -> str:
    """Like `fill`, and `{ACROSS}` and the others stand for the kinds of pair."""
    kinds = {"ACROSS": ACROSS, "EXIT": EXIT, "ENTRY": ENTRY, "INSIDE": INSIDE}
    return fill(fill(template, **fragments), **{name: str(kind) for name, kind in kinds.items()})


def both_ways(pairs: str) -> str:
    """Rows (kind, v, x, l), each with its mirror."""
    return with_kinds(
        """
        SELECT
            unnest([
                kind, CASE kind WHEN {EXIT} THEN {ENTRY} WHEN {ENTRY} THEN {EXIT} ELSE kind END
            ]) AS kind,
            unnest([v, x]) AS v, unnest([x, v]) AS x, l
        FROM {pairs}
        """,
        pairs=pairs,
    )


# The distance is a stored pair within a cell, or else an entry, a pair of hubs and an exit.
_LEAST = """
    SELECT {root}, {goal}, min(l) AS l
    FROM (
        SELECT {root}, {goal}, l
        FROM {inside} AS inside
        UNION ALL
        SELECT {root}, {goal}, hub.l + exit.l
        FROM {exit} AS exit
        JOIN (
            SELECT {root}, across.x AS v, min(entry.l + across.l) AS l
            FROM {across} AS across
            JOIN {entry} AS entry ON entry.x = across.v
            GROUP BY {root}, across.x
        ) AS hub USING (v)
    ) AS ways
    GROUP BY {root}, {goal}
    HAVING min(l) IS NOT NULL
"""


def from_roots(roots: str, goals: str = "", pair: str = "{_pair}", *, named: bool = False) -> str:
    """Rows (root, goal, l) with a path, from the ids in `roots` to those in `goals`, or to all.

    If `named`, both have a column `name`, which comes along as `source` and as `target`. Each is
    written out twice: DuckDB pushes a filter into a subquery, but not into a CTE read twice.
    """
    source, target = (", source", ", target" if goals else "") if named else ("", "")
    as_source, as_target = (", name AS source", ", name AS target") if named else ("", "")
    start = f"JOIN (SELECT id AS v{as_source} FROM {roots}) AS roots USING (v)"
    end = f"JOIN (SELECT id AS x{as_target} FROM {goals}) AS goals USING (x)"
    ends = [end] if goals else []

    def stored(kind: int, columns: str, *joins: str) -> str:
        lines = (f"SELECT {columns}, l FROM {pair}", *joins, f"WHERE kind = {kind}")
        return fill("(\n    {select}\n)", select="\n".join(lines))

    return fill(
        _LEAST,
        root=f"root{source}",
        goal=f"goal{target}",
        inside=stored(INSIDE, f"v AS root{source}, x AS goal{target}", start, *ends),
        entry=stored(ENTRY, f"v AS root{source}, x", start),
        across=stored(ACROSS, "v, x"),
        exit=stored(EXIT, f"v, x AS goal{target}", *ends),
    )


def between(seeds: str, targets: str) -> str:
    """Rows (root, goal, l): the least l + d(v, goal) over the root's `seeds` (root, v, l), for
    each of `targets`. Each table is narrowed before a join multiplies its rows.
    """
    return with_kinds(
        """
        WITH wanted AS MATERIALIZED (SELECT DISTINCT x FROM ({targets}) AS targets(x)),
        own AS MATERIALIZED (
            SELECT kind, root, x, min(seed.l + own.l) AS l
            FROM {_pair} AS own JOIN ({seeds}) AS seed USING (v)
            WHERE kind >= {ENTRY}
            GROUP BY kind, root, x
        ),
        exit AS MATERIALIZED (
            SELECT v, x AS goal, l FROM {_pair} JOIN wanted USING (x) WHERE kind = {EXIT}
        ),
        across AS MATERIALIZED (
            SELECT v, x, l
            FROM {_pair}
            JOIN (SELECT DISTINCT x AS v FROM own WHERE kind = {ENTRY}) AS first USING (v)
            JOIN (SELECT DISTINCT v AS x FROM exit) AS last USING (x)
            WHERE kind = {ACROSS}
        )
        {least}
        """,
        least=fill(
            _LEAST,
            root="root",
            goal="goal",
            inside="(SELECT *, x AS goal FROM own JOIN wanted USING (x) WHERE kind = {INSIDE})",
            entry="(SELECT * FROM own WHERE kind = {ENTRY})",
            across="across",
            exit="exit",
        ),
        seeds=seeds,
        targets=targets,
    )
