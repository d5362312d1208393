"""Branch and bound on ranges of cuts: the best intervals on some columns, for rows that the other conditions keep."""

from miners._base.arrays import Array
from miners._discovery.best import offer
from miners._discovery.grid import narrow_on_grid
from miners._discovery.loss import narrow_by_unused_gain, unavoidable_loss
from miners._discovery.nodes import GONE, choose_branch, narrow, settle, undecided_rows
from miners._discovery.problem import DOMINANCE, GRID, LOSS, Gains, Space
from miners._discovery.workspace import (
    BUDGET,
    EFFORT,
    FLOOR,
    GAVE_UP,
    HALT,
    MARGIN,
    MERGED,
    PIECE,
    PIECES,
    STOP,
    Board,
    Work,
)
from miners._kernels.atomics import peek
from miners._kernels.bits import Pointer, pointer
from miners._kernels.compiler import called, inlined

LOWER, UPPER = 1, 2
# An entry of the stack: the frame that it starts from, where that ends, its settled weight, then its ranges.
_SOURCE, _END, _ROWS, _RANGES = range(4)


@inlined
def by_code(space: Space, work: Work, place: int) -> Pointer:
    return pointer(work.ordered[place] if work.state[MERGED] else space.order[work.chosen[place]])


@inlined
def _root_ranges(space: Space, work: Work, intervals: int) -> None:
    """A set may be searched in pieces, which divide the cuts of its first bound."""
    for interval in range(intervals):
        place = work.numeric[interval]
        size = space.sizes[work.chosen[place]]
        work.ranges[4 * interval] = work.ranges[4 * interval + 2] = 0
        work.ranges[4 * interval + 1] = size if work.sides[place] & LOWER else 0
        work.ranges[4 * interval + 3] = size if work.sides[place] & UPPER else 0
    cuts, piece, pieces = work.ranges[1] + 1, work.state[PIECE], work.state[PIECES]
    work.ranges[0], work.ranges[1] = cuts * piece**2 // pieces**2, cuts * (piece + 1) ** 2 // pieces**2 - 1


