"""What the threads of a search share."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.spans import unset
from miners._subgroups.boxes.problem import Gains, Space
from miners._subgroups.boxes.workspace import SPLIT, Work

# 32 MB. Tasks beyond these are searched anew in every pass.
_MAX_BOUNDS = 4_000_000


class SharedState(NamedTuple):
    stop: Array  # [1]: set from outside when time is up
    next_task: Array  # [1]
    best: Array  # [1]: a score that some thread has found. A race can only leave it too low
    bounds: Array  # [task]: no box there scores more. Kept from pass to pass


def new_bounds(tasks: int) -> Array:
    return np.full(min(tasks, _MAX_BOUNDS), np.inf)


def new_shared_state(stop: Array, bounds: Array | None = None) -> SharedState:
    shared = SharedState(stop, unset(np.int64, 1), unset(float, 1), new_bounds(0) if bounds is None else bounds)
    shared.next_task[0] = shared.best[0] = 0
    return shared


# The sum that a box has to exceed, within one range of sizes. `sizes` explains how a score becomes a sum.


@inlined
def begin_sizes(work: Work, splittable: bool) -> None:
    work.cutoff.hit = 0
    work.cutoff.splittable = splittable


@inlined
def aim_at_chord(space: Space, gains: Gains, work: Work, small: int, large: int, score: float) -> None:
    """Set the cutoff to the chord of `score * divisor` between two sizes, and lower the rows' gains by its slope."""
    divisor = space.divisor
    # A single size takes the chord to a neighbour. Beyond its ends a chord lies above the divisor, but that from 0 to 1
    # does not, and under it a larger box could hide the best single row.
    other = small
    if small == large:
        other = large - 1 if large > 1 else 2
    slope = score * (divisor[large] - divisor[other]) / (large - other)
    work.cutoff.slope = slope
    work.cutoff.floor = score * divisor[large] - slope * large
    work.cutoff.margin = 2 * gains.tie * divisor[small]
    rows = work.rows
    for row in range(len(rows.gain)):
        rows.gain[row] = rows.whole_gain[row] - slope * rows.weight[row]


@inlined
def begin_intervals(work: Work, leeway: float) -> None:
    work.cutoff.leeway = leeway
    work.cutoff.highest = -np.inf


@inlined
def note_sum(work: Work, gain: float) -> None:
    work.cutoff.highest = max(work.cutoff.highest, gain)


@inlined
def pruning_floor(work: Work) -> float:
    """Return the sum below which nothing is sought. With leeway, the highest sum just below the floor is sought too."""
    cutoff = work.cutoff
    return min(cutoff.floor, max(cutoff.floor - cutoff.leeway, cutoff.highest))


@inlined
def note_box(space: Space, gains: Gains, work: Work, gain: float, rows: int, is_new_best: bool) -> None:
    """Raise the floor, or split the sizes, for a box that is clearly above the floor.

    Such a box may hide others, which it dominates. A mere tie cannot.
    """
    cutoff = work.cutoff
    if gain > cutoff.floor + 2 * gains.tie * space.divisor[rows]:
        cutoff.hit = rows
        if is_new_best:
            cutoff.floor = gain - gains.tie * space.divisor[rows]
        elif cutoff.splittable:
            work.control.halt = SPLIT
