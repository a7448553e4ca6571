"""The views and macros that users read clusters from."""

from dynfo.logic import Kind, Macro, Shape, View, fill
from dynfo.programs.clusters.ids import NET_MOVES
from dynfo.programs.universe import PATH_ENDS

CLUSTER = View(
    "cluster",
    "Each vertex with the id of its cluster, and the number of vertices in that.",
    """
    SELECT name, cluster_id AS id, CAST((total + 2) / 3 AS BIGINT) AS size
    FROM {_block} JOIN {_tour} USING (block) JOIN {universe} ON id = x
    WHERE x = y
    """,
    Kind.BULK,
)
CLUSTER_CHANGE = View(
    "cluster_change",
    "The vertices whose cluster the latest statement changed. NULL is for one that came or went.",
    NET_MOVES,
    Kind.BULK,
)


def _forest(shape: Shape) -> View:
    select = """
        SELECT one.name AS source, two.name AS target
        FROM {_tour} AS tour
        JOIN {universe} AS one ON one.id = x
        JOIN {universe} AS two ON two.id = y
        WHERE {is_listed}
    """
    is_listed = "one.name{exact} < two.name"
    if shape.directed:
        is_listed = f"""
            EXISTS (SELECT 1 FROM {{arc}} WHERE arc.x = tour.x AND arc.y = tour.y) AND (
                {is_listed}
                OR NOT EXISTS (SELECT 1 FROM {{arc}} WHERE arc.x = tour.y AND arc.y = tour.x)
            )
        """
    means = "The edges of a spanning forest, which has one tree for each cluster."
    return View("forest", means, fill(select, is_listed=is_listed))


FOREST_PATH = Macro(
    "forest_path",
    "The path in the forest from one vertex to another. Its edges are those with just one of "
    "their two rows between the ends.",
    ("start_name", "end_name"),
    fill(
        """
        WITH
        ends AS MATERIALIZED (
            {ends}
        ),
        found AS MATERIALIZED (
            SELECT v, ends.x AS goal, tour.x, block, place
            FROM {_tour} AS tour
            JOIN (SELECT v, x, unnest([v, x]) AS id FROM ends) AS ends ON tour.x = id AND y = id
        ),
        span AS MATERIALIZED (
            SELECT v, min(cluster_id) AS cluster_id,
                min(CASE WHEN x = v THEN low + place END) AS start_at,
                min(CASE WHEN x = goal THEN low + place END) AS end_at
            FROM {_block} JOIN found USING (block)
            GROUP BY v
            HAVING min(cluster_id) = max(cluster_id)
        ),
        blocks AS MATERIALIZED (
            SELECT block, low, start_at, end_at FROM {_block} JOIN span USING (cluster_id)
            WHERE least(start_at, end_at) < high AND low < greatest(start_at, end_at)
        ),
        passed AS MATERIALIZED (
            SELECT min(CASE WHEN start_at < end_at THEN y ELSE x END) AS id,
                min(abs(low + place - start_at)) AS way
            FROM {_tour} JOIN blocks USING (block)
            WHERE x <> y
                AND low + place BETWEEN least(start_at, end_at) AND greatest(start_at, end_at)
            GROUP BY least(x, y), greatest(x, y)
            HAVING count(*) = 1
            UNION ALL
            SELECT v, 0 FROM span
        )
        SELECT CAST(row_number() OVER (ORDER BY way ASC) - 1 AS INTEGER) AS hop, name
        FROM {universe} JOIN passed USING (id)
        ORDER BY hop ASC
        """,
        ends=PATH_ENDS,
    ),
    Kind.BULK,
)


def _cluster_of(name: str) -> str:
    """A macro's argument may be a column, which any column of that name in scope would capture."""
    return f"""
        (
            SELECT min(dynfo_cluster)
            FROM {{universe}} AS dynfo_known(dynfo_id, dynfo_name)
            JOIN {{_tour}} AS dynfo_row(dynfo_x, dynfo_y, dynfo_in, dynfo_place)
                ON dynfo_x = dynfo_id AND dynfo_y = dynfo_id
            JOIN {{_block}} AS dynfo_block(dynfo_own, dynfo_cluster, dynfo_a, dynfo_b, dynfo_c)
                ON dynfo_own = dynfo_in
            WHERE dynfo_name{{exact}} = CAST({name} AS {{name_type}})
        )
    """


REACHES = Macro(
    "reaches",
    "Whether there is a path from one name to another. An unknown name has none.",
    ("start_name", "end_name"),
    fill(
        "coalesce(\n    {start}\n    = {end},\n    false\n)",
        start=_cluster_of("start_name"),
        end=_cluster_of("end_name"),
    ),
)


def readers(shape: Shape) -> tuple[View | Macro, ...]:
    """In a directed graph, sharing a cluster does not mean that a path leads there."""
    common = (CLUSTER, CLUSTER_CHANGE, _forest(shape), FOREST_PATH)
    return common if shape.directed else (*common, REACHES)
