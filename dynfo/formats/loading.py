"""The entry points, which hand each source to its reader."""

import gc
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from dynfo.errors import GraphWarning, InvalidInput
from dynfo.formats import actions, adjacency, binary_tables, codes, labelled, matrices, meshes
from dynfo.formats.detection import detect_format
from dynfo.formats.edge_lists import edge_list_graph
from dynfo.formats.evidence.ends import end_columns
from dynfo.formats.evidence.shape import check_edge_list, read_other_layout
from dynfo.formats.graph_data import GraphData, LoadReport
from dynfo.formats.headers import take_header
from dynfo.formats.names import Name, shown
from dynfo.formats.numbered import read_dimacs, read_matrix_market, read_metis
from dynfo.formats.objects import object_graph
from dynfo.formats.options import NameType, ReadOptions
from dynfo.formats.pajek import read_pajek
from dynfo.formats.rows import text_table
from dynfo.formats.source import Source, is_file
from dynfo.formats.table import Table
from dynfo.formats.tntp import read_tntp
from dynfo.formats.updates import UpdateStream, inserted_graph, table_updates

if TYPE_CHECKING:
    import networkx as nx

_DEFAULTS = ReadOptions()
_TABLE_FORMATS = ("edgelist", "csv", "tsv", "xlsx")
_READERS: dict[str, Callable[[Source], GraphData | Iterator[GraphData]]] = {
    "adjlist": lambda file: adjacency.adjacency_graph(_table(file, "adjlist")),
    "matrix": lambda file: matrices.matrix_graph(_table(file, "matrix")),
    "edge_index": lambda file: adjacency.edge_index_graph(_table(file, "edge_index")),
    "sif": lambda file: adjacency.sif_graph(_table(file, "sif")),
    "tgf": labelled.read_tgf,
    "parquet": binary_tables.read_parquet,
    "mtx": read_matrix_market,
    "dimacs": read_dimacs,
    "metis": read_metis,
    "tntp": read_tntp,
    "pajek": read_pajek,
    "gml": labelled.read_gml,
    "graphml": labelled.read_graphml,
    "graph6": codes.read_graph6,
    "sparse6": codes.read_graph6,
    "planar_code": codes.read_planar_code,
    "off": meshes.read_off,
    "obj": meshes.read_obj,
}


def load(source: object, options: ReadOptions = _DEFAULTS) -> GraphData:
    """The one graph in a path, "-", an open file, pairs, a networkx graph, a table or a relation.

    >>> data = load([("b", "a"), ("a", "b"), ("a", "c")])
    >>> data.names, data.edges.tolist(), data.report.directions
    (['b', 'a', 'c'], [[0, 1], [1, 2]], 1)
    """
    if not is_file(source):
        return _with_colours(object_graph(source, options), options)
    file = Source(source, options)
    graphs = _file_graphs(file)
    first = next(graphs, None)
    if first is None:
        raise file.error("the file holds no graph")
    if next(graphs, None) is not None:
        raise file.error("the file holds several graphs, and one is needed here; split it")
    return first


def load_all(source: object, options: ReadOptions = _DEFAULTS) -> Iterator[GraphData]:
    """Every graph in a source, one at a time. An empty file holds none."""
    if is_file(source):
        return _file_graphs(Source(source, options))
    return iter([load(source, options)])


