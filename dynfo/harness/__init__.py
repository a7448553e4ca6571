"""Differential runs: the same updates through the engine, the oracle and a plain model."""

from dynfo.harness.case import Case, Op
from dynfo.harness.concurrency import Tally, contend
from dynfo.harness.running import Failure
from dynfo.harness.suite import Outcome, difftest, replay

__all__ = ["Case", "Failure", "Op", "Outcome", "Tally", "contend", "difftest", "replay"]
