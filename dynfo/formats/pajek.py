"""Pajek's format. networkx cannot read its lists and matrices, and its errors name no line."""

import re
from collections.abc import Iterator

from dynfo.formats.attributes import NOWHERE, coordinates, point
from dynfo.formats.columns import is_number
from dynfo.formats.graph_data import GraphData, LoadReport
from dynfo.formats.labelled import by_label
from dynfo.formats.limits import check_size
from dynfo.formats.names import shown
from dynfo.formats.numbered import check_count, numbered_graph
from dynfo.formats.source import Source

_VERTEX = re.compile(r'\s*\S+\s*(?:"([^"]*)"|(\S*))')


def read_pajek(source: Source) -> Iterator[GraphData]:
    """A project file may hold several networks, and partitions and vectors between them."""
    network: list[tuple[int, str]] = []
    in_network = True
    for line, text in enumerate(source.lines(), 1):
        keyword = (text.split(maxsplit=1) or ["%"])[0].lower()
        if keyword in ("*network", "*partition", "*vector", "*permutation", "*cluster"):
            in_network = keyword == "*network"
            if network:
                yield _pajek_network(source, network)
                network = []
        elif in_network and keyword[0] not in "%#":
            network.append((line, text))
    if network:
        yield _pajek_network(source, network)


def _pajek_network(source: Source, lines: list[tuple[int, str]]) -> GraphData:
    top, header = lines[0][0], lines[0][1].split()
    if header[0].lower() != "*vertices" or len(header) < 2:
        raise source.error("expected the number of vertices, as in '*Vertices 5'", top)
    count = source.integer(header[1], top)
    check_size(source.name, vertices=count)
    # In a two-mode network, the rows of a matrix are the first vertices and its columns the rest.
    first_mode = source.integer(header[2], top) if header[2:] and header[2].isdigit() else 0
    report = LoadReport("pajek")
    labels: dict[int, str] = {}
    ends: list[int] = []
    cells: list[tuple[int, str]] = []
    arcs: list[bool] = []
    points = {}
    entries: dict[tuple[int, int], float] = {}  # Those of the matrix that is being read.
    section, row, opened = "*vertices", 0, top
    for line, text in [*lines[1:], (0, "*edges")]:  # The added line ends an open matrix.
        words = text.split()
        if words[0][0] == "*":
            if section == "*matrix":
                check_count(source, opened, "rows of the matrix", first_mode or count, row)
                # A symmetric matrix lists both directions, and loses nothing without them.
                symmetric = all(entries.get((j, i)) == value for (i, j), value in entries.items())
                arcs += [not (first_mode or symmetric)] * (len(cells) - len(arcs))
                entries.clear()
            section, row, opened = words[0].lower(), 0, line
            if section not in ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"):
                raise source.error(f"unexpected section {shown(words[0])}", line)
            continue
        if section == "*matrix":
            fits = len(words) == count - first_mode and row < (first_mode or count) <= count
            if not fits or not all(map(is_number, words)):
                raise source.error("this is no row of the declared matrix", line)
            for column, word in enumerate(words, first_mode):
                if value := float(word.replace(",", ".")):
                    entries[row, column] = value
                    ends += row, column
                    cells.append((line, word))
            row += 1
            continue
        words = words[1:] if words[0].endswith(":") and words[1:] else words  # A relation's number.
        vertex = source.vertex(words[0], line, count)
        if section == "*vertices":
            label = _VERTEX.match(text)
            if vertex in labels or not label or (label[2] or "").startswith('"'):
                raise source.error("this vertex is listed twice, or its quote is not closed", line)
            labels[vertex] = (label[1] or label[2] or "").strip()
            if len(place := text[label.end() :].split()) > 1:
                points[vertex] = point(*place[:2])
        elif section.endswith("list"):
            for word in words[1:]:
                ends += vertex, source.vertex(word, line, count)
                cells.append((line, ""))
        elif len(words) < 2:
            raise source.error("an edge needs two vertices", line)
        else:
            ends += vertex, source.vertex(words[1], line, count)
            # A word in the third place is a drawing option, unless it means a missing weight.
            weight = "".join(words[2:3])
            is_weight = not weight.isalpha() or weight.lower() in ("nan", "inf", "none", "na")
            cells.append((line, weight if is_weight else ""))
        arcs += [section.startswith("*arcs")] * (len(cells) - len(arcs))
    names = by_label(source, [labels[vertex] for vertex in sorted(labels)], count, report)
    numbered = names or source.numbered_names(count)
    if source.options.weighted:  # Pajek's own rule for an edge without a weight.
        cells = [(line, text or "1") for line, text in cells]
    graph = numbered_graph(source, report, numbered, ends, cells, arcs)
    if points:
        graph.coordinates = coordinates(points.get(vertex, NOWHERE) for vertex in range(count))
    return graph
