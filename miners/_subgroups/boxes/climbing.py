"""Coordinate ascent: again and again, give one column its best condition while the others are held."""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined, kernel
from miners._kernels.spans import Span, peek, spans, unset
from miners._subgroups.boxes.problem import CYCLIC, EXCEPT, NOMINAL, SETS, SUBSET, Gains, Space, admits

# The best condition on one column, for some rows. It is exact for a size exponent of 1, with no minimal support.

# Each scan takes the divisor's tangent at the best interval so far. More seldom find a better one.
_MAX_SCANS = 4


class Choice(NamedTuple):
    score: float
    low: int
    high: int


class Totals(NamedTuple):
    """Running sums over the known values, up to and with each code. Valid within `best_condition`."""

    gain: Array  # [code]
    rows: Array  # [code]


class Inside(NamedTuple):
    """The rows at hand, both listed and marked."""

    rows: Span  # [place]
    gain: Span  # [row]: 0 for any other row
    marked: Span  # [row]: 1, and 0 for any other row
    total: float  # of their gains


@inlined
def _add_up(space: Space, column: int, inside: Inside, totals: Totals) -> None:
    """Add up the gains by code.

    Where most cells have one code, only the others are visited, and that one gets what they leave.
    """
    codes = space.codes[column]
    order = space.order[column]
    begin = space.commonest[column, 0]
    end = space.commonest[column, 1]
    totals.gain[: space.sizes[column] + 1] = 0.0
    totals.rows[: space.sizes[column] + 1] = 0
    if len(order) - (end - begin) > len(inside.rows) // 2:
        for row in inside.rows:
            totals.gain[codes[row]] += inside.gain[row]
            totals.rows[codes[row]] += 1
        return
    gain_left = inside.total
    rows_left = len(inside.rows)
    for others in (order[:begin], order[end:]):
        for row in others:
            totals.gain[codes[row]] += inside.gain[row]
            totals.rows[codes[row]] += inside.marked[row]
            gain_left -= inside.gain[row]
            rows_left -= inside.marked[row]
    totals.gain[codes[order[begin]]] = gain_left if rows_left else 0.0
    totals.rows[codes[order[begin]]] = rows_left


@inlined
def _better(space: Space, best: Choice, gain: float, rows: int, low: int, high: int) -> Choice:
    if rows >= space.min_support and gain > best.score * space.divisor[rows]:
        return Choice(gain / space.divisor[rows], low, high)
    return best


@inlined
def _with_interval(space: Space, totals: Totals, best: Choice, low: int, high: int) -> Choice:
    gain = totals.gain[high] - totals.gain[low - 1]
    rows = totals.rows[high] - totals.rows[low - 1]
    return _better(space, best, gain, rows, low, high)


