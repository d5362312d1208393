"""A local search for the densest box: give one column at a time its best interval, from many starts.

Each column is sorted, with its gaps first, and an interval is a range of *places* in that order. So its length is its
number of rows. The range of all places is no condition, and is the only one that has the gaps.

    place     0    1  |  2    3    4    5    6
    value    gap  gap | 1.5  2.0  2.0  2.0  7.1
    first     0    0  |  2    3    3    3    6      the interval [2.0, 7.1] is the range from 3 to 7
    end       2    2  |  3    6    6    6    7
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined, kernel, shared
from miners._kernels.spans import Span, peek, spans, unset

_TIE = 1e-9
_MAX_ROUNDS = 30
# Each turn tries the score's tangent at the interval at hand, and these multiples of it, which leap further.
_SLOPES = (1.0, 0.55, 1.7)
# A start takes so many random numbers, and then two for each column.
_ROW, _SIZE, _WIDTH, _COLUMNS = range(4)


class SortedColumns(NamedTuple):
    order: Array  # [column, place]: its row
    first: Array  # [column, place]: the first place with the same value
    end: Array  # [column, place]: one past the last such place
    gaps: Array  # [column]: their number
    middle: Array  # [column, row]: the middle place of the row's value

    def shuffled(self, generator: np.random.Generator) -> "SortedColumns":
        return _with_middles(generator.permuted(self.order, axis=1), self.first, self.end, self.gaps)


def _with_middles(order: Array, first: Array, end: Array, gaps: Array) -> SortedColumns:
    middle = np.empty_like(order)
    np.put_along_axis(middle, order, (first + end - 1) // 2, axis=1)
    return SortedColumns(order, first, end, gaps, middle)


def sorted_columns(codes: Sequence[Array]) -> SortedColumns:
    counts = [np.bincount(column) for column in codes]
    order = np.array([np.argsort(column, kind="stable") for column in codes], np.int32)
    first = np.array([np.repeat(np.cumsum(count) - count, count) for count in counts], np.int32)
    end = np.array([np.repeat(np.cumsum(count), count) for count in counts], np.int32)
    return _with_middles(order, first, end, np.array([count[0] for count in counts]))


@shared
def density_score(rows: float, log_expected: float) -> float:
    """Return s ln(s/E) - s + E, with a minus sign where there are fewer rows than expected."""
    log_ratio = math.log(rows) - log_expected
    deviance = rows * log_ratio - rows + math.exp(log_expected)
    return deviance if log_ratio > 0 else -deviance


class _State(NamedTuple):
    uncovered: Array  # [index]: the rows that count
    failures: Array  # [row]: the intervals that it lies outside of, and one more if it does not count
    box: Array  # [column, 2]
    best_box: Array  # [column, 2]
    near: Array  # [index]: rising, the places of the rows that all other columns keep. Valid for one turn
    distance: Array  # [row]: from the row that a start grows from
    least_rows: int


class DensestBox(NamedTuple):
    score: float
    inside: Array  # marks the rows that count and lie in the box


def climb(
    columns: SortedColumns, uncovered: Array, least_rows: int, starts: int, generator: np.random.Generator, stop: Array
) -> DensestBox:
    """Climb from the neighbours of so many random rows, and then as often from a shaken copy of the best box."""
    width, rows = columns.order.shape
    whole = np.tile([0, rows], (width, 1))
    state = _State(
        uncovered=np.flatnonzero(uncovered),
        failures=(~uncovered).astype(np.int16),
        box=whole,
        best_box=whole.copy(),
        near=unset(np.int32, rows + 1),
        distance=unset(np.int64, rows),
        least_rows=least_rows,
    )
    arguments = columns, state, generator.random((2 * starts, _COLUMNS + 2 * width)), stop
    score = _climb.load(*arguments, variant=True)(*arguments)
    return DensestBox(score, state.failures == 0)


@called
def _move(columns: SortedColumns, state: _State, column: int, begin: int, end: int) -> None:
    """Give a column another interval. Only the rows between the old ends and the new ones are visited."""
    order = columns.order[column]
    for old, new, sign in ((state.box[column, 0], begin, 1), (state.box[column, 1], end, -1)):
        change = sign if new > old else -sign
        for row in order[min(old, new) : max(old, new)]:
            state.failures[row] += change
    state.box[column, 0] = begin
    state.box[column, 1] = end


@inlined
def _move_to_values(columns: SortedColumns, state: _State, column: int, first: int, last: int) -> None:
    """Give a column the interval between the values at two places, or no condition if the first is a gap."""
    if first < columns.gaps[column]:
        _move(columns, state, column, 0, len(state.failures))
    else:
        _move(columns, state, column, columns.first[column, first], columns.end[column, last])


@inlined
def _gather(columns: SortedColumns, state: _State, column: int) -> Span:
    order = columns.order[column]
    begin = state.box[column, 0]
    end = state.box[column, 1]
    count = 0
    for start, stop, own_failure in ((0, begin, 1), (begin, end, 0), (end, len(order), 1)):
        for place in range(start, stop):
            state.near[count] = place
            count += state.failures[order[place]] == own_failure
    return state.near[:count]


@inlined
def _best_stretch(first: Span, end: Span, near: Span, slope: float, least_rows: int) -> tuple[int, int]:
    """Return the first and last index of the stretch with the most rows, less `slope` for each place (Kadane)."""
    best = lowest = math.inf
    best_start = best_last = lowest_at = 0
    for last in range(least_rows - 1, len(near)):
        start = last + 1 - least_rows
        height = start - slope * first[near[start]]
        if height < lowest:
            lowest = height
            lowest_at = start
        loss = lowest - (last - slope * end[near[last]])
        if loss < best:
            best = loss
            best_start = lowest_at
            best_last = last
    return best_start, best_last


@inlined
def _rows_between(near: Span, begin: int, end: int) -> int:
    count = 0
    for place in near:
        count += (begin <= place) & (place < end)
    return count


@inlined
def _take_turn(columns: SortedColumns, state: _State, column: int) -> float:
    """Give one column a better interval if there is one, and return the box's score."""
    rows = len(state.failures)
    log_others = 0.0
    for other in range(len(state.box)):
        if other != column:
            log_others += math.log((state.box[other, 1] - state.box[other, 0]) / rows)
    near = _gather(columns, state, column)
    begin = state.box[column, 0]
    end = state.box[column, 1]
    inside = _rows_between(near, begin, end)
    score = -math.inf
    slope = math.exp(log_others)
    if inside >= state.least_rows:
        log_expected = log_others + math.log(end - begin)
        score = density_score(inside, log_expected)
        log_ratio = math.log(inside) - log_expected
        if log_ratio > _TIE:
            slope = inside / (end - begin) * (1 - math.exp(-log_ratio)) / log_ratio
    if len(near) >= state.least_rows:
        unbounded = density_score(len(near), log_others + math.log(rows))
        if unbounded > score + _TIE:
            score, begin, end = unbounded, 0, rows
    known = near[_rows_between(near, 0, columns.gaps[column]) :]
    if len(known) >= state.least_rows:
        first = columns.first[column]
        ends = columns.end[column]
        for factor in _SLOPES:
            start, last = _best_stretch(first, ends, known, factor * slope, state.least_rows)
            low = first[known[start]]
            high = ends[known[last]]
            candidate = density_score(last + 1 - start, log_others + math.log(high - low))
            if candidate > score + _TIE:
                score, begin, end = candidate, low, high
    _move(columns, state, column, begin, end)
    return score


