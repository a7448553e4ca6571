"""Seeded transactions of many writers at once, with a reader that checks snapshots."""

from itertools import product

import pytest

import dynfo
from dynfo.cli import main
from dynfo.harness import Tally, contend
from dynfo.harness.concurrency import run_contest, staged
from dynfo.harness.contests import CLIENTS, ISOLATIONS, Contest
from examples.triangles import TRIANGLES

# Directed distances and an enforced acyclic use claims. The others have one lock.
KINDS = [
    *(("distances", *shape) for shape in product((False, True), repeat=2)),
    *(("acyclic", weighted, True) for weighted in (False, True)),
]


def test_the_command_races_writers(url, db, capsys):
    flags = "--programs distances --directed --clients follow --writers 3 --updates 30"
    assert main(["difftest", "--database", url, *flags.split()]) == 0
    shown = capsys.readouterr().out
    assert shown.startswith("ok: 4 cases") and "120 transactions" in shown and "committed" in shown
    assert db.sql("SELECT FROM pg_namespace WHERE nspname LIKE 'difftest%'").fetchall() == []


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("", "need PostgreSQL"), ("--layouts views", "--layouts"), ("--clients driver", "follow")],
)
def test_the_command_refuses_what_writers_cannot_do(flags, cause, capsys):
    assert main(["difftest", "--writers", "2", *flags.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_seed_decides_each_transaction_and_they_have_every_feature():
    contest = Contest(client="follow-tables")
    made = [contest.transaction(number) for number in range(200)]
    assert made == [contest.transaction(number) for number in range(200)]
    assert made[0] != Contest(client="follow-tables", seed=1).transaction(0)
    assert len({(t.isolation, t.commits) for t in made}) == 6
    assert len({part[1:] for t in made for part in t.parts}) == 3


@pytest.mark.slow
@pytest.mark.parametrize(("number", "kind"), list(enumerate(KINDS)), ids=str)
def test_no_snapshot_is_wrong(url, number, kind):
    program, weighted, directed = kind
    tally = contend(
        [program],
        database=url,
        weight=weighted,
        directed=directed,
        clients=[CLIENTS[number % 3]],
        isolations=ISOLATIONS if program == "distances" else ["read committed", "mixed"],
        updates=100,
    )
    assert tally.ok and tally.endings["committed"], tally


@pytest.mark.slow
def test_a_program_of_a_user_takes_many_writers(url):
    tally = contend([TRIANGLES], database=url, clients=["sql"], isolations=["mixed"])
    assert tally.ok, tally


@pytest.mark.slow
@pytest.mark.parametrize("directed", [True, False], ids=["claims", "one lock"])
def test_it_fails_when_the_locks_are_taken_out(db, directed):
    """Chance orders the writers, so there are several seeds. The first nearly always fails."""
    for seed in range(20):
        contest = Contest(client="follow", isolation="read committed", directed=directed, seed=seed)
        with staged(db, contest) as graph:
            head = "_claim_vertices(ids integer[])" if directed else "_take_turn()"
            db.sql(
                f"CREATE OR REPLACE FUNCTION {graph.name}.{head} RETURNS void "
                "LANGUAGE plpgsql AS 'BEGIN END'"
            )
            if not run_contest(db, graph, contest, writers=4, transactions=300):
                return
    pytest.fail("the harness noticed no missing lock")


def test_the_reader_notices_a_wrong_row(db):
    contest = Contest(client="follow", directed=True)
    with staged(db, contest) as graph:
        db.sql(f"INSERT INTO {graph.name}.level VALUES (1000, 1001, 1)")
        assert "oracle" in run_contest(db, graph, contest, writers=1, transactions=1).failure


def test_bad_numbers_are_refused():
    with pytest.raises(dynfo.InvalidInput, match="at least"):
        contend(database=None, writers=0)


@pytest.mark.long
def test_a_hundred_thousand_transactions_leave_no_wrong_snapshot(url):
    total = Tally()
    for seed, (client, (program, weighted, directed)) in enumerate(product(CLIENTS, KINDS)):
        shape = {"weight": weighted, "directed": directed}
        tally = contend([program], database=url, clients=[client], seed=seed, updates=1050, **shape)
        print(program, client, shape, tally, flush=True)
        total += tally
    print(total)
    assert total.ok, total
    assert total.endings.total() >= 100_000
