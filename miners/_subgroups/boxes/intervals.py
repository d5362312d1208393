"""Branch and bound on ranges of cuts: the best intervals on some columns, for the rows that the literals keep.

A node is tightened for as long as that pays, and then halved. One half goes on at once and the other waits on the
stack, with its ranges and the frame that it starts from. Frames lie one after the other:

    stack     depth 0          depth 1            the node at hand
                | source         | source           | source     | frame
                v                v                  v            v
    arena     | root's frame   | its child's frame               | being written ...
                                 ^ free at depth 0               ^ free at depth 1
"""

from miners._kernels.compiler import inlined
from miners._kernels.spans import Span, peek
from miners._subgroups.boxes.grid import AXES, narrow_on_grid
from miners._subgroups.boxes.incumbent import offer
from miners._subgroups.boxes.loss import narrow_by_unused_gain, unavoidable_loss
from miners._subgroups.boxes.nodes import (
    NO_BOUND,
    NO_CUT_LEFT,
    Branch,
    Node,
    NodeTally,
    choose_branch,
    end_of,
    entries_of,
    narrow,
    settle,
    undecided_of,
)
from miners._subgroups.boxes.problem import DOMINANCE, GRID, LOSS, Gains, Space
from miners._subgroups.boxes.roots import keep_to_piece, write_root_frame
from miners._subgroups.boxes.shared import SharedState, note_sum, pruning_floor
from miners._subgroups.boxes.workspace import GAVE_UP, NodeStack, Work

# A rule is followed by a new frame once it decides this share of the chains' entries. Less is not worth the pass.
_SETTLE_AFTER_DOMINANCE = 1 / 16
_SETTLE_AFTER_LOSS = 1 / 5
# Dominance is tried again at once only after it has decided this share.
_DOMINANCE_AGAIN = 1 / 4
# A finer grid is made once the undecided rows have shrunk to this share.
_GRID_AGAIN = 7 / 8
_GRID_EFFORT = 4


@inlined
def halted(work: Work, shared: SharedState) -> bool:
    control = work.control
    if not control.halt and (peek(shared.stop) or control.effort > control.most_effort):
        control.halt = GAVE_UP
    return control.halt != 0


@inlined
def _suits_grid(space: Space, node: Node, rows: int) -> bool:
    return (
        space.rules & GRID != 0 and node.only_intervals and 2 < len(node.bounds) <= 2 * AXES and rows >= space.grid_from
    )


@inlined
def _tighten(
    space: Space, gains: Gains, work: Work, node: Node, source: int, frame: int, settled: NodeTally, gridded_at: int
) -> tuple[Branch, NodeTally]:
    """Tighten a node. Return where to halve it, if it may still hold a better box, and its settled rows.

    `gridded_at` is the number of undecided rows for which its last grid was made.
    """
    try_dominance = True
    while True:
        newly, open_rows, optimistic_estimate = settle(node, source, frame)
        source = frame
        settled = NodeTally(settled.gain + newly.gain, settled.rows + newly.rows)
        undecided = undecided_of(node, frame)
        entries = entries_of(node, frame)
        work.control.effort += entries + len(undecided)

        most_rows = settled.rows + open_rows.rows
        may_tie = offer(space, gains, work, settled.gain + open_rows.gain, most_rows)
        if most_rows >= space.min_support:
            note_sum(work, settled.gain + open_rows.gain)
        floor = pruning_floor(work) if may_tie else pruning_floor(work) + work.cutoff.margin
        slack = settled.gain + optimistic_estimate - floor - gains.noise
        if slack <= 0 or len(undecided) == 0 or most_rows < space.min_support:
            break

        if _suits_grid(space, node, len(undecided)) and len(undecided) < _GRID_AGAIN * gridded_at:
            gridded_at = len(undecided)
            work.control.effort += _GRID_EFFORT * len(undecided)
            if not narrow_on_grid(space, node, work.grid, undecided, floor - settled.gain):
                break
            continue

        if space.rules & DOMINANCE and try_dominance:
            decided = narrow(node, frame, work.cuts, slack, settled.rows >= space.min_support, gains.noise)
            if decided == NO_CUT_LEFT:
                break
            if decided > _SETTLE_AFTER_DOMINANCE * entries:
                try_dominance = decided > _DOMINANCE_AGAIN * entries
                continue

        if space.rules & LOSS:
            slack -= unavoidable_loss(node, frame, work.conflicts, slack, gains.noise)
            decided = narrow_by_unused_gain(node, frame, work.conflicts, slack) if slack > 0 else NO_CUT_LEFT
            if decided == NO_CUT_LEFT:
                break
            if decided > _SETTLE_AFTER_LOSS * entries:
                try_dominance = True
                continue

        branch = choose_branch(node, frame, work.urgency)
        if branch.bound != NO_BOUND:
            return branch, settled
    return Branch(NO_BOUND, 0, False), settled


@inlined
def _halve(node: Node, branch: Branch, stack: NodeStack, depth: int) -> None:
    """Split a node. The node becomes the half that goes first, and the other's ranges go on the stack."""
    for number in range(len(node.bounds)):
        stack.shallow[depth, number] = node.bounds[number].shallow
        stack.deep[depth, number] = node.bounds[number].deep
    if branch.deep_first:
        node.bounds[branch.bound].shallow = branch.cut
        stack.deep[depth, branch.bound] = branch.cut - 1
    else:
        node.bounds[branch.bound].deep = branch.cut - 1
        stack.shallow[depth, branch.bound] = branch.cut


@inlined
def search_intervals(
    space: Space, gains: Gains, work: Work, shared: SharedState, node: Node, rows: Span, optimistic_estimate: float
) -> None:
    """Offer a box with the highest sum above the floor, if there is one. The estimate is the rows' positive gain."""
    if not keep_to_piece(node, work.control.piece, work.control.pieces):
        return
    if _suits_grid(space, node, len(rows)):
        work.control.effort += _GRID_EFFORT * len(rows)
        if not narrow_on_grid(space, node, work.grid, rows, pruning_floor(work)):
            return
    write_root_frame(space, work, node, rows, optimistic_estimate - pruning_floor(work))
    stack = work.stack
    source = frame = depth = 0
    settled_in_source = NodeTally(0.0, 0)
    gridded_at = len(rows)
    while True:
        branch, settled = _tighten(space, gains, work, node, source, frame, settled_in_source, gridded_at)
        # Every later node gets a grid of its own.
        gridded_at = 2 * len(rows)
        if depth == len(stack.waiting):
            work.control.halt = work.control.halt or GAVE_UP
        if halted(work, shared):
            return
        if branch.bound != NO_BOUND:
            # The halves start from this frame if the arena has room for two more, and otherwise from its source.
            # No frame is larger than the root's.
            end = end_of(node, frame)
            if frame == source or end + (end - frame) + end_of(node, 0) + 1 < len(node.arena):
                source = frame
                frame = end
                settled_in_source = settled
            waiting = stack.waiting[depth]
            waiting.source = source
            waiting.free = frame
            waiting.settled_gain = settled_in_source.gain
            waiting.settled_rows = settled_in_source.rows
            _halve(node, branch, stack, depth)
            depth += 1
        elif depth:
            depth -= 1
            waiting = stack.waiting[depth]
            source = waiting.source
            frame = waiting.free
            settled_in_source = NodeTally(waiting.settled_gain, waiting.settled_rows)
            for number in range(len(node.bounds)):
                node.bounds[number].shallow = stack.shallow[depth, number]
                node.bounds[number].deep = stack.deep[depth, number]
        else:
            return
