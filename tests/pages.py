"""Reading and running the examples of the manual.

A `python` block must not raise, and a `pycon` block is a doctest. In a `console` block each `$`
line is followed by its output. A block of SQL gives the lines marked `-->`. In a doctest and a
console, `...` stands for any text.
"""

import doctest
import re
import subprocess

from tests.engine.support import ROOT

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# The tests that run blocks.
DUCKDB, POSTGRES = "tests/test_docs.py", "tests/postgres/test_page.py"
SPARK, DBT = "tests/spark/test_local.py", "tests/test_dbt.py"
MIGRATIONS = "the tests of Django and Alembic"

_FENCED = re.compile(r"^```(\w*)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
_RUNNABLE = "python", "pycon", "console", "sql", "postgresql"
_PROMPTS = {"pycon": ">>> ", "console": "$ "}
# The shell commands that no test runs: they install, or are the tests or the benchmarks.
_NOT_RUN = re.compile(r"(python3 -m venv|pip install|pytest|python (-m )?benchmarks)\b.*")


def runner(page, language, text):
    """The test that runs a block, or None."""
    if page.name == "recipes.md" and re.match(r"-- models/|dynfo follow \S+ staff_now .*$", text):
        return DBT
    if language not in _RUNNABLE:
        return None
    if page.name == "spark.md":
        # That test takes the last block of each of these languages.
        last = dict(_FENCED.findall(page.read_text("utf-8")))
        return (
            SPARK if language in ("python", "console", "sql") and last[language] == text else None
        )
    if page.name == "postgres.md" and language == "python":
        return MIGRATIONS
    if page.name.startswith("postgres") or language == "postgresql" or "DATABASE_URL" in text:
        return POSTGRES
    return DUCKDB


def blocks(page, test):
    """The language and the text of each block that this test runs."""
    fenced = _FENCED.findall(page.read_text("utf-8"))
    return [block for block in fenced if runner(page, *block) == test]


def never_run(page):
    """The code that no test runs, other than printed output (`text`) and the commands above."""
    source = page.read_text("utf-8")
    found = re.findall(r"^.*(?:```|~~~).*|(?<=\n\n) {4}.*", _FENCED.sub("", source), re.MULTILINE)
    for language, text in _FENCED.findall(source):
        is_run = runner(page, language, text) and text.startswith(_PROMPTS.get(language, ""))
        if language in ("sh", "") and not is_run:
            found += [line for line in text.splitlines() if not _NOT_RUN.fullmatch(line)]
        elif language != "text" and not is_run:
            found.append(text)
    return found


def run_blocks(page, test, run_sql):
    """Runs the blocks in order, and returns the names that their Python has defined."""
    names = {}
    for language, text in blocks(page, test):
        if language == "python":
            exec(text, names)
        elif language == "pycon":
            case = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(case, clear_globs=False).failed
            names = case.globs
        elif language == "console":
            run_console(text)
        else:
            assert run_sql(text) == re.findall(r"--> (.*)", text)
    return names


def assert_matches(expected, found):
    assert doctest.OutputChecker().check_output(expected, found, FLAGS), f"{expected}\n!=\n{found}"


def run_console(text):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        done = subprocess.run(
            ["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert done.returncode < 2, done.stdout
        assert_matches(expected, done.stdout)
