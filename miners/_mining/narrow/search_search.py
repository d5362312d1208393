"""Run the search for narrow patterns in short steps, as the other miners are run."""

import threading
from collections.abc import Generator
from functools import partial

import numpy as np

from miners._kernels.schedule import BATCH_CELLS, Step
from miners._kernels.schedule_threads import alone, in_any_order, in_order
from miners._mining.narrow.frames import CANDIDATE, Memory, new_memory
from miners._mining.narrow.frames_columns import columns_of
from miners._mining.narrow.search import DONE, OUT_OF_ROOM, Found, Share, search_windows
from miners._mining.narrow.widths import Narrowness
from miners._tables.table import Batch, Table

# The work of a step, which takes some 10 milliseconds.
STEP_BUDGET = 1_500_000
FIRST_ARENA = 1 << 18


class NarrowSearch:
    def __init__(self, table: Table, min_support: int, narrowness: Narrowness) -> None:
        self._columns = columns_of(table, min_support, narrowness)
        self._width = len(table.names)
        self._rows = table.rows
        self._memories = threading.local()
        self._arena = FIRST_ARENA + table.rows + CANDIDATE * self._width
        self._root = Share(np.zeros(self._width + 1, np.int64), 0, 0, self._width * table.rows)
        example = self._columns, self._memory(), self._root, self._room(False), 0
        self._run = search_windows.load(*example, variant=True)

    def _memory(self, grown: bool = False) -> Memory:
        """Return this thread's memory. Its arena starts small, and doubles when a step runs out of room."""
        memory = getattr(self._memories, "own", None)
        if memory is None or grown:
            size = self._arena if memory is None else 2 * len(memory.arena)
            if size >= 2**31:
                raise MemoryError
            memory = self._memories.own = new_memory(self._width, int(self._columns.bucket_counts.max()), size)
        return memory

    def _room(self, patterns: bool) -> Found:
        count = max(1, BATCH_CELLS // (2 * self._width)) if patterns else 0
        return Found(np.empty((count, 2 * self._width), np.int32), np.empty(count, np.int64))

    def _step(self, patterns: bool, share: Share, split: bool) -> tuple[Step, list[Share]]:
        """Work on a share for a moment. What is left of it comes back as shares, in the order of the search."""
        share = share._replace(path=share.path.copy())
        room = self._room(patterns)
        # Other threads have nothing to do until the first step ends, so it is short.
        budget = STEP_BUDGET if share.length else STEP_BUDGET // 20 + 1
        status, length, found, support_sum = self._run(self._columns, self._memory(), share, room, budget)
        if status == OUT_OF_ROOM:
            self._memory(grown=True)
        rest = [] if status == DONE else [share._replace(length=length)]
        batch = Batch(room.bounds[:found].copy(), room.supports[:found].copy()) if patterns else None
        return Step(found, support_sum, batch), self._split(rest[0]) if rest and split and length else rest

    def _split(self, share: Share) -> list[Share]:
        """Cut a share in two at its floor, or go below the floor where only one window is left there."""
        first = int(share.path[share.floor])
        if first + 1 >= share.until:
            is_deeper = share.length > share.floor + 1
            return self._split(share._replace(floor=share.floor + 1, until=self._root.until)) if is_deeper else [share]
        # Earlier columns have more later ones to try, so the first part is the smaller.
        middle = first + 1 + (share.until - first - 1) // 4
        path = share.path.copy()
        path[share.floor] = middle
        return [share._replace(until=middle), share._replace(path=path, length=share.floor + 1)]

    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]:
        """Yield the search's steps. Patterns come in the same order for any number of threads."""
        work = partial(self._step, patterns)
        if threads == 1:
            yield from alone(work, self._root)
        else:
            yield from (in_order if patterns else in_any_order)(work, self._root, threads)
