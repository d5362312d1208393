"""The best box so far, and the rule for ties. A box's *key* is

    | number of columns | the columns ... | low, -high of the first | low, -high of the second | ...

Of boxes with equal scores the least key wins. Deeper cuts only raise a key, and the least is never pruned, so the
winner depends neither on the order of the search nor on the threads.
"""

from miners._base.arrays import Array
from miners._boxes.branch_and_bound.roots import EACH_VALUE, WRAP
from miners._boxes.problem import SUBSET, Gains, Space
from miners._boxes.state.workspace import ENOUGH, SPLIT, Work
from miners._kernels.compiler import inlined


def key_of(space: Space, box: Array) -> list[int]:
    columns = space.columns_of(box)
    return [len(columns), *columns, *(box[columns] * [1, -1]).ravel().tolist()]


def box_of(space: Space, key: Array) -> Array:
    box = space.whole_box()
    count = key[0]
    box[key[1 : 1 + count]] = key[1 + count : 1 + 3 * count].reshape(-1, 2) * [1, -1]
    return box


@inlined
def _condition_at(space: Space, work: Work, place: int) -> tuple[int, int]:
    """That of the literal, or of the shallowest cuts."""
    choice = work.literals.choices[place]
    if not choice.sides:
        return choice.low, choice.high
    column = work.columns[place]
    lower = work.bounds[choice.first_bound].shallow
    if choice.sides == WRAP:
        return lower, choice.high
    if choice.sides == EACH_VALUE:
        bits = 0
        cut = False
        for bound in work.bounds[choice.first_bound : choice.first_bound + space.sizes[column]]:
            is_kept = bound.shallow == bound.first
            bits |= is_kept << bound.first
            cut |= not is_kept
        return (SUBSET, bits) if cut or space.gaps[column] else (0, space.sizes[column])
    upper = work.bounds[choice.first_bound + 1].shallow
    # Cut 1 removes only the missing cells.
    if max(lower, upper) <= (0 if space.gaps[column] else 1):
        return 0, space.sizes[column]
    return max(lower, 1), space.sizes[column] + 1 - max(upper, 1)


@inlined
def _write_trial_key(space: Space, work: Work) -> None:
    key = work.trial_key
    places = len(work.columns)
    # The conditions are first written where they would be if every column had one.
    conditions = key[1 + places :]
    count = 0
    for place in range(places):
        low, high = _condition_at(space, work, place)
        if low != 0 or high != space.sizes[work.columns[place]]:
            key[1 + count] = work.columns[place]
            conditions[2 * count] = low
            conditions[2 * count + 1] = -high
            count += 1
    key[0] = count
    for index in range(2 * count):
        key[1 + count + index] = conditions[index]


@inlined
def _wins_ties(work: Work) -> bool:
    last = 3 * work.trial_key[0]
    index = 0
    while index < last and work.trial_key[index] == work.best_key[index]:
        index += 1
    return work.trial_key[index] < work.best_key[index]


@inlined
def offer(space: Space, gains: Gains, work: Work, gain: float, rows: int) -> bool:
    """Consider the box of the current literals and shallowest cuts. Returns whether a deeper one might win a tie."""
    bar = work.bar
    _write_trial_key(space, work)
    wins_ties = _wins_ties(work)
    if rows < space.min_support:
        return wins_ties
    score = (gain + bar.slope * rows) / space.curve[rows]
    better = score > bar.best + gains.tie
    if better or (wins_ties and score > max(bar.best - gains.tie, gains.tie)):
        bar.best = max(score, bar.best)
        bar.kept = True
        wins_ties = False
        for index in range(len(work.best_key)):
            work.best_key[index] = work.trial_key[index]
        if work.control.first_only:
            work.control.halt = ENOUGH
    # A box clearly above the floor may hide others, which it dominates. A mere tie cannot.
    if gain > bar.floor + 2 * gains.tie * space.curve[rows]:
        bar.hit = rows
        if better:
            bar.floor = gain - gains.tie * space.curve[rows]
        elif bar.splittable:
            work.control.halt = SPLIT
    return wins_ties
