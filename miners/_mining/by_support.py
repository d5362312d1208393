"""Count the closed patterns or the generators of every support at once, without visiting them.

The answer is a polynomial: the coefficient of x^k is the number of patterns that have lost k rows. Bounds are fixed one
by one. What is left after some of them is a *problem*: for each later bound the rows that it can still cut, and the
*guards*, which are sets of rows of which one has to stay. For a closed pattern a guard is the rows on a fixed bound.
For a generator it is that bound's witnesses, which are gone from the image but must pass all later bounds.

Three things spare the visit. A bound that shares no row with any other, or with a guard, is *alone*: it can stop after
each of its values, and that is its polynomial. Parts that share nothing are independent, so their polynomials multiply.
And many ways of fixing bounds leave the same part, which is then found in a cache.

Take one column with the values 4, 4, 5, 5 and 6. With its right bound at 6, that row is a guard, and the left bound is
alone: it loses 0, 2 or 4 rows, or 1 + x² + x⁴. At 5, one row is lost and the left bound may cut the two below: x (1 +
x²). At 4, three are lost: x³. The sum has one pattern for each loss but for 3, which has two.

>>> import miners
>>> miners.count_by_support({"m1": [4, 4, 5, 5, 6]}).set_index("support").patterns.to_dict()
{1: 1, 2: 2, 3: 1, 4: 1, 5: 1}

Coefficients are doubles, which hold whole numbers exactly up to 2⁵³. None exceeds the total, so a total below that is
exact.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import Bits, load, lowest, no_rows, popcount, store, without_lowest, word_of
from miners._kernels.compiler import called, inlined, kernel
from miners._kernels.cuts import Cuts
from miners._kernels.schedule import Step, on_each
from miners._kernels.spans import Span, flat, spans
from miners._paper.parts.masks import Masks, depths_by_bit, pack

# A word marks the bounds of a problem.
MAX_BOUNDS = 62
# A unit of work is a child, and a step takes some 10 to 30 milliseconds.
STEP_BUDGET = 50_000
_MAX_SLOTS, _CACHE_BYTES = 1024, 40_000_000
# In place of a row: the change of a bound that needs no guard. A closed pattern's bound then cuts all that it can, and
# a generator's nothing.
NO_ROW = -1
_NOT_STARTED = -2
_MIXER = np.uint64(0x9E3779B97F4A7C15)

# A problem's numbers: its bounds as bits, and how many guards it has. While it is taken apart, also: the most rows that
# it may lose, the row at which its first bound stands, the rows that this has lost, and its slot in the cache.
BOUNDS, GUARDS, TOP, ROW, LOST, SLOT = range(6)
# Its sets: the image, the rows at which its first bound has yet to stand, and then those of each bound and each guard.
IMAGE, _UNTRIED, _CAN_CUT = range(3)


class Rows(NamedTuple):
    """The table. A row is a bit, as in `Masks`."""

    width: tuple[int, ...]
    of_generators: bool
    outside: Array  # [bound, row, word]: the rows that lie further out than this one
    up_to: Array  # [bound, row, word]: those, and the rows of its value
    tied: Array  # [bound, word]: the rows that share their value with another


class Memory(NamedTuple):
    """One thread's problems, sums and cache. Problem 0 is the root, and each problem's child is the next."""

    numbers: Array  # [problem, 6]
    sets: Array  # [problem, set, word]
    # [frame, 2, loss]: the sum over a frame's children so far is the first plus the second over (1 - x)².
    sums: Array
    products: Array  # [2, loss]
    edges: Array  # [2, place]
    known: Array  # [first bound, slot, 3]: the bounds and guards of a cached problem, and its polynomial's length
    keys: Array  # [first bound, slot, set, word]
    polynomials: Array  # [first bound, slot, loss]
    depth: Array  # [1]: the frame at which a count has paused


class Counter:
    """The count of one table. Its *options* are the changes of the first bound, which threads take in turn."""

    def __init__(self, cuts: Cuts, masks: Masks, of_generators: bool) -> None:
        self.cuts = cuts
        self.masks = masks
        self.depths = depths_by_bit(cuts, len(masks.width))
        self.top = int(cuts.weights.sum()) - cuts.min_support
        is_a_row = self.depths >= 0
        this, other = self.depths[:, :, None], self.depths[:, None, :]
        tied = pack((this == other).sum(axis=2) > 1)
        outside, up_to = (pack(further & is_a_row[:, None, :]) for further in (other < this, other <= this))
        self.rows = Rows(masks.width, of_generators, outside, up_to, tied)
        self._can_cut = pack(is_a_row & (self.depths < cuts.reach[:, None]))
        first = int(np.flatnonzero(cuts.reach)[0])
        depths, rows = np.unique(self.depths[first], return_index=True)
        self.options = [NO_ROW, *rows[(depths >= 0) & (depths < cuts.reach[first])].tolist()]
        self.by_option = np.zeros((len(self.options), self.top + 1))
        example = self.rows, self.new_memory(slots=1), 0, True, 0
        self._count = _count_option.load(*example, variant=len(masks.width))

    def new_memory(self, slots: int = _MAX_SLOTS) -> Memory:
        bounds, words = self.cuts.bounds, len(self.masks.width)
        sets, losses = _CAN_CUT + 2 * bounds + 1, 64 * words + 4
        while slots > 1 and 8 * slots * bounds * (sets * words + self.top) > _CACHE_BYTES:
            slots //= 2
        problems = 3 * bounds + 6
        memory = Memory(
            numbers=np.zeros((problems, 6), np.int64),
            sets=np.zeros((problems, sets, words), np.uint64),
            sums=np.zeros((bounds + 2, 2, losses)),
            products=np.zeros((2, losses)),
            edges=np.zeros((2, losses), np.int64),
            known=np.zeros((bounds, slots, 3), np.int64),
            keys=np.empty((bounds, slots, sets, words), np.uint64),
            polynomials=np.empty((bounds, slots, self.top + 1)),
            depth=np.zeros(1, np.int64),
        )
        memory.numbers[0, BOUNDS] = sum(1 << bound for bound in np.flatnonzero(self.cuts.reach).tolist())
        memory.numbers[0, TOP] = self.top
        memory.sets[0, IMAGE] = self.masks.everything
        memory.sets[0, _CAN_CUT : _CAN_CUT + bounds] = self._can_cut
        return memory

    def steps(self, threads: int) -> Generator[Step, None, None]:
        """Fill `by_option`. The steps tell roughly how many patterns have been accounted for."""
        return on_each(range(len(self.options)), self._steps_of, self.new_memory, threads)

    def _steps_of(self, number: int, memory: Memory) -> Generator[Step, None, None]:
        told = 0
        is_new = True
        while not self._count(self.rows, memory, self.options[number], is_new, STEP_BUDGET):
            is_new = False
            so_far = max(told, self._patterns_so_far(memory))
            yield Step(so_far - told, 0, None)
            told = so_far
        lost = int(memory.numbers[0, LOST])
        if lost <= self.top:
            self.by_option[number, lost:] = memory.sums[0, 0, : self.top + 1 - lost]
        yield Step(max(0, int(self.by_option[number].sum()) - told), 0, None)

    def _patterns_so_far(self, memory: Memory) -> int:
        found = 0.0
        for depth in range(1, int(memory.depth[0]) + 1):
            top = memory.numbers[self.cuts.bounds + 2 * depth, TOP]
            plain, twice_summed = memory.sums[depth, :, : top + 1]
            found += plain.sum() + twice_summed.cumsum().cumsum().sum()
        return int(found)


@kernel
def _count_option(given_rows: Rows, given_memory: Memory, row: int, is_new: bool, budget: int) -> bool:
    """Work on the patterns whose first bound stands at this row, and tell whether all are counted."""
    rows, memory = spans(given_rows), spans(given_memory)
    if is_new:
        memory.numbers[0][ROW] = row
        if not make_child(rows, memory, 0):
            return True
        start_polynomial(memory)
    return work_on_polynomial(rows, memory, 1, memory.numbers[0][TOP] - memory.numbers[0][LOST], budget) >= 0


@inlined
def start_polynomial(memory: Memory) -> None:
    memory.depth[0] = 0


@called
def work_on_polynomial(rows: Rows, memory: Memory, given: int, top: int, budget: int) -> int:
    """Work out a problem's polynomial up to x^top, into `sums[0, 0]`. Return the budget that is left, or -1 to pause.

    A child with a part that is not in the cache opens a frame for that part, and is tried again once that is closed.
    """
    depth = memory.depth[0]
    frames = len(rows.tied)
    if depth == 0:
        _clear(memory.sums[0], top)
    while budget > 0:
        budget -= 1
        frame = frames + 2 * depth
        child = frame + 1 if depth else given
        shift = memory.numbers[frame][LOST] if depth else 0
        if not _add(rows, memory, child, depth, shift, memory.numbers[frame][TOP] if depth else top):
            depth += 1
            frame += 2
            _clear(memory.sums[depth], memory.numbers[frame][TOP])
            start_children(rows, memory, frame)
        elif depth == 0:
            _sum_up(memory.sums[0], top, memory.sums[0][0])
            return budget
        if not _next_open_child(rows, memory, frame, memory.sums[depth][1]):
            _remember(rows, memory, frame, depth)
            depth -= 1
    memory.depth[0] = depth
    return -1


@inlined
def _clear(sums: Span, top: int) -> None:
    for loss in range(top + 1):
        sums[0][loss] = sums[1][loss] = 0.0


@inlined
def _sum_up(sums: Span, top: int, polynomial: Span) -> None:
    once = twice = 0.0
    for loss in range(top + 1):
        once += sums[1][loss]
        twice += once
        polynomial[loss] = sums[0][loss] + twice


# The children of a problem.


@inlined
def set_of(rows: Rows, memory: Memory, problem: int, number: int) -> Bits:
    return load(flat(memory.sets[problem]), number, no_rows(rows.width))


@inlined
def _put(memory: Memory, problem: int, number: int, bits: Bits) -> None:
    store(flat(memory.sets[problem]), number, bits)


@inlined
def start_children(rows: Rows, memory: Memory, problem: int) -> None:
    first = lowest(memory.numbers[problem][BOUNDS])
    _put(
        memory,
        problem,
        _UNTRIED,
        set_of(rows, memory, problem, _CAN_CUT + first) & set_of(rows, memory, problem, IMAGE),
    )
    memory.numbers[problem][ROW] = _NOT_STARTED


@inlined
def next_row(rows: Rows, memory: Memory, problem: int) -> bool:
    """Move the problem's first bound to a value at which it has not stood, if there is one."""
    numbers = memory.numbers[problem]
    if numbers[ROW] == _NOT_STARTED:
        numbers[ROW] = NO_ROW
        return True
    untried = set_of(rows, memory, problem, _UNTRIED)
    if not untried:
        return False
    first, row = lowest(numbers[BOUNDS]), lowest(untried)
    its_value = load(flat(rows.up_to[first]), row, untried) & ~load(flat(rows.outside[first]), row, untried)
    _put(memory, problem, _UNTRIED, untried & ~its_value)
    numbers[ROW] = row
    return True


