"""The cases that mutants meet."""

from collections.abc import Iterator
from dataclasses import replace

from dynfo.harness.case import REFRESH, Case
from dynfo.harness.cases import seeded_case
from dynfo.harness.corners import CORNERS

# Program, workload, layout, client and vertices. Raw SQL runs every step, and hides no stale state.
_MIX = (
    ("distances", "random", "tables", "sql", 9),
    ("distances", "vertices", "tables", "sql-batch", 8),
    ("distances", "random", "tables", "sql-update", 9),
    ("distances", "bridges", "tables", "sql-batch", 12),
    ("distances", "grid", "views", "sql", 16),
    ("line_graph", "small-cores", "views", "sql", 8),
    ("line_graph", "line-graphs", "views", "sql", 9),
    ("line_graph", "vertices", "views", "sql-batch", 8),
    ("line_graph", "small-cores", "views", "sql-update", 8),
    ("paths", "random", "tables", "sql", 9),
    ("paths", "grid", "views", "sql", 16),
    ("paths", "random", "tables", "sql-update", 9),
    ("planar", "polyhedra", "tables", "sql", 6),
    ("planar", "polyhedra", "views", "sql", 12),
    ("planar", "polyhedra", "views", "sql-update", 6),
)
UPDATES = 16


def corners(programs: tuple[str, ...]) -> Iterator[Case]:
    """Each round is one statement."""
    for corner in CORNERS:
        if corner.programs[0] in programs:
            case = corner.case("tables" if len(corner.start) <= 11 else "views", "sql")
            is_batched = any(len(set(ops) - {REFRESH}) > 1 for ops in case.rounds)
            yield replace(case, client="sql-update") if is_batched else case


def seeded(programs: tuple[str, ...], seed: int) -> Iterator[Case]:
    for program, workload, layout, client, size in _MIX:
        if program in programs:
            yield seeded_case(workload, (program,), layout, client, seed, UPDATES, size)
