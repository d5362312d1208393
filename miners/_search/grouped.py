"""Closed patterns and generators of tall tables, one attribute per level. Not from the paper.

Rows that agree on all attributes still to come stay or leave together. So a level has only groups, each with its
weight and its *marks*: a bit for each earlier bound that one of its rows lies on, or for generators is a witness of.
A pattern counts when every bit is still there. The work at a level grows with the rows' variety, not their number.

An attribute's two frames go through the first value of its interval, and then through the value after its last.
"""

from miners._base.arrays import Array
from miners._kernels.bits import pointer
from miners._kernels.compiler import inlined, kernel
from miners._search.group_levels import COUNT, END, NEEDED, Level, descend, enter_level, level_at, open_intervals
from miners._search.groups import Groups
from miners._search.state import CLOSED, FRAME, FROM_THE_ROOT, NEXT_CUT, Output, Share, Stack, emit

_PATTERNS_PER_UNIT = 8


@inlined
def _visit_last(
    kind: int,
    groups: Groups,
    level: Level,
    stack: Stack,
    output: Output,
    until: int,
    found: int,
    total: int,
    pause: int,
) -> tuple[int, int, bool]:
    """Here a group is a value, and a support the difference of two running sums. Also says if the frame is done."""
    frames, last = pointer(stack.numbers), len(stack.positions) - 2
    needed, ids, marks, below = frames[FRAME * last + NEEDED], level.members, level.joins, level.below
    # A group of witnesses alone lies in every interval that holds one of its neighbours, so they take its marks.
    count = between = below[0] = 0
    for index in range(frames[FRAME * last + COUNT]):
        if kind == CLOSED or level.weights[index]:
            ids[count], marks[count] = level.ids[index], level.marks[index] | between
            below[count + 1] = below[count] + level.weights[index]
            count, between = count + 1, 0
        else:
            between |= level.marks[index]
            marks[max(0, count - 1)] |= between
    frames[FRAME * last + END] = count

    begin = frames[FRAME * last + NEXT_CUT]
    marked = frequent = begin
    for low in range(begin, min(count, until)):
        if below[count] - below[low] < groups.need:
            break
        if found >= pause:
            frames[FRAME * last + NEXT_CUT] = low
            return found, total, False
        if low == begin or marks[low - 1]:
            marked, seen = low, marks[low]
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
        for high in range(shortest, count if output.wanted else 0):
            at = groups.first_value[last // 2]
            first = ids[low] if kind == CLOSED else ids[low - 1] + 1 if low else 0
            final = ids[high] if kind == CLOSED else ids[high + 1] - 1 if high + 1 < count else level.values - 1
            stack.positions[last], stack.positions[last + 1] = (
                groups.right_level[at + final],
                groups.left_level[at + first],
            )
            emit(output, found + high - shortest, stack.positions, below[high + 1] - below[low])
        found += count - shortest
    return found, total, True


@kernel
def search_grouped(
    kind: int, groups: Groups, stack: Stack, scratch: Array, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Arguments and results as for `search_closed`. The levels are made again from the frames' choices."""
    floor, top, since, until = share
    frames, last = pointer(stack.numbers), len(stack.positions) - 2
    level = level_at(groups, scratch, 0)
    for index in range(len(groups.weights)):
        level.ids[index], level.weights[index], level.marks[index] = index, groups.weights[index], 0
    frames[COUNT], frames[NEEDED], top = len(groups.weights), 0, 0 if top == FROM_THE_ROOT else top
    for attribute in range(min(top // 2 + 1, last // 2)):
        level, first = level_at(groups, scratch, attribute), FRAME * 2 * attribute
        frames[first + FRAME + COUNT], frames[first + END] = (
            enter_level(groups, level, attribute, frames[first + COUNT]),
            level.values,
        )
        low = frames[first + NEXT_CUT] - 1
        if 2 * attribute < top:
            open_intervals(kind, level, frames, attribute, low)
        if 2 * attribute + 1 < top:
            inner = level_at(groups, scratch, attribute + 1)
            descend(kind, level, inner, frames, attribute, low, frames[first + FRAME + NEXT_CUT] - 1)

    found = total = 0
    frame, budget = top, max(budget, budget * len(groups.value) // 100_000)
    while frame >= floor and found < min(output.full, budget * _PATTERNS_PER_UNIT):
        attribute, at = frame // 2, FRAME * frame
        level = level_at(groups, scratch, attribute)
        choice = max(frames[at + NEXT_CUT], since) if frame == floor else frames[at + NEXT_CUT]
        end, frames[at + NEXT_CUT] = until if frame == floor else 1 << 62, choice
        if frame == last:
            pause = min(output.full, budget * _PATTERNS_PER_UNIT)
            found, total, done = _visit_last(kind, groups, level, stack, output, end, found, total, pause)
            frame -= done
            continue
        below, values = level.below, level.values
        frames[at + NEXT_CUT] = choice + 1
        if frame % 2 == 0:
            needed = frames[at + NEEDED]
            if (
                choice >= min(end, values)
                or below[values] - below[choice] < groups.need
                or level.onward[choice] != needed
            ):
                frame -= 1
            elif (
                below[choice + 1] > below[choice]
                if kind == CLOSED
                else choice == 0 or below[choice] > below[choice - 1]
            ):
                open_intervals(kind, level, frames, attribute, choice)
                high = choice + 1
                while below[high] - below[choice] < groups.need:
                    high += 1
                frames[at + FRAME + NEXT_CUT], frames[at + FRAME + END], frame = high, values + 1, frame + 1
                stack.positions[2 * attribute + 1] = groups.left_level[groups.first_value[attribute] + choice]
        elif choice >= min(end, values + 1):
            frame -= 1
        elif (
            below[choice] > below[choice - 1]
            if kind == CLOSED
            else choice == values or below[choice + 1] > below[choice]
        ):
            inner = level_at(groups, scratch, attribute + 1)
            budget -= 4 + frames[at + COUNT] // 4
            if descend(kind, level, inner, frames, attribute, frames[at - FRAME + NEXT_CUT] - 1, choice):
                stack.positions[2 * attribute] = groups.right_level[groups.first_value[attribute] + choice - 1]
                frames[at + FRAME + NEXT_CUT], frames[at + FRAME + END], frame = 0, inner.values, frame + 1
                if frame < last:
                    frames[at + 2 * FRAME + COUNT] = enter_level(
                        groups, inner, attribute + 1, frames[at + FRAME + COUNT]
                    )
                    budget -= frames[at + COUNT] // 2
    return found, total, frame
