"""The search for narrow patterns: each next narrow column cuts the rows down to one of its windows.

A *window* is a longest run of the rows, sorted by one column, that stays within that column's width. Columns are
taken in their order. Two tests keep a pattern from being met twice, and both stay failed as rows leave:

- A column that was passed over has to stay wide.
- Each window has to keep a row beyond the window before it, in which the pattern would otherwise lie too.

Rows that pass them are a pattern if no later column is narrow on them, and no other row would fit in.

    values    1  2  2  3  5  6       with a width of 1, the windows are (1 2 2), (2 2 3) and (5 6)
"""

import threading
from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined, kernel
from miners._kernels.schedule import BATCH_CELLS, Step, spread
from miners._kernels.spans import Record, Span, spans
from miners._mining.narrow.frames import (
    CANDIDATE,
    COLUMN,
    COUNTED_BEGIN,
    COUNTED_END,
    COUNTS_AT,
    HIGH,
    LOW,
    MOST,
    Columns,
    Memory,
    candidate_of,
    columns_of,
    hand_on_candidates,
    new_memory,
    rows_of,
    sort_rows,
    sorted_ranks,
    sorted_rows,
)
from miners._mining.narrow.widths import Narrowness
from miners._tables.table import Batch, Table

DONE, PAUSED, OUT_OF_ROOM = range(3)
# A window counts as so many rows of work, besides those that are sorted.
_WORK_PER_WINDOW = 30


class Portion(NamedTuple):
    """A part of the search. A window's *key* is its column times the rows, plus its place among the sorted rows."""

    path: Array  # [depth]: the keys that lead to the first window to try. A kernel that stops writes where it did
    length: int  # of that path
    floor: int  # the windows above this depth are fixed,
    until: int  # and at this depth only lower keys than this belong to it


class Found(NamedTuple):
    bounds: Array  # [pattern, 2 * column]: no rows where patterns are only counted
    supports: Array


@inlined
def _is_narrow(table: Columns, column: int, rows: Span) -> bool:
    ranks = table.ranks[column]
    reach = table.reach[column]
    low = high = ranks[rows[0]]
    for row in rows:
        low = min(low, ranks[row])
        high = max(high, ranks[row])
        if low < 0 or high > reach[low]:
            return False
    return True


@inlined
def _has_a_row_beyond(ranks: Span, rows: Span, beyond: int) -> bool:
    for row in rows:  # noqa: SIM110
        if ranks[row] > beyond:
            return True
    return False


@inlined
def _is_canonical(table: Columns, memory: Memory, depth: int, rows: Span) -> bool:
    """Tell whether the rows of the window at this depth are met here first."""
    for frame in memory.frames[:depth]:
        if not _has_a_row_beyond(table.ranks[frame.column], rows, frame.beyond):
            return False
    # A column that is no candidate has no frequent window, and so is wide.
    for frame in memory.frames[: depth + 1]:
        for number in range(frame.current):
            if _is_narrow(table, candidate_of(memory, frame, number)[COLUMN], rows):
                return False
    return True


@inlined
def _fits(table: Columns, frame: Record, rank: int) -> bool:
    reach = table.reach[frame.column]
    return rank >= 0 and rank <= reach[frame.low] and frame.high <= reach[rank]


@inlined
def _is_maximal(table: Columns, memory: Memory, depth: int, rows: Span) -> bool:
    """Note the rows' span in each narrow column, and tell whether no other row fits into all of them.

    Such a row was left out by some window, and so lies right beside it among that frame's sorted rows.
    """
    for level in range(depth, -1, -1):
        frame = memory.frames[level]
        ranks = sorted_ranks(memory, frame)
        least = low = ranks[frame.begin]
        most = high = ranks[frame.end - 1]
        if level < depth:
            low, high = most, least
            for row in rows:
                low = min(low, table.ranks[frame.column, row])
                high = max(high, table.ranks[frame.column, row])
                if low == least and high == most:
                    break
        frame.low = low
        frame.high = high
        for place, step in ((frame.begin - 1, -1), (frame.end, 1)):
            while 0 <= place < len(ranks) and _fits(table, frame, ranks[place]):
                row = sorted_rows(memory, frame)[place]
                deeper = level + 1
                while deeper <= depth and _fits(
                    table, memory.frames[deeper], table.ranks[memory.frames[deeper].column, row]
                ):
                    deeper += 1
                if deeper > depth:
                    return False
                place += step
    return True


