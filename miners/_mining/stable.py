"""Closed patterns by their Δ-stability, with no store and without visiting an unstable one.

A closed pattern's Δ is the least number of its rows that lie on one of its bounds: so many have to go before it changes
(Buzmakov, Kuznetsov and Napoli, "Fast Generation of Best Interval Patterns for Nonmonotonic Constraints", 2015).

A bound with too few rows on it has no more in any narrower pattern, so it has to move. Moving such bounds until none is
left gives the *core*, which is the one largest stable pattern within. The search is MinIntChange with the core in place
of the closure: a change is canonical if its core moves no earlier bound. So every node is an answer.

With Δ ≥ 2 below, `[1, 9]` has one row on its right bound, which moves to 5. That core is the first pattern. Moving its
left bound passes over 3, which has one row too, and stops at 5.

>>> import miners
>>> miners.stable_patterns({"m1": [1, 1, 3, 5, 5, 5, 9]}, min_delta=2)
   m1_min  m1_max  support  delta
0       5       5        3      3
1       1       5        6      2
2       1       1        2      2
"""

from bisect import bisect_left
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from numbers import Integral
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._base.resources import available_bytes
from miners._kernels.bits import popcount
from miners._kernels.compiler import inlined, kernel
from miners._kernels.schedule import BATCH_CELLS, STEP_BUDGET, Step, by_frames, spread
from miners._kernels.spans import Span, spans
from miners._kernels.state import FROM_THE_ROOT, Share
from miners._mining.names import STABLE
from miners._mining.query import Query, top_of
from miners._tables.table import Batch, Table


class _Stops(NamedTuple):
    """The values at which a bound may stand, from the outside in. Bound `2 * m` is the lower one of attribute `m`."""

    on: Array  # [stop, word]: the rows that have its value
    inside: Array  # [stop, word]: those, and the rows further in
    rank: Array  # [stop]
    first: Array  # [bound]: its first stop, and then the end of the last one's
    min_support: int
    min_delta: int


class _Frames(NamedTuple):
    """A pattern for each bound to change, and lastly the root. Until its first change, a frame uses its owner's."""

    images: Array  # [frame, word]
    stops: Array  # [frame, bound]
    owner: Array  # [frame]


class _Found(NamedTuple):
    bounds: Array  # [pattern, bound], with no rows for a count
    supports: Array
    deltas: Array


