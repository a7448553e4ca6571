"""Reads graphs and update streams, and writes results. This package uses no back end."""

from dynfo.formats.graph_data import GraphData, LoadReport
from dynfo.formats.limits import MAX_NAME_LENGTH
from dynfo.formats.loading import load, load_all, read_graph, read_updates
from dynfo.formats.names import Name, check_name
from dynfo.formats.options import ReadOptions
from dynfo.formats.updates import Update, UpdateStream
from dynfo.formats.weights import as_number, check_weight
from dynfo.formats.writers import write_rows, write_updates

__all__ = [
    "MAX_NAME_LENGTH",
    "GraphData",
    "LoadReport",
    "Name",
    "ReadOptions",
    "Update",
    "UpdateStream",
    "as_number",
    "check_name",
    "check_weight",
    "load",
    "load_all",
    "read_graph",
    "read_updates",
    "write_rows",
    "write_updates",
]
