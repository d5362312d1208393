"""A numerical dataset: objects in rows, attributes in columns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import cast

import numpy as np

from miners._base.arrays import Array


@dataclass(frozen=True, eq=False)
class Table:
    """Each column keeps its own type (int64, float64, or exact Python numbers), so no value is rounded."""

    names: tuple[str, ...]
    columns: tuple[Array, ...]
    labels: Sequence[Hashable]
    # These came as 32-bit floats, and hold the decimals that those print as.
    single: frozenset[str] = frozenset()
    origins: Array | None = None  # where rows were dropped, the places that the others had

    @property
    def rows(self) -> int:
        return len(self.columns[0])

    @cached_property
    def histograms(self) -> list[tuple[Array, Array]]:
        """Return each attribute's distinct values in rising order, and how many objects have each."""
        return [np.unique(column, return_counts=True) for column in self.columns]

    @property
    def domains(self) -> list[Array]:
        return [values for values, _ in self.histograms]

    @cached_property
    def ranks(self) -> Array:
        """Return as `ranks[attribute, row]` the place of the row's value in the attribute's domain."""
        pairs = zip(self.domains, self.columns, strict=True)
        return np.array([np.searchsorted(domain, column) for domain, column in pairs], dtype=np.int32)

    @property
    def search_space(self) -> int:
        return prod(len(domain) * (len(domain) + 1) // 2 for domain in self.domains)

    def take(self, rows: Array) -> "Table":
        columns = tuple(column[rows] for column in self.columns)
        labels = [self.labels[i] for i in rows.tolist()]
        origins = rows if self.origins is None else self.origins[rows]
        return replace(self, columns=columns, labels=labels, origins=origins)


@dataclass(frozen=True)
class Batch:
    """Patterns as ranks: `bounds[pattern]` holds the lower, then the upper bound of each attribute."""

    bounds: Array
    supports: Array
    deltas: Array | None = None  # of stable patterns

    def __len__(self) -> int:
        return len(self.supports)

    def __getitem__(self, which: slice | Array) -> "Batch":
        is_a_list = isinstance(which, np.ndarray) and which.dtype != bool
        bounds = self.bounds.take(which, axis=0) if is_a_list else self.bounds[which]  # type: ignore[arg-type]
        return Batch(bounds, self.supports[which], None if self.deltas is None else self.deltas[which])

    @staticmethod
    def join(batches: Sequence["Batch"], attributes: int) -> "Batch":
        if not batches:
            return Batch(np.empty((0, 2 * attributes), np.int32), np.empty(0, np.int64))
        deltas = [batch.deltas for batch in batches if batch.deltas is not None]
        return Batch(
            np.concatenate([batch.bounds for batch in batches]),
            np.concatenate([batch.supports for batch in batches]),
            np.concatenate(deltas) if deltas else None,
        )


# A numerical table that keeps its missing cells. Only the miner of narrow patterns takes one.


@dataclass(frozen=True, eq=False, kw_only=True)
class TableWithGaps(Table):
    """A missing cell holds any number in `columns`. It is in no domain, and its rank is -1."""

    gaps: Array  # [attribute, row]

    @cached_property
    def histograms(self) -> list[tuple[Array, Array]]:
        return [
            np.unique(cells[~gaps], return_counts=True) for cells, gaps in zip(self.columns, self.gaps, strict=True)
        ]

    @cached_property
    def ranks(self) -> Array:
        ranks = np.full(self.gaps.shape, -1, np.int32)
        for column_ranks, domain, cells, gaps in zip(ranks, self.domains, self.columns, self.gaps, strict=True):
            column_ranks[~gaps] = np.searchsorted(domain, cells[~gaps])
        return ranks

    def take(self, rows: Array) -> "TableWithGaps":
        return replace(cast(TableWithGaps, super().take(rows)), gaps=self.gaps[:, rows])


def gaps_of(table: Table) -> Array:
    return table.gaps if isinstance(table, TableWithGaps) else np.zeros((len(table.names), table.rows), bool)
