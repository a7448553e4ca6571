"""Parallel workers each collect the tests, and pytest-xdist stops unless their lists agree."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def collected(hash_seed, markers="", path="tests"):
    listing = subprocess.run(
        [sys.executable, "-m", "pytest", "--collect-only", "-q", "-m", markers, path],
        cwd=ROOT,
        env={**os.environ, "PYTHONHASHSEED": str(hash_seed), "PYTEST_ADDOPTS": ""},
        capture_output=True,
        text=True,
        check=True,
    )
    return [line for line in listing.stdout.splitlines() if "::" in line]


@pytest.mark.slow
def test_names_and_order_depend_on_neither_the_clock_nor_the_hash_seed():
    first = collected(1)
    assert first
    assert first == collected(2)


@pytest.mark.slow
def test_a_long_test_is_left_out_of_the_slow_run_even_in_a_slow_layout():
    slow, long = (collected(1, m, "tests/engine/test_state_machines.py") for m in ("slow", "long"))
    assert slow and any("tables" in name for name in long)
    assert not set(slow) & set(long)
