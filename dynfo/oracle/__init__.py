"""The oracle: every relation recomputed from `vertex` and `edge`, and compared.

It shares no logic with the update programs or the precomputation, so one mistake cannot hide
in both. Of dynfo it may import `dynfo.errors` and nothing else.
"""

from dynfo.oracle.checking import check
from dynfo.oracle.report import Fault, Report

__all__ = ["Fault", "Report", "check"]