@inlined
def _with_values(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    for code in range(1, size + 1):
        gain = totals.gain[code] - totals.gain[code - 1]
        rows = totals.rows[code] - totals.rows[code - 1]
        best = _better(space, best, gain, rows, code, code)
        if size > 2:
            best = _better(space, best, totals.gain[size] - gain, totals.rows[size] - rows, code, EXCEPT)
    return best


@inlined
def _with_sets(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    """Add the values one by one, by their falling means."""
    bits = rows = 0
    gain = 0.0
    while True:
        chosen = 0
        highest = -np.inf
        for code in range(1, size + 1):
            own_rows = totals.rows[code] - totals.rows[code - 1]
            if own_rows and not (bits >> code) & 1 and totals.gain[code] - totals.gain[code - 1] > highest * own_rows:
                chosen = code
                highest = (totals.gain[code] - totals.gain[code - 1]) / own_rows
        if not chosen:
            return best
        bits |= 1 << chosen
        gain += totals.gain[chosen] - totals.gain[chosen - 1]
        rows += totals.rows[chosen] - totals.rows[chosen - 1]
        best = _better(space, best, gain, rows, SUBSET, bits)


@inlined
def _with_arcs(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    for low in range(1, size + 1):
        for high in range(1, size + 1):
            gain = totals.gain[high] - totals.gain[low - 1]
            rows = totals.rows[high] - totals.rows[low - 1]
            if low <= high:
                best = _better(space, best, gain, rows, low, high)
            elif low > high + 1:
                best = _better(space, best, totals.gain[size] + gain, totals.rows[size] + rows, low, high)
    return best


@inlined
def _with_both_sides(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    """Try the intervals with two sides, by kadane's scan.

    An interval that gains on the divisor's tangent also gains on the divisor.
    """
    slope = 0.0
    for scan in range(_MAX_SCANS):
        before = best.score
        lowest = np.inf
        lowest_at = start = 0
        for code in range(1, size + 1):
            while start < code and totals.rows[code] - totals.rows[start] >= space.min_support:
                height = totals.gain[start] - slope * totals.rows[start]
                if height < lowest:
                    lowest = height
                    lowest_at = start
                start += 1
            best = _with_interval(space, totals, best, lowest_at + 1, code)
        rows = max(2, totals.rows[best.high] - totals.rows[max(0, best.low - 1)])
        slope = best.score * (space.divisor[rows] - space.divisor[rows - 1])
        if slope == 0 or (scan and best.score <= before):
            break
    return best


@called
def best_condition(space: Space, column: int, inside: Inside, totals: Totals) -> Choice:
    """Return the best condition on a column. Its score is 0 where none is positive."""
    _add_up(space, column, inside, totals)
    return best_of_totals(space, column, totals)


@inlined
def best_of_totals(space: Space, column: int, totals: Totals) -> Choice:
    """Return the best condition on a column, given the gain and the rows of each code. They become running sums."""
    size = space.sizes[column]
    best = _better(space, Choice(0.0, 0, size), totals.gain[0], totals.rows[0], 0, 0)
    totals.gain[0] = 0.0
    totals.rows[0] = 0
    for code in range(size):
        totals.gain[code + 1] += totals.gain[code]
        totals.rows[code + 1] += totals.rows[code]
    if space.kinds[column] == NOMINAL:
        best = _with_values(space, totals, best, size)
        return _with_interval(space, totals, best, 1, size) if space.gaps[column] else best
    if space.kinds[column] == SETS:
        return _with_sets(space, totals, best, size)
    if space.kinds[column] == CYCLIC:
        return _with_arcs(space, totals, best, size)
    for code in range(1, size + 1):
        best = _with_interval(space, totals, best, 1, code)
        best = _with_interval(space, totals, best, code, size)
    return best if space.one_sided else _with_both_sides(space, totals, best, size)


# Coordinate ascent: again and again, give one column its best condition while the others are held.

# A round gives each of the box's places one turn. Climbs end by themselves after two or three.
_MAX_ROUNDS = 12
# Each raise of the level about halves the box.
_MAX_RAISES = 8
_EMPTY = -1


class _ClimbState(NamedTuple):
    used: Array  # [place]: the columns of the box at hand, or _EMPTY
    is_used: Array  # [column]: whether it is one of them
    box: Array  # [column, 2]: their conditions
    best_box: Array  # [column, 2]: of all starts so far
    alone: Array  # [column]: its best score by itself, or -1 once it has been a start
    rows: Array  # [place]: those that the held columns keep. Valid for one turn
    kept_gain: Array  # [row]: its gain if it is one of them, else 0
    marked: Array  # [row]: likewise, 1 or 0
    totals: Totals


class Climbed(NamedTuple):
    score: float
    box: Array


def _ascend(
    space: Space, gains: Gains, stop: Array, starts: int, start: Array | None, enough: float = math.inf
) -> Climbed:
    """Climb from the box `start`, and from so many of the best single columns.

    If it is stopped, it still gives the best single column.
    """
    codes = int(space.sizes.max()) + 1
    state = _ClimbState(
        used=np.full(space.most_columns, _EMPTY),
        is_used=np.zeros(len(space.sizes), bool),
        box=space.whole_box() if start is None else start.copy(),
        best_box=space.whole_box(),
        alone=unset(float, len(space.sizes)),
        rows=unset(np.int64, space.rows),
        kept_gain=unset(float, space.rows),
        marked=unset(np.uint8, space.rows),
        totals=Totals(unset(float, codes), unset(np.int64, codes)),
    )
    if start is not None:
        columns = space.columns_of(start)
        state.used[: len(columns)] = columns
        state.is_used[columns] = True
    arguments = space, gains, stop, state, starts, float(enough)
    return Climbed(_climb.load(*arguments, variant=True)(*arguments), state.best_box)


def climb(
    space: Space,
    gains: Gains,
    stop: Array,
    starts: int,
    weights: Array | None = None,
    start: Array | None = None,
    enough: float = math.inf,
) -> Climbed:
    """Find a local optimum, also for a level above the mean, where single columns lead only to a stray row.

    With no box to start at, it finds one at the mean, and raises the level to that box's mean again and again.
    """
    if start is None and starts and gains.each.sum() < -gains.tie:
        weights = np.ones(space.rows) if weights is None else weights
        lowered_by = gains.each.sum() / weights.sum()
        for _ in range(_MAX_RAISES):
            lowered = gains._replace(each=gains.each - lowered_by * weights)
            score, box = _ascend(space, lowered, stop, starts if start is None else 0, start)
            if score <= gains.tie:
                break
            start = box
            inside = space.inside(box)
            lowered_by = gains.each[inside].sum() / weights[inside].sum()
            if lowered_by >= 0 or stop[0]:
                break
    return _ascend(space, gains, stop, starts, start, enough)


@called
def _rows_inside(space: Space, gains: Gains, state: _ClimbState) -> Inside:
    rows = state.rows
    for row in range(len(rows)):
        rows[row] = row
    for column in state.used:
        if column != _EMPTY:
            codes = space.codes[column]
            low = state.box[column, 0]
            high = state.box[column, 1]
            count = 0
            for row in rows:
                rows[count] = row
                count += admits(low, high, codes[row])
            rows = rows[:count]
    state.kept_gain[:] = 0.0
    state.marked[:] = 0
    total = 0.0
    for row in rows:
        state.kept_gain[row] = gains.each[row]
        state.marked[row] = 1
        total += gains.each[row]
    return Inside(rows, state.kept_gain, state.marked, total)


@inlined
def _take_turn(
    space: Space, gains: Gains, stop: Span, state: _ClimbState, place: int, only: int, score: float
) -> float:
    """Empty a place, and fill it with the best condition on any free column, or `only` on one. Returns the score."""
    holder = state.used[place]
    state.used[place] = _EMPTY
    if holder != _EMPTY:
        state.is_used[holder] = False
    inside = _rows_inside(space, gains, state)
    for column in range(len(space.sizes)):
        allowed = not state.is_used[column] and not peek(stop) if only == _EMPTY else column == only
        if allowed:
            choice = best_condition(space, column, inside, state.totals)
            if choice.score > score + gains.tie:
                score = choice.score
                holder = column
                state.box[column, 0] = choice.low
                state.box[column, 1] = choice.high
    state.used[place] = holder
    if holder != _EMPTY:
        state.is_used[holder] = True
    return score


@inlined
def _climb_on(space: Space, gains: Gains, stop: Span, state: _ClimbState, first: int) -> float:
    """Give the places their turns until none changes. The first is for the column `first`, unless that is _EMPTY."""
    places = len(state.used)
    score = 0.0
    turns_unchanged = turn = 0
    # All empty places are alike, so one turn that leaves its place empty stands for the others.
    nothing_to_add = False
    while turns_unchanged < places and turn < _MAX_ROUNDS * places and not (turn and peek(stop)):
        place = turn % places
        turns_unchanged += 1
        if not nothing_to_add or state.used[place] != _EMPTY:
            before = score
            score = _take_turn(space, gains, stop, state, place, _EMPTY if turn else first, score)
            if score > before:
                turns_unchanged = 1
                nothing_to_add = False
            elif turn and state.used[place] == _EMPTY:
                nothing_to_add = True
        turn += 1
    return score


@inlined
def _keep(space: Space, state: _ClimbState) -> None:
    for column in range(len(space.sizes)):
        state.best_box[column, 0] = state.box[column, 0] if state.is_used[column] else 0
        state.best_box[column, 1] = state.box[column, 1] if state.is_used[column] else space.sizes[column]


@inlined
def _start_afresh(space: Space, gains: Gains, state: _ClimbState, is_first: bool) -> int:
    """Empty the box. Returns the best single column that has not been a start."""
    state.used[:] = _EMPTY
    state.is_used[:] = False
    if is_first:
        all_rows = _rows_inside(space, gains, state)
        for column in range(len(space.sizes)):
            state.alone[column] = best_condition(space, column, all_rows, state.totals).score
    first = 0
    for column in range(len(space.sizes)):
        if state.alone[column] > state.alone[first] + gains.tie:
            first = column
    state.alone[first] = -1.0
    return first


@kernel
def _climb(
    given_space: Space, given_gains: Gains, given_stop: Array, given_state: _ClimbState, starts: int, enough: float
) -> float:
    space = spans(given_space)
    gains = spans(given_gains)
    stop = spans(given_stop)
    state = spans(given_state)
    best = 0.0
    # Start -1 is the box that was given.
    for start in range(0 if state.used[0] == _EMPTY else -1, min(starts, len(space.sizes))):
        first = _start_afresh(space, gains, state, start == 0) if start >= 0 else _EMPTY
        score = _climb_on(space, gains, stop, state, first)
        if score > best + gains.tie:
            best = score
            _keep(space, state)
        if best >= enough or (start >= 0 and peek(stop)):
            break
    return best