@inlined
def _next_open_child(rows: Rows, memory: Memory, problem: int, twice_summed: Span) -> bool:
    """Make the next child that needs more than a formula, if there is one."""
    has_three_bounds = popcount(memory.numbers[problem][BOUNDS]) == 3
    while next_row(rows, memory, problem):
        if has_three_bounds and _add_at_once(rows, memory, problem, twice_summed):
            continue
        if make_child(rows, memory, problem):
            return True
    return False


@inlined
def _change(rows: Rows, memory: Memory, problem: int) -> tuple[Bits, Bits]:
    """Fix the first bound at its row's value, or for generators just past it. Return the rows gone, and its guard."""
    first, row = lowest(memory.numbers[problem][BOUNDS]), memory.numbers[problem][ROW]
    image, can_cut = set_of(rows, memory, problem, IMAGE), set_of(rows, memory, problem, _CAN_CUT + first)
    nothing = no_rows(rows.width)
    if row == NO_ROW:
        return nothing if rows.of_generators else can_cut, nothing
    outside, up_to = load(flat(rows.outside[first]), row, image), load(flat(rows.up_to[first]), row, image)
    return can_cut & (up_to if rows.of_generators else outside), image & up_to & ~outside


@inlined
def _add_at_once(rows: Rows, memory: Memory, problem: int, twice_summed: Span) -> bool:
    """Add a child whose two bounds turn out to be alone, as most do, without making it. Tell whether it was such."""
    numbers = memory.numbers[problem]
    gone, guard = _change(rows, memory, problem)
    image = set_of(rows, memory, problem, IMAGE)
    lost = popcount(gone & image)
    if lost > numbers[TOP]:
        return True
    later = without_lowest(numbers[BOUNDS])
    first, second = lowest(later), lowest(without_lowest(later))
    one = set_of(rows, memory, problem, _CAN_CUT + first) & (~gone | guard)
    other = set_of(rows, memory, problem, _CAN_CUT + second) & (~gone | guard)
    for place in range(-1 if guard else 0, numbers[GUARDS]):
        if place >= 0:
            guard = set_of(rows, memory, problem, _CAN_CUT + len(rows.tied) + place) & ~gone
        one &= _sparing(rows, first, guard, one)
        other &= _sparing(rows, second, guard, other)
        if not guard & ~(one | other):
            return False
    image &= ~gone
    if one & other & image:
        return False
    _add_two_alone(rows, memory, first, one & image, second, other & image, twice_summed[lost:])
    return True


