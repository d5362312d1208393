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

from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import spans
from miners._kernels.state import CLOSED, FROM_THE_ROOT, NEXT_CUT, NO_END, Output, Share, Stack, frame_at, pause_at
from miners._mining.grouped_last_tier import visit_last
from miners._mining.tiers import COUNT, END, NEEDED, Tier, descend, enter_tier, open_intervals, tier_at, values_of
from miners._mining.tiers_grouping import Groups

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
