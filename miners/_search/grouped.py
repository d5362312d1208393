"""Closed patterns and generators of tall tables, one attribute per level. Not from the paper.

Rows that agree on all attributes still to come stay or leave together. So a level has only groups, each with its
weight and its *marks*: a bit for each earlier bound that one of its rows lies on, or for generators is a witness of.
A pattern counts when every bit is still there. The work at a level grows with the rows' variety, not their number.

An attribute's two frames go through the first value of its interval, and then through the value after its last.
"""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.bits import Pointer, offset, pointer
from miners._kernels.compiler import inlined, kernel
from miners._search.groups import Groups
from miners._search.state import CLOSED, FRAME, FROM_THE_ROOT, NEXT_CUT, Output, Share, Stack, emit

# After its next choice, a frame has the end of its choices. An attribute's first frame then has its number of groups,
# and the marks that a pattern needs. The second has the groups of the next level, and the values added up so far.
END, _COUNT, _NEEDED = range(NEXT_CUT + 1, FRAME)
_ADDED = _NEEDED
_PATTERNS_PER_UNIT = 8
_BY_GROUP, _BY_VALUE = 8, 3


def grouped_scratch(groups: Groups) -> int:
    return _BY_GROUP * len(groups.value) + _BY_VALUE * (len(groups.left_level) + 1)


class _Level(NamedTuple):
    values: int
    # The groups that the earlier intervals leave.
    ids: Pointer
    weights: Pointer
    marks: Pointer
    # The same by rising value: the index of each, and of the group that it joins at the next level.
    members: Pointer
    joins: Pointer
    # Those groups of the next level, with what the current interval adds up to in them.
    next_ids: Pointer
    next_weights: Pointer
    next_marks: Pointer
    # By value: where its members start, the weight below it, and the marks from it on.
    start: Pointer
    below: Pointer
    onward: Pointer


@inlined
def _level(groups: Groups, scratch: Array, attribute: int) -> _Level:
    memory, size, at = pointer(scratch), len(groups.value), groups.first_group[attribute]
    values, by_value = len(groups.left_level) + 1, _BY_GROUP * size + groups.first_value[attribute]
    return _Level(
        groups.first_value[attribute + 1] - groups.first_value[attribute] - 1,
        offset(memory, at),
        offset(memory, at + size),
        offset(memory, at + 2 * size),
        offset(memory, at + 3 * size),
        offset(memory, at + 4 * size),
        offset(memory, at + 5 * size),
        offset(memory, at + 6 * size),
        offset(memory, at + 7 * size),
        offset(memory, by_value),
        offset(memory, by_value + values),
        offset(memory, by_value + 2 * values),
    )


@inlined
def _enter(groups: Groups, level: _Level, attribute: int, count: int) -> int:
    """Sort the level's groups by value. Returns how many groups they make at the next level."""
    at = groups.first_group[attribute]
    value_of, parent = offset(pointer(groups.value), at), offset(pointer(groups.parent), at)
    for value in range(level.values + 1):
        level.start[value] = level.below[value] = level.onward[value] = 0
    for index in range(count):
        value = value_of[level.ids[index]]
        level.start[value] += 1
        level.below[value + 1] += level.weights[index]
        level.onward[value] |= level.marks[index]
    for value in range(level.values):
        level.start[value + 1] += level.start[value]
        level.below[value + 1] += level.below[value]
        level.onward[level.values - 1 - value] |= level.onward[level.values - value]
    joined, previous = -1, -1
    for index in range(count):
        group = level.ids[index]
        joined += parent[group] != previous
        level.next_ids[joined] = previous = parent[group]
        level.start[value_of[group]] -= 1
        level.members[level.start[value_of[group]]], level.joins[level.start[value_of[group]]] = index, joined
    return joined + 1


@inlined
def _mark(level: _Level, value: int, bit: int) -> None:
    for place in range(level.start[value], level.start[value + 1]):
        level.next_marks[level.joins[place]] |= bit if level.weights[level.members[place]] else 0


@inlined
def _open(kind: int, level: _Level, frames: Pointer, attribute: int, low: int) -> None:
    """Start the intervals from `low`."""
    second = FRAME * (2 * attribute + 1)
    for index in range(frames[second + _COUNT]):
        level.next_weights[index] = level.next_marks[index] = 0
    frames[second + _ADDED] = low
    if kind == CLOSED or low:
        _mark(level, low if kind == CLOSED else low - 1, 1 << 2 * attribute)


