"""The last attribute's closed intervals where only their supports are wanted, with no need for wide registers.

Rows rise in that attribute, so its left bound removes the image's lowest rows and its right bound the highest. Mostly
those lie in the first word and the last. Then each minimal change is a bit of one word: the image's first row with
some value. The left bound keeps the rows from such a bit on, and the right bound removes them.
"""

from miners._kernels.bits import (
    Bits,
    below_lowest,
    first_word,
    from_highest,
    last_word,
    load,
    lowest_of_each_run,
    popcount,
    smaller,
    up_to_highest,
    up_to_lowest,
    without_in_last_word,
    without_lowest,
)
from miners._kernels.compiler import inlined
from miners._kernels.spans import flat
from miners._kernels.state import Stack
from miners._paper.parts.masks import Masks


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
