"""Choose among four loops over the last attribute's intervals. All find the same patterns.

loop            serves                                       needs
plain_loops     every kind of pattern, counted or listed
in_lanes        counts, with few ties                        AVX-512
in_end_words    counts of closed patterns                    a high support
queues          counts of closed patterns, from one bound    a high support, and AVX-512
                earlier; `penultimate` fills them
"""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.bits import Bits
from miners._kernels.compiler import inlined
from miners._kernels.spans import flat
from miners._kernels.state import CLOSED, Output, Stack
from miners._kernels.switches import USE_LANES
from miners._paper.parts.last_attribute_in_end_words import count_in_end_words, cuts_stay_in_end_words
from miners._paper.parts.last_attribute_in_lanes import MOST_TIES, count_in_lanes
from miners._paper.parts.last_attribute_plain_loops import visit_intervals
from miners._paper.parts.masks import Masks
from miners._paper.parts.queues import Queues, shorten
from miners._paper.parts.queues_penultimate import fits_the_queues, queue_left_changes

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
    if not output.wanted and ties <= MOST_TIES:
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
    if output.wanted or ties > MOST_TIES:
        return visit_intervals(kind, masks, stack, output, flat(lefts), image, alive, pinned, ties, found, total)
    return count_in_lanes(kind, masks, stack, image, alive, pinned, ties, found, total)
