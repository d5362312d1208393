"""Coordinate ascent: again and again, give one column its best condition while the others are held."""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.atomics import peek
from miners._kernels.compiler import called, inlined, kernel
from miners._kernels.memory import unset
from miners._kernels.spans import Span, spans
from miners._subgroups.boxes.climbing_one_column import Inside, Totals, best_condition
from miners._subgroups.boxes.problem import Gains, Space, admits

# A round gives each of the box's places one turn. Climbs end by themselves after two or three.
_MOST_ROUNDS = 12
# Each raise of the level about halves the box.
_MOST_RAISES = 8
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
        for _ in range(_MOST_RAISES):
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
    while turns_unchanged < places and turn < _MOST_ROUNDS * places and not (turn and peek(stop)):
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
