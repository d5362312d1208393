"""Search every set of columns of one size. Threads take the sets one by one, in the order of the table's columns."""

import numpy as np

from miners._base.arrays import Array
from miners._discovery.literals import ROWS, search_literals
from miners._discovery.problem import MERGING, SIZES, Gains, Space
from miners._discovery.workspace import (
    BEST,
    EFFORT,
    FLOOR,
    HALT,
    HIT,
    KEPT,
    MARGIN,
    MERGED,
    NEXT_TASK,
    PIECE,
    PIECES,
    SLOPE,
    SPLIT,
    SPLITTABLE,
    Board,
    Work,
)
from miners._kernels.atomics import take_next
from miners._kernels.bits import pointer
from miners._kernels.compiler import inlined, kernel, spliced

# Sizes up to this factor apart start under one chord, which lies at most about a tenth below the curve.
_WIDEST_CHORD = 6


@inlined
def _agree(space: Space, work: Work, one: int, other: int) -> bool:
    equal = True
    for column in work.chosen:
        equal &= space.codes[column, one] == space.codes[column, other]
    return equal


@inlined
def _merge(space: Space, gains: Gains, work: Work) -> None:
    """Rows that agree on the set's columns stay or leave together, so their gains can cancel at once."""
    rows, variety = len(gains.each), 1.0
    for column in work.chosen:
        variety *= space.variety[column]
    was_merged, merges = work.state[MERGED], space.rules & MERGING != 0 and variety < 3 * rows
    work.state[MERGED] = merges
    if not merges and not was_merged:
        return
    base, weight, firsts, slots = pointer(work.base), pointer(work.weight), pointer(work.rows), pointer(work.slots)
    for row in range(rows):
        base[row], weight[row], firsts[row] = gains.each[row], 1, row
    work.steps[0, ROWS] = rows
    if not merges:
        return
    keys, count, mask = pointer(work.queue), 0, len(work.slots) - 1
    work.slots[:] = -1
    work.queue[:rows] = 0
    for column in work.chosen:
        codes = pointer(space.codes[column])
        for row in range(rows):
            keys[row] = (keys[row] + codes[row]) * 0x2545F4914F6CDD1D
    for row in range(rows):
        slot = keys[row] >> 32 & mask
        while slots[slot] >= 0 and not _agree(space, work, slots[slot], row):
            slot = slot + 1 & mask
        first = slots[slot]
        if first < 0:
            slots[slot], firsts[count] = row, row
            count += 1
        else:
            base[first], weight[first], weight[row] = base[first] + base[row], weight[first] + 1, 0
    work.steps[0, ROWS] = count
    work.state[EFFORT] += rows
    for place in range(len(work.chosen)):
        if not space.nominal[work.chosen[place]]:
            ordered, count = pointer(work.ordered[place]), 0
            for row in space.order[work.chosen[place]]:
                ordered[count] = row
                count += weight[row] > 0


@inlined
def _bar(gains: Gains, work: Work, factor: float) -> float:
    return factor * max(work.level[BEST] - gains.tie, gains.tie)


@spliced
def _search_sizes(space: Space, gains: Gains, work: Work, board: Board, factor: float) -> None:
    """Show that no box of the set scores more than `factor` times the best.

    A box does when its sum lies above the curve. The curve is concave, so over a range of sizes its chord lies below
    it, and a box above the chord is one with a high sum of lowered gains. A box between the two splits the range.
    """
    level, state, chords, curve = pointer(work.level), pointer(work.state), work.chords, space.curve
    flat, count = curve[len(curve) - 1] == 1, 1
    chords[0, 0], chords[0, 1] = space.min_support, len(gains.each)
    while count:
        count -= 1
        small, large, bar = chords[count, 0], chords[count, 1], _bar(gains, work, factor)
        while not flat and space.rules & SIZES and small <= large and gains.top[large] <= bar * curve[large]:
            large -= 1
        while not flat and space.rules & SIZES and small <= large and gains.top[small] <= bar * curve[small]:
            small += 1
        if small > large:
            continue
        state[HIT], state[SPLITTABLE] = 0, not flat and large - small > 1
        if flat or large <= _WIDEST_CHORD * small:
            level[SLOPE] = slope = bar * (curve[large] - curve[min(small, large - 1)]) / max(1, large - small)
            level[MARGIN] = 2 * gains.tie * curve[small]
            level[FLOOR] = bar * curve[large] - slope * large
            for row in range(len(gains.each)):
                work.gain[row] = work.base[row] - slope * work.weight[row]
            search_literals(space, gains, work, board)
        else:
            state[HALT] = SPLIT
        if state[HALT] == SPLIT:
            quarter = (large - small) // 4
            middle = state[HIT] if small + quarter < state[HIT] < large - quarter else int(np.sqrt(small * large))
            chords[count, 0], chords[count, 1], chords[count + 1, 0], chords[count + 1, 1] = (
                small,
                middle,
                middle + 1,
                large,
            )
            state[HALT], count = 0, count + 2
        elif state[HALT]:
            return
        elif state[HIT] and _bar(gains, work, factor) > bar and not flat:
            count += 1


@inlined
def _advance(chosen: Array, columns: int) -> bool:
    place = len(chosen) - 1
    while place >= 0 and chosen[place] == columns - len(chosen) + place:
        place -= 1
    if place < 0:
        return False
    chosen[place] += 1
    for later in range(place + 1, len(chosen)):
        chosen[later] = chosen[later - 1] + 1
    return True


@kernel
def sweep(space: Space, gains: Gains, work: Work, board: Board, factor: float) -> None:
    """Take tasks until none is left, or the search halts. A task is a piece of a set."""
    level, state, pieces = pointer(work.level), pointer(work.state), work.state[PIECES]
    for place in range(len(work.chosen)):
        work.chosen[place] = place
    state[MERGED], state[HALT], state[KEPT], number = 1, 0, 0, 0
    while not state[HALT]:
        task = take_next(pointer(board.counters), NEXT_TASK)
        while number < task // pieces:
            if not _advance(work.chosen, len(space.sizes)):
                return
            number += 1
        if board.best[0] > level[BEST] + gains.tie:
            # Another thread has a better box. Its key is not known here, so any tie is kept.
            level[BEST], work.keys[0, 0], state[KEPT] = board.best[0], len(work.chosen) + 1, 0
        if task < len(board.bounds) and board.bounds[task] <= _bar(gains, work, factor):
            continue
        state[PIECE] = task % pieces
        _merge(space, gains, work)
        _search_sizes(space, gains, work, board, factor)
        if level[BEST] > board.best[0]:
            board.best[0] = level[BEST]
        if task < len(board.bounds) and not state[HALT]:
            board.bounds[task] = _bar(gains, work, factor)
