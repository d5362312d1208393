"""The search tree that an estimate samples. It has a level for each bound, and its leaves are the patterns.

A node is the positions of the bounds so far, in the terms of `_kernels.cuts`. Each of those bounds has a *guard*: the
rows on it for a closed pattern, and its witnesses for a generator. One row of each guard has to pass all later bounds.
No node is a dead end, since a bound may always stay where it cuts no row off.
"""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined, kernel
from miners._kernels.cuts import Cuts
from miners._kernels.spans import Span, spans, unset

CLOSED, GENERATORS, ITEMSET_GENERATORS = range(3)
KINDS = {"closed": CLOSED, "generators": GENERATORS, "itemset-generators": ITEMSET_GENERATORS}
# What is known of a node, to guess its leaves from: the logarithms of the choices that the next bound has, and that
# the later ones have together; the rows that it can spare; those of its image that no guard needs; and its guards.
FEATURES = 5
NEXT_CHOICES, LATER_CHOICES, SPARE_ROWS, FREE_ROWS, GUARDS = range(FEATURES)
# For those, so many later bounds are looked at, and about so many rows of each.
_MAX_LATER, _MAX_ROWS = 16, 96


class Tree(NamedTuple):
    kind: int
    min_support: int
    depths: Array  # [bound, row]
    weights: Array  # [row]
    reach: Array  # [bound]
    first: Array  # [bound]: its first cut
    rows: Array  # by the cut that removes them
    start: Array  # [cut]: where its rows begin


def tree_of(cuts: Cuts, kind: str) -> Tree:
    return Tree(KINDS[kind], cuts.min_support, cuts.depths, cuts.weights, cuts.reach, cuts.first, *cuts.groups())


class _Node(NamedTuple):
    failures: Array  # [row]: the bounds that cut it off
    guard_rows: Array
    guard_end: Array  # [guard + 1]: where each one's rows end
    kept_rows: Array  # the same two for the child at hand
    kept_end: Array
    pinned: Array  # [row]: within `_describe`, whether it is the whole of a guard
    choices: Array  # [index]: the positions that the bound at hand can take


class Children(NamedTuple):
    choices: Array  # [parent]: how many children it has
    parent: Array  # [child]
    position: Array  # [child]
    stands_for: Array  # [child]: how many of its parent's children
    features: Array  # [child, FEATURES]


def children_of(tree: Tree, positions: Array, wanted: Array, offsets: Array) -> Children:
    """Draw up to the `wanted` children of each node, at even steps from a random offset.

    The first child is always among them. Its bound cuts no row off, so it can have most of the node's leaves.
    """
    bounds, rows = tree.depths.shape
    room = int(wanted.sum())
    node = _Node(
        failures=unset(np.int32, rows),
        guard_rows=unset(np.int32, len(tree.rows) + 1),
        guard_end=unset(np.int64, bounds + 1),
        kept_rows=unset(np.int32, len(tree.rows) + 1),
        kept_end=unset(np.int64, bounds + 1),
        pinned=np.zeros(rows, np.int32),
        choices=unset(np.int64, int(tree.reach.max()) + 2),
    )
    children = Children(
        choices=np.empty(len(wanted), np.int64),
        parent=np.empty(room, np.int64),
        position=np.empty(room, np.int32),
        stands_for=np.empty(room),
        features=np.empty((room, FEATURES)),
    )
    arguments = tree, node, positions, wanted, offsets, children
    count = _expand.load(*arguments, variant=True)(*arguments)
    return Children(children.choices, *(field[:count] for field in children[1:]))


@inlined
def _rows_between(tree: Tree, bound: int, begin: int, end: int) -> Span:
    """Return the rows that the bound cuts off on its way from one position to another."""
    return tree.rows[tree.start[tree.first[bound] + begin] : tree.start[tree.first[bound] + end]]


@inlined
def _add_guard(tree: Tree, node: _Node, bound: int, position: int, rows: Span, ends: Span, guards: int) -> int:
    """Append the guard of a bound, if it needs one, and return the number of guards."""
    if position == (tree.reach[bound] if tree.kind == CLOSED else 0):
        # At its reach, a bound that touches no row would leave too few.
        return guards
    begin = position if tree.kind == CLOSED else position - 1 if tree.kind == GENERATORS else 0
    count = ends[guards]
    for row in _rows_between(tree, bound, begin, position + (tree.kind == CLOSED)):
        rows[count] = row
        count += node.failures[row] == (tree.kind != CLOSED)
    ends[guards + 1] = count
    return guards + 1


@inlined
def _limit(tree: Tree, bound: int, rows: Span, ends: Span, guards: int) -> int:
    """Return the last position of a bound that keeps a row of each guard."""
    depths = tree.depths[bound]
    limit = tree.reach[bound]
    for guard in range(guards):
        deepest = 0
        for row in rows[ends[guard] : ends[guard + 1]]:
            deepest = max(deepest, depths[row])
            if deepest >= limit:
                break
        limit = min(limit, deepest)
    return limit


