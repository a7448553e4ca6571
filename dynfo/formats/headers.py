"""Finds a table's header, and the lines above it that give a title or the size of the graph."""

from collections import Counter

from dynfo.formats import columns
from dynfo.formats.columns import OTHER_COLUMNS, endpoint_columns, is_default_header, is_number
from dynfo.formats.profiles import Column, Kind
from dynfo.formats.table import Quoted, Row, Table

ASK_HEADER = "say whether it is a header with header (--header, --no-header)"
_MAX_TITLE_ROWS = 20
_SIZE_WORDS = {"nodes", "vertices", "edges", "arcs", "links"}


def take_header(table: Table) -> None:
    """Move the header from the rows into `table.titles`, and drop the rows above it."""
    head, remarks = table.head, table.report.remarks
    if table.options.header is False or not head:
        return
    if _has_row_names(table):
        table.title_line, titles = head.pop(0)
        table.titles = ["", *titles]
        remarks.append("The header is one short, so column 1 was read as R's row names.")
        return
    known = _known_header(table)
    if start := _count_title_rows(table) if known is None else known:
        first, last = head[0][0], head[start - 1][0]
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        remarks.append(f"Skipped {lines} as a title or a size.")
        del head[:start]
    if known is None and not table.options.header:
        if not _first_row_is_header(table):
            _take_commented_header(table)
            return
        remarks.append(f"Read line {head[0][0]} as a header.")
    table.title_line, table.titles = head.pop(0)


def _has_row_names(table: Table) -> bool:
    """Whether the first column has no title, as when R or pandas prints the names of the rows."""
    titles, *rows = (cells for _, cells in table.head)
    if len(titles) < 2 or {len(cells) for cells in rows} != {len(titles) + 1}:
        return False
    first, a, b = (Column.of(rows, i) for i in range(3))
    if not first.is_key or (a.counts.keys() | b.counts.keys()) & {*titles} - {"0", "1"}:
        return False
    if all(type(cell) is Quoted for cell in [*titles, *(cells[0] for cells in rows)]):
        return bool(first.numbers) or a.kind is b.kind
    if not (endpoint_columns(titles) or is_default_header(titles)) or not first.numbers:
        return False
    # The missing title could also be the last one, over the weights.
    is_indented = table.is_spaced and table.source.text[0] == " "
    ends_follow = is_indented or a.overlap(b) or first.loops(a) or not first.overlap(a)
    return a.kind is Kind.TEXT or (first.is_counter and a.kind is b.kind and bool(ends_follow))


def _known_header(table: Table) -> int | None:
    """The first row that holds the titles given as options, or a pair such as `from` and `to`."""
    given = [c for c in (table.options.source, table.options.target) if isinstance(c, str)]
    wanted = {title.strip().casefold() for title in given if not title.isdigit()}
    for i, (_, cells) in enumerate(table.head[:_MAX_TITLE_ROWS]):
        if wanted and wanted <= {cell.casefold() for cell in cells}:
            return i
        widths = {len(below) for _, below in table.head[i + 1 :]}
        is_sentence = table.is_spaced and widths and len(cells) not in widths  # "from Bonn to Ulm"
        if not is_sentence and endpoint_columns(cells, sure=True) and not _edges_above(table, i):
            return i
    return None


def _edges_above(table: Table, index: int) -> bool:
    """Whether a row that looks like a header comes after rows that look like edges."""
    width, below = sum(map(bool, table.head[index][1])), table.head[index + 1 :]
    above = [cells for _, cells in table.head[:index] if sum(map(bool, cells)) == width]
    if above and table.is_spaced and not _are_numeric_edges(below):
        return True
    values = {cell for _, cells in below for cell in cells if cell}
    return any(is_number(cells[0]) or values.intersection(cells[:2]) for cells in above)


def _are_numeric_edges(rows: list[Row]) -> bool:
    return bool(rows) and all(len(c) > 1 and is_number(c[0]) and is_number(c[1]) for _, c in rows)


def _count_title_rows(table: Table) -> int:
    """How many rows at the top are neither data nor a header."""
    last = min(_MAX_TITLE_ROWS, len(table.head) - 1)
    for i in range(last):
        if not _is_title(table, table.head[i], table.head[i + 1 :]):
            return i
    # In a list of single names every row looks like a title. It should fail at its first line.
    return last if len(table.head[last][1]) > 1 else 0


def _is_title(table: Table, row: Row, below: list[Row]) -> bool:
    line, cells = row
    values = {cell for _, later in below for cell in later}
    if sum(map(bool, cells)) == 1 and (len(cells) == 1 or not table.is_spaced):
        # A single name that occurs again is an edge that lacks an end, which is an error.
        return (table.is_spaced and is_number(cells[0])) or cells[-1] not in values
    numbers_start = [_are_numeric_edges(below[skipped:]) for skipped in range(3)]
    has_size_word = any(_SIZE_WORDS.intersection(columns.title_words(cell)) for cell in cells)
    if has_size_word and any(map(is_number, cells)) and any(numbers_start[:2]):
        return True
    [(usual_width, _)] = Counter(len(c) for _, c in reversed(table.head)).most_common(1)
    is_sentence = table.is_spaced and len(cells) != usual_width and not is_number(cells[0])
    stands_apart = below[0][0] > line + 1 and values.isdisjoint(cells[:2])
    return is_sentence and (stands_apart or any(numbers_start))


def _first_row_is_header(table: Table) -> bool:
    """Whether the first row differs from the rows under it in the way that titles do."""
    first, *body = (cells for _, cells in table.head)
    titles, below = [cell for cell in first if cell], {cell for cells in body for cell in cells}
    has_known_title = any(title.casefold() in OTHER_COLUMNS for title in titles if len(title) > 1)
    sources = [first[i] for i, _ in endpoint_columns(first)]
    if is_default_header(first) and not first[0]:
        return True
    if not body:
        if has_known_title or any(len(s) > 2 or s in ("V1", "X1", "u") for s in sources):
            raise table.error(f"the only row looks like titles; {ASK_HEADER}", table.head[0][0])
        return False
    if is_default_header(first) and first[0] == "0":  # `0,1` is an edge if names are numbers.
        return not (table.is_spaced or any(c.isdecimal() for cells in body for c in cells[:2]))
    if any(map(is_number, titles)) or below.intersection(titles) or first[0][:1] in ("+", "-"):
        return False
    for i, title in enumerate(first):
        values = [cells[i] for cells in body if i < len(cells) and cells[i]]
        if values and title.casefold() not in columns.MISSING_WORDS and all(map(is_number, values)):
            return True
    if has_known_title:
        return not table.is_spaced or len(titles) > 2
    return any(
        (len(title) > 1 or title in "uU") and not any(columns.look_alike(title, c) for c in below)
        for title in sources
    )


def _take_commented_header(table: Table) -> None:
    """SNAP and NumPy put the header in the last comment above the data."""
    for line, cells in [row for row in table.comments if row[0] < table.head[0][0]][-1:]:
        titles = [cells[0].lstrip("#% "), *cells[1:]]
        titles = titles[1:] if table.is_spaced and not titles[0] else titles
        if len(titles) == table.width and endpoint_columns(titles, sure=True):
            table.title_line, table.titles = line, titles
