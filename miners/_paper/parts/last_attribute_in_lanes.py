"""The last attribute's intervals where only their supports are wanted: 64 of them at a time.

Most images have about ten intervals, so the loops of `plain_loops` spend their time on mispredicted ends. Here eight
left positions meet eight right ones in one register. Each pair gets its support and its tests, with no branch.

The rows that the two bounds remove lie at opposite ends. So of any set, an interval keeps what its left bound keeps,
plus what its right one does, less the whole set.
"""

from miners._kernels.bits import Bits, highest, load, lowest, popcount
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
from miners._kernels.spans import flat, spans
from miners._kernels.state import ITEMSET_GENERATORS, Stack
from miners._kernels.switches import USE_LANES
from miners._paper.parts.masks import Masks

# Each tied guard costs as much here as the supports do. With more of them, `plain_loops` is quicker.
MOST_TIES = 1 if USE_LANES else -1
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
