"""The volumes of traffic between pairs of vertices."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from dynfo.programs.distances.failures.network import Integers


@dataclass(frozen=True)
class Demand:
    """Pairs with their volumes, which are positive whole numbers. A pair may be listed twice.

    The total is below 2⁵³, so sums of volumes are exact even where NumPy adds them as floats.
    """

    size: int  # the number of vertices
    sources: Integers
    targets: Integers
    volumes: Integers

    @cached_property
    def _matrix(self) -> Any:
        return csr_array((self.volumes, (self.sources, self.targets)), shape=(self.size,) * 2)

    @cached_property
    def reverse(self) -> "Demand":
        return Demand(self.size, self.targets, self.sources, self.volumes)

    def both_ways(self) -> "Demand":
        """Each pair also from its target to its source, as an undirected graph counts it."""
        sources = np.concatenate([self.sources, self.targets])
        targets = np.concatenate([self.targets, self.sources])
        return Demand(self.size, sources, targets, np.tile(self.volumes, 2))

    def between(self, sources: Integers, targets: Integers) -> Integers:
        """A table of volumes, with a row for each source and a column for each target."""
        table: Integers = self._matrix[sources][:, targets].toarray()
        return table
