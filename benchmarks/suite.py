"""Print the tables of docs/performance.md, and draw cost against size."""

import argparse
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median

from benchmarks import batches, classes, distances, fixed_cost, wear
from benchmarks.common import REAL, Target, apart, ms, print_table, spread
from benchmarks.distances import KINDS, READS, Result

FAMILIES = ("grid", "scale-free")
# Rounds of one delete, one re-insert and one new edge.
ROUNDS = {
    "real": dict.fromkeys(REAL, 20) | {"power grid": 67},
    "seeded": {f"{family} {size}": 12 for family in FAMILIES for size in (500, 2000, 4900)}
    | {"grid 4900": 60},
    "large": {f"{family} 20000": 8 for family in FAMILIES},
}
SUMMARIES: dict[str, Callable[[list[float]], float]] = {
    "median": median,
    "mean": mean,
    "worst": max,
}
PARTS = (*ROUNDS, "batches", "wear", "classes", "fixed")


def print_distances(results: list[Result]) -> None:
    print_table(
        ["graph", "vertices", *KINDS, "floor", "pairs changed", "pairs examined"],
        [
            [
                r.name,
                f"{r.vertices:,}",
                *(spread(r.times(kind)) for kind in KINDS),
                spread(r.floor),
                *(f"{median(n):,.0f} / {mean(n):,.0f}" for n in (r.pairs, r.candidates)),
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
        ["graph", "load", "file, MB", "memory, GB", *READS],
        [
            [
                r.name,
                ms(r.load),
                f"{r.megabytes:,.0f}",
                f"{r.gigabytes:.1f}",
                *(ms(r.reads[read]) for read in READS),
            ]
            for r in results
        ],
    )


def _speedup(r: Result, summary: str, goal: float, *, bare: bool = False) -> Target:
    of = SUMMARIES[summary]
    peer, title = (r.bare, "recompute") if bare else (r.reloaded, "recompute and reload")
    what = f"{r.name}: {summary} update, against {title}"
    return Target(what, goal, peer / of(r.updates), bound=peer / of(r.bounds))


def distance_targets(results: dict[str, Result]) -> list[Target]:
    targets = []
    for name, r in results.items():
        if name == "power grid":
            targets += [
                Target(f"{name}: load, against the bare search", 15, r.load / r.bare, at_most=True),
                Target(f"{name}: memory", 2, r.gigabytes, at_most=True, unit=" GB"),
                _speedup(r, "median", 25),
                _speedup(r, "median", 5, bare=True),
            ]
        if name in ("power grid", "Minnesota"):
            targets.append(_speedup(r, "mean", 15))
        if name == "grid 4900":
            targets.append(_speedup(r, "worst", 1))
        if r.vertices >= distances.LARGE:
            targets += [
                _speedup(r, "median", 100),
                Target(f"{name}: memory", 6, r.gigabytes, at_most=True, unit=" GB"),
            ]
            targets += [
                Target(f"{name}: {read}, against a tenth of the vertices", 3, growth, at_most=True)
                for read, growth in r.growth_of_reads.items()
            ]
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
        worn = [apart(history, args.folder) for history in (wear.aged, wear.grown)]
        header = ["graph", "median update", "of a fresh load", "file, MB", "of a fresh load"]
        print_table(header, [row for row, _ in worn])
        targets += [target for _, some in worn for target in some]
    if "classes" in args.only:
        mesh, line = apart(classes.mesh, args.folder), apart(classes.line_graph)
        print_table(["what", "time"], mesh[0] + line[0])
        targets += mesh[1] + line[1]
    if "fixed" in args.only:
        print_table(
            ["program", "steps of a delete", "driver", "raw SQL", "of that, planning"],
            apart(fixed_cost.measure),
        )
    print_table(["what", "target", "measured", "", "bound"], [target.row() for target in targets])


if __name__ == "__main__":
    main()
