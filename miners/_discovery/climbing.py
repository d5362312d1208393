"""A good box at once: again and again, give one column its best condition while the others are held."""

import numpy as np

from miners._base.arrays import Array
from miners._discovery.problem import EXCEPT, Gains, Space
from miners._discovery.workspace import STOP, Board
from miners._kernels.atomics import peek
from miners._kernels.bits import pointer
from miners._kernels.compiler import allocating_kernel, called, inlined

_MOST_ROUNDS = 12
# A score, then the condition's low and high.
_Choice = tuple[float, int, int]


@inlined
def _better(space: Space, best: _Choice, total: float, rows: float, low: int, high: int) -> _Choice:
    if rows >= space.min_support and total > best[0] * space.curve[int(rows)]:
        return total / space.curve[int(rows)], low, high
    return best


@called
def _best_condition(space: Space, gains: Gains, column: int, rows: Array, totals: Array) -> _Choice:
    """Exact, but for two-sided intervals with a size exponent below 1."""
    size, codes = space.sizes[column], pointer(space.codes[column])
    sums, counts = pointer(totals[0]), pointer(totals[1])
    totals[:, : size + 1] = 0.0
    for row in rows:
        sums[codes[row]] += gains.each[row]
        counts[codes[row]] += 1
    best = _better(space, (0.0, 0, size), sums[0], counts[0], 0, 0)
    sums[0] = counts[0] = 0.0
    for code in range(size):
        sums[code + 1] += sums[code]
        counts[code + 1] += counts[code]
    for code in range(1, size + 1):
        if space.nominal[column]:
            total, count = sums[code] - sums[code - 1], counts[code] - counts[code - 1]
            best = _better(space, best, total, count, code, code)
            if size > 2:
                best = _better(space, best, sums[size] - total, counts[size] - count, code, EXCEPT)
        else:
            best = _better(space, best, sums[code], counts[code], 1, code)
            best = _better(space, best, sums[size] - sums[code - 1], counts[size] - counts[code - 1], code, size)
    # Kadane's scan. A box that gains on the curve's tangent also gains on the curve.
    slope = 0.0
    for turn in range(0 if space.nominal[column] or space.one_sided else 4):
        before, start, lowest, origin = best[0], 0, np.inf, 0
        for code in range(1, size + 1):
            while start < code and counts[code] - counts[start] >= space.min_support:
                if sums[start] - slope * counts[start] < lowest:
                    lowest, origin = sums[start] - slope * counts[start], start
                start += 1
            best = _better(space, best, sums[code] - sums[origin], counts[code] - counts[origin], origin + 1, code)
        count = max(2, int(counts[best[2]] - counts[max(0, best[1] - 1)]))
        slope = best[0] * (space.curve[count] - space.curve[count - 1])
        if slope == 0 or (turn and best[0] <= before):
            break
    return best


@inlined
def _rows_inside(space: Space, box: Array, used: Array, rows: Array) -> int:
    count = len(rows)
    for row in range(count):
        rows[row] = row
    for column in used:
        if column >= 0:
            codes, low, high, kept = pointer(space.codes[column]), box[column, 0], box[column, 1], 0
            for row in rows[:count]:
                rows[kept] = row
                kept += (
                    (codes[row] != low) & (codes[row] != 0)
                    if high == EXCEPT
                    else (low <= codes[row]) & (codes[row] <= high)
                )
            count = kept
    return count


@allocating_kernel
def climb(space: Space, gains: Gains, board: Board, starts: int, enough: float, best_box: Array) -> float:
    """Start from each of the best single columns. Even when stopped, it gives the best of those."""
    columns, totals, scratch = len(space.sizes), np.empty((2, len(gains.each) + 1)), np.empty(len(gains.each), np.int64)
    box, used, singles = np.empty((columns, 2), np.int64), np.empty(space.most_columns, np.int64), np.empty(columns)
    rows, best = scratch[: _rows_inside(space, box, used[:0], scratch)], 0.0
    for column in range(columns):
        singles[column] = _best_condition(space, gains, column, rows, totals)[0]
    for _ in range(min(starts, columns)):
        first = 0
        for column in range(columns):
            first = column if singles[column] > singles[first] + gains.tie else first
        singles[first], score = -1.0, 0.0
        used[:] = -1
        unchanged = turn = 0
        while unchanged < len(used) and turn < _MOST_ROUNDS * len(used):
            place = turn % len(used)
            held, used[place] = used[place], -1
            rows = scratch[: _rows_inside(space, box, used, scratch)]
            unchanged += 1
            for column in range(columns):
                free = turn > 0 or column == first
                for other in used:
                    free &= other != column
                if free and not (turn and peek(pointer(board.counters), STOP)):
                    found, low, high = _best_condition(space, gains, column, rows, totals)
                    if found > score + gains.tie:
                        score, held, unchanged, box[column, 0], box[column, 1] = found, column, 1, low, high
            used[place], turn = held, turn + 1
        if score > best + gains.tie:
            best = score
            for column in range(columns):
                best_box[column, 0], best_box[column, 1] = 0, space.sizes[column]
            for held in used:
                if held >= 0:
                    best_box[held, 0], best_box[held, 1] = box[held, 0], box[held, 1]
        if best >= enough or peek(pointer(board.counters), STOP):
            break
    return best