def _stops_of(table: Table, min_support: int, min_delta: int) -> _Stops:
    chosen = []
    for _, counts in table.histograms:
        ranks = np.flatnonzero(counts >= min_delta)
        up_to = np.cumsum(counts)[ranks]
        chosen += [ranks[table.rows - up_to + counts[ranks] >= min_support], ranks[up_to >= min_support][::-1]]
    first = np.cumsum([0, *map(len, chosen)])
    words = -(-table.rows // 64)
    if 16 * words * int(first[-1]) > available_bytes() // 2:
        raise InputError(
            f"The {table.rows:,} rows have too many values for stable patterns with a Δ of {min_delta}. "
            "Round the columns, or raise the least Δ."
        )
    on, inside = np.zeros((2, first[-1], words), np.uint64)
    rows = np.arange(table.rows)
    bits = np.uint64(1) << (rows % 64).astype(np.uint64)
    for bound, ranks in enumerate(chosen):
        outwards = -1 if bound % 2 else 1
        values = table.ranks[bound // 2]
        # Each row goes to the last stop that keeps it, and from there to all before.
        last = np.searchsorted(outwards * ranks, outwards * values, "right") - 1
        kept = np.flatnonzero(last >= 0)
        lying_on = kept[ranks[last[kept]] == values[kept]]
        np.bitwise_or.at(on, (first[bound] + last[lying_on], lying_on // 64), bits[lying_on])
        np.bitwise_or.at(inside, (first[bound] + last[kept], kept // 64), bits[kept])
        innermost_first = inside[first[bound] : first[bound + 1]][::-1]
        np.bitwise_or.accumulate(innermost_first, axis=0, out=innermost_first)
    return _Stops(on, inside, np.concatenate(chosen), first, min_support, min_delta)


class StableSearch:
    def __init__(self, table: Table, min_support: int, min_delta: int) -> None:
        self._stops = stops = _stops_of(table, min(min_support, table.rows + 1), min(min_delta, table.rows + 1))
        self._bounds = bounds = 2 * len(table.names)
        self._root = _Frames(
            np.zeros((bounds + 1, stops.on.shape[1]), np.uint64),
            np.tile(stops.first[:-1], (bounds + 1, 1)),
            np.full(bounds + 1, bounds),
        )
        self._has_stops = bool(np.diff(stops.first).all())
        if self._has_stops:
            self._root.images[bounds] = np.bitwise_and.reduce(stops.inside[stops.first[:-1]])
        self._run = _search.load(stops, self._root, self._room(False), Share(0, 0), 0, variant=True)

    def _room(self, patterns: bool) -> _Found:
        count = max(1, BATCH_CELLS // self._bounds) if patterns else 0
        return _Found(np.empty((count, self._bounds), np.int32), np.empty(count, np.int64), np.empty(count, np.int64))

    def _step(
        self, patterns: bool, task: tuple[_Frames, Share], split: bool
    ) -> tuple[Step, list[tuple[_Frames, Share]]]:
        frames, share = _Frames(*map(np.copy, task[0])), task[1]
        room = self._room(patterns)
        budget = 1 + STEP_BUDGET // (frames.images.shape[1] + self._bounds)
        found, support_sum, top = self._run(self._stops, frames, room, share, budget)
        rest = [share._replace(top=top)] if top >= share.floor else []
        if rest and split:
            rest = by_frames(rest[0])
        batch = Batch(*(part[:found].copy() for part in room)) if patterns else None
        return Step(found, support_sum, batch), [(frames, left) for left in rest]

    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]:
        if self._has_stops:
            root = self._root, Share(0, FROM_THE_ROOT)
            yield from spread(partial(self._step, patterns), root, threads, keeps_order=patterns)


@kernel
def _search(
    given: _Stops, given_frames: _Frames, given_room: _Found, share: Share, budget: int
) -> tuple[int, int, int]:
    """Return the patterns found, the sum of their supports, and the frame to resume at."""
    stops, frames, room = spans(given), spans(given_frames), spans(given_room)
    bounds = len(stops.first) - 1
    found = total = 0
    frame = bounds if share.top == FROM_THE_ROOT else share.top
    while frame >= share.floor and budget > 0 and not 0 < len(room.supports) == found:
        budget -= 1
        image, at = frames.images[frame], frames.stops[frame]
        owner = frames.owner[frame]
        if owner != frame:
            _copy(frames.images[owner], image)
            _copy(frames.stops[owner], at)
            frames.owner[frame] = frame
        is_root = frame == bounds
        delta, support = _shrink_to_core(stops, image, at, 0 if is_root else frame, not is_root)
        if not delta:
            frame = -1 if is_root else frame - 1
            continue
        if len(room.supports):
            for bound in range(bounds):
                room.bounds[found][bound] = stops.rank[at[bound]]
            room.supports[found] = support
            room.deltas[found] = delta
        found += 1
        total += support
        for later in range(frame + 1, bounds):
            frames.owner[later] = frame
        frame = bounds - 1
    return found, total, frame


@inlined
def _copy(source: Span, target: Span) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inlined
def _in_common(one: Span, other: Span) -> int:
    rows = 0
    for word in range(len(one)):
        rows += popcount(one[word] & other[word])
    return rows


@inlined
def _shrink_to_core(stops: _Stops, image: Span, at: Span, changed: int, must_move: bool) -> tuple[int, int]:
    """Move a bound in, and then each that has too few rows. Return the core's Δ and support, or 0 if it will not do."""
    support = 0 if must_move else _in_common(image, image)
    delta = len(image) * 64
    settled = 0
    bound = changed
    while settled < len(at):
        stop = at[bound] + must_move
        must_move = False
        lying_on = 0
        while stop < stops.first[bound + 1]:
            lying_on = _in_common(image, stops.on[stop])
            if lying_on >= stops.min_delta or bound < changed:
                break
            stop += 1
        if lying_on < stops.min_delta:
            return 0, 0
        if stop == at[bound]:
            settled += 1
            delta = min(delta, lying_on)
        else:
            at[bound] = stop
            settled = 1
            delta = lying_on
            inside = stops.inside[stop]
            for word in range(len(image)):
                image[word] &= inside[word]
            support = _in_common(image, image)
            if support < stops.min_support:
                return 0, 0
        bound = bound + 1 if bound + 1 < len(at) else 0
    return (delta, support) if support >= stops.min_support else (0, 0)


# Asking for stable patterns.


class Stability(NamedTuple):
    """The patterns with at least this Δ, or the `top` most stable of them."""

    min_delta: int | None = None
    top: int | None = None

    def check(self, delta_word: str = "min_delta", top_word: str = "top") -> None:
        if self.min_delta is None and self.top is None:
            raise InputError(f"Stable patterns need {delta_word} or {top_word}. Add one.")
        for word, value in ((delta_word, self.min_delta), (top_word, self.top)):
            if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or value < 1):
                raise InputError(f"{word} cannot be {value!r}. Give a whole number from 1.")


def warn_of_columns_without_ties(table: Table) -> None:
    names = [name for name, domain in zip(table.names, table.domains, strict=True) if len(domain) == table.rows > 1]
    if names:
        notice(
            f"No two rows have the same {some(map(repr, names))}, so every pattern has a Δ of 1. "
            "Such a column has to be rounded or left out."
        )


@dataclass(frozen=True)
class StableQuery(Query):
    stability: Stability = field(kw_only=True)

    @property
    def kind(self) -> str:
        return STABLE

    def search(self) -> StableSearch:
        return StableSearch(self.table, self.min_support, int(self.stability.min_delta or 1))

    def steps(self, patterns: bool, quiet: bool = False) -> Generator[Step, None, None]:
        if self.stability.top is None:
            yield from super().steps(patterns, quiet)
        else:
            best = self.most_frequent(int(self.stability.top))[: self.limit]
            yield Step(len(best), int(best.supports.sum()), best)

    def most_frequent(self, top: int) -> Batch:
        """Return the most stable patterns, and among equals the most frequent. No flood is ever listed."""
        rows, least = self.table.rows, int(self.stability.min_delta or 1)
        deltas = range(least + 1, rows + 1)
        delta = least + bisect_left(deltas, True, key=lambda delta: self._count(self.min_support, delta, top) < top)
        above = top_of(self._listed(self.min_support, delta + 1), top, self.table)

        def has_too_few(support: int) -> bool:
            wanted = top - int((above.supports < support).sum())
            return self._count(support, delta, wanted) < wanted

        support = self.min_support + bisect_left(range(self.min_support + 1, rows + 1), True, key=has_too_few)
        at_delta = (batch[np.asarray(batch.deltas) == delta] for batch in self._listed(support, delta))
        return top_of(chain([above], at_delta), top, self.table)

    def _narrowed(self, min_support: int, min_delta: int) -> "StableQuery":
        return replace(self, min_support=min_support, stability=Stability(min_delta), limit=None)

    def _listed(self, min_support: int, min_delta: int) -> Iterator[Batch]:
        return self._narrowed(min_support, min_delta).batches()

    def _count(self, min_support: int, min_delta: int, enough: int) -> int:
        found = 0
        with closing(self._narrowed(min_support, min_delta).steps(False)) as steps:
            for step in steps:
                found += step.found
                if found >= enough:
                    break
        return found
