"""Lists that give a vertex and then its neighbours: adjacency lists and SIF. Also `edge_index`.

networkx has readers for its two kinds of list, but they cut names at `#` and name no line.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from dynfo.formats import limits
from dynfo.formats.columns import NAME_ENDS
from dynfo.formats.edge_lists import EdgeRecords, dict_weights
from dynfo.formats.graph_data import GraphData, first_seen_index
from dynfo.formats.names import shown
from dynfo.formats.rows import text_table
from dynfo.formats.source import Source
from dynfo.formats.table import Row, Table

_NETWORKX_HEADER = re.compile(r"#.*\n# GMT \w{3} \w{3} [ \d]\d ")
_AFTER_COLON = re.compile(r"[^\s:,;|]+ ?:( [^:]*|[\d ,]*)").fullmatch


def has_adjacency_marks(source: Source) -> bool:
    """Whether a file has the comments that networkx writes, or rows such as `a: b c`."""
    return bool(_NETWORKX_HEADER.match(source.text)) or _has_colons(source)


def _has_colons(source: Source) -> bool:
    lines = [" ".join(words) for _, words in islice(source.words("#%"), 200)]
    lists = list(filter(_AFTER_COLON, lines))
    # Without a space, `1:2` is as likely a name or an edge.
    return 2 * len(lists) > len(lines) and any(": " in text for text in lists)


def adjacency_table(source: Source) -> Table:
    if not _has_colons(source):
        return text_table(source, "adjlist")
    return Table(source, "edgelist").fill(_colon_rows(source))


def _colon_rows(source: Source) -> Iterator[Row]:
    """Rows such as `a: b, c`. Under `N=5`, as in Boyer's planarity suite, 0 or -1 ends each."""
    end_mark = None
    for number, (line, words) in enumerate(source.words("#%")):
        text = " ".join(words)
        cells = re.findall(r"[^\s,;\[\]{}]+", text.replace(":", " ", 1))
        if number == 0 and not source.options.header and re.fullmatch(r"N ?= ?\d+", text):
            end_mark = "-1" if re.search(r"(?m)^[ \t]*0 ?:", source.text) else "0"
            continue
        if ":" not in text and (len(cells) > 1 if number else not source.options.header):
            fix = "" if number else "; if it is a title, give header (--header)"
            raise source.error(f"expected a row such as 'a: b c', found {shown(text)}{fix}", line)
        if cells[1:] and cells[-1] == end_mark:
            cells.pop()
        if cells:
            yield line, cells


def check_no_counts(table: Table) -> None:
    """Refuse lists in which one number of each row may count the neighbours after it."""
    if table.options.format == "adjlist" or table.width < 3 or _has_networkx_header(table):
        return
    first, *rest = table.sample_cells()
    for at in (0, 1):
        rows = [c for c in (first, *rest) if c[at : at + 1] == [str(len(c) - at - 1)]]
        needed = len(rest) if len(first) < 3 else len(rest) + 1  # A short first row is a size.
        if len(rows) < max(3, needed) or max(map(len, rows)) < at + 3:
            continue
        # Rows of one length may be a star, unless each vertex is named as often as its degree.
        degrees = [len(cells) - at - 1 for cells in rows]
        mentions = Counter(name for cells in rows for name in cells[at + 1 :])
        if len(set(degrees)) > 1 or list(mentions.values()) == degrees:
            raise table.error(
                f"column {at + 1} may count the neighbours that follow it; write each row as a "
                "vertex and its neighbours, and give format='adjlist' (--format adjlist), "
                f"or, for an edge list, {NAME_ENDS}",
                table.head[0][0],
            )


def _has_networkx_header(table: Table) -> bool:
    return table.format != "xlsx" and bool(_NETWORKX_HEADER.match(table.source.text))


def is_multiline(table: Table) -> bool:
    """Whether rows are `vertex count` and then `neighbour {...}`: networkx's multiline list."""
    rows = table.sample_cells()
    if rows and all(cells[1:] == ["0"] for cells in rows):
        return _has_networkx_header(table)
    counts = rows and len(rows[0]) == 2 and rows[0][1].isdigit()
    return bool(counts) and any(len(cells) == 2 and cells[1][:1] == "{" for cells in rows)


