"""The one stopwatch for every miner that runs in Python, ours and the rivals alike."""

import gc
import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import psutil

LOOP_VARIABLE = "INTERVALBENCH_LOOP_SECONDS"
# "never": exit with NOT_COMPILED in place of compiling. "only": exit once compiled.
# The runner uses them to keep the compiler's time and memory out of a measured process.
COMPILE_VARIABLE = "INTERVALBENCH_COMPILE"
NOT_COMPILED = "intervalbench: not compiled yet"
REPORT_PREFIX = "intervalbench-timing: "

_Result = TypeVar("_Result")


def start_up() -> None:
    """Imports leave no garbage, and searching them for it takes a third of a start. `timed` ends the pause."""
    gc.disable()


def timed(mine: Callable[[], _Result], once: bool = False) -> _Result:
    """Time `mine`, whose data are in memory and whose code is loaded, and report on standard error.

    Unless it may run only `once`, a call shorter than LOOP_VARIABLE is repeated for that long, and the
    median is reported.
    """
    if os.environ.get(COMPILE_VARIABLE) == "only":
        sys.exit(0)
    gc.freeze()
    gc.enable()
    idle = psutil.Process().memory_info().rss
    at_least = 0 if once else float(os.environ.get(LOOP_VARIABLE) or 0)
    start = time.perf_counter()
    result = mine()
    first_end, first_cpu = time.perf_counter(), time.process_time()
    seconds = [first_end - start]
    while (before := time.perf_counter()) - start < at_least:
        mine()
        seconds.append(time.perf_counter() - before)
    looped = len(seconds) > 1
    report = {
        "mine_s": statistics.median(seconds),
        "loops": len(seconds),
        "loop_wall_s": time.perf_counter() - first_end if looped else 0,
        "loop_cpu_s": time.process_time() - first_cpu if looped else 0,
        "idle_rss_mb": idle / 1e6,
    }
    print(REPORT_PREFIX + json.dumps(report), file=sys.stderr, flush=True)
    return result
