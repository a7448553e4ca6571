"""Searches in recursive SQL. Each gives (v, x, l) for the roots v that a query selects."""

from dynfo.logic import Shape, fill
from dynfo.programs import lengths

# With min(l) in the key, DuckDB looks each offer up itself. A join with the rows known so far
# would scan all of them in every round, which makes a search twenty times slower.
_KEYED = """
    WITH RECURSIVE wave USING KEY ({key}, min(l)) AS (
        {seed}
        UNION
        {round}
    )
    SELECT * FROM wave
"""


def keyed(seed: str, round: str, key: tuple[str, ...]) -> str:
    """A search that keeps the least `l` for each value of `key`, and gives those rows at its end.

    `seed` selects the first rows, and names the columns: those of `key`, and `l`. `round` selects
    offers from `{frontier}`, the rows that the round before it improved. An offer improves a row
    if its key is new or its `l` is less. The search ends when a round improves none.
    """
    return fill(_KEYED, key=", ".join(key), seed=seed, round=fill(round, frontier="wave"))


def arcs_both_ways(shape: Shape) -> str:
    """Each arc of a directed graph as it is, and reversed with `back` set."""
    w = ", w" if shape.weighted else ""
    along, against = f"x, y{w}, false AS back", f"y, x{w}, true"
    return f"(SELECT {along} FROM {{arc}} UNION ALL SELECT {against} FROM {{arc}})"


def _search(shape: Shape, roots: str, arcs: str, back: str = "") -> str:
    """The Bellman-Ford search: each round continues from the vertices whose distance fell."""
    seed = """
        SELECT v, v AS x, CAST(0 AS {length_type}) AS l{back}
        FROM (
            {roots}
        ) AS roots
    """
    round = """
        SELECT v, arc.y, CAST(l + {w} AS {length_type}){back}
        FROM {frontier} AS frontier JOIN {arcs} AS arc USING (x{back})
    """
    parts = {"length_type": lengths.length_type(shape), "back": back}
    return keyed(
        fill(seed, **parts, roots=roots),
        fill(round, **parts, w=lengths.of_arc(shape), arcs=arcs),
        ("v", "x", "back") if back else ("v", "x"),
    )


def from_roots(shape: Shape, roots: str) -> str:
    return _search(shape, roots, "{arc}")


def around_roots(shape: Shape, roots: str) -> str:
    """In a directed graph it also gives the distances from x to v, marked by a column `back`."""
    if not shape.directed:
        return from_roots(shape, roots)
    twice = """
        SELECT v, back
        FROM (
            {roots}
        ) AS roots, (SELECT false AS back UNION ALL SELECT true) AS ways
    """
    return _search(shape, fill(twice, roots=roots), arcs_both_ways(shape), ", back")
