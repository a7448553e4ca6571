"""Plant small faults in the generated steps, and report the share that the harness catches.

Exits with 1 if a part is below 95%, or if a mutant that is listed as equivalent was caught.

A mutant drops a conjunct, swaps a comparison, adds one to a constant, or drops a step. A graph
advances through each case under the unmutated steps. Before each statement, the mutant's query is
tried on copies of the rows that its step reads. If it gives other rows, the mutant makes that
statement and up to three more under the harness's comparisons, and is rolled back. One that takes
three seconds or 500 MB counts as caught. Guards meet a list of bad statements and a second writer.

Views, macros, the driver and precomputation are not mutated. Directions, followed tables and cells
are mutated with weights only, and a followed table without its hashes and its steps for `vertices`.
A part that runs alone may miss a mutant that the whole run catches. A first run of all parts takes
over 25 minutes, and results are cached by the text of the mutant.
"""

import argparse
import os
import sys
from pathlib import Path
from time import process_time

from mutation import campaign, guards, trials
from mutation.ledger import Ledger
from mutation.mutants import mutants_of
from mutation.parts import PARTS
from mutation.report import read_reasons, report
from tqdm import tqdm

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "dynfo" / "mutants.json"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--part", "--program", action="append", choices=PARTS, help="may be repeated; default: all")
    add("--only", metavar="TEXT", default="", help="just the mutants with this in their name")
    add("--seeds", metavar="N", type=int, default=2, help="of each workload; default: %(default)s")
    add("--thorough", action="store_true", help="try the listed equivalents as hard as the rest")
    add("--cache", metavar="FILE", type=Path, default=CACHE, help="default: %(default)s")
    add("--fresh", action="store_true", help="forget earlier results, as after a change of harness")
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    if args.fresh:
        args.cache.unlink(missing_ok=True)
    ledger, reasons = Ledger(args.cache), read_reasons()
    owners = tuple(args.part or PARTS)
    every = [mutant for owner in owners for mutant in mutants_of(owner)]
    mutants = [mutant for mutant in every if args.only in str(mutant)]
    if not mutants:
        sys.exit(f"no mutant has {args.only!r} in its name")
    guards.attack(mutants, ledger)
    ledger.save()
    doubted = [m for m in mutants if args.thorough or str(m) not in reasons]
    rounds = list(campaign.rounds(mutants, doubted, args.seeds))
    for case, patience in tqdm(rounds, disable=None, unit="case"):
        trials.attack(case, patience, ledger)
        ledger.save()
    for name in sorted(reasons.keys() - set(map(str, every))):
        if name.partition(".")[0] in owners:
            print(f"listed as equivalent, but no such mutant is left: {name}")
    passed = report(mutants, ledger, reasons)
    print(f"processor time: {process_time():.0f} s")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
