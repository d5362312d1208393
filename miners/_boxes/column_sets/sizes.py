"""Turn the search for a high score into searches for a high sum, each over a range of sizes.

A box beats a score when its sum lies above that multiple of the curve. The curve is concave, so over a range of sizes
its chord lies below it, and a box above the chord is one with a high sum of lowered gains. A box between the two splits
the range. With a size exponent of 1 the curve is flat, and with one of 0 straight, so one range is enough.
"""

import math

from miners._boxes.column_sets.literals import search_literals
from miners._boxes.problem import SIZES, Gains, Space
from miners._boxes.state.shared import Board
from miners._boxes.state.workspace import RUNNING, SPLIT, Work
from miners._kernels.compiler import inlined

# Sizes up to this factor apart start under one chord, which lies at most about a tenth below the curve.
_WIDEST_CHORD = 6


@inlined
def score_to_beat(gains: Gains, work: Work, factor: float) -> float:
    return factor * max(work.bar.best - gains.tie, gains.tie)


@inlined
def _trimmed(space: Space, gains: Gains, small: int, large: int, score: float) -> tuple[int, int]:
    """Without the sizes at either end at which not even the best rows beat the score."""
    while small <= large and gains.top[large] <= score * space.curve[large]:
        large -= 1
    while small <= large and gains.top[small] <= score * space.curve[small]:
        small += 1
    return small, large


@inlined
def _aim_at_chord(space: Space, gains: Gains, work: Work, small: int, large: int, score: float) -> None:
    curve = space.curve
    # A single size takes the chord to a neighbour. Beyond its ends a chord lies above the curve, but that from 0 to 1
    # does not, and under it a larger box could hide the best single row.
    other = small
    if small == large:
        other = large - 1 if large > 1 else 2
    slope = score * (curve[large] - curve[other]) / (large - other)
    work.bar.slope = slope
    work.bar.floor = score * curve[large] - slope * large
    work.bar.margin = 2 * gains.tie * curve[small]
    rows = work.rows
    for row in range(len(rows.gain)):
        rows.gain[row] = rows.whole_gain[row] - slope * rows.weight[row]


@inlined
def _middle(small: int, large: int, hit: int) -> int:
    """Split at the box that lay between chord and curve, unless that is near an end."""
    quarter = (large - small) // 4
    return hit if small + quarter < hit < large - quarter else int(math.sqrt(small * large))


@inlined
def search_sizes(space: Space, gains: Gains, work: Work, board: Board, factor: float) -> None:
    """Show that no box on the set's columns scores more than `factor` times the best, or find the one that does."""
    flat = space.curve[len(space.curve) - 1] == 1
    straight = space.curve[len(gains.each)] == len(gains.each)
    waiting = work.size_ranges
    waiting[0].small = space.min_support
    waiting[0].large = len(gains.each)
    depth = 1
    while depth:
        depth -= 1
        small = waiting[depth].small
        large = waiting[depth].large
        score = score_to_beat(gains, work, factor)
        if space.rules & SIZES and not flat:
            small, large = _trimmed(space, gains, small, large, score)
        if small > large:
            continue
        work.bar.hit = 0
        work.bar.splittable = not flat and large - small > 1
        if flat or straight or large <= _WIDEST_CHORD * small:
            _aim_at_chord(space, gains, work, small, large, score)
            search_literals(space, gains, work, board)
        else:
            work.control.halt = SPLIT

        if work.control.halt == SPLIT:
            work.control.halt = RUNNING
            middle = _middle(small, large, work.bar.hit)
            waiting[depth].small = small
            waiting[depth].large = middle
            waiting[depth + 1].small = middle + 1
            waiting[depth + 1].large = large
            depth += 2
        elif work.control.halt:
            return
        elif not flat and work.bar.hit and score_to_beat(gains, work, factor) > score:
            # A better box has raised the floor, but not the slope. The same sizes get a new chord.
            depth += 1
