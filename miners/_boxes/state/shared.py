"""What the threads of a search share."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.memory import unset

# 32 MB. Tasks beyond these are searched anew in every pass.
_MOST_BOUNDS = 4_000_000


class Board(NamedTuple):
    stop: Array  # [1]: set from outside when time is up
    next_task: Array  # [1]
    best: Array  # [1]: a score that some thread has found. A race can only leave it too low
    bounds: Array  # [task]: no box there scores more. Kept from pass to pass


def new_board(tasks: int = 0) -> Board:
    board = Board(unset(np.int64, 1), unset(np.int64, 1), unset(float, 1), np.full(min(tasks, _MOST_BOUNDS), np.inf))
    board.stop[0] = board.next_task[0] = board.best[0] = 0
    return board
