"""Draw closed patterns or generators exactly, with replacement: all alike, or in proportion to their supports.

Whoever can count the patterns below a node of the search can walk to the k-th. So the patterns are first counted by
support. Each draw is then a *wish*: the k-th of the patterns that have lost so many rows. At a node, the children are
counted in turn. A wish goes down into the first child that has more than k of its patterns, and k falls by those of
each child that it passes. Wishes go down together, so a node is taken apart only once.

Say that three children have 4, 0 and 3 patterns of some support. The wish for number 5 passes the first, and is then
number 1. It passes the second too, and goes into the third.

Where the patterns were counted by visiting them, they are visited once more, and those wished for are kept.

>>> import miners
>>> drawn = miners.sample_patterns({"m1": [4, 4, 5, 5, 6]}, 6000)
>>> drawn.value_counts(normalize=True).round(1).tolist()
[0.2, 0.2, 0.2, 0.2, 0.2, 0.2]
"""

import random
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.progress import Ticker
from miners._base.resources import all_cores
from miners._kernels.bits import lowest
from miners._kernels.compiler import inlined, kernel
from miners._kernels.schedule import Step, on_each
from miners._kernels.spans import Span, flat, spans
from miners._mining.by_support import (
    BOUNDS,
    IMAGE,
    LOST,
    ROW,
    STEP_BUDGET,
    TOP,
    Counter,
    Memory,
    Rows,
    make_child,
    next_row,
    set_of,
    start_children,
    start_polynomial,
    work_on_polynomial,
)
from miners._mining.curve import check_kind, curve_of
from miners._mining.query import Query
from miners._paper.parts.masks import next_cut
from miners._tables.table import Batch

WEIGHTS = ("uniform", "support")
_MAX_CELLS = 200_000_000
# A wish: the rows that its pattern has yet to lose, its number among those patterns, and its place in the sample.
_LOSS, _NUMBER, _PLACE = range(3)
# A level's wishes lie between two places. It may have a child whose count is under way.
_BEGIN, _END, _IS_COUNTING = range(3)


class Draws(NamedTuple):
    size: int
    weight: str = "uniform"
    seed: int = 0

    def check(self, kind: object) -> None:
        check_kind(kind, "samples")
        if not isinstance(self.size, Integral) or self.size < 1:
            raise InputError(f"A sample cannot have {self.size!r} patterns. Give a whole number from 1.")
        if self.weight not in WEIGHTS:
            raise InputError(f"The weight cannot be {self.weight!r}. {suggest(str(self.weight), WEIGHTS)}")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed cannot be {self.seed!r}. Give a whole number from 0.")

    def among(self, mass: int) -> Array:
        """Draw numbers below `mass`. Python's generator, unlike NumPy's, gives the same in every version."""
        generator = random.Random(int(self.seed))
        return np.array([generator.randrange(mass) for _ in range(self.size)], np.int64)

    def masses(self, supports: Array) -> Array:
        return supports if self.weight == "support" else np.ones_like(supports)


@dataclass(frozen=True)
class SampleQuery(Query):
    """A query whose patterns have been drawn already."""

    sample: Batch = field(kw_only=True)

    def batches(self, quiet: bool = False) -> Iterator[Batch]:
        yield self.sample


def sample_of(query: Query, draws: Draws, refuses: bool = True) -> Batch:
    """Draw from the query's patterns. With `refuses`, a count that would take hours is an error."""
    table = query.table
    if draws.size * 2 * len(table.names) > _MAX_CELLS:
        most = _MAX_CELLS // (2 * len(table.names))
        raise InputError(
            f"A sample of this table may have {most:,} patterns. Draw several, each with a seed of its own."
        )
    if query.min_support > table.rows:
        raise InputError(f"No pattern has a support of {query.min_support:,}, so none can be drawn. Lower the support.")
    by_support, counter = curve_of(replace(query, forecasts=refuses), refuses)
    masses = draws.masses(np.arange(len(by_support)))
    ends = np.cumsum(by_support * masses)
    wished = draws.among(int(ends[-1]))
    if counter is None:
        return _by_visiting(query, draws, wished)
    supports = np.searchsorted(ends, wished, "right")
    numbers = (wished - ends[supports - 1]) // masses[supports]
    positions = _by_walking(counter, table.rows - supports, numbers, query.threads or all_cores())
    return Batch(counter.cuts.ranks(positions), supports)


def _by_visiting(query: Query, draws: Draws, wished: Array) -> Batch:
    order = np.argsort(wished, kind="stable")
    rising = wished[order]
    kept = []
    passed = 0
    for batch in query.batches():
        ends = passed + np.cumsum(draws.masses(batch.supports))
        begin, end = np.searchsorted(rising, [passed, ends[-1]])
        kept.append(batch[np.searchsorted(ends, rising[begin:end], "right")])
        passed = int(ends[-1])
    return Batch.join(kept, len(query.table.names))[np.argsort(order)]


class _Walk(NamedTuple):
    wishes: Array  # [wish, 3]
    levels: Array  # [level, 3], where a level is the number of its problem
    level: Array  # [1]: the one at which the walk has paused
    positions: Array  # [place in the sample, bound]
    depths: Array  # [bound, row]
    keep: Array  # as in `Masks`, and so is the next
    first: Array


