"""Reading and running the examples of a page of the manual."""

import doctest
import re
import subprocess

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
