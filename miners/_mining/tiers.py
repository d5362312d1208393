"""One tier of the grouped search: its groups, and how an interval turns them into those of the next.

An attribute has two frames on the stack. The first goes through the values at which its interval starts, and the second
through those just after its end:

    starts    | NEXT_CUT | END | COUNT of its groups      | NEEDED marks            |
    ends      | NEXT_CUT | END | COUNT of the next tier's | ADDED: values summed up |

Attribute a has bit 2a of the marks for its lower bound, and bit 2a + 1 for its upper one.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.cuts import Cuts
from miners._kernels.spans import unset
from miners._kernels.state import CLOSED, FRAME, NEXT_CUT, Stack, frame_at

# A table for the grouped search: rows that agree on an attribute and on all later ones are one *group* there.


class Groups(NamedTuple):
    """Each attribute has a stretch of the arrays by group, and one of those by value, with a spare entry at its end."""

    first_group: Array  # [attribute]: where its stretch by group starts
    value: Array  # [group]
    parent: Array  # [group]: the group at the next attribute
    first_value: Array  # [attribute]: where its stretch by value starts
    left_depth: Array  # [value]: the left bound's position at it
    right_depth: Array  # [value]
    weights: Array  # [group], of the first attribute
    need: int


def build_groups(cuts: Cuts) -> Groups:
    """Group the rows for each tier.

    Merged rows are sorted by their last attribute, then by the one before, so every group is a run of them.
    """
    starts = np.zeros(len(cuts.weights), bool)
    starts[0] = True
    later = np.zeros(len(starts), np.int32)
    parts: list[tuple[Array, ...]] = []
    for right, left in cuts.depths.reshape(-1, 2, len(starts))[::-1]:
        key = left - right + right.max()
        present = np.flatnonzero(np.bincount(key))
        dense = np.zeros(present[-1] + 1, np.int32)
        example = np.zeros(len(present) + 1, int)
        dense[present] = np.arange(len(present))
        example[dense[key]] = np.arange(len(key))
        starts[1:] |= key[1:] != key[:-1]
        firsts = np.append(np.flatnonzero(starts), 0)
        parts.insert(0, (dense[key[firsts]], later[firsts], left[example], right[example]))
        later = np.cumsum(starts, dtype=np.int32) - 1
    value, parent, left_depth, right_depth = (
        np.concatenate(arrays).astype(np.int32) for arrays in zip(*parts, strict=True)
    )
    first_group, first_value = (np.cumsum([0, *(len(part[index]) for part in parts)]) for index in (0, 2))
    return Groups(first_group, value, parent, first_value, left_depth, right_depth, cuts.weights, cuts.min_support)


# One tier of the grouped search: its groups, and how an interval turns them into those of the next.

END, COUNT, NEEDED = range(NEXT_CUT + 1, FRAME)
_ADDED = NEEDED


class Tier(NamedTuple):
    """Valid while the earlier attributes keep their intervals. `new_tiers` holds all tiers end to end."""

    # [index]: the groups that the earlier intervals leave.
    ids: Array
    weights: Array
    marks: Array
    # [place], by rising value: the index of each group, and that of the one it joins at the next tier.
    members: Array
    joins: Array
    # [index]: those groups of the next tier, with what the current interval adds up to in them.
    next_ids: Array
    next_weights: Array
    next_marks: Array
    # [value], and one more: where its members start, the weight below it, and the marks from it on.
    start: Array
    below: Array
    onward: Array


def new_tiers(groups: Groups) -> Tier:
    by_group = (unset(np.int64, len(groups.value)) for _ in range(8))
    by_value = (unset(np.int64, len(groups.left_depth)) for _ in range(3))
    return Tier(*by_group, *by_value)


@inlined
def tier_at(groups: Groups, tiers: Tier, attribute: int) -> Tier:
    by_group = slice(groups.first_group[attribute], groups.first_group[attribute + 1])
    by_value = slice(groups.first_value[attribute], groups.first_value[attribute + 1])
    return Tier(
        tiers.ids[by_group],
        tiers.weights[by_group],
        tiers.marks[by_group],
        tiers.members[by_group],
        tiers.joins[by_group],
        tiers.next_ids[by_group],
        tiers.next_weights[by_group],
        tiers.next_marks[by_group],
        tiers.start[by_value],
        tiers.below[by_value],
        tiers.onward[by_value],
    )


@inlined
def values_of(tier: Tier) -> int:
    return len(tier.start) - 1


@inlined
def enter_tier(groups: Groups, tier: Tier, stack: Stack, attribute: int) -> None:
    """Sort the tier's groups by value, and list the groups that they make at the next tier."""
    count = frame_at(stack, 2 * attribute)[COUNT]
    value_of = groups.value[groups.first_group[attribute] :]
    parent_of = groups.parent[groups.first_group[attribute] :]
    values = values_of(tier)
    for value in range(values + 1):
        tier.start[value] = tier.below[value] = tier.onward[value] = 0
    for index in range(count):
        value = value_of[tier.ids[index]]
        tier.start[value] += 1
        tier.below[value + 1] += tier.weights[index]
        tier.onward[value] |= tier.marks[index]
    for value in range(values):
        tier.start[value + 1] += tier.start[value]
        tier.below[value + 1] += tier.below[value]
        tier.onward[values - 1 - value] |= tier.onward[values - value]
    # Groups with one parent are neighbours.
    joined = previous_parent = -1
    for index in range(count):
        group = tier.ids[index]
        joined += parent_of[group] != previous_parent
        previous_parent = parent_of[group]
        tier.next_ids[joined] = previous_parent
        place = tier.start[value_of[group]] - 1
        tier.start[value_of[group]] = place
        tier.members[place] = index
        tier.joins[place] = joined
    frame_at(stack, 2 * attribute + 1)[COUNT] = joined + 1