def read_graph(
    file: object,
    /,
    *,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | int | None = None,
    names: NameType = "auto",
    weight: str | int | bool | None = None,
    directed: bool = False,
    label: str | None = None,
) -> "nx.Graph[Any]":
    """Read a file or a table as a simple networkx graph, or with `directed` a DiGraph.

    `source` and `target` are the columns of an edge's ends, by name or by position from 1. `weight`
    is a column or an attribute, or True for the evident one, and gives each edge a `weight`. Any
    other option that is left out is found from the file. `graph.graph["report"].notes()` says what
    was dropped or merged, and what changes the graph's meaning is also a `GraphWarning`.

    >>> import io
    >>> list(read_graph(io.StringIO("km;From;To\\n27;Bonn;Köln"), weight="km").edges.data())
    [('Bonn', 'Köln', {'weight': 27})]
    """
    options = ReadOptions(
        format=format,
        source=source,
        target=target,
        header=header,
        encoding=encoding,
        delimiter=delimiter,
        sheet=sheet,
        names=names,
        weight=weight,
        directed=directed,
        label=label,
    )
    data = load(file, options)
    for warning in data.report.warnings():
        warnings.warn(warning, GraphWarning, stacklevel=2)
    return data.to_networkx()


def read_updates(
    source: object, options: ReadOptions = _DEFAULTS, *, window: float | None = None
) -> UpdateStream:
    """The updates in a path, "-" or an open file, in the order in which to apply them.

    With a `window`, in the unit of the file's times or in seconds for dates, an edge is deleted
    once its latest record is that old.

    >>> import io
    >>> [tuple(update) for update in read_updates(io.StringIO("+ 1 2\\n- 2")).updates]
    [(True, 1, 2, 1), (False, 2, None, 2)]
    """
    if window is not None and not (isinstance(window, int | float) and 0 < window < math.inf):
        raise InvalidInput(f"a window (--window) is a positive number, not {shown(window)}")
    if not is_file(source):
        raise InvalidInput(f"updates are read from a path or an open file, not {shown(source)}")
    file = Source(source, options)
    format = detect_format(file)
    if format not in _TABLE_FORMATS:
        raise file.error(f"{format} is not a format for updates; use text, CSV or xlsx")
    with _collector_paused():
        table = _table(file, format)
        if not actions.starts_with_actions(table):
            take_header(table)
        stream = table_updates(table, None if window is None else float(window))
    _note_code_page(file, stream.report, (name for u in stream.updates for name in u[1:3]))
    return stream


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would double the time to read millions of rows."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _table(file: Source, format: str) -> Table:
    if format == "xlsx" or file.data.startswith(b"PK\x03\x04"):
        return binary_tables.sheet_table(file)
    if format == "adjlist":
        return adjacency.adjacency_table(file)
    return text_table(file, "edgelist" if format in ("matrix", "edge_index") else format)


def _table_graph(table: Table) -> GraphData:
    if not actions.starts_with_actions(table):
        if graph := read_other_layout(table):
            return graph
        take_header(table)
        if not actions.has_actions(table):
            check_edge_list(table)
            return edge_list_graph(table, end_columns(table))
    return inserted_graph(table_updates(table, window=None), table.options)


def _file_graphs(file: Source) -> Iterator[GraphData]:
    if not file.data.strip():
        return
    format = detect_format(file)
    with _collector_paused():
        is_table = format in _TABLE_FORMATS
        graphs = _table_graph(_table(file, format)) if is_table else _READERS[format](file)
    for graph in [graphs] if isinstance(graphs, GraphData) else graphs:
        _note_code_page(file, graph.report, graph.names)
        yield _with_colours(graph, file.options)


def _with_colours(graph: GraphData, options: ReadOptions) -> GraphData:
    if options.coloured and graph.colours is None:
        if graph.names and options.colour is not True:
            raise InvalidInput(
                f"the vertices of this {graph.report.format} input have no attribute "
                f"{shown(options.colour)}; give a networkx graph, GML or GraphML, "
                "or else colour=True (a bare --colour) and then UPDATE the table vertex"
            )
        graph.colours = [None] * len(graph.names)
    return graph


def _note_code_page(file: Source, report: LoadReport, names: Iterable[Name | None]) -> None:
    accented = (name for name in names if not str(name).isascii())
    if file.read_as_western and (name := next(accented, None)):
        note = f"Read the text in the code page cp1252, which gives {shown(name)}."
        report.warn(f"{note} Name another with encoding= (--encoding).")
