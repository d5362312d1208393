"""The first node of a search over intervals: its bounds, and its frame."""

from miners._boxes.frames import GONE, Node, entry_of, header_size
from miners._boxes.merging import by_code
from miners._boxes.problem import Space
from miners._boxes.workspace import Work
from miners._kernels.compiler import inlined
from miners._kernels.spans import Span

LOWER, UPPER = 1, 2


@inlined
def root_node(space: Space, work: Work) -> Node:
    """It has two bounds for each column whose literal leaves sides open. It may have none."""
    count = 0
    for place in range(len(work.columns)):
        choice = work.literals.choices[place]
        if not choice.sides:
            continue
        choice.first_bound = count
        for side in (LOWER, UPPER):
            bound = work.bounds[count]
            bound.place = place
            bound.column = work.columns[place]
            bound.upper = side == UPPER
            bound.shallow = 0
            bound.deep = space.sizes[bound.column] if choice.sides & side else 0
            count += 1
    return Node(work.bounds[:count], work.arena, work.threats, work.rows.gain, work.rows.weight)


@inlined
def keep_to_piece(node: Node, piece: int, pieces: int) -> bool:
    """Pieces divide the cuts of the first bound. Shallow cuts leave more to do, so they come in smaller pieces.

    False if this piece has none.
    """
    bound = node.bounds[0]
    cuts = bound.deep + 1
    bound.shallow = cuts * piece * piece // (pieces * pieces)
    bound.deep = cuts * (piece + 1) * (piece + 1) // (pieces * pieces) - 1
    return bound.shallow <= bound.deep


@inlined
def _write_chain(space: Space, work: Work, node: Node, number: int, write: int, slack: float) -> int:
    """Returns where the chain ends."""
    bound = node.bounds[number]
    order = by_code(space, work.rows, bound.place, bound.column)
    codes = space.codes[bound.column]
    beyond = space.sizes[bound.column] + 1
    # An upper bound meets the missing cells first too, and then the other rows from the back.
    forwards = len(order)
    if bound.upper:
        forwards = 0
        while forwards < len(order) and codes[order[forwards]] == 0:
            forwards += 1
    shallow = bound.shallow
    deep = bound.deep
    lost = 0.0
    for index in range(len(order)):
        row = order[index if index < forwards else len(order) - 1 - (index - forwards)]
        depth = codes[row] if index < forwards else beyond - codes[row]
        present = node.threats[row] == 0
        lost += max(node.gain[row], 0.0) * present
        if depth >= deep or (lost >= slack and depth >= shallow):
            bound.deep = min(deep, depth)
            break
        node.arena[write] = entry_of(depth, row)
        write += present
    return write


@inlined
def write_root_frame(space: Space, work: Work, node: Node, rows: Span, slack: float) -> None:
    """No cut can afford to lose `slack`, so a chain ends where it has."""
    for row in work.rows.firsts[: work.rows.state.count]:
        node.threats[row] = GONE
    for row in rows:
        node.threats[row] = 0
    write = header_size(node)
    for number in range(len(node.bounds)):
        node.arena[number] = write
        write = _write_chain(space, work, node, number, write, slack)
    node.arena[len(node.bounds)] = write
    for row in rows:
        node.arena[write] = row
        write += 1
    node.arena[len(node.bounds) + 1] = write
