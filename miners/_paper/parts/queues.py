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
from miners._kernels.bits import (
    Bits,
    below_lowest,
    first_word,
    last_word,
    load,
    lowest_of_each_run,
    popcount,
    smaller,
    up_to_lowest,
    without_lowest,
    word_of,
)
from miners._kernels.compiler import called, inlined
from miners._kernels.lanes import (
    LANES,
    Words,
    at_least,
    below_highest,
    count_bits,
    count_flags,
    has_bits,
    last_flag,
    put,
    spread,
    sum_of_lanes,
    take,
    up_to_highest,
)
from miners._kernels.spans import Record, aligned_words, fields, flat, new_record, spans
from miners._kernels.state import Stack
from miners._paper.parts.masks import Masks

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


# The left changes of the last attribute but one, for a count of closed patterns. Each result joins the right queue.
#
# A lane stands for a position of that bound, so eight positions are tried at once.


@inlined
def fits_the_queues(masks: Masks, image: Bits, pinned: Bits) -> bool:
    """Tell whether neither end word can lose all its rows. That then holds for every subset of the image too."""
    spare = popcount(image) - masks.need
    low_stays = bool(first_word(pinned)) | (popcount(first_word(image)) > spare)
    high_stays = bool(last_word(pinned)) | (popcount(last_word(image)) > spare)
    return low_stays & high_stays


@inlined
def queue_left_changes(masks: Masks, stack: Stack, queues: Queues, image: Bits, pinned: Bits, ties: int) -> None:
    """Queue the image, and what each frequent and canonical change leaves of it."""
    tied = flat(stack.tied)
    words = len(masks.width)
    position = 0
    holds = spread(EVERY_ROW)
    while last_flag(holds):
        size = _count_kept(masks, image, position, 0, words)
        holds = at_least(size, spread(masks.need))
        holds &= at_least(_count_kept(masks, pinned, position, 0, words), spread(popcount(pinned)))
        for tie in range(ties):
            holds &= has_bits(_count_kept(masks, load(tied, tie, image) & image, position, 0, words))
        # A closed pattern's bound lies at a value of the image, so the next position loses a row.
        is_closed = holds & has_bits(size - _count_kept(masks, image, position + 1, 0, words))

        put(spans(queues.right)[SIZE], queues.tally.rights, size, is_closed)
        _put_end_words(masks, queues, image, pinned, position, is_closed)
        _put_own_guard(masks, queues, image, position, is_closed)
        _put_earlier_guards(masks, stack, queues, image, ties, position, is_closed)
        queues.tally.rights += count_flags(is_closed)
        if queues.tally.rights >= LONG:
            shorten(queues, masks.width, masks.need, LONG)
        position += LANES


@inlined
def _kept(masks: Masks, rows: Bits, position: int, word: int) -> Words:
    """Return one word of the rows that the bound keeps, at each of eight positions."""
    return spread(word_of(rows, word)) & take(spans(masks.penultimate_sets)[word], position)


@inlined
def _count_kept(masks: Masks, rows: Bits, position: int, first: int, end: int) -> Words:
    """Count the kept rows that lie in the words of `range(first, end)`."""
    counts = spread(0)
    for word in range(first, end):
        counts += count_bits(_kept(masks, rows, position, word))
    return counts


@inlined
def _put_end_words(masks: Masks, queues: Queues, image: Bits, pinned: Bits, position: int, chosen: Words) -> None:
    """Queue the end words, with the changes of the last attribute that remove no pinned row."""
    right = spans(queues.right)
    value_starts = flat(masks.value_starts)
    end = queues.tally.rights
    top = len(masks.width) - 1
    low = _kept(masks, image, position, 0)
    high = _kept(masks, image, position, top)
    pinned_high = spread(word_of(pinned, top))
    allowed_lefts = up_to_lowest(spread(word_of(pinned, 0)))
    barred_rights = up_to_highest(pinned_high) & has_bits(pinned_high)
    put(right[LOW], end, low, chosen)
    put(right[HIGH], end, high, chosen)
    put(right[LEFTS], end, lowest_of_each_run(low, spread(value_starts[0])) & allowed_lefts, chosen)
    put(right[RIGHTS], end, lowest_of_each_run(high, spread(value_starts[top])) & ~barred_rights, chosen)


@inlined
def _put_own_guard(masks: Masks, queues: Queues, image: Bits, position: int, chosen: Words) -> None:
    """Queue guard 0, which is that of this bound: the rows that its next position loses."""
    top = len(masks.width) - 1
    low = ~_kept(masks, image, position + 1, 0)
    high = ~_kept(masks, image, position + 1, top)
    inner = _count_kept(masks, image, position, 1, top) - _count_kept(masks, image, position + 1, 1, top)
    _put_guard(masks, queues, 0, low, inner, high, chosen)


@inlined
def _put_earlier_guards(
    masks: Masks, stack: Stack, queues: Queues, image: Bits, ties: int, position: int, chosen: Words
) -> None:
    """Queue the guards of the earlier bounds.

    All entries have as many guards as any has needed. Those that an entry does not need hold every row.
    """
    _, _, low_guards, high_guards, tally = spans(queues)
    top = len(masks.width) - 1
    while tally.ties < ties:
        tally.ties += 1
        low_guards[tally.ties][:] = EVERY_ROW
        high_guards[tally.ties][:] = EVERY_ROW
    for tie in range(tally.ties):
        guard = load(flat(stack.tied), tie, image) if tie < ties else image
        inner = _count_kept(masks, guard & image, position, 1, top)
        _put_guard(masks, queues, 1 + tie, spread(word_of(guard, 0)), inner, spread(word_of(guard, top)), chosen)


@inlined
def _put_guard(masks: Masks, queues: Queues, guard: int, low: Words, inner: Words, high: Words, chosen: Words) -> None:
    """Queue one guard.

    `inner` counts its rows between the end words. No change removes those, so with one it never fails.
    """
    _, _, low_guards, high_guards, tally = spans(queues)
    put(low_guards[guard], tally.rights, low, chosen)
    if len(masks.width) > 1:
        put(high_guards[guard], tally.rights, high | has_bits(inner), chosen)
