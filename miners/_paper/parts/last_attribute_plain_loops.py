"""The two innermost loops of the bitset searches, where most patterns are found.

Rows rise in the last attribute. So the left cuts of an image, and the rows that each removes, are listed once
and serve every right cut, and a guard's highest row says how far the left bound may go.
"""

from miners._kernels.bits import Bits, highest, load, lowest, popcount, smaller
from miners._kernels.compiler import inlined
from miners._kernels.spans import Span, flat
from miners._kernels.state import CLOSED, ITEMSET_GENERATORS, Output, Stack, emit
from miners._paper.parts.masks import Masks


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