@inlined
def make_child(rows: Rows, memory: Memory, problem: int) -> bool:
    """Make the problem that is left once the first bound stands at its row, unless too many rows are lost."""
    numbers, child = memory.numbers[problem], problem + 1
    guards_from = _CAN_CUT + len(rows.tied)
    image = set_of(rows, memory, problem, IMAGE)
    gone, guard = _change(rows, memory, problem)
    numbers[LOST] = popcount(gone & image)
    if numbers[LOST] > numbers[TOP]:
        return False

    # Only the new guard, and those that lose a row, restrict the later bounds any further.
    changed = 0
    guards = numbers[GUARDS]
    for place in range(guards):
        earlier = set_of(rows, memory, problem, guards_from + place)
        changed |= bool(earlier & gone) << place
        _put(memory, child, guards_from + place, earlier & ~gone)
    if guard:
        changed |= 1 << guards
        _put(memory, child, guards_from + guards, guard)
        guards += 1
    image &= ~gone
    cuttable = no_rows(rows.width)
    later = without_lowest(numbers[BOUNDS])
    bounds = later
    while bounds:
        bound = lowest(bounds)
        can_cut = set_of(rows, memory, problem, _CAN_CUT + bound) & (~gone | guard)
        restricting = changed
        while restricting:
            can_cut &= _sparing(rows, bound, set_of(rows, memory, child, guards_from + lowest(restricting)), can_cut)
            restricting = without_lowest(restricting)
        _put(memory, child, _CAN_CUT + bound, can_cut)
        cuttable |= can_cut
        bounds = without_lowest(bounds)

    # A guard with a row that no bound can cut always holds. A bound with no row of the image to cut has nothing to
    # choose.
    wanted = image
    kept = 0
    for place in range(guards):
        guard = set_of(rows, memory, child, guards_from + place)
        _put(memory, child, guards_from + kept, guard)
        if not guard & ~cuttable:
            wanted |= guard
            kept += 1
    bounds = later
    while bounds:
        bound = lowest(bounds)
        can_cut = set_of(rows, memory, child, _CAN_CUT + bound) & wanted
        _put(memory, child, _CAN_CUT + bound, can_cut)
        later ^= (not bool(can_cut & image)) << bound
        bounds = without_lowest(bounds)
    _put(memory, child, IMAGE, image)
    memory.numbers[child][BOUNDS] = later
    memory.numbers[child][GUARDS] = kept
    return True


