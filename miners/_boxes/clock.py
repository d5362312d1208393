"""The time limit and Ctrl-C, for kernels that run on other threads and only watch a flag."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from typing import TypeVar

from miners._base.progress import Ticker
from miners._boxes.state.shared import Board

_Result = TypeVar("_Result")
# Seconds between two looks at the time.
_GLANCE = 0.05
_GRACE = 0.3


class Clock:
    def __init__(self, seconds: float, threads: int) -> None:
        self.threads = threads
        self.interrupted = False
        self.has_cut_short = False
        self.status: Callable[[], str] = str
        self.end = time.monotonic() + seconds
        self._pool = ThreadPoolExecutor(threads)
        self._ticker = Ticker()

    def after(self, share: float, of: float | None = None) -> float:
        """The moment when a share of the time until `of`, or until the end, is spent."""
        now = time.monotonic()
        return now + share * max(0, (self.end if of is None else of) - now)

    def with_grace(self, deadline: float) -> float:
        """The deadline for short work without which there is no answer. It may run a little over."""
        return min(max(deadline, time.monotonic()), self.end) + _GRACE

    def passed(self, deadline: float) -> bool:
        return self.interrupted or time.monotonic() >= deadline

    def run(self, calls: Sequence[Callable[[], _Result]], boards: Sequence[Board], deadline: float) -> list[_Result]:
        """Make the calls side by side, and raise the boards' flags when the deadline passes."""

        def flag(stop: bool) -> None:
            for board in boards:
                board.stop[0] = stop

        flag(self.passed(deadline))
        futures = [self._pool.submit(call) for call in calls]
        try:
            while wait(futures, min(_GLANCE, max(0.002, deadline - time.monotonic()))).not_done:
                flag(self.passed(deadline))
                self._ticker.show(self.status)
        finally:
            flag(True)
        self.has_cut_short |= self.passed(deadline)
        self._ticker.show(self.status)
        return [future.result() for future in futures]

    def close(self) -> None:
        self._ticker.close()
        # Its threads are idle, unless a second Ctrl-C came. Then one may never end; see `Pool`.
        self._pool.shutdown(wait=False)


@contextmanager
def started(seconds: float, threads: int) -> Iterator[Clock]:
    """While it runs, a first Ctrl-C ends the searching, and only a second one the program."""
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
