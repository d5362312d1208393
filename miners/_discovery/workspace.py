"""One thread's arrays, and the names of the numbers that its kernels share."""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._discovery.problem import Space

# `Work.level`. BEST is the score to beat. The search is for boxes whose gains, each lowered by SLOPE, add up to more
# than FLOOR. That lets ties through, and MARGIN more does not.
BEST, SLOPE, FLOOR, MARGIN = range(4)
# `Work.state`. HIT is the size of a box above the floor, or 0. EFFORT counts rows looked at.
HALT, HIT, SPLITTABLE, EFFORT, BUDGET, FIRST_ONLY, PIECE, PIECES, MERGED, KEPT = range(10)
# Why a search halts: to try the sizes in two parts, because one box is enough, or unfinished.
SPLIT, ENOUGH, GAVE_UP = range(1, 4)
# `Board.counters`, a cache line apart.
STOP, NEXT_TASK = 0, 16

MOST_SLABS = 250
MOST_CELLS = 130**3
_MOST_DEPTH = 20_000
_FRAMES = 12


class Board(NamedTuple):
    """What the threads of a search share."""

    counters: Array
    best: Array  # a score that some thread has found. A race can only leave it too low
    bounds: Array  # by task, as far as it reaches: no box there scores more


def new_board(tasks: int) -> Board:
    return Board(np.zeros(32, np.int64), np.zeros(16), np.full(min(tasks, 4_000_000), np.inf))


class Work(NamedTuple):
    level: Array
    state: Array
    keys: Array  # of the best box so far, and of the current one
    # The column set: its columns, and the condition that each has while its literals are tried.
    chosen: Array
    trial: Array
    # By row. Equal rows are merged into the first of them.
    base: Array
    weight: Array
    gain: Array
    threats: Array
    left: Array
    slots: Array
    ordered: Array  # [place in the set]: the merged rows by rising code
    # By level of the literals.
    rows: Array
    steps: Array
    hopes: Array
    masses: Array
    # The search over intervals. `numeric` has the places in the set that it decides.
    numeric: Array
    sides: Array
    ranges: Array
    arena: Array
    stack: Array
    settled: Array
    cuts: Array
    links: Array
    goods: Array
    places: Array
    queue: Array
    chords: Array
    # The grid.
    slab_of: Array
    edges: Array
    cells: Array
    nodes: Array


def new_work(space: Space) -> Work:
    """Linear in the rows. Most of it is never touched, and then takes no memory."""
    rows, columns, values = space.rows, space.most_columns, int(space.sizes.max()) + 3
    bounds = 2 * columns
    depth = min(_MOST_DEPTH, bounds * values)

    def whole(*shape: int, dtype: type = np.int64) -> Array:
        # The margin keeps the small arrays of two threads off each other's cache lines.
        return np.empty(math.prod(shape) + 32, dtype)[16:-16].reshape(shape)

    def real(*shape: int) -> Array:
        return whole(*shape, dtype=np.float64)

    work = Work(
        level=real(4),
        state=whole(10),
        keys=whole(2, 3 * columns + 1),
        chosen=whole(columns),
        trial=whole(columns, 2),
        base=real(rows),
        weight=whole(rows, dtype=np.int32),
        gain=real(rows),
        threats=whole(rows, dtype=np.int32),
        left=real(rows),
        slots=whole(2 << rows.bit_length(), dtype=np.int32),
        ordered=whole(columns, rows, dtype=np.int32),
        rows=whole(columns + 1, rows),
        steps=whole(columns + 1, 2),
        hopes=real(columns + 1, 4),
        masses=real(columns, values, 2),
        numeric=whole(columns),
        sides=whole(columns),
        ranges=whole(2 * bounds),
        arena=whole(max(1 << 20, _FRAMES * (bounds + 1) * (rows + 1))),
        stack=whole(depth, 3 + 2 * bounds),
        settled=real(depth),
        cuts=real(4 * values),
        links=whole(bounds * (rows + 2), dtype=np.int32),
        goods=whole(bounds * (rows + 2), dtype=np.int32),
        places=whole(bounds * rows, dtype=np.int32),
        queue=whole(rows + 3 * bounds + 4),
        chords=whole(256, 2),
        slab_of=whole(3, values, dtype=np.uint8),
        edges=whole(3, MOST_SLABS + 8),
        cells=whole(2 * MOST_CELLS, dtype=np.int32),
        nodes=whole(128 * 16, dtype=np.int32),
    )
    work.state[:] = 0
    return work
