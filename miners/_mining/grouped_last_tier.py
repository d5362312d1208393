"""The grouped search's last attribute. Here a group is a value, and a support the difference of two running sums."""

from typing import NamedTuple

from miners._kernels.compiler import inlined
from miners._kernels.spans import Span
from miners._kernels.state import CLOSED, NEXT_CUT, Output, Stack, emit, frame_at
from miners._mining.tiers import COUNT, END, NEEDED, Tier, values_of
from miners._mining.tiers_grouping import Groups


class _Present(NamedTuple):
    """The values that have rows of the image. They lie in the arrays that a tier with no successor does not need."""

    values: Span  # [place], rising
    marks: Span  # [place]
    below: Span  # [place], and one more: the weight before it


@inlined
def _list_present(kind: int, tier: Tier, groups: int) -> _Present:
    """List the groups that are present.

    A group of witnesses alone lies in every interval that holds one of its neighbours, so they take its marks.
    """
    present = _Present(tier.next_ids, tier.next_marks, tier.below)
    present.below[0] = 0
    count = marks_between = 0
    for index in range(groups):
        if kind == CLOSED or tier.weights[index]:
            present.values[count] = tier.ids[index]
            present.marks[count] = tier.marks[index] | marks_between
            present.below[count + 1] = present.below[count] + tier.weights[index]
            count += 1
            marks_between = 0
        else:
            marks_between |= tier.marks[index]
            present.marks[max(0, count - 1)] |= marks_between
    return _Present(present.values[:count], present.marks[:count], present.below[: count + 1])


@inlined
def _stand_at(kind: int, groups: Groups, tier: Tier, stack: Stack, values: Span, low: int, high: int) -> None:
    """Set the last attribute's positions.

    A closed interval ends at its rows. A generator's reaches out to just before the next ones.
    """
    first = values[low]
    final = values[high]
    if kind != CLOSED:
        first = values[low - 1] + 1 if low else 0
        final = values[high + 1] - 1 if high + 1 < len(values) else values_of(tier) - 1
    last = len(stack.positions) - 2
    offset = groups.first_value[last // 2]
    stack.positions[last] = groups.right_depth[offset + final]
    stack.positions[last + 1] = groups.left_depth[offset + first]


@inlined
def visit_last(
    kind: int,
    groups: Groups,
    tier: Tier,
    stack: Stack,
    output: Output,
    until: int,
    found: int,
    total: int,
    pause: int,
) -> tuple[int, int, bool]:
    """Visit the intervals from the frame's next start on. Returns the new tallies, and whether it came to their end."""
    frame = frame_at(stack, len(stack.positions) - 2)
    needed = frame[NEEDED]
    values, marks, below = _list_present(kind, tier, frame[COUNT])
    count = len(values)
    frame[END] = count

    begin = frame[NEXT_CUT]
    # The first ends at which an interval from `low` has all marks, and enough rows.
    marked = frequent = begin
    for low in range(begin, min(count, until)):
        if below[count] - below[low] < groups.need:
            break
        if found >= pause:
            frame[NEXT_CUT] = low
            return found, total, False
        if low == begin or marks[low - 1]:
            marked = low
            seen = marks[low]
            while seen != needed and marked + 1 < count:
                marked += 1
                seen |= marks[marked]
            if seen != needed:
                break
        while below[frequent + 1] - below[low] < groups.need:
            frequent += 1
        shortest = max(marked, frequent)
        for high in range(shortest, count):
            total += below[high + 1] - below[low]
        if output.wanted:
            for high in range(shortest, count):
                _stand_at(kind, groups, tier, stack, values, low, high)
                emit(output, found + high - shortest, stack.positions, below[high + 1] - below[low])
        found += count - shortest
    return found, total, True
