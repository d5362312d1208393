"""One round of repeats in which short cells take turns closely, so that the machine's changes of speed hit them alike.

Each such cell gets a fresh process, which waits until it is given a turn. Only one works at any time. Any other cell
does its whole run as one turn.
"""

import os
import random
import select
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

import psutil

from harness._base.host import host_name
from harness._base.process import CancelledError
from harness._run.job import COMPILING, Job
from miners._base.stopwatch import GO_PIPE, READY_PIPE

_MAX_TURNS = 12
# A cell whose calls are long gets fewer turns, so that together they take about this many times `loop`.
_PATIENCE = 5
# The time limit is held turn by turn, since waiting must not count.
_NEVER_SECONDS = 10**7
_POLL_SECONDS = 0.05
_Record = dict[str, Any]


class _Player:
    """A run in a thread of its own, whose process waits for its turns."""

    def __init__(self, job: Job[Any], cancelled: Callable[[], bool], stack: ExitStack) -> None:
        self._limit = job.limits.seconds
        self._is_single = job.threads == 1
        self._cancelled = cancelled
        self._stopped = threading.Event()
        unlimited = replace(job, grace_seconds=_NEVER_SECONDS)
        run = stack.enter_context(unlimited.start(self._stopped.is_set))
        self._ready, self._go = (_pipe(run.folder / name, stack) for name in (READY_PIPE, GO_PIPE))
        self._outcome = stack.enter_context(ThreadPoolExecutor(1)).submit(run.measure)
        stack.callback(self._stopped.set)

    def wait_for_start(self) -> None:
        self._wait(self._limit + COMPILING.seconds)

    def play(self, seconds: float, core: str) -> None:
        os.write(self._go, f"{seconds} {core if self._is_single else ''}\n".encode())
        self._wait(self._limit)

    def finish(self) -> _Record:
        os.write(self._go, b"\n")
        self._wait(self._limit)
        with suppress(CancelledError):
            # The process has waited and has started beside others, so these figures say nothing.
            return self._outcome.result() | {"wall_s": None, "cpu_s": None, "scale_s": None, "memory": []}
        late = {"status": "timeout", "detail": f"it reached the time limit of {self._limit:g} s"}
        return late | {"host": host_name(), "wall_s": self._limit, "peak_rss_mb": None, "memory": []}

    def _wait(self, seconds: float) -> None:
        """Wait until the process is ready for another turn, or has ended."""
        deadline = time.monotonic() + seconds
        while not self._outcome.done():
            if select.select([self._ready], [], [], _POLL_SECONDS)[0]:
                os.read(self._ready, 1)
                return
            if self._cancelled():
                raise CancelledError
            if time.monotonic() > deadline:
                self._stopped.set()


def _pipe(path: os.PathLike[str], stack: ExitStack) -> int:
    """Open at both ends, so that neither side blocks in opening it, and a write never fails."""
    os.mkfifo(path)
    descriptor = os.open(path, os.O_RDWR)
    stack.callback(os.close, descriptor)
    return descriptor


def _idlest_core() -> str:
    """Name the core for this round.

    The cores of a shared machine change speed apart, so all take their turns on one. Only Linux can do that. It is not
    this process's own, which on a Dask worker would be the same for every round that runs beside this one.
    """
    if sys.platform != "linux":
        return ""
    busy = psutil.cpu_percent(_POLL_SECONDS, percpu=True)
    allowed = list(os.sched_getaffinity(0))
    random.SystemRandom().shuffle(allowed)
    return str(min(allowed, key=lambda core: busy[core] if core < len(busy) else 0))


def turns_for(job: Job[Any], call_seconds: float) -> int:
    if not job.adapter.takes_turns:
        return 1
    return max(1, min(_MAX_TURNS, round(_PATIENCE * job.loop_seconds / max(call_seconds, 1e-9))))


def _schedule(turns: dict[str, int], seed: str) -> list[str]:
    """Return the order of the turns.

    Each cell's turns are spread evenly over the round, and each at random within its stretch.
    """
    chance = random.Random(seed)
    places = [((turn + chance.random()) / turns[key], key) for key in sorted(turns) for turn in range(turns[key])]
    return [key for _, key in sorted(places)]


def play_round(
    jobs: dict[str, Job[Any]], turns: dict[str, int], seed: str, cancelled: Callable[[], bool]
) -> dict[str, _Record]:
    """Return a record for each job."""
    records = {}
    with ExitStack() as stack:
        players = {key: _Player(job, cancelled, stack) for key, job in jobs.items() if turns[key] > 1}
        for player in players.values():
            player.wait_for_start()
        core = _idlest_core()
        for player in players.values():
            # The first call finds its memory untouched, and is not counted.
            player.play(0, core)
        for key in _schedule(turns, seed):
            if key in players:
                players[key].play(jobs[key].loop_seconds / _MAX_TURNS, core)
            else:
                with jobs[key].start(cancelled) as run:
                    records[key] = run.measure()
        return records | {key: player.finish() for key, player in players.items()}
