"""What every search starts from: a table reduced to the cuts that a frequent pattern can make.

Each attribute has two *bounds*, numbered in lectic order: the right one, then the left one. A bound at
*position* p has made p minimal changes, so it has cut off the p most extreme values of its side. A row's
*depth* at a bound is the last position that keeps it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import kernel
from miners._kernels.spans import flat
from miners._tables.table import Table


@dataclass(frozen=True)
class Cuts:
    attributes: Array  # the table's columns, in the order of the search
    sizes: Array  # their numbers of distinct values, in that order
    reach: Array  # per bound, the last position that leaves `min_support` rows
    depths: Array  # [bound, merged row], at most the bound's reach
    weights: Array  # how many objects each merged row stands for
    min_support: int

    @property
    def bounds(self) -> int:
        return len(self.reach)

    @cached_property
    def first(self) -> Array:
        """Return each bound's first cut.

        The cuts of all bounds are numbered in one run, so bound b starts at `first[b]`.

        Cut `first[b] + p` takes the bound from position p to p + 1. Each bound ends in a stop: a last
        cut that is never frequent.
        """
        return np.concatenate([[0], np.cumsum(self.reach + 1)])

    def groups(self) -> tuple[Array, Array]:
        """Return `rows` and `start`.

        `rows[start[cut]:start[cut + 1]]` are the rows at the value that a cut removes; none for a stop.
        """
        rows = []
        sizes = []
        for depth, reach in zip(self.depths, self.reach, strict=True):
            within = np.flatnonzero(depth < reach)
            rows.append(within[np.argsort(depth[within], kind="stable")].astype(np.int32))
            sizes.append(np.bincount(depth[within], minlength=reach + 1))
        return np.concatenate(rows), np.concatenate([[0], np.cumsum(np.concatenate(sizes))])

    def reordered(self, places: list[int]) -> "Cuts":
        """Put the attributes at these places into this order."""
        depths, reach = self.depths.reshape(len(places), 2, -1), self.reach.reshape(-1, 2)
        rows, _ = _merge_equal_rows(depths, reach, np.array(places))
        merged = np.ascontiguousarray(depths[places][:, :, rows].reshape(self.bounds, -1))
        attributes, sizes = self.attributes[places], self.sizes[places]
        return Cuts(attributes, sizes, reach[places].ravel(), merged, self.weights[rows], self.min_support)

    def ranks(self, positions: Array) -> Array:
        """Turn the kernels' positions into lower and upper ranks, in the table's order of attributes."""
        arguments = positions, self.attributes, self.sizes, np.empty_like(positions)
        _to_ranks.load(*arguments, variant=True)(*arguments)
        return arguments[-1]


@kernel
def _to_ranks(positions: Array, attributes: Array, sizes: Array, ranks: Array) -> None:
    given, made = flat(positions), flat(ranks)
    bounds = 2 * len(attributes)
    for place in range(len(attributes)):
        right, low, top = 2 * place, 2 * attributes[place], sizes[place] - 1
        for start in range(0, len(given), bounds):
            made[start + low] = given[start + right + 1]
            made[start + low + 1] = top - given[start + right]


def reduce_table(table: Table, min_support: int) -> Cuts:
    """Reduce a table to its cuts.

    Values that no frequent cut separates become one depth, and rows with equal depths become one row.

    So all rows that can never leave an image act as one, however many there are.
    """
    spare = table.rows - min_support
    reach = np.array(
        [
            [side.cumsum().searchsorted(spare, "right") for side in (counts[::-1], counts)]
            for _, counts in table.histograms
        ]
    )
    depths = np.empty((len(reach), 2, table.rows), np.int32)
    for depth, domain, column, (right, left) in zip(depths, table.domains, table.columns, reach, strict=True):
        depth[0] = right - domain[len(domain) - right :].searchsorted(column, "right")
        depth[1] = domain[:left].searchsorted(column)
    order = _search_order(depths, reach)
    kept, weights = _merge_equal_rows(depths, reach, order)
    sizes = np.array([len(domain) for domain in table.domains])
    merged = np.ascontiguousarray(depths[:, :, kept][order].reshape(2 * len(order), -1))
    return Cuts(order, sizes[order], reach[order].ravel(), merged, weights, min_support)


def _search_order(depths: Array, reach: Array) -> Array:
    """Order the attributes by a first guess. A long search improves on that with a pilot.

    The innermost loop is the cheapest per pattern, so the attribute that multiplies them most comes last.

    That is one with many cuts which no other attribute makes too. The order changes nothing but speed and
    the sequence of the patterns, so a sample of the rows will do, and very wide tables go by cuts alone.
    """
    freedom = reach.sum(axis=1).astype(float)
    if len(reach) <= 100:
        stride = 1 + depths.shape[2] // 1000
        sample = depths[:, 1, ::stride].astype(np.int64) - depths[:, 0, ::stride]
        # Whole numbers give the same order on every processor.
        sums = sample.sum(axis=1)
        covariance = (sample.shape[1] * (sample @ sample.T) - np.outer(sums, sums)).astype(float)
        variance = np.maximum(1, covariance.diagonal())
        np.fill_diagonal(covariance, 0)
        freedom *= 1 - (covariance**2 / np.outer(variance, variance)).max(axis=1)
    return np.argsort(freedom, kind="stable")


def _merge_equal_rows(depths: Array, reach: Array, order: Array) -> tuple[Array, Array]:
    """Return one row of each kind and its weight, in rising order of the last attribute."""
    key = np.zeros(depths.shape[2], np.int64)
    span = 1
    for attribute in order[::-1]:
        digits = int(reach[attribute].sum()) + 1
        if span * digits >= 2**62:
            kinds, key = np.unique(key, return_inverse=True)
            span = len(kinds)
        key = key * digits + (depths[attribute, 1] - depths[attribute, 0] + reach[attribute, 0])
        span *= digits
    _, kept, weights = np.unique(key, return_index=True, return_counts=True)
    return kept, weights
