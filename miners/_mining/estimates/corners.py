"""Find corners of a table that random paths would miss, though they hold many of its patterns.

A row that lies on many bounds at once adds few patterns. Hundreds of such rows can surround a small group that has most
of them, and a path gets there only if its first bounds happen to cut them all off. Peeling those rows uncovers the
group. A part of the rows never has more closed patterns than the whole has inside the part's box, so the paths have to
find that many there.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import kernel
from miners._kernels.cuts import Cuts
from miners._kernels.spans import spans
from miners._mining.estimates.tree import Tree

# A row is peeled if it holds so many bounds. One that it shares with others counts by its share.
_MIN_BOUNDS_HELD = 2.5
# Paths do find what lies under fewer rows than this.
_MIN_PEELED = 8
# One corner may shield another, so overlapping halves and quarters of the rows are peeled too.
_PARTS = (1, 2, 4)
_MAX_LOOKED_AT = 2000


def corners_of(cuts: Cuts, tree: Tree) -> Iterator[Cuts]:
    """Yield the parts that are left where peeling goes on for a while."""
    rows = len(cuts.weights)
    seen = set()
    for parts in _PARTS:
        for start in range(2 * parts - 1):
            is_left = np.zeros(rows, np.bool_)
            is_left[start * rows // (2 * parts) : (start + 2) * rows // (2 * parts)] = True
            before = int(is_left.sum())
            arguments = tree, is_left, np.zeros(len(tree.start), np.int64), tree.first[:-1].copy()
            _peel.load(*arguments, variant=True)(*arguments)
            left = np.flatnonzero(is_left)
            is_a_corner = before - len(left) >= _MIN_PEELED and len(left) > 2
            if is_a_corner and cuts.weights[left].sum() >= cuts.min_support and left.tobytes() not in seen:
                seen.add(left.tobytes())
                yield replace(cuts, depths=np.ascontiguousarray(cuts.depths[:, left]), weights=cuts.weights[left])


def lie_inside(corner: Cuts, cuts: Cuts, positions: Array) -> Array:
    """Mark the nodes that can have patterns whose rows all lie in the corner's box. Only their last bound is open."""
    box = corner.depths.min(axis=1)
    outside = np.flatnonzero((cuts.depths[:-1] < box[:-1, None]).any(axis=0) & (cuts.depths[-1] >= box[-1]))
    # The rows nearest to the box are the likeliest to have stayed.
    nearest = outside[np.argsort(np.maximum(0, box[:, None] - cuts.depths[:, outside]).sum(axis=0))[:_MAX_LOOKED_AT]]
    has_stayed = np.ones((len(positions), len(nearest)), bool)
    for bound in range(cuts.bounds - 1):
        has_stayed &= cuts.depths[bound, nearest] >= positions[:, bound, None]
    return np.count_nonzero(has_stayed, axis=1) == 0


@kernel
def _peel(given: Tree, is_left: Array, left_by_cut: Array, cut_of: Array) -> None:
    """Remove the row that holds the most bounds, for as long as one holds enough."""
    tree = spans(given)
    bounds = len(tree.reach)
    for row in range(len(is_left)):
        for bound in range(bounds if is_left[row] else 0):
            left_by_cut[tree.first[bound] + tree.depths[bound][row]] += 1
    while True:
        for bound in range(bounds):
            while cut_of[bound] < tree.first[bound + 1] - 1 and not left_by_cut[cut_of[bound]]:
                cut_of[bound] += 1
        chosen, most = -1, _MIN_BOUNDS_HELD
        for bound in range(bounds):
            row = -1
            for candidate in tree.rows[tree.start[cut_of[bound]] : tree.start[cut_of[bound] + 1]]:
                if is_left[candidate]:
                    row = candidate
                    break
            held = 0.0
            for other in range(bounds if row >= 0 else 0):
                if tree.first[other] + tree.depths[other][row] == cut_of[other]:
                    held += 1 / left_by_cut[cut_of[other]]
            if held > most:
                chosen, most = row, held
        if chosen < 0:
            return
        is_left[chosen] = False
        for bound in range(bounds):
            left_by_cut[tree.first[bound] + tree.depths[bound][chosen]] -= 1