@inlined
def _write(table: Columns, memory: Memory, depth: int, bounds: Span) -> None:
    for column in range(len(table.sizes)):
        bounds[2 * column] = -1
        bounds[2 * column + 1] = table.sizes[column]
    for frame in memory.frames[: depth + 1]:
        bounds[2 * frame.column] = frame.low
        bounds[2 * frame.column + 1] = frame.high


@inlined
def _open(frame: Record, rows_at: int, rows: int, candidates_at: int, candidates: int) -> None:
    frame.rows_at = rows_at
    frame.rows = rows
    frame.candidates_at = candidates_at
    frame.candidates = candidates
    frame.sorted_at = candidates_at + CANDIDATE * candidates
    frame.current = -1
    frame.sorted = frame.begin = frame.end = 0


@inlined
def _first_narrow(table: Columns, memory: Memory, frame: Record) -> int:
    """Return the first candidate that is narrow on the frame's rows, which cannot be passed over. Else their number."""
    number = 0
    while number < frame.candidates and not _is_narrow(
        table, candidate_of(memory, frame, number)[COLUMN], rows_of(memory, frame)
    ):
        number += 1
    return number


@inlined
def _take_up(table: Columns, memory: Memory, frame: Record) -> bool:
    """Sort the rows by the current candidate, and give each later one room for its counts. False if there is none."""
    free = frame.sorted_at + 2 * (frame.rows + 1)
    for number in range(frame.current + 1, frame.candidates):
        later = candidate_of(memory, frame, number)
        later[COUNTS_AT] = free
        later[COUNTED_BEGIN] = later[COUNTED_END] = later[MOST] = 0
        free += later[HIGH] + 2 - later[LOW]
    frame.free = free
    frame.begin = -1
    frame.end = 0
    frame.beyond = -1
    if free + CANDIDATE * frame.candidates > len(memory.arena):
        return False
    sort_rows(table, memory, frame, candidate_of(memory, frame, frame.current))
    return True


@inlined
def _next_window(table: Columns, memory: Memory, frame: Record) -> bool:
    """Move on to the next frequent window of the current candidate. False if there is none."""
    if frame.end == frame.sorted:
        return False
    ranks = sorted_ranks(memory, frame)
    reach = table.reach[frame.column]
    begin = frame.begin
    end = frame.end
    if end:
        frame.beyond = ranks[end - 1]
    while end < len(ranks):
        begin += 1
        limit = reach[ranks[begin]]
        if ranks[end] <= limit:
            while end < len(ranks) and ranks[end] <= limit:
                end += 1
            if end - begin >= table.min_support:
                frame.begin = begin
                frame.end = end
                return True
    frame.end = end
    return False


@inlined
def _key(table: Columns, frame: Record) -> int:
    return frame.column * len(table.ranks[0]) + max(0, frame.begin)


@kernel
def search_windows(
    given_table: Columns, given_memory: Memory, given_share: Portion, given_found: Found, budget: int
) -> tuple[int, int, int, int]:
    """Work on a share for a while.

    Return why it stopped, the length of the path at which it did, the patterns found, and the sum of their supports.
    """
    table = spans(given_table)
    memory = spans(given_memory)
    share = spans(given_share)
    output = spans(given_found)
    all_rows = len(table.ranks[0])
    for row in range(all_rows):
        memory.arena[row] = row
    root = memory.frames[0]
    _open(root, 0, all_rows, all_rows, len(table.sizes))
    for column in range(len(table.sizes)):
        candidate = candidate_of(memory, root, column)
        candidate[COLUMN] = column
        candidate[LOW] = 0
        candidate[HIGH] = table.bucket_counts[column] - 1
    root.last = _first_narrow(table, memory, root)
    found = support_sum = work = depth = 0
    # Down to this depth, the windows of the path are met again. All of them but the last were reported before.
    resuming = share.length
    while depth >= (0 if resuming else share.floor):
        frame = memory.frames[depth]
        since = share.path[depth] if resuming else 0
        status = DONE
        if not _next_window(table, memory, frame):
            frame.current += 1
            if frame.current > min(frame.last, frame.candidates - max(1, table.min_columns - depth)):
                if resuming and depth <= share.floor:
                    break
                resuming = 0
                depth -= 1
                continue
            frame.column = candidate_of(memory, frame, frame.current)[COLUMN]
            if frame.column < since // all_rows:
                continue
            work += frame.rows * (frame.candidates - frame.current)
            if _take_up(table, memory, frame):
                continue
            status = OUT_OF_ROOM
        key = _key(table, frame)
        if key < since and status == DONE:
            continue
        if depth == share.floor and key >= share.until:
            break
        is_reported = depth < resuming - 1 and key == since
        if status == DONE and not resuming and (work > budget or found == len(output.supports) > 0):
            status = PAUSED
        if status != DONE:
            if resuming and key <= since:
                return status, share.length, found, support_sum
            for level in range(depth + 1):
                share.path[level] = _key(table, memory.frames[level])
            return status, depth + 1, found, support_sum
        if not is_reported:
            resuming = 0
        work += _WORK_PER_WINDOW
        needed = table.min_columns - depth - 1
        candidates = hand_on_candidates(table, memory, frame, needed)
        rows = sorted_rows(memory, frame)[frame.begin : frame.end]
        if candidates < needed or not _is_canonical(table, memory, depth, rows):
            continue
        child = memory.frames[depth + 1]
        _open(child, frame.sorted_at + frame.begin, len(rows), frame.free, candidates)
        child.last = _first_narrow(table, memory, child)
        if needed <= 0 and child.last == candidates and not is_reported and _is_maximal(table, memory, depth, rows):
            if len(output.supports):
                _write(table, memory, depth, output.bounds[found])
                output.supports[found] = len(rows)
            found += 1
            support_sum += len(rows)
        depth += candidates > 0
    return DONE, 0, found, support_sum


