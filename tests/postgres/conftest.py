"""One real server for each worker, and a new database in it for each test."""

import os
from itertools import count

import pytest

import dynfo
from dynfo.harness.server import Server, find_binaries

_NUMBERS = count()


@pytest.fixture(scope="session")
def binaries():
    if found := find_binaries():
        pytest.importorskip("psycopg")
        return found
    if os.environ.get("DYNFO_REQUIRE_POSTGRES"):
        pytest.fail("PostgreSQL is required, and its binaries were not found")
    pytest.skip("PostgreSQL is not installed")


@pytest.fixture(scope="session")
def server(binaries):
    with Server(fsync="off", deadlock_timeout="20ms") as started:
        yield started


@pytest.fixture
def url(server):
    name = f"test_{next(_NUMBERS)}"
    with dynfo.connect(server.url()) as admin:
        admin.sql(f"CREATE DATABASE {name}")
        yield server.url(name)
        admin.sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def db(url):
    with dynfo.connect(url) as database:
        yield database


@pytest.fixture
def client(url):
    """Opens connections that know nothing of dynfo, with autocommit unless told otherwise."""
    import psycopg

    opened = []

    def connect(address=url, **options):
        opened.append(psycopg.connect(address, **{"autocommit": True, **options}))
        return opened[-1]

    yield connect
    for connection in opened:
        connection.close()
