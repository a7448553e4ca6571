"""The codes of nauty and plantri, many graphs to a file: graph6, sparse6 and planar_code.

networkx reads the first two, but builds the declared vertices first and checks little.
"""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dynfo.formats.graph_data import GraphData, LoadReport, simple_graph
from dynfo.formats.limits import check_size
from dynfo.formats.source import Source

_HEADER = re.compile(r"^>>(graph6|sparse6)<<")
_CODE = re.compile(r"(:?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")
_PLANAR_HEADER = re.compile(rb">>planar_code(?: (le|be))?<<")


def _vertex_count(size: str) -> int:
    digits = size[{1: 0, 4: 1, 8: 2}[len(size)] :]
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits)))


def _graph6_length(count: int) -> int:
    return (count * (count - 1) // 2 + 5) // 6


def is_code(text: str) -> bool:
    """Whether a line is a whole graph in graph6 or sparse6."""
    code = _CODE.fullmatch(text)
    return bool(code and (code[1] or len(code[3]) == _graph6_length(_vertex_count(code[2]))))


def read_graph6(source: Source) -> Iterator[GraphData]:
    """Each line says by its first character whether it is graph6 or sparse6."""
    for line, words in source.words("#"):
        text = _HEADER.sub("", " ".join(words))
        if not text:
            continue
        code = _CODE.fullmatch(text)
        if not code:
            kind = {"&": "digraph6", ";": "incremental sparse6"}.get(text[0])
            cause = f"{kind} is not read" if kind else "this is not graph6 or sparse6"
            raise source.error(cause, line)
        count = _vertex_count(code[2])
        check_size(source.name, vertices=count)
        sextets = np.frombuffer(code[3].encode(), dtype=np.uint8) - np.uint8(63)
        if code[1]:
            check_size(source.name, records=3 * len(sextets) // (count.bit_length() + 1))
            ends = _sparse6_ends(count, sextets)
        elif len(sextets) == _graph6_length(count):
            check_size(source.name, records=int(np.bitwise_count(sextets).sum()))
            ends = _graph6_ends(count, sextets)
        else:
            cause = f"{count:,} vertices take {_graph6_length(count):,} characters after the size"
            raise source.error(f"{cause}, not {len(sextets):,}", line)
        report = LoadReport("sparse6" if code[1] else "graph6")
        names = source.numbered_names(count, first=0)
        yield simple_graph(names, ends, report, source.options, one_way=False)


def _bits(sextets: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.unpackbits(sextets[:, None], axis=1)[:, 2:]


def _graph6_ends(count: int, sextets: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The set bits of the upper triangle, which is listed column by column."""
    used = np.flatnonzero(sextets)
    character, bit = np.nonzero(_bits(sextets[used]))
    places = used[character] * 6 + bit
    places = places[places < count * (count - 1) // 2]
    column_starts = np.arange(count) * (np.arange(count) - 1) // 2
    columns = np.searchsorted(column_starts, places, side="right") - 1
    return np.column_stack([places - column_starts[columns], columns])


def _sparse6_ends(count: int, sextets: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Each item is a bit that advances the current vertex, and a vertex to jump to or to join."""
    width = max(1, (count - 1).bit_length())
    bits = _bits(sextets).ravel()
    items = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    others = items[:, 1:] @ (1 << np.arange(width - 1, -1, -1))
    ends: list[int] = []
    current = 0
    for step, other in zip(items[:, 0].tolist(), others.tolist(), strict=True):
        current += step
        if max(current, other) >= count:  # The padding.
            break
        if other > current:
            current = other
        else:
            ends += other, current
    return np.array(ends, dtype=np.int64)


def read_planar_code(source: Source) -> Iterator[GraphData]:
    """A graph is its size, then for each vertex its neighbours in rotation and a zero."""
    data = source.data
    header = _PLANAR_HEADER.match(data)
    at = header.end() if header else 0
    declared_order = {b"le": "<u2", b"be": ">u2"}.get(header[1]) if header else None
    number = 0
    while at < len(data):
        number += 1
        if data[at]:
            entries = np.frombuffer(data, dtype=np.uint8, offset=at)
        else:  # A zero announces entries of two bytes.
            at += 1
            entries = _wide_entries(data, at, declared_order)
        records = _rotations(entries)
        if records is None:
            raise source.error(f"graph {number} of the planar_code is damaged or cut short")
        count = int(entries[0])
        at += (1 + count + len(records)) * entries.itemsize
        names, report = source.numbered_names(count), LoadReport("planar_code")
        yield simple_graph(names, records, report, source.options, two_sided=True)


def _wide_entries(data: bytes, at: int, order: str | None) -> NDArray[np.uint8]:
    """Without a declared byte order, plantri uses the machine's, so both orders are tried."""
    size = (len(data) - at) // 2
    little = np.frombuffer(data, dtype=order or "<u2", offset=at, count=size)
    if order or _rotations(little) is not None:
        return little
    return np.frombuffer(data, dtype=">u2", offset=at, count=size)


def _rotations(entries: NDArray[np.uint8]) -> NDArray[np.int64] | None:
    """The records of the graph that `entries` starts with, or None if it is no graph."""
    if not len(entries) or not (count := int(entries[0])):
        return None
    span = 8 * count  # Enough for a simple planar graph; one with parallel edges may need more.
    while len(zeros := np.flatnonzero(entries[1 : span + 1] == 0)) < count:
        if span >= len(entries):
            return None
        span *= 4
    check_size("the planar_code", records=int(zeros[count - 1]) - count)
    body = entries[1 : zeros[count - 1] + 1].astype(np.int64)
    records = np.column_stack([np.cumsum(body == 0), body - 1])[body != 0]
    forward, backward = np.sort(records @ [2**16, 1]), np.sort(records @ [1, 2**16])
    return records if np.array_equal(forward, backward) else None
