"""What an update costs on a dozen vertices, one read, and the removal of a large star.

Another checkout of dynfo can take turns with this one, each in a process of its own.
"""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

import networkx as nx

from benchmarks import common
from benchmarks.common import Target, ms, print_table, seconds

_HERE = Path(__file__).parents[1]
_PROGRAMS = ("distances", "paths", "planar", "line_graph")
_WARM_UP = 4


@contextmanager
def _worker(checkout: Path, *arguments: str) -> Iterator[Callable[[str], float]]:
    """A function that has the worker do one thing, and gives its seconds."""
    command = [
        sys.executable,
        str(Path(__file__).with_name("worker.py")),
        str(checkout),
        *arguments,
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as one:

        def ask(what: str) -> float:
            assert one.stdin and one.stdout
            print(what, file=one.stdin, flush=True)
            return float(one.stdout.readline())

        yield ask


def in_turns(checkouts: list[Path], what: list[str], rounds: int, *graph: str) -> list[list[float]]:
    """For each thing, the median in each checkout."""
    with ExitStack() as stack:
        workers = [stack.enter_context(_worker(checkout, *graph)) for checkout in checkouts]
        found = []
        for one in what:
            turns = [[ask(one) for ask in workers] for _ in range(_WARM_UP + rounds)]
            found.append([median(times) for times in zip(*turns[_WARM_UP:], strict=True)])
        return found


def _star() -> tuple[float, float]:
    """The seconds of `remove_node` and of the raw DELETE, for a vertex with 200 edges."""
    graph = nx.barabasi_albert_graph(1000, 2, seed=1)
    graph.add_edges_from((-1, other) for other in range(0, 1000, 5))
    with common.database() as (db, _):
        g, times = db.create_graph("g", graph), []
        for _ in range(5):
            driver = seconds(g.remove_node, -1)
            g.add_node(-1, graph[-1])
            times.append((driver, seconds(db.sql, "DELETE FROM g.vertex WHERE name = -1")))
            g.add_node(-1, graph[-1])
        common.require_clean(g)
    driver, raw = map(median, zip(*times, strict=True))
    return driver, raw


def report(other: Path | None, rounds: int) -> list[Target]:
    checkouts, rows, targets = [_HERE, other] if other else [_HERE], [], []
    runs = [(program, layout, "update") for program in _PROGRAMS for layout in ("views", "tables")]
    runs += [("distances", "views", f"read of {size} vertices") for size in ("12", "5,000")]
    for program, layout, what in runs:
        also = ["raw " + what] * (what == "update")
        driver, *raw = in_turns(checkouts, [what, *also], rounds, program, layout)
        title = f"{what}: `{program}` in `{layout}`"
        rows.append([title, ms(driver[0]), ms(raw[0][0]) if raw else "", *map(ms, driver[1:])])
        if other and program != "paths":
            targets.append(Target(f"{title}, against the other checkout", 2, driver[1] / driver[0]))
    own, plain = common.apart(_star)
    rows.append(["`remove_node` of degree 200", ms(own), ms(plain), *[""] * bool(other)])
    print_table(["what", "driver", "raw SQL", *["the other's driver"] * bool(other)], rows)
    return [*targets, Target("`remove_node`, against raw SQL", 2, own / plain, at_most=True)]
