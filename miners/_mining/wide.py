"""MinIntChange and the witness searches on sets of any width. `minintchange` and `witness` explain the steps."""

from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import Span, spans
from miners._kernels.state import (
    ALIVE,
    CLOSED,
    FROM_THE_ROOT,
    IMAGE,
    ITEMSET_GENERATORS,
    NEXT_CUT,
    Output,
    Share,
    Stack,
    frame_at,
    pause_at,
)
from miners._mining.wide_sets import (
    GUARD,
    GUARD_FROM,
    GUARD_TO,
    OWNER,
    Wide,
    WideScratch,
    alive_at,
    last_in_both,
    remove_rows,
    root_of,
    rows_at,
    visit_last,
    weigh,
)


@inlined
def _stand_at(wide: Wide, stack: Stack, bound: int, cut: int, guard_from: int, guard_to: int) -> None:
    frame = frame_at(stack, bound)
    frame[NEXT_CUT] = cut
    frame[GUARD_FROM] = guard_from
    frame[GUARD_TO] = guard_to
    stack.positions[bound] = cut - wide.first[bound]


@inlined
def _close(wide: Wide, stack: Stack, image: Span, bound: int, begin: int) -> int:
    """Move on to the cut at the image's extreme value, whose rows are the guard. Returns the cuts passed."""
    stop = wide.first[bound + 1] - 1
    guard = stack.sets[bound, GUARD]
    cut = begin
    low, high = rows_at(wide, cut, image, guard)
    while cut < stop and not high:
        cut += 1
        low, high = rows_at(wide, cut, image, guard)
    _stand_at(wide, stack, bound, cut, low, high)
    return cut - begin


@inlined
def _change(kind: int, wide: Wide, stack: Stack, bound: int) -> bool:
    """Make a frame's next minimal change in its own sets. False if it has none left."""
    frame = frame_at(stack, bound)
    image = stack.sets[bound, IMAGE]
    alive = stack.sets[bound, ALIVE]
    guard = stack.sets[bound, GUARD]
    cut = frame[NEXT_CUT]
    stop = wide.first[bound + 1] - 1
    if cut == stop:
        return False
    has_moved = frame[OWNER] == bound
    if not has_moved:
        earlier_image = stack.sets[frame[OWNER], IMAGE]
        earlier_alive = stack.sets[frame[OWNER], ALIVE]
        for word in range(len(image)):
            image[word] = earlier_image[word]
            alive[word] = earlier_alive[word]
        frame[OWNER] = bound
    if kind == CLOSED:
        for word in range(frame[GUARD_FROM], frame[GUARD_TO]):
            image[word] ^= guard[word]
        return True

    # Cut until the image changes. An itemset generator's bound, once moved, stops at every value.
    changed = False
    low = high = 0
    while cut < stop and not changed:
        low, high = rows_at(wide, cut, image, guard)
        remove_rows(wide, cut, alive)
        changed = high > 0 or (kind == ITEMSET_GENERATORS and has_moved)
        cut += 1
    for word in range(low, high):
        image[word] ^= guard[word]
        alive[word] |= guard[word]
    if kind == ITEMSET_GENERATORS:
        # Every row that this bound has removed is a witness.
        before = stack.sets[frame_at(stack, bound - 1)[OWNER] if bound else root_of(stack), IMAGE]
        low = 0
        high = len(image)
        for word in range(high):
            guard[word] = before[word] ^ image[word]
    _stand_at(wide, stack, bound, cut, low, high)
    return changed


@inlined
def _guards_hold(stack: Stack, alive: Span, bound: int) -> bool:
    for earlier in range(bound):
        frame = frame_at(stack, earlier)
        guard = stack.sets[earlier, GUARD]
        if frame[GUARD_TO] and last_in_both(guard, alive, frame[GUARD_FROM], 64 * frame[GUARD_TO]) < 0:
            return False
    return True


@inlined
def _open_frames(kind: int, wide: Wide, stack: Stack, owner: int, first: int) -> int:
    """Start the frames from `first` on, with the owner's sets. Returns the work that this took."""
    last = len(stack.positions) - 2
    image = stack.sets[owner, IMAGE]
    work = 0
    for bound in range(first, last + 1):
        frame_at(stack, bound)[OWNER] = owner
        _stand_at(wide, stack, bound, wide.first[bound], 0, 0)
        if kind == CLOSED and bound < last:
            work += len(image) // 8 + _close(wide, stack, image, bound, wide.first[bound])
    return work


@kernel
def search_wide(
    kind: int,
    given_wide: Wide,
    given_stack: Stack,
    given_scratch: WideScratch,
    output: Output,
    share: Share,
    budget: int,
) -> tuple[int, int, int]:
    """Search on wide sets, with the arguments and results of `search_closed`."""
    wide = spans(given_wide)
    stack = spans(given_stack)
    scratch = spans(given_scratch)
    floor, bound, since, until = share
    last = len(stack.positions) - 2
    words = len(wide.everything)
    found = total = 0
    changed = bound == FROM_THE_ROOT
    owner = root_of(stack) if changed else frame_at(stack, last)[OWNER]
    if changed:
        for word in range(words):
            stack.sets[owner, IMAGE, word] = stack.sets[owner, ALIVE, word] = wide.everything[word]
    weigh(wide, stack.sets[owner, IMAGE], scratch.weight_before)

    while True:
        if changed:
            budget -= _open_frames(kind, wide, stack, owner, bound + 1)
            bound = last
            changed = False
        pause = pause_at(output, budget)
        if bound < floor or found >= pause:
            return found, total, bound
        cut = frame_at(stack, bound)[NEXT_CUT]
        if bound == floor and cut >= until:
            return found, total, floor - 1
        if bound == last:
            cuts = (max(cut, since), until) if last == floor else (cut, wide.first[last + 1])
            found, total, done = visit_last(kind, wide, stack, scratch, output, cuts, found, total, pause)
            if done:
                bound -= 1
            budget -= (len(wide.left_edge) + len(wide.right_edge)) // 4
            continue

        budget -= 8 + words * len(wide.planes) // 4
        image = stack.sets[bound, IMAGE]
        if (
            _change(kind, wide, stack, bound)
            and weigh(wide, image, scratch.weight_before) >= wide.need
            and _guards_hold(stack, alive_at(kind, stack, bound), bound)
        ):
            if kind == CLOSED:
                _close(wide, stack, image, bound, cut + 1)
            owner = bound
            changed = bound > floor or cut >= since
        else:
            bound -= 1
