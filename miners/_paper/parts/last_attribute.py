"""The loops over the last attribute's intervals, where most patterns are found. All four find the same.

loop            serves                                       needs
plain_loops     every kind of pattern, counted or listed
in_lanes        counts, with few ties                        AVX-512
in_end_words    counts of closed patterns                    a high support
queues          counts of closed patterns, from one bound    a high support, and AVX-512
                earlier; `penultimate` fills them
"""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.bits import (
    Bits,
    below_lowest,
    first_word,
    from_highest,
    highest,
    last_word,
    load,
    lowest,
    lowest_of_each_run,
    popcount,
    smaller,
    up_to_highest,
    up_to_lowest,
    without_in_last_word,
    without_lowest,
)
from miners._kernels.compiler import inlined
from miners._kernels.lanes import (
    LANES,
    count_in_each,
    filled,
    pairs_changing,
    pairs_reaching,
    sum_of_pairs,
    with_first,
    zero_after,
)
from miners._kernels.spans import Span, flat, spans
from miners._kernels.state import CLOSED, ITEMSET_GENERATORS, Output, Stack, emit
from miners._kernels.switches import USE_LANES
from miners._paper.parts.masks import Masks
from miners._paper.parts.queues import Queues, fits_the_queues, queue_left_changes, shorten

# The two innermost loops of the bitset searches, where most patterns are found.
#
# Rows rise in the last attribute. So the left cuts of an image, and the rows that each removes, are listed once
# and serve every right cut, and a guard's highest row says how far the left bound may go.


@inlined
def visit_intervals(
    kind: int,
    masks: Masks,
    stack: Stack,
    output: Output,
    lefts: Span,
    image: Bits,
    alive: Bits,
    pinned: Bits,
    ties: int,
    found: int,
    total: int,
) -> tuple[int, int]:
    """Visit every interval that keeps the image frequent and the guards alive; return the new tallies."""
    keep = flat(masks.keep)
    tied = flat(stack.tied)
    first = flat(masks.first)
    left_depth = flat(masks.left_depth)
    right_depth = flat(masks.right_depth)
    bounds = len(stack.positions)
    need = masks.need
    right_cuts = first[bounds - 2]
    left_cuts = first[bounds - 1]
    left_limit = left_depth[lowest(pinned)]
    right_limit = right_depth[highest(pinned) + 1]
    # An itemset generator may cut at any value; the other patterns only where the image changes.
    any_value = kind == ITEMSET_GENERATORS

    # `lefts` holds pairs: a position, and the number of rows that it removes.
    size = popcount(image)
    lefts[0] = lefts[1] = 0
    end = 2
    previous = size
    left = left_depth[lowest(image)]
    while left < left_limit:
        rest = popcount(image & load(keep, left_cuts + left, image))
        if rest < need:
            break
        left += 1
        lefts[end] = left
        lefts[end + 1] = size - rest
        end += 2 * (any_value | (rest != previous))
        previous = rest

    right = 0
    extreme = right_depth[highest(image) + 1]
    while True:
        if ties:
            weakest = load(tied, 0, alive) & alive
            for tie in range(1, ties):
                weakest = smaller(weakest, load(tied, tie, alive) & alive)
            if not weakest:
                break
            left_limit = min(left_limit, left_depth[highest(weakest)])
        index = 0
        while index < end and lefts[index] <= left_limit and size - lefts[index + 1] >= need:
            support = size - lefts[index + 1] + masks.uncounted
            if output.wanted:
                left = lefts[index]
                if kind == CLOSED:
                    left = left_depth[lowest(image & load(keep, left_cuts + left - 1, image) if left else image)]
                stack.positions[bounds - 2] = extreme if kind == CLOSED else right
                stack.positions[bounds - 1] = left
                emit(output, found, stack.positions, support)
            found += 1
            total += support
            index += 2

        right = max(right, extreme) + 1
        if right > right_limit:
            break
        passing = load(keep, right_cuts + right - 1, image)
        image &= passing
        alive &= passing
        size = popcount(image)
        if size < need:
            break
        if not any_value:
            extreme = right_depth[highest(image) + 1]
    return found, total


