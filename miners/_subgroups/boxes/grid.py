"""Narrow a node of many rows on a coarse grid, for two or three intervals.

A box gains at most the positive gains of the cells that it touches, less the negative gains of those inside it. With
running sums both take constant time, so ranges of slabs can be halved until that rules them out, as in efficient
subwindow search (Lampert, Blaschko and Hofmann, 2008). The node shrinks to the hull of what remains.

A *region* is a set of boxes. Each axis has two *sides*, where a box starts and where it ends, and the region gives each
side its first and last slab:

    |  x starts   |   x ends    |  y starts   |   y ends    |  z starts   |   z ends    |
    | first, last | first, last | first, last | first, last | first, last | first, last | touched | enclosed |
"""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined
from miners._kernels.spans import Span, peek, unset
from miners._subgroups.boxes.nodes import Node
from miners._subgroups.boxes.problem import Space

# A coarse grid over up to three columns, with running sums of the gains in its cells.
#
# Each *axis* is divided into *slabs* of neighbouring codes. An axis with no column has one slab. Sums are whole
# numbers, rounded in the box's favour. Along each axis they start with a layer of zeros, so that the entry at (x, y, z)
# is the sum over all slabs before those three.

AXES = 3
# An axis is asked for at most this many slabs, and may get _EXTRA_SLABS more. Together they fit a byte.
MAX_SLABS = 250
# The innermost cuts of the two bounds force four edges, and the division leaves a rest.
_EXTRA_SLABS = 5
# Two arrays of these take 18 MB. Larger grids wait for memory.
MAX_CELLS = 130**3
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
        edges=unset(np.int64, AXES, MAX_SLABS + _EXTRA_SLABS + 1),
        good=unset(np.int32, MAX_CELLS),
        bad=unset(np.int32, MAX_CELLS),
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


# Narrow a node of many rows on a coarse grid, for two or three intervals.

_SIDES = 2 * AXES
_FIRST_START, _LAST_START, _FIRST_END, _LAST_END, _AXIS = range(5)
_TOUCHED, _ENCLOSED = 2 * _SIDES, 2 * _SIDES + 1
# Rounded up to a cache line.
_REGION = 16
# Eight halvings bring a side of under 256 slabs down to one, and each leaves one region waiting.
_MAX_REGIONS = 8 * _SIDES + 1
# The grid and its search may cost about as much as a few passes over the rows.
_CELLS_PER_ROW = 3
_HALVINGS_PER_ROW = 60
_ALLOWANCE = 1000


class CoarseGrid(NamedTuple):
    """Valid within one call of `narrow_on_grid`."""

    cells: Cells
    stack: Array  # [depth * _REGION + field]: the regions that wait
    hull: Array  # [field]: the smallest region around the single boxes that could not be ruled out


def new_grid(values: int) -> CoarseGrid:
    return CoarseGrid(new_cells(values), unset(np.int32, _MAX_REGIONS * _REGION), unset(np.int32, _REGION))


@inlined
def _region(grid: CoarseGrid, depth: int) -> Span:
    return grid.stack[depth * _REGION : (depth + 1) * _REGION]


@inlined
def _widest(region: Span, axis: int) -> tuple[int, int]:
    return region[_AXIS * axis + _FIRST_START], region[_AXIS * axis + _LAST_END] + 1


@inlined
def _surest(cells: Cells, region: Span, axis: int) -> tuple[int, int]:
    """Return the slabs that are surely inside.

    A slab in which a bound may lie is surely inside only if it has one code.
    """
    edges = cells.edges[axis]
    start = region[_AXIS * axis + _LAST_START]
    end = region[_AXIS * axis + _FIRST_END]
    return start + (edges[start + 1] - edges[start] > 1), end + (edges[end + 1] - edges[end] == 1)


@inlined
def _weigh_touched(cells: Cells, strides: Strides, region: Span) -> None:
    region[_TOUCHED] = sum_between(cells.good, strides, _widest(region, 0), _widest(region, 1), _widest(region, 2))


@inlined
def _weigh_enclosed(cells: Cells, strides: Strides, region: Span) -> None:
    x = _surest(cells, region, 0)
    y = _surest(cells, region, 1)
    z = _surest(cells, region, 2)
    region[_ENCLOSED] = sum_between(cells.bad, strides, x, y, z)


