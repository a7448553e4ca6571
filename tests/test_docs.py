"""The examples of a page run in order, in a folder that holds examples/ and sql/.

A `python` block must not raise, and a `pycon` block is a doctest. In a `console` block each `$`
line is followed by its output. A `sql` block runs in the stock shell on net.duckdb, and gives the
lines marked `-->`. In all of them `...` stands for any text.
"""

import doctest
import os
import re
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import dynfo
from tests.engine.support import ROOT, stock_shell
from tests.pages import FLAGS, blocks, run_console

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW_PAGES = "adding-a-program cells commands failures following harness pictures planar recipes"


def case(page):
    is_slow = page.stem in SLOW_PAGES.split()
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow)


# The pages on Spark and PostgreSQL need a server, and have tests of their own.
ON_DUCKDB = [p for p in PAGES if blocks(p) and not p.name.startswith(("spark", "postgres"))]


@pytest.mark.parametrize("page", [*map(case, ON_DUCKDB)])
def test_examples(page, tmp_path, monkeypatch):
    for folder in ("examples", "sql"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            run_console(text)
        else:
            assert stock_shell("net.duckdb", text) == re.findall(r"--> (.*)", text)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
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
