"""TNTP, the format of the Transportation Networks for Research: metadata, then a row per link."""

import re

from dynfo.formats.columns import choose_columns
from dynfo.formats.edge_lists import edge_records
from dynfo.formats.graph_data import GraphData
from dynfo.formats.limits import check_size
from dynfo.formats.names import shown, whole_number
from dynfo.formats.numbered import check_count
from dynfo.formats.source import Source
from dynfo.formats.table import Row, Table

_TAG = re.compile(r"<([^>]*)>\s*(\S*)")
_TITLES = "init_node term_node capacity length free_flow_time b power speed toll link_type"


def read_tntp(source: Source) -> GraphData:
    tags: dict[str, tuple[int, str]] = {}
    rows: list[Row] = []
    heading = ""
    for line, text in enumerate(map(str.strip, source.lines()), 1):
        if tag := _TAG.match(text):
            tags[" ".join(tag[1].upper().split())] = line, tag[2]
        elif text.startswith("~"):
            heading = heading if rows else text
        elif text[:1] != "#" and (cells := _cells(text.partition("~")[0])):
            rows.append((line, cells))
    if not {"NUMBER OF NODES", "NUMBER OF LINKS"} <= tags.keys():
        cause = "a TNTP network declares <NUMBER OF NODES> and <NUMBER OF LINKS>"
        raise source.error(f"{cause}; a table of trips is no graph, so give the _net file")
    nodes, links, first_thru = (
        source.integer(value, line)
        for name in ("NUMBER OF NODES", "NUMBER OF LINKS", "FIRST THRU NODE")
        for line, value in [tags.get(name, (0, "1"))]
    )
    check_size(source.name, vertices=nodes, records=links)
    table = Table(source, "tntp").fill(iter(rows))
    table.titles = _titles(source, heading, rows)
    check_count(source, tags["NUMBER OF LINKS"][0], "links", links, len(rows))
    if first_thru > 1:
        note = f"Nodes below {first_thru} are zones, which TNTP closes to through traffic."
        table.report.warn(f"{note} Here, paths may pass through them.")
    with table.located():
        given = source.options.source is not None
        ends = choose_columns(table.titles, table.width, source.options) if given else (0, 1)
    records = edge_records(table, rows, ends)
    used = {whole_number(token) for token in records.tokens}
    declared = list(map(str, range(1, nodes + 1)))
    if used <= set(declared):  # Some published networks number their nodes otherwise.
        records.tokens += [node for node in declared if node not in used]
    return records.graph(table, one_way=True)


def _cells(text: str) -> list[str]:
    """Tabs separate the cells if there are any, so that an empty cell keeps its place."""
    text = text.strip().rstrip(";").strip()
    if "" in (cells := [cell.strip() for cell in text.split("\t")]) and len(cells) > 1:
        return cells
    return text.split()


def _titles(source: Source, heading: str, rows: list[Row]) -> list[str]:
    """The titles in the comment above the links if they fit the rows, else the standard ones."""
    width = len(rows[0][1]) if rows else 2
    for line, cells in rows:
        if len(cells) != width or width < 2 or not all(map(whole_number, cells[:2])):
            cause = f"expected a link of {max(width, 2)} values, starting with two node numbers"
            raise source.error(f"{cause}, found {shown(' '.join(cells))}", line)
    for separator in (r"\s*\t\s*", r"\s{2,}|\t", r"\s+"):
        titles = re.split(separator, heading.strip("~; \t"))
        if len(titles) == width:
            return titles
    return [*_TITLES.split(), *[""] * width][:width]
