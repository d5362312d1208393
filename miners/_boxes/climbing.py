"""A good box at once: again and again, give one column its best condition while the others are held."""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._boxes.board import Board
from miners._boxes.one_column import Totals, best_condition
from miners._boxes.problem import Gains, Space, admits
from miners._kernels.atomics import peek
from miners._kernels.compiler import inlined, kernel
from miners._kernels.memory import unset
from miners._kernels.spans import Span, spans

# A round gives each of the box's places one turn. Climbs end by themselves after two or three.
_MOST_ROUNDS = 12
_EMPTY = -1


class _Climb(NamedTuple):
    used: Array  # [place]: the columns of the box at hand, or _EMPTY
    box: Array  # [column, 2]: their conditions
    best_box: Array  # [column, 2]: of all starts so far
    alone: Array  # [column]: its best score by itself, or -1 once it has been a start
    rows: Array  # [place]: those that the held columns keep. Valid for one turn
    totals: Totals


def climbed(space: Space, gains: Gains, board: Board, starts: int, enough: float = math.inf) -> tuple[float, Array]:
    """The best score and box, from so many of the best single columns. If stopped, it gives the best of those."""
    codes = int(space.sizes.max()) + 1
    climb = _Climb(
        used=unset(np.int64, space.most_columns),
        box=space.whole_box(),
        best_box=space.whole_box(),
        alone=unset(float, len(space.sizes)),
        rows=unset(np.int64, space.rows),
        totals=Totals(unset(float, codes), unset(np.int64, codes)),
    )
    arguments = space, gains, board, climb, starts, float(enough)
    return _climb.load(*arguments, variant=True)(*arguments), climb.best_box


@inlined
def _rows_inside(space: Space, climb: _Climb) -> Span:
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
    return rows


@inlined
def _is_used(climb: _Climb, column: int) -> bool:
    used = False
    for other in climb.used:
        used |= other == column
    return used


@inlined
def _climb_from(space: Space, gains: Gains, board: Board, climb: _Climb, first: int) -> float:
    """Each turn empties one place, and fills it with the best condition on any free column."""
    places = len(climb.used)
    climb.used[:] = _EMPTY
    score = 0.0
    turns_unchanged = turn = 0
    while turns_unchanged < places and turn < _MOST_ROUNDS * places:
        place = turn % places
        holder = climb.used[place]
        climb.used[place] = _EMPTY
        rows = _rows_inside(space, climb)
        turns_unchanged += 1
        for column in range(len(space.sizes)):
            allowed = column == first if turn == 0 else not _is_used(climb, column) and not peek(board.stop)
            if allowed:
                choice = best_condition(space, gains, column, rows, climb.totals)
                if choice.score > score + gains.tie:
                    score = choice.score
                    holder = column
                    climb.box[column, 0] = choice.low
                    climb.box[column, 1] = choice.high
                    turns_unchanged = 1
        climb.used[place] = holder
        turn += 1
    return score


@inlined
def _keep(space: Space, climb: _Climb) -> None:
    for column in range(len(space.sizes)):
        used = _is_used(climb, column)
        climb.best_box[column, 0] = climb.box[column, 0] if used else 0
        climb.best_box[column, 1] = climb.box[column, 1] if used else space.sizes[column]


@kernel
def _climb(
    given_space: Space, given_gains: Gains, given_board: Board, given_climb: _Climb, starts: int, enough: float
) -> float:
    space = spans(given_space)
    gains = spans(given_gains)
    board = spans(given_board)
    climb = spans(given_climb)
    columns = len(space.sizes)
    climb.used[:] = _EMPTY
    all_rows = _rows_inside(space, climb)
    for column in range(columns):
        climb.alone[column] = best_condition(space, gains, column, all_rows, climb.totals).score
    best = 0.0
    for _ in range(min(starts, columns)):
        first = 0
        for column in range(columns):
            if climb.alone[column] > climb.alone[first] + gains.tie:
                first = column
        climb.alone[first] = -1.0
        score = _climb_from(space, gains, board, climb, first)
        if score > best + gains.tie:
            best = score
            _keep(space, climb)
        if best >= enough or peek(board.stop):
            break
    return best
