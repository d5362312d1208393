"""The front of the box search: find the best box, and prove it or say how much better one could be.

`BoxSearch` is for a box that is reported. A `Worker` is for the many quick searches that a statistic needs.

The third and fourth of these rows have a high target, so the best box keeps the codes 3 to 4 of the first column.

>>> import numpy as np
>>> from miners._subgroups.boxes.budget import open_budget
>>> from miners._subgroups.boxes.loading import load_kernels
>>> from miners._subgroups.boxes.problem import NUMERIC, make_gains, make_space
>>> codes = [np.array([1, 2, 3, 4, 5]), np.array([1, 2, 1, 2, 1])]
>>> space = make_space(codes, [NUMERIC, NUMERIC], most_columns=2, min_support=1, exponent=1, one_sided=False)
>>> gains, _ = make_gains(np.array([0.0, 0.0, 1.0, 1.0, 0.0]))
>>> load_kernels()
>>> with open_budget(seconds=60, threads=1) as budget:
...     search = BoxSearch(space, gains)
...     found = search.climb(budget)
...     found = search.prove(budget)
>>> space.columns_of(found.box), found.box[0].tolist(), found.proved
([0], [3, 4], True)
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.climbing import Climbed, climb
from miners._subgroups.boxes.incumbent import WINS_EVERY_TIE, ToBeat, key_of, own_box, set_incumbent
from miners._subgroups.boxes.problem import Gains, Space, ceiling
from miners._subgroups.boxes.shared import SharedState, new_bounds, new_shared_state
from miners._subgroups.boxes.sweep import sweep
from miners._subgroups.boxes.workspace import GAVE_UP, Work, new_work

# One pass of the exact search over all sets of columns, on all threads.

# With fewer sets of columns than twice the threads, each set is searched in this many pieces for each thread.
_PIECES_PER_THREAD = 4
# Where the effort is limited, tasks are dealt out to so many streams that share nothing. So no race, and no number of
# threads, changes how far the search gets.
_STREAMS = 4
_NO_LIMIT = 2**62


class Swept(NamedTuple):
    finished: bool
    box: Array | None  # one that beats the incumbent


class Workspaces:
    """Memory for the threads that search one space. It is made when it is first needed, and then used again."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._idle: list[Work] = []

    @contextmanager
    def borrowed(self) -> Iterator[Work]:
        try:
            work = self._idle.pop()
        except IndexError:
            work = new_work(self._space)
        try:
            yield work
        finally:
            self._idle.append(work)


def sweep_once(
    space: Space,
    gains: Gains,
    workspaces: Workspaces,
    shared: SharedState,
    to_beat: ToBeat,
    *,
    factor: float = 1.0,
    pieces: int = 1,
    stream: tuple[int, int] = (0, 1),
    first_only: bool = False,
    effort: int = _NO_LIMIT,
) -> Swept:
    """Take tasks on this thread, and look in them for a box that scores more than `factor` times the incumbent."""
    with workspaces.borrowed() as work:
        work.control.pieces = pieces
        work.control.stream, work.control.streams = stream
        work.control.first_only = first_only
        work.control.effort = 0
        work.control.most_effort = effort
        set_incumbent(work, to_beat)
        sweep.load(variant=True)(space, gains, work, shared, factor)
        return Swept(work.control.halt != GAVE_UP, own_box(space, work))


class Outcome(NamedTuple):
    finished: bool
    boxes: list[Array]
    bound: float  # no box scores more, but for rounding. It is infinite until every task has been searched once