@inlined
def _sparing(rows: Rows, bound: int, guard: Bits, can_cut: Bits) -> Bits:
    """Return the rows that a bound can cut and still leave a row of the guard."""
    if guard & ~can_cut:
        return can_cut
    outside = flat(rows.outside[bound])
    allowed = no_rows(rows.width)
    while guard:
        allowed |= load(outside, lowest(guard), guard)
        guard = without_lowest(guard) & ~allowed
    return allowed


# The polynomial of a child, from its parts.


@inlined
def _add(rows: Rows, memory: Memory, child: int, depth: int, shift: int, top: int) -> bool:
    """Add x^shift times a child's polynomial to a frame's sum. If a part is not known, put that in the next frame."""
    image = set_of(rows, memory, child, IMAGE)
    alone, linked = _alone_and_linked(rows, memory, child)
    sums = memory.sums[depth]
    if not linked and popcount(alone) <= 2:
        first, one = _first_of(rows, memory, child, alone)
        second, other_rows = _first_of(rows, memory, child, without_lowest(alone))
        _add_two_alone(rows, memory, first, one & image, second, other_rows & image, sums[1][shift:])
        return True

    spare = top - shift
    product, other = memory.products[0], memory.products[1]
    product[0] = 1.0
    length = 1
    frame = len(rows.tied) + 2 * depth + 2
    while linked:
        linked &= ~_take_part(rows, memory, child, linked, frame)
        part_top = min(spare, popcount(set_of(rows, memory, frame, IMAGE)))
        memory.numbers[frame][TOP] = part_top
        if not _is_known(rows, memory, frame):
            return False
        part = memory.polynomials[lowest(memory.numbers[frame][BOUNDS])][memory.numbers[frame][SLOT]][: part_top + 1]
        if length == 1 and product[0] == 1 and not linked and not alone:
            _add_to(sums[0][shift:], part, 1.0)
            return True
        length = _multiply(product[:length], part, other[: spare + 1])
        product, other = other, product
    while alone:
        bound = lowest(alone)
        edges = memory.edges[0]
        count = _edges_of(rows, bound, set_of(rows, memory, child, _CAN_CUT + bound) & image, edges)
        length = _multiply_by_edges(product[:length], edges[:count], other[: spare + 1])
        product, other = other, product
        alone = without_lowest(alone)
    _add_to(sums[0][shift:], product[:length], 1.0)
    return True


