"""Images and closures of many patterns at once, as ranks."""

from collections.abc import Iterator

import numpy as np

from miners._base.arrays import Array
from miners._tables.table import Table

_CELLS_AT_ONCE = 4_000_000


def images(table: Table, bounds: Array) -> Iterator[Array]:
    """Truth tables `[pattern, row]`, a few patterns at a time."""
    step = max(1, _CELLS_AT_ONCE // table.rows)
    for begin in range(0, len(bounds), step):
        part = bounds[begin : begin + step]
        inside = np.ones((len(part), table.rows), bool)
        for attribute, ranks in enumerate(table.ranks):
            inside &= (part[:, [2 * attribute]] <= ranks) & (ranks <= part[:, [2 * attribute + 1]])
        yield inside


def closures(table: Table, bounds: Array) -> Array:
    """No image may be empty."""
    # With rows in the order of a bound, the closure's bound is at the first row of the image.
    orders = [order for ranks in table.ranks for rising in [np.argsort(ranks)] for order in (rising, rising[::-1])]
    parts = [
        np.column_stack([table.ranks[b // 2, order[inside[:, order].argmax(axis=1)]] for b, order in enumerate(orders)])
        for inside in images(table, bounds)
    ]
    return np.concatenate(parts) if parts else bounds
