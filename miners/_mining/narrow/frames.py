"""The memory of the search for narrow patterns: a frame for each narrow column so far, and their lists in one arena.

arena   | all rows | candidates | sorted rows | their ranks | counts ... | candidates | sorted rows | ...
                   '----------------- the root's frame ------------------'------- its child's -------
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.memory import Record, fields, unset
from miners._kernels.spans import Span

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
