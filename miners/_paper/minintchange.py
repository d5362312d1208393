"""MinIntChange: the frequent closed interval patterns, with sets of rows as bits.

Kaytoue, Kuznetsov and Napoli, "Revisiting Numerical Pattern Mining with Formal Concept Analysis", IJCAI 2011,
section 4.5. The search starts from the pattern of all rows, and repeats three steps:

1. Make a *minimal change*: move one bound in by one value. That may be the bound that moved last, or a later one.
2. Go on only if the new image is frequent, and the change is *canonical*: the closure would move no earlier bound. That
   holds when the image still has a row at each of those, so such rows are kept as guards; see `masks`.
3. Take the *closure*: move this bound and each later one in to the image's extreme value. That is a new pattern.

`plain_minintchange` is just that. The tests hold the kernel below it to the same patterns.

Here are the first attribute of the paper's Table 1, and its patterns of at least two rows. The right bound comes before
the left one. So `[4, 5]` is reached from `[4, 6]`, and `[5, 5]` from `[4, 5]` alone: `[5, 6]` may not go back to change
its right bound. `[6, 6]` has one row, and is not frequent.

>>> import miners
>>> closed = miners.closed_patterns({"m1": [5, 6, 4, 4, 5]}, min_support=2)
>>> for low, high, support in closed.itertuples(index=False):
...     print([low, high], support)
[4, 6] 5
[4, 5] 4
[5, 6] 3
[5, 5] 2
[4, 4] 2
"""

from collections.abc import Iterator

from miners._kernels.bits import Bits, load, no_rows, popcount, store
from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import flat
from miners._kernels.state import FRAME, FROM_THE_ROOT, IMAGE, NEXT_CUT, PINNED, SETS, TIES, Output, Share, Stack
from miners._paper.parts.last_attribute import Scratch, finish_closed, queued_work, takes_over, with_the_queued
from miners._paper.parts.masks import Masks, add_guard, guards_hold, next_cut

Row = tuple[float, ...]
Interval = tuple[float, float]


def plain_minintchange(rows: list[Row], min_support: int) -> Iterator[tuple[list[Interval], int]]:
    """Yield each frequent closed pattern with its support. Bound `2 * m` is the right one of attribute `m`."""

    def closure(image: list[Row]) -> list[float]:
        return [extreme(values) for values in zip(*image, strict=True) for extreme in (max, min)]

    def search(image: list[Row], last_changed: int) -> Iterator[tuple[list[Interval], int]]:
        bounds = closure(image)
        yield list(zip(bounds[1::2], bounds[::2], strict=True)), len(image)
        for bound in range(last_changed, len(bounds)):
            changed = [row for row in image if row[bound // 2] != bounds[bound]]
            is_frequent = len(changed) >= min_support
            if is_frequent and closure(changed)[:bound] == bounds[:bound]:
                yield from search(changed, bound)

    if len(rows) >= min_support:
        yield from search(rows, 0)


# The kernel. Its recursion has a frame for each bound. They lie on a stack of our own, so that a search can pause and
# be shared out.


@kernel
def search_closed(
    _kind: int, masks: Masks, stack: Stack, scratch: Scratch, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Work on a share of the search until it is done or the budget is spent.

    Returns the patterns found, the sum of their supports and the `top` to resume at, which lies below
    `floor` once nothing is left.
    """
    floor, top, since, until = share
    image = load(flat(masks.everything), 0, no_rows(masks.width))
    # A row that no cut removes may stand for many objects. Then the bits alone would not show that it must stay.
    pinned = load(flat(masks.safe_from), 0, image)
    found = total = ties = cut = 0
    is_new = top == FROM_THE_ROOT
    bound = 0 if is_new else top

    while bound >= floor:
        if is_new:
            budget -= len(stack.positions) - 2 - bound
            while not takes_over(masks, stack, output, floor, bound, image, pinned):
                pinned, ties = _close(masks, stack, bound, cut, image, pinned, ties)
                bound += 1
                cut = flat(masks.first)[bound]
            found, total = finish_closed(masks, stack, scratch, output, bound, image, pinned, ties, found, total)
            bound -= 1
            if bound < floor or found + queued_work(scratch) >= budget or found >= output.full:
                break

        cut, image, pinned, ties = _minimal_change(masks, stack, bound, image)
        size = popcount(image)
        is_new = False
        if size < masks.need or not guards_hold(image, pinned, flat(stack.tied), ties):
            # It is not frequent, or not canonical. Then neither is any further change of this bound.
            bound -= 1
        elif bound == floor and cut >= until:
            bound -= 1
        elif bound == floor and cut < since:
            _pass_over(masks, stack, bound, cut, image)
        elif size == masks.need and not output.wanted:
            # No further change is frequent, and a count needs only the support.
            found += 1
            total += size + masks.uncounted
            bound -= 1
        else:
            is_new = True

    found, total = with_the_queued(masks, scratch, found, total)
    return found, total, bound


@inlined
def _minimal_change(masks: Masks, stack: Stack, bound: int, like: Bits) -> tuple[int, Bits, Bits, int]:
    """Make a frame's next change. Return its cut, the new image, and the guards of the earlier bounds."""
    cut = flat(stack.numbers)[FRAME * bound + NEXT_CUT]
    ties = flat(stack.numbers)[FRAME * bound + TIES]
    image = load(flat(stack.sets), SETS * bound + IMAGE, like) & load(flat(masks.keep), cut, like)
    pinned = load(flat(stack.sets), SETS * bound + PINNED, like)
    return cut, image, pinned, ties


@inlined
def _close(masks: Masks, stack: Stack, bound: int, cut: int, image: Bits, pinned: Bits, ties: int) -> tuple[Bits, int]:
    """Move a bound in to the image's extreme value, and write its frame. The rows at that value become a guard."""
    keep = flat(masks.keep)
    cut = next_cut(keep, image, cut)
    flat(stack.positions)[bound] = cut - flat(masks.first)[bound]
    flat(stack.numbers)[FRAME * bound + NEXT_CUT] = cut
    flat(stack.numbers)[FRAME * bound + TIES] = ties
    store(flat(stack.sets), SETS * bound + IMAGE, image)
    store(flat(stack.sets), SETS * bound + PINNED, pinned)
    extreme = image & ~load(keep, cut, image)
    return add_guard(extreme, pinned, load(flat(masks.safe_from), bound + 1, image), flat(stack.tied), ties)


@inlined
def _pass_over(masks: Masks, stack: Stack, bound: int, cut: int, image: Bits) -> None:
    """Move a frame past a change whose patterns belong to another share."""
    flat(stack.numbers)[FRAME * bound + NEXT_CUT] = next_cut(flat(masks.keep), image, cut)
    store(flat(stack.sets), SETS * bound + IMAGE, image)
