"""One pass of the exact search over all sets of columns, on all threads."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.incumbent import ToBeat, own_box, set_incumbent
from miners._subgroups.boxes.problem import Gains, Space
from miners._subgroups.boxes.shared import SharedState, new_bounds, new_shared_state
from miners._subgroups.boxes.sweep import sweep
from miners._subgroups.boxes.workspace import GAVE_UP, Work, new_work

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
            own = new_shared_state(stop, bounds)
            return take_tasks(own, stream=(stream, streams), effort=int(budget.effort) // streams)

        if math.isinf(budget.effort):
            swept = budget.run([together] * budget.threads)
        else:
            swept = budget.run([partial(apart, stream) for stream in range(streams)])
        bound = float(bounds.max()) if len(bounds) == self._sets * pieces else math.inf
        return Outcome(all(own.finished for own in swept), [own.box for own in swept if own.box is not None], bound)
