"""Sets of rows of any width, as runs of words in memory, for tables that do not fit the registers.

A cut of many rows is a mask, and one of few rows a list, so memory stays linear in the rows.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import highest, popcount
from miners._kernels.compiler import inlined
from miners._kernels.cuts import Cuts
from miners._kernels.spans import Span, flat
from miners._paper.parts.masks import own_copies, pack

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
        own = before[word]
        before[word] = total
        total += own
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
