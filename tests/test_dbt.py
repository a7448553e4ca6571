"""The recipes for dbt, with the real dbt-duckdb. The models are the text of docs/recipes.md."""

import os
import re
import shlex
import shutil
import subprocess

import pytest

import dynfo
from dynfo.cli import main
from tests.engine.support import ROOT

pytestmark = pytest.mark.dbt

PAGE = (ROOT / "docs" / "recipes.md").read_text("utf-8")
PROJECT = "name: staff\nprofile: staff\nflags: {send_anonymous_usage_stats: false}\n"
PROFILE = "staff: {target: test, outputs: {test: {type: duckdb, path: net.duckdb}}}\n"


@pytest.fixture
def dbt(tmp_path, monkeypatch):
    """Runs `dbt run` in a project that has the page's tables and models."""
    program = shutil.which("dbt")
    if not program:
        (pytest.fail if os.environ.get("DYNFO_REQUIRE_DBT") else pytest.skip)("needs dbt-duckdb")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "models").mkdir()
    (tmp_path / "dbt_project.yml").write_text(PROJECT)
    (tmp_path / "profiles.yml").write_text(PROFILE)
    for text, file in re.findall(r"```jinja\n(-- (\S+)\n.*?)```", PAGE, re.DOTALL):
        (tmp_path / file).write_text(text)
    write(re.search(r"```sql\n(.*?)```", PAGE, re.DOTALL)[1])
    silent = {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false", "DO_NOT_TRACK": "1"}

    def run(*arguments):
        command = [program, "run", "--profiles-dir", ".", "--no-use-colors", *arguments]
        return subprocess.run(
            command, env=os.environ | silent, capture_output=True, text=True, timeout=300
        )

    return run


def write(script):
    with dynfo.connect("net.duckdb") as db:
        db.connection.execute(script)


def read(query):
    """Read-only, so that opening cannot repair what dbt has left wrong."""
    with dynfo.connect("net.duckdb", read_only=True) as db:
        assert all(db.graph(name).check().ok for name in db.graphs())
        return sorted(db.sql(query).fetchall(), key=str)


def follow(table):
    assert main(shlex.split(re.search(rf"dynfo (follow net.duckdb {table} .*)", PAGE)[1])) == 0


def assert_succeeds(done):
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_table_materialization(dbt):
    follow("reporting")
    assert_succeeds(dbt("--select", "staff+"))
    assert read("FROM team_size") == [(1, 3), (2, 2)]

    # The edge between 1 and 2 turns around, 4 leaves, and 5 joins.
    rows = [(1, 2), (2, None), (3, 2), (5, 1)]
    write("TRUNCATE raw_staff; INSERT INTO raw_staff VALUES (1, 2), (2, NULL), (3, 2), (5, 1)")
    assert_succeeds(dbt("--select", "staff+"))
    assert read("FROM team_size") == [(1, 1), (2, 3)]
    assert read("FROM reporting") == rows

    write("UPDATE raw_staff SET boss_id = 5 WHERE id = 2")
    refused = dbt("--select", "staff+")
    assert refused.returncode == 1 and "cycle" in refused.stdout and "SKIP=1" in refused.stdout
    assert read("FROM reporting") == read("FROM staff") == rows
    assert read("FROM org.edge") == [(1, 2), (3, 2), (5, 1)]


def test_delete_and_insert(dbt):
    assert_succeeds(dbt("--select", "staff_now"))
    follow("staff_now")
    write("UPDATE raw_staff SET boss_id = 4 WHERE id = 3; INSERT INTO raw_staff VALUES (5, 3)")
    assert_succeeds(dbt("--select", "staff_now", "--full-refresh"))
    assert read("SELECT org_now.distance_between(5, 1)") == [(4,)]

    before = read("FROM staff_now")
    write("UPDATE raw_staff SET boss_id = 5 WHERE id = 1")
    refused = dbt("--select", "staff_now")
    assert refused.returncode == 1 and "cycle" in refused.stdout
    assert read("FROM staff_now") == before
