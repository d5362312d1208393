"""What the search on wide sets works with: runs of words, its stack, and its last attribute.

A cut of many rows is a mask, and one of few rows a list, so memory stays linear in the rows.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import highest, popcount
from miners._kernels.compiler import inlined
from miners._kernels.cuts import Cuts
from miners._kernels.spans import Span, flat, unset
from miners._kernels.state import (
    ALIVE,
    CLOSED,
    FRAME,
    GENERATORS,
    IMAGE,
    NEXT_CUT,
    PINNED,
    Output,
    Stack,
    emit,
    frame_at,
)
from miners._paper.parts.masks import own_copies, pack

# The stack of the search on wide sets. Each bound's frame has
#
#     numbers   | NEXT_CUT | OWNER | GUARD_FROM | GUARD_TO |
#     sets      | IMAGE | GUARD | ALIVE |
#
# Wide sets are dear to copy, so a frame uses the image and the living rows of its *owner*, an earlier frame, until its
# own first change. Only the guard's words from GUARD_FROM to before GUARD_TO are valid, and GUARD_TO is 0 where the
# bound needs no guard. The last attribute's left bound never has a frame, and the root's sets lie in its place.

OWNER, GUARD_FROM, GUARD_TO = range(NEXT_CUT + 1, FRAME)
GUARD = PINNED


@inlined
def root_of(stack: Stack) -> int:
    return len(stack.positions) - 1


@inlined
def alive_at(kind: int, stack: Stack, owner: int) -> Span:
    """Return the rows that count for a guard: the image, and for generators also the witnesses that are left."""
    return stack.sets[owner, IMAGE if kind == CLOSED else ALIVE]


# Sets of rows of any width, as runs of words in memory, for tables that do not fit the registers.

ONE = np.uint64(1)


class Wide(NamedTuple):
    everything: Array  # [word]
    planes: Array  # [binary digit, word]: the rows whose weight has that digit
    first: Array  # [bound]: its first cut
    rows: Array  # [place]: those that each cut removes, rising,
    start: Array  # [cut]: from this place on
    mask_of: Array  # [cut]: its mask; -1 where it has only its list
    masks: Array  # [mask, word]: the same rows as bits
    # Rows rise in the last attribute. By position, the first row that its left bound keeps, and the first that
    # its right one does not. Then by row, the left bound's depth.
    left_edge: Array
    right_edge: Array
    left_depth: Array
    need: int  # these two as in `Masks`
    uncounted: int


def build_wide(cuts: Cuts) -> Wide:
    weights = own_copies(cuts)
    uncounted = int(cuts.weights.sum() - weights.sum())
    digits = int(weights.max()).bit_length()
    if 3 * weights.sum() <= (2 + digits) * len(weights):
        # A bit for each object is less work than a pass for each digit.
        cuts = replace(cuts, depths=np.repeat(cuts.depths, weights, axis=1))
        weights = np.ones(weights.sum(), int)
        digits = 1
    # The spare word lets the end of the rows be a position like any other.
    size = len(weights)
    words = len(weights) // 64 + 1
    rows, start = cuts.groups()
    # A word of a mask costs about a quarter of a row of a list. The last attribute's cuts are never made this way.
    dense = np.flatnonzero(4 * np.diff(start[: cuts.first[-3] + 1]) >= words)
    mask_of = np.full(len(start), -1)
    masks = np.zeros((len(dense), words), np.uint64)
    mask_of[dense] = np.arange(len(dense))
    owner = np.repeat(mask_of[:-1], np.diff(start))
    masked = rows[owner >= 0]
    np.bitwise_or.at(masks, (owner[owner >= 0], masked >> 6), ONE << (masked & 63).astype(np.uint64))
    padded = np.concatenate([weights, np.zeros(64 * words - size, int)])
    right, left = cuts.depths[-2:]
    return Wide(
        pack(padded > 0),
        pack(padded >> np.arange(digits)[:, None] & 1 > 0),
        cuts.first,
        rows,
        start,
        mask_of,
        masks,
        np.searchsorted(left, np.arange(cuts.reach[-1] + 1)),
        size - np.searchsorted(right[::-1], np.arange(cuts.reach[-2] + 1)),
        np.ascontiguousarray(left),
        max(1, cuts.min_support - uncounted),
        uncounted,
    )


@inlined
def rows_at(wide: Wide, cut: int, image: Span, found: Span) -> tuple[int, int]:
    """Write the image's rows that a cut removes. Returns the words that hold them, and only those are written."""
    rows = wide.rows
    begin = wide.start[cut]
    end = wide.start[cut + 1]
    if wide.mask_of[cut] >= 0:
        mask = wide.masks[wide.mask_of[cut]]
        seen = np.uint64(0)
        low = rows[begin] >> 6
        high = (rows[end - 1] >> 6) + 1
        for word in range(low, high):
            found[word] = image[word] & mask[word]
            seen |= found[word]
        return (low, high) if seen else (0, 0)
    low = high = 0
    for place in range(begin, end):
        word = rows[place] >> 6
        bit = ONE << np.uint64(rows[place] & 63)
        if image[word] & bit:
            if not high:
                low = high = word
            while high <= word:
                found[high] = 0
                high += 1
            found[word] |= bit
    return low, high


