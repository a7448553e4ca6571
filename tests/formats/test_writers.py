import csv
import io
import json
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dynfo.formats import write_rows


def written(columns, rows, style):
    file = io.StringIO()
    write_rows(columns, iter(rows), file, style)
    return file.getvalue()


def test_a_table_lines_up_on_screen():
    assert written(["name", "n"], [("東京都", 5), ("e\u0301", 100), ("x", None)], "table") == (
        "name      n\n------  ---\n東京都    5\ne\u0301       100\nx\n"
    )


@given(st.text() | st.sampled_from(["\x1b[2J", "\x9b", "\u202e", "a\rb"]))
def test_no_text_controls_the_terminal(text):
    lines = written([text], [[text]], "table").split("\n")
    assert len(lines) == 4
    assert all(line.isprintable() for line in lines)


def test_json_keeps_every_digit():
    row = [2**100, Decimal("0.12345678901234567890123"), np.int64(7), float("nan"), ["\x9b", None]]
    text = written(["a", "a", "c", "d", "e"], [row], "json")
    assert json.loads(text, parse_float=Decimal) == [
        {"a": row[0], "a_": row[1], "c": 7, "d": None, "e": row[4]}
    ]
    assert json.loads(written(["a"], [], "json")) == []


@pytest.mark.parametrize("delimiter", ",;\t")
@given(text=st.text('=+-@ \t\r\n;,"a', max_size=6))
def test_no_csv_cell_is_a_formula(delimiter, text):
    content = io.StringIO(written([text], [[text]], "csv"), newline="")
    for row in csv.reader(content, delimiter=delimiter):
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)


def test_csv_leaves_numbers_and_ordinary_text_alone():
    row = [-5, 2**70, 'a,"b"\rc', "x-y", None]
    content = io.StringIO(written("abcde", [row], "csv"), newline="")
    assert list(csv.reader(content))[1] == ["-5", str(2**70), row[2], "x-y", ""]