@inlined
def _descend(kind: int, level: _Level, inner: _Level, frames: Pointer, attribute: int, low: int, high: int) -> bool:
    """Give the next level the groups of an interval. False if an earlier bound has lost its mark."""
    first = FRAME * 2 * attribute
    second, bit = first + FRAME, 2 << 2 * attribute
    for place in range(level.start[frames[second + _ADDED]], level.start[high]):
        level.next_weights[level.joins[place]] += level.weights[level.members[place]]
        level.next_marks[level.joins[place]] |= level.marks[level.members[place]]
    frames[second + _ADDED] = high
    needed = frames[first + _NEEDED] | (bit >> 1 if kind == CLOSED or low else 0)
    if kind == CLOSED or high < level.values:
        _mark(level, high - 1 if kind == CLOSED else high, bit)
        needed |= bit
    count = seen = 0
    for index in range(frames[second + _COUNT]):
        weight, marks = level.next_weights[index], level.next_marks[index]
        inner.ids[count], inner.weights[count], inner.marks[count] = level.next_ids[index], weight, marks
        level.next_marks[index] = marks & ~bit
        count += (weight | marks) != 0
        seen |= marks
    frames[second + FRAME + _COUNT], frames[second + FRAME + _NEEDED] = count, needed
    return seen == needed


@inlined
def _visit_last(
    kind: int,
    groups: Groups,
    level: _Level,
    stack: Stack,
    output: Output,
    until: int,
    found: int,
    total: int,
    pause: int,
) -> tuple[int, int, bool]:
    """Here a group is a value, and a support the difference of two running sums. Also says if the frame is done."""
    frames, last = pointer(stack.numbers), len(stack.positions) - 2
    needed, ids, marks, below = frames[FRAME * last + _NEEDED], level.members, level.joins, level.below
    # A group of witnesses alone lies in every interval that holds one of its neighbours, so they take its marks.
    count = between = below[0] = 0
    for index in range(frames[FRAME * last + _COUNT]):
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
    level = _level(groups, scratch, 0)
    for index in range(len(groups.weights)):
        level.ids[index], level.weights[index], level.marks[index] = index, groups.weights[index], 0
    frames[_COUNT], frames[_NEEDED], top = len(groups.weights), 0, 0 if top == FROM_THE_ROOT else top
    for attribute in range(min(top // 2 + 1, last // 2)):
        level, first = _level(groups, scratch, attribute), FRAME * 2 * attribute
        frames[first + FRAME + _COUNT], frames[first + END] = (
            _enter(groups, level, attribute, frames[first + _COUNT]),
            level.values,
        )
        low = frames[first + NEXT_CUT] - 1
        if 2 * attribute < top:
            _open(kind, level, frames, attribute, low)
        if 2 * attribute + 1 < top:
            inner = _level(groups, scratch, attribute + 1)
            _descend(kind, level, inner, frames, attribute, low, frames[first + FRAME + NEXT_CUT] - 1)

    found = total = 0
    frame, budget = top, max(budget, budget * len(groups.value) // 100_000)
    while frame >= floor and found < min(output.full, budget * _PATTERNS_PER_UNIT):
        attribute, at = frame // 2, FRAME * frame
        level = _level(groups, scratch, attribute)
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
            needed = frames[at + _NEEDED]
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
                _open(kind, level, frames, attribute, choice)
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
            inner = _level(groups, scratch, attribute + 1)
            budget -= 4 + frames[at + _COUNT] // 4
            if _descend(kind, level, inner, frames, attribute, frames[at - FRAME + NEXT_CUT] - 1, choice):
                stack.positions[2 * attribute] = groups.right_level[groups.first_value[attribute] + choice - 1]
                frames[at + FRAME + NEXT_CUT], frames[at + FRAME + END], frame = 0, inner.values, frame + 1
                if frame < last:
                    frames[at + 2 * FRAME + _COUNT] = _enter(groups, inner, attribute + 1, frames[at + FRAME + _COUNT])
                    budget -= frames[at + _COUNT] // 2
    return found, total, frame
