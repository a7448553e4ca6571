"""Precomputation in SQL against the driver's, and the sorting of the 40 isomers of C40.

With another checkout, its sorting and its updates of one edge take turns with this one's.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

import networkx as nx

from benchmarks import common
from benchmarks.common import Target, ms, print_table, print_targets, seconds
from benchmarks.fixed_cost import in_turns

_HERE = Path(__file__).parents[1]
_ROUNDS = 3
# The command, with a clock around the part that sorts.
_SORT = """
import sys, time
from dynfo.cli import iso, main
def timed(graphs, classify=iso.classify):
    start = time.perf_counter()
    classes = classify(graphs)
    print(time.perf_counter() - start, len(set(classes)), file=sys.stderr)
    return classes
iso.classify = timed
main(["iso", "--classes", sys.argv[1], "--csv"])
"""


def _refreshes(edges: object, program: str) -> tuple[float, float]:
    """The median seconds in SQL and by the driver. Two edges that go and come make it stale."""
    with common.database() as (db, _):
        g = db.create_graph("g", edges, maintain=[program])
        first = next(iter(g.edges))
        second = next(edge for edge in g.edges if not {*edge} & {*first})
        rows = f"(VALUES {first}, {second})"
        turns = []
        for _ in range(_ROUNDS):
            for refresh in (lambda: db.sql("INSERT INTO g.refresh DEFAULT VALUES"), g.refresh):
                db.sql(f"DELETE FROM g.edge WHERE (source, target) IN {rows}")
                db.sql(f"INSERT INTO g.edge {rows}")
                before = g.status(program).state
                turns.append(seconds(refresh))
                if (before, g.status(program).state) != ("stale", "holds"):
                    raise SystemExit(f"{program} did not go from stale to holds")
                if len(turns) == 1:
                    common.require_clean(g)
    return median(turns[::2]), median(turns[1::2])


def refreshing(folder: Path) -> list[Target]:
    lines = nx.convert_node_labels_to_integers(
        nx.line_graph(nx.gnm_random_graph(15_000, 30_000, 1))
    )
    mesh = _refreshes(folder / "decimated-knight.off", "planar")
    rows = [
        ["`planar`, a mesh of 502 vertices", *map(ms, mesh)],
        ["`line_graph`, 30,000 vertices", *map(ms, _refreshes(lines, "line_graph"))],
    ]
    print_table(["refresh", "in SQL", "by the driver"], rows)
    return [Target("refresh of the mesh, against the driver", 10, mesh[0] / mesh[1], at_most=True)]


def _sort(checkout: Path, file: Path) -> tuple[float, float]:
    """The seconds of the sorting, and of the whole process."""
    start = perf_counter()
    command = [sys.executable, "-c", _SORT, str(file.resolve())]
    done = subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True)
    time, classes = done.stderr.split()[:2]
    if classes != "40":
        raise SystemExit(f"{checkout} found {classes} classes")
    return float(time), perf_counter() - start


def sorting(folder: Path, other: Path | None) -> list[Target]:
    file = folder / "fullerenes-c40.g6"
    before = [_sort(_HERE, file) for _ in range(_ROUNDS)]
    theirs = _sort(other, file) if other else ()
    ours = [*map(median, zip(*before, *(_sort(_HERE, file) for _ in before), strict=True))]
    rows = [
        ["this checkout", *map(ms, ours)],
        *([["the other", *map(ms, theirs)]] if other else []),
    ]
    print_table(["40 isomers", "sorting", "the whole command"], rows)
    titles = "sorting the isomers", "the whole command"
    return [
        Target(f"{title}, against the other checkout", 20, slow / fast)
        for title, slow, fast in zip(titles, theirs, ours, strict=False)
    ]


def updates(other: Path) -> list[Target]:
    rows, targets, kinds = [], [], ["update", "raw update"]
    for program in ("planar", "line_graph"):
        found = in_turns([_HERE, other], kinds, 30, program, "views")
        for kind, (ours, theirs) in zip(kinds, found, strict=True):
            rows.append([f"{kind}: `{program}`", ms(ours), ms(theirs)])
            targets.append(Target(f"{rows[-1][0]}, against the other checkout", 1, theirs / ours))
    print_table(["one edge", "this checkout", "the other"], rows)
    return targets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files of the real networks")
    parser.add_argument("--against", type=Path, help="another checkout")
    args = parser.parse_args()
    targets = refreshing(args.folder) + sorting(args.folder, args.against)
    print_targets(targets + (updates(args.against) if args.against else []))


if __name__ == "__main__":
    main()
