"""Polygon meshes, OFF and OBJ, as the graph of their vertices and the sides of their faces."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from dynfo.formats.graph_data import GraphData, LoadReport, simple_graph
from dynfo.formats.limits import check_size
from dynfo.formats.names import shown
from dynfo.formats.numbered import check_count
from dynfo.formats.source import Source


def _point(source: Source, words: list[str], line: int) -> list[float]:
    try:
        x, y, z = (float(word.replace(",", ".")) for word in words[:3])
    except ValueError:
        cause = f"expected three coordinates, found {shown(' '.join(words))}"
        raise source.error(cause, line) from None
    return [x, y, z]


def _sides(corners: list[int], closed: bool) -> list[int]:
    walk = corners + corners[:1] if closed and len(corners) > 2 else corners
    return [end for side in pairwise(walk) for end in side]


def _mesh(
    source: Source, format: str, points: list[list[float]], ends: list[int], first: int
) -> GraphData:
    names = source.numbered_names(len(points), first)
    report = LoadReport(format)
    graph = simple_graph(names, ends, report, source.options, one_way=False, two_sided=True)
    graph.coordinates = np.array(points, dtype=np.float64).reshape(-1, 3)
    return graph


def _wrapped(words: list[str], lines: Iterator[tuple[int, list[str]]], least: int) -> list[str]:
    """The words of a record, which may go on over the next lines."""
    while len(words) < least and (more := next(lines, None)):
        words += more[1]
    return words


def read_off(source: Source) -> GraphData:
    lines = ((line, " ".join(words).partition("#")[0].split()) for line, words in source.words("#"))
    top, words = next(lines, (1, []))
    # The keyword is optional, and ModelNet runs it into the counts, as in `OFF490 518 0`.
    counts = re.sub(r"(?i)^(ST)?C?N?OFF", "", " ".join(words)).split()
    if not counts:
        top, counts = next(lines, (top, []))
    if len(counts) < 2:
        raise source.error("expected the counts of vertices and faces of a text OFF file", top)
    count, faces = (source.integer(word, top) for word in counts[:2])
    check_size(source.name, vertices=count, records=faces)
    points = [
        _point(source, _wrapped(words, lines, 3), line) for line, words in islice(lines, count)
    ]
    check_count(source, top, "vertices", count, len(points))
    ends: list[int] = []
    found = 0
    for line, words in lines:
        size = source.integer(words[0], line, "the number of corners of a face")
        if len(words := _wrapped(words, lines, size + 1)) <= size:
            raise source.error(f"a face of {size} corners lists only {len(words) - 1}", line)
        corners = [source.vertex(word, line, count, first=0) for word in words[1 : size + 1]]
        ends += _sides(corners, closed=True)
        found += 1
    check_count(source, top, "faces", faces, found)
    return _mesh(source, "off", points, ends, first=0)


def read_obj(source: Source) -> GraphData:
    points: list[list[float]] = []
    elements: list[tuple[int, list[str], int]] = []
    continued: list[str] = []
    for line, words in source.words("#"):
        continued += " ".join(words).partition("#")[0].removesuffix("\\").split()
        if words[-1].endswith("\\") or not continued:
            continue
        words, continued = continued, []
        if words[0] == "v":
            points.append(_point(source, words[1:], line))
        elif words[0] in ("f", "l"):
            elements.append((line, words, len(points)))
    if continued or not points:
        raise source.error("the file ends before it has described a mesh")
    ends: list[int] = []
    for line, (keyword, *references), defined in elements:
        numbers = [reference.partition("/")[0] for reference in references]
        corners = [
            # A negative number counts back from the last vertex so far.
            defined - 1 - source.vertex(number[1:], line, defined)
            if number.startswith("-")
            else source.vertex(number, line, len(points))
            for number in numbers
        ]
        ends += _sides(corners, closed=keyword == "f")
    return _mesh(source, "obj", points, ends, first=1)
