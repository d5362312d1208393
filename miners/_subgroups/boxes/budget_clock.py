"""The time limit and Ctrl-C, for kernels that run on other threads and only watch a flag."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import closing, contextmanager
from typing import TypeVar

import numpy as np

from miners._base.arrays import Array
from miners._base.pool import Pool
from miners._base.progress import Ticker
from miners._kernels.memory import unset

_Result = TypeVar("_Result")
# Seconds between two looks at the time.
_GLANCE = 0.05


class Clock:
    """The threads of one answer, and the moment at which all of its searches end. `Budget` is its only user."""

    def __init__(self, seconds: float, threads: int) -> None:
        self.threads = threads
        self.interrupted = False
        self.has_cut_short = False
        self.status: Callable[[], str] = str
        self.end = time.monotonic() + seconds
        self._pool = Pool(threads)
        self._ticker = Ticker()

    def passed(self, deadline: float) -> bool:
        return self.interrupted or time.monotonic() >= deadline

    def run(self, calls: Sequence[Callable[[Array], _Result]], deadline: float) -> list[_Result]:
        """Make the calls side by side. Each is given a flag, which is raised when the deadline passes."""
        stop = unset(np.int64, 1)
        stop[0] = self.passed(deadline)
        futures = [self._pool.submit(call, stop) for call in calls]
        try:
            while wait(futures, min(_GLANCE, max(0.002, deadline - time.monotonic()))).not_done:
                stop[0] = self.passed(deadline)
                self._ticker.show(self.status)
        finally:
            stop[0] = True
        self.has_cut_short |= self.passed(deadline)
        self._ticker.show(self.status)
        return [future.result() for future in futures]

    def close(self) -> None:
        self._ticker.close()
        # Its threads are idle, unless a second Ctrl-C came. Then one may never end; see `Pool`.
        self._pool.shutdown(wait=False)


@contextmanager
def running_clock(seconds: float, threads: int) -> Iterator[Clock]:
    """Start a clock. While it runs, a first Ctrl-C ends the searching, and only a second one ends the program."""
    earlier = signal.getsignal(signal.SIGINT)
    listens = threading.current_thread() is threading.main_thread() and callable(earlier)

    def interrupt(*_: object) -> None:
        clock.interrupted = True
        signal.signal(signal.SIGINT, earlier)

    with closing(Clock(seconds, threads)) as clock:
        try:
            if listens:
                signal.signal(signal.SIGINT, interrupt)
            yield clock
        finally:
            if listens:
                signal.signal(signal.SIGINT, earlier)