@inlined
def _alone_and_linked(rows: Rows, memory: Memory, problem: int) -> tuple[int, int]:
    """Divide the bounds into those that share no row with another bound or a guard, and the rest."""
    numbers = memory.numbers[problem]
    seen = shared = no_rows(rows.width)
    for place in range(numbers[GUARDS]):
        shared |= set_of(rows, memory, problem, _CAN_CUT + len(rows.tied) + place)
    bounds = numbers[BOUNDS]
    while bounds:
        can_cut = set_of(rows, memory, problem, _CAN_CUT + lowest(bounds))
        shared |= seen & can_cut
        seen |= can_cut
        bounds = without_lowest(bounds)
    linked = 0
    bounds = numbers[BOUNDS] if shared else 0
    while bounds:
        linked |= bool(set_of(rows, memory, problem, _CAN_CUT + lowest(bounds)) & shared) << lowest(bounds)
        bounds = without_lowest(bounds)
    return numbers[BOUNDS] & ~linked, linked


@inlined
def _take_part(rows: Rows, memory: Memory, problem: int, linked: int, part: int) -> int:
    """Copy the first linked bound, with all that hangs together with it, as a problem of its own. Return its bounds."""
    guards_from, guards = _CAN_CUT + len(rows.tied), memory.numbers[problem][GUARDS]
    reached = set_of(rows, memory, problem, _CAN_CUT + lowest(linked))
    members = 0
    has_grown = True
    while has_grown and members != linked:
        before = reached
        for place in range(guards):
            guard = set_of(rows, memory, problem, guards_from + place)
            if guard & reached:
                reached |= guard
        bounds = linked & ~members
        while bounds:
            bound = lowest(bounds)
            can_cut = set_of(rows, memory, problem, _CAN_CUT + bound)
            if can_cut & reached:
                reached |= can_cut
                members |= 1 << bound
                _put(memory, part, _CAN_CUT + bound, can_cut)
            bounds = without_lowest(bounds)
        has_grown = bool(reached & ~before)
    kept = 0
    for place in range(guards):
        guard = set_of(rows, memory, problem, guards_from + place)
        _put(memory, part, guards_from + kept, guard)
        kept += bool(guard & reached)
    _put(memory, part, IMAGE, set_of(rows, memory, problem, IMAGE) & reached)
    memory.numbers[part][BOUNDS] = members
    memory.numbers[part][GUARDS] = kept
    return members


@inlined
def _edges_of(rows: Rows, bound: int, can_cut: Bits, edges: Span) -> int:
    """Write (1 - x) times the polynomial of a bound that is alone, as exponents whose signs alternate from plus."""
    edges[0] = 0
    edges[1] = popcount(can_cut) + 1
    count = 2
    tied = can_cut & load(flat(rows.tied), bound, can_cut)
    while tied:
        outside = load(flat(rows.outside[bound]), lowest(tied), tied)
        up_to = load(flat(rows.up_to[bound]), lowest(tied), tied)
        # It cannot stop among rows of one value.
        edges[count] = popcount(can_cut & up_to)
        edges[count + 1] = popcount(can_cut & outside) + 1
        count += 2 * (edges[count] > edges[count + 1])
        tied &= ~up_to | outside
    return count


@inlined
def _first_of(rows: Rows, memory: Memory, problem: int, bounds: int) -> tuple[int, Bits]:
    """Return the first of some bounds with the rows that it can cut. If there is none, any bound that cuts nothing."""
    if not bounds:
        return 0, no_rows(rows.width)
    return lowest(bounds), set_of(rows, memory, problem, _CAN_CUT + lowest(bounds))


