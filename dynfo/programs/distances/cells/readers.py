"""The rows behind the views and macros of the other layouts, worked out from the stored pairs.

A filter on a name reaches the start of a walk only if the name is one of its keys.
"""

from dataclasses import replace

from dynfo.logic import Macro, Shape, View, fill
from dynfo.programs import lengths
from dynfo.programs.distances import readers as shared
from dynfo.programs.distances import reading
from dynfo.programs.distances.cells.climbing import Walk, at_home, between
from dynfo.programs.distances.cells.last_change import changed_distances
from dynfo.programs.distances.failures.bridges import DIRECTED_BRIDGES, undirected_bridges
from dynfo.programs.distances.readers import subquery
from dynfo.programs.distances.reading import GIVEN_IDS, Queries
from dynfo.programs.distances.relations import LEVEL, bfs_edge

_VERTICES = "{universe} JOIN {_live} USING (id)"


def _level(shape: Shape, roots: str, *, backwards: bool = False) -> str:
    """Rows (v, x, l), from each root v, or to it."""
    walk = Walk(shape, ("root",), backwards).to_all(at_home(roots, "id AS root"))
    select = "SELECT root AS v, y AS x, CAST(l AS {length_type}) AS l\nFROM {found}"
    return fill(select, found=subquery(walk, "found"))


def _by_name(shape: Shape, *, backwards: bool = False) -> str:
    """Rows (id, name, y, l), from each vertex, or to it."""
    return Walk(shape, ("id", "name"), backwards).to_all(at_home(_VERTICES, "id", "name"))


_BFS_EDGE = """
    SELECT v, arg_min(arc.x, [l + {w}, arc.x]) AS x, y
    FROM {pairs}
    JOIN {arc} ON arc.x = pairs.x
    WHERE y <> v
    GROUP BY v, y
"""
_DISTANCE = """
    SELECT pairs.name AS source, target.name AS target, l
    FROM {pairs}
    JOIN {universe} AS target ON target.id = y
"""

# A vertex takes the mark of a component that it shares with its cell's rim. If there is none, its
# component lies within the cell, and the least member of that is the mark.
_MARKS_AT_DEPTH = """
    marks_{depth} AS MATERIALIZED (
        SELECT id, mark FROM marks_{above}
        UNION ALL
        SELECT own, coalesce(min(CASE WHEN on_rim THEN mark END), min(mark))
        FROM (
            SELECT own, on_rim, coalesce(mark, other) AS mark
            FROM (
                SELECT v AS own, x AS other, x_on_rim AS on_rim, true AS is_onward
                FROM {_pair} WHERE depth = {depth} AND NOT v_on_rim AND l IS NOT NULL
                {ways_back}
            ) AS ways
            LEFT JOIN marks_{above} AS above ON above.id = other
            GROUP BY own, on_rim, coalesce(mark, other)
            {both_ways}
        ) AS shared
        GROUP BY own
    )
"""
_WAYS_BACK = """
    UNION ALL
    SELECT x, v, v_on_rim, false
    FROM {_pair} WHERE depth = {depth} AND NOT x_on_rim AND l IS NOT NULL
"""


def _marks(shape: Shape) -> str:
    """Defines `marks`: each id with one of its component, or of its strong component."""
    template = fill(
        _MARKS_AT_DEPTH,
        ways_back=_WAYS_BACK if shape.directed else "",
        both_ways="HAVING min(is_onward) < max(is_onward)" if shape.directed else "",
    )
    ctes = ["marks_none AS (SELECT id, id AS mark FROM {_home} WHERE cell IS NULL)"]
    for depth in range(shape.depth):
        ctes.append(fill(template, depth=str(depth), above=str(depth - 1) if depth else "none"))
    return ",\n".join([*ctes, f"marks AS (SELECT * FROM marks_{shape.depth - 1})"])


_FIRSTS = """
    WITH {marks}
    SELECT id AS v, x
    FROM marks JOIN (SELECT mark, min(id) AS x FROM marks GROUP BY mark) AS firsts USING (mark)
    WHERE id IN (SELECT id FROM {_live})
"""

# A shortest path has a vertex to which both its ends climb. PostgreSQL expects few rows, and
# would take a nested loop for any join but a full one.
_MATRIX = """
    WITH {onward},
    {back}
    SELECT onward.root AS v, back.root AS x, min(onward.l + back.l) AS l
    FROM onward FULL JOIN back USING (y)
    GROUP BY onward.root, back.root
    HAVING min(onward.l + back.l) IS NOT NULL
"""


def _matrix(shape: Shape) -> str:
    return fill(
        _MATRIX,
        onward=Walk(shape, ("root",)).climb("onward", at_home("sources", "id AS root")),
        back=Walk(shape, ("root",), True).climb("back", at_home("targets", "id AS root")),
    )


