"""Run one case of the harness against many mutants.

The graph advances under the unmutated round trip, which must pass. Before each statement, every
mutant that it reaches makes that statement in a transaction that is then taken back.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from hashlib import sha256

import duckdb

from dynfo import Database, DynfoError
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.harness.case import Case
from dynfo.harness.clients import Action, actions
from dynfo.harness.creating import sizing_cells
from dynfo.harness.running import Run

from . import bench
from .ledger import Ledger, Record
from .mutants import Mutant
from .parts import part_of
from .shadow import Shadow
from .steps import triggers_by_step

FOLLOW_UPS = 3  # further actions, for a fault that lies in wait


def attack(case: Case, patience: Mapping[Mutant, int], ledger: Ledger) -> None:
    """`patience` has the mutants, and for each the most statements that may run with it."""
    steps = triggers_by_step(part_of(case).blueprint)
    key = sha256(repr(case).encode()).hexdigest()[:8]
    # A mutant that used up its trials has met the case only for that number of them.
    cut_short = {mutant: f"{key} in {most}" for mutant, most in patience.items()}
    due = [m for m in patience if m.step in steps and ledger[m].is_due(key, cut_short[m])]
    if not due:
        return
    with (
        bench.connect() as db,
        bench.connect() as beside,
        sizing_cells(case),
        bench.nesting_cells(),
    ):
        run, shadow = Run(db, case, "g"), Shadow(beside, case, {mutant.step for mutant in due})
        blueprint = bench.blueprint_of(run.graph)
        bench.install_round_trip(db, blueprint)
        script = [action for _, action in actions(case)]
        trials: Counter[Mutant] = Counter()
        for number, action in enumerate(script):
            if not any(ledger[m].alive and trials[m] < patience[m] for m in due):
                break
            shadow.make(action)
            right = _fingerprint(beside, shadow.blueprint)
            for mutant in due:
                record = ledger[mutant]
                if record.alive and trials[mutant] < patience[mutant] and shadow.reaches(mutant):
                    trials[mutant] += 1
                    record.trials += 1
                    try:
                        with bench.rolled_back(db):
                            bench.install(db, blueprint, mutant.step, mutant.changed)
                            _try(run, blueprint, script[number:], right, record)
                    except (DynfoError, duckdb.Error, bench.Runaway) as error:
                        record.fail(error, str(case))
            run.step(action)
    for mutant in due:
        ledger[mutant].met.append(key if trials[mutant] < patience[mutant] else cut_short[mutant])


def _try(
    run: Run, blueprint: DuckBlueprint, script: Sequence[Action], right: object, record: Record
) -> None:
    before = run.statuses()
    with bench.time_limit(run.db):
        run.make(script[0])
    if _fingerprint(run.db, blueprint) == right:
        return
    record.stored_other_rows = True
    run.compare(script[0], before, None)
    for action in script[1 : 1 + FOLLOW_UPS]:
        with bench.time_limit(run.db):
            run.step(action)


def _fingerprint(db: Database, blueprint: DuckBlueprint) -> object:
    sums = [f"SELECT sum(hash(_row)) FROM {{{r.name}}} AS _row" for r in blueprint.relations]
    return db.connection.execute(blueprint.sql(" UNION ALL ".join(sums))).fetchall()
