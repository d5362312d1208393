"""A table as the search for narrow patterns takes it. From here on, no value is compared: only ranks are."""

from bisect import bisect_right
from decimal import Decimal, localcontext
from functools import cache
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.text import number_text
from miners._mining.narrow.widths import EXACT_DIGITS, Narrowness
from miners._tables.table import Table

# A column of more values than this shares its buckets among them, up to so many rows to a bucket.
_FEW_VALUES, _ROWS_PER_BUCKET = 1024, 16
_MOST_BUCKETS = 60_000
# The bucket of a missing cell lies beyond all others.
_NO_BUCKET = 2**16 - 1


class Columns(NamedTuple):
    """A *bucket* is a run of ranks. Counts by bucket tell cheaply where enough rows may lie within a width."""

    ranks: Array  # [column, row]: -1 for a gap
    reach: Array  # [column, rank]: the highest rank within the width
    buckets: Array  # [column, row]
    bucket_reach: Array  # [column, bucket]: the bucket of its highest rank's reach
    sizes: Array  # [column]: its number of values
    bucket_counts: Array  # [column]
    min_support: int
    min_columns: int


def reach_of(domain: Array, width: Decimal) -> Array:
    """Return for each value the rank of the highest that exceeds it by at most the width.

    Values count as the decimals that they print as: 0.8 - 0.3 is 0.5, though not in doubles. Doubles settle all
    cases but the close ones.

    >>> reach_of(np.array([0.3, 0.8, 1.1, 1.4]), Decimal("0.3")).tolist()
    [0, 2, 3, 3]
    """
    if domain.dtype.kind == "i" and len(domain) and max(-domain.item(0), domain.item(-1)) < 2**61:
        return np.searchsorted(domain, domain + min(int(width), 2**62), "right") - 1
    exact = cache(lambda rank: Decimal(number_text(domain.item(rank))))
    with np.errstate(over="ignore", invalid="ignore"):
        values = (
            np.array([float(exact(rank)) for rank in range(len(domain))]) if domain.dtype == object else domain * 1.0
        )
        doubt = 1e-12 * (np.abs(values) + float(width)) + 1e-300
        low, high = (np.searchsorted(values, values + float(width) + sign * doubt) for sign in (-1, 1))
        is_huge = ~np.isfinite(values + float(width) + doubt)
    low[is_huge], high[is_huge] = 0, len(domain)
    with localcontext(prec=EXACT_DIGITS):
        for rank in np.flatnonzero(low < high).tolist():
            low[rank] = bisect_right(range(len(domain)), exact(rank) + width, low[rank], high[rank], key=exact)
    return low - 1


def _buckets_of(counts: Array) -> Array:
    """Return each rank's bucket. All ranks of a bucket but its last have few rows, so it is quick to sort."""
    if len(counts) <= _FEW_VALUES:
        return np.arange(len(counts))
    rows = int(counts.sum())
    step = max(min(_ROWS_PER_BUCKET, rows // _FEW_VALUES + 1), rows // _MOST_BUCKETS + 1)
    return np.unique((np.cumsum(counts) - counts) // step, return_inverse=True)[1]


def columns_of(table: Table, min_support: int, narrowness: Narrowness) -> Columns:
    sizes = np.array([len(domain) for domain in table.domains])
    by_rank = [_buckets_of(counts) for _, counts in table.histograms]
    bucket_counts = np.array([own.max(initial=-1) + 1 for own in by_rank])
    reach = np.zeros((len(sizes), sizes.max()), np.int32)
    bucket_reach = np.zeros((len(sizes), bucket_counts.max()), np.int32)
    buckets = np.empty(table.ranks.shape, np.uint16)
    for column, (own, width) in enumerate(zip(by_rank, narrowness.of_columns(table), strict=True)):
        reach[column, : len(own)] = reach_of(table.domains[column], width)
        np.maximum.at(bucket_reach[column], own, own[reach[column, : len(own)]])
        buckets[column] = np.append(own, _NO_BUCKET)[table.ranks[column]]
    return Columns(table.ranks, reach, buckets, bucket_reach, sizes, bucket_counts, min_support, narrowness.min_columns)
