"""One node of the search over intervals, and the rows that it leaves undecided.

An interval has two *bounds*, the lower and then the upper one. A row's *depth* at a bound is its code counted from that
side, and 0 if it is missing. A *cut* removes the rows of less depth. A node allows each bound a range of cuts:

    depth      0   1   2   3   4   5   6   7
               gone      | threatened    | safe from this bound
                         ^ shallow = 3   ^ deep = 7

Rows that survive every deepest cut are *settled*, those that fail a shallowest cut are gone, and the rest are
*undecided*. Those that a bound threatens form its *chain*, outermost first. A *frame* is a stretch of the arena with a
node's rows. For two bounds:

    | start 0 | start 1 | start 2 | end | chain 0 ... | chain 1 ... | undecided rows ... |
                                          ^ start 0     ^ start 1     ^ start 2            ^ end

An entry of a chain has the depth in its upper 32 bits, and the row in the lower ones.

Loops over rows add and multiply by truth values where they could branch. The outcome is a toss-up from row to row, and
mispredicted branches took most of the time.
"""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.memory import fields
from miners._kernels.spans import Span

# So low that a threat from every bound leaves it negative.
GONE = -(1 << 30)
BOUND = fields(
    place=int,  # in the set of columns
    column=int,
    upper=bool,
    first=int,  # the least code that it can remove; see `roots`
    shallow=int,
    deep=int,
)


class Node(NamedTuple):
    bounds: Array  # [bound]: BOUND, for the node at hand
    arena: Array  # the frames of that node and of those on the stack. The root's starts at 0
    threats: Array  # [row]: how many bounds threaten it. Valid for the undecided rows, after `settle`
    gain: Array  # [row], as in `Rows`
    weight: Array  # [row], as in `Rows`
    stop: Array  # the shared flag. One step on a very large node can take seconds, and looks at it
    only_intervals: bool  # whether the bounds are pairs of a lower and an upper one


class Tally(NamedTuple):
    gain: float
    rows: int


@inlined
def entry_of(depth: int, row: int) -> int:
    return depth << 32 | row


@inlined
def depth_of(entry: int) -> int:
    return entry >> 32


@inlined
def row_of(entry: int) -> int:
    return entry & 0xFFFFFFFF


@inlined
def header_size(node: Node) -> int:
    return len(node.bounds) + 2


@inlined
def chain_of(node: Node, frame: int, bound: int) -> Span:
    return node.arena[node.arena[frame + bound] : node.arena[frame + bound + 1]]


@inlined
def undecided_of(node: Node, frame: int) -> Span:
    return chain_of(node, frame, len(node.bounds))


@inlined
def end_of(node: Node, frame: int) -> int:
    return node.arena[frame + len(node.bounds) + 1]


@inlined
def entries_of(node: Node, frame: int) -> int:
    """Return the length of the header and all chains together."""
    return node.arena[frame + len(node.bounds)] - frame - 1


@inlined
def ends_its_depth(chain: Span, place: int) -> bool:
    """Tell whether a cut can fall right after this entry."""
    last = len(chain) - 1
    return (place == last) | (depth_of(chain[min(place + 1, last)]) != depth_of(chain[place]))


@inlined
def settle(node: Node, source: int, frame: int) -> tuple[Tally, Tally, float]:
    """Write the frame that the node's ranges leave of `source`, which may be the same one.

    Returns the newly settled rows, the undecided ones, and the positive gain of the undecided ones. It may write one
    entry beyond the new frame's end.
    """
    arena = node.arena
    threats = node.threats
    candidates = undecided_of(node, source)
    for row in candidates:
        threats[row] = 0
    for bound in range(len(node.bounds)):
        first_kept = entry_of(node.bounds[bound].shallow, 0)
        for entry in chain_of(node, source, bound):
            if entry >= first_kept:
                break
            threats[row_of(entry)] = GONE

    write = frame + header_size(node)
    for bound in range(len(node.bounds)):
        chain = chain_of(node, source, bound)
        first_safe = entry_of(node.bounds[bound].deep, 0)
        arena[frame + bound] = write
        for entry in chain:
            if entry >= first_safe:
                break
            count = threats[row_of(entry)] + 1
            threats[row_of(entry)] = count
            arena[write] = entry
            write += count > 0

    arena[frame + len(node.bounds)] = write
    settled_gain = open_gain = optimistic_estimate = 0.0
    settled_rows = open_rows = 0
    for row in candidates:
        gain = node.gain[row]
        is_settled = threats[row] == 0
        is_open = threats[row] > 0
        settled_gain += gain * is_settled
        settled_rows += node.weight[row] * is_settled
        open_gain += gain * is_open
        open_rows += node.weight[row] * is_open
        optimistic_estimate += max(gain, 0.0) * is_open
        arena[write] = row
        write += is_open
    arena[frame + len(node.bounds) + 1] = write
    return Tally(settled_gain, settled_rows), Tally(open_gain, open_rows), optimistic_estimate
