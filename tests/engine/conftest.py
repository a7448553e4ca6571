import pytest

import dynfo


@pytest.fixture
def db():
    with dynfo.connect() as database:
        database.sql("SET threads = 1")  # Tiny graphs gain nothing, and tests run side by side.
        yield database
