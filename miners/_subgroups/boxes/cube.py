"""Rule out a set of three columns of few values at once, from the sums of the gains in its cells.

Every condition keeps a range of codes less a *hole*, so with running sums its rows add up in constant time:

    x   for each condition on the column of fewest values, the plane of what it keeps;
    y   for each on the next, the line of what both keep;
    z   and along that line, the best stretch.

A plane whose positive cells do not reach the floor is passed over. Sizes and ties are left to the full search, which
runs only where a box here reaches the floor.

The sets come in lexicographic order, so the first two columns seldom change, and their sums are kept. The rows with the
last column's commonest code then need no visit: they are what the other rows leave of those sums.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined, summing
from miners._kernels.spans import Record, Span, fields, new_record, unset
from miners._subgroups.boxes.problem import CYCLIC, NOMINAL, NUMERIC, SETS, Gains, Space

# For each row: the most cells, and the most work. Beyond them the full search is quicker.
_CELLS_PER_ROW = 4
_WORK_PER_ROW = 60
# Tiny tables may have this much more of both, and large ones no more cells than the caches hold.
_ALLOWANCE = 1000
_MAX_CELLS = 500_000
# The first two axes have no more codes than this, and so at most its square in conditions.
_MAX_CODES = 64
# Adding up cells takes this part of the time that looking at as many rows does in the full search.
_EFFORT_DIVISOR = 10
NO_PAIR = -1
_CONDITION = fields(first=int, end=int, hole=int, hole_end=int)


class Cube(NamedTuple):
    pair: Record  # the columns `first` and `second` that the next two arrays are valid for
    pair_cell: Array  # [row]
    pair_sums: Array  # [first's code * second's codes + second's code]
    cells: Array  # [last's code * pair cells + pair cell]. This and the rest are valid within `may_beat`
    axes: Array  # [axis]: its place in the set
    planes: Array  # [x, y, z]: sums over the codes before x
    lines: Array  # [y, z]: for one condition on x, sums over the codes before y
    line: Array  # [z]: for one condition on each of x and y
    conditions: Array  # [axis, index]: _CONDITION, for x and y


def new_cube(rows: int) -> Cube:
    room = min(_MAX_CELLS, _CELLS_PER_ROW * rows + _ALLOWANCE)
    return Cube(
        pair=new_record(fields(first=int, second=int)),
        pair_cell=unset(np.int32, rows),
        pair_sums=unset(float, room),
        cells=unset(float, room),
        axes=unset(np.int64, 3),
        # A layer of zeros at most doubles the cells.
        planes=unset(float, 2 * room),
        lines=unset(float, 2 * room),
        line=unset(float, rows + 1),
        conditions=unset(_CONDITION, 2, _MAX_CODES**2 + 3),
    )


@inlined
def _first_code(space: Space, column: int) -> int:
    """Return the first code along an axis. Code 0 has a place along an axis only where it has rows."""
    return 0 if space.gaps[column] else 1


@inlined
def _length(space: Space, column: int) -> int:
    return space.sizes[column] + 1 - _first_code(space, column)


@inlined
def _sum_pair(space: Space, gains: Gains, cube: Cube, first: int, second: int) -> None:
    across = _length(space, second)
    corner = _first_code(space, first) * across + _first_code(space, second)
    cube.pair_sums[: _length(space, first) * across] = 0.0
    first_codes = space.codes[first]
    second_codes = space.codes[second]
    for row in range(len(gains.each)):
        cell = first_codes[row] * across + second_codes[row] - corner
        cube.pair_cell[row] = cell
        cube.pair_sums[cell] += gains.each[row]
    cube.pair.first = first
    cube.pair.second = second


@inlined
def _fill(space: Space, gains: Gains, cube: Cube, last: int, layer: int) -> float:
    """Fill the cube, and return the sum of its positive cells. `layer` is the number of the pair's cells."""
    codes = space.codes[last]
    order = space.order[last]
    begin = space.commonest[last, 0]
    end = space.commonest[last, 1]
    first_code = _first_code(space, last)
    cells = cube.cells[: _length(space, last) * layer]
    cells[:] = 0.0
    for rows in (order[:begin], order[end:]):
        for row in rows:
            cells[(codes[row] - first_code) * layer + cube.pair_cell[row]] += gains.each[row]
    usual_at = (codes[order[begin]] - first_code) * layer
    usual = cells[usual_at : usual_at + layer]
    for cell in range(layer):
        usual[cell] = cube.pair_sums[cell]
    for start in range(0, len(cells), layer):
        if start != usual_at:
            for cell in range(layer):
                usual[cell] -= cells[start + cell]
    return _positive_sum(cells)


@summing
def _positive_sum(values: Span) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index] if values[index] > 0 else 0.0
    return total


@inlined
def _add_condition(listed: Span, count: int, first: int, end: int, hole: int, hole_end: int) -> int:
    listed[count].first = first
    listed[count].end = end
    listed[count].hole = hole
    listed[count].hole_end = hole_end
    return count + 1


