"""The bitset kernels' view of a table: one mask per cut, and the guards that a search carries.

A *guard* is a set of rows of which at least one must pass all later cuts. MinIntChange's canonicity test and
the witnesses of generators are both guards. Guards of one row are *pinned* together in one mask and tested
at once. The others, which come from tied values, lie on a stack.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import Bits, load, popcount, store
from miners._kernels.compiler import inlined
from miners._kernels.cuts import Cuts
from miners._kernels.lanes import LANES
from miners._kernels.spans import Span

WIDTHS = (1, 2, 3, 4, 6, 8)


class Masks(NamedTuple):
    width: tuple[int, ...]  # only its length matters
    everything: Array
    safe_from: Array  # [bound, word]: the rows that pass every cut of that bound and of the later ones
    keep: Array  # [cut, word]: the rows that pass the cut; none for a stop
    first: Array
    # The last attribute's depths by row. Rows rise in that attribute, so a set's extremes are its end bits.
    # Entry `lowest(set)` and entry `highest(set) + 1` are the bound's reach when the set is empty.
    left_depth: Array
    right_depth: Array
    # [word, position]: the rows that those two bounds keep. Then come enough empty sets for a last look at eight.
    left_sets: Array
    right_sets: Array
    # The same for the left bound of the attribute before it.
    penultimate_sets: Array
    # [word]: the rows at which a new value of that attribute begins, and the first row of each word.
    value_starts: Array
    need: int  # the bits that a frequent image has
    uncounted: int  # objects in every image that have no bit of their own


def own_copies(cuts: Cuts) -> Array:
    """Return the merged rows' weights, but 1 for the row that passes every cut: its objects need only one bit."""
    return np.where((cuts.depths == cuts.reach[:, None]).all(axis=0), 1, cuts.weights)


def build_masks(cuts: Cuts) -> Masks | None:
    """Give each object a bit, so that support is a population count. None when they are too many."""
    copies = own_copies(cuts)
    rows = int(copies.sum())
    words = next((words for words in WIDTHS if rows <= 64 * words), None)
    if words is None:
        return None
    depths = depths_by_bit(cuts, words)
    keep = [pack(depth > np.arange(reach + 1)[:, None]) for depth, reach in zip(depths, cuts.reach, strict=True)]
    uncounted = int(cuts.weights.sum()) - rows
    everything = pack(depths[0] >= 0)
    nothing = np.zeros((LANES + 1, words), np.uint64)
    # A table of one attribute has no penultimate bound, so any stands in for it.
    last_bounds = (keep[0], *keep)[-3:]
    penultimate_sets, right_sets, left_sets = (
        np.concatenate([everything[None], last_bound, nothing]).T.copy() for last_bound in last_bounds
    )
    values = depths[-1] - depths[-2]
    value_starts = np.concatenate([[True], values[1:] != values[:-1]])
    value_starts[::64] = True
    passes_bound = depths == cuts.reach[:, None]
    safe_from = np.logical_and.accumulate(passes_bound[::-1])[::-1].copy()
    return Masks(
        (0,) * words,
        everything,
        pack(safe_from),
        np.concatenate(keep),
        cuts.first,
        np.concatenate([depths[-1], cuts.reach[-1:]]),
        np.concatenate([cuts.reach[-2:-1], depths[-2]]),
        left_sets,
        right_sets,
        penultimate_sets,
        pack(value_starts),
        max(1, cuts.min_support - uncounted),
        uncounted,
    )


def depths_by_bit(cuts: Cuts, words: int) -> Array:
    """Return each bound's depth for each bit, or -1 for a bit that stands for no row."""
    by_row = np.repeat(cuts.depths, own_copies(cuts), axis=1)
    depths = np.full((cuts.bounds, 64 * words), -1, np.int16)
    depths[:, _bits_of_rows(by_row.shape[1], words)] = by_row
    return depths


def _bits_of_rows(rows: int, words: int) -> Array:
    """Return each row's bit.

    The unused bits come before the last word's rows, so that both end words hold as many rows as they can.
    """
    in_last_word = rows if words == 1 else min(64, rows // 2)
    return np.concatenate([np.arange(rows - in_last_word), 64 * (words - 1) + np.arange(in_last_word)])


def pack(flags: Array) -> Array:
    return np.packbits(flags, axis=-1, bitorder="little").view(np.uint64)


@inlined
def next_cut(keep: Span, image: Bits, cut: int) -> int:
    """Return the first cut from `cut` on that removes a row of the image. The bound's stop removes them all."""
    while not image & ~load(keep, cut, image):
        cut += 1
    return cut


@inlined
def add_guard(guard: Bits, pinned: Bits, safe: Bits, tied: Span, ties: int) -> tuple[Bits, int]:
    """Pin a guard or put it on the stack, unless it is needless. No later cut removes a row of `safe`."""
    single = popcount(guard) == 1
    # A guard with a pinned or a safe row holds whenever the pinned ones do.
    needless = single | bool(guard & (pinned | safe))
    # Storing in any case spares a branch that the processor could not predict.
    store(tied, ties, guard)
    return (pinned | guard if single else pinned), (ties if needless else ties + 1)


@inlined
def guards_hold(alive: Bits, pinned: Bits, tied: Span, ties: int) -> bool:
    if pinned & ~alive:
        return False
    while ties and load(tied, ties - 1, alive) & alive:
        ties -= 1
    return ties == 0
