"""A cancelled statement, a killed client and an immediate shutdown lose nothing that committed.

The clients are psql. Each transaction also writes its number to a ledger, and a client prints that
number once the server has said that it committed.
"""

import subprocess
from itertools import count
from random import Random
from threading import Timer

import pytest

import dynfo
from dynfo.harness.contests import Contest
from dynfo.harness.postgres import find_psql
from dynfo.harness.server import Server

CONTESTS = {
    "claims": Contest(("acyclic",), "follow-tables", directed=True, enforce=("acyclic",)),
    "one_lock": Contest(weighted=True),
}


def script(name, numbers):
    """A transaction that fails goes on to its end, where COMMIT takes it back."""
    lines = []
    for number in numbers:
        # The names in use go round, so the graph stays small.
        transaction = CONTESTS[name].transaction(number % 150)
        lines.append(f"BEGIN ISOLATION LEVEL {transaction.isolation}")
        lines += [part.sql.replace("{}", name) for part in transaction.parts]
        lines += [f"INSERT INTO ledger VALUES ({number})", "COMMIT"]
        lines.append(f"SELECT number FROM ledger WHERE number = {number}")
    return ";\n".join(lines) + ";\n"


def survive(folder, client_kills, server_kills):
    """Returns how many transactions were known to have committed."""
    rng, starts, committed = Random(0), count(0, 40), set()
    victims = ["client"] * client_kills + ["server"] * server_kills
    rng.shuffle(victims)
    with Server(fsync="off", deadlock_timeout="5ms") as server:

        def start(name):
            first = next(starts)
            file = folder / f"{first}.sql"
            # It is still in a transaction if it gets to the end before it is killed.
            file.write_text(script(name, range(first, first + 40)) + "BEGIN;\n")
            command = [find_psql(), "-XqAt", "-f", file, "-f", "-", server.url()]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            return subprocess.Popen(command, stderr=subprocess.DEVNULL, text=True, **pipes)

        with dynfo.connect(server.url()) as db:
            db.sql("CREATE TABLE ledger (number integer PRIMARY KEY)")
            for name, contest in CONTESTS.items():
                contest.create(db, name)
        for victim in victims:
            name = rng.choice(list(CONTESTS))
            clients = [start(name), start(name)]
            patience = Timer(60, clients[0].kill)
            patience.start()
            committed |= {int(clients[0].stdout.readline()) for _ in range(rng.randint(1, 4))}
            patience.cancel()
            if victim == "server":
                server.stop("immediate")
            for client in clients:
                client.kill()
                with client:
                    committed |= set(map(int, client.stdout))
            if victim == "server":
                server.start()
            # Opening it for writing would mend what the kill left wrong.
            with dynfo.connect(server.url(), read_only=True) as db:
                assert committed <= {n for (n,) in db.sql("SELECT number FROM ledger").fetchall()}
                for name in CONTESTS:
                    report = db.graph(name).check()
                    assert report.ok, f"after killing the {victim}: {report}"
    return len(committed)


@pytest.mark.slow
def test_a_few_kills_lose_nothing(binaries, tmp_path):
    assert survive(tmp_path, client_kills=3, server_kills=3)


@pytest.mark.long
def test_a_hundred_kills_of_each_kind_lose_nothing(binaries, tmp_path):
    print(survive(tmp_path, client_kills=100, server_kills=100), "transactions committed")


@pytest.mark.parametrize("ending", ["pg_cancel_backend", "pg_terminate_backend"])
def test_a_statement_that_ends_between_two_steps_leaves_nothing(db, client, ending):
    """A trigger on `level` ends it after `arc` has been written."""
    import psycopg

    g = db.create_graph("g", [(1, 2)], directed=True)
    writer = client()
    writer.execute("INSERT INTO g.edge VALUES (2, 3)")
    body = f"BEGIN PERFORM {ending}(pg_backend_pid()), pg_sleep(60); RETURN NULL; END"
    db.sql(
        f"CREATE FUNCTION halt() RETURNS trigger LANGUAGE plpgsql AS '{body}';"
        "CREATE TRIGGER halt AFTER INSERT ON g.level FOR EACH ROW WHEN (NEW.l > 2) "
        "EXECUTE FUNCTION halt()"
    )
    with pytest.raises((psycopg.errors.QueryCanceled, psycopg.errors.AdminShutdown)):
        writer.execute("INSERT INTO g.edge VALUES (3, 4)")
    db.sql("DROP FUNCTION halt CASCADE")
    assert sorted(g.to_networkx().edges) == [(1, 2), (2, 3)] and g.check().ok
    g.add_edge(3, 4)
    assert g.distance(1, 4) == 3 and g.check().ok
