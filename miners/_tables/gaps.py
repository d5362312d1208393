"""A numerical table that keeps its missing cells. Only the miner of narrow patterns takes one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from miners._base.arrays import Array
from miners._tables.table import Table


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
        for own, domain, cells, gaps in zip(ranks, self.domains, self.columns, self.gaps, strict=True):
            own[~gaps] = np.searchsorted(domain, cells[~gaps])
        return ranks

    def take(self, rows: Array) -> "TableWithGaps":
        return replace(cast(TableWithGaps, super().take(rows)), gaps=self.gaps[:, rows])


def gaps_of(table: Table) -> Array:
    return table.gaps if isinstance(table, TableWithGaps) else np.zeros((len(table.names), table.rows), bool)
