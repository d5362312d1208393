"""Shrink a node's ranges to the cuts that are worth making.

Whatever the other bounds do, a cut gains at least the negative rows that only it can remove, less all its positive
ones. It gains at most all its negative rows, less the positive ones that only it can remove. A cut is *dominated* by a
deeper one that surely gains more, and by a shallower one that surely gains as much.
"""

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.memory import fields, unset
from miners._kernels.spans import Span
from miners._subgroups.boxes.nodes import Node, chain_of, depth_of, ends_its_depth, row_of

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
