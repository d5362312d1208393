"""What the search for narrow patterns works on: the columns as ranks, a stack of frames, and counts of rows.

arena   | all rows | candidates | sorted rows | their ranks | counts ... | candidates | sorted rows | ...
                   '----------------- the root's frame ------------------'------- its child's -------
"""

from bisect import bisect_right
from decimal import Decimal, localcontext
from functools import cache
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.text import number_text
from miners._kernels.compiler import inlined
from miners._kernels.spans import Record, Span, fields, unset
from miners._mining.narrow.widths import EXACT_DIGITS, Narrowness
from miners._tables.table import Table

# A table as the search for narrow patterns takes it. From here on, no value is compared: only ranks are.

# A column of more values than this shares its buckets among them, up to so many rows to a bucket.
_FEW_VALUES, _ROWS_PER_BUCKET = 1024, 16
_MAX_BUCKETS = 60_000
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
    step = max(min(_ROWS_PER_BUCKET, rows // _FEW_VALUES + 1), rows // _MAX_BUCKETS + 1)
    return np.unique((np.cumsum(counts) - counts) // step, return_inverse=True)[1]


def columns_of(table: Table, min_support: int, narrowness: Narrowness) -> Columns:
    sizes = np.array([len(domain) for domain in table.domains])
    by_rank = [_buckets_of(counts) for _, counts in table.histograms]
    bucket_counts = np.array([ranks.max(initial=-1) + 1 for ranks in by_rank])
    reach = np.zeros((len(sizes), sizes.max()), np.int32)
    bucket_reach = np.zeros((len(sizes), bucket_counts.max()), np.int32)
    buckets = np.empty(table.ranks.shape, np.uint16)
    for column, (column_ranks, width) in enumerate(zip(by_rank, narrowness.of_columns(table), strict=True)):
        reach[column, : len(column_ranks)] = reach_of(table.domains[column], width)
        np.maximum.at(bucket_reach[column], column_ranks, column_ranks[reach[column, : len(column_ranks)]])
        buckets[column] = np.append(column_ranks, _NO_BUCKET)[table.ranks[column]]
    return Columns(table.ranks, reach, buckets, bucket_reach, sizes, bucket_counts, min_support, narrowness.min_columns)


# The memory of the search for narrow patterns: a frame for each narrow column so far, and their lists in one arena.

_FRAME = fields(
    rows_at=int,  # where its rows lie in the arena,
    rows=int,  # and how many they are
    candidates_at=int,  # the later columns that may have a frequent window, with CANDIDATE numbers each
    candidates=int,
    last=int,  # the last of them that may be the next narrow column
    current=int,  # the one whose windows are being tried,
    column=int,  # and its column
    sorted_at=int,  # the rows by their ranks in that column. Those ranks follow
    sorted=int,
    begin=int,  # the window at hand, among the sorted rows
    end=int,
    beyond=int,  # the highest rank of the window before it, or -1
    free=int,  # where the arena is free again
    low=int,  # the ranks that a pattern's rows span in the column. Valid while that pattern is examined
    high=int,
)
# A candidate has its column; the range of buckets that its frequent windows lie in; where its counts by bucket lie; the
# sorted rows that those counts are of; and the most of those rows that a window has.
CANDIDATE = 7
COLUMN, LOW, HIGH, COUNTS_AT, COUNTED_BEGIN, COUNTED_END, MOST = range(CANDIDATE)


class Memory(NamedTuple):
    frames: Array  # [depth]: _FRAME
    arena: Array
    sums: Array  # [bucket], within one function


def new_memory(columns: int, buckets: int, arena: int) -> Memory:
    return Memory(unset(_FRAME, columns + 1), unset(np.int32, arena), unset(np.int32, buckets + 2))


@inlined
def rows_of(memory: Memory, frame: Record) -> Span:
    return memory.arena[frame.rows_at : frame.rows_at + frame.rows]


@inlined
def sorted_rows(memory: Memory, frame: Record) -> Span:
    return memory.arena[frame.sorted_at : frame.sorted_at + frame.sorted]


@inlined
def sorted_ranks(memory: Memory, frame: Record) -> Span:
    return memory.arena[frame.sorted_at + frame.rows + 1 : frame.sorted_at + frame.rows + 1 + frame.sorted]


@inlined
def candidate_of(memory: Memory, frame: Record, number: int) -> Span:
    return memory.arena[frame.candidates_at + CANDIDATE * number : frame.candidates_at + CANDIDATE * (number + 1)]


# Rows counted by bucket: to sort them, and to tell which later columns may still have a frequent window.
#
# Two windows in a row share nearly all their rows. So a later column's counts are carried from one to the next, and are
# not even brought up to date until enough rows have come in for some window of that column to be frequent.


@inlined
def _slot(bucket: int, low: int, size: int) -> int:
    """Return a bucket's place among `size` from `low` on. All others share one more place."""
    return min((bucket - low) & 0xFFFFFFFF, size)


@inlined
def _count(buckets: Span, rows: Span, counts: Span, low: int, change: int) -> None:
    size = len(counts) - 1
    for row in rows:
        counts[_slot(buckets[row], low, size)] += change


@inlined
def sort_rows(table: Columns, memory: Memory, frame: Record, candidate: Span) -> None:
    """Sort those of the frame's rows that lie in a candidate's range: by bucket, and then by insertion."""
    column = candidate[COLUMN]
    low = candidate[LOW]
    size = candidate[HIGH] + 1 - low
    buckets = table.buckets[column]
    places = memory.sums[: size + 1]
    places[:] = 0
    _count(buckets, rows_of(memory, frame), places, low, 1)
    total = 0
    for slot in range(size + 1):
        count = places[slot]
        places[slot] = total
        total += count
    frame.sorted = places[size]
    rows = memory.arena[frame.sorted_at : frame.sorted_at + frame.rows]
    for row in rows_of(memory, frame):
        slot = _slot(buckets[row], low, size)
        rows[places[slot]] = row
        places[slot] += 1
    ranks = sorted_ranks(memory, frame)
    column_ranks = table.ranks[column]
    for place in range(len(ranks)):
        ranks[place] = column_ranks[rows[place]]
    for place in range(len(ranks) if table.bucket_counts[column] < table.sizes[column] else 0):
        rank = ranks[place]
        row = rows[place]
        free = place
        while free and ranks[free - 1] > rank:
            ranks[free] = ranks[free - 1]
            rows[free] = rows[free - 1]
            free -= 1
        ranks[free] = rank
        rows[free] = row


@inlined
def _update(table: Columns, memory: Memory, frame: Record, candidate: Span) -> Span:
    """Make a candidate's counts those of the window at hand, and return them."""
    buckets = table.buckets[candidate[COLUMN]]
    low = candidate[LOW]
    counts = memory.arena[candidate[COUNTS_AT] : candidate[COUNTS_AT] + candidate[HIGH] + 2 - low]
    rows = sorted_rows(memory, frame)
    begin = candidate[COUNTED_BEGIN]
    end = candidate[COUNTED_END]
    if frame.begin - begin < end - frame.begin:
        _count(buckets, rows[begin : frame.begin], counts, low, -1)
    else:
        counts[:] = 0
        end = frame.begin
    _count(buckets, rows[end : frame.end], counts, low, 1)
    candidate[COUNTED_BEGIN] = frame.begin
    candidate[COUNTED_END] = frame.end
    return counts[: len(counts) - 1]


@inlined
def _is_due(table: Columns, frame: Record, candidate: Span) -> bool:
    return candidate[MOST] + frame.end - max(frame.begin, candidate[COUNTED_END]) >= table.min_support


@inlined
def hand_on_candidates(table: Columns, memory: Memory, frame: Record, needed: int) -> int:
    """List at `frame.free` the later columns that may have a frequent window within the one at hand.

    Return their number. It is left too low once it is plain that they are fewer than `needed`.
    """
    possible = 0
    for number in range(frame.current + 1, frame.candidates):
        possible += _is_due(table, frame, candidate_of(memory, frame, number))
    kept = 0
    for number in range(frame.current + 1, frame.candidates):
        candidate = candidate_of(memory, frame, number)
        if possible < needed:
            break
        if not _is_due(table, frame, candidate):
            continue
        counts = _update(table, memory, frame, candidate)
        low = candidate[LOW]
        reach = table.bucket_reach[candidate[COLUMN]][low : low + len(counts)]
        sums = memory.sums
        total = 0
        for slot in range(len(counts)):
            sums[slot] = total
            total += counts[slot]
        sums[len(counts)] = total
        most = 0
        for slot in range(len(counts)):
            most = max(most, sums[min(reach[slot] + 1 - low, len(counts))] - sums[slot])
        candidate[MOST] = most
        if most < table.min_support:
            possible -= 1
            continue
        first = 0
        while sums[min(reach[first] + 1 - low, len(counts))] - sums[first] < table.min_support:
            first += 1
        last = len(counts) - 1
        while sums[min(reach[last] + 1 - low, len(counts))] - sums[last] < table.min_support:
            last -= 1
        handed = memory.arena[frame.free + CANDIDATE * kept : frame.free + CANDIDATE * (kept + 1)]
        handed[COLUMN] = candidate[COLUMN]
        handed[LOW] = low + first
        handed[HIGH] = min(reach[last], candidate[HIGH])
        kept += 1
    return kept
