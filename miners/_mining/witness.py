"""Generators with no store, on bitsets. Not from the paper; docs/algorithms.md has the proof.

A pattern is a generator when each bound that has moved has a *witness*: a row that satisfies all other bounds
and has the next value beyond this one. Where a witness may have any value beyond the bound, the same search
finds the itemset generators of the interordinally scaled table.

In the table below, `y ≥ 2` is a generator, with the first row as its witness. `x ≥ 2 and y ≥ 2` selects the same rows,
and is none: the only row with x = 1 also fails `y ≥ 2`, so the bound on x has no witness.

>>> import miners
>>> table = {"x": [1, 2, 3], "y": [1, 2, 3]}
>>> sorted(miners.generators(table, 2, describe=True).pattern)
['1 ≤ x ≤ 2', '1 ≤ y ≤ 2', 'all objects', 'x ≥ 2', 'y ≥ 2']
"""

from miners._base.arrays import Array
from miners._kernels.bits import load, no_rows, popcount, store
from miners._kernels.compiler import kernel
from miners._kernels.spans import flat
from miners._kernels.state import (
    ALIVE,
    FRAME,
    FROM_THE_ROOT,
    GENERATORS,
    IMAGE,
    NEXT_CUT,
    PINNED,
    SETS,
    TIES,
    Output,
    Share,
    Stack,
)
from miners._paper.parts.last_attribute import finish_generators
from miners._paper.parts.masks import Masks, add_guard, guards_hold, next_cut


@kernel
def search_generators(
    kind: int, masks: Masks, stack: Stack, scratch: Array, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Search for generators, with the arguments and results of `search_closed`.

    `alive` holds the image and the remaining witnesses.
    """
    floor, top, since, until = share
    keep = flat(masks.keep)
    first = flat(masks.first)
    tied = flat(stack.tied)
    positions = flat(stack.positions)
    numbers = flat(stack.numbers)
    sets = flat(stack.sets)
    last = len(stack.positions) - 2
    pinned = no_rows(masks.width)
    image = alive = load(flat(masks.everything), 0, pinned)
    found = total = ties = 0
    changed = top == FROM_THE_ROOT
    bound = -1 if changed else top

    while True:
        if changed:
            budget -= last - bound
            for later in range(bound + 1, last):
                positions[later] = 0
                numbers[FRAME * later + NEXT_CUT] = first[later]
                numbers[FRAME * later + TIES] = ties
                store(sets, SETS * later + IMAGE, image)
                store(sets, SETS * later + PINNED, pinned)
                store(sets, SETS * later + ALIVE, alive)
            found, total = finish_generators(
                kind, masks, stack, scratch, output, image, alive, pinned, ties, found, total
            )
            bound = last - 1
            if found >= budget or found >= output.full:
                return found, total, bound

        # Tighten the latest bound that can be. Support and witnesses only shrink, so one failure ends it.
        while True:
            if bound < floor:
                return found, total, bound
            cut = numbers[FRAME * bound + NEXT_CUT]
            ties = numbers[FRAME * bound + TIES]
            if bound == floor and cut >= until:
                return found, total, floor - 1
            before = load(sets, SETS * bound + IMAGE, image)
            ours = bound > floor or cut >= since
            cut = next_cut(keep, before, cut)
            passing = load(keep, cut, image)
            image = before & passing
            pinned = load(sets, SETS * bound + PINNED, image)
            alive = load(sets, SETS * bound + ALIVE, image) & passing
            size = popcount(image)
            if size >= masks.need and guards_hold(alive, pinned, tied, ties):
                if size > masks.need or kind != GENERATORS or output.wanted or not ours:
                    break
                # No further change is frequent, and a count needs only the support.
                found += 1
                total += size + masks.uncounted
            bound -= 1

        numbers[FRAME * bound + NEXT_CUT] = cut + 1
        positions[bound] = cut + 1 - first[bound]
        if kind == GENERATORS:
            # The rows cut off now are too far out to witness this bound's next position.
            store(sets, SETS * bound + IMAGE, image)
        witnesses = before & ~passing
        alive |= witnesses
        pinned, ties = add_guard(witnesses, pinned, load(flat(masks.safe_from), bound + 1, image), tied, ties)
        changed = ours
