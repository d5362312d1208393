"""Where to halve a node: at the cut where both halves lose most.

The deep half loses the positive rows up to the cut. The shallow half loses a way to remove the negative rows beyond it.
"""

from typing import NamedTuple

from miners._kernels.compiler import inlined
from miners._kernels.spans import Span
from miners._subgroups.boxes.nodes import Node, chain_of, depth_of, ends_its_depth, row_of, undecided_of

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
