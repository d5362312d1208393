"""The one stopwatch for every miner that runs in Python, ours and the rivals alike."""

import atexit
import gc
import json
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar, cast

import psutil

LOOP_VARIABLE = "INTERVALBENCH_LOOP_SECONDS"
# "never": exit with NOT_COMPILED in place of compiling. "only": exit once compiled.
# The runner uses them to keep the compiler's time and memory out of a measured process.
COMPILE_VARIABLE = "INTERVALBENCH_COMPILE"
NOT_COMPILED = "intervalbench: not compiled yet"
REPORT_PREFIX = "intervalbench-timing: "

_Result = TypeVar("_Result")


def start_up() -> None:
    """Pause the garbage collector.

    Imports leave no garbage, and searching them for it takes a third of a start. `timed` ends the pause.
    """
    gc.disable()
    # Python would search once more as it exits.
    atexit.register(gc.freeze)


def without_scipy() -> None:
    """Keep Numba from importing SciPy, which adds a sixth to the start of a process that runs only our kernels."""
    sys.modules.setdefault("scipy", cast(ModuleType, None))


def timed(mine: Callable[[], _Result], once: bool = False) -> _Result:
    """Time `mine`, whose data are in memory and whose code is loaded, and report on standard error.

    Unless it may run only `once`, a call shorter than LOOP_VARIABLE is repeated for that long, and the
    median is reported. Where it takes turns with other processes, each turn is such a loop.
    """
    if os.environ.get(COMPILE_VARIABLE) == "only":
        sys.exit(0)
    gc.freeze()
    gc.enable()
    idle = psutil.Process().memory_info().rss
    at_least = 0 if once else float(os.environ.get(LOOP_VARIABLE) or 0)
    loops = [_loop(mine, seconds) for seconds in (turns() if takes_turns() else [at_least])]
    first = loops[0]
    # Of several turns, the first only warms up. A median of the turns would jump between the machine's speeds.
    medians = [statistics.median(loop.seconds) for loop in loops[1:] or loops]
    calls = sum(len(loop.seconds) for loop in loops)
    report = {
        "mine_s": statistics.geometric_mean(medians) if len(medians) > 1 else medians[0],
        "loops": calls,
        "loop_wall_s": time.perf_counter() - first.first_end if calls > 1 else 0,
        "loop_cpu_s": time.process_time() - first.first_cpu if calls > 1 else 0,
        "idle_rss_mb": idle / 1e6,
        "timed_wall_s": sum(loop.wall for loop in loops),
        "timed_cpu_s": sum(loop.cpu for loop in loops),
    }
    print(REPORT_PREFIX + json.dumps(report), file=sys.stderr, flush=True)
    return first.result


class _Loop(NamedTuple):
    result: Any
    seconds: list[float]
    first_end: float  # the two clocks at the end of its first call
    first_cpu: float
    wall: float  # how far they have moved in the whole loop
    cpu: float


def _cpu_with_children() -> float:
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def _loop(mine: Callable[[], Any], at_least: float) -> _Loop:
    cpu_before = _cpu_with_children()
    start = time.perf_counter()
    result = mine()
    first_end, first_cpu = time.perf_counter(), time.process_time()
    seconds = [first_end - start]
    while (before := time.perf_counter()) - start < at_least:
        mine()
        seconds.append(time.perf_counter() - before)
    return _Loop(result, seconds, first_end, first_cpu, before - start, _cpu_with_children() - cpu_before)


# A measured process's side of taking turns with others. The harness's side is in `harness/_run/turns.py`.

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
            cores = set(map(int, order[1:]))
            if cores:
                os.sched_setaffinity(0, cores)
            yield float(order[0])
