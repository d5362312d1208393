"""MinIntChange and the witness searches on sets of any width. `minintchange` and `witness` explain the steps."""

from miners._base.arrays import Array
from miners._kernels.bits import Pointer, pointer
from miners._kernels.compiler import inlined, kernel
from miners._search.state import (
    ALIVE,
    CLOSED,
    FRAME,
    FROM_THE_ROOT,
    GENERATORS,
    IMAGE,
    ITEMSET_GENERATORS,
    NEXT_CUT,
    PINNED,
    Output,
    Share,
    Stack,
    emit,
)
from miners._search.wide_sets import Wide, last_in_both, remove_rows, rows_at, weigh, weight_before

# After its next cut, a frame here names the frame whose sets it has, since it copies them only when it changes them.
# Then come the words that hold its guard, which are none if it needs none. The root's sets lie in the last frame.
_OWNER, _GUARD_FROM, _GUARD_TO = range(NEXT_CUT + 1, FRAME)
_GUARD = PINNED
# The last attribute's innermost loop takes a fraction of the time of other work.
_PATTERNS_PER_UNIT = 8


def wide_scratch(wide: Wide, bounds: int) -> int:
    return len(wide.everything) + bounds + 2 * len(wide.left_edge) + 2


@inlined
def _set(stack: Stack, frame: int, which: int) -> Pointer:
    return pointer(stack.sets[frame, which])


@inlined
def _close(wide: Wide, stack: Stack, image: Pointer, bound: int, cut: int) -> int:
    """Move on to the cut at the image's extreme value, whose rows are the guard. Returns the cuts passed."""
    frames, stop, begin = pointer(stack.numbers), wide.first[bound + 1] - 1, cut
    low, high = rows_at(wide, cut, image, _set(stack, bound, _GUARD))
    while cut < stop and not high:
        cut += 1
        low, high = rows_at(wide, cut, image, _set(stack, bound, _GUARD))
    frames[FRAME * bound + NEXT_CUT], frames[FRAME * bound + _GUARD_FROM], frames[FRAME * bound + _GUARD_TO] = (
        cut,
        low,
        high,
    )
    stack.positions[bound] = cut - wide.first[bound]
    return cut - begin


@inlined
def _change(kind: int, wide: Wide, stack: Stack, bound: int) -> bool:
    """Make a frame's next minimal change in its own sets. False if it has none left."""
    frames, frame, words = pointer(stack.numbers), FRAME * bound, len(wide.everything)
    image, alive, guard = _set(stack, bound, IMAGE), _set(stack, bound, ALIVE), _set(stack, bound, _GUARD)
    cut, stop, owner = frames[frame + NEXT_CUT], wide.first[bound + 1] - 1, frames[frame + _OWNER]
    if cut == stop:
        return False
    if owner != bound:
        earlier_image, earlier_alive = _set(stack, owner, IMAGE), _set(stack, owner, ALIVE)
        for word in range(words):
            image[word], alive[word] = earlier_image[word], earlier_alive[word]
        frames[frame + _OWNER] = bound
    if kind == CLOSED:
        for word in range(frames[frame + _GUARD_FROM], frames[frame + _GUARD_TO]):
            image[word] ^= guard[word]
        return True

    # Cut until the image changes. An itemset generator's bound, once moved, stops at every value.
    changed, low, high = False, 0, 0
    while cut < stop and not changed:
        low, high = rows_at(wide, cut, image, guard)
        remove_rows(wide, cut, alive)
        changed = high > 0 or (kind == ITEMSET_GENERATORS and owner == bound)
        cut += 1
    for word in range(low, high):
        image[word] ^= guard[word]
        alive[word] |= guard[word]
    if kind == ITEMSET_GENERATORS:
        whole = _set(stack, frames[frame - FRAME + _OWNER] if bound else len(stack.positions) - 1, IMAGE)
        low, high = 0, words
        for word in range(words):
            guard[word] = whole[word] ^ image[word]
    frames[frame + NEXT_CUT], frames[frame + _GUARD_FROM], frames[frame + _GUARD_TO] = cut, low, high
    stack.positions[bound] = cut - wide.first[bound]
    return changed


@inlined
def _last_guard_rows(stack: Stack, alive: Pointer, lasts: Pointer, guards: int, end: int) -> tuple[int, int]:
    """Bring each guard's last row below `end`. Returns the least of them, -1 for an empty guard, and the greatest."""
    frames, least, greatest = pointer(stack.numbers), end - 1, -1
    for bound in range(guards):
        if frames[FRAME * bound + _GUARD_TO]:
            if lasts[bound] >= end:
                below = min(end, 64 * frames[FRAME * bound + _GUARD_TO])
                lasts[bound] = last_in_both(
                    _set(stack, bound, _GUARD), alive, frames[FRAME * bound + _GUARD_FROM], below
                )
            least, greatest = min(least, lasts[bound]), max(greatest, lasts[bound])
    return least, greatest


