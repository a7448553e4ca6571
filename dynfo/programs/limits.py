"""The kinds and sizes of graph that each choice of programs and layout supports."""

from bisect import bisect_right
from collections.abc import Callable

from dynfo.errors import InvalidInput, TooLarge
from dynfo.logic import Action, Layout, Shape, Step
from dynfo.programs.full_program import FullProgram

AUTO_ROW_BUDGET = 100_000  # With more rows in derived relations, `auto` makes them views.
TABLES_ROW_LIMIT = 50_000_000
DEPARTED = "Names that have left count too: dynfo compact, or g.compact(), frees their ids"


def only_plain(program: Callable[[], FullProgram]) -> Callable[[Shape, Layout], FullProgram]:
    """The `variant` of a program for undirected graphs without weights."""

    def variant(shape: Shape, layout: Layout) -> FullProgram:
        for is_asked, what in (
            (shape.weighted, "weights"),
            (shape.directed, "directions"),
            (layout is Layout.CELLS, "the layout cells"),
        ):
            if is_asked:
                raise InvalidInput(f"the program {program().name} cannot be combined with {what}")
        return program()

    return variant


def shown_bytes(size: float) -> str:
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.0f} MiB"


def wide_rows(programs: tuple[FullProgram, ...], vertices: int) -> float:
    return sum(program.wide_rows(vertices) for program in programs)


def auto_layout(programs: tuple[FullProgram, ...], vertices: int) -> Layout:
    return Layout.TABLES if wide_rows(programs, vertices) <= AUTO_ROW_BUDGET else Layout.VIEWS


def most_ids_by_steps(programs: tuple[FullProgram, ...]) -> int:
    """With more ids, steps that fill the derived tables cost more than a rebuild in views."""
    sizes = range(1, vertex_limit(programs, Layout.TABLES)[0] + 1)
    return bisect_right(sizes, 10 * AUTO_ROW_BUDGET, key=lambda n: int(wide_rows(programs, n)))


def vertex_limit(programs: tuple[FullProgram, ...], layout: Layout) -> tuple[int, str]:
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


def size_guard(programs: tuple[FullProgram, ...], layout: Layout) -> Step:
    limit, cause = vertex_limit(programs, layout)
    advice = ""
    if limit < vertex_limit(programs, Layout.VIEWS)[0]:
        advice = "|| ', by running: dynfo compact FILE --layout views --graph ' || {graph}"
    return Step(
        name="refuse_size",
        means="Refuse a vertex past the limit of the graph's programs and layout.",
        action=Action.REFUSE,
        error=TooLarge,
        select=f"""
            SELECT 'the graph is too large: {cause}'
                {advice} || '. {DEPARTED}' AS message
            FROM {{member}}
            WHERE id >= {limit}
        """,
    )
