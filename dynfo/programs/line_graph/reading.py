"""The driver's reads of `line_graph`. Each assumes that the program holds."""

from typing import TYPE_CHECKING

from dynfo.formats import Name
from dynfo.labels import LineLabel
from dynfo.logic.tables import Tables

if TYPE_CHECKING:
    from dynfo.roots import RootGraph


def root_graph(store: Tables) -> "RootGraph":
    from dynfo.roots import RootGraph

    rows = store.rows("SELECT * FROM {root_edge} ORDER BY source, target")
    return RootGraph.from_edges({name: (a, b) for name, a, b in rows})


def cliques(store: Tables) -> list[set[Name]]:
    query = "SELECT list(name) FROM {clique} GROUP BY root_vertex ORDER BY root_vertex"
    return [set(names) for (names,) in store.rows(query)]


def label(store: Tables, vertex: int) -> LineLabel:
    return LineLabel(*store.rows("SELECT * EXCLUDE (id) FROM {line_label} WHERE id = ?", vertex)[0])
