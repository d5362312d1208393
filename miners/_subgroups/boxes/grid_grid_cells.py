"""A coarse grid over up to three columns, with running sums of the gains in its cells.

Each *axis* is divided into *slabs* of neighbouring codes. An axis with no column has one slab. Sums are whole numbers,
rounded in the box's favour. Along each axis they start with a layer of zeros, so that the entry at (x, y, z) is the sum
over all slabs before those three.
"""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.memory import unset
from miners._kernels.spans import Span
from miners._subgroups.boxes.nodes import Node
from miners._subgroups.boxes.problem import Space

AXES = 3
# An axis is asked for at most this many slabs, and may get _EXTRA_SLABS more. Together they fit a byte.
MOST_SLABS = 250
# The innermost cuts of the two bounds force four edges, and the division leaves a rest.
_EXTRA_SLABS = 5
# Two arrays of these take 18 MB. Larger grids wait for memory.
MOST_CELLS = 130**3
# The sizes of all gains add up to this, which leaves a 32-bit sum room for rounding each row up.
_MASS = 2.0**30


class Cells(NamedTuple):
    """Valid within one call of `narrow_on_grid`."""

    slabs: Array  # [axis]: how many it has
    slab_of: Array  # [axis, code]
    edges: Array  # [axis, slab]: its first code. One more entry ends the last slab
    good: Array  # [cell]: running sums of the positive gains
    bad: Array  # [cell]: and of the negative ones' sizes


class Strides(NamedTuple):
    """How far apart neighbouring cells lie. Along z it is 1."""

    x: int
    y: int


def new_cells(values: int) -> Cells:
    return Cells(
        slabs=unset(np.int64, AXES),
        slab_of=unset(np.uint8, AXES, values + 2),
        edges=unset(np.int64, AXES, MOST_SLABS + _EXTRA_SLABS + 1),
        good=unset(np.int32, MOST_CELLS),
        bad=unset(np.int32, MOST_CELLS),
    )


@inlined
def divide_axis(cells: Cells, axis: int, starts: tuple[int, int], ends: tuple[int, int], slabs: int) -> None:
    """Divide an axis into slabs.

    `starts` and `ends` are the first and the last code at which an interval may start, and may end.
    """
    first, last_start = starts
    first_end, last = ends
    undecided_codes = min(last - first, last_start - first + last - first_end)
    width = max(1, -(-undecided_codes // max(1, slabs - _EXTRA_SLABS)))
    count = 0
    code = first
    while code <= last:
        following = first_end if last_start < code < first_end else code + width
        # The innermost cuts get slabs of their own, so that what lies between them is surely inside.
        for edge in (last_start, last_start + 1, first_end, first_end + 1, last + 1):
            if code < edge < following:
                following = edge
        cells.edges[axis, count] = code
        cells.slab_of[axis][code:following] = count
        count += 1
        code = following
    cells.edges[axis, count] = last + 1
    cells.slabs[axis] = count


@inlined
def _accumulate(sums: Span, strides: Strides) -> None:
    for plane in range(strides.x, len(sums), strides.x):
        for line in range(plane + strides.y, plane + strides.x, strides.y):
            along_z = 0
            for cell in range(line + 1, line + strides.y):
                along_z += sums[cell]
                sums[cell] = along_z + sums[cell - strides.y]
        here = sums[plane : plane + strides.x]
        before = sums[plane - strides.x : plane]
        for cell in range(len(here)):
            here[cell] += before[cell]


@inlined
def fill(space: Space, node: Node, cells: Cells, rows: Span, strides: Strides) -> float:
    """Fill the grid of two or three intervals, and return what a gain of 1 is in its sums."""
    mass = 1e-300
    for row in rows:
        mass += abs(node.gain[row])
    scale = _MASS / mass
    size = (cells.slabs[0] + 1) * strides.x
    cells.good[:size] = 0
    cells.bad[:size] = 0
    has_z = len(node.bounds) == 2 * AXES
    x_codes = space.codes[node.bounds[0].column]
    y_codes = space.codes[node.bounds[2].column]
    z_codes = space.codes[node.bounds[len(node.bounds) - 1].column]
    first_x = node.bounds[0].shallow
    for row in rows:
        x = x_codes[row]
        y = y_codes[row]
        z = z_codes[row]
        # The root of a piece is given rows that its first bound has already cut.
        if x < first_x:
            continue
        cell = (cells.slab_of[0, x] + 1) * strides.x + (cells.slab_of[1, y] + 1) * strides.y + 1
        if has_z:
            cell += cells.slab_of[2, z]
        amount = math.ceil(node.gain[row] * scale)
        sums = cells.bad if amount < 0 else cells.good
        # The grid cannot show that an upper bound removes missing cells too, so those never count against a box.
        counts = (amount > 0) | (min(x, y, z) > 0)
        sums[cell] += abs(amount) * counts
    _accumulate(cells.good[:size], strides)
    _accumulate(cells.bad[:size], strides)
    return scale


@inlined
def sum_between(sums: Span, strides: Strides, x: tuple[int, int], y: tuple[int, int], z: tuple[int, int]) -> int:
    """Sum a block of cells. Each pair is a first slab, and the one after the last."""
    if (x[0] >= x[1]) | (y[0] >= y[1]) | (z[0] >= z[1]):
        return 0
    return _face(sums[x[1] * strides.x :], strides, y, z) - _face(sums[x[0] * strides.x :], strides, y, z)


@inlined
def _face(plane: Span, strides: Strides, y: tuple[int, int], z: tuple[int, int]) -> int:
    near = y[0] * strides.y
    far = y[1] * strides.y
    return plane[far + z[1]] - plane[far + z[0]] - plane[near + z[1]] + plane[near + z[0]]