@inlined
def _list_choices(tree: Tree, node: _Node, bound: int, limit: int, support: int) -> int:
    count = removed = at_last = 0
    for position in range(limit + 1):
        if support - removed < tree.min_support:
            break
        here = 0
        if position < tree.reach[bound]:
            for row in _rows_between(tree, bound, position, position + 1):
                here += tree.weights[row] * (node.failures[row] == 0)
        node.choices[count] = position
        if tree.kind == CLOSED:
            count += here > 0 or position == tree.reach[bound]
        else:
            count += position == 0 or (at_last if tree.kind == GENERATORS else removed) > 0
        removed += here
        at_last = here
    return count


@inlined
def _rough_choices(tree: Tree, node: _Node, bound: int, limit: int, spare: int) -> int:
    """Return about as many choices as a bound has, from a sample of its rows where they are many."""
    depths = tree.depths[bound]
    rows = _rows_between(tree, bound, 0, limit)
    step = 1 + len(rows) // _MAX_ROWS
    count = removed = 0
    first = last = -1
    for index in range(0, len(rows), step):
        row = rows[index]
        if node.failures[row] == 0:
            removed += step * tree.weights[row]
            first = depths[row] if first < 0 else first
            if removed > spare:
                limit = depths[row]
                break
            count += depths[row] != last
            last = depths[row]
    if tree.kind == ITEMSET_GENERATORS:
        return 1 + (limit - first if first >= 0 else 0)
    return 1 + min(limit, count * step)


@called
def _describe(tree: Tree, node: _Node, bound: int, guards: int, support: int, features: Span) -> None:
    """Write the features of the child whose guards are the kept ones."""
    bounds = len(tree.reach)
    spare = support - tree.min_support
    step = 1 + (bounds - bound - 2) // _MAX_LATER
    product = 1.0
    for later in range(bound + 1, bounds, step):
        choices = _rough_choices(tree, node, later, _limit(tree, later, node.kept_rows, node.kept_end, guards), spare)
        product *= choices
        if later == bound + 1:
            features[NEXT_CHOICES] = math.log(choices)
    pinned = 0
    for mark in (1, 0):
        for guard in range(guards if tree.kind == CLOSED else 0):
            if node.kept_end[guard + 1] - node.kept_end[guard] == 1:
                row = node.kept_rows[node.kept_end[guard]]
                pinned += mark * tree.weights[row] * (1 - node.pinned[row])
                node.pinned[row] = mark
    features[LATER_CHOICES] = math.log(product)
    features[SPARE_ROWS] = spare
    features[FREE_ROWS] = support - pinned
    features[GUARDS] = guards


@inlined
def _keep_guards(tree: Tree, node: _Node, bound: int, position: int, guards: int) -> int:
    depths = tree.depths[bound]
    count = node.kept_end[0] = 0
    for guard in range(guards):
        for row in node.guard_rows[node.guard_end[guard] : node.guard_end[guard + 1]]:
            node.kept_rows[count] = row
            count += depths[row] >= position
        node.kept_end[guard + 1] = count
    return _add_guard(tree, node, bound, position, node.kept_rows, node.kept_end, guards)


@kernel
def _expand(
    given_tree: Tree, given_node: _Node, given_positions: Array, wanted: Array, offsets: Array, given_children: Children
) -> int:
    tree = spans(given_tree)
    node = spans(given_node)
    children = spans(given_children)
    count = 0
    for parent in range(len(wanted)):
        positions = spans(given_positions)[parent]
        bound = len(positions)
        node.failures[:] = 0
        for earlier in range(bound):
            for row in _rows_between(tree, earlier, 0, positions[earlier]):
                node.failures[row] += 1
        support = 0
        for row in range(len(node.failures)):
            support += tree.weights[row] * (node.failures[row] == 0)
        guards = node.guard_end[0] = 0
        for earlier in range(bound):
            guards = _add_guard(tree, node, earlier, positions[earlier], node.guard_rows, node.guard_end, guards)
        choices = _list_choices(
            tree, node, bound, _limit(tree, bound, node.guard_rows, node.guard_end, guards), support
        )
        children.choices[parent] = choices
        taken = min(choices, wanted[parent])
        step = (choices - 1) / max(1, taken - 1)
        reached = 0
        for number in range(taken):
            choice = min(choices - 1, 1 + int((number - 1 + offsets[parent]) * step)) if number else 0
            position = node.choices[choice]
            for row in _rows_between(tree, bound, reached, position):
                support -= tree.weights[row] * (node.failures[row] == 0)
                node.failures[row] += 1
            reached = position
            children.parent[count] = parent
            children.position[count] = position
            children.stands_for[count] = step if number else 1.0
            _describe(
                tree, node, bound, _keep_guards(tree, node, bound, position, guards), support, children.features[count]
            )
            count += 1
    return count
