"""A target as the search sees it: numbers whose mean is to be high."""

from dataclasses import dataclass

import numpy as np

from miners._base.arrays import Array
from miners._boxes.problem import Gains, make_gains


@dataclass(frozen=True, eq=False)
class Aim:
    values: Array  # negated where low values are sought. So are levels
    weights: Array | None = None

    def take(self, rows: Array) -> "Aim":
        return Aim(self.values[rows], None if self.weights is None else self.weights[rows])

    def totals(self, inside: Array | slice = slice(None)) -> tuple[float, float]:
        """The weight of some rows, and their weighted sum."""
        values = self.values[inside]
        if self.weights is None:
            return len(values), float(values.sum())
        return float(self.weights[inside].sum()), float(self.weights[inside] @ values)

    def mean(self, inside: Array | slice = slice(None)) -> float:
        weight, total = self.totals(inside)
        return total / weight if weight else np.nan

    def spread(self) -> float:
        largest = np.abs(self.values).max() or 1
        return float(largest * np.average(((self.values - self.mean()) / largest) ** 2, weights=self.weights) ** 0.5)

    @property
    def counting(self) -> Array:
        """The values of the rows that have any weight."""
        return self.values if self.weights is None else self.values[self.weights > 0]

    def can_exceed(self, level: float | None) -> bool:
        """With no level, its own mean is meant."""
        values = self.counting
        return len(values) > 0 and bool(values.max() > (values.min() if level is None else level))

    def gains(self, level: float | None, for_proof: bool = True) -> tuple[Gains, float]:
        return make_gains(self.values, level, self.weights, for_proof)