def adjacency_graph(table: Table) -> GraphData:
    if table.options.header:
        del table.head[:1]
    if is_multiline(table):
        return _multiline_graph(table)
    check_no_counts(table)
    rows = list(table.rows())
    last = {cells[-1] for _, cells in rows} - {cells[0] for _, cells in rows}
    is_marked = last in ({"0"}, {"-1"}) and all(cells[-1] in last for _, cells in rows)
    if is_marked and table.width > 2 and table.options.format != "adjlist":
        cause = f"the {min(last)} that ends every row may be no vertex; remove it, or else"
        raise table.error(f"{cause} give format='adjlist' (--format adjlist)", rows[0][0])
    if _has_networkx_header(table):
        heads = {cells[0] for _, cells in rows}
        for line, cells in rows:  # networkx gives each vertex one row.
            if len(heads) < len(rows) or not heads.issuperset(cells) or cells[-1][0] == "{":
                cause = "the names in this adjacency list seem to hold spaces, or rows are missing"
                raise table.error(f"{cause}; write it with another delimiter", line)
    return _listed_graph(table, "adjlist", rows)


def sif_graph(table: Table) -> GraphData:
    """Cytoscape's rows: a source, a kind of relation, and one or more targets."""

    def rows() -> Iterator[Row]:
        for line, cells in islice(table.rows(), 1 if table.options.header else 0, None):
            if len(cells) == 2:
                raise table.error("a row of SIF has a source, a relation and a target", line)
            yield line, cells[:1] + cells[2:]

    graph = _listed_graph(table, "sif", rows())
    graph.report.ignored = ["the kinds of relation"]
    return graph


def edge_index_graph(table: Table) -> GraphData:
    """One row of sources and one of targets, and perhaps one of weights."""
    rows = list(islice(table.rows(), 4))
    table.report.format = "edge_index"
    if len(rows) not in (2, 3) or any(len(c) != table.width or "" in c for _, c in rows):
        raise table.error("expected a row of sources and an equally long row of targets")
    index = first_seen_index()
    ends = [index[name] for pair in zip(rows[0][1], rows[1][1], strict=True) for name in pair]
    weights = [(line, cell) for line, cells in rows[2:] for cell in cells] or None
    if weights and not table.options.weighted:
        table.report.ignored, table.report.unread_weight = ["weights"], True
    return EdgeRecords(list(index), ends, weights).graph(table, one_way=None)


def _listed_graph(table: Table, format: str, rows: Iterable[Row]) -> GraphData:
    index = first_seen_index()
    ends: list[int] = []
    for line, (name, *neighbours) in rows:
        if not name:
            raise table.error("a row of neighbours starts with no name", line)
        vertex = index[name]
        if neighbours[:1] in (["->"], [":"]):
            del neighbours[0]
        for neighbour in filter(None, neighbours):
            ends += vertex, index[neighbour]
        limits.check_size(table.source.name, vertices=len(index), records=len(ends) // 2)
    table.check_comments(index, None)
    arcs = set(zip(ends[::2], ends[1::2], strict=True))
    full = format == "adjlist" and 2 * len(arcs) == len(ends) and all(a[::-1] in arcs for a in arcs)
    table.report.format = format
    return EdgeRecords(list(index), ends).graph(table, one_way=None, two_sided=full)


def _multiline_graph(table: Table) -> GraphData:
    index = first_seen_index()
    ends: list[int] = []
    attributes = []
    rows = table.rows()
    for line, cells in rows:
        if len(cells) != 2:
            cause = f"expected a vertex and the count of its neighbours, found {shown(cells)}"
            raise table.error(cause, line)
        vertex, count = index[cells[0]], table.source.integer(cells[1], line)
        listed = list(islice(rows, min(count, limits.MAX_RECORDS)))
        if len(listed) < count or any(len(c) != 2 or c[1][:1] != "{" for _, c in listed):
            raise table.error(f"{count:,} rows such as 'name {{}}' should follow", line)
        for at, (neighbour, text) in listed:
            ends += vertex, index[neighbour]
            attributes.append((at, text))
    table.report.format = "adjlist"
    return EdgeRecords(list(index), ends, dict_weights(table, attributes)).graph(table, None)