# The last attribute's closed intervals where only their supports are wanted, with no need for wide registers.
#
# Rows rise in that attribute, so its left bound removes the image's lowest rows and its right bound the highest. Mostly
# those lie in the first word and the last. Then each minimal change is a bit of one word: the image's first row with
# some value. The left bound keeps the rows from such a bit on, and the right bound removes them.


@inlined
def cuts_stay_in_end_words(masks: Masks, image: Bits) -> bool:
    """Tell whether removing all the rows of either end word leaves too few."""
    return min(popcount(first_word(image)), popcount(last_word(image))) > popcount(image) - masks.need


@inlined
def count_in_end_words(
    masks: Masks, stack: Stack, image: Bits, pinned: Bits, ties: int, found: int, total: int
) -> tuple[int, int]:
    """Count what `visit_intervals` would visit.

    A bound with no change left removes its whole word, which ends its loop.
    """
    tied = flat(stack.tied)
    value_starts = load(flat(masks.value_starts), 0, image)
    low = first_word(image)
    high = last_word(image)
    lefts = lowest_of_each_run(low, first_word(value_starts)) & up_to_lowest(first_word(pinned))
    rights = lowest_of_each_run(high, last_word(value_starts))
    whole = popcount(image)
    size = whole
    while True:
        if ties:
            weakest = load(tied, 0, image) & image
            for tie in range(1, ties):
                weakest = smaller(weakest, load(tied, tie, image) & image)
            if not weakest:
                break
            lefts &= up_to_highest(weakest)
        untried = lefts
        support = size
        while support >= masks.need:
            found += 1
            total += support + masks.uncounted
            untried = without_lowest(untried)
            support = size - popcount(low & below_lowest(untried))

        removed = high & from_highest(rights)
        size = whole - popcount(removed)
        if size < masks.need or removed & last_word(pinned):
            break
        rights &= ~removed
        image = without_in_last_word(image, removed)
    return found, total


# The last attribute's intervals where only their supports are wanted: 64 of them at a time.
#
# Most images have about ten intervals, so the loops of `plain_loops` spend their time on mispredicted ends. Here eight
# left positions meet eight right ones in one register. Each pair gets its support and its tests, with no branch.
#
# The rows that the two bounds remove lie at opposite ends. So of any set, an interval keeps what its left bound keeps,
# plus what its right one does, less the whole set.

# Each tied guard costs as much here as the supports do. With more of them, `plain_loops` is quicker.
MAX_TIES = 1 if USE_LANES else -1
# In a pair mask: the last left position with the first right one, and the other way round.
_MORE_LEFT = 1 << (LANES - 1)
_MORE_RIGHT = 1 << (LANES * (LANES - 1))


@inlined
def count_in_lanes(
    kind: int, masks: Masks, stack: Stack, image: Bits, alive: Bits, pinned: Bits, ties: int, found: int, total: int
) -> tuple[int, int]:
    """Count what `visit_intervals` would visit."""
    left_sets = spans(masks.left_sets)
    right_sets = spans(masks.right_sets)
    left_depth = flat(masks.left_depth)
    right_depth = flat(masks.right_depth)
    left_limit = left_depth[lowest(pinned)]
    right_limit = right_depth[highest(pinned) + 1]
    size = popcount(image)
    # The last position that keeps the whole image stands for position 0, which keeps every witness too.
    first_left = left_depth[lowest(image)]
    first_right = right_depth[highest(image) + 1]
    if (left_limit == first_left) & (right_limit == first_right):
        return found + 1, total + size + masks.uncounted

    right = first_right
    rights_before = filled(-1)
    more_right = True
    while more_right:
        rights = zero_after(count_in_each(right_sets, right, image), max(0, right_limit - right))
        left = first_left
        lefts_before = filled(-1)
        more_right = False
        more_left = True
        while more_left:
            lefts = zero_after(count_in_each(left_sets, left, image), max(0, left_limit - left))
            holding = pairs_reaching(lefts, rights, size + masks.need)
            for tie in range(ties):
                guard = load(flat(stack.tied), tie, alive) & alive
                whole = popcount(guard)
                on_left = count_in_each(left_sets, left, guard)
                on_right = count_in_each(right_sets, right, guard)
                on_left = with_first(on_left, whole) if left == first_left else on_left
                on_right = with_first(on_right, whole) if right == first_right else on_right
                holding &= pairs_reaching(on_left, on_right, whole + 1)
            patterns = holding
            if kind != ITEMSET_GENERATORS:
                patterns &= pairs_changing(lefts_before, lefts, rights_before, rights)
            found += popcount(patterns)
            total += sum_of_pairs(lefts, rights, size, patterns) + popcount(patterns) * masks.uncounted
            more_right |= holding & _MORE_RIGHT != 0
            left += LANES
            more_left = (holding & _MORE_LEFT != 0) & (left <= left_limit)
            lefts_before = lefts
        right += LANES
        more_right &= right <= right_limit
        rights_before = rights
    return found, total


