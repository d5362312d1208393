"""A good box at once: again and again, give one column its best condition while the others are held."""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._boxes.climbing.one_column import Inside, Totals, best_condition
from miners._boxes.problem import Gains, Space, admits
from miners._boxes.state.shared import Board
from miners._kernels.atomics import peek
from miners._kernels.compiler import called, inlined, kernel
from miners._kernels.memory import unset
from miners._kernels.spans import spans

# A round gives each of the box's places one turn. Climbs end by themselves after two or three.
_MOST_ROUNDS = 12
# Each level about halves the box.
_MOST_LEVELS = 8
_EMPTY = -1


class _Climb(NamedTuple):
    used: Array  # [place]: the columns of the box at hand, or _EMPTY
    is_used: Array  # [column]: whether it is one of them
    box: Array  # [column, 2]: their conditions
    best_box: Array  # [column, 2]: of all starts so far
    alone: Array  # [column]: its best score by itself, or -1 once it has been a start
    rows: Array  # [place]: those that the held columns keep. Valid for one turn
    kept_gain: Array  # [row]: its gain if it is one of them, else 0
    marked: Array  # [row]: likewise, 1 or 0
    totals: Totals


def climbed(
    space: Space, gains: Gains, board: Board, starts: int, start: Array | None = None, enough: float = math.inf
) -> tuple[float, Array]:
    """The best score and box, from a box to `start` at and from so many of the best single columns.

    If stopped, it still gives the best single column.
    """
    codes = int(space.sizes.max()) + 1
    climb = _Climb(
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
        climb.used[: len(columns)] = columns
        climb.is_used[columns] = True
    arguments = space, gains, board, climb, starts, float(enough)
    return _climb.load(*arguments, variant=True)(*arguments), climb.best_box


def ascended(
    space: Space,
    gains: Gains,
    board: Board,
    starts: int,
    weights: Array | None = None,
    start: Array | None = None,
    enough: float = math.inf,
) -> tuple[float, Array]:
    """As `climbed`, and also for a level above the mean, where single columns lead only to a stray row.

    With no box to start at, it finds one at the mean, and raises the level to that box's mean again and again.
    """
    if start is None and starts and gains.each.sum() < -gains.tie:
        weights = np.ones(space.rows) if weights is None else weights
        lowered_by = gains.each.sum() / weights.sum()
        for _ in range(_MOST_LEVELS):
            lowered = gains._replace(each=gains.each - lowered_by * weights)
            score, box = climbed(space, lowered, board, starts if start is None else 0, start)
            if score <= gains.tie:
                break
            start = box
            inside = space.inside(box)
            lowered_by = gains.each[inside].sum() / weights[inside].sum()
            if lowered_by >= 0 or board.stop[0]:
                break
    return climbed(space, gains, board, starts, start, enough)


@called
def _rows_inside(space: Space, gains: Gains, climb: _Climb) -> Inside:
    rows = climb.rows
    for row in range(len(rows)):
        rows[row] = row
    for column in climb.used:
        if column != _EMPTY:
            codes = space.codes[column]
            low = climb.box[column, 0]
            high = climb.box[column, 1]
            count = 0
            for row in rows:
                rows[count] = row
                count += admits(low, high, codes[row])
            rows = rows[:count]
    climb.kept_gain[:] = 0.0
    climb.marked[:] = 0
    total = 0.0
    for row in rows:
        climb.kept_gain[row] = gains.each[row]
        climb.marked[row] = 1
        total += gains.each[row]
    return Inside(rows, climb.kept_gain, climb.marked, total)


@inlined
def _take_turn(space: Space, gains: Gains, board: Board, climb: _Climb, place: int, only: int, score: float) -> float:
    """Empty a place, and fill it with the best condition on any free column, or `only` on one. Returns the score."""
    holder = climb.used[place]
    climb.used[place] = _EMPTY
    if holder != _EMPTY:
        climb.is_used[holder] = False
    inside = _rows_inside(space, gains, climb)
    for column in range(len(space.sizes)):
        allowed = not climb.is_used[column] and not peek(board.stop) if only == _EMPTY else column == only
        if allowed:
            choice = best_condition(space, column, inside, climb.totals)
            if choice.score > score + gains.tie:
                score = choice.score
                holder = column
                climb.box[column, 0] = choice.low
                climb.box[column, 1] = choice.high
    climb.used[place] = holder
    if holder != _EMPTY:
        climb.is_used[holder] = True
    return score


@inlined
def _climb_on(space: Space, gains: Gains, board: Board, climb: _Climb, first: int) -> float:
    """Give the places their turns until none changes. The first is for the column `first`, unless that is _EMPTY."""
    places = len(climb.used)
    score = 0.0
    turns_unchanged = turn = 0
    # All empty places are alike, so one turn that leaves its place empty stands for the others.
    nothing_to_add = False
    while turns_unchanged < places and turn < _MOST_ROUNDS * places and not (turn and peek(board.stop)):
        place = turn % places
        turns_unchanged += 1
        if not nothing_to_add or climb.used[place] != _EMPTY:
            before = score
            score = _take_turn(space, gains, board, climb, place, _EMPTY if turn else first, score)
            if score > before:
                turns_unchanged = 1
                nothing_to_add = False
            elif turn and climb.used[place] == _EMPTY:
                nothing_to_add = True
        turn += 1
    return score


@inlined
def _keep(space: Space, climb: _Climb) -> None:
    for column in range(len(space.sizes)):
        climb.best_box[column, 0] = climb.box[column, 0] if climb.is_used[column] else 0
        climb.best_box[column, 1] = climb.box[column, 1] if climb.is_used[column] else space.sizes[column]


@inlined
def _start_afresh(space: Space, gains: Gains, climb: _Climb, is_first: bool) -> int:
    """Empty the box. Returns the best single column that has not been a start."""
    climb.used[:] = _EMPTY
    climb.is_used[:] = False
    if is_first:
        all_rows = _rows_inside(space, gains, climb)
        for column in range(len(space.sizes)):
            climb.alone[column] = best_condition(space, column, all_rows, climb.totals).score
    first = 0
    for column in range(len(space.sizes)):
        if climb.alone[column] > climb.alone[first] + gains.tie:
            first = column
    climb.alone[first] = -1.0
    return first


@kernel
def _climb(
    given_space: Space, given_gains: Gains, given_board: Board, given_climb: _Climb, starts: int, enough: float
) -> float:
    space = spans(given_space)
    gains = spans(given_gains)
    board = spans(given_board)
    climb = spans(given_climb)
    best = 0.0
    # Start -1 is the box that was given.
    for start in range(0 if climb.used[0] == _EMPTY else -1, min(starts, len(space.sizes))):
        first = _start_afresh(space, gains, climb, start == 0) if start >= 0 else _EMPTY
        score = _climb_on(space, gains, board, climb, first)
        if score > best + gains.tie:
            best = score
            _keep(space, climb)
        if best >= enough or (start >= 0 and peek(board.stop)):
            break
    return best
