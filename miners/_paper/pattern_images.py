"""Images and closures of patterns that are given as ranks."""

from collections.abc import Iterator

import numpy as np

from miners._base.arrays import Array
from miners._tables.table import Table

_CELLS_AT_ONCE = 4_000_000


def images(table: Table, bounds: Array) -> Iterator[Array]:
    """Yield truth tables `[pattern, row]`, a few patterns at a time."""
    step = max(1, _CELLS_AT_ONCE // table.rows)
    for begin in range(0, len(bounds), step):
        part = bounds[begin : begin + step]
        inside = np.ones((len(part), table.rows), bool)
        for attribute, ranks in enumerate(table.ranks):
            inside &= (part[:, [2 * attribute]] <= ranks) & (ranks <= part[:, [2 * attribute + 1]])
        yield inside


def closure_of(table: Table, bounds: Array) -> Array:
    """Return the closure of one pattern, whose image is not empty."""
    return hull_of(table, next(images(table, bounds[None]))[0])


def hull_of(table: Table, rows: Array) -> Array:
    """Return the narrowest pattern that covers some rows."""
    ranks = table.ranks[:, rows]
    return np.column_stack([ranks.min(axis=1), ranks.max(axis=1)]).ravel()
