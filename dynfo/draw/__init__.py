"""Pictures of maintained graphs. They need matplotlib, which is imported only to draw one."""

from dynfo.draw.canvas import Picture
from dynfo.draw.certificates import faces, mapping, root, witness
from dynfo.draw.networks import path, plain, tree
from dynfo.draw.outages import critical, impact
from dynfo.draw.subject import Subject, has_matplotlib

__all__ = [
    "Picture",
    "critical",
    "faces",
    "impact",
    "mapping",
    "notebook_svg",
    "path",
    "plain",
    "root",
    "tree",
    "witness",
]

# A notebook draws every graph that it displays, so only small ones are drawn.
NOTEBOOK_VERTICES, NOTEBOOK_EDGES = 300, 2000


def notebook_svg(graph: Subject) -> str | None:
    """The graph as SVG, or None without matplotlib or for a large graph."""
    if not has_matplotlib():
        return None
    if graph.number_of_nodes() > NOTEBOOK_VERTICES or graph.number_of_edges() > NOTEBOOK_EDGES:
        return None
    return plain(graph)._repr_svg_()