@inlined
def _climb_on(columns: SortedColumns, state: _State, column: int, stop: Span) -> float:
    width = len(state.box)
    score = -math.inf
    turns = unchanged = 0
    while unchanged < width and turns < _MAX_ROUNDS * width and not (turns >= width and peek(stop)):
        reached = _take_turn(columns, state, (column + turns) % width)
        unchanged = 0 if reached > score + _TIE else unchanged + 1
        score = reached
        turns += 1
    return score


@inlined
def _start_around_a_row(columns: SortedColumns, state: _State, draws: Span) -> None:
    """Make the box the hull of a row's nearest neighbours, by their ranks in all columns or in about two."""
    count = len(state.uncovered)
    width = len(state.box)
    centre = state.uncovered[int(draws[_ROW] * count)]
    wanted = state.least_rows * max(1.0, 0.5 * count / state.least_rows) ** draws[_SIZE]
    share = 1.0 if draws[_WIDTH] < 0.6 else 1.5 / width
    leading = int(draws[_COLUMNS + width] * width)
    state.distance[:] = 0
    for column in range(width):
        if draws[_COLUMNS + column] < share or column == leading:
            middle = columns.middle[column]
            for row in range(len(middle)):
                state.distance[row] += abs(middle[row] - middle[centre])
    too_near = -1
    radius = width * len(state.distance)
    while radius - too_near > 1 + radius // 64:
        trial = (too_near + radius) // 2
        within = 0
        for row in state.uncovered:
            within += state.distance[row] <= trial
        if within >= wanted:
            radius = trial
        else:
            too_near = trial
    neighbours = 0
    for row in state.uncovered:
        state.near[neighbours] = row
        neighbours += state.distance[row] <= radius
    for column in range(width):
        low = high = columns.middle[column, centre]
        for row in state.near[:neighbours]:
            low = min(low, columns.middle[column, row])
            high = max(high, columns.middle[column, row])
        _move_to_values(columns, state, column, low, high)


@inlined
def _start_near_the_best(columns: SortedColumns, state: _State, draws: Span) -> None:
    """Move all bounds at once, mostly outwards. Columns that go together hold each other in place otherwise."""
    last = len(state.failures) - 1
    for column in range(len(state.box)):
        begin = state.best_box[column, 0]
        end = state.best_box[column, 1]
        reach = draws[_SIZE] ** 2 * (end - begin + 2)
        low = min(max(0, begin - int(reach * (draws[_COLUMNS + 2 * column] - 0.3 * draws[_ROW]))), last)
        high = min(max(0, end - 1 + int(reach * (draws[_COLUMNS + 2 * column + 1] - 0.3 * draws[_WIDTH]))), last)
        _move_to_values(columns, state, column, min(low, high), max(low, high))


@kernel
def _climb(given_columns: SortedColumns, given_state: _State, given_draws: Array, given_stop: Array) -> float:
    """Return the best score, and leave the state at its box."""
    columns = spans(given_columns)
    state = spans(given_state)
    draws = spans(given_draws)
    stop = spans(given_stop)
    best = -math.inf
    for start in range(len(draws)):
        if 2 * start < len(draws):
            _start_around_a_row(columns, state, draws[start])
        else:
            _start_near_the_best(columns, state, draws[start])
        score = _climb_on(columns, state, start, stop)
        if score > best + _TIE:
            best = score
            for column in range(len(state.box)):
                state.best_box[column, 0] = state.box[column, 0]
                state.best_box[column, 1] = state.box[column, 1]
        if peek(stop):
            break
    for column in range(len(state.box)):
        _move(columns, state, column, state.best_box[column, 0], state.best_box[column, 1])
    return best
