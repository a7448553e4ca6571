"""Formats that declare their size and number their vertices from 1: Matrix Market, DIMACS, METIS.

SciPy's Matrix Market reader is not used: it allocates by the declared size, and refuses the
one-percent banner that Network Repository writes.
"""

from collections.abc import Sequence
from itertools import chain, takewhile

import numpy as np

from dynfo.formats.attributes import NOWHERE, coordinates, point
from dynfo.formats.columns import is_number
from dynfo.formats.graph_data import (
    GraphData,
    LoadReport,
    note_stored_zeros,
    simple_graph,
)
from dynfo.formats.limits import check_size
from dynfo.formats.names import Name, shown
from dynfo.formats.source import Source
from dynfo.formats.weights import Cell, edge_namer, text_weights


def numbered_graph(
    source: Source,
    report: LoadReport,
    names: Sequence[Name],
    ends: Sequence[int],
    cells: Sequence[Cell],
    one_way: bool | Sequence[bool] | None,
) -> GraphData:
    """The graph of a format with one fixed place for weights, whose text is in `cells`."""
    texts, options, weights = {text for _, text in cells} - {""}, source.options, None
    if not options.weighted:
        if texts:
            report.ignored = ["weights"]
        if not all(is_number(text) and float(text.replace(",", ".")) == 1 for text in texts):
            report.unread_weight = True
    elif ends and not texts:
        raise source.error("this file has no weights; leave out weight (--weight)")
    elif str(options.weight).casefold() not in ("true", "weight"):
        cause = f"{report.format} has no columns or attributes to choose from"
        raise source.error(f"{cause}; read its weights with weight=True (--weight)")
    else:
        weights = text_weights(source, cells, edge_namer(names, ends))
    return simple_graph(names, ends, report, options, weights, one_way)


def check_count(source: Source, line: int, what: str, declared: int, found: int) -> None:
    if declared != found:
        raise source.error(f"{declared:,} {what} are declared, but the file has {found:,}", line)


def read_matrix_market(source: Source) -> GraphData:
    banner = source.text[:200].lstrip().partition("\n")[0].lower().split()
    dense, skew = "array" in banner, "skew-symmetric" in banner
    mirrored = skew or "symmetric" in banner or "hermitian" in banner
    mirrored = mirrored or (dense and "general" not in banner)
    lines = source.words("%#")
    top, size = next(lines, (1, []))
    if not dense and (commented := _commented_size(source, size)):
        lines, (top, size) = chain([(top, size)] if size else [], lines), commented
    if len(size) != (2 if dense else 3):
        raise source.error("expected the size of the matrix: rows, columns and entries", top)
    count, columns, *declared = (source.integer(word, top) for word in size)
    if count != columns:
        raise source.error(f"a {count} by {columns} matrix is not square, so it is no graph", top)
    check_size(source.name, vertices=count, records=count * count if dense else declared[0])
    if source.options.weighted and (skew or "complex" in banner):
        raise source.error("a complex or skew-symmetric matrix holds no weights of 0 and more", 1)
    # An array goes down the columns, and if it is symmetric lists only the lower triangle.
    below = 1 if skew else 0  # A skew-symmetric array omits the diagonal too.
    places = ((i, j) for j in range(count) for i in range(j + below if mirrored else 0, count))
    ends: list[int] = []
    cells = []
    found = 0
    for line, words in lines:
        found += 1
        if not dense and len(words) < 2:
            raise source.error("an entry needs a row and a column", line)
        place = (
            next(places, (0, 0)) if dense else [source.vertex(w, line, count) for w in words[:2]]
        )
        values = words if dense else words[2:]
        if dense and (not all(map(is_number, words)) or "," in "".join(words)):
            raise source.error(f"expected a number, found {shown(' '.join(words))}", line)
        if "pattern" in banner or not values or not all(map(_is_zero, values[:2])):
            ends += place
            cells.append((line, "".join(values[:1])))
    triangle = count * (count + 1) // 2 - below * count
    expected = declared[0] if declared else triangle if mirrored else count * count
    check_count(source, top, "entries", expected, found)
    report = LoadReport("mtx")
    note_stored_zeros(report, 0 if dense else found - len(cells))
    one_way = False if mirrored else None if is_symmetric(ends) else True
    return numbered_graph(source, report, source.numbered_names(count), ends, cells, one_way)


def _is_zero(word: str) -> bool:
    return is_number(word) and not word.lower().partition("e")[0].strip("+-0.,")


