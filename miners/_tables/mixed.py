"""A table whose columns may be nominal, and may have gaps."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from miners._base.arrays import Array


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    values: Array  # distinct and rising: exact numbers, or text
    codes: Array  # by row: 0 for a missing cell, else the value's place from 1
    nominal: bool

    @staticmethod
    def of(name: str, cells: Array, gaps: Array, nominal: bool) -> "Variable":
        codes = np.zeros(len(cells), np.int32)
        if nominal:
            known = cells[~gaps].tolist()
            values = np.array(sorted(set(known)), object)
            codes[~gaps] = list(map({value: code for code, value in enumerate(values, 1)}.__getitem__, known))
        else:
            values, places = np.unique(cells[~gaps], return_inverse=True)
            codes[~gaps] = places + 1
        return Variable(name, values, codes, nominal)

    def take(self, rows: Array) -> "Variable":
        """Values that these rows lack are forgotten."""
        codes = self.codes[rows]
        present = np.bincount(codes, minlength=len(self.values) + 1)[1:] > 0
        renumbered = np.concatenate([[0], np.cumsum(present)]).astype(np.int32)
        return replace(self, values=self.values[present], codes=renumbered[codes])

    def numbers(self) -> Array:
        """As doubles, with NaN in the gaps."""
        return np.concatenate([[np.nan], self.values.astype(float)])[self.codes]

    @property
    def varies(self) -> bool:
        return len(self.values) + bool((self.codes == 0).any()) > 1


@dataclass(frozen=True, eq=False)
class MixedTable:
    source: str
    variables: tuple[Variable, ...]
    labels: Sequence[Hashable]

    @property
    def rows(self) -> int:
        return len(self.labels)

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    def __getitem__(self, name: str) -> Variable:
        return self.variables[self.names.index(name)]

    def take(self, rows: Array) -> "MixedTable":
        return MixedTable(self.source, tuple(variable.take(rows) for variable in self.variables), range(len(rows)))
