"""The incumbent, which is the best box so far, and the rule for ties. A box's *key* is

    | number of columns | the columns ... | low, -high of the first | low, -high of the second | ...

Of boxes with equal scores the least key wins. Deeper cuts only raise a key, and the least is never pruned, so the
winner depends neither on the order of the search nor on the threads.
"""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._subgroups.boxes.problem import SUBSET, Gains, Space
from miners._subgroups.boxes.roots import EACH_VALUE, WRAP
from miners._subgroups.boxes.shared import SharedState, note_box
from miners._subgroups.boxes.workspace import ENOUGH, Work

WINS_EVERY_TIE = [0]


class ToBeat(NamedTuple):
    score: float
    key: list[int]


def key_of(space: Space, box: Array) -> list[int]:
    columns = space.columns_of(box)
    return [len(columns), *columns, *(box[columns] * [1, -1]).ravel().tolist()]


def set_incumbent(work: Work, to_beat: ToBeat) -> None:
    work.incumbent.score = to_beat.score
    work.incumbent.is_own = False
    work.best_key[: len(to_beat.key)] = to_beat.key


def own_box(space: Space, work: Work) -> Array | None:
    """Return the incumbent if this thread has found it."""
    if not work.incumbent.is_own:
        return None
    key = work.best_key
    box = space.whole_box()
    count = key[0]
    box[key[1 : 1 + count]] = key[1 + count : 1 + 3 * count].reshape(-1, 2) * [1, -1]
    return box


@inlined
def score_to_beat(gains: Gains, work: Work, factor: float) -> float:
    return factor * max(work.incumbent.score - gains.tie, gains.tie)


@inlined
def adopt_better_score(gains: Gains, work: Work, shared: SharedState) -> None:
    """Take over another thread's score if it is higher. Its box's key is not known here, so any tie is kept."""
    if shared.best[0] > work.incumbent.score + gains.tie:
        work.incumbent.score = shared.best[0]
        work.incumbent.is_own = False
        work.best_key[0] = len(work.columns) + 1


@inlined
def publish_score(work: Work, shared: SharedState) -> None:
    if work.incumbent.score > shared.best[0]:
        shared.best[0] = work.incumbent.score


@inlined
def _condition_at(space: Space, work: Work, place: int) -> tuple[int, int]:
    """Return the condition at a place of the set: that of its literal, or of its shallowest cuts."""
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
    incumbent = work.incumbent
    _write_trial_key(space, work)
    wins_ties = _wins_ties(work)
    if rows < space.min_support:
        return wins_ties
    score = (gain + work.cutoff.slope * rows) / space.divisor[rows]
    better = score > incumbent.score + gains.tie
    if better or (wins_ties and score > max(incumbent.score - gains.tie, gains.tie)):
        incumbent.score = max(score, incumbent.score)
        incumbent.is_own = True
        wins_ties = False
        for index in range(len(work.best_key)):
            work.best_key[index] = work.trial_key[index]
        if work.control.first_only:
            work.control.halt = ENOUGH
    note_box(space, gains, work, gain, rows, better)
    return wins_ties
