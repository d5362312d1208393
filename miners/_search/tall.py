"""MinIntChange and the witness searches for tables of any height.

Masks take memory and time in proportion to rows × values. Here a cut is the list of its rows, and each row
counts the bounds that it misses: none in the image, one as a witness. Rows carry weights.
"""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.bits import Pointer, pointer
from miners._kernels.compiler import inlined, kernel
from miners._search.cuts import Cuts
from miners._search.state import CLOSED, FRAME, FROM_THE_ROOT, ITEMSET_GENERATORS, NEXT_CUT, Output, Share, Stack, emit

# After its next cut, a frame here has the support, and the guard as a slice of `rows`.
_SUPPORT, _GUARD_START, _GUARD_END = range(NEXT_CUT + 1, FRAME)


class Lists(NamedTuple):
    rows: Array
    start: Array
    first: Array
    weights: Array
    objects: int
    need: int


def build_lists(cuts: Cuts) -> Lists:
    rows, start = cuts.groups()
    return Lists(rows, start, cuts.first, cuts.weights, int(cuts.weights.sum()), cuts.min_support)


@inlined
def _find(rows: Pointer, misses: Pointer, begin: int, end: int, wanted: int) -> int:
    """The first place in a slice of `rows` whose row misses `wanted` bounds, or `end`."""
    while begin < end and misses[rows[begin]] != wanted:
        begin += 1
    return begin


@inlined
def _close(lists: Lists, misses: Pointer, frames: Pointer, bound: int, cut: int) -> int:
    """Move on to the cut at the image's extreme value. Its rows are the guard; a stop needs none."""
    rows, start = pointer(lists.rows), pointer(lists.start)
    stop = pointer(lists.first)[bound + 1] - 1
    place = _find(rows, misses, start[cut], start[stop], 0)
    while cut < stop and start[cut + 1] <= place:
        cut += 1
    frames[FRAME * bound + _GUARD_START], frames[FRAME * bound + _GUARD_END] = place, start[cut + 1]
    return cut


@kernel
def search_tall(
    kind: int, lists: Lists, stack: Stack, scratch: Array, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Arguments and results as for `search_closed`."""
    floor, top, since, until = share
    rows, start, first = pointer(lists.rows), pointer(lists.start), pointer(lists.first)
    weights, misses = pointer(lists.weights), pointer(scratch)
    positions, frames = pointer(stack.positions), pointer(stack.numbers)
    bounds = len(stack.positions)
    guard_misses = 0 if kind == CLOSED else 1
    for bound in range(top + 1):
        for place in range(start[first[bound]], start[frames[FRAME * bound + NEXT_CUT]]):
            misses[rows[place]] += 1
    found = total = 0
    bound, support, changed = top, lists.objects, top == FROM_THE_ROOT

    while True:
        if changed:
            if support > lists.need or output.wanted:
                for later in range(bound + 1, bounds):
                    frames[FRAME * later + NEXT_CUT], frames[FRAME * later + _SUPPORT] = first[later], support
                    positions[later] = frames[FRAME * later + _GUARD_START] = frames[FRAME * later + _GUARD_END] = 0
                    if kind == CLOSED:
                        cut = _close(lists, misses, frames, later, first[later])
                        positions[later] = cut - first[later]
                        budget -= start[cut + 1] - start[first[later]]
                bound = bounds - 1
            if output.wanted:
                emit(output, found, stack.positions, support)
            found += 1
            total += support
        if bound < floor or budget < 0 or found >= output.full:
            return found, total, bound

        # Cut until the image changes. An itemset generator's bound, once moved, stops at every value.
        frame = FRAME * bound
        cut, before = frames[frame + NEXT_CUT], frames[frame + _SUPPORT]
        if bound == floor and cut >= until:
            return found, total, floor - 1
        ours = bound > floor or cut >= since
        begin, stop = start[first[bound]], first[bound + 1] - 1
        any_value = kind == ITEMSET_GENERATORS and cut > first[bound]
        support, changed = before, False
        while cut < stop and before > lists.need - any_value and not changed:
            for place in range(start[cut], start[cut + 1]):
                row = rows[place]
                support -= weights[row] * (misses[row] == 0)
                misses[row] += 1
            budget -= 1 + start[cut + 1] - start[cut]
            cut += 1
            changed = any_value or support < before
        changed = changed and support >= lists.need
        earlier = frame - FRAME
        while changed and earlier >= 0:
            guard_start, guard_end = frames[earlier + _GUARD_START], frames[earlier + _GUARD_END]
            place = _find(rows, misses, guard_start, guard_end, guard_misses)
            changed = place < guard_end or guard_start == guard_end
            budget -= 1 + place - guard_start
            earlier -= FRAME

        if not changed:
            for place in range(begin, start[cut]):
                misses[rows[place]] -= 1
            bound -= 1
            budget -= 1
            continue
        frames[frame + NEXT_CUT], frames[frame + _SUPPORT] = cut, support
        if kind == CLOSED:
            cut = _close(lists, misses, frames, bound, cut)
        else:
            if not any_value:
                frames[frame + _GUARD_START] = start[cut - 1]
            frames[frame + _GUARD_END] = start[cut]
        positions[bound] = cut - first[bound]
        changed = ours
