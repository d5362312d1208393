"""The last attribute's intervals on wide sets, as `last_attribute` has them for registers.

Rows rise in that attribute. So an interval is a run of rows, and its support the difference of two running weights.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.memory import unset
from miners._kernels.spans import Span
from miners._kernels.state import CLOSED, GENERATORS, IMAGE, NEXT_CUT, Output, Stack, emit, frame_at
from miners._mining.wide_sets import Wide, last_in_both, weight_before
from miners._mining.wide_sets_wide_frames import GUARD, GUARD_FROM, GUARD_TO, OWNER, alive_at


class Scratch(NamedTuple):
    """The first is valid for the image that was weighed last, and the others within `visit_last`."""

    weight_before: Array  # [word]: of the image's rows in earlier words
    last_rows: Array  # [bound]: the highest row of its guard that the right bound still keeps
    lefts: Array  # [index]: the left positions that make a pattern, rising
    losses: Array  # [index]: the weight that each removes


def new_scratch(wide: Wide, bounds: int) -> Scratch:
    lengths = (len(wide.everything), bounds, len(wide.left_edge), len(wide.left_edge))
    return Scratch(*(unset(np.int64, length) for length in lengths))


@inlined
def _lower_last_rows(stack: Stack, alive: Span, last_rows: Span, end: int) -> tuple[int, int]:
    """Bring each guard's last row below `end`. Returns the least of them, -1 for an empty guard, and the greatest."""
    least = end - 1
    greatest = -1
    for bound in range(len(last_rows)):
        frame = frame_at(stack, bound)
        if frame[GUARD_TO]:
            if last_rows[bound] >= end:
                below = min(end, 64 * frame[GUARD_TO])
                last_rows[bound] = last_in_both(stack.sets[bound, GUARD], alive, frame[GUARD_FROM], below)
            least = min(least, last_rows[bound])
            greatest = max(greatest, last_rows[bound])
    return least, greatest


@inlined
def _weight_at(wide: Wide, image: Span, scratch: Scratch, edges: Span, position: int, beyond: int) -> int:
    """Return the weight before a position's edge. It is `beyond` past the last position."""
    return weight_before(wide, image, scratch.weight_before, edges[position]) if position < len(edges) else beyond


@inlined
def _list_lefts(kind: int, wide: Wide, image: Span, scratch: Scratch, whole: int, farthest: int) -> int:
    """List the positions of the last left bound.

    A closed pattern's bound stands just before a change of the image, and a generator's just after one.
    """
    count = previous_loss = loss = 0
    for left in range(farthest + 1):
        if whole - loss < wide.need:
            break
        next_loss = _weight_at(wide, image, scratch, wide.left_edge, left + 1, whole)
        scratch.lefts[count] = left
        scratch.losses[count] = loss
        if kind == CLOSED:
            count += next_loss > loss
        else:
            count += (left == 0) | (loss > (previous_loss if kind == GENERATORS else 0))
        previous_loss = loss
        loss = next_loss
    return count


@inlined
def visit_last(
    kind: int,
    wide: Wide,
    stack: Stack,
    scratch: Scratch,
    output: Output,
    cuts: tuple[int, int],
    found: int,
    total: int,
    pause: int,
) -> tuple[int, int, bool]:
    """Visit the intervals of a range of right cuts. Returns the new tallies, and whether it came to their end."""
    last = len(stack.positions) - 2
    frame = frame_at(stack, last)
    image = stack.sets[frame[OWNER], IMAGE]
    alive = alive_at(kind, stack, frame[OWNER])
    right_edge = wide.right_edge
    last_rows = scratch.last_rows[:last]
    last_rows[:] = 64 * len(image)
    least, greatest = _lower_last_rows(stack, alive, last_rows, right_edge[0])
    if least < 0:
        return found, total, True
    whole = _weight_at(wide, image, scratch, right_edge, 0, 0)
    count = _list_lefts(kind, wide, image, scratch, whole, wide.left_depth[least])

    begin = cuts[0] - wide.first[last]
    previous_size = _weight_at(wide, image, scratch, right_edge, max(0, begin - 1), 0)
    size = _weight_at(wide, image, scratch, right_edge, begin, 0)
    for right in range(begin, min(len(right_edge), cuts[1] - wide.first[last])):
        if size < wide.need:
            break
        if found >= pause:
            frame[NEXT_CUT] = wide.first[last] + right
            return found, total, False
        next_size = _weight_at(wide, image, scratch, right_edge, right + 1, 0)
        if kind == CLOSED:
            makes_patterns = next_size < size
        else:
            makes_patterns = right == 0 or size < (previous_size if kind == GENERATORS else whole)
        if makes_patterns:
            if greatest >= right_edge[right]:
                least, greatest = _lower_last_rows(stack, alive, last_rows, right_edge[right])
            if least < 0:
                break
            farthest = wide.left_depth[least]
            while count and (scratch.lefts[count - 1] > farthest or size - scratch.losses[count - 1] < wide.need):
                count -= 1
            for loss in scratch.losses[:count]:
                total += size + wide.uncounted - loss
            if output.wanted:
                stack.positions[last] = right
                for index in range(count):
                    stack.positions[last + 1] = scratch.lefts[index]
                    emit(output, found + index, stack.positions, size + wide.uncounted - scratch.losses[index])
            found += count
        previous_size = size
        size = next_size
    return found, total, True
