"""Closed patterns and generators of tall tables, one attribute per tier. Not from the paper.

Rows that agree on all attributes still to come stay or leave together. So a tier has only groups, each with its
weight and its *marks*: a bit for each earlier bound that one of its rows lies on, or for generators is a witness of.
A pattern counts when every bit is still there. The work at a tier grows with the rows' variety, not their number.

These 3,000 rows are three groups. Whichever column comes last, its tier sees only their weights.

>>> import miners
>>> table = {"x": [1, 2, 3] * 1000, "y": [1, 2, 2] * 1000}
>>> closed = miners.closed_patterns(table, 2000, miner="grouped")
>>> sorted(closed.to_numpy().tolist())  # x from and to, y from and to, and the support
[[1, 2, 1, 2, 2000], [1, 3, 1, 2, 3000], [2, 3, 2, 2, 2000]]
"""

from typing import NamedTuple

from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import Span, spans
from miners._kernels.state import (
    CLOSED,
    FROM_THE_ROOT,
    NEXT_CUT,
    NO_END,
    Output,
    Share,
    Stack,
    emit,
    frame_at,
    pause_at,
)
from miners._mining.tiers import (
    COUNT,
    END,
    NEEDED,
    Groups,
    Tier,
    descend,
    enter_tier,
    open_intervals,
    tier_at,
    values_of,
)

# Each step first makes its tiers again. With more groups than this, steps get longer to keep that a small part.
_GROUPS_PER_BUDGET = 100_000


@inlined
def _restore_tiers(kind: int, groups: Groups, stack: Stack, tiers: Tier, top: int) -> None:
    """Make the tiers again from the choices of the frames before `top`."""
    root = tier_at(groups, tiers, 0)
    for index in range(len(groups.weights)):
        root.ids[index] = index
        root.weights[index] = groups.weights[index]
        root.marks[index] = 0
    frame_at(stack, 0)[COUNT] = len(groups.weights)
    frame_at(stack, 0)[NEEDED] = 0
    last_attribute = len(stack.positions) // 2 - 1
    for attribute in range(min(top // 2 + 1, last_attribute)):
        tier = tier_at(groups, tiers, attribute)
        starts = frame_at(stack, 2 * attribute)
        ends = frame_at(stack, 2 * attribute + 1)
        enter_tier(groups, tier, stack, attribute)
        starts[END] = values_of(tier)
        if 2 * attribute < top:
            open_intervals(kind, tier, stack, attribute, starts[NEXT_CUT] - 1)
        if 2 * attribute + 1 < top:
            descend(kind, tier, tier_at(groups, tiers, attribute + 1), stack, attribute, ends[NEXT_CUT] - 1)


@inlined
def _has_rows(tier: Tier, value: int) -> bool:
    return tier.below[value + 1] > tier.below[value]


@inlined
def _may_start(kind: int, tier: Tier, low: int) -> bool:
    if kind == CLOSED:
        return _has_rows(tier, low)
    return low == 0 or _has_rows(tier, low - 1)


@inlined
def _may_end_before(kind: int, tier: Tier, high: int) -> bool:
    if kind == CLOSED:
        return _has_rows(tier, high - 1)
    return high == values_of(tier) or _has_rows(tier, high)


@inlined
def _start_at(kind: int, groups: Groups, tier: Tier, stack: Stack, attribute: int, low: int) -> None:
    open_intervals(kind, tier, stack, attribute, low)
    high = low + 1
    while tier.below[high] - tier.below[low] < groups.need:
        high += 1
    ends = frame_at(stack, 2 * attribute + 1)
    ends[NEXT_CUT] = high
    ends[END] = values_of(tier) + 1
    stack.positions[2 * attribute + 1] = groups.left_depth[groups.first_value[attribute] + low]


@kernel
def search_grouped(
    kind: int, given_groups: Groups, given_stack: Stack, given_tiers: Tier, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Search by groups, with the arguments and results of `search_closed`. `tiers` draws the frames."""
    groups = spans(given_groups)
    stack = spans(given_stack)
    tiers = spans(given_tiers)
    floor, top, since, until = share
    depth = 0 if top == FROM_THE_ROOT else top
    last = len(stack.positions) - 2
    _restore_tiers(kind, groups, stack, tiers, depth)
    budget = max(budget, budget * len(groups.value) // _GROUPS_PER_BUDGET)

    found = total = 0
    while depth >= floor and found < pause_at(output, budget):
        attribute = depth // 2
        frame = frame_at(stack, depth)
        tier = tier_at(groups, tiers, attribute)
        values = values_of(tier)
        choice = max(frame[NEXT_CUT], since) if depth == floor else frame[NEXT_CUT]
        end = until if depth == floor else NO_END
        if depth == last:
            frame[NEXT_CUT] = choice
            pause = pause_at(output, budget)
            found, total, done = visit_last(kind, groups, tier, stack, output, end, found, total, pause)
            if done:
                depth -= 1
            continue

        frame[NEXT_CUT] = choice + 1
        if depth % 2 == 0:
            if (
                choice >= min(end, values)
                or tier.below[values] - tier.below[choice] < groups.need
                or tier.onward[choice] != frame[NEEDED]
            ):
                depth -= 1
            elif _may_start(kind, tier, choice):
                _start_at(kind, groups, tier, stack, attribute, choice)
                depth += 1
        elif choice >= min(end, values + 1):
            depth -= 1
        elif _may_end_before(kind, tier, choice):
            inner = tier_at(groups, tiers, attribute + 1)
            budget -= 4 + frame[COUNT] // 4
            if descend(kind, tier, inner, stack, attribute, choice):
                stack.positions[2 * attribute] = groups.right_depth[groups.first_value[attribute] + choice - 1]
                depth += 1
                frame_at(stack, depth)[NEXT_CUT] = 0
                frame_at(stack, depth)[END] = values_of(inner)
                if depth < last:
                    enter_tier(groups, inner, stack, attribute + 1)
                    budget -= frame[COUNT] // 2
    return found, total, depth


# The grouped search's last attribute. Here a group is a value, and a support the difference of two running sums.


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