class Passes:
    """The passes of one search. They keep a bound for each task, so a later pass skips what an earlier one settled."""

    def __init__(self, space: Space, gains: Gains, workspaces: Workspaces | None) -> None:
        self._space = space
        self._gains = gains
        self._workspaces = workspaces
        self._sets = math.comb(len(space.sizes), space.most_columns)
        self._bounds_of_pieces: dict[int, Array] = {}

    @cached_property
    def _bounds_of_sets(self) -> Array:
        return new_bounds(self._sets)

    @property
    def share_visited(self) -> float:
        """Return the share of the sets of columns that have been searched whole."""
        return float(np.isfinite(self._bounds_of_sets).mean())

    def _tasks(self, budget: Budget) -> tuple[int, Array]:
        """Return the number of pieces that each set is searched in, and the bounds of those tasks."""
        if math.isfinite(budget.effort) or budget.threads == 1 or self._sets >= 2 * budget.threads:
            return 1, self._bounds_of_sets
        pieces = _PIECES_PER_THREAD * budget.threads
        if pieces not in self._bounds_of_pieces:
            self._bounds_of_pieces[pieces] = new_bounds(self._sets * pieces)
        return pieces, self._bounds_of_pieces[pieces]

    def run(self, to_beat: ToBeat, factor: float, budget: Budget) -> Outcome:
        pieces, bounds = self._tasks(budget)
        workspaces = self._workspaces or Workspaces(self._space)
        take_tasks = partial(sweep_once, self._space, self._gains, workspaces, to_beat=to_beat, factor=factor)
        common = new_shared_state(np.zeros(1, np.int64), bounds)
        streams = min(_STREAMS, self._sets)

        def together(stop: Array) -> Swept:
            return take_tasks(common._replace(stop=stop), pieces=pieces)

        def apart(stream: int, stop: Array) -> Swept:
            state = new_shared_state(stop, bounds)
            return take_tasks(state, stream=(stream, streams), effort=int(budget.effort) // streams)

        if math.isinf(budget.effort):
            swept = budget.run([together] * budget.threads)
        else:
            swept = budget.run([partial(apart, stream) for stream in range(streams)])
        bound = float(bounds.max()) if len(bounds) == self._sets * pieces else math.inf
        return Outcome(
            all(outcome.finished for outcome in swept),
            [outcome.box for outcome in swept if outcome.box is not None],
            bound,
        )


# The front of the box search: find the best box, and prove it or say how much better one could be.

__all__ = [
    "QUICK_STARTS",
    "THOROUGH_STARTS",
    "BoxSearch",
    "Optimum",
    "Worker",
    "Workspaces",
    "on_a_worker",
    "on_workers",
]

_Result = TypeVar("_Result")
# A climb starts from so many single columns. For a resample, more would be a little stronger and a lot slower.
THOROUGH_STARTS = 8
QUICK_STARTS = 2
# Depth first leaves a poor bound when it is stopped. So where a proof does not come soon, passes prune at these
# multiples of the best score, and each that finishes is a certificate.
_FACTORS = (5.0, 3.0, 2.0, 1.5, 1.2, 1.1, 1.03, 1.0)
_BRIEF_FACTORS = (5.0, 3.0, 2.0, 1.5, 1.2)
_CLOSE_FACTOR = 1.15
# The first attempt aims straight at a proof, for this share of the time and at most so many seconds.
_FIRST_SHARE = 0.15
_FIRST_SECONDS = 10
# A brief search gets its effort once more for as long as it has finished these shares of its tasks.
_ON_PACE = (1 / 3, 2 / 3)


class Worker:
    """One thread's quick searches. They end early, with what they have, once the time is spent."""

    def __init__(self, stop: Array) -> None:
        self.stop = stop  # a flag for kernels to watch
        self._memory: tuple[Space, Workspaces] | None = None

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    def climb(
        self,
        space: Space,
        gains: Gains,
        starts: int,
        weights: Array | None = None,
        start: Array | None = None,
        enough: float = math.inf,
    ) -> Climbed:
        """Find a local optimum, from the box `start` and from so many single columns. Stop at a score of `enough`."""
        return climb(space, gains, self.stop, starts, weights, start, enough)

    def can_beat(self, space: Space, gains: Gains, score: float, effort: int) -> bool | None:
        """Tell whether any box beats the score. The answer is None if that takes more than the effort."""
        swept = self.search(space, gains, score, effort, first_only=True)
        return swept.box is not None if swept.finished else None

    def search(self, space: Space, gains: Gains, score: float, effort: int, first_only: bool = False) -> Swept:
        """Look for the best box that beats the score, or for any such box, and give up after the effort."""
        if self._memory is None or self._memory[0] is not space:
            self._memory = space, Workspaces(space)
        to_beat = ToBeat(score, WINS_EVERY_TIE)
        shared = new_shared_state(self.stop)
        return sweep_once(space, gains, self._memory[1], shared, to_beat, first_only=first_only, effort=effort)


def on_workers(budget: Budget, calls: Sequence[Callable[[Worker], _Result]]) -> list[_Result]:
    """Make the calls side by side, each with a worker of its own."""
    return budget.run([partial(lambda call, stop: call(Worker(stop)), call) for call in calls])


def on_a_worker(budget: Budget, call: Callable[[Worker], _Result]) -> _Result:
    return on_workers(budget, [call])[0]


@dataclass
class Optimum:
    box: Array
    score: float  # 0 where no box is above the level
    bound: float

    @property
    def proved(self) -> bool:
        return self.bound == self.score


class BoxSearch:
    """The search for one best box. Each method can be called again, and goes on from what is known by then."""

    def __init__(
        self, space: Space, gains: Gains, workspaces: Workspaces | None = None, breaks_ties: bool = True
    ) -> None:
        """Start with the box of all rows.

        Searches of one space may share `workspaces`. Unless it `breaks_ties`, only a higher score is sought.
        """
        self.gains = gains
        self._space = space
        self._workspaces = workspaces
        self._breaks_ties = breaks_ties
        self._finished_factor = math.inf
        self._has_tried_briefly = False
        self.found = Optimum(space.whole_box(), 0.0, max(gains.tie, ceiling(space, gains)))
        self.offer(space.whole_box())

    def offer(self, box: Array) -> None:
        """Take a box that is known from elsewhere, if it is the best so far."""
        found = self.found
        tie = self.gains.tie
        score = self._space.score(self.gains, self._space.inside(box))
        wins_ties = key_of(self._space, box) < key_of(self._space, found.box)
        if score > found.score + tie or (score > max(tie, found.score - tie) and wins_ties):
            found.box = box
            found.score = score
            found.bound = max(score + tie, found.bound)

    def climb(self, budget: Budget, weights: Array | None = None, start: Array | None = None) -> Optimum:
        """Find a local optimum. It is the first answer, and the score that a proof prunes with."""
        climbs = [partial(Worker.climb, space=self._space, gains=self.gains, starts=THOROUGH_STARTS, weights=weights)]
        if start is not None:
            climbs.append(partial(Worker.climb, space=self._space, gains=self.gains, starts=0, start=start))
        for climbed in on_workers(budget, climbs):
            self.offer(climbed.box)
        found = self.found
        if found.bound <= found.score + 2 * self.gains.tie:
            # Nothing can beat it, and only as few columns can win a tie.
            self._space = self._space._replace(most_columns=max(1, len(self._space.columns_of(found.box))))
        return found

    def prove(self, budget: Budget) -> Optimum:
        """Search exactly, until the best box is proved or the budget is spent."""
        if not budget.needs_bound:
            self._pass(1.0, budget)
        elif math.isinf(budget.effort):
            self._prove_in_time(budget)
        elif not self._has_tried_briefly:
            self._has_tried_briefly = True
            self._prove_with_effort(budget)
        return self.found

    def _prove_in_time(self, budget: Budget) -> None:
        found = self.found
        if self._finished_factor == math.inf and not budget.with_grace().is_spent:
            self._pass(1.0, budget.share(_FIRST_SHARE, _FIRST_SECONDS))
        seconds = [0.0]
        for factor in _FACTORS:
            # Where passes have stopped growing dearer, a proof costs little more than a close bound.
            has_flattened = 1 < factor < _CLOSE_FACTOR and len(seconds) > 2 and seconds[-1] < 2 * seconds[-2]
            is_worth_it = factor == 1 or (0 < factor * found.score < found.bound and not has_flattened)
            if factor < self._finished_factor and is_worth_it and not budget.is_spent:
                start = time.monotonic()
                self._pass(factor, budget)
                seconds.append(time.monotonic() - start)

    def _prove_with_effort(self, budget: Budget) -> None:
        """Give up after so much work, and settle for a bound. The result is the same in every run."""
        found = self.found
        for share in (0, *_ON_PACE):
            if not found.proved and self._passes.share_visited >= share:
                self._pass(1.0, budget)
        for number, factor in enumerate(factor for factor in _BRIEF_FACTORS if 0 < factor * found.score < found.bound):
            # The first of these passes has to visit every set that is left.
            if not self._pass(factor, replace(budget, effort=budget.effort // 4) if number else budget):
                break

    @cached_property
    def _passes(self) -> Passes:
        return Passes(self._space, self.gains, self._workspaces)

    def _pass(self, factor: float, budget: Budget) -> bool:
        """Look for boxes that score more than `factor` times the best, and return whether that came to an end."""
        found = self.found
        tie = self.gains.tie
        before = found.score
        key = key_of(self._space, found.box) if self._breaks_ties else WINS_EVERY_TIE
        outcome = self._passes.run(ToBeat(found.score, key), factor, budget)
        for box in outcome.boxes:
            self.offer(box)
        if found.score > before + tie and factor > 1 and not budget.is_spent:
            # Such a pass leaves the neighbours of a better box unexplored.
            self.offer(
                on_a_worker(budget, lambda worker: worker.climb(self._space, self.gains, 0, start=found.box)).box
            )
        if outcome.finished:
            self._finished_factor = min(factor, self._finished_factor)
            found.bound = min(found.bound, factor * (found.score + 2 * tie))
        else:
            found.bound = min(found.bound, outcome.bound + 3 * tie)
        found.bound = found.score if self._finished_factor == 1 else max(found.bound, found.score + tie)
        return outcome.finished
