"""The examples of a page run in order, in a folder that holds examples/ and sql/.

A `python` block must not raise, and a `pycon` block is a doctest. In a `console` block each `$`
line is followed by its output. A `sql` block runs in the stock shell on net.duckdb, and gives the
lines marked `-->`. In all of them `...` stands for any text.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.engine.support import ROOT, stock_shell

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    fenced = r"^```(python|pycon|console|sql)\n(.*?)^```"
    return re.findall(fenced, page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def assert_matches(expected, found):
    assert doctest.OutputChecker().check_output(expected, found, FLAGS), f"{expected}\n!=\n{found}"


def run_console(text):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        done = subprocess.run(
            ["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert done.returncode < 2, done.stdout
        assert_matches(expected, done.stdout)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p) and p.name != "spark.md"], ids=lambda page: page.name
)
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
