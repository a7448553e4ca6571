"""How large a graph each choice of programs and layout takes."""

from bisect import bisect_right

from dynfo.errors import TooLarge
from dynfo.logic import Action, Layout, Program, Step

AUTO_ROW_BUDGET = 100_000  # past this many wide rows, `auto` moves from tables to views
TABLES_ROW_LIMIT = 50_000_000


def wide_rows(programs: tuple[Program, ...], vertices: int) -> float:
    return sum(program.wide_rows(vertices) for program in programs)


def auto_layout(programs: tuple[Program, ...], vertices: int) -> Layout:
    return Layout.TABLES if wide_rows(programs, vertices) <= AUTO_ROW_BUDGET else Layout.VIEWS


def vertex_limit(programs: tuple[Program, ...], layout: Layout) -> tuple[int, str]:
    """The most vertices that the universe may hold, and a sentence that says why."""
    tightest = min(programs, key=lambda program: program.max_vertices)
    limit = tightest.max_vertices
    if layout is Layout.TABLES:
        sizes = range(1, limit + 1)
        fits = bisect_right(sizes, TABLES_ROW_LIMIT, key=lambda n: int(wide_rows(programs, n)))
        if fits < limit:
            cause = f"the layout tables takes {fits:,} vertices with these programs"
            return fits, f"{cause}; use the layout views"
    cause = f"the program {tightest.name} takes {limit:,} vertices"
    return limit, f"{cause}; leave it out, or split the graph"


def size_guard(programs: tuple[Program, ...], layout: Layout) -> Step:
    limit, cause = vertex_limit(programs, layout)
    return Step(
        name="refuse_size",
        means="The universe has a stated limit.",
        action=Action.REFUSE,
        error=TooLarge,
        select=f"""
            SELECT 'the graph is too large: {cause}' AS message
            FROM {{member}}
            WHERE id >= {limit}
        """,
    )
