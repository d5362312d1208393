"""The best box so far, and the rule for ties.

A box's *key* is its number of columns, those columns, and then each one's low code and negated high code. Of boxes with
equal scores the least key wins. Deeper cuts only raise a key, and the least is never pruned, so the winner depends
neither on the order of the search nor on the threads.
"""

from miners._base.arrays import Array
from miners._discovery.problem import Gains, Space
from miners._discovery.workspace import BEST, ENOUGH, FIRST_ONLY, FLOOR, HALT, HIT, KEPT, SLOPE, SPLIT, SPLITTABLE, Work
from miners._kernels.bits import pointer
from miners._kernels.compiler import inlined


def key_of(space: Space, box: Array) -> list[int]:
    columns = space.columns_of(box)
    return [len(columns), *columns, *(box[columns] * [1, -1]).ravel().tolist()]


def box_of(space: Space, key: Array) -> Array:
    box, count = space.whole_box(), key[0]
    box[key[1 : 1 + count]] = key[1 + count : 1 + 3 * count].reshape(-1, 2) * [1, -1]
    return box


@inlined
def _wins_ties(space: Space, work: Work) -> bool:
    """Write the key of the current literals and shallowest cuts, and compare it with the best."""
    key, best, ranges, places = pointer(work.keys[1]), pointer(work.keys[0]), pointer(work.ranges), len(work.chosen)
    count = interval = 0
    for place in range(places):
        column, low, high = work.chosen[place], work.trial[place, 0], work.trial[place, 1]
        if work.sides[place]:
            lower, upper, interval = ranges[4 * interval], ranges[4 * interval + 2], interval + 1
            if max(lower, upper) > (0 if space.gaps[column] else 1):
                low, high = max(lower, 1), high + 1 - max(upper, 1)
        key[1 + count], key[1 + places + 2 * count], key[2 + places + 2 * count] = column, low, -high
        count += (low > 0) | (high != space.sizes[column])
    key[0] = count
    for index in range(2 * count):
        key[1 + count + index] = key[1 + places + index]
    index = 0
    while index < 3 * count and key[index] == best[index]:
        index += 1
    return key[index] < best[index]


@inlined
def offer(space: Space, gains: Gains, work: Work, value: float, rows: int) -> bool:
    """Consider the box of the current literals and shallowest cuts. Returns whether a deeper one might win a tie."""
    level, state, wins_ties = pointer(work.level), pointer(work.state), _wins_ties(space, work)
    if rows < space.min_support:
        return wins_ties
    score = (value + level[SLOPE] * rows) / space.curve[rows]
    better = score > level[BEST] + gains.tie
    if better or (wins_ties and score > max(level[BEST] - gains.tie, gains.tie)):
        level[BEST], state[KEPT], wins_ties = max(score, level[BEST]), 1, False
        for index in range(work.keys.shape[1]):
            work.keys[0, index] = work.keys[1, index]
        if state[FIRST_ONLY]:
            state[HALT] = ENOUGH
    # A box clearly above the floor may hide others, which it dominates. A mere tie cannot.
    if value > level[FLOOR] + 2 * gains.tie * space.curve[rows]:
        state[HIT] = rows
        if better:
            level[FLOOR] = value - gains.tie * space.curve[rows]
        elif state[SPLITTABLE]:
            state[HALT] = SPLIT
    return wins_ties
