"""The manual's examples for PostgreSQL as they are written: psql, Python, Django and Alembic."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.engine.support import ROOT
from tests.pages import MIGRATIONS, PAGES, POSTGRES, blocks, run_blocks

GUIDE, OPERATIONS = ROOT / "docs" / "postgres.md", ROOT / "docs" / "postgres-operations.md"
OTHER_PAGES = [p for p in PAGES if blocks(p, POSTGRES) and p not in (GUIDE, OPERATIONS)]
BLOCKS = blocks(GUIDE, POSTGRES)
DJANGO, ALEMBIC = (text for _, text in blocks(GUIDE, MIGRATIONS))
# The first attempt meets a deadlock in its statement, and the second fails at COMMIT.
TWO_CONFLICTS = """
    INSERT INTO employee VALUES (3, NULL), (7, NULL);
    CREATE SEQUENCE attempt;
    CREATE FUNCTION conflict() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF TG_NAME = 'early' AND nextval('attempt') = 1 THEN RAISE deadlock_detected; END IF;
        IF TG_NAME = 'late' AND currval('attempt') = 2 THEN RAISE serialization_failure; END IF;
        RETURN NULL;
    END $$;
    CREATE TRIGGER early AFTER UPDATE ON employee EXECUTE FUNCTION conflict();
    CREATE CONSTRAINT TRIGGER late AFTER UPDATE ON employee INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION conflict();
"""
CATALOG = """
    SELECT (SELECT count(*) FROM pg_trigger), (SELECT count(*) FROM pg_proc),
        (SELECT count(*) FROM pg_class), (SELECT array_agg(team ORDER BY id)::text FROM team)
"""


@pytest.fixture(autouse=True)
def shell(url, binaries, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DATABASE_URL", url)
    folders = Path(sys.executable).parent, binaries, os.environ["PATH"]
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, folders)))


def run(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def psql(text):
    flags = "-XAtq", "-F,", "-vON_ERROR_STOP=1"
    return run("psql", os.environ["DATABASE_URL"], *flags, text=text).splitlines()


def write_scripts(folder):
    psql(BLOCKS[0][1])
    folder.mkdir(parents=True)
    for command in re.findall(r"^\$ (dynfo .*)", BLOCKS[1][1], re.MULTILINE):
        subprocess.run(["bash", "-c", command], cwd=folder, check=True)


@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=[pytest.mark.slow] * (p != PAGES[0])) for p in OTHER_PAGES],
)
def test_examples(page):
    run_blocks(page, POSTGRES, psql)


def test_the_page_on_operations_runs_and_retries_after_conflicts(db):
    move = run_blocks(OPERATIONS, POSTGRES, psql)["move"]
    psql(TWO_CONFLICTS)
    move(db, 7, 3)
    assert psql("SELECT last_value, org.reaches(7, 3) FROM attempt") == ["3,t"]


def test_the_guide_runs_and_each_script_may_run_twice(db):
    psql(BLOCKS[0][1])
    before = db.sql(CATALOG).fetchone()
    psql("DROP TABLE team")
    run_blocks(GUIDE, POSTGRES, psql)
    psql(Path("teams.up.sql").read_text())
    assert db.graph("teams").check().ok
    db.sql("UPDATE team SET parent_id = 2 WHERE id = 3")
    for _ in range(2):
        psql(Path("teams.down.sql").read_text())
        assert db.sql(CATALOG).fetchone() == before


@pytest.mark.slow
def test_django_migrates_there_and_back(db, url, server):
    folder = Path("shop", "migrations")
    write_scripts(folder)
    (folder / "__init__.py").touch()
    first = "from django.db import migrations\nclass Migration(migrations.Migration): pass"
    (folder / "0001_initial.py").write_text(first)
    (folder / "0002_teams.py").write_text(DJANGO)
    database = {"ENGINE": "django.db.backends.postgresql", "HOST": str(server.folder)}
    database |= {"USER": "postgres", "NAME": db.connection.info.dbname}
    databases = {"default": database}
    Path("conf.py").write_text(f"INSTALLED_APPS = ['shop']\nDATABASES = {databases}")
    migrate = sys.executable, "-m", "django", "migrate", "--settings=conf", "shop"
    run(*migrate)
    assert psql("SELECT teams.reaches(3, 1), teams.reaches(3, 4)") == ["t,f"]
    run(*migrate, "0001")
    assert db.graphs() == []


@pytest.mark.slow
def test_alembic_migrates_there_and_back(db, url):
    alembic = sys.executable, "-m", "alembic"
    run(*alembic, "init", "migrations")
    folder = Path("migrations", "versions")
    folder.rmdir()
    write_scripts(folder)
    (folder / "teams.py").write_text(ALEMBIC)
    address = url.replace("postgresql:", "postgresql+psycopg:").replace("%", "%%")
    settings = Path("alembic.ini").read_text()
    Path("alembic.ini").write_text(re.sub(r"(?m)^(sqlalchemy.url = ).*", rf"\1{address}", settings))
    run(*alembic, "upgrade", "head")
    assert psql("SELECT teams.reaches(3, 1), teams.reaches(3, 4)") == ["t,f"]
    run(*alembic, "downgrade", "base")
    assert db.graphs() == []


@pytest.mark.slow
def test_the_example_on_permissions():
    lines = run(sys.executable, ROOT / "examples" / "folder_permissions.py").splitlines()
    assert lines[1:3] == [
        "  analyst reads accounts, handbook, payroll",
        "  engineer reads handbook",
    ]
    assert lines[5] == "  engineer reads handbook, payroll"
    assert "close a cycle" in lines[7]
