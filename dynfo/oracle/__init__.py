"""The oracle: every relation recomputed from `vertex` and `edge`, and compared.

It shares no logic with the update programs or the precomputation, so one mistake cannot hide
in both. It reads a database through the protocol in `source.py`, and holds no engine's SQL.
"""

from dynfo.oracle.checking import check
from dynfo.oracle.report import Fault, Report

__all__ = ["Fault", "Report", "check"]
