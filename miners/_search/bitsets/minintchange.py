"""MinIntChange on bitsets: closed interval patterns.

Kaytoue, Kuznetsov and Napoli, "Revisiting Numerical Pattern Mining with Formal Concept Analysis", IJCAI 2011,
section 4.5. A minimal change on one bound is followed by changes on that bound and on later ones. It is
canonical when the closure moves no earlier bound, that is, when the image keeps a row at each of them.
"""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.bits import load, no_rows, popcount, store
from miners._kernels.compiler import inlined, kernel
from miners._kernels.lanes import USE_LANES
from miners._kernels.spans import flat
from miners._search.bitsets.last_attribute import visit_last_attribute
from miners._search.bitsets.last_in_end_words import count_in_end_words, cuts_stay_in_end_words
from miners._search.bitsets.last_in_lanes import MOST_TIES, count_last_attribute
from miners._search.bitsets.masks import Masks, add_guard, guards_hold, next_cut
from miners._search.bitsets.penultimate import fits_the_queues, queue_left_changes
from miners._search.bitsets.queues import Queues, shorten
from miners._search.state import CLOSED, FRAME, FROM_THE_ROOT, IMAGE, NEXT_CUT, PINNED, SETS, TIES, Output, Share, Stack

# The queues find this many patterns in the time of one other unit of work.
_QUEUED_PER_UNIT = 4


class Scratch(NamedTuple):
    lefts: Array  # for `visit_last_attribute`
    queues: Queues


@kernel
def search_closed(
    _kind: int, masks: Masks, stack: Stack, scratch: Scratch, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Work on a share of the search until it is done or the budget is spent.

    Returns the patterns found, the sum of their supports and the `top` to resume at, which lies below
    `floor` once nothing is left.
    """
    found, total, top = _search(masks, stack, scratch, output, share, budget)
    if USE_LANES:
        shorten(scratch.queues, masks.width, masks.need, 1)
    queued = scratch.queues.tally
    return found + queued.found, total + queued.size_sum + queued.found * masks.uncounted, top


@inlined
def _search(
    masks: Masks, stack: Stack, scratch: Scratch, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """The results leave out the patterns that go through the queues."""
    floor, top, since, until = share
    lefts, queues = scratch
    keep = flat(masks.keep)
    first = flat(masks.first)
    safe_from = flat(masks.safe_from)
    tied = flat(stack.tied)
    positions = flat(stack.positions)
    numbers = flat(stack.numbers)
    sets = flat(stack.sets)
    last = len(stack.positions) - 2
    # The queues make all of a frame's changes, and on the floor only some belong to this share.
    may_queue = USE_LANES and not output.wanted and floor < last - 1
    image = load(flat(masks.everything), 0, no_rows(masks.width))
    # A row that no cut removes may stand for many objects. Then the bits alone would not show that it must stay.
    pinned = load(safe_from, 0, image)
    found = total = ties = cut = 0
    changed = top == FROM_THE_ROOT
    bound = 0 if changed else top

    while True:
        if changed:
            budget -= last - bound
            # Closure: move this bound and each later one in to the image's extreme value.
            while bound < last:
                if bound == last - 1 and may_queue and fits_the_queues(masks, image, pinned):
                    break
                cut = next_cut(keep, image, cut)
                positions[bound] = cut - first[bound]
                numbers[FRAME * bound + NEXT_CUT] = cut
                numbers[FRAME * bound + TIES] = ties
                store(sets, SETS * bound + IMAGE, image)
                store(sets, SETS * bound + PINNED, pinned)
                extreme = image & ~load(keep, cut, image)
                pinned, ties = add_guard(extreme, pinned, load(safe_from, bound + 1, image), tied, ties)
                bound += 1
                cut = first[bound]
            if USE_LANES and bound < last:
                queue_left_changes(masks, stack, queues, image, pinned, ties)
            elif not output.wanted and ties <= MOST_TIES:
                found, total = count_last_attribute(CLOSED, masks, stack, image, image, pinned, ties, found, total)
            elif not output.wanted and cuts_stay_in_end_words(masks, image):
                found, total = count_in_end_words(masks, stack, image, pinned, ties, found, total)
            else:
                found, total = visit_last_attribute(
                    CLOSED, masks, stack, output, flat(lefts), image, image, pinned, ties, found, total
                )
            bound -= 1
            if found + queues.tally.found // _QUEUED_PER_UNIT >= budget or found >= output.full:
                return found, total, bound

        # The next minimal change, on the latest bound that has a frequent and canonical one.
        while True:
            if bound < floor:
                return found, total, bound
            cut = numbers[FRAME * bound + NEXT_CUT]
            ties = numbers[FRAME * bound + TIES]
            if bound == floor and cut >= until:
                return found, total, floor - 1
            image = load(sets, SETS * bound + IMAGE, image) & load(keep, cut, image)
            pinned = load(sets, SETS * bound + PINNED, image)
            size = popcount(image)
            if size < masks.need or not guards_hold(image, pinned, tied, ties):
                bound -= 1
            elif bound == floor and cut < since:
                numbers[FRAME * bound + NEXT_CUT] = next_cut(keep, image, cut)
                store(sets, SETS * bound + IMAGE, image)
            elif size == masks.need and not output.wanted:
                # No further change is frequent, and a count needs only the support.
                found += 1
                total += size + masks.uncounted
                bound -= 1
            else:
                break
        changed = True