# Choose among four loops over the last attribute's intervals. All find the same patterns.

# The queues find this many patterns in the time of one other unit of work.
_QUEUED_PER_UNIT = 4


class Scratch(NamedTuple):
    lefts: Array  # for `visit_intervals`
    queues: Queues


@inlined
def takes_over(masks: Masks, stack: Stack, output: Output, floor: int, bound: int, image: Bits, pinned: Bits) -> bool:
    """Tell whether this bound and all later ones are left to `finish_closed`."""
    first_of_last = len(stack.positions) - 2
    # The queues make all of a frame's changes, and on the floor only some belong to this share.
    may_queue = USE_LANES and not output.wanted and floor < first_of_last - 1
    return bound >= first_of_last or (
        bound == first_of_last - 1 and may_queue and fits_the_queues(masks, image, pinned)
    )


@inlined
def finish_closed(
    masks: Masks,
    stack: Stack,
    scratch: Scratch,
    output: Output,
    bound: int,
    image: Bits,
    pinned: Bits,
    ties: int,
    found: int,
    total: int,
) -> tuple[int, int]:
    """Visit the closed patterns that changes from `bound` on lead to, and return the new tallies.

    Patterns that go through the queues are tallied only by `with_the_queued`.
    """
    if USE_LANES and bound < len(stack.positions) - 2:
        queue_left_changes(masks, stack, scratch.queues, image, pinned, ties)
        return found, total
    if not output.wanted and ties <= MAX_TIES:
        return count_in_lanes(CLOSED, masks, stack, image, image, pinned, ties, found, total)
    if not output.wanted and cuts_stay_in_end_words(masks, image):
        return count_in_end_words(masks, stack, image, pinned, ties, found, total)
    return visit_intervals(CLOSED, masks, stack, output, flat(scratch.lefts), image, image, pinned, ties, found, total)


@inlined
def queued_work(scratch: Scratch) -> int:
    return scratch.queues.tally.found // _QUEUED_PER_UNIT


@inlined
def with_the_queued(masks: Masks, scratch: Scratch, found: int, total: int) -> tuple[int, int]:
    """Empty the queues, and add their patterns to the tallies."""
    if USE_LANES:
        shorten(scratch.queues, masks.width, masks.need, 1)
    queued = scratch.queues.tally
    return found + queued.found, total + queued.size_sum + queued.found * masks.uncounted


@inlined
def finish_generators(
    kind: int,
    masks: Masks,
    stack: Stack,
    lefts: Array,
    output: Output,
    image: Bits,
    alive: Bits,
    pinned: Bits,
    ties: int,
    found: int,
    total: int,
) -> tuple[int, int]:
    """Visit the generators that the last attribute's intervals lead to, and return the new tallies."""
    if output.wanted or ties > MAX_TIES:
        return visit_intervals(kind, masks, stack, output, flat(lefts), image, alive, pinned, ties, found, total)
    return count_in_lanes(kind, masks, stack, image, alive, pinned, ties, found, total)
