"""Rule out a set of columns with a cycle at once, where the full search would try each way to wrap.

The set's one or two numeric columns are the axes of a coarse grid: each is cut into *slabs* of equally many rows. Its
other columns together give each row a *key*, and any choice of keys is allowed, which takes in every range of a cycle.
A box then has at most this sum:

    for each key that gains by it:  the positive gain of the slabs that the box touches,
                                    and the negative gain of those that it covers whole

A small branch and bound over the edges of the slabs looks for a box whose sum reaches the floor.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined
from miners._kernels.spans import Span, unset
from miners._subgroups.boxes.problem import CYCLIC, NUMERIC, Gains, Space

_MIN_SLABS, _MAX_SLABS = 4, 64
# For each row: the most sums, and the most work. Tiny tables may have more of both, and large ones fit the caches.
_SUMS_PER_ROW = 8
_WORK_PER_ROW = 10
_ALLOWANCE = 4000
_MAX_SUMS = 400_000
# A pass over the rows takes this part of the time that looking at as many does in the full search.
_EFFORT_DIVISOR = 4
# A node has four bounds, the lower and the upper one of each axis, and for each the first and last edge it may take.
_NODE = 8
_MAX_NODES = 32


class Slabs(NamedTuple):
    """All is valid within `may_reach`."""

    place: Array  # [row]: where its gain goes among the sums
    sums: Array  # [x edge, y edge, sign, key]: of the rows before both edges, the positive gains first
    nodes: Array  # [depth * _NODE]


def new_slabs(rows: int) -> Slabs:
    room = min(_MAX_SUMS, _SUMS_PER_ROW * rows + _ALLOWANCE)
    return Slabs(unset(np.int32, rows), unset(float, room), unset(np.int64, _MAX_NODES * _NODE))


@inlined
def _place_rows(space: Space, slabs: Slabs, columns: Span, count: int, x_stride: int, y_stride: int) -> None:
    """Give each row its place. Every condition on a number keeps a run of `order`, so slabs are runs of it too."""
    rows = len(slabs.place)
    slabs.place[:] = x_stride + y_stride
    key_stride = 1
    stride = x_stride
    for column in columns:
        if space.kinds[column] == NUMERIC:
            order = space.order[column]
            for slab in range(count):
                for row in order[slab * rows // count : (slab + 1) * rows // count]:
                    slabs.place[row] += slab * stride
            stride = y_stride
        else:
            codes = space.codes[column]
            for row in range(rows):
                slabs.place[row] += codes[row] * key_stride
            key_stride *= space.sizes[column] + 1


@inlined
def _add_up(gains: Gains, slabs: Slabs, sums: Span, x_stride: int, y_stride: int) -> None:
    keys = y_stride // 2
    sums[:] = 0.0
    for row in range(len(gains.each)):
        sums[slabs.place[row] + keys * (gains.each[row] < 0)] += gains.each[row]
    for start in range(x_stride, len(sums), x_stride):
        line = sums[start : start + x_stride]
        before = sums[start - x_stride : start]
        for place in range(y_stride, x_stride):
            line[place] += line[place - y_stride]
        for place in range(x_stride):
            line[place] += before[place]


@inlined
def _between(sums: Span, left: int, right: int, bottom: int, top: int) -> float:
    return sums[right + top] - sums[right + bottom] - sums[left + top] + sums[left + bottom]


@inlined
def _optimistic_estimate(sums: Span, node: Span, x_stride: int, y_stride: int) -> float:
    if node[0] >= node[3] or node[4] >= node[7]:
        return 0.0
    keys = y_stride // 2
    inner_right = max(node[1], node[2]) * x_stride
    inner_top = max(node[5], node[6]) * y_stride
    total = 0.0
    for key in range(keys):
        good = _between(sums[key:], node[0] * x_stride, node[3] * x_stride, node[4] * y_stride, node[7] * y_stride)
        bad = _between(sums[keys + key :], node[1] * x_stride, inner_right, node[5] * y_stride, inner_top)
        total += max(0.0, good + bad)
    return total


@inlined
def _widest_bound(node: Span) -> int:
    widest = 0
    for bound in range(2, _NODE, 2):
        if node[bound + 1] - node[bound] > node[widest + 1] - node[widest]:
            widest = bound
    return widest


@inlined
def _start(root: Span, count: int, axes: int) -> None:
    """Let each bound take any edge. An axis with no column has one slab, which every box covers."""
    for bound in range(0, _NODE, 2):
        is_free = bound < 4 * axes
        fixed_edge = bound // 2 % 2
        root[bound] = 0 if is_free else fixed_edge
        root[bound + 1] = count if is_free else fixed_edge


@called
def may_reach(space: Space, gains: Gains, slabs: Slabs, columns: Span, floor: float) -> tuple[bool, int]:
    """Tell whether any box on the columns may have a sum above the floor, and return the effort spent."""
    rows = len(gains.each)
    axes = 0
    keys = 1
    has_cycle = False
    for column in columns:
        axes += space.kinds[column] == NUMERIC
        has_cycle |= space.kinds[column] == CYCLIC
        if space.kinds[column] != NUMERIC:
            keys = min(keys * (space.sizes[column] + 1), _MAX_SUMS)
    if not has_cycle or not 1 <= axes <= 2:
        return True, 0
    corners = len(slabs.sums) // (2 * keys)
    count = min(_MAX_SLABS, rows, (int(np.sqrt(corners)) if axes == 2 else corners // 2) - 1)
    if count < _MIN_SLABS:
        return True, 0

    y_stride = 2 * keys
    x_stride = y_stride * (count + 1 if axes == 2 else 2)
    sums = slabs.sums[: (count + 1) * x_stride]
    _place_rows(space, slabs, columns, count, x_stride, y_stride)
    _add_up(gains, slabs, sums, x_stride, y_stride)
    _start(slabs.nodes, count, axes)
    depth = 0
    work = rows
    while depth >= 0:
        node = slabs.nodes[depth * _NODE : (depth + 1) * _NODE]
        work += keys
        if _optimistic_estimate(sums, node, x_stride, y_stride) <= floor - 8 * gains.noise:
            depth -= 1
            continue
        bound = _widest_bound(node)
        if node[bound + 1] - node[bound] <= 1 or work > _WORK_PER_ROW * rows + _ALLOWANCE:
            return True, work // _EFFORT_DIVISOR
        depth += 1
        half = slabs.nodes[depth * _NODE : (depth + 1) * _NODE]
        for entry in range(_NODE):
            half[entry] = node[entry]
        middle = (node[bound] + node[bound + 1]) // 2
        node[bound + 1] = middle
        half[bound] = middle
    return False, work // _EFFORT_DIVISOR
