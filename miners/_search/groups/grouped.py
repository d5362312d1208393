"""Closed patterns and generators of tall tables, one attribute per level. Not from the paper.

Rows that agree on all attributes still to come stay or leave together. So a level has only groups, each with its
weight and its *marks*: a bit for each earlier bound that one of its rows lies on, or for generators is a witness of.
A pattern counts when every bit is still there. The work at a level grows with the rows' variety, not their number.
"""

from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import spans
from miners._search.groups.grouping import Groups
from miners._search.groups.last_level import visit_last
from miners._search.groups.levels import (
    COUNT,
    END,
    NEEDED,
    Level,
    descend,
    enter_level,
    level_at,
    open_intervals,
    values_of,
)
from miners._search.state import CLOSED, FROM_THE_ROOT, NEXT_CUT, NO_END, Output, Share, Stack, frame_at, pause_at

# Each step first makes its levels again. With more groups than this, steps get longer to keep that a small part.
_GROUPS_PER_BUDGET = 100_000


@inlined
def _restore_levels(kind: int, groups: Groups, stack: Stack, levels: Level, top: int) -> None:
    """Make the levels again from the choices of the frames before `top`."""
    root = level_at(groups, levels, 0)
    for index in range(len(groups.weights)):
        root.ids[index] = index
        root.weights[index] = groups.weights[index]
        root.marks[index] = 0
    frame_at(stack, 0)[COUNT] = len(groups.weights)
    frame_at(stack, 0)[NEEDED] = 0
    last_attribute = len(stack.positions) // 2 - 1
    for attribute in range(min(top // 2 + 1, last_attribute)):
        level = level_at(groups, levels, attribute)
        starts = frame_at(stack, 2 * attribute)
        ends = frame_at(stack, 2 * attribute + 1)
        enter_level(groups, level, stack, attribute)
        starts[END] = values_of(level)
        if 2 * attribute < top:
            open_intervals(kind, level, stack, attribute, starts[NEXT_CUT] - 1)
        if 2 * attribute + 1 < top:
            descend(kind, level, level_at(groups, levels, attribute + 1), stack, attribute, ends[NEXT_CUT] - 1)


@inlined
def _has_rows(level: Level, value: int) -> bool:
    return level.below[value + 1] > level.below[value]


@inlined
def _may_start(kind: int, level: Level, low: int) -> bool:
    if kind == CLOSED:
        return _has_rows(level, low)
    return low == 0 or _has_rows(level, low - 1)


@inlined
def _may_end_before(kind: int, level: Level, high: int) -> bool:
    if kind == CLOSED:
        return _has_rows(level, high - 1)
    return high == values_of(level) or _has_rows(level, high)


@inlined
def _start_at(kind: int, groups: Groups, level: Level, stack: Stack, attribute: int, low: int) -> None:
    open_intervals(kind, level, stack, attribute, low)
    high = low + 1
    while level.below[high] - level.below[low] < groups.need:
        high += 1
    ends = frame_at(stack, 2 * attribute + 1)
    ends[NEXT_CUT] = high
    ends[END] = values_of(level) + 1
    stack.positions[2 * attribute + 1] = groups.left_level[groups.first_value[attribute] + low]


@kernel
def search_grouped(
    kind: int, given_groups: Groups, given_stack: Stack, given_levels: Level, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Arguments and results as for `search_closed`. `levels` draws the frames."""
    groups = spans(given_groups)
    stack = spans(given_stack)
    levels = spans(given_levels)
    floor, top, since, until = share
    depth = 0 if top == FROM_THE_ROOT else top
    last = len(stack.positions) - 2
    _restore_levels(kind, groups, stack, levels, depth)
    budget = max(budget, budget * len(groups.value) // _GROUPS_PER_BUDGET)

    found = total = 0
    while depth >= floor and found < pause_at(output, budget):
        attribute = depth // 2
        frame = frame_at(stack, depth)
        level = level_at(groups, levels, attribute)
        values = values_of(level)
        choice = max(frame[NEXT_CUT], since) if depth == floor else frame[NEXT_CUT]
        end = until if depth == floor else NO_END
        if depth == last:
            frame[NEXT_CUT] = choice
            pause = pause_at(output, budget)
            found, total, done = visit_last(kind, groups, level, stack, output, end, found, total, pause)
            if done:
                depth -= 1
            continue

        frame[NEXT_CUT] = choice + 1
        if depth % 2 == 0:
            if (
                choice >= min(end, values)
                or level.below[values] - level.below[choice] < groups.need
                or level.onward[choice] != frame[NEEDED]
            ):
                depth -= 1
            elif _may_start(kind, level, choice):
                _start_at(kind, groups, level, stack, attribute, choice)
                depth += 1
        elif choice >= min(end, values + 1):
            depth -= 1
        elif _may_end_before(kind, level, choice):
            inner = level_at(groups, levels, attribute + 1)
            budget -= 4 + frame[COUNT] // 4
            if descend(kind, level, inner, stack, attribute, choice):
                stack.positions[2 * attribute] = groups.right_level[groups.first_value[attribute] + choice - 1]
                depth += 1
                frame_at(stack, depth)[NEXT_CUT] = 0
                frame_at(stack, depth)[END] = values_of(inner)
                if depth < last:
                    enter_level(groups, inner, stack, attribute + 1)
                    budget -= frame[COUNT] // 2
    return found, total, depth
