"""What the threads of a search share."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.memory import unset

# 32 MB. Tasks beyond these are searched anew in every pass.
_MOST_BOUNDS = 4_000_000


class SharedState(NamedTuple):
    stop: Array  # [1]: set from outside when time is up
    next_task: Array  # [1]
    best: Array  # [1]: a score that some thread has found. A race can only leave it too low
    bounds: Array  # [task]: no box there scores more. Kept from pass to pass


def new_bounds(tasks: int) -> Array:
    return np.full(min(tasks, _MOST_BOUNDS), np.inf)


def new_shared_state(stop: Array, bounds: Array | None = None) -> SharedState:
    shared = SharedState(stop, unset(np.int64, 1), unset(float, 1), new_bounds(0) if bounds is None else bounds)
    shared.next_task[0] = shared.best[0] = 0
    return shared
