"""The cases that mutants meet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from dynfo.harness.case import REFRESH, Case
from dynfo.harness.cases import seeded_case
from dynfo.harness.corners import CORNERS
from dynfo.logic import Layout

from .galleries import galleries
from .mutants import Mutant
from .parts import PARTS

# Part, workload, layout, client and vertices. Raw SQL runs every step, and hides no stale state.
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
    ("planar_refresh", "polyhedra", "tables", "sql-refresh", 6),
    ("line_graph_refresh", "line-graphs", "views", "sql-refresh", 9),
    ("weighted", "random", "tables", "sql", 9),
    ("weighted", "grid", "tables", "sql", 12),
    ("weighted", "random", "tables", "sql-update", 9),
    ("weighted", "vertices", "tables", "sql-batch", 8),
    ("directed", "random", "tables", "sql", 8),
    ("directed", "grid", "tables", "sql", 12),
    ("directed", "acyclic", "tables", "sql", 9),
    ("directed", "random", "tables", "sql-update", 9),
    ("acyclic", "acyclic", "tables", "sql", 6),
    ("acyclic", "random", "tables", "sql", 6),
    ("acyclic", "acyclic", "tables", "sql-update", 6),
    ("follow", "random", "tables", "follow", 7),
    ("follow", "random", "tables", "follow-batch", 7),
    ("cells", "random", "cells", "sql", 12),
    ("cells", "grid", "cells", "sql", 16),
    ("cells", "bridges", "cells", "sql", 14),
    ("cells", "random", "cells", "sql-update", 12),
    ("cells", "vertices", "cells", "sql-batch", 8),
    ("directed_cells", "grid", "cells", "sql", 16),
    ("directed_cells", "grid", "cells", "sql-update", 16),
    ("directed_cells", "random", "cells", "sql", 12),
    ("clusters", "matches", "views", "sql-update", 7),
    ("clusters", "matches", "views", "follow", 6),
    ("clusters", "random", "views", "follow-tables", 7),
    ("clusters", "long-tours", "views", "sql", 8),
    ("clusters", "long-tours", "views", "sql-update", 8),
    ("weak_clusters", "random", "views", "sql", 9),
    ("weak_clusters", "matches", "views", "sql-update", 7),
)
UPDATES = 16


def corners(parts: tuple[str, ...]) -> Iterator[Case]:
    """Each round is one statement."""
    for part in (PARTS[name] for name in parts if PARTS[name].refreshes):
        yield from galleries(part.programs)
    for name, corner in product(parts, CORNERS):
        part = PARTS[name]
        kinds = ("", name, str(part.layout))
        is_suited = corner.programs[0] in part.programs and corner.written_for in kinds
        if is_suited and not part.refreshes:
            is_wide = part.layout is Layout.TABLES and len(corner.start) > 11
            layout = Layout.VIEWS if is_wide else part.layout
            case = corner.case(str(layout), "sql", part.weighted, part.directed)
            is_batched = any(len(set(ops) - {REFRESH}) > 1 for ops in case.rounds)
            client = "follow-batch" if part.followed else "sql-update" if is_batched else "sql"
            yield replace(case, client=client)


def seeded(parts: tuple[str, ...], seed: int) -> Iterator[Case]:
    for name, workload, layout, client, size in _MIX:
        if name in parts:
            part = PARTS[name]
            shape = part.weighted, part.directed
            yield seeded_case(workload, part.programs, layout, client, seed, UPDATES, size, *shape)


def rounds(
    mutants: Sequence[Mutant], doubted: Sequence[Mutant], seeds: int
) -> Iterator[tuple[Case, dict[Mutant, int]]]:
    """Each case, with the most statements of it that each mutant may make.

    The doubted meet every case, with few trials in a seeded one, so that those spread over the
    workloads. The rest meet the corners of their own part, and its first seeded case.
    """
    glances: dict[str, dict[Mutant, int]] = {}
    for mutant in mutants:  # The universe has no workload of its own.
        part = "distances" if mutant.owner == "universe" else mutant.owner
        glances.setdefault(part, {})[mutant] = 1
    for part, glance in glances.items():
        for case in corners((part,)):
            yield case, glance | dict.fromkeys(doubted, 100)
    for seed, (part, glance) in product(range(seeds), glances.items()):
        for place, case in enumerate(seeded((part,), seed)):
            yield case, ({} if seed or place else glance) | dict.fromkeys(doubted, 4)
