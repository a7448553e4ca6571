"""Print the tables of docs/performance.md, and draw cost against size.

Each measurement has a process of its own, so that its peak memory is its own.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import Any, TypeVar

from benchmarks import batches, classes, distances, fixed_cost, wear
from benchmarks.common import REAL, Target, ms, print_table, spread
from benchmarks.distances import KINDS, Result

T = TypeVar("T")
FAMILIES = ("grid", "scale-free")
# Rounds of one delete, one re-insert and one new edge.
ROUNDS = {
    "real": dict.fromkeys(REAL, 20) | {"power grid": 67},
    "seeded": {f"{family} {size}": 12 for family in FAMILIES for size in (500, 2000, 4900)}
    | {"grid 4900": 60},
    "large": {f"{family} 20000": 5 for family in FAMILIES},
}
PARTS = (*ROUNDS, "batches", "wear", "classes", "fixed")


def apart(measure: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(measure, *arguments).result()


def print_distances(results: list[Result]) -> None:
    print_table(
        ["graph", "vertices", *KINDS, "floor", "pairs changed"],
        [
            [
                r.name,
                f"{r.vertices:,}",
                *(spread(r.times[kind]) for kind in KINDS),
                spread(r.floor),
                f"{median(r.pairs):,.0f} / {mean(r.pairs):,.0f}" if r.pairs else "",
            ]
            for r in results
        ],
    )
    libraries = ("rustworkx", "igraph", "NetworKit")
    print_table(
        ["graph", *libraries, "fastest, reloaded", "recursive CTE", "DynAPSP, new edge"],
        [
            [
                r.name,
                *(ms(r.recompute.get(name)) for name in libraries),
                ms(r.reloaded),
                ms(r.recursive),
                spread(r.dynamic),
            ]
            for r in results
        ],
    )
    print_table(
        ["graph", "load", "file, MB", "memory, GB", "one distance", "all from one vertex"],
        [
            [
                r.name,
                ms(r.load),
                f"{r.megabytes:,.0f}",
                f"{r.gigabytes:.1f}",
                ms(r.one_distance),
                ms(r.all_distances),
            ]
            for r in results
        ],
    )


def distance_targets(results: dict[str, Result]) -> list[Target]:
    targets = []
    for name, r in results.items():
        reloaded = "against recompute and reload"
        if name == "power grid":
            targets += [
                Target(f"{name}: load, against the bare search", 15, r.load / r.bare, at_most=True),
                Target(f"{name}: memory", 2, r.gigabytes, at_most=True, unit=" GB"),
                Target(f"{name}: median update, {reloaded}", 25, r.reloaded / median(r.updates)),
                Target(f"{name}: median update, against recompute", 5, r.bare / median(r.updates)),
            ]
        if name in ("power grid", "Minnesota"):
            targets += [
                Target(f"{name}: mean update, {reloaded}", 15, r.reloaded / mean(r.updates))
            ]
        if name == "grid 4900":
            targets += [Target(f"{name}: worst update, {reloaded}", 1, r.reloaded / max(r.updates))]
        if r.vertices >= distances.LARGE:
            targets += [
                Target(f"{name}: median update, {reloaded}", 100, r.reloaded / median(r.updates)),
                Target(f"{name}: memory", 6, r.gigabytes, at_most=True, unit=" GB"),
            ]
            if tenth := results.get(name[:-1]):
                for read in ("one_distance", "all_distances"):
                    title = f"{name}: {read.replace('_', ' ')}, against a tenth of the vertices"
                    targets += [Target(title, 3, getattr(r, read) / getattr(tenth, read), True)]
    return targets


def draw(results: list[Result], file: Path) -> None:
    from matplotlib.figure import Figure

    curves: dict[str, Callable[[Result], float]] = {
        "recompute and reload": lambda r: r.reloaded,
        "recompute alone": lambda r: r.bare,
        "dynfo, mean update": lambda r: mean(r.updates),
        "dynfo, median update": lambda r: median(r.updates),
    }
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for axes, family in zip(figure.subplots(1, 2, sharey=True), FAMILIES, strict=True):
        series = sorted((r for r in results if r.name.startswith(family)), key=lambda r: r.vertices)
        sizes = [r.vertices for r in series]
        for label, cost in curves.items():
            style = "o-" if label.startswith("dynfo") else "s--"
            axes.loglog(sizes, [cost(r) for r in series], style, label=label)
        axes.set(title=family, xlabel="vertices")
        axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds")
    figure.axes[0].legend(frameon=False)
    figure.savefig(file, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files of the real networks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--plot", type=Path, default=Path("cost.png"))
    args = parser.parse_args()
    rounds = {name: n for part in args.only for name, n in ROUNDS.get(part, {}).items()}
    results = {name: apart(distances.measure, name, args.folder, n) for name, n in rounds.items()}
    print("Milliseconds; three figures are the median, the mean and the worst.\n")
    if results:
        print_distances(list(results.values()))
    if "seeded" in args.only:
        draw(list(results.values()), args.plot)
    targets = distance_targets(results)
    if "batches" in args.only:
        rows, target = apart(batches.measure, args.folder)
        print_table(["graph", "updates", "stepping", "rebuilding", "chosen by cost"], rows)
        targets.append(target)
    if "wear" in args.only:
        targets += apart(wear.aged, args.folder) + apart(wear.grown, args.folder)
    if "classes" in args.only:
        mesh, line = apart(classes.mesh, args.folder), apart(classes.line_graph)
        print_table(["what", "time"], mesh[0] + line[0])
        targets += mesh[1] + line[1]
    if "fixed" in args.only:
        print_table(
            ["program", "steps of a delete", "driver", "raw SQL"], apart(fixed_cost.measure)
        )
    print_table(["what", "target", "measured", ""], [target.row() for target in targets])


if __name__ == "__main__":
    main()
