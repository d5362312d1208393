"""How much time or work a search gets. Every such decision is made here.

A limit that the user names is used in full. Under the automatic limit, only the first pattern of a target gets time.
Every other proof gets a fixed amount of work, so that the answer comes soon and is the same on every machine.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from miners._base.arrays import Array
from miners._base.pool import Pool
from miners._base.progress import Ticker
from miners._kernels.spans import unset

# The time limit and Ctrl-C, for kernels that run on other threads and only watch a flag.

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


# How much time or work a search gets. Every such decision is made here.

AUTO_SECONDS = 30
# The work of a brief proof: about a quarter of a second.
BRIEF_EFFORT = 20_000_000
# Of the time that is left, a proof takes this share unless nothing comes after it.
_PROOF_SHARE = 0.7
# With less than this share of a named limit left, it is not worth taking up the open proofs again.
_LAST_SHARE = 0.03
_GRACE_SECONDS = 0.3


@dataclass(frozen=True)
class Budget:
    _clock: Clock
    deadline: float
    is_auto: bool
    effort: float = math.inf  # the work after which a proof is given up
    needs_bound: bool = True  # whether a proof that fails has to settle for a bound, which costs further work

    @property
    def threads(self) -> int:
        return self._clock.threads

    @property
    def is_spent(self) -> bool:
        return self._clock.passed(self.deadline)

    @property
    def was_interrupted(self) -> bool:
        return self._clock.interrupted

    @property
    def has_cut_short(self) -> bool:
        """Tell whether a deadline has ended any search on this clock."""
        return self._clock.has_cut_short

    def share(self, fraction: float, most_seconds: float = math.inf) -> "Budget":
        """Return a budget for a fraction of the time that is left."""
        now = time.monotonic()
        return replace(self, deadline=now + min(most_seconds, fraction * max(0, self.deadline - now)))

    def with_grace(self) -> "Budget":
        """Return a budget for short work without which there is no answer. It may run a little over."""
        return replace(self, deadline=min(max(self.deadline, time.monotonic()), self._clock.end) + _GRACE_SECONDS)

    def brief(self) -> "Budget":
        """Return a budget under which no proof is worth waiting for, not even that of a first pattern."""
        return replace(self, effort=BRIEF_EFFORT, is_auto=True)

    def one_attempt(self, share_of_brief: float = math.inf) -> "Budget":
        """Return a budget for a proof that succeeds within so much work, or is dropped."""
        return replace(self, effort=share_of_brief * BRIEF_EFFORT, needs_bound=False)

    def for_main_proof(self, is_last: bool = False) -> "Budget":
        return self if is_last or math.isfinite(self.effort) else self.share(_PROOF_SHARE)

    def for_later_proof(self, is_last: bool = False) -> "Budget":
        return self.brief() if self.is_auto else self.for_main_proof(is_last)

    def for_extras(self) -> "Budget":
        """Return a budget for what was not asked for. With no limit at all, the answer should not wait for that."""
        return self.brief() if math.isinf(self.deadline) else self

    def repeat_until(self, succeeds: Callable[[], bool]) -> None:
        """Make an attempt, and repeat it for as long as a named limit leaves time."""
        most_of_it = self.share(1 - _LAST_SHARE)
        while not succeeds() and not (self.is_auto or math.isinf(self.deadline) or most_of_it.is_spent):
            pass

    def report(self, status: Callable[[], str]) -> None:
        """Say what the searches are doing, for the line of progress."""
        self._clock.status = status

    def run(self, calls: Sequence[Callable[[Array], _Result]]) -> list[_Result]:
        """Make the calls side by side. Each is given a flag, which is raised when the time is spent."""
        return self._clock.run(calls, self.deadline)


@contextmanager
def open_budget(seconds: float | Literal["auto"], threads: int) -> Iterator[Budget]:
    """Start the clock, and yield the budget for all that is searched while it runs."""
    with running_clock(AUTO_SECONDS if seconds == "auto" else seconds, threads) as clock:
        yield Budget(clock, clock.end, is_auto=seconds == "auto")
