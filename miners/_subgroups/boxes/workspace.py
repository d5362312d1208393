"""One thread's memory. It is linear in the rows, and most of it is never touched."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.spans import Record, fields, new_record, unset
from miners._subgroups.boxes.cube import Cube, new_cube
from miners._subgroups.boxes.grid import CoarseGrid, new_grid
from miners._subgroups.boxes.loss import Conflicts, new_conflicts
from miners._subgroups.boxes.merging import Rows, new_rows
from miners._subgroups.boxes.nodes import BOUND, new_cuts
from miners._subgroups.boxes.problem import SETS, Space
from miners._subgroups.boxes.slabs import Slabs, new_slabs

# Why a search halts: to try the sizes in two parts, because one box is enough, or unfinished.
RUNNING, SPLIT, ENOUGH, GAVE_UP = range(4)
_CONTROL = fields(
    halt=int,
    effort=int,  # in entries of nodes, some 10 to 20 ns each
    most_effort=int,  # at which to give up
    first_only=bool,  # whether any box that beats the incumbent is enough
    stream=int,  # it takes this task,
    streams=int,  # of every so many
    piece=int,  # which part of a set of columns is searched,
    pieces=int,  # and of how many
)
# The best box so far. Only `incumbent` writes it.
_INCUMBENT = fields(
    score=float,
    is_own=bool,  # whether `best_key` is that of a box which this thread has found
)
# The search is for boxes whose gains, each lowered by `slope`, add up to more than `floor`. Only `cutoff` writes it.
_CUTOFF = fields(
    slope=float,
    floor=float,  # it lets ties through,
    margin=float,  # and this much more does not
    leeway=float,  # that of the search over intervals at hand,
    highest=float,  # and the highest sum that it has met
    hit=int,  # the size of a box clearly above the floor, or 0
    splittable=bool,  # whether the range of sizes can be halved
)
# What is being tried on one column of the set. `literals` explains the steps.
_CHOICE = fields(
    step=int,
    low=int,  # the step's condition
    high=int,
    sides=int,  # those that are left to the search over intervals
    first_bound=int,  # their number in that search
    source=int,  # which of `Literals.kept` has the rows that earlier columns leave, or ALL_ROWS
    count=int,  # how many they are
    good=float,  # their positive gain,
    bad=float,  # and the size of their negative gain
    free_reach=float,  # a sum that no box of the first step exceeds,
    known_reach=float,  # one for the rows that have a value,
    reach=float,  # and one for all steps so far
    leeway=float,  # how far below the floor the earlier columns want to know of boxes
    has_sides=bool,  # whether an earlier column leaves sides open
)
ALL_ROWS = -1
# A half of a node that waits. It is made again from `source`, whose settled rows come with it.
_WAITING = fields(source=int, free=int, settled_gain=float, settled_rows=int)
_SIZE_RANGE = fields(small=int, large=int)

# A search that gets deeper gives up. Each step halves a range, so only ranges of thousands of cuts get there.
_MAX_DEPTH = 20_000
# 160 MB. It lowers that depth only beyond 250 columns in a pattern, where no proof comes anyway.
_MAX_WAITING_RANGES = 10_000_000
# Frames shrink quickly with the depth. Where the arena is full all the same, nodes start from an ancestor's frame.
_FULL_FRAMES = 12
_MIN_ARENA = 1 << 20
# Beyond this, it has room for the three frames that a search cannot do without.
_AMPLE_ARENA = 1 << 27
# A split leaves one range waiting, and the other has at most three quarters of the sizes, or the root of their ratio.
_MAX_SIZE_RANGES = 256


class Literals(NamedTuple):
    """An entry is valid for as long as the earlier columns of the set keep their steps."""

    choices: Array  # [place in the set]: _CHOICE. One more has only the rows that all columns leave
    kept: Array  # [place in the set, place]: the rows that its literal leaves
    good: Array  # [place in the set, code]: the positive gain there
    bad: Array  # [place in the set, code]: the size of the negative gain there
    kept_gain: Array  # [row]: 0 for a row that a literal removes. Valid within `_best_interval`


class NodeStack(NamedTuple):
    """Valid within one search over intervals. `intervals` draws it."""

    waiting: Array  # [depth]: _WAITING
    shallow: Array  # [depth, bound]
    deep: Array  # [depth, bound]


class Work(NamedTuple):
    control: Record
    incumbent: Record
    cutoff: Record
    best_key: Array  # [entry]: see `incumbent`
    trial_key: Array  # [entry]: of the box on offer
    columns: Array  # [place in the set], rising
    cube: Cube
    slabs: Slabs
    rows: Rows
    size_ranges: Array  # [depth]: _SIZE_RANGE, those that wait. Valid for one set of columns
    literals: Literals
    bounds: Array  # these three make a `Node`
    arena: Array
    threats: Array
    stack: NodeStack
    cuts: Array
    urgency: Array  # [row], within `choose_branch`
    conflicts: Conflicts
    grid: CoarseGrid


def new_work(space: Space) -> Work:
    rows = space.rows
    columns = space.most_columns
    values = int(space.sizes.max())
    bounds = int(np.sort(np.where(space.kinds == SETS, np.maximum(2, space.sizes), 2))[-columns:].sum())
    depth = min(_MAX_DEPTH, bounds * (values + 1), _MAX_WAITING_RANGES // bounds)
    # A header, each row in two chains for each column, the undecided rows, and the entry that `settle` writes ahead.
    full_frame = (bounds + 2) + (2 * columns + 1) * rows + 1
    return Work(
        control=new_record(_CONTROL),
        incumbent=new_record(_INCUMBENT),
        cutoff=new_record(_CUTOFF),
        best_key=unset(np.int64, 1 + 3 * columns),
        trial_key=unset(np.int64, 1 + 3 * columns),
        columns=unset(np.int64, columns),
        cube=new_cube(rows),
        slabs=new_slabs(rows),
        rows=new_rows(rows, columns),
        size_ranges=unset(_SIZE_RANGE, _MAX_SIZE_RANGES),
        literals=Literals(
            choices=unset(_CHOICE, columns + 1),
            kept=unset(np.int64, columns, rows),
            good=unset(float, columns, values + 2),
            bad=unset(float, columns, values + 2),
            kept_gain=unset(float, rows),
        ),
        bounds=unset(BOUND, bounds),
        arena=unset(np.int64, max(_MIN_ARENA, min(_FULL_FRAMES * full_frame, _AMPLE_ARENA), 3 * full_frame)),
        threats=unset(np.int32, rows),
        stack=NodeStack(unset(_WAITING, depth), unset(np.int64, depth, bounds), unset(np.int64, depth, bounds)),
        cuts=new_cuts(values),
        urgency=unset(float, rows),
        conflicts=new_conflicts(rows, columns, bounds),
        grid=new_grid(values),
    )
