"""Find the best box, and prove it, or say how much better one could be."""

import math
import time
from dataclasses import dataclass
from functools import cached_property, partial
from queue import SimpleQueue

import numpy as np

from miners._base.arrays import Array
from miners._boxes.climbing.ascent import ascended, climbed
from miners._boxes.clock import Clock
from miners._boxes.column_sets.sweep import sweep
from miners._boxes.problem import Gains, Space, ceiling
from miners._boxes.state.incumbent import box_of, key_of
from miners._boxes.state.shared import Board, new_board
from miners._boxes.state.workspace import GAVE_UP, Work, new_work

# Depth first leaves a poor bound when it is stopped. So where a proof does not come soon, passes prune at these
# multiples of the best score, and each that finishes is a certificate.
_FACTORS = (5.0, 3.0, 2.0, 1.5, 1.2, 1.1, 1.03, 1.0)
_CLOSE = 1.15
# The first attempt aims straight at a proof, for this share of the time and at most so many seconds.
_FIRST_SHARE = 0.15
_FIRST_SECONDS = 10
# With fewer sets of columns than twice the threads, each set is searched in this many pieces for each thread.
_PIECES_PER_THREAD = 4
# Within a budget, tasks are dealt out to so many lanes that share nothing. So no race, and no number of threads,
# changes how far the search gets.
_LANES = 4
# A search is near a proof, and gets its budget once more, for as long as it has finished these shares of its tasks.
_ON_PACE = (1 / 3, 2 / 3)
_QUICK_FACTORS = (5.0, 3.0, 2.0, 1.5, 1.2)
STARTS = 8
NO_BUDGET = 2**62


def swept(
    space: Space,
    gains: Gains,
    work: Work,
    board: Board,
    best: float,
    key: list[int],
    *,
    factor: float = 1.0,
    pieces: int = 1,
    lane: tuple[int, int] = (0, 1),
    first_only: bool = False,
    budget: int = NO_BUDGET,
) -> tuple[bool, Array | None]:
    """Look for a box that beats this score and key. Returns whether the search came to an end, and the box."""
    work.control.pieces = pieces
    work.control.lane, work.control.lanes = lane
    work.control.first_only = first_only
    work.control.effort = 0
    work.control.budget = budget
    work.bar.best = best
    work.best_key[: len(key)] = key
    sweep.load(variant=True)(space, gains, work, board, factor)
    return work.control.halt != GAVE_UP, box_of(space, work.best_key) if work.bar.kept else None


@dataclass
class Optimum:
    box: Array
    score: float  # 0 where no box is above the level
    bound: float

    @property
    def proved(self) -> bool:
        return self.bound == self.score


