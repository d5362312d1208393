"""Search every set of columns of one size. Threads take the sets one by one, in the order of the table's columns."""

import math

from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import Span, spans, take_next
from miners._subgroups.boxes.cube import NO_PAIR, may_beat
from miners._subgroups.boxes.incumbent import adopt_better_score, publish_score, score_to_beat
from miners._subgroups.boxes.intervals import halted
from miners._subgroups.boxes.literals import search_literals
from miners._subgroups.boxes.merging import merge, unmerge
from miners._subgroups.boxes.problem import CUBE, SIZES, SLABS, Gains, Space
from miners._subgroups.boxes.shared import SharedState, aim_at_chord, begin_sizes
from miners._subgroups.boxes.slabs import may_reach
from miners._subgroups.boxes.workspace import RUNNING, SPLIT, Work


@inlined
def _advance(chosen: Span, columns: int) -> bool:
    """Move on to the next set in lexicographic order. False after the last."""
    place = len(chosen) - 1
    while place >= 0 and chosen[place] == columns - len(chosen) + place:
        place -= 1
    if place < 0:
        return False
    chosen[place] += 1
    for later in range(place + 1, len(chosen)):
        chosen[later] = chosen[later - 1] + 1
    return True


@inlined
def _is_worth_searching(space: Space, gains: Gains, work: Work, factor: float) -> bool:
    # Both short cuts know only sums, and so only a size exponent of 1.
    if space.divisor[len(gains.each)] != 1:
        return True
    floor = score_to_beat(gains, work, factor)
    may = True
    if space.rules & CUBE and len(work.columns) == 3:
        may, effort = may_beat(space, gains, work.cube, work.columns, floor)
        work.control.effort += effort
    if may and space.rules & SLABS:
        may, effort = may_reach(space, gains, work.slabs, work.columns, floor)
        work.control.effort += effort
    return may


@kernel
def sweep(given_space: Space, given_gains: Gains, given_work: Work, given_shared: SharedState, factor: float) -> None:
    """Take tasks until none is left, or the search halts. A task is a piece of a set."""
    space = spans(given_space)
    gains = spans(given_gains)
    work = spans(given_work)
    shared = spans(given_shared)
    control = work.control
    control.halt = RUNNING
    unmerge(gains, work.rows)
    for place in range(len(work.columns)):
        work.columns[place] = place
    current_set = 0
    work.cube.pair.first = NO_PAIR
    while not control.halt:
        task = take_next(shared.next_task) * control.streams + control.stream
        while current_set < task // control.pieces:
            if not _advance(work.columns, len(space.sizes)):
                return
            current_set += 1
        adopt_better_score(gains, work, shared)
        remembered = task < len(shared.bounds)
        if remembered and shared.bounds[task] <= score_to_beat(gains, work, factor):
            continue
        if halted(work, shared):
            return
        control.piece = task % control.pieces
        if _is_worth_searching(space, gains, work, factor):
            merge(space, gains, work.rows, work.columns)
            control.effort += 2 * len(gains.each) if work.rows.state.merged else 0
            search_sizes(space, gains, work, shared, factor)
        publish_score(work, shared)
        if remembered and not control.halt:
            shared.bounds[task] = score_to_beat(gains, work, factor)


# Turn the search for a high score into searches for a high sum, each over a range of sizes.
#
# A box beats a score when its sum lies above that multiple of the divisor. The divisor is concave in the size, so over
# a range of sizes its chord lies below it, and a box above the chord is one with a high sum of lowered gains. A box
# between the two splits the range. With a size exponent of 1 the divisor is flat, and with one of 0 straight, so one
# range is enough.

# Sizes up to this factor apart start under one chord, which lies at most about a tenth below the divisor.
_WIDEST_CHORD = 6


@inlined
def _trimmed(space: Space, gains: Gains, small: int, large: int, score: float) -> tuple[int, int]:
    """Trim the sizes at either end at which not even the best rows beat the score."""
    while small <= large and gains.top[large] <= score * space.divisor[large]:
        large -= 1
    while small <= large and gains.top[small] <= score * space.divisor[small]:
        small += 1
    return small, large


@inlined
def _middle(small: int, large: int, hit: int) -> int:
    """Split at the box that lay between chord and divisor, unless that is near an end."""
    quarter = (large - small) // 4
    return hit if small + quarter < hit < large - quarter else int(math.sqrt(small * large))


@inlined
def search_sizes(space: Space, gains: Gains, work: Work, shared: SharedState, factor: float) -> None:
    """Show that no box on the set's columns scores more than `factor` times the best, or find the one that does."""
    flat = space.divisor[len(space.divisor) - 1] == 1
    straight = space.divisor[len(gains.each)] == len(gains.each)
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
        begin_sizes(work, not flat and large - small > 1)
        if flat or straight or large <= _WIDEST_CHORD * small:
            aim_at_chord(space, gains, work, small, large, score)
            search_literals(space, gains, work, shared)
        else:
            work.control.halt = SPLIT

        if work.control.halt == SPLIT:
            work.control.halt = RUNNING
            middle = _middle(small, large, work.cutoff.hit)
            waiting[depth].small = small
            waiting[depth].large = middle
            waiting[depth + 1].small = middle + 1
            waiting[depth + 1].large = large
            depth += 2
        elif work.control.halt:
            return
        elif not flat and work.cutoff.hit and score_to_beat(gains, work, factor) > score:
            # A better box has raised the floor, but not the slope. The same sizes get a new chord.
            depth += 1
