"""One level of the grouped search: its groups, and how an interval turns them into those of the next.

An attribute has two frames on the stack. The first goes through the values at which its interval starts, and the second
through those just after its end:

    starts    | NEXT_CUT | END | COUNT of its groups      | NEEDED marks            |
    ends      | NEXT_CUT | END | COUNT of the next level's | ADDED: values summed up |

Attribute a has bit 2a of the marks for its lower bound, and bit 2a + 1 for its upper one.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.memory import unset
from miners._search.groups.grouping import Groups
from miners._search.state import CLOSED, FRAME, NEXT_CUT, Stack, frame_at

END, COUNT, NEEDED = range(NEXT_CUT + 1, FRAME)
_ADDED = NEEDED


class Level(NamedTuple):
    """Valid while the earlier attributes keep their intervals. `new_levels` holds all levels end to end."""

    # [index]: the groups that the earlier intervals leave.
    ids: Array
    weights: Array
    marks: Array
    # [place], by rising value: the index of each group, and that of the one it joins at the next level.
    members: Array
    joins: Array
    # [index]: those groups of the next level, with what the current interval adds up to in them.
    next_ids: Array
    next_weights: Array
    next_marks: Array
    # [value], and one more: where its members start, the weight below it, and the marks from it on.
    start: Array
    below: Array
    onward: Array


def new_levels(groups: Groups) -> Level:
    by_group = (unset(np.int64, len(groups.value)) for _ in range(8))
    by_value = (unset(np.int64, len(groups.left_level)) for _ in range(3))
    return Level(*by_group, *by_value)


@inlined
def level_at(groups: Groups, levels: Level, attribute: int) -> Level:
    by_group = slice(groups.first_group[attribute], groups.first_group[attribute + 1])
    by_value = slice(groups.first_value[attribute], groups.first_value[attribute + 1])
    return Level(
        levels.ids[by_group],
        levels.weights[by_group],
        levels.marks[by_group],
        levels.members[by_group],
        levels.joins[by_group],
        levels.next_ids[by_group],
        levels.next_weights[by_group],
        levels.next_marks[by_group],
        levels.start[by_value],
        levels.below[by_value],
        levels.onward[by_value],
    )


@inlined
def values_of(level: Level) -> int:
    return len(level.start) - 1


@inlined
def enter_level(groups: Groups, level: Level, stack: Stack, attribute: int) -> None:
    """Sort the level's groups by value, and list the groups that they make at the next level."""
    count = frame_at(stack, 2 * attribute)[COUNT]
    value_of = groups.value[groups.first_group[attribute] :]
    parent_of = groups.parent[groups.first_group[attribute] :]
    values = values_of(level)
    for value in range(values + 1):
        level.start[value] = level.below[value] = level.onward[value] = 0
    for index in range(count):
        value = value_of[level.ids[index]]
        level.start[value] += 1
        level.below[value + 1] += level.weights[index]
        level.onward[value] |= level.marks[index]
    for value in range(values):
        level.start[value + 1] += level.start[value]
        level.below[value + 1] += level.below[value]
        level.onward[values - 1 - value] |= level.onward[values - value]
    # Groups with one parent are neighbours.
    joined = previous_parent = -1
    for index in range(count):
        group = level.ids[index]
        joined += parent_of[group] != previous_parent
        previous_parent = parent_of[group]
        level.next_ids[joined] = previous_parent
        place = level.start[value_of[group]] - 1
        level.start[value_of[group]] = place
        level.members[place] = index
        level.joins[place] = joined
    frame_at(stack, 2 * attribute + 1)[COUNT] = joined + 1


@inlined
def _mark(level: Level, value: int, bit: int) -> None:
    for place in range(level.start[value], level.start[value + 1]):
        level.next_marks[level.joins[place]] |= bit if level.weights[level.members[place]] else 0


@inlined
def open_intervals(kind: int, level: Level, stack: Stack, attribute: int, low: int) -> None:
    """Start the intervals from `low`. A closed pattern needs a row at that value, and a generator one just below."""
    ends = frame_at(stack, 2 * attribute + 1)
    for index in range(ends[COUNT]):
        level.next_weights[index] = level.next_marks[index] = 0
    ends[_ADDED] = low
    if kind == CLOSED or low:
        _mark(level, low if kind == CLOSED else low - 1, 1 << 2 * attribute)


@inlined
def descend(kind: int, level: Level, inner: Level, stack: Stack, attribute: int, high: int) -> bool:
    """Give the next level the groups of the interval that ends before `high`. False if a bound has lost its mark."""
    starts = frame_at(stack, 2 * attribute)
    ends = frame_at(stack, 2 * attribute + 1)
    low = starts[NEXT_CUT] - 1
    lower_bit = 1 << 2 * attribute
    upper_bit = 2 * lower_bit
    for place in range(level.start[ends[_ADDED]], level.start[high]):
        level.next_weights[level.joins[place]] += level.weights[level.members[place]]
        level.next_marks[level.joins[place]] |= level.marks[level.members[place]]
    ends[_ADDED] = high
    needed = starts[NEEDED]
    if kind == CLOSED or low:
        needed |= lower_bit
    if kind == CLOSED or high < values_of(level):
        _mark(level, high - 1 if kind == CLOSED else high, upper_bit)
        needed |= upper_bit
    count = seen = 0
    for index in range(ends[COUNT]):
        weight = level.next_weights[index]
        marks = level.next_marks[index]
        inner.ids[count] = level.next_ids[index]
        inner.weights[count] = weight
        inner.marks[count] = marks
        count += (weight | marks) != 0
        seen |= marks
        level.next_marks[index] = marks & ~upper_bit
    inner_starts = frame_at(stack, 2 * attribute + 2)
    inner_starts[COUNT] = count
    inner_starts[NEEDED] = needed
    return seen == needed