@inlined
def remove_rows(wide: Wide, cut: int, rows_of: Span) -> None:
    if wide.mask_of[cut] >= 0:
        mask = wide.masks[wide.mask_of[cut]]
        for word in range(len(wide.everything)):
            rows_of[word] &= ~mask[word]
    else:
        for row in wide.rows[wide.start[cut] : wide.start[cut + 1]]:
            rows_of[row >> 6] &= ~(ONE << np.uint64(row & 63))


@inlined
def weigh(wide: Wide, image: Span, before: Span) -> int:
    """Return the image's weight. `before` gets that of the words before each."""
    planes = flat(wide.planes)
    words = len(wide.everything)
    total = 0
    if len(wide.planes) == 1:
        for word in range(words):
            before[word] = total
            total += popcount(image[word])
        return total
    for word in range(words):
        before[word] = 0
    for digit in range(len(wide.planes)):
        for word in range(words):
            before[word] += popcount(image[word] & planes[digit * words + word]) << digit
    for word in range(words):
        bits_before = before[word]
        before[word] = total
        total += bits_before
    return total


@inlined
def weight_before(wide: Wide, image: Span, before: Span, row: int) -> int:
    word = row >> 6
    below = image[word] & ((ONE << np.uint64(row & 63)) - ONE)
    if len(wide.planes) == 1:
        return before[word] + popcount(below)
    total = before[word]
    for digit in range(len(wide.planes)):
        total += popcount(below & wide.planes[digit, word]) << digit
    return total


@inlined
def last_in_both(one: Span, other: Span, low: int, end: int) -> int:
    """Return the highest row below `end` that two sets share, from word `low` on; or -1."""
    word = (end - 1) >> 6
    if word < low:
        return -1
    shared = one[word] & other[word] & (~np.uint64(0) >> np.uint64(63 - ((end - 1) & 63)))
    while not shared and word > low:
        word -= 1
        shared = one[word] & other[word]
    return 64 * word + highest(shared) if shared else -1


# The last attribute's intervals on wide sets, as `last_attribute` has them for registers.
#
# Rows rise in that attribute. So an interval is a run of rows, and its support the difference of two running weights.


class WideScratch(NamedTuple):
    """The first is valid for the image that was weighed last, and the others within `visit_last`."""

    weight_before: Array  # [word]: of the image's rows in earlier words
    last_rows: Array  # [bound]: the highest row of its guard that the right bound still keeps
    lefts: Array  # [index]: the left positions that make a pattern, rising
    losses: Array  # [index]: the weight that each removes


def new_scratch(wide: Wide, bounds: int) -> WideScratch:
    lengths = (len(wide.everything), bounds, len(wide.left_edge), len(wide.left_edge))
    return WideScratch(*(unset(np.int64, length) for length in lengths))


