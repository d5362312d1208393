"""A measured process's side of taking turns with others. The harness's side is in `harness/_run/turns.py`."""

import os
from collections.abc import Iterator
from pathlib import Path

# Two named pipes in the run's folder, which are there only when it is to take turns.
READY_PIPE = "turn-ready"
GO_PIPE = "turn-go"


def takes_turns() -> bool:
    return Path(GO_PIPE).is_fifo()


def turns() -> Iterator[float]:
    """Wait for each turn, and yield the seconds that it should last.

    Each order is a line with those seconds, and perhaps the core to work on. An empty one ends the turns.
    """
    with Path(READY_PIPE).open("wb", buffering=0) as ready, Path(GO_PIPE).open("rb", buffering=0) as go:
        while ready.write(b"!") and (order := go.readline().split()):
            if cores := set(map(int, order[1:])):
                os.sched_setaffinity(0, cores)
            yield float(order[0])
