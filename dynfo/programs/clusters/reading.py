"""The driver's reads of clusters."""

from dynfo.formats import Name
from dynfo.logic.tables import Tables

_CLUSTER = """
    SELECT cluster_id FROM {_block} JOIN {_tour} USING (block) WHERE x = $1 AND y = $1
"""


def cluster(store: Tables, v: int) -> int:
    return int(store.value(_CLUSTER, v))


def forest_path(store: Tables, source: Name, target: Name) -> list[Name] | None:
    path = store.rows("SELECT name FROM {forest_path}(?, ?) ORDER BY hop", source, target)
    return [name for (name,) in path] or None


def members(store: Tables, cluster_id: int | None = None) -> list[tuple[Name, int, int]]:
    """The rows of one cluster, or of all with the largest first."""
    rows, order = "SELECT name, id, size FROM {cluster}", "ORDER BY size DESC, id ASC, name ASC"
    if cluster_id is None:
        return store.rows(f"{rows} {order}")
    return store.rows(f"{rows} WHERE id = ? {order}", cluster_id)
