"""Choose the order of the attributes by a short pilot of the search.

A search opens a frame for each closed pattern of its first attributes, and then runs through the last attribute's
intervals in a far quicker loop. So its time follows the number of patterns that the table has *without* its last
attributes. The yacht table has 1.5 million patterns at support 154. Without the resistance it has 13,000, and without
any one measure of the hull over 590,000, since the hull's other measures nearly determine that one.

The pilot estimates such numbers. It goes down the bounds with a few patterns at a time, each of which stands for many.
Among their children it prefers those with many rows to spare, since most patterns lie below them. Nothing in it is
random or depends on the processor, so the order is the same on every machine.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import popcount
from miners._kernels.compiler import inlined, kernel
from miners._kernels.cuts import Cuts
from miners._kernels.spans import Span, spans
from miners._paper.parts.masks import Masks

# The places at the end of the order that the pilot fills. Earlier ones hardly matter.
_PLACES = 3
# The frames of an earlier attribute cost about so many times as much as an entry into the last one's loop.
_FRAME_COST = 4
# A pilot follows one pattern for every so many entries, times the cube of the attributes. It then takes a few percent.
_ENTRIES_PER_FOLLOWED = 60
_MIN_FOLLOWED, _MAX_FOLLOWED = 16, 300
# An estimate is rough, so another order has to promise at most this share of the cost.
_CLEARLY_LESS = 0.75
# Its multiples spread more evenly over the unit interval than random numbers would.
_GOLDEN = 0.6180339887498949


class _Followed(NamedTuple):
    """The patterns that are followed, in two generations, and the children of the older one."""

    images: Array  # [generation, pattern, word]
    cuts: Array  # [generation, pattern, level]: the next cut of each bound so far
    stands_for: Array  # [generation, pattern]
    children: Array  # [child, 3]: its parent, its bound's next cut, and its rows to spare
    promise: Array  # [rows to spare]: a guess at the patterns below such a child
    image: Array  # [word]


def better_order(cuts: Cuts, masks: Masks) -> list[int] | None:
    """Return the places of the attributes in an order that is clearly quicker, if the search is long and has one."""
    attributes = len(cuts.attributes)
    given = tuple(range(attributes))
    per_followed = _ENTRIES_PER_FOLLOWED * attributes**3
    if math.prod((cuts.reach[:-2] + 1).tolist()) < _MIN_FOLLOWED * per_followed:
        return None
    followed = patterns_on(given[:-1], cuts, masks, _MIN_FOLLOWED) / per_followed
    if _MIN_FOLLOWED / 4 <= followed < _MIN_FOLLOWED:
        # So few are often too low, and a second look costs a search of this size little.
        followed = patterns_on(given[:-1], cuts, masks, 3 * _MIN_FOLLOWED) / per_followed
    if followed < _MIN_FOLLOWED:
        return None

    @cache
    def patterns(kept: frozenset[int]) -> float:
        return patterns_on(tuple(sorted(kept)), cuts, masks, int(min(followed, _MAX_FOLLOWED)))

    def cost(order: tuple[int, ...]) -> float:
        entries, *frames = (patterns(frozenset(order[:-left_out])) for left_out in range(1, _PLACES + 1))
        return entries + _FRAME_COST * sum(frames)

    first = list(given)
    last: list[int] = []
    while len(first) > 1 and len(last) < _PLACES:
        multiplies_most = min(reversed(first), key=lambda attribute: patterns(frozenset(first) - {attribute}))
        first.remove(multiplies_most)
        last.insert(0, multiplies_most)
    order = first + last
    return order if cost(tuple(order)) < _CLEARLY_LESS * cost(given) else None


def patterns_on(attributes: tuple[int, ...], cuts: Cuts, masks: Masks, followed: int) -> float:
    """Estimate the number of closed patterns on some attributes."""
    bounds = np.array([2 * attribute + side for attribute in attributes for side in (0, 1)], np.int64)
    words = len(masks.width)
    memory = _Followed(
        np.empty((2, followed, words), np.uint64),
        np.empty((2, followed, len(bounds)), np.int64),
        np.ones((2, followed)),
        np.empty((followed * (int(cuts.reach.max()) + 1), 3), np.int32),
        np.empty(int(cuts.weights.sum()) - masks.uncounted + 1 - masks.need),
        np.empty(words, np.uint64),
    )
    arguments = masks.keep, cuts.first, masks.everything, masks.need, bounds, memory
    return _follow.load(*arguments, variant=True)(*arguments)


@kernel
def _follow(keep: Array, first: Array, everything: Array, need: int, bounds: Array, memory: _Followed) -> float:
    passing, images, cuts = spans(keep), spans(memory.images), spans(memory.cuts)
    children, image = spans(memory.children), spans(memory.image)
    stands_for, promise = spans(memory.stands_for), spans(memory.promise)
    for word in range(len(image)):
        images[0][0][word] = everything[word]
    followed = 1
    patterns = 1.0
    for level in range(len(bounds)):
        old, new = level % 2, 1 - level % 2
        start = first[bounds[level]]
        born = 0
        for parent in range(followed):
            for word in range(len(image)):
                image[word] = images[old][parent][word]
            born = _add_children(passing, image, cuts[old][parent][:level], start, need, parent, children, born)

        _guess(promise, (len(bounds) - level) // 2)
        patterns = mass = 0.0
        for child in range(born):
            patterns += stands_for[old][children[child][0]]
            mass += stands_for[old][children[child][0]] * promise[children[child][2]]

        # The next generation is drawn at even steps through that mass. A child that is hit twice is followed once.
        step = mass / len(images[0])
        ahead = step * ((level + 1) * _GOLDEN % 1)
        followed = 0
        for child in range(born):
            parent, cut, spare = children[child][0], children[child][1], children[child][2]
            its_mass = stands_for[old][parent] * promise[spare]
            ahead -= min(its_mass, step)
            if ahead >= 0 or followed == len(images[0]):
                continue
            ahead += step
            stands_for[new][followed] = max(its_mass, step) / promise[spare]
            for word in range(len(image)):
                kept = passing[cut - 1][word] if cut > start else everything[word]
                images[new][followed][word] = images[old][parent][word] & kept
            for earlier in range(level):
                cuts[new][followed][earlier] = cuts[old][parent][earlier]
            cuts[new][followed][level] = cut
            followed += 1
    return patterns


@inlined
def _guess(promise: Span, attributes: int) -> None:
    """Count the ways to share out some spare rows, as if each attribute had one bound that can cut."""
    promise[0] = 1.0
    for spare in range(1, len(promise)):
        promise[spare] = promise[spare - 1] * (spare + attributes) / spare


@inlined
def _add_children(
    passing: Span, image: Span, earlier_cuts: Span, cut: int, need: int, parent: int, children: Span, born: int
) -> int:
    """Note each frequent and canonical position of one bound, as MinIntChange meets them. This uses the image up."""
    size = 0
    for word in range(len(image)):
        size += popcount(image[word])
    while True:
        while not _removes_a_row(passing[cut], image):
            cut += 1
        children[born][0] = parent
        children[born][1] = cut
        children[born][2] = size - need
        born += 1
        size = 0
        for word in range(len(image)):
            image[word] &= passing[cut][word]
            size += popcount(image[word])
        if size < need:
            return born
        for earlier in earlier_cuts:
            if not _removes_a_row(passing[earlier], image):
                return born


@inlined
def _removes_a_row(passing: Span, image: Span) -> bool:
    removed = np.uint64(0)
    for word in range(len(image)):
        removed |= image[word] & ~passing[word]
    return removed != 0
