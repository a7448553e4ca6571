"""Root graphs of line graphs: three algorithms, and a witness where there is no root."""

from dynfo.beineke import BEINEKE_NAMES
from dynfo.roots.arrays import root_edges
from dynfo.roots.graphs import beineke_witness, root_graph
from dynfo.roots.result import RootGraph

__all__ = ["BEINEKE_NAMES", "RootGraph", "beineke_witness", "root_edges", "root_graph"]
