"""From a statement on `edge` to `link`, `latest` and `arc`."""

from dynfo.logic import Action, Event, Shape, Step, fill
from dynfo.programs import lengths
from dynfo.programs.universe.relations import LINK, arc, edge, latest


def links_of(rows: str, columns: str) -> str:
    """The edges in `rows` over ids, with more columns."""
    select = """
        SELECT a.id AS a, b.id AS b, {columns}
        FROM {rows} AS changed
        JOIN {universe} AS a ON a.name = changed.source
        JOIN {universe} AS b ON b.name = changed.target
    """
    return fill(select, rows=rows, columns=columns)


def _changed_links(rows: str, columns: str) -> str:
    """As `links_of`, for few rows. DuckDB would expect many from its first join, and for the second
    it would hash all of `universe`. With the ends in one column there is only one.
    """
    select = """
        SELECT min(CASE WHEN is_source THEN id END) AS a,
            min(CASE WHEN NOT is_source THEN id END) AS b, {columns}
        FROM {universe}
        JOIN (
            SELECT source, target{weight},
                unnest([source, target]) AS name, unnest([true, false]) AS is_source
            FROM {rows}
        ) AS changed USING (name)
        GROUP BY source, target{weight}
    """
    return fill(
        select, rows=rows, columns=columns, weight=", weight" if "weight" in columns else ""
    )


def find_links(shape: Shape, event: Event) -> Step:
    w = lengths.of_weight(shape, "changed.weight")
    come = _changed_links("{inserted}", f"NULL AS old_w, {w} AS w")
    gone = _changed_links("{deleted}", f"{w} AS old_w, NULL AS w")
    # An UPDATE of a user's own column, or one that turns an undirected edge round, changes none.
    net = """
        SELECT {ends}, min(old_w) AS old_w, min(w) AS w
        FROM (
            {gone}
            UNION ALL
            {come}
        ) AS states
        GROUP BY 1, 2
        HAVING min(old_w) IS DISTINCT FROM min(w)
    """
    ends = "a, b" if shape.directed else "least(a, b) AS a, greatest(a, b) AS b"
    select = {Event.EDGE_INSERT: come, Event.EDGE_DELETE: gone}.get(event)
    select = select or fill(net, ends=ends, gone=gone, come=come)
    return Step("find_links", "The statement's edges over ids.", Action.INSERT, LINK, select)


# Every statement writes the one row of `latest`. So two transactions on one graph always
# conflict, and never combine updates that each computed from the state without the other.
def take_turn(shape: Shape) -> Step:
    return Step(
        name="take_turn",
        means="One transaction at a time writes to a graph.",
        action=Action.UPDATE,
        target=latest(shape),
        sets=("statements",),
        select="SELECT statements + 1 AS statements FROM {latest}",
    )


def describe(shape: Shape) -> Step:
    select = """
        SELECT
            statements + 1 AS statements,
            CASE WHEN lowest = highest THEN lowest[1] END AS a,
            CASE WHEN lowest = highest THEN lowest[2] END AS b,
            coalesce(lowest <> highest, false) AS many{lengths}
        FROM {latest}, (
            SELECT min([a, b]) AS lowest, max([a, b]) AS highest{least} FROM {link}
        ) AS span
    """
    has_lengths = shape.updates_one_edge
    return Step(
        name="describe",
        means="Note whether one edge changes or many. One transaction at a time writes this row.",
        action=Action.UPDATE,
        target=latest(shape),
        sets=latest(shape).column_names,
        select=fill(
            select,
            lengths=", span.old_w, span.w" if has_lengths else "",
            least=", min(old_w) AS old_w, min(w) AS w" if has_lengths else "",
        ),
    )


def arc_ends(shape: Shape) -> str:
    """The columns x and y, for each arc of the edge from a to b."""
    return "a AS x, b AS y" if shape.directed else "unnest([a, b]) AS x, unnest([b, a]) AS y"


def _arcs(shape: Shape, links: str) -> str:
    length = ", w" if shape.weighted else ""
    return fill(f"SELECT {arc_ends(shape)}{length} FROM {{links}}", links=links)


def all_arcs(shape: Shape) -> str:
    links = links_of("{edge}", f"{lengths.of_weight(shape, 'changed.weight')} AS w")
    return _arcs(shape, fill("(\n    {links}\n) AS links", links=links))


def write_arcs(shape: Shape, event: Event) -> tuple[Step, ...]:
    arrivals = "{link} WHERE w IS NOT NULL" if event is Event.EDGE_UPDATE else "{link}"
    add = Step("add_arcs", "Each new edge.", Action.INSERT, arc(shape), _arcs(shape, arrivals))
    remove = Step(
        "remove_arcs",
        "Each old edge.",
        Action.DELETE,
        arc(shape),
        _arcs(shape, "{link}"),
        ("x", "y"),
    )
    return {Event.EDGE_INSERT: (add,), Event.EDGE_DELETE: (remove,)}.get(event, (remove, add))


def remove_edges(shape: Shape) -> Step:
    return Step(
        name="remove_edges",
        means="A vertex takes its edges with it, which runs the steps for edges first.",
        action=Action.DELETE,
        target=edge(shape),
        on=("source", "target"),
        select="""
            SELECT source, target FROM {edge} WHERE source IN (SELECT name FROM {deleted})
            UNION ALL
            SELECT source, target FROM {edge} WHERE target IN (SELECT name FROM {deleted})
        """,
    )
