"""Try the conditions of a column set that are no intervals: `= v`, `≠ v`, `is missing`, and a bound's one side.

Each column is a level, and its first step sets no condition. What that step can reach, plus the negative gain that a
literal removes, bounds what the literal can reach. That rules out `≠ v` for most rare values.
"""

import numpy as np

from miners._base.arrays import Array
from miners._discovery.best import offer
from miners._discovery.intervals import LOWER, UPPER, by_code, search_intervals
from miners._discovery.problem import EXCEPT, LITERALS, Gains, Space
from miners._discovery.workspace import BUDGET, EFFORT, FLOOR, GAVE_UP, HALT, STOP, Board, Work
from miners._kernels.atomics import peek
from miners._kernels.bits import pointer
from miners._kernels.compiler import inlined, spliced

# `Work.steps`, by level.
STEP, ROWS = range(2)
# `Work.hopes`: what the level's first step and what all its steps can reach; its rows' positive and negative gain.
_FREE, _ALL, _GOOD, _BAD = range(4)
# The steps: no literal, the other side of a one-sided bound, `is missing`, then `= v` and `≠ v` for each value.
_OTHER_SIDE, _MISSING = 1, 2


@inlined
def _one_interval(space: Space, work: Work, rows: Array) -> float:
    """The highest sum of any interval on the one numeric column (Kadane's scan), or of all the rows."""
    place, gain, left = work.numeric[0], pointer(work.gain), pointer(work.left)
    codes, merged_rows = pointer(space.codes[work.chosen[place]]), work.steps[0, ROWS]
    for row in work.rows[0, :merged_rows]:
        left[row] = 0.0
    for row in rows:
        left[row] = gain[row]
    best = run = total = 0.0
    code = 0
    order = by_code(space, work, place)
    for index in range(merged_rows):
        row = order[index]
        if codes[row] != code:
            best, run, code = max(best, run * (code > 0)), max(run, 0.0) * (code > 0), codes[row]
        run += left[row]
        total += left[row]
    return max(best, run, total)


@spliced
def _leaf(space: Space, gains: Gains, work: Work, board: Board, rows: Array) -> float:
    """Search the intervals. Returns a sum that no box of these rows exceeds."""
    intervals = weight = 0
    for place in range(len(work.chosen)):
        work.numeric[intervals] = place
        intervals += work.sides[place] != 0
    total = hope = 0.0
    for row in rows:
        total += work.gain[row]
        hope += max(work.gain[row], 0.0)
        weight += work.weight[row]
    work.state[EFFORT] += len(rows)
    if intervals == 0:
        offer(space, gains, work, total, weight)
        return total
    reach = _one_interval(space, work, rows) if intervals == 1 and space.rules & LITERALS else hope
    if reach > work.level[FLOOR] and weight >= space.min_support:
        search_intervals(space, gains, work, board, intervals, rows, hope)
    return reach


@inlined
def _weigh(space: Space, work: Work, level: int, rows: Array) -> None:
    """The positive and the negative gain at each code. For a numeric column, only the missing cells matter."""
    column, masses = work.chosen[level], work.masses[level]
    codes, top = pointer(space.codes[column]), space.sizes[column] if space.nominal[column] else 1
    masses[: top + 1] = 0.0
    good = bad = 0.0
    for row in rows:
        gain = work.gain[row]
        masses[min(codes[row], top), int(gain < 0)] += abs(gain)
        good, bad = good + max(gain, 0.0), bad + max(-gain, 0.0)
    work.hopes[level, _GOOD], work.hopes[level, _BAD] = good, bad


@inlined
def search_literals(space: Space, gains: Gains, work: Work, board: Board) -> None:
    steps, hopes, levels = work.steps, work.hopes, len(work.chosen)
    level, reached = 0, -np.inf
    steps[0, STEP] = -1
    while level >= 0:
        rows = work.rows[level, : steps[level, ROWS]]
        if peek(pointer(board.counters), STOP) or work.state[EFFORT] > work.state[BUDGET]:
            work.state[HALT] = work.state[HALT] or GAVE_UP
        if work.state[HALT]:
            return
        if level == levels:
            reached, level = _leaf(space, gains, work, board, rows), level - 1
            continue
        column, step = work.chosen[level], steps[level, STEP] + 1
        size, nominal = space.sizes[column], space.nominal[column]
        hopes[level, _ALL] = max(hopes[level, _ALL], reached) if step else -np.inf
        if step == 1:
            hopes[level, _FREE] = reached
        if step == _OTHER_SIDE and (nominal or not space.one_sided):
            step += 1
        if step == _MISSING and (nominal or space.gaps[column]):
            _weigh(space, work, level, rows)

        low, high = 0, size
        while step >= _MISSING:
            if step == _MISSING and not space.gaps[column]:
                step += 1
            if step > _MISSING + 2 * size * nominal:
                break
            low = (step - 1) // 2
            high = EXCEPT if step > _MISSING and step % 2 == 0 else low
            good, bad = work.masses[level, low, 0], hopes[level, _BAD] - work.masses[level, low, 1]
            if high == EXCEPT:
                good = hopes[level, _GOOD] - good - work.masses[level, 0, 0]
                bad = work.masses[level, low, 1] + work.masses[level, 0, 1]
            reach = min(good, max(hopes[level, _FREE], 0.0) + bad)
            # With two values, `≠` repeats `=`.
            if (reach > work.level[FLOOR] or not space.rules & LITERALS) and (high != EXCEPT or size > 2):
                break
            hopes[level, _ALL] = max(hopes[level, _ALL], reach)
            step += 1
        if step > _MISSING + 2 * size * nominal:
            reached, level = hopes[level, _ALL], level - 1
            continue

        steps[level, STEP], work.trial[level, 0], work.trial[level, 1] = step, low, high
        free = LOWER | UPPER if not space.one_sided else UPPER if step else LOWER
        work.sides[level] = 0 if nominal or step >= _MISSING else free
        codes, kept, count = pointer(space.codes[column]), pointer(work.rows[level + 1]), 0
        if step < _MISSING:
            for count in range(len(rows)):
                kept[count] = rows[count]
            count = len(rows)
        else:
            for row in rows:
                kept[count] = row
                count += (codes[row] != low) & (codes[row] != 0) if high == EXCEPT else codes[row] == low
        level += 1
        steps[level, STEP], steps[level, ROWS] = -1, count