def _commented_size(source: Source, first: list[str]) -> tuple[int, list[str]] | None:
    """The size and its line if the size is in the last comment, where NetworKit writes it."""
    comments = list(takewhile(lambda row: row[1][0][0] in "%#", source.words("")))
    for line, words in comments[-1:]:
        size = " ".join(words).lstrip("%#").split()
        if len(size) == 3 and size[0] == size[1] and size[0].isdecimal():
            rows = sum(1 for _ in source.words("%#"))
            if size[2] == str(rows) and first != [*first[:1] * 2, str(rows - 1)]:
                return line, size
    return None


def is_symmetric(ends: Sequence[int]) -> bool:
    """Whether each record is also listed the other way round."""
    a, b = np.array(ends, dtype=np.int64).reshape(-1, 2).T
    return np.array_equal(np.unique(a << 32 | b), np.unique(b << 32 | a))


def read_dimacs(source: Source) -> GraphData:
    lines = source.words("cC#%")
    top, problem = next(lines, (1, []))
    if len(problem) < 4 or problem[0].lower() != "p":
        raise source.error("expected the problem line, as in 'p edge 5 7'", top)
    kind = problem[1].lower()
    if kind.endswith("cnf") or kind in ("sat", "hs"):
        raise source.error(f"'p {kind}' declares a formula or a hypergraph, and no graph", top)
    # A minimum-cost flow problem gives an arc's lower and upper bounds before its cost.
    weight = 4 if kind == "min" else 2
    count, declared = (source.integer(word, top) for word in problem[2:4])
    check_size(source.name, vertices=count, records=declared)
    report = LoadReport("dimacs")
    ends: list[int] = []
    cells, arcs, points = [], [], {}
    for line, words in lines:
        if words[0] in ("n", "v", "d", "x"):  # Vertex weights, terminals and geometry.
            if words[0] == "v" and len(words) > 3:
                points[words[1]] = point(*words[2:4])
            continue
        pair = words[1:] if words[0].lower() in ("e", "a") else words  # PACE leaves out the `e`.
        if len(pair) < 2:
            raise source.error("expected an edge, as in 'e 1 2'", line)
        if len(pair) > weight + 1 and kind not in ("edge", "edges", "col", "sp"):
            raise source.error(f"more numbers than an edge of {shown('p ' + kind)} has", line)
        ends += source.vertex(pair[0], line, count), source.vertex(pair[1], line, count)
        cells.append((line, "".join(pair[weight : weight + 1])))
        arcs.append(words[0].lower() == "a")
    names = source.numbered_names(count)
    graph = numbered_graph(source, report, names, ends, cells, arcs)
    # The declared number may count the lines, the edges, or each edge twice.
    if declared != report.records and declared not in (edges := _edge_count(graph), 2 * edges):
        check_count(source, top, "edges", declared, report.records)
    if points:
        graph.coordinates = coordinates(points.get(str(name), NOWHERE) for name in names)
    return graph


def _edge_count(graph: GraphData) -> int:
    """The number of edges if directions are ignored."""
    return len(np.unique(np.sort(graph.edges), axis=0) if graph.directed else graph.edges)


def read_metis(source: Source) -> GraphData:
    # An empty line is an isolated vertex here, so `source.words` will not do.
    split = enumerate(map(str.split, source.lines()), 1)
    lines = ((line, words) for line, words in split if not words or words[0][0] not in "%#")
    top, header = next(((line, words) for line, words in lines if words), (1, []))
    if not 2 <= len(header) <= 4 or "".join(header[2:3]).strip("01"):
        raise source.error("expected a METIS header: vertices, edges and a code such as 011", top)
    count, declared, code, constraints = (source.integer(w, top) for w in [*header, "0", "0"][:4])
    check_size(source.name, vertices=count, records=2 * declared)
    has_sizes, has_vertex_weights, has_edge_weights = (code // 10**k % 10 for k in (2, 1, 0))
    skip = has_sizes + has_vertex_weights * (constraints or 1)
    cells = []
    ends: list[int] = []
    for vertex, (line, words) in enumerate(lines):
        if words and vertex >= count:
            cause = f"more lines than the {count:,} vertices of the METIS header"
            raise source.error(f"{cause}; if this is an edge list, say so with format", line)
        if has_edge_weights and len(words[skip:]) % 2:
            raise source.error("a neighbour has no weight", line)
        for word in words[skip :: 1 + has_edge_weights]:
            ends += vertex, source.vertex(word, line, count)
        if has_edge_weights:
            cells += [(line, word) for word in words[skip + 1 :: 2]]
    if not is_symmetric(ends):
        raise source.error("some edge is listed at only one of its ends; is the file whole?", top)
    report = LoadReport("metis", ignored=["weights of vertices"] if skip else [])
    graph = numbered_graph(source, report, source.numbered_names(count), ends, cells, None)
    if declared != _edge_count(graph):
        check_count(source, top, "edges", declared, (report.records + report.loops) // 2)
    report.directions, report.repeats = 0, report.repeats // 2
    return graph
