"""Where closed patterns wait for their changes on the last attribute, when only their supports are wanted.

A bound makes about three changes before one fails, so a plain loop spends its time on mispredicted ends. In a queue,
each *round* makes one change in every entry, and keeps the entries that may have another. That takes no branch, and
eight entries go at once. Without AVX-512 it is the slower way, and `in_end_words` serves.

    frames of the search  --penultimate.py-->  right queue  --right_round-->  left queue  --left_round-->  tallies
                                               '-- next right change --'      '-- next left change --'

Rows rise in the last attribute, so its left bound removes an image's lowest rows and its right bound the highest. An
entry holds only the image's *low* and *high* word. Each minimal change is a bit of one of them: the image's first row
with some value. The left bound keeps the rows from such a bit on, and the right bound removes them.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import below_lowest, smaller, without_lowest
from miners._kernels.compiler import called, inlined
from miners._kernels.lanes import LANES
from miners._kernels.memory import Record, aligned_words, fields, new_record
from miners._kernels.spans import spans
from miners._kernels.word_lanes import (
    at_least,
    below_highest,
    count_bits,
    count_flags,
    has_bits,
    put,
    spread,
    sum_of_lanes,
    take,
    up_to_highest,
)

# A queue has rounds while it is this long. So loops are long, and both queues stay in a near cache.
LONG = 256
# The right queue gains one register at a time, and the left one a whole right queue. Each needs room for one more
# register, which is written or read beyond its end.
_RIGHT_ROOM = LONG + 2 * LANES
_LEFT_ROOM = LONG + _RIGHT_ROOM

# An entry of either queue: the image's rows, its low word, and the left changes that are untried.
SIZE, LOW, LEFTS = range(3)
# In the right queue, also the high word and the right changes.
HIGH, RIGHTS = 3, 4
# A guard that never fails.
EVERY_ROW = -1

_TALLY = fields(rights=np.int64, lefts=np.int64, ties=np.int64, found=np.int64, size_sum=np.int64)


class Queues(NamedTuple):
    """Valid for one call of the kernel, which empties them before it returns."""

    right: Array  # [part, entry]
    left: Array  # [part, entry]
    low_guards: Array  # [guard, entry of the right queue]: the guard's rows in the low word
    high_guards: Array  # the same for the high word; unused where an image is one word
    tally: Record  # the lengths of the two queues, the most ties so far, and the patterns and their rows so far


def new_queues(bounds: int) -> Queues:
    """Make empty queues. Each bound adds at most one guard."""
    return Queues(
        aligned_words(RIGHTS + 1, _RIGHT_ROOM),
        aligned_words(LEFTS + 1, _LEFT_ROOM),
        aligned_words(bounds, _RIGHT_ROOM),
        aligned_words(bounds, _RIGHT_ROOM),
        new_record(_TALLY),
    )


@called
def shorten(queues: Queues, width: tuple[int, ...], need: int, length: int) -> None:
    """Make rounds until both queues are shorter than `length`."""
    tally = queues.tally
    while tally.rights >= length or tally.lefts >= length:
        if tally.lefts >= length:
            _left_round(queues, need)
        else:
            _right_round(queues, len(width) == 1, need)


@inlined
def _right_round(queues: Queues, one_word: bool, need: int) -> None:
    """Hand each entry whose guards hold to the left queue, and make its next right change."""
    right, left, low_guards, high_guards, tally = spans(queues)
    guards = 1 + tally.ties
    length = tally.rights
    handed = tally.lefts
    kept = 0
    # The lanes beyond the end have no rows, so their guards fail.
    right[LOW][length : length + LANES] = 0
    right[HIGH][length : length + LANES] = 0
    for entry in range(0, length, LANES):
        size = take(right[SIZE], entry)
        low = take(right[LOW], entry)
        high = take(right[HIGH], entry)
        rights = take(right[RIGHTS], entry)
        # A guard with no row left in the high word limits the left bound to its highest row in the low one.
        weakest = spread(EVERY_ROW)
        for guard in range(guards):
            if one_word:
                rows = take(low_guards[guard], entry) & high
            else:
                rows = take(low_guards[guard], entry) & low | has_bits(take(high_guards[guard], entry) & high)
            weakest = smaller(weakest, rows)
        holds = has_bits(weakest)
        lefts = take(right[LEFTS], entry) & up_to_highest(weakest)
        put(left[SIZE], handed, size, holds)
        put(left[LOW], handed, low, holds)
        put(left[LEFTS], handed, lefts, holds)
        handed += count_flags(holds)

        staying = below_highest(rights)
        size -= count_bits(high & ~staying)
        goes_on = holds & has_bits(rights) & at_least(size, spread(need))
        put(right[SIZE], kept, size, goes_on)
        put(right[LOW], kept, low, goes_on)
        put(right[LEFTS], kept, lefts, goes_on)
        put(right[HIGH], kept, high & staying, goes_on)
        put(right[RIGHTS], kept, rights & staying, goes_on)
        for guard in range(guards):
            put(low_guards[guard], kept, take(low_guards[guard], entry), goes_on)
            if not one_word:
                put(high_guards[guard], kept, take(high_guards[guard], entry), goes_on)
        kept += count_flags(goes_on)
    tally.rights = kept
    tally.lefts = handed


@inlined
def _left_round(queues: Queues, need: int) -> None:
    """Make each entry's next left change. Where the image stays frequent, that is a pattern."""
    left = spans(queues.left)
    tally = queues.tally
    length = tally.lefts
    kept = found = 0
    size_sums = spread(0)
    # The lanes beyond the end have no change to make.
    left[LEFTS][length : length + LANES] = 0
    for entry in range(0, length, LANES):
        whole = take(left[SIZE], entry)
        low = take(left[LOW], entry)
        lefts = take(left[LEFTS], entry)
        size = whole - count_bits(low & below_lowest(lefts))
        is_pattern = has_bits(lefts) & at_least(size, spread(need))
        found += count_flags(is_pattern)
        size_sums += size & is_pattern

        untried = without_lowest(lefts)
        goes_on = has_bits(untried) & at_least(size, spread(need + 1))
        put(left[SIZE], kept, whole, goes_on)
        put(left[LOW], kept, low, goes_on)
        put(left[LEFTS], kept, untried, goes_on)
        kept += count_flags(goes_on)
    tally.lefts = kept
    tally.found += found
    tally.size_sum += sum_of_lanes(size_sums)