@inlined
def _visit_last(
    kind: int, wide: Wide, stack: Stack, scratch: Array, output: Output, until: int, found: int, total: int, pause: int
) -> tuple[int, int, bool]:
    """The last attribute's intervals, from its frame's next cut on. The image is weighed. Also says if it is done."""
    frames, last, words = pointer(stack.numbers), len(stack.positions) - 2, len(wide.everything)
    owner, left_edge, right_edge = frames[FRAME * last + _OWNER], pointer(wide.left_edge), pointer(wide.right_edge)
    image, alive = _set(stack, owner, IMAGE), _set(stack, owner, IMAGE if kind == CLOSED else ALIVE)
    before, lasts = pointer(scratch), pointer(scratch[words:])
    lefts, losses = pointer(scratch[words + last :]), pointer(scratch[words + last + len(wide.left_edge) + 1 :])
    for bound in range(last):
        lasts[bound] = 64 * words
    least, greatest = _last_guard_rows(stack, alive, lasts, last, right_edge[0])
    whole = weight_before(wide, image, before, right_edge[0])
    if least < 0:
        return found, total, True

    # The left positions, and the weight that each removes. A closed bound stops before a change, a generator's after.
    count = previous = loss = 0
    for left in range(wide.left_level[least] + 1):
        if whole - loss < wide.need:
            break
        following = weight_before(wide, image, before, left_edge[left + 1]) if left + 1 < len(wide.left_edge) else whole
        lefts[count], losses[count] = left, loss
        count += following > loss if kind == CLOSED else (left == 0) | (loss > (previous if kind == GENERATORS else 0))
        previous, loss = loss, following

    begin = frames[FRAME * last + NEXT_CUT] - wide.first[last]
    previous, size = weight_before(wide, image, before, right_edge[max(0, begin - 1)]), 0
    if begin < len(wide.right_edge):
        size = weight_before(wide, image, before, right_edge[begin])
    for right in range(begin, min(len(wide.right_edge), until - wide.first[last])):
        if size < wide.need:
            break
        if found >= pause:
            frames[FRAME * last + NEXT_CUT] = wide.first[last] + right
            return found, total, False
        following = weight_before(wide, image, before, right_edge[right + 1]) if right + 1 < len(wide.right_edge) else 0
        if following < size if kind == CLOSED else right == 0 or size < (previous if kind == GENERATORS else whole):
            if greatest >= right_edge[right]:
                least, greatest = _last_guard_rows(stack, alive, lasts, last, right_edge[right])
            if least < 0:
                break
            while count and (lefts[count - 1] > wide.left_level[least] or size - losses[count - 1] < wide.need):
                count -= 1
            for index in range(count):
                total += size + wide.uncounted - losses[index]
            for index in range(count if output.wanted else 0):
                stack.positions[last], stack.positions[last + 1] = right, lefts[index]
                emit(output, found + index, stack.positions, size + wide.uncounted - losses[index])
            found += count
        previous, size = size, following
    return found, total, True


@kernel
def search_wide(
    kind: int, wide: Wide, stack: Stack, scratch: Array, output: Output, share: Share, budget: int
) -> tuple[int, int, int]:
    """Arguments and results as for `search_closed`."""
    floor, top, since, until = share
    frames, last, words = pointer(stack.numbers), len(stack.positions) - 2, len(wide.everything)
    found = total = 0
    bound, owner, changed = top, last + 1, top == FROM_THE_ROOT
    if changed:
        for word in range(words):
            stack.sets[owner, IMAGE, word] = stack.sets[owner, ALIVE, word] = wide.everything[word]
    else:
        owner = frames[FRAME * last + _OWNER]
    weigh(wide, _set(stack, owner, IMAGE), pointer(scratch))

    while True:
        if changed:
            for later in range(bound + 1, last + 1):
                frames[FRAME * later + NEXT_CUT], frames[FRAME * later + _OWNER] = wide.first[later], owner
                stack.positions[later] = frames[FRAME * later + _GUARD_TO] = 0
                if kind == CLOSED and later < last:
                    budget -= words // 8 + _close(wide, stack, _set(stack, owner, IMAGE), later, wide.first[later])
            bound, changed = last, False
        pause = min(output.full, budget * _PATTERNS_PER_UNIT)
        if bound < floor or found >= pause:
            return found, total, bound
        cut = frames[FRAME * bound + NEXT_CUT]
        if bound == floor and cut >= until:
            return found, total, floor - 1
        if bound == last:
            frames[FRAME * last + NEXT_CUT] = max(cut, since if last == floor else 0)
            end = until if last == floor else wide.first[last + 1]
            found, total, done = _visit_last(kind, wide, stack, scratch, output, end, found, total, pause)
            bound -= done
            budget -= (len(wide.left_edge) + len(wide.right_edge)) // 4
            continue

        budget -= 8 + words * len(wide.planes) // 4
        owner, image = bound, _set(stack, bound, IMAGE)
        changed = _change(kind, wide, stack, bound) and weigh(wide, image, pointer(scratch)) >= wide.need
        alive = _set(stack, bound, IMAGE if kind == CLOSED else ALIVE)
        for earlier in range(bound):
            low, high = frames[FRAME * earlier + _GUARD_FROM], frames[FRAME * earlier + _GUARD_TO]
            changed = changed and (not high or last_in_both(_set(stack, earlier, _GUARD), alive, low, 64 * high) >= 0)
        if not changed:
            bound -= 1
        elif kind == CLOSED:
            _close(wide, stack, image, bound, cut + 1)
        changed = changed and (bound > floor or cut >= since)