def _nearest(shape: Shape) -> str:
    walk = Walk(shape, by_source=True).to_all(at_home("sources", "id AS source"))
    return fill("SELECT source AS v, y AS x, l\nFROM {found}", found=subquery(walk, "found"))


def _end(column: str, ends: str = "{ends}") -> str:
    return subquery(fill(f"SELECT {column} AS id\nFROM {{ends}}", ends=ends), "one_end")


def queries(shape: Shape) -> Queries:
    """For the driver. A filter on `level` would work out the distances to all other vertices.

    They are right for one depth alone. `between` runs with no look at the graph's settings, so it
    gives no row at another depth.
    """
    length = lengths.length(shape, "l")
    of_ids = between(shape, *(f"(SELECT CAST(${n} AS INTEGER) AS id) AS given" for n in (1, 2)))
    of_names = """
        WITH ends AS MATERIALIZED (
            SELECT id, place
            FROM {universe}
            JOIN (SELECT unnest([$1, $2]) AS name, unnest([1, 2]) AS place) AS given USING (name)
            JOIN {_live} USING (id)
        )
        SELECT {length} FROM {found}
        WHERE (SELECT count(*) FROM ends) = 2 AND (SELECT min(depth) FROM {_nesting}) = {depth}
    """
    found = between(shape, *(f"(SELECT id FROM ends WHERE place = {n}) AS given" for n in (1, 2)))
    root = "(SELECT CAST($1 AS INTEGER) AS id) AS given"
    reached = subquery(_level(shape, root), "level")
    reaching = subquery(_level(shape, root, backwards=True), "level")
    return {
        "distance": f"SELECT {length} FROM {subquery(of_ids, 'found')}",
        "between": fill(
            of_names, length=length, found=subquery(found, "found"), depth=str(shape.depth)
        ),
        "distances": f"SELECT name, {length} AS l FROM {reached} JOIN {{universe}} ON id = x",
        "ancestors": f"SELECT name FROM {reaching} JOIN {{universe}} ON id = x",
        "nearest": shared.nearest_to(shape, GIVEN_IDS, _nearest(shape)),
    }


def queries_of_flat_cells(shape: Shape) -> Queries:
    """For a file of format 2 that is open for reading only. It has its own views."""
    known = {name: query for name, query in reading.queries(shape).items() if name != "nearest"}
    return known | {"between": "SELECT 1 FROM (SELECT $1, $2) AS given WHERE false"}


# The name if it is a vertex, and else NULL, for which `distance_between` raises no error.
_IF_KNOWN = """(
    SELECT min(dynfo_known) FROM (SELECT name FROM {{vertex}}) AS dynfo_vertex(dynfo_known)
    WHERE dynfo_known{{exact}} = CAST({} AS {{name_type}})
)"""
_REACHES = (
    f"{{distance_between}}({_IF_KNOWN.format('start_name')}, {_IF_KNOWN.format('end_name')}) "
    "IS NOT NULL"
)


def readers(shape: Shape) -> tuple[View | Macro, ...]:
    level, marks, path = _level(shape, "{_live}"), _marks(shape), shared.shortest_path(shape)
    tree = subquery(_level(shape, _end("v", "ends")), "level")
    parents = fill(_BFS_EDGE, pairs=subquery(level, "pairs"), w=lengths.of_arc(shape))
    bridges = undirected_bridges(f"WITH {marks}\nSELECT mark FROM marks")
    return (
        View("level", LEVEL.means, level),
        replace(bfs_edge(shape).view(), select=parents),
        shared.distance(shape, fill(_DISTANCE, pairs=subquery(_by_name(shape), "pairs"))),
        replace(shared.last_change(shape, changed_distances(shape)), joins_in_memory=True),
        shared.component(shape, subquery(fill(_FIRSTS, marks=marks), "firsts")),
        shared.eccentricity(shape, _by_name(shape)),
        shared.closeness(shape, _by_name(shape, backwards=True)),
        _directed_bridges(level) if shape.directed else bridges,
        shared.distance_between(shape, between(shape, _end("v"), _end("x"))),
        replace(shared.REACHES, body=_REACHES),
        replace(path, body=fill(path.body, level=tree)),
        shared.nearest(shape, _nearest(shape)),
        shared.distance_matrix(shape, _matrix(shape)),
    )


def _directed_bridges(level: str) -> View:
    """IMPORT DATABASE creates this view before `level`, so it has a copy of its own."""
    own = fill("WITH RECURSIVE\nlevel AS MATERIALIZED (\n    {level}\n),", level=level)
    select = fill(DIRECTED_BRIDGES.select, level="level").replace("WITH RECURSIVE", own, 1)
    return replace(DIRECTED_BRIDGES, select=select)