@called
def _list_conditions(space: Space, column: int, listed: Span) -> Span:
    """List the conditions that the column takes, as places along its axis."""
    length = _length(space, column)
    known = 1 - _first_code(space, column)
    kind = space.kinds[column]
    count = _add_condition(listed, 0, 0, length, 0, 0)
    if known:
        count = _add_condition(listed, count, 0, known, 0, 0)
        count = _add_condition(listed, count, known, length, 0, 0)
    for first in range(known, length):
        for end in range(first + 1, (first + 1 if kind == NOMINAL else length) + 1):
            if first > known or end < length:
                count = _add_condition(listed, count, first, end, 0, 0)
            if kind == NOMINAL or (kind == CYCLIC and first > known and end < length):
                count = _add_condition(listed, count, known, length, first, end)
    return listed[:count]


@inlined
def _keep(sums: Span, size: int, condition: Record, kept: Span) -> None:
    """Write what a condition keeps, from running sums over layers of `size` cells."""
    before = sums[condition.first * size :]
    through = sums[condition.end * size :]
    before_hole = sums[condition.hole * size :]
    through_hole = sums[condition.hole_end * size :]
    for cell in range(size):
        kept[cell] = through[cell] - before[cell] - (through_hole[cell] - before_hole[cell])


@inlined
def _best_along(line: Span, is_numeric: bool) -> float:
    """Return the best sum along a line by Kadane's scan.

    For other kinds than numbers, the positive cells are a bound.
    """
    if not is_numeric:
        return _positive_sum(line)
    best = run = 0.0
    for value in line:
        run = max(run, 0.0) + value
        best = max(best, run)
    return best


@inlined
def _sort_axes(space: Space, cube: Cube, columns: Span) -> None:
    """Sort the axes by rising length. Sets of values cannot be listed, so such a column comes last."""
    for place in range(3):
        rank = 0
        for other in range(3):
            length_here = _length(space, columns[place]) + (space.kinds[columns[place]] == SETS) * _MAX_CELLS
            others = _length(space, columns[other]) + (space.kinds[columns[other]] == SETS) * _MAX_CELLS
            rank += others < length_here or (others == length_here and other < place)
        cube.axes[rank] = place


@inlined
def _lay_out(space: Space, cube: Cube, columns: Span) -> None:
    """Turn the cells to the order of the axes, with running sums along x."""
    strides = (_length(space, columns[1]), 1, _length(space, columns[0]) * _length(space, columns[1]))
    x_stride = strides[cube.axes[0]]
    y_stride = strides[cube.axes[1]]
    z_stride = strides[cube.axes[2]]
    ys = _length(space, columns[cube.axes[1]])
    zs = _length(space, columns[cube.axes[2]])
    cube.planes[: ys * zs] = 0.0
    write = ys * zs
    for x in range(_length(space, columns[cube.axes[0]])):
        for y in range(ys):
            for z in range(zs):
                cube.planes[write] = (
                    cube.planes[write - ys * zs] + cube.cells[x * x_stride + y * y_stride + z * z_stride]
                )
                write += 1


@called
def may_beat(space: Space, gains: Gains, cube: Cube, columns: Span, floor: float) -> tuple[bool, int]:
    """Tell whether any box on the three columns may have a sum above the floor, and return the effort spent."""
    rows = len(gains.each)
    last = columns[2]
    layer = _length(space, columns[0]) * _length(space, columns[1])
    if layer > len(cube.cells) or layer * _length(space, last) > len(cube.cells):
        return True, 0
    work = layer * _length(space, last) + rows - (space.commonest[last, 1] - space.commonest[last, 0])
    if cube.pair.first != columns[0] or cube.pair.second != columns[1]:
        _sum_pair(space, gains, cube, columns[0], columns[1])
        work += rows
    floor -= gains.noise
    if _fill(space, gains, cube, last, layer) <= floor:
        return False, work // _EFFORT_DIVISOR

    _sort_axes(space, cube, columns)
    y_column = columns[cube.axes[1]]
    z_column = columns[cube.axes[2]]
    if _length(space, y_column) > _MAX_CODES or space.kinds[y_column] == SETS:
        return True, work // _EFFORT_DIVISOR
    _lay_out(space, cube, columns)
    zs = _length(space, z_column)
    size = _length(space, y_column) * zs
    on_y = _list_conditions(space, y_column, cube.conditions[1])
    plane = cube.lines[zs : zs + size]
    line = cube.line[:zs]
    cube.lines[:zs] = 0.0
    for on_x in _list_conditions(space, columns[cube.axes[0]], cube.conditions[0]):
        _keep(cube.planes, size, on_x, plane)
        work += size // 2
        if _positive_sum(plane) <= floor:
            continue
        work += len(on_y) * zs
        if work > _WORK_PER_ROW * rows + _ALLOWANCE:
            return True, (work - len(on_y) * zs) // _EFFORT_DIVISOR
        for cell in range(size):
            plane[cell] += cube.lines[cell]
        for condition in on_y:
            _keep(cube.lines, zs, condition, line)
            if _positive_sum(line) > floor and _best_along(line, space.kinds[z_column] == NUMERIC) > floor:
                return True, work // _EFFORT_DIVISOR
    return False, work // _EFFORT_DIVISOR
