"""The manual's examples for DuckDB, its links, and the tables that repeat what the code says.

A page's examples run in order, in a folder that holds examples/ and sql/. Its SQL runs in the
stock shell on net.duckdb.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path

import pytest

import dynfo
from benchmarks.__main__ import names as benchmark_names
from dynfo.logic import Layout
from dynfo.programs import PROGRAMS, limits, programs_for
from tests.engine.support import ROOT, stock_shell
from tests.pages import DUCKDB, PAGES, blocks, never_run, run_blocks

CHANGELOG = ROOT / "CHANGELOG.md"
SLOW_PAGES = "adding-a-program cells commands failures following harness pictures planar recipes"


def case(page):
    is_slow = page.stem in SLOW_PAGES.split()
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.filterwarnings("ignore:Dropped 1 loop")  # formats.md shows this warning.
@pytest.mark.parametrize("page", [case(page) for page in PAGES if blocks(page, DUCKDB)])
def test_examples(page, tmp_path, monkeypatch):
    for folder in ("examples", "sql"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    run_blocks(page, DUCKDB, partial(stock_shell, "net.duckdb"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_is_run_by_some_test(page):
    assert never_run(page) == []


@pytest.mark.parametrize(
    "code",
    [
        "```py\nprint(1)\n```",
        "```\nSELECT 1\n```",
        "```sh\npip install .\ndynfo info net.duckdb\n```",
        "```console\ndynfo info net.duckdb\n```",
        "- A list:\n  ```sql\n  SELECT 1\n  ```",
        "    print(1)",
    ],
)
def test_an_example_that_no_test_runs_is_found(code, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"# A page\n\n{code}\n")
    assert len(never_run(page)) >= 1


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, CHANGELOG], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_manual_names_all_that_a_graph_and_a_database_offer():
    text = "\n".join(page.read_text("utf-8") for page in PAGES)
    public = [name for name in (*vars(dynfo.Graph), *vars(dynfo.Database)) if name[0] != "_"]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", text)] == []


def test_the_readmes_first_command_shows_the_new_route(capsys):
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(ROOT / "examples" / "cut_a_link.py"))
    assert stop.value.code == 0
    assert "After: Kiel - Hamburg - Hannover - Berlin, 538 km" in capsys.readouterr().out


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    text = index.read_text("utf-8")
    assert "](docs/README.md)" in PAGES[0].read_text("utf-8")
    assert [p.name for p in PAGES[1:] if p != index and f"]({p.name})" not in text] == []


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_table_of_limits(name):
    programs = programs_for([name])
    most = [limits.vertex_limit(programs, layout)[0] for layout in (Layout.TABLES, Layout.VIEWS)]
    text = (ROOT / "docs" / "limits.md").read_text("utf-8")
    row = re.search(rf"^\| `{name}` \| (.*) \|$", text, re.MULTILINE)
    assert row, f"docs/limits.md needs a row for {name}, with the limits {most}"
    in_tables, *listed = (int(cell.replace(",", "")) for cell in row[1].split("|"))
    assert listed == most
    assert limits.auto_layout(programs, in_tables) is Layout.TABLES
    assert in_tables == most[0] or limits.auto_layout(programs, in_tables + 1) is Layout.VIEWS


def test_the_changelog_begins_with_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert re.search(r"^## (.*)", CHANGELOG.read_text("utf-8"), re.MULTILINE)[1] == version


@pytest.mark.slow
def test_one_command_runs_the_benchmarks_and_names_those_that_fail(tmp_path):
    files = ROOT.glob("benchmarks/[!_]*.py")
    programs = {file.stem for file in files if "__main__" in file.read_text("utf-8")}
    assert set(benchmark_names()) == programs - {"worker"}
    command = [sys.executable, "-m", "benchmarks", tmp_path, "--only", "failures"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.endswith("These failed: failures\n")
