"""Interordinal scaling (the paper's section 3.2), and the way back from IS-itemsets to interval patterns.

Items are numbered from 0 in the order of the paper's Table 2: for each attribute, `m ≤ w` for each of its
values in rising order, then `m ≥ w` likewise.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from miners._base.arrays import Array
from miners._base.atomic import atomic_path
from miners._base.errors import InputError
from miners._base.text import number_text
from miners._tables.table import Table

MOST_CROSSES = 200_000_000


def check_scalable(table: Table) -> None:
    """Refuse a table that is too large to scale.

    An object has one item per value of each attribute, and one more: continuous data grow quadratically.
    """
    crosses = table.rows * sum(len(domain) + 1 for domain in table.domains)
    if crosses > MOST_CROSSES:
        raise InputError(
            f"The scaled context would have {crosses:,} crosses, and the limit is {MOST_CROSSES:,} "
            "(about 1 GB as a file). Take fewer rows or columns, round the values, or use a native miner."
        )


def item_names(table: Table, at_most: str = "<=", at_least: str = ">=") -> list[str]:
    return [
        f"{name}{sign}{number_text(value)}"
        for name, domain in zip(table.names, table.domains, strict=True)
        for sign in (at_most, at_least)
        for value in domain.tolist()
    ]


def item_runs(table: Table) -> Iterator[list[slice]]:
    """Yield each object's items. For one attribute they are a single run: from `≤` its value to `≥` its value."""
    check_scalable(table)
    sizes = [len(domain) for domain in table.domains]
    offsets = 2 * (np.cumsum(sizes) - sizes)
    for ranks in table.ranks.T:
        yield [slice(begin, begin + size + 1) for begin, size in zip((offsets + ranks).tolist(), sizes, strict=True)]


def write_fimi(table: Table, path: Path) -> None:
    """Write the scaled table.

    LCM and Gr-growth miscount after a trailing space, a blank line or a missing last newline.
    """
    check_scalable(table)
    items = [b"%d" % item for item in range(2 * sum(len(domain) for domain in table.domains))]
    with atomic_path(path) as partial, partial.open("wb") as file:
        for runs in item_runs(table):
            file.write(b" ".join(b" ".join(items[run]) for run in runs) + b"\n")


class ItemsetDecoder:
    """Turns an IS-itemset into the ranks of its interval pattern: lower, then upper, for each attribute."""

    def __init__(self, table: Table) -> None:
        self._whole: list[int] = []
        self._meaning: list[tuple[int, int]] = []
        for attribute, domain in enumerate(table.domains):
            self._whole += [0, len(domain) - 1]
            self._meaning += [(2 * attribute + side, rank) for side in (1, 0) for rank in range(len(domain))]

    def __call__(self, itemset: Iterable[int]) -> list[int]:
        ranks = self._whole.copy()
        for item in itemset:
            if not 0 <= item < len(self._meaning):
                raise InputError(f"{item} is no item of the scaled table. Use 0 to {len(self._meaning) - 1}.")
            bound, rank = self._meaning[item]
            ranks[bound] = min(ranks[bound], rank) if bound % 2 else max(ranks[bound], rank)
        return ranks


def scaled_context(table: Table) -> Array:
    check_scalable(table)
    context = np.zeros((table.rows, 2 * sum(len(domain) for domain in table.domains)), bool)
    for row, runs in zip(context, item_runs(table), strict=True):
        for run in runs:
            row[run] = True
    return context