class Search:
    """Each way to search can be called again, and goes on from what is known by then."""

    def __init__(self, space: Space, gains: Gains, clock: Clock, works: list[Work] | None = None) -> None:
        """`works` is memory for each thread, which searches of one space may share."""
        self.gains = gains
        self._space = space
        self._clock = clock
        self._works = works
        self._finished_factor = math.inf
        self._has_tried_briefly = False
        self.found = Optimum(space.whole_box(), 0.0, max(gains.tie, ceiling(space, gains)))
        self.offer(space.whole_box())

    def offer(self, box: Array | None) -> None:
        if box is None:
            return
        found = self.found
        tie = self.gains.tie
        score = self._space.score(self.gains, self._space.inside(box))
        wins_ties = key_of(self._space, box) < key_of(self._space, found.box)
        if score > found.score + tie or (score > max(tie, found.score - tie) and wins_ties):
            found.box = box
            found.score = score
            found.bound = max(score + tie, found.bound)

    def climb(self, deadline: float, weights: Array | None = None, start: Array | None = None) -> Optimum:
        board = new_board()
        origins = [None] if start is None else [None, start]
        calls = [
            partial(ascended, self._space, self.gains, board, STARTS if own is None else 0, weights, own)
            for own in origins
        ]
        for _, box in self._clock.run(calls, [board], deadline):
            self.offer(box)
        found = self.found
        if found.bound <= found.score + 2 * self.gains.tie:
            # Nothing can beat it, and only as few columns can win a tie.
            self._space = self._space._replace(most_columns=max(1, len(self._space.columns_of(found.box))))
        return found

    def prove(self, deadline: float) -> Optimum:
        clock = self._clock
        found = self.found
        if self._finished_factor == math.inf and not clock.passed(clock.with_grace(deadline)):
            self._pass(1.0, min(clock.after(_FIRST_SHARE, deadline), time.monotonic() + _FIRST_SECONDS))
        seconds = [0.0]
        for factor in _FACTORS:
            # Where passes have stopped growing dearer, a proof costs little more than a close bound.
            is_level = 1 < factor < _CLOSE and len(seconds) > 2 and seconds[-1] < 2 * seconds[-2]
            is_worth_it = factor == 1 or (0 < factor * found.score < found.bound and not is_level)
            if factor < self._finished_factor and is_worth_it and not clock.passed(deadline):
                start = time.monotonic()
                self._pass(factor, deadline)
                seconds.append(time.monotonic() - start)
        return found

    def glance(self, deadline: float, effort: int) -> None:
        """One short attempt at a proof."""
        self._pass(1.0, deadline, effort)

    def try_to_prove(self, deadline: float, effort: int) -> Optimum:
        """Give up after so much work, and settle for a bound. The result is the same in every run."""
        found = self.found
        if self._has_tried_briefly:
            return found
        self._has_tried_briefly = True
        for share in (0, *_ON_PACE):
            if not found.proved and np.isfinite(self._board.bounds).mean() >= share:
                self._pass(1.0, deadline, effort)
        for number, factor in enumerate(factor for factor in _QUICK_FACTORS if 0 < factor * found.score < found.bound):
            # The first of these passes has to visit every set that is left.
            if not self._pass(factor, deadline, effort // (4 if number else 1)):
                break
        return found

    def beat(self, deadline: float, effort: float) -> Optimum:
        """Look only for a higher score, and for no better claim to this one."""
        self._pass(1.0, deadline, effort, ties=False)
        return self.found

    @cached_property
    def _sets(self) -> int:
        return math.comb(len(self._space.sizes), self._space.most_columns)

    @cached_property
    def _board(self) -> Board:
        """For whole sets of columns."""
        return new_board(self._sets)

    @cached_property
    def _in_pieces(self) -> tuple[Board, int]:
        threads = self._clock.threads
        if threads == 1 or self._sets >= 2 * threads:
            return self._board, 1
        return new_board(self._sets * _PIECES_PER_THREAD * threads), _PIECES_PER_THREAD * threads

    def _pass(self, factor: float, deadline: float, effort: float = math.inf, ties: bool = True) -> bool:
        """Look for boxes that score more than `factor` times the best. Returns whether that came to an end."""
        found = self.found
        tie = self.gains.tie
        threads = self._clock.threads
        before = found.score
        shared, pieces = self._in_pieces if math.isinf(effort) else (self._board, 1)
        shared.next_task[0] = 0
        idle = SimpleQueue[Work]()
        for work in self._works or [new_work(self._space) for _ in range(threads)]:
            idle.put(work)
        key = key_of(self._space, found.box) if ties else [0]

        def run(board: Board, lane: tuple[int, int], budget: int) -> tuple[bool, Array | None]:
            work = idle.get()
            try:
                return swept(
                    self._space,
                    self.gains,
                    work,
                    board,
                    found.score,
                    key,
                    factor=factor,
                    pieces=pieces,
                    lane=lane,
                    budget=budget,
                )
            finally:
                idle.put(work)

        if math.isinf(effort):
            calls = [partial(run, shared, (0, 1), NO_BUDGET)] * threads
        else:
            lanes = min(_LANES, self._sets)
            boards = [new_board()._replace(stop=shared.stop, bounds=shared.bounds) for _ in range(lanes)]
            calls = [partial(run, own, (lane, lanes), int(effort) // lanes) for lane, own in enumerate(boards)]
        outcomes = self._clock.run(calls, [shared], deadline)
        for _, box in outcomes:
            self.offer(box)
        if found.score > before + tie and factor > 1 and not self._clock.passed(deadline):
            # Such a pass leaves the neighbours of a better box unexplored.
            board = new_board()
            climb = partial(climbed, self._space, self.gains, board, 0, found.box)
            self.offer(self._clock.run([climb], [board], deadline)[0][1])
        if finished := all(done for done, _ in outcomes):
            self._finished_factor = min(factor, self._finished_factor)
            found.bound = min(found.bound, factor * (found.score + 2 * tie))
        elif len(shared.bounds) == self._sets * pieces:
            found.bound = min(found.bound, float(shared.bounds.max()) + 3 * tie)
        found.bound = found.score if self._finished_factor == 1 else max(found.bound, found.score + tie)
        return finished
