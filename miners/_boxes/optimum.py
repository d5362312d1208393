"""Find the best box, and prove it, or say how much better one could be."""

import math
import time
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from miners._base.arrays import Array
from miners._boxes.board import Board, new_board
from miners._boxes.climbing import climbed
from miners._boxes.clock import Clock
from miners._boxes.column_sets import sweep
from miners._boxes.problem import NUMERIC, Gains, Space, ceiling, make_gains, make_space
from miners._boxes.ties import box_of, key_of
from miners._boxes.workspace import GAVE_UP, Work, new_work

# Depth first leaves a poor bound when it is stopped. So where a proof does not come soon, passes prune at these
# multiples of the best score, and each that finishes is a certificate.
_FACTORS = (5.0, 3.0, 2.0, 1.5, 1.2, 1.1, 1.03, 1.0)
# The first attempt aims straight at a proof, for this share of the time and at most so many seconds.
_FIRST_SHARE = 0.15
_FIRST_SECONDS = 10
# With fewer sets of columns than twice the threads, each set is searched in this many pieces for each thread.
_PIECES_PER_THREAD = 4
STARTS = 8
NO_BUDGET = 2**62


@cache
def load_kernels() -> None:
    """Compiling does not count against a time limit."""
    space = make_space([np.array([1, 2])], [NUMERIC], 1, 1, 1, False)
    gains = make_gains(np.array([0.0, 1.0]))[0]
    climbed(space, gains, new_board(), 1)
    sweep.load(space, gains, new_work(space), new_board(), 1.0, variant=True)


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
    first_only: bool = False,
    budget: int = NO_BUDGET,
) -> tuple[bool, Array | None]:
    """Look for a box that beats this score and key. Returns whether the search came to an end, and the box."""
    work.control.pieces = pieces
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
    score: float  # 0 where no box is above the mean
    bound: float

    @property
    def proved(self) -> bool:
        return self.bound == self.score


class Search:
    def __init__(self, space: Space, gains: Gains, clock: Clock) -> None:
        self._space = space
        self._gains = gains
        self._clock = clock
        self.found = Optimum(space.whole_box(), 0.0, ceiling(space, gains))

    def climb(self, deadline: float) -> Optimum:
        board = new_board()
        ((_, box),) = self._clock.run([partial(climbed, self._space, self._gains, board, STARTS)], [board], deadline)
        self._take(box)
        return self.found

    def prove(self, deadline: float) -> Optimum:
        clock = self._clock
        found = self.climb(deadline)
        if found.bound <= found.score + self._gains.tie:
            # Nothing can beat it, and only as few columns can win a tie.
            self._space = self._space._replace(most_columns=max(1, len(self._space.columns_of(found.box))))
        sets = math.comb(len(self._space.sizes), self._space.most_columns)
        pieces = 1 if clock.threads == 1 or sets >= 2 * clock.threads else _PIECES_PER_THREAD * clock.threads
        works = [new_work(self._space) for _ in range(clock.threads)]
        run = partial(self._pass, works, new_board(sets * pieces), sets, pieces)
        proved = run(1.0, min(clock.after(_FIRST_SHARE, deadline), time.monotonic() + _FIRST_SECONDS))
        for factor in _FACTORS:
            if proved or clock.passed(deadline):
                break
            if factor == 1:
                proved = run(factor, deadline)
            elif 0 < factor * found.score < found.bound:
                run(factor, deadline)
        found.bound = found.score if proved else max(found.bound, found.score + self._gains.tie)
        return found

    def _take(self, box: Array) -> None:
        found = self.found
        tie = self._gains.tie
        score = self._space.score(self._gains, self._space.inside(box))
        wins_ties = key_of(self._space, box) < key_of(self._space, found.box)
        if score > found.score + tie or (score > max(tie, found.score - tie) and wins_ties):
            found.box = box
            found.score = score
            found.bound = max(score, found.bound)

    def _pass(self, works: list[Work], board: Board, sets: int, pieces: int, factor: float, deadline: float) -> bool:
        """Look for boxes that score more than `factor` times the best. Returns whether that came to an end."""
        found = self.found
        tie = self._gains.tie
        board.next_task[0] = 0
        key = key_of(self._space, found.box)
        search = partial(swept, self._space, self._gains, factor=factor, pieces=pieces)
        outcomes = self._clock.run(
            [partial(search, work, board, found.score, key) for work in works], [board], deadline
        )
        for _, box in outcomes:
            if box is not None:
                self._take(box)
        if finished := all(done for done, _ in outcomes):
            found.bound = min(found.bound, factor * (found.score + 2 * tie))
        elif len(board.bounds) == sets * pieces:
            found.bound = max(found.score, min(found.bound, float(board.bounds.max()) + 3 * tie))
        return finished
