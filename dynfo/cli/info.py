"""List the graphs of a database, with their sizes, programs and states."""

import argparse
import math
from pathlib import Path

from dynfo import Database, DynfoError, Graph
from dynfo.cli import common, contents, output
from dynfo.formats.graph_data import counted
from dynfo.programs import custom

_ALWAYS = ("graph", "vertices", "edges", "names", "layout", "program", "state", "reason")
# These appear only if some graph has a use for them.
_OPTIONAL = (
    ("weighted", "directed"),
    ("follows", "where", "skipped_loops", "skipped_null_ends"),
    ("not_first_order",),
)
_DAMAGED = "damaged"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_database(parser)
    output.add_flags(parser, rows=math.inf)


def table_of(database: Database) -> tuple[list[str], list[list[object]]]:
    """Columns, and a row for each program of each graph."""
    found: list[dict[str, object]] = []
    for name in database.graphs():
        try:
            found += _facts(database.graph(name))
        except DynfoError as error:
            found.append({"graph": name, "state": _DAMAGED, "reason": common.damage(error)})
    used = [group for group in _OPTIONAL if any(row.get(c) for row in found for c in group)]
    columns = [column for group in (_ALWAYS, *used) for column in group]
    return columns, [[row.get(column) for column in columns] for row in found]


def _facts(graph: Graph) -> list[dict[str, object]]:
    facts: dict[str, object] = {
        "graph": graph.name,
        "vertices": graph.number_of_nodes(),
        "edges": graph.number_of_edges(),
        "names": common.name_type(graph),
        "layout": graph.layout,
        "weighted": graph.weighted,
        "directed": graph.directed,
    }
    if table := graph.following():
        facts |= {"follows": table.table, "where": table.where}
        facts |= {"skipped_loops": table.loops, "skipped_null_ends": table.null_ends}
    rows = []
    for name, program in zip(graph.programs, contents.programs_of(graph), strict=True):
        status = graph.status(name)
        row = facts | {"program": name, "state": status.state, "reason": status.reason}
        if not isinstance(program, str):
            row["not_first_order"] = ", ".join(custom.beyond_first_order(program)) or None
        rows.append(row)
    return rows or [facts]


def run(args: argparse.Namespace) -> int:
    with common.opened(args.database) as database:
        (columns, rows), notes = table_of(database), database._backend.notes
    damaged = sum(row[columns.index("state")] == _DAMAGED for row in rows)
    sentences = []
    if output.is_for_a_person(args):
        sentences.append(f"The database holds {counted(len({row[0] for row in rows}), 'graph')}.")
    if damaged:
        sentences.append(f"{counted(damaged, 'graph')} could not be read.")
    if common.is_file(args.database) and (file := Path(args.database)).is_file():
        sentences.append(f"The file takes {file.stat().st_size / 2**20:,.1f} MiB.")
    if sentences:
        sentences += notes
    output.answer(args, " ".join(sentences), columns, rows, even_piped=bool(sentences))
    return common.ERROR if damaged else common.YES
