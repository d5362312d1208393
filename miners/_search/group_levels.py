"""One level of the grouped search: its groups, and how an interval turns them into those of the next."""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.bits import Pointer, offset, pointer
from miners._kernels.compiler import inlined
from miners._search.groups import Groups
from miners._search.state import CLOSED, FRAME, NEXT_CUT

# After its next choice, a frame has the end of its choices. An attribute's first frame then has its number of groups,
# and the marks that a pattern needs. The second has the groups of the next level, and the values added up so far.
END, COUNT, NEEDED = range(NEXT_CUT + 1, FRAME)
_ADDED = NEEDED
_BY_GROUP, _BY_VALUE = 8, 3


def grouped_scratch(groups: Groups) -> int:
    return _BY_GROUP * len(groups.value) + _BY_VALUE * (len(groups.left_level) + 1)


class Level(NamedTuple):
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
def level_at(groups: Groups, scratch: Array, attribute: int) -> Level:
    memory, size, at = pointer(scratch), len(groups.value), groups.first_group[attribute]
    values, by_value = len(groups.left_level) + 1, _BY_GROUP * size + groups.first_value[attribute]
    return Level(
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
def enter_level(groups: Groups, level: Level, attribute: int, count: int) -> int:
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
def _mark(level: Level, value: int, bit: int) -> None:
    for place in range(level.start[value], level.start[value + 1]):
        level.next_marks[level.joins[place]] |= bit if level.weights[level.members[place]] else 0


@inlined
def open_intervals(kind: int, level: Level, frames: Pointer, attribute: int, low: int) -> None:
    """Start the intervals from `low`."""
    second = FRAME * (2 * attribute + 1)
    for index in range(frames[second + COUNT]):
        level.next_weights[index] = level.next_marks[index] = 0
    frames[second + _ADDED] = low
    if kind == CLOSED or low:
        _mark(level, low if kind == CLOSED else low - 1, 1 << 2 * attribute)


@inlined
def descend(kind: int, level: Level, inner: Level, frames: Pointer, attribute: int, low: int, high: int) -> bool:
    """Give the next level the groups of an interval. False if an earlier bound has lost its mark."""
    first = FRAME * 2 * attribute
    second, bit = first + FRAME, 2 << 2 * attribute
    for place in range(level.start[frames[second + _ADDED]], level.start[high]):
        level.next_weights[level.joins[place]] += level.weights[level.members[place]]
        level.next_marks[level.joins[place]] |= level.marks[level.members[place]]
    frames[second + _ADDED] = high
    needed = frames[first + NEEDED] | (bit >> 1 if kind == CLOSED or low else 0)
    if kind == CLOSED or high < level.values:
        _mark(level, high - 1 if kind == CLOSED else high, bit)
        needed |= bit
    count = seen = 0
    for index in range(frames[second + COUNT]):
        weight, marks = level.next_weights[index], level.next_marks[index]
        inner.ids[count], inner.weights[count], inner.marks[count] = level.next_ids[index], weight, marks
        level.next_marks[index] = marks & ~bit
        count += (weight | marks) != 0
        seen |= marks
    frames[second + FRAME + COUNT], frames[second + FRAME + NEEDED] = count, needed
    return seen == needed