# Run the search for narrow patterns in short steps, as the other miners are run.

# The work of a step, which takes some 10 milliseconds.
STEP_BUDGET = 1_500_000
FIRST_ARENA = 1 << 18


class NarrowSearch:
    def __init__(self, table: Table, min_support: int, narrowness: Narrowness) -> None:
        self._columns = columns_of(table, min_support, narrowness)
        self._width = len(table.names)
        self._rows = table.rows
        self._memories = threading.local()
        self._arena = FIRST_ARENA + table.rows + CANDIDATE * self._width
        self._root = Portion(np.zeros(self._width + 1, np.int64), 0, 0, self._width * table.rows)
        example = self._columns, self._memory(), self._root, self._room(False), 0
        self._run = search_windows.load(*example, variant=True)

    def _memory(self, grown: bool = False) -> Memory:
        """Return this thread's memory. Its arena starts small, and doubles when a step runs out of room."""
        memory = getattr(self._memories, "own", None)
        if memory is None or grown:
            size = self._arena if memory is None else 2 * len(memory.arena)
            if size >= 2**31:
                raise MemoryError
            memory = self._memories.own = new_memory(self._width, int(self._columns.bucket_counts.max()), size)
        return memory

    def _room(self, patterns: bool) -> Found:
        count = max(1, BATCH_CELLS // (2 * self._width)) if patterns else 0
        return Found(np.empty((count, 2 * self._width), np.int32), np.empty(count, np.int64))

    def _step(self, patterns: bool, share: Portion, split: bool) -> tuple[Step, list[Portion]]:
        """Work on a share for a moment. What is left of it comes back as shares, in the order of the search."""
        share = share._replace(path=share.path.copy())
        room = self._room(patterns)
        # Other threads have nothing to do until the first step ends, so it is short.
        budget = STEP_BUDGET if share.length else STEP_BUDGET // 20 + 1
        status, length, found, support_sum = self._run(self._columns, self._memory(), share, room, budget)
        if status == OUT_OF_ROOM:
            self._memory(grown=True)
        rest = [] if status == DONE else [share._replace(length=length)]
        batch = Batch(room.bounds[:found].copy(), room.supports[:found].copy()) if patterns else None
        return Step(found, support_sum, batch), self._split(rest[0]) if rest and split and length else rest

    def _split(self, share: Portion) -> list[Portion]:
        """Cut a share in two at its floor, or go below the floor where only one window is left there."""
        first = int(share.path[share.floor])
        if first + 1 >= share.until:
            is_deeper = share.length > share.floor + 1
            return self._split(share._replace(floor=share.floor + 1, until=self._root.until)) if is_deeper else [share]
        # Earlier columns have more later ones to try, so the first part is the smaller.
        middle = first + 1 + (share.until - first - 1) // 4
        path = share.path.copy()
        path[share.floor] = middle
        return [share._replace(until=middle), share._replace(path=path, length=share.floor + 1)]

    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]:
        """Yield the search's steps. Patterns come in the same order for any number of threads."""
        return spread(partial(self._step, patterns), self._root, threads, keeps_order=patterns)
