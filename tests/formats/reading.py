import io

import openpyxl

from dynfo.formats import ReadOptions, as_number, load, read_updates


def as_file(content, name=None):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def read(content, name=None, **options):
    return load(as_file(content, name), ReadOptions(**options))


def pairs(data):
    return [(data.names[a], data.names[b]) for a, b in data.edges.tolist()]


def shape(data):
    """A graph as words: `a~b` for an edge, and the bare name for a lone vertex."""
    joined = {name for pair in pairs(data) for name in pair}
    edges = {"~".join(map(str, sorted(pair))) for pair in pairs(data)}
    return {word.replace(" ", "_") for word in edges} | {str(n) for n in set(data.names) - joined}


def weighted(data):
    return dict(zip(pairs(data), map(as_number, data.weights), strict=True))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edge_set(edges):
    return set(map(frozenset, edges))


def stream(content, window=None, **options):
    return read_updates(as_file(content), ReadOptions(**options), window=window)