@inlined
def _add_two_alone(
    rows: Rows, memory: Memory, first: int, first_rows: Bits, second: int, second_rows: Bits, twice_summed: Span
) -> None:
    """Add (1 - x)² times the polynomial of two bounds that are alone. With no ties, that has four terms."""
    first_edges, second_edges = memory.edges[0], memory.edges[1]
    first_count = _edges_of(rows, first, first_rows, first_edges)
    second_count = _edges_of(rows, second, second_rows, second_edges)
    for one in range(0, first_count, 2):
        plus, minus = first_edges[one], first_edges[one + 1]
        for other in range(0, second_count, 2):
            twice_summed[plus + second_edges[other]] += 1
            twice_summed[plus + second_edges[other + 1]] -= 1
            twice_summed[minus + second_edges[other]] -= 1
            twice_summed[minus + second_edges[other + 1]] += 1


@inlined
def _add_to(sums: Span, terms: Span, factor: float) -> None:
    for place in range(min(len(sums), len(terms))):
        sums[place] += factor * terms[place]


@inlined
def _multiply(one: Span, other: Span, product: Span) -> int:
    length = min(len(one) + len(other) - 1, len(product))
    product[:length] = 0.0
    for power in range(len(one)):
        _add_to(product[power:length], other, one[power])
    return length


@inlined
def _multiply_by_edges(one: Span, edges: Span, product: Span) -> int:
    length = min(len(one) + edges[1] - 1, len(product))
    product[:length] = 0.0
    for place in range(len(edges)):
        if edges[place] < length:
            _add_to(product[edges[place] : length], one, -1.0 if place % 2 else 1.0)
    for power in range(1, length):
        product[power] += product[power - 1]
    return length


# The cache. Each first bound has slots of its own, so working out one part of a child never evicts another.


@inlined
def _mixed(digest: np.uint64, bits: Bits, words: int) -> np.uint64:
    for word in range(words):
        digest = (digest + word_of(bits, word)) * _MIXER
        digest ^= digest >> np.uint64(32)
    return digest


@inlined
def _is_known(rows: Rows, memory: Memory, problem: int) -> bool:
    """Choose the problem's slot, and tell whether that holds this very problem, to at least its highest power."""
    numbers = memory.numbers[problem]
    guards_from, first = _CAN_CUT + len(rows.tied), lowest(numbers[BOUNDS])
    digest = np.uint64(numbers[BOUNDS])
    bounds = numbers[BOUNDS]
    while bounds:
        digest = _mixed(digest, set_of(rows, memory, problem, _CAN_CUT + lowest(bounds)), len(rows.width))
        bounds = without_lowest(bounds)
    for place in range(numbers[GUARDS]):
        digest = _mixed(digest, set_of(rows, memory, problem, guards_from + place), len(rows.width))
    slot = np.int64(digest) & (len(memory.known[first]) - 1)
    numbers[SLOT] = slot
    known = memory.known[first][slot]
    if known[0] != numbers[BOUNDS] or known[1] != numbers[GUARDS] or known[2] <= numbers[TOP]:
        return False
    return _match_key(rows, memory, problem, flat(memory.keys[first][slot]), False)


@inlined
def _match_key(rows: Rows, memory: Memory, problem: int, key: Span, overwrite: bool) -> bool:
    """Compare the problem's sets with those of a key, or make them the key."""
    bounds, guards = memory.numbers[problem][BOUNDS], memory.numbers[problem][GUARDS]
    for place in range(popcount(bounds) + guards + 1):
        if bounds:
            number = _CAN_CUT + lowest(bounds)
            bounds = without_lowest(bounds)
        else:
            guards -= 1
            number = _CAN_CUT + len(rows.tied) + guards if guards >= 0 else IMAGE
        bits = set_of(rows, memory, problem, number)
        if overwrite:
            store(key, place, bits)
        elif (bits | load(key, place, bits)) & ~(bits & load(key, place, bits)):
            return False
    return True


@inlined
def _remember(rows: Rows, memory: Memory, problem: int, depth: int) -> None:
    numbers = memory.numbers[problem]
    first, slot = lowest(numbers[BOUNDS]), numbers[SLOT]
    known = memory.known[first][slot]
    known[0] = numbers[BOUNDS]
    known[1] = numbers[GUARDS]
    known[2] = numbers[TOP] + 1
    _match_key(rows, memory, problem, flat(memory.keys[first][slot]), True)
    _sum_up(memory.sums[depth], numbers[TOP], memory.polynomials[first][slot])