def _by_walking(counter: Counter, losses: Array, numbers: Array, threads: int) -> Array:
    """Return the positions of the bounds of each pattern that is wished for."""
    ends = np.cumsum(counter.by_option, axis=0).astype(np.int64)
    options = np.empty(len(losses), np.int64)
    for loss in np.unique(losses).tolist():
        options[losses == loss] = np.searchsorted(ends[:, loss], numbers[losses == loss], "right")
    numbers = numbers - (ends - counter.by_option.astype(np.int64))[options, losses]
    wishes = np.column_stack([losses, numbers, np.arange(len(losses))])
    positions = np.zeros((len(losses), counter.cuts.bounds), np.int32)

    def steps_of(option: int, memory: Memory) -> Generator[Step, None, None]:
        levels = np.zeros((counter.cuts.bounds + 2, 3), np.int64)
        ours = np.ascontiguousarray(wishes[options == option])
        walk = _Walk(
            ours, levels, np.zeros(1, np.int64), positions, counter.depths, counter.masks.keep, counter.cuts.first
        )
        arguments = counter.rows, memory, walk, counter.options[option], STEP_BUDGET
        while not _grant.load(*arguments, variant=len(counter.rows.width))(*arguments):
            yield Step(0, 0, None)
        yield Step(len(ours), 0, None)

    drawn = 0
    steps = on_each(np.unique(options).tolist(), steps_of, counter.new_memory, threads)
    with closing(Ticker()) as ticker, closing(steps):
        for step in steps:
            drawn += step.found
            ticker.show(partial("{:,} of {:,} patterns drawn".format, drawn, len(losses)))
    return positions


@kernel
def _grant(given_rows: Rows, given_memory: Memory, given_walk: _Walk, row: int, budget: int) -> bool:
    """Work on the wishes whose first bound stands at this row, and tell whether all are granted."""
    rows, memory, walk = spans(given_rows), spans(given_memory), spans(given_walk)
    level = walk.level[0]
    if level == 0:
        memory.numbers[0][ROW] = row
        make_child(rows, memory, 0)
        level = 1
        _enter(rows, memory, walk, level, 0, len(walk.wishes))
    while level > 0:
        numbers, state = memory.numbers[level], walk.levels[level]
        if not state[_IS_COUNTING]:
            if state[_BEGIN] == state[_END] or not next_row(rows, memory, level):
                level -= 1
                continue
            if not make_child(rows, memory, level):
                continue
            start_polynomial(memory)
            state[_IS_COUNTING] = 1
        budget = work_on_polynomial(rows, memory, level + 1, numbers[TOP] - numbers[LOST], budget)
        if budget < 0:
            walk.level[0] = level
            return False
        state[_IS_COUNTING] = 0
        begin = state[_BEGIN]
        state[_BEGIN] = _divide(walk.wishes, begin, state[_END], memory.sums[0][0], numbers[LOST])
        if state[_BEGIN] > begin:
            level += 1
            _enter(rows, memory, walk, level, begin, state[_BEGIN])
    return True


@inlined
def _divide(wishes: Span, begin: int, end: int, patterns: Span, lost: int) -> int:
    """Move the wishes that a child grants to the front, and return where the others begin."""
    for place in range(begin, end):
        wish = wishes[place]
        here = np.int64(patterns[wish[_LOSS] - lost]) if wish[_LOSS] >= lost else 0
        if wish[_NUMBER] >= here:
            wish[_NUMBER] -= here
            continue
        for part in range(3):
            wish[part], wishes[begin][part] = wishes[begin][part], wish[part]
        begin += 1
    return begin


@inlined
def _enter(rows: Rows, memory: Memory, walk: _Walk, level: int, begin: int, end: int) -> None:
    """Take some wishes down to a child. If it has no bound left to fix, it is their pattern."""
    top = 0
    for place in range(begin, end):
        walk.wishes[place][_LOSS] -= memory.numbers[level - 1][LOST]
        top = max(top, walk.wishes[place][_LOSS])
    memory.numbers[level][TOP] = top
    if memory.numbers[level][BOUNDS]:
        start_children(rows, memory, level)
    else:
        for place in range(begin, end):
            _write_positions(rows, memory, walk, level, walk.positions[walk.wishes[place][_PLACE]])
        begin = end
    walk.levels[level][_BEGIN] = begin
    walk.levels[level][_END] = end


@inlined
def _write_positions(rows: Rows, memory: Memory, walk: _Walk, level: int, positions: Span) -> None:
    if rows.of_generators:
        for earlier in range(level):
            bound, row = lowest(memory.numbers[earlier][BOUNDS]), memory.numbers[earlier][ROW]
            positions[bound] = walk.depths[bound][row] + 1 if row >= 0 else 0
    else:
        image = set_of(rows, memory, level, IMAGE)
        for bound in range(len(positions)):
            positions[bound] = next_cut(flat(walk.keep), image, walk.first[bound]) - walk.first[bound]
