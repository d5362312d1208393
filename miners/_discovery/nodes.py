"""One node of the search over intervals, which allows each bound a range of cuts.

Bound 2j is the lower one of the j-th interval, and 2j + 1 its upper one. A row's *depth* at a bound is its code counted
from that side, and 0 if it is missing. A *cut* removes the rows of less depth. Rows that survive every deepest cut are
*settled*, those that fail a shallowest cut are gone, and the rest are *undecided*. A bound *threatens* the undecided
rows that it may cut; they form its *chain*, outermost first.

A *frame* holds a node's rows: the lengths, then the chains, then the undecided rows. An entry of a chain is a row with
its depth in the upper half.
"""

import numpy as np

from miners._discovery.workspace import Work
from miners._kernels.bits import Pointer, pointer
from miners._kernels.compiler import inlined

ROW = 0xFFFFFFFF
GONE = -(1 << 30)


@inlined
def settle(work: Work, bounds: int, source: int, frame: int) -> tuple[float, int, float, float, int]:
    """Write the frame that the ranges leave of `source`, which may be the same one.

    Returns the gain and the weight of the newly settled rows; then the positive gain, the gain and the weight of
    the undecided ones.
    """
    arena, ranges, threats = pointer(work.arena), pointer(work.ranges), pointer(work.threats)
    gain, weight = pointer(work.gain), pointer(work.weight)
    begin, undecided = undecided_rows(arena, bounds, source)
    for place in range(begin, begin + undecided):
        threats[arena[place]] = 0
    read = source + bounds + 1
    for bound in range(bounds):
        place, read = read, read + arena[source + bound]
        while place < read and arena[place] >> 32 < ranges[2 * bound]:
            threats[arena[place] & ROW] = GONE
            place += 1
    read, write = source + bounds + 1, frame + bounds + 1
    for bound in range(bounds):
        place, read, start, deep = read, read + arena[source + bound], write, ranges[2 * bound + 1] << 32
        while place < read and arena[place] < deep:
            entry = arena[place]
            count = threats[entry & ROW] + 1
            threats[entry & ROW], arena[write] = count, entry
            write += count > 0
            place += 1
        arena[frame + bound] = write - start
    safe = hope = widest = 0.0
    safe_rows = open_rows = 0
    start = write
    for place in range(begin, begin + undecided):
        row = arena[place]
        is_safe, is_open = threats[row] == 0, threats[row] > 0
        safe += gain[row] * is_safe
        hope += max(gain[row], 0.0) * is_open
        widest += gain[row] * is_open
        safe_rows += weight[row] * is_safe
        open_rows += weight[row] * is_open
        arena[write] = row
        write += is_open
    arena[frame + bounds] = write - start
    return safe, safe_rows, hope, widest, open_rows


@inlined
def undecided_rows(arena: Pointer, bounds: int, frame: int) -> tuple[int, int]:
    """Where they begin, and how many they are. The frame ends after them."""
    begin = frame + bounds + 1
    for bound in range(bounds):
        begin += arena[frame + bound]
    return begin, arena[frame + bounds]


@inlined
def narrow(work: Work, bounds: int, frame: int, slack: float, may_deepen: bool, noise: float) -> int:
    """Shrink each range to the cuts that lose less than `slack`, and that no other cut dominates.

    Returns how many entries of the chains that decides, or -1 if no cut is left. A deeper cut can only dominate
    where it is sure to leave enough rows.
    """
    arena, ranges, threats = pointer(work.arena), pointer(work.ranges), pointer(work.threats)
    gain, cuts = pointer(work.gain), pointer(work.cuts)
    end, decided = frame + bounds + 1, 0
    for bound in range(bounds):
        begin, end = end, end + arena[frame + bound]
        # For each cut: its gain at least and at most, whatever the other bounds do, and its place in the chain.
        least = most = lone = 0.0
        cuts[0] = cuts[1] = cuts[2] = 0.0
        count = 1
        for place in range(begin, end):
            row = arena[place] & ROW
            good, bad, alone = max(gain[row], 0.0), max(-gain[row], 0.0), np.float64(threats[row] == 1)
            least += bad * alone - good
            most += bad - good * alone
            lone += bad * alone
            cuts[3 * count], cuts[3 * count + 1], cuts[3 * count + 2] = least, most, place + 1 - begin
            count += (place + 1 == end) | (arena[place + 1] >> 32 != arena[place] >> 32)
        record, needed = -np.inf, lone - slack
        for cut in range(count - 1, -1, -1):
            least = cuts[3 * cut]
            cuts[3 * cut] = (least > needed) & (least >= record - noise)
            record = max(record, least) if may_deepen else record
        record, first, last = -np.inf, count, -1
        for cut in range(count):
            useful = (cuts[3 * cut] != 0) & (cuts[3 * cut + 1] > record + noise)
            first, last = min(first, cut if useful else count), cut if useful else last
            record = max(record, cuts[3 * cut + 1])
        if last < 0:
            return -1
        outer, inner = int(cuts[3 * first + 2]), int(cuts[3 * last + 2])
        if first:
            ranges[2 * bound] = (arena[begin + outer - 1] >> 32) + 1
        ranges[2 * bound + 1] = (arena[begin + inner - 1] >> 32) + 1 if last else ranges[2 * bound]
        decided += outer + end - begin - inner
    return decided


@inlined
def choose_branch(work: Work, bounds: int, frame: int) -> tuple[int, int, bool]:
    """The bound and the cut at which both halves lose most, and whether the deep half looks better.

    The deep half loses good rows, and the shallow one a way to cut bad ones. The bound is -1 if none can be split.
    """
    arena, ranges, threats, gain = pointer(work.arena), pointer(work.ranges), pointer(work.threats), pointer(work.gain)
    left = pointer(work.left)
    begin, undecided = undecided_rows(arena, bounds, frame)
    for place in range(begin, begin + undecided):
        row = arena[place]
        left[row] = max(-gain[row], 0.0) / (threats[row] * threats[row])
    which, at, deep_first, top = -1, 0, False, -1.0
    end = frame + bounds + 1
    for bound in range(bounds):
        begin, end = end, end + arena[frame + bound]
        lost = kept = passed = 1e-9
        for place in range(begin, end):
            kept += left[arena[place] & ROW]
        for place in range(begin, end):
            row, depth = arena[place] & ROW, arena[place] >> 32
            lost += max(gain[row], 0.0)
            passed += left[row]
            if lost * kept > top and ranges[2 * bound] <= depth < ranges[2 * bound + 1]:
                which, at, deep_first, top = bound, depth + 1, lost < kept, lost * kept
            last_of_its_depth = arena[place + 1] >> 32 != depth
            kept = max(1e-9, kept - passed) if last_of_its_depth else kept
            passed = 0.0 if last_of_its_depth else passed
    return which, at, deep_first
