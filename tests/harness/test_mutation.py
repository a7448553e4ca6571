"""The mutation script makes mutants, and judges them rightly."""

from dataclasses import replace

import pytest

from dynfo.harness import Case, Op
from scripts.mutation import bench, guards, trials
from scripts.mutation.ledger import Ledger
from scripts.mutation.mutants import mutants_of
from scripts.mutation.report import report

PATH = ((0, 1), (1, 2), (2, 3))
ROUNDS = ((Op("add_edge", (0, 3)),), (Op("add_node", (4,)),))
CASE = Case("by hand", ("distances",), "tables", "sql", (), PATH, ROUNDS)


def mutants_in(owner, step):
    return [mutant for mutant in mutants_of(owner) if mutant.step.name == step]


def with_query(mutant, name, select):
    return replace(mutant, mutation=name, changed=replace(mutant.step, select=select))


@pytest.mark.slow
def test_each_kind_of_mutation_is_made_and_some_of_each_are_caught():
    mutants, ledger = mutants_in("distances", "derive_bfs_edge"), Ledger()
    trials.attack(CASE, dict.fromkeys(mutants, 1), ledger)
    caught = {mutant.mutation for mutant in mutants if ledger[mutant].caught}
    assert "drop the step" in caught
    assert {mutation.split()[0] for mutation in caught - {"drop the step"}} >= {
        "drop",
        "shift",
        "<>",
    }


@pytest.mark.slow
def test_verdicts_and_their_report(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(bench, "CPU_SECONDS", 1)
    dropping = mutants_in("distances", "add_roots")[0]
    same = with_query(dropping, "same", "SELECT id, id, id - id FROM {member}")
    unbound = with_query(dropping, "unbound", "SELECT nothing, id, 0 FROM {member}")
    endless = with_query(
        dropping,
        "endless",
        "WITH RECURSIVE t(n) AS (SELECT id FROM {member} UNION ALL SELECT n FROM t) "
        "SELECT n, n, n FROM t WHERE n < 0",
    )
    mutants, ledger = [dropping, same, unbound, endless], Ledger(tmp_path / "cache.json")
    trials.attack(CASE, dict.fromkeys(mutants, 1), ledger)
    ledger.save()
    ledger = Ledger(tmp_path / "cache.json")
    assert ledger[dropping].caught.startswith("oracle")
    assert ledger[endless].caught.startswith("Runaway")
    assert ledger[unbound].unbound and not ledger[unbound].caught
    assert ledger[same].alive and ledger[same].trials == 0

    assert not report(mutants, ledger, {})
    assert "66.7%" in capsys.readouterr().out
    assert report(mutants, ledger, {str(same): "id - id is 0"})
    assert not report(mutants, ledger, {str(same): "id - id is 0", str(dropping): "untrue"})


@pytest.mark.slow
def test_a_brief_try_does_not_stand_in_for_a_thorough_one():
    case = replace(CASE, rounds=((Op("add_edge", (0, 3)),), (Op("remove_edge", (1, 2)),)))
    [mutant] = [m for m in mutants_in("universe", "describe") if "statements + 1" in m.mutation]
    ledger, made = Ledger(), []
    for patience in (1, 1, 100, 100, 1):
        trials.attack(case, {mutant: patience}, ledger)
        made.append(ledger[mutant].trials)
    assert made == [1, 1, 3, 3, 3]


@pytest.mark.slow
def test_a_limit_on_size_is_tried_at_its_boundary():
    mutants = [m for m in mutants_in("cells", "refuse_large_cell") if "> 50000" in m.mutation]
    guards.attack(mutants, ledger := Ledger())
    assert [ledger[mutant].caught.split()[0] for mutant in mutants] == ["refusal"] * 3


@pytest.mark.slow
def test_a_guard_that_lets_a_search_run_away_is_caught(monkeypatch):
    monkeypatch.setattr(bench, "CPU_SECONDS", 1)
    compare = mutants_in("follow", "compare")[0]
    negative = compare.step.select.replace("old_weight, weight,", "old_weight, -1,")
    mutants = [with_query(compare, "negative weights", negative)]
    guards.attack(mutants, ledger := Ledger())
    assert [ledger[mutant].caught for mutant in mutants] == ["Runaway (guards)"]


@pytest.mark.slow
def test_a_dropped_guard_is_caught():
    mutants = [mutants_in("universe", step)[0] for step in ("refuse_bad_edges", "take_turn")]
    ledger = Ledger()
    guards.attack(mutants, ledger)
    assert [ledger[mutant].caught.split()[0] for mutant in mutants] == ["refusal", "conflict"]
