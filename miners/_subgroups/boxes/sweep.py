"""Search every set of columns of one size. Threads take the sets one by one, in the order of the table's columns."""

from miners._kernels.atomics import take_next
from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import Span, spans
from miners._subgroups.boxes.cube import NO_PAIR, may_beat
from miners._subgroups.boxes.incumbent import adopt_better_score, publish_score, score_to_beat
from miners._subgroups.boxes.intervals import halted
from miners._subgroups.boxes.merging import merge, unmerge
from miners._subgroups.boxes.problem import CUBE, SLABS, Gains, Space
from miners._subgroups.boxes.shared import SharedState
from miners._subgroups.boxes.slabs import may_reach
from miners._subgroups.boxes.sweep_sizes import search_sizes
from miners._subgroups.boxes.workspace import RUNNING, Work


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
