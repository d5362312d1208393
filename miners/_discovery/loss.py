"""A lower ceiling for a node, from the loss that each negative row makes unavoidable.

Such a row stays, or some bound cuts it together with every row further out. So with one positive row further out at
each bound that threatens it, it forms a *conflict*, of which one row is lost. Conflicts are charged to gain that no
other conflict has used, so their losses add up.
"""

from miners._discovery.nodes import ROW, undecided_rows
from miners._discovery.workspace import Work
from miners._kernels.bits import pointer
from miners._kernels.compiler import inlined


@inlined
def unavoidable_loss(work: Work, bounds: int, frame: int, enough: float, noise: float) -> float:
    """Leaves the gain that no conflict has used in `work.left`."""
    arena, threats, gain, left = pointer(work.arena), pointer(work.threats), pointer(work.gain), pointer(work.left)
    links, places, queue, goods = pointer(work.links), pointer(work.places), pointer(work.queue), pointer(work.goods)
    begin, undecided = undecided_rows(arena, bounds, frame)
    # Rows with few threats go first, as they use up least. `queue` starts with the counts of that sorting.
    taken, bad = bounds + 2, 2 * bounds + 2
    for count in range(bounds + 2):
        queue[count] = 0
    for place in range(begin, begin + undecided):
        row = arena[place]
        left[row] = gain[row]
        queue[threats[row] + 1] += gain[row] < 0
        for bound in range(bounds):
            places[row * bounds + bound] = -1
    for count in range(bounds + 1):
        queue[count + 1] += queue[count]
    bad_rows = queue[bounds + 1]
    for place in range(begin, begin + undecided):
        row = arena[place]
        is_bad = gain[row] < 0
        queue[bad + (queue[threats[row]] if is_bad else bad_rows)] = row
        queue[threats[row]] += is_bad

    # `goods` has each chain's positive rows after a stop. A row's place is the last of them that a cut of it takes.
    end, last = frame + bounds + 1, -1
    for bound in range(bounds):
        start, end = end, end + arena[frame + bound]
        last += 1
        goods[last], links[last] = -1, last
        for place in range(start, end):
            row = arena[place] & ROW
            goods[last + 1], links[last + 1] = row, last + 1
            last += gain[row] > 0
            places[row * bounds + bound] = last
        for place in range(end - 2, start - 1, -1):
            tied = arena[place] >> 32 == arena[place + 1] >> 32
            source = arena[place + tied] & ROW
            places[(arena[place] & ROW) * bounds + bound] = places[source * bounds + bound]

    loss = 0.0
    for index in range(bad_rows):
        row = queue[bad + index]
        while left[row] < -noise:
            step, size = -left[row], 0
            for bound in range(bounds):
                place = places[row * bounds + bound]
                if place < 0:
                    continue
                served = False
                for earlier in range(size):
                    served |= 0 <= places[queue[taken + earlier] * bounds + bound] <= place
                if served:
                    continue
                found = links[place]
                while goods[found] >= 0 and left[goods[found]] <= noise:
                    found = links[found - 1]
                links[place] = found
                if goods[found] < 0:
                    step = 0.0
                    break
                queue[taken + size] = goods[found]
                size += 1
                step = min(step, left[goods[found]])
            if step == 0:
                break
            for earlier in range(size):
                left[queue[taken + earlier]] -= step
            left[row] += step
            loss += step
        if loss >= enough:
            break
    return loss


@inlined
def narrow_by_unused_gain(work: Work, bounds: int, frame: int, slack: float) -> int:
    """A cut also loses the unused gain of the rows that it removes. Returns the entries of chains that this decides."""
    arena, ranges, left = pointer(work.arena), pointer(work.ranges), pointer(work.left)
    end, decided = frame + bounds + 1, 0
    for bound in range(bounds):
        begin, end = end, end + arena[frame + bound]
        lost = 0.0
        for place in range(begin, end):
            lost += max(left[arena[place] & ROW], 0.0)
            if lost >= slack:
                ranges[2 * bound + 1] = min(ranges[2 * bound + 1], arena[place] >> 32)
                decided += end - place
                break
        if ranges[2 * bound + 1] < ranges[2 * bound]:
            return -1
    return decided
