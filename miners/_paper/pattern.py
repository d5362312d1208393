"""An interval pattern, with its image and its closure."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from miners._base.arrays import Array
from miners._base.text import Number, number_text
from miners._conditions.text import ALL_OBJECTS, AND, interval_text
from miners._tables.table import Table

# Images and closures of patterns that are given as ranks.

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


# An interval pattern with its attributes' names.

Interval = tuple[Number, Number]


class Pattern(Mapping[str, Interval]):
    """A read-only mapping from each attribute to its interval. Make one with `miners.pattern`.

    It prints as a condition, without the attributes that keep their whole range. That text can be given back
    to any function that takes a pattern.

    Args:
        intervals: Each attribute's `(low, high)`.
        ranges: Each attribute's least and greatest value in the data.
    """

    __module__ = "miners"  # for pickles, which then outlive any move of this file

    def __init__(self, intervals: Mapping[str, Interval], ranges: Mapping[str, Interval]) -> None:
        self._intervals, self._ranges = dict(intervals), ranges

    def __getitem__(self, attribute: str) -> Interval:
        return self._intervals[attribute]

    def __iter__(self) -> Iterator[str]:
        return iter(self._intervals)

    def __len__(self) -> int:
        return len(self._intervals)

    def __hash__(self) -> int:
        return hash(frozenset(self._intervals.items()))

    def __str__(self) -> str:
        conditions = []
        for name, (low, high) in self._intervals.items():
            least, most = self._ranges[name]
            if low <= least and high >= most:
                continue
            end = number_text(low) if low == high else None if high >= most else number_text(high)
            conditions.append(interval_text(name, number_text(low), end))
        return AND.join(conditions) or ALL_OBJECTS

    def __repr__(self) -> str:
        return f"<Pattern: {self}>"


def whole_ranges(table: Table) -> dict[str, Interval]:
    return {name: (d.item(0), d.item(-1)) for name, d in zip(table.names, table.domains, strict=True)}


def patterns_at(table: Table, rows_of_ranks: Sequence[Sequence[int]]) -> list[Pattern]:
    ranges, domains = whole_ranges(table), list(zip(table.names, table.domains, strict=True))
    return [
        Pattern({n: (d.item(ranks[2 * i]), d.item(ranks[2 * i + 1])) for i, (n, d) in enumerate(domains)}, ranges)
        for ranks in rows_of_ranks
    ]