@inlined
def _lower_last_rows(stack: Stack, alive: Span, last_rows: Span, end: int) -> tuple[int, int]:
    """Bring each guard's last row below `end`. Returns the least of them, -1 for an empty guard, and the greatest."""
    least = end - 1
    greatest = -1
    for bound in range(len(last_rows)):
        frame = frame_at(stack, bound)
        if frame[GUARD_TO]:
            if last_rows[bound] >= end:
                below = min(end, 64 * frame[GUARD_TO])
                last_rows[bound] = last_in_both(stack.sets[bound, GUARD], alive, frame[GUARD_FROM], below)
            least = min(least, last_rows[bound])
            greatest = max(greatest, last_rows[bound])
    return least, greatest


@inlined
def _weight_at(wide: Wide, image: Span, scratch: WideScratch, edges: Span, position: int, beyond: int) -> int:
    """Return the weight before a position's edge. It is `beyond` past the last position."""
    return weight_before(wide, image, scratch.weight_before, edges[position]) if position < len(edges) else beyond


@inlined
def _list_lefts(kind: int, wide: Wide, image: Span, scratch: WideScratch, whole: int, farthest: int) -> int:
    """List the positions of the last left bound.

    A closed pattern's bound stands just before a change of the image, and a generator's just after one.
    """
    count = previous_loss = loss = 0
    for left in range(farthest + 1):
        if whole - loss < wide.need:
            break
        next_loss = _weight_at(wide, image, scratch, wide.left_edge, left + 1, whole)
        scratch.lefts[count] = left
        scratch.losses[count] = loss
        if kind == CLOSED:
            count += next_loss > loss
        else:
            count += (left == 0) | (loss > (previous_loss if kind == GENERATORS else 0))
        previous_loss = loss
        loss = next_loss
    return count


@inlined
def visit_last(
    kind: int,
    wide: Wide,
    stack: Stack,
    scratch: WideScratch,
    output: Output,
    cuts: tuple[int, int],
    found: int,
    total: int,
    pause: int,
) -> tuple[int, int, bool]:
    """Visit the intervals of a range of right cuts. Returns the new tallies, and whether it came to their end."""
    last = len(stack.positions) - 2
    frame = frame_at(stack, last)
    image = stack.sets[frame[OWNER], IMAGE]
    alive = alive_at(kind, stack, frame[OWNER])
    right_edge = wide.right_edge
    last_rows = scratch.last_rows[:last]
    last_rows[:] = 64 * len(image)
    least, greatest = _lower_last_rows(stack, alive, last_rows, right_edge[0])
    if least < 0:
        return found, total, True
    whole = _weight_at(wide, image, scratch, right_edge, 0, 0)
    count = _list_lefts(kind, wide, image, scratch, whole, wide.left_depth[least])

    begin = cuts[0] - wide.first[last]
    previous_size = _weight_at(wide, image, scratch, right_edge, max(0, begin - 1), 0)
    size = _weight_at(wide, image, scratch, right_edge, begin, 0)
    for right in range(begin, min(len(right_edge), cuts[1] - wide.first[last])):
        if size < wide.need:
            break
        if found >= pause:
            frame[NEXT_CUT] = wide.first[last] + right
            return found, total, False
        next_size = _weight_at(wide, image, scratch, right_edge, right + 1, 0)
        if kind == CLOSED:
            makes_patterns = next_size < size
        else:
            makes_patterns = right == 0 or size < (previous_size if kind == GENERATORS else whole)
        if makes_patterns:
            if greatest >= right_edge[right]:
                least, greatest = _lower_last_rows(stack, alive, last_rows, right_edge[right])
            if least < 0:
                break
            farthest = wide.left_depth[least]
            while count and (scratch.lefts[count - 1] > farthest or size - scratch.losses[count - 1] < wide.need):
                count -= 1
            for loss in scratch.losses[:count]:
                total += size + wide.uncounted - loss
            if output.wanted:
                stack.positions[last] = right
                for index in range(count):
                    stack.positions[last + 1] = scratch.lefts[index]
                    emit(output, found + index, stack.positions, size + wide.uncounted - scratch.losses[index])
            found += count
        previous_size = size
        size = next_size
    return found, total, True
