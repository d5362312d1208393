"""Find the best box, and prove it, or say how much better one could be."""

import math
import time
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from miners._base.arrays import Array
from miners._discovery.best import box_of, key_of
from miners._discovery.climbing import climb
from miners._discovery.clock import Clock
from miners._discovery.column_sets import sweep
from miners._discovery.problem import Gains, Space, ceiling, make_gains, make_space
from miners._discovery.workspace import (
    BEST,
    BUDGET,
    EFFORT,
    FIRST_ONLY,
    GAVE_UP,
    HALT,
    KEPT,
    NEXT_TASK,
    PIECES,
    Board,
    Work,
    new_board,
    new_work,
)

# Depth first leaves a poor bound when it is stopped. So where a proof does not come soon, passes prune at these
# multiples of the best score, and each that finishes is a certificate.
_FACTORS = (5.0, 3.0, 2.0, 1.5, 1.2, 1.1, 1.03, 1.0)
_FIRST_SHARE, _FIRST_SECONDS = 0.15, 10
STARTS = 8
NO_BUDGET = 2**62


@cache
def load_kernels() -> None:
    """Compiling does not count against a time limit."""
    space = make_space([np.array([1, 2])], [False], 1, 1, 1, False)
    gains, board = make_gains(np.array([0.0, 1.0]))[0], new_board(1)
    climb.load(space, gains, board, 1, 0.0, space.whole_box(), variant=True)
    sweep.load(space, gains, new_work(space), board, 1.0, variant=True)


def climbed(space: Space, gains: Gains, board: Board, starts: int, enough: float = math.inf) -> tuple[float, Array]:
    box = space.whole_box()
    return climb.load(variant=True)(space, gains, board, starts, enough, box), box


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
    work.state[[PIECES, FIRST_ONLY, EFFORT, BUDGET]] = pieces, first_only, 0, budget
    work.level[BEST], work.keys[0, : len(key)] = best, key
    sweep.load(variant=True)(space, gains, work, board, factor)
    return work.state[HALT] != GAVE_UP, box_of(space, work.keys[0]) if work.state[KEPT] else None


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
        self._space, self._gains, self._clock = space, gains, clock
        self.found = Optimum(space.whole_box(), 0.0, ceiling(space, gains))

    def climb(self, deadline: float) -> Optimum:
        board = new_board(0)
        self._take(
            self._clock.run([partial(climbed, self._space, self._gains, board, STARTS)], [board], deadline)[0][1]
        )
        return self.found

    def prove(self, deadline: float) -> Optimum:
        clock, found, tie = self._clock, self.climb(deadline), self._gains.tie
        if found.bound <= found.score + tie:
            # Nothing can beat it, and only as few columns can win a tie.
            self._space = self._space._replace(most_columns=max(1, len(self._space.columns_of(found.box))))
        sets = math.comb(len(self._space.sizes), self._space.most_columns)
        pieces = 1 if clock.threads == 1 or sets >= 2 * clock.threads else 4 * clock.threads
        works = [new_work(self._space) for _ in range(clock.threads)]
        run = partial(self._pass, works, new_board(sets * pieces), sets, pieces)
        finished = run(1.0, min(clock.after(_FIRST_SHARE, deadline), time.monotonic() + _FIRST_SECONDS))
        for factor in _FACTORS:
            if not finished and (factor == 1 or 0 < factor * found.score < found.bound) and not clock.passed(deadline):
                finished = run(factor, deadline) and factor == 1
        found.bound = found.score if finished else max(found.bound, found.score + tie)
        return found

    def _take(self, box: Array) -> None:
        space, found, tie = self._space, self.found, self._gains.tie
        score = space.score(self._gains, space.inside(box))
        wins_ties = key_of(space, box) < key_of(space, found.box)
        if score > found.score + tie or (score > max(tie, found.score - tie) and wins_ties):
            found.box, found.score, found.bound = box, score, max(score, found.bound)

    def _pass(self, works: list[Work], board: Board, sets: int, pieces: int, factor: float, deadline: float) -> bool:
        space, gains, found = self._space, self._gains, self.found
        board.counters[NEXT_TASK], key = 0, key_of(space, found.box)
        calls = [
            partial(swept, space, gains, work, board, found.score, key, factor=factor, pieces=pieces) for work in works
        ]
        outcomes = self._clock.run(calls, [board], deadline)
        for _, box in outcomes:
            if box is not None:
                self._take(box)
        if finished := all(done for done, _ in outcomes):
            found.bound = min(found.bound, factor * (found.score + 2 * gains.tie))
        elif len(board.bounds) == sets * pieces:
            found.bound = max(found.score, min(found.bound, float(board.bounds.max()) + 3 * gains.tie))
        return finished
