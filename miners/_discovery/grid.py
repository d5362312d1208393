"""Narrow a node of many rows on a coarse grid, for up to three intervals.

A box gains at most the positive gains of the cells that it touches, less the negative gains of those inside it. With
running sums both take constant time, so ranges of slabs can be halved until that rules them out, as in efficient
subwindow search. The node shrinks to the hull of what remains.
"""

import math

from miners._base.arrays import Array
from miners._discovery.problem import Space
from miners._discovery.workspace import MOST_CELLS, MOST_SLABS, Work
from miners._kernels.bits import Pointer, pointer
from miners._kernels.compiler import inlined

# A node here: for each axis the first and last slab in which the box may start, and in which it may end. Then its sums.
_GOOD, _BAD, _NODE = 12, 13, 16
_CELLS_PER_ROW = 3
_NODES_PER_ROW = 60


@inlined
def _cut_axis(work: Work, axis: int, size: int, slabs: int) -> int:
    """Divide the codes that either bound may stop at, and make the root's ranges. Returns the number of slabs."""
    ranges, edges, root = pointer(work.ranges), pointer(work.edges[axis]), pointer(work.nodes)
    first, last = ranges[4 * axis], size + 1 - ranges[4 * axis + 2]
    last_start, first_end = min(ranges[4 * axis + 1], last), max(size + 1 - ranges[4 * axis + 3], first)
    span = min(last - first, last_start - first + last - first_end)
    width, count, code = max(1, -(-span // max(1, slabs - 5))), 0, first
    while code <= last:
        edges[count] = code
        following = first_end if last_start < code < first_end else code + width
        # The innermost cuts get slabs of their own, so that what lies between them is surely inside.
        for edge in (last_start, last_start + 1, first_end, first_end + 1, last + 1):
            following = edge if code < edge < following else following
        work.slab_of[axis, code:following] = count
        code, count = following, count + 1
    edges[count] = last + 1
    root[4 * axis], root[4 * axis + 1] = 0, work.slab_of[axis, last_start]
    root[4 * axis + 2], root[4 * axis + 3] = work.slab_of[axis, first_end], count - 1
    return count


@inlined
def _between(cells: Pointer, x0: int, x1: int, y0: int, y1: int, z0: int, z1: int) -> int:
    if (x0 >= x1) | (y0 >= y1) | (z0 >= z1):
        return 0
    far = cells[x1 + y1 + z1] - cells[x1 + y1 + z0] - cells[x1 + y0 + z1] + cells[x1 + y0 + z0]
    return far - (cells[x0 + y1 + z1] - cells[x0 + y1 + z0] - cells[x0 + y0 + z1] + cells[x0 + y0 + z0])


@inlined
def _touched(cells: Pointer, nodes: Pointer, at: int, across: int, along: int) -> int:
    x0, x1, y0, y1 = nodes[at], nodes[at + 3] + 1, nodes[at + 4], nodes[at + 7] + 1
    return _between(cells, x0 * across, x1 * across, y0 * along, y1 * along, nodes[at + 8], nodes[at + 11] + 1)


@inlined
def _sure(edges: Pointer, nodes: Pointer, at: int, axis: int) -> tuple[int, int]:
    """A slab in which a bound may lie is surely inside only if it has one code."""
    start, end, row = nodes[at + 4 * axis + 1], nodes[at + 4 * axis + 2], axis * (MOST_SLABS + 8)
    return start + (edges[row + start + 1] - edges[row + start] > 1), end + (
        edges[row + end + 1] - edges[row + end] == 1
    )


@inlined
def _enclosed(cells: Pointer, edges: Pointer, nodes: Pointer, at: int, across: int, along: int, half: int) -> int:
    (x0, x1), (y0, y1), (z0, z1) = _sure(edges, nodes, at, 0), _sure(edges, nodes, at, 1), _sure(edges, nodes, at, 2)
    return _between(cells, half + x0 * across, half + x1 * across, y0 * along, y1 * along, z0, z1)


@inlined
def _fill(space: Space, work: Work, axes: int, rows: Array, scale: float, across: int, along: int, half: int) -> None:
    """Running sums of the positive gains, then of the negative ones, as whole numbers rounded in the box's favour."""
    cells, gain = pointer(work.cells), pointer(work.gain)
    x_codes = pointer(space.codes[work.chosen[work.numeric[0]]])
    y_codes = pointer(space.codes[work.chosen[work.numeric[min(1, axes - 1)]]])
    z_codes = pointer(space.codes[work.chosen[work.numeric[axes - 1]]])
    x_slab, y_slab, z_slab = pointer(work.slab_of[0]), pointer(work.slab_of[1]), pointer(work.slab_of[2])
    work.cells[: 2 * half] = 0
    for row in rows:
        x, y, z = x_codes[row], y_codes[row], z_codes[row]
        # The root of a piece is given rows that its first bound has already cut.
        if x < work.ranges[0]:
            continue
        cell = (x_slab[x] + 1) * across + (y_slab[y] * (axes > 1) + 1) * along + z_slab[z] * (axes > 2) + 1
        amount = math.ceil(gain[row] * scale)
        # The grid cannot show that an upper bound removes missing cells too, so those never count against a box.
        cells[cell + half * (amount < 0)] += abs(amount) * ((amount > 0) | (min(x, y, z) > 0))
    for plane in range(0, 2 * half, across):
        for line in range(plane + along, plane + across, along):
            total = 0
            for cell in range(line + 1, line + along):
                total += cells[cell]
                cells[cell] = total + cells[cell - along]
    for start in (0, half):
        for plane in range(start + across, start + half, across):
            here, before = work.cells[plane : plane + across], work.cells[plane - across : plane]
            for cell in range(across):
                here[cell] += before[cell]


@inlined
def narrow_on_grid(space: Space, work: Work, axes: int, rows: Array, needed: float) -> bool:
    """Keep the cuts with which these undecided rows may gain more than `needed`. False if there are none."""
    cells, nodes, edges, ranges = pointer(work.cells), pointer(work.nodes), pointer(work.edges), pointer(work.ranges)
    room, lengths = float(min(_CELLS_PER_ROW * len(rows) + 1000, MOST_CELLS)), pointer(work.queue)
    for axis in range(2, -1, -1):
        if axis < axes:
            size = space.sizes[work.chosen[work.numeric[axis]]]
            if ranges[4 * axis] > size + 1 - ranges[4 * axis + 2]:
                return False
            slabs = min(MOST_SLABS, int(room ** (1 / (axis + 1))) - 1)
            lengths[axis] = _cut_axis(work, axis, size, slabs) + 1
            room /= lengths[axis]
        else:
            work.nodes[4 * axis : 4 * axis + 4] = 0
            work.edges[axis, 0], work.edges[axis, 1], lengths[axis] = 0, 1, 2
    along, across = lengths[2], lengths[1] * lengths[2]
    half, mass = lengths[0] * across, 1e-300
    if half > MOST_CELLS:
        return True
    for row in rows:
        mass += abs(work.gain[row])
    scale = 2.0**30 / mass
    _fill(space, work, axes, rows, scale, across, along, half)
    least = math.floor(max(-(2.0**32), min(2.0**32, needed * scale)))

    hull = len(work.nodes) - _NODE
    for side in range(6):
        nodes[hull + 2 * side], nodes[hull + 2 * side + 1] = MOST_SLABS + 8, -1
    nodes[_GOOD], nodes[_BAD] = (
        _touched(cells, nodes, 0, across, along),
        _enclosed(cells, edges, nodes, 0, across, along, half),
    )
    at, patience = 0, _NODES_PER_ROW * len(rows) + 1000
    while at >= 0:
        side, widest, known = 0, 0, True
        if nodes[at + _GOOD] - nodes[at + _BAD] > least:
            for other in range(6):
                low, high = nodes[at + 2 * other], nodes[at + 2 * other + 1]
                known &= (nodes[hull + 2 * other] <= low) & (high <= nodes[hull + 2 * other + 1])
                side, widest = other if high - low > widest else side, max(widest, high - low)
        if known:
            at -= _NODE
        elif widest == 0:
            for other in range(6):
                nodes[hull + 2 * other] = min(nodes[hull + 2 * other], nodes[at + 2 * other])
                nodes[hull + 2 * other + 1] = max(nodes[hull + 2 * other + 1], nodes[at + 2 * other])
            at -= _NODE
        else:
            patience -= 1
            if patience < 0:
                return True
            for field in range(_NODE):
                nodes[at + _NODE + field] = nodes[at + field]
            middle = nodes[at + 2 * side] + widest // 2
            nodes[at + 2 * side + 1], nodes[at + _NODE + 2 * side] = middle, middle + 1
            # The outer half encloses more than before, and the inner half touches less.
            outer, inner = (at + _NODE, at) if side & 1 else (at, at + _NODE)
            nodes[outer + _BAD] = _enclosed(cells, edges, nodes, outer, across, along, half)
            nodes[inner + _GOOD] = _touched(cells, nodes, inner, across, along)
            at += _NODE
    if nodes[hull + 1] < 0:
        return False
    for axis in range(axes):
        size, row, at = space.sizes[work.chosen[work.numeric[axis]]], axis * (MOST_SLABS + 8), hull + 4 * axis
        ranges[4 * axis], ranges[4 * axis + 1] = edges[row + nodes[at]], edges[row + nodes[at + 1] + 1] - 1
        ranges[4 * axis + 2] = size + 2 - edges[row + nodes[at + 3] + 1]
        ranges[4 * axis + 3] = size + 1 - edges[row + nodes[at + 2]]
    return True
