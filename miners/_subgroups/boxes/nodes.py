"""One node of the search over intervals: its undecided rows, the cuts worth making, and where to halve it.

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

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.spans import Span, fields, unset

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


class NodeTally(NamedTuple):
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
def settle(node: Node, source: int, frame: int) -> tuple[NodeTally, NodeTally, float]:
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
    return NodeTally(settled_gain, settled_rows), NodeTally(open_gain, open_rows), optimistic_estimate


# Where to halve a node: at the cut where both halves lose most.
#
# The deep half loses the positive rows up to the cut. The shallow half loses a way to remove the negative rows beyond
# it.

NO_BOUND = -1
# Keeps a product of two losses informative where one of them is nothing.
_TRACE = 1e-9


class Branch(NamedTuple):
    bound: int  # NO_BOUND if there is nothing to halve
    cut: int  # the shallowest of the deep half
    deep_first: bool


@inlined
def choose_branch(node: Node, frame: int, urgency: Span) -> Branch:
    """Choose where to halve a node.

    `urgency` is room for a number by row: its negative gain, which counts less the more bounds can remove it.
    """
    for row in undecided_of(node, frame):
        urgency[row] = max(-node.gain[row], 0.0) / (node.threats[row] * node.threats[row])
    best = Branch(NO_BOUND, 0, False)
    highest = -1.0
    for number in range(len(node.bounds)):
        bound = node.bounds[number]
        chain = chain_of(node, frame, number)
        deep_loss = shallow_loss = at_this_depth = _TRACE
        for entry in chain:
            shallow_loss += urgency[row_of(entry)]
        for place in range(len(chain)):
            row = row_of(chain[place])
            depth = depth_of(chain[place])
            deep_loss += max(node.gain[row], 0.0)
            at_this_depth += urgency[row]
            if deep_loss * shallow_loss > highest and bound.shallow <= depth < bound.deep:
                best = Branch(number, depth + 1, deep_loss < shallow_loss)
                highest = deep_loss * shallow_loss
            moves_on = ends_its_depth(chain, place)
            shallow_loss = max(_TRACE, shallow_loss - at_this_depth) if moves_on else shallow_loss
            at_this_depth = 0.0 if moves_on else at_this_depth
    return best


# Shrink a node's ranges to the cuts that are worth making.
#
# Whatever the other bounds do, a cut gains at least the negative rows that only it can remove, less all its positive
# ones. It gains at most all its negative rows, less the positive ones that only it can remove. A cut is *dominated* by
# a deeper one that surely gains more, and by a shallower one that surely gains as much.

NO_CUT_LEFT = -1
_CUT = fields(
    least=float,  # what it gains over the shallowest cut
    most=float,
    removed=int,  # entries of the chain
    affordable=bool,  # it loses less than the slack, and no deeper cut dominates it
)


def new_cuts(values: int) -> Array:
    """Make room for the cuts of one bound. Cuts lie before and after the missing cells, and after each value."""
    return unset(_CUT, values + 2)


@inlined
def _list_cuts(node: Node, chain: Span, cuts: Span) -> tuple[int, float]:
    """List a bound's cuts. Return how many there are, and the negative gain that only this bound can remove."""
    least = most = lone = 0.0
    cuts[0].least = 0.0
    cuts[0].most = 0.0
    cuts[0].removed = 0
    count = 1
    for place in range(len(chain)):
        row = row_of(chain[place])
        good = max(node.gain[row], 0.0)
        bad = max(-node.gain[row], 0.0)
        alone = np.float64(node.threats[row] == 1)
        least += bad * alone - good
        most += bad - good * alone
        lone += bad * alone
        cut = cuts[count]
        cut.least = least
        cut.most = most
        cut.removed = place + 1
        count += ends_its_depth(chain, place)
    return count, lone


@inlined
def narrow(node: Node, frame: int, cuts: Span, slack: float, may_deepen: bool, noise: float) -> int:
    """Keep the cuts that lose less than `slack`, and that no other dominates.

    Returns how many entries of the chains that decides, or NO_CUT_LEFT. A deeper cut dominates only with `may_deepen`,
    where it is sure to leave enough rows.
    """
    decided = 0
    for number in range(len(node.bounds)):
        chain = chain_of(node, frame, number)
        count, lone = _list_cuts(node, chain, cuts)

        best_deeper = -np.inf
        for index in range(count - 1, -1, -1):
            cut = cuts[index]
            cut.affordable = (cut.least > lone - slack) & (cut.least >= best_deeper - noise)
            best_deeper = max(best_deeper, cut.least) if may_deepen else best_deeper

        best_shallower = -np.inf
        first = count
        last = -1
        for index in range(count):
            cut = cuts[index]
            useful = cut.affordable & (cut.most > best_shallower + noise)
            first = min(first, index if useful else count)
            last = index if useful else last
            best_shallower = max(best_shallower, cut.most)
        if last < 0:
            return NO_CUT_LEFT

        bound = node.bounds[number]
        if first:
            bound.shallow = depth_of(chain[cuts[first].removed - 1]) + 1
        bound.deep = depth_of(chain[cuts[last].removed - 1]) + 1 if last else bound.shallow
        decided += cuts[first].removed + len(chain) - cuts[last].removed
    return decided