@inlined
def _lay_out(space: Space, node: Node, grid: CoarseGrid, rows: int) -> bool:
    """Divide the axes, and make the first region. False if an interval is empty."""
    cells = grid.cells
    room = float(min(_CELLS_PER_ROW * rows + _ALLOWANCE, MAX_CELLS))
    for axis in range(AXES - 1, -1, -1):
        starts = ends = (0, 0)
        slabs = 1
        has_column = 2 * axis < len(node.bounds)
        if has_column:
            lower = node.bounds[2 * axis]
            upper = node.bounds[2 * axis + 1]
            beyond = space.sizes[lower.column] + 1
            last = beyond - upper.shallow
            if lower.shallow > last:
                return False
            starts = lower.shallow, min(lower.deep, last)
            ends = max(beyond - upper.deep, lower.shallow), last
            slabs = min(MAX_SLABS, int(room ** (1 / (axis + 1))) - 1)
        divide_axis(cells, axis, starts, ends, slabs)
        if has_column:
            room /= cells.slabs[axis] + 1
        root = grid.stack[_AXIS * axis :]
        root[_FIRST_START] = 0
        root[_LAST_START] = cells.slab_of[axis, starts[1]]
        root[_FIRST_END] = cells.slab_of[axis, ends[0]]
        root[_LAST_END] = cells.slabs[axis] - 1
    return True


@inlined
def _side_to_halve(region: Span, hull: Span) -> tuple[int, int, bool]:
    """Return the side with the most slabs, by how many it exceeds one, and whether the hull holds the region."""
    widest = spare = 0
    known = True
    for side in range(_SIDES):
        first = region[2 * side]
        last = region[2 * side + 1]
        known &= (hull[2 * side] <= first) & (last <= hull[2 * side + 1])
        widest = side if last - first > spare else widest
        spare = max(spare, last - first)
    return widest, spare, known


@inlined
def _find_hull(grid: CoarseGrid, strides: Strides, needed: int, patience: int, stop: Span) -> bool:
    """Find the hull of the regions that may gain enough. Return False if it takes more halvings than `patience`."""
    hull = grid.hull
    for side in range(_SIDES):
        hull[2 * side] = 2 * MAX_SLABS
        hull[2 * side + 1] = -1
    _weigh_touched(grid.cells, strides, _region(grid, 0))
    _weigh_enclosed(grid.cells, strides, _region(grid, 0))
    depth = 0
    while depth >= 0:
        region = _region(grid, depth)
        if region[_TOUCHED] - region[_ENCLOSED] <= needed:
            depth -= 1
            continue
        side, spare, known = _side_to_halve(region, hull)
        if known:
            depth -= 1
        elif spare == 0:
            for other in range(_SIDES):
                hull[2 * other] = min(hull[2 * other], region[2 * other])
                hull[2 * other + 1] = max(hull[2 * other + 1], region[2 * other])
            depth -= 1
        elif patience == 0 or peek(stop):
            return False
        else:
            patience -= 1
            depth += 1
            later = _region(grid, depth)
            for field in range(_REGION):
                later[field] = region[field]
            middle = region[2 * side] + spare // 2
            region[2 * side + 1] = middle
            later[2 * side] = middle + 1
            # The outer half encloses more than before, and the inner half touches less.
            is_end = side % 2 == 1
            _weigh_enclosed(grid.cells, strides, later if is_end else region)
            _weigh_touched(grid.cells, strides, region if is_end else later)
    return True


@called
def narrow_on_grid(space: Space, node: Node, grid: CoarseGrid, rows: Span, needed: float) -> bool:
    """Keep the cuts with which these undecided rows may gain more than `needed`. False if there are none."""
    if not _lay_out(space, node, grid, len(rows)):
        return False
    slabs = grid.cells.slabs
    strides = Strides((slabs[1] + 1) * (slabs[2] + 1), slabs[2] + 1)
    if (slabs[0] + 1) * strides.x > MAX_CELLS:
        return True
    scale = fill(space, node, grid.cells, rows, strides)
    in_whole_numbers = math.floor(max(-(2.0**32), min(2.0**32, needed * scale)))
    if not _find_hull(grid, strides, in_whole_numbers, _HALVINGS_PER_ROW * len(rows) + _ALLOWANCE, node.stop):
        return True
    if grid.hull[_LAST_START] < 0:
        return False
    for axis in range(len(node.bounds) // 2):
        lower = node.bounds[2 * axis]
        upper = node.bounds[2 * axis + 1]
        beyond = space.sizes[lower.column] + 1
        edges = grid.cells.edges[axis]
        hull = grid.hull[_AXIS * axis :]
        lower.shallow = edges[hull[_FIRST_START]]
        lower.deep = edges[hull[_LAST_START] + 1] - 1
        upper.shallow = beyond - (edges[hull[_LAST_END] + 1] - 1)
        upper.deep = beyond - edges[hull[_FIRST_END]]
    return True
