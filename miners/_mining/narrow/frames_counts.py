"""Rows counted by bucket: to sort them, and to tell which later columns may still have a frequent window.

Two windows in a row share nearly all their rows. So a later column's counts are carried from one to the next, and are
not even brought up to date until enough rows have come in for some window of that column to be frequent.
"""

from miners._kernels.compiler import inlined
from miners._kernels.memory import Record
from miners._kernels.spans import Span
from miners._mining.narrow.frames import (
    CANDIDATE,
    COLUMN,
    COUNTED_BEGIN,
    COUNTED_END,
    COUNTS_AT,
    HIGH,
    LOW,
    MOST,
    Memory,
    candidate_of,
    rows_of,
    sorted_ranks,
    sorted_rows,
)
from miners._mining.narrow.frames_columns import Columns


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
    own = table.ranks[column]
    for place in range(len(ranks)):
        ranks[place] = own[rows[place]]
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
