"""Packed comparison of integer rows gives what counting tuples gives."""

from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dynfo.oracle.difference import array_difference

# The extremes make rows too wide to pack.
NUMBERS = st.integers(-1, 2) | st.sampled_from([-(2**31), 2**31 - 1])


@given(
    st.lists(st.tuples(NUMBERS, NUMBERS)),
    st.lists(st.tuples(NUMBERS | st.none(), NUMBERS | st.none())),
    st.lists(st.tuples(NUMBERS, NUMBERS)),
)
def test_arrays_are_compared_as_multisets(expected, found, shared):
    expected, found = expected + shared, shared + found
    columns = [
        np.ma.array([row[i] or 0 for row in found], "int32", mask=[row[i] is None for row in found])
        for i in range(2)
    ]
    fault = array_difference("r", np.array(expected, dtype=np.int64).reshape(-1, 2).T, columns)
    missing, extra = Counter(expected) - Counter(found), Counter(found) - Counter(expected)
    assert (fault.missing, fault.extra) == (missing.total(), extra.total())
    for examples, rows in ((fault.missing_examples, missing), (fault.extra_examples, extra)):
        assert set(examples) <= set(rows)
        assert bool(examples) == bool(rows)