@inlined
def _root_frame(space: Space, work: Work, intervals: int, rows: Array, slack: float) -> None:
    """No cut can afford to lose `slack`, so a chain ends where it has."""
    arena, threats, gain, ranges = pointer(work.arena), pointer(work.threats), pointer(work.gain), pointer(work.ranges)
    merged_rows, bounds = work.steps[0, 1], 2 * intervals
    for row in work.rows[0, :merged_rows]:
        threats[row] = GONE
    for row in rows:
        threats[row] = 0
    write = bounds + 1
    for bound in range(bounds):
        column = work.chosen[work.numeric[bound // 2]]
        order, codes = (
            by_code(space, work, work.numeric[bound // 2]),
            pointer(space.codes[column]),
        )
        gaps = 0
        while bound & 1 and gaps < merged_rows and codes[order[gaps]] == 0:
            gaps += 1
        start, lost, turned = write, 0.0, space.sizes[column] + 1
        for index in range(merged_rows):
            backwards = (bound & 1 == 1) & (index >= gaps)
            row = order[merged_rows - 1 + gaps - index if backwards else index]
            depth = turned - codes[row] if backwards else codes[row]
            alive = threats[row] == 0
            lost += max(gain[row], 0.0) * alive
            if depth >= ranges[2 * bound + 1] or (lost >= slack and depth >= ranges[2 * bound]):
                ranges[2 * bound + 1] = min(ranges[2 * bound + 1], depth)
                break
            arena[write] = depth << 32 | row
            write += alive
        arena[bound] = write - start
    arena[bounds] = len(rows)
    for index in range(len(rows)):
        arena[write + index] = rows[index]


@called
def _on_grid(space: Space, work: Work, intervals: int, rows: Array, needed: float) -> bool:
    work.state[EFFORT] += 4 * len(rows)
    return narrow_on_grid(space, work, intervals, rows, needed)


@inlined
def _gridded(space: Space, intervals: int, rows: int) -> bool:
    return space.rules & GRID != 0 and 1 < intervals <= 3 and rows >= space.grid_from


@inlined
def search_intervals(
    space: Space, gains: Gains, work: Work, board: Board, intervals: int, rows: Array, hope: float
) -> None:
    """Offer a box with the highest sum above the floor, if there is one. `hope` is the rows' positive gain."""
    arena, ranges, level, state = pointer(work.arena), pointer(work.ranges), pointer(work.level), pointer(work.state)
    stack, bounds, noise = work.stack, 2 * intervals, gains.noise
    _root_ranges(space, work, intervals)
    if ranges[0] > ranges[1] or (
        _gridded(space, intervals, len(rows)) and not _on_grid(space, work, intervals, rows, level[FLOOR])
    ):
        return
    _root_frame(space, work, intervals, rows, hope - level[FLOOR])
    source = frame = depth = safe_rows = 0
    source_safe, source_rows, gridded_at = 0.0, 0, len(rows)
    while True:
        # Tighten the node for as long as that pays.
        safe, safe_rows, origin, which = source_safe, source_rows, source, -1
        at, deep_first, worth_narrowing = 0, False, True
        while True:
            more, more_rows, hope, widest, open_rows = settle(work, bounds, origin, frame)
            safe, safe_rows, origin = safe + more, safe_rows + more_rows, frame
            begin, undecided = undecided_rows(arena, bounds, frame)
            entries = begin - frame
            state[EFFORT] += entries + undecided
            may_tie = offer(space, gains, work, safe + widest, safe_rows + open_rows)
            floor = level[FLOOR] + (0.0 if may_tie else level[MARGIN])
            slack = safe + hope - floor - noise
            if slack <= 0 or undecided == 0 or safe_rows + open_rows < space.min_support:
                break
            if _gridded(space, intervals, undecided) and 8 * undecided < 7 * gridded_at:
                gridded_at = undecided
                if not _on_grid(space, work, intervals, work.arena[begin : begin + undecided], floor - safe):
                    break
                continue
            if space.rules & DOMINANCE and worth_narrowing:
                decided = narrow(work, bounds, frame, slack, safe_rows >= space.min_support, noise)
                if decided < 0:
                    break
                if 16 * decided > entries:
                    worth_narrowing = 4 * decided > entries
                    continue
            if space.rules & LOSS:
                slack -= unavoidable_loss(work, bounds, frame, slack, noise)
                decided = narrow_by_unused_gain(work, bounds, frame, slack) if slack > 0 else -1
                if decided < 0:
                    break
                if 5 * decided > entries:
                    worth_narrowing = True
                    continue
            which, at, deep_first = choose_branch(work, bounds, frame)
            if which >= 0:
                break

        if peek(pointer(board.counters), STOP) or state[EFFORT] > state[BUDGET] or depth == len(stack):
            state[HALT] = state[HALT] or GAVE_UP
        if state[HALT]:
            return
        if which >= 0:
            # The halves start from this frame if there is room to keep it, and otherwise from the one that it did.
            end = begin + undecided
            if frame == source or 2 * end - frame + _largest_frame(arena, bounds) < len(work.arena):
                source, frame, source_safe, source_rows = frame, end, safe, safe_rows
            stack[depth, _SOURCE], stack[depth, _END], stack[depth, _ROWS] = source, frame, source_rows
            work.settled[depth] = source_safe
            for index in range(2 * bounds):
                stack[depth, _RANGES + index] = ranges[index]
            stack[depth, _RANGES + 2 * which + deep_first] = at - deep_first
            ranges[2 * which + 1 - deep_first] = at - 1 + deep_first
            depth += 1
        elif depth:
            depth -= 1
            source, frame, source_rows = stack[depth, _SOURCE], stack[depth, _END], stack[depth, _ROWS]
            source_safe = work.settled[depth]
            for index in range(2 * bounds):
                ranges[index] = stack[depth, _RANGES + index]
        else:
            return
        gridded_at = 2 * len(rows)


@inlined
def _largest_frame(arena: Pointer, bounds: int) -> int:
    begin, undecided = undecided_rows(arena, bounds, 0)
    return begin + undecided + 1