@inlined
def _mark(tier: Tier, value: int, bit: int) -> None:
    for place in range(tier.start[value], tier.start[value + 1]):
        tier.next_marks[tier.joins[place]] |= bit if tier.weights[tier.members[place]] else 0


@inlined
def open_intervals(kind: int, tier: Tier, stack: Stack, attribute: int, low: int) -> None:
    """Start the intervals from `low`. A closed pattern needs a row at that value, and a generator one just below."""
    ends = frame_at(stack, 2 * attribute + 1)
    for index in range(ends[COUNT]):
        tier.next_weights[index] = tier.next_marks[index] = 0
    ends[_ADDED] = low
    if kind == CLOSED or low:
        _mark(tier, low if kind == CLOSED else low - 1, 1 << 2 * attribute)


@inlined
def descend(kind: int, tier: Tier, inner: Tier, stack: Stack, attribute: int, high: int) -> bool:
    """Give the next tier the groups of the interval that ends before `high`. False if a bound has lost its mark."""
    starts = frame_at(stack, 2 * attribute)
    ends = frame_at(stack, 2 * attribute + 1)
    low = starts[NEXT_CUT] - 1
    lower_bit = 1 << 2 * attribute
    upper_bit = 2 * lower_bit
    for place in range(tier.start[ends[_ADDED]], tier.start[high]):
        tier.next_weights[tier.joins[place]] += tier.weights[tier.members[place]]
        tier.next_marks[tier.joins[place]] |= tier.marks[tier.members[place]]
    ends[_ADDED] = high
    needed = starts[NEEDED]
    if kind == CLOSED or low:
        needed |= lower_bit
    if kind == CLOSED or high < values_of(tier):
        _mark(tier, high - 1 if kind == CLOSED else high, upper_bit)
        needed |= upper_bit
    count = seen = 0
    for index in range(ends[COUNT]):
        weight = tier.next_weights[index]
        marks = tier.next_marks[index]
        inner.ids[count] = tier.next_ids[index]
        inner.weights[count] = weight
        inner.marks[count] = marks
        count += (weight | marks) != 0
        seen |= marks
        tier.next_marks[index] = marks & ~upper_bit
    inner_starts = frame_at(stack, 2 * attribute + 2)
    inner_starts[COUNT] = count
    inner_starts[NEEDED] = needed
    return seen == needed
