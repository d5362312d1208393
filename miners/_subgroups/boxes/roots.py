"""The first node of a search over intervals: its bounds, and its frame.

Besides an interval's two sides, a bound can stand for either of these. Both *spare* the codes below some first one:

    one value of a set      | spared | v | safe ...             its one cut removes that value
    a range that wraps      | spared | first, ... | size |      its cuts remove ever more codes from the first on
"""

from miners._kernels.compiler import inlined
from miners._kernels.spans import Span
from miners._subgroups.boxes.merging import by_code
from miners._subgroups.boxes.nodes import GONE, Node, entry_of, header_size
from miners._subgroups.boxes.problem import Space
from miners._subgroups.boxes.workspace import Work

# What a literal leaves to the search over intervals.
LOWER, UPPER, EACH_VALUE, WRAP = 1, 2, 4, 8


@inlined
def _add_bound(work: Work, number: int, place: int, upper: bool, first: int, shallow: int, deep: int) -> None:
    bound = work.bounds[number]
    bound.place = place
    bound.column = work.columns[place]
    bound.upper = upper
    bound.first = first
    bound.shallow = shallow
    bound.deep = deep


@inlined
def root_node(space: Space, work: Work, stop: Span) -> Node:
    """Make the first node. It has the bounds that the literals leave open, which may be none."""
    count = 0
    only_intervals = True
    for place in range(len(work.columns)):
        choice = work.literals.choices[place]
        size = space.sizes[work.columns[place]]
        choice.first_bound = count
        if choice.sides == EACH_VALUE:
            only_intervals = False
            for code in range(1, size + 1):
                _add_bound(work, count, place, False, code, code, code + 1)
                count += 1
        elif choice.sides == WRAP:
            only_intervals = False
            _add_bound(work, count, place, False, choice.high + 1, choice.low, size)
            count += 1
        elif choice.sides:
            for side in (LOWER, UPPER):
                _add_bound(work, count, place, side == UPPER, 0, 0, size if choice.sides & side else 0)
                count += 1
    return Node(work.bounds[:count], work.arena, work.threats, work.rows.gain, work.rows.weight, stop, only_intervals)


@inlined
def keep_to_piece(node: Node, piece: int, pieces: int) -> bool:
    """Restrict a node to one piece.

    Pieces divide the cuts of the first bound. Shallow cuts leave more to do, so they come in smaller pieces.

    False if this piece has none.
    """
    bound = node.bounds[0]
    shallowest = bound.shallow
    cuts = bound.deep + 1 - shallowest
    bound.shallow = shallowest + cuts * piece * piece // (pieces * pieces)
    bound.deep = shallowest + cuts * (piece + 1) * (piece + 1) // (pieces * pieces) - 1
    return bound.shallow <= bound.deep


@inlined
def _rows_below(codes: Span, order: Span, code: int) -> int:
    low = 0
    high = len(order)
    while low < high:
        middle = (low + high) // 2
        if codes[order[middle]] < code:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _write_chain(space: Space, work: Work, node: Node, number: int, write: int, slack: float) -> int:
    """Write a bound's chain, and return where it ends."""
    bound = node.bounds[number]
    order = by_code(space, work.rows, bound.place, bound.column)
    codes = space.codes[bound.column]
    beyond = space.sizes[bound.column] + 1
    # An upper bound meets the missing cells first too, and then the other rows from the back.
    forwards = _rows_below(codes, order, 1) if bound.upper else len(order)
    shallow = bound.shallow
    deep = bound.deep
    lost = 0.0
    for index in range(_rows_below(codes, order, bound.first), len(order)):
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
    """Write the first frame. No cut can afford to lose `slack`, so a chain ends where it has."""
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
