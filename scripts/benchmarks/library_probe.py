"""Times library calls in a process of their own. It uses only public names, so it can measure a release too.

Run as a script, with JSON that lists the calls. It prints a record for each.
"""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import pandas as pd

import miners

_LEAST_SECONDS = 0.4


def _call(function: str, path: str, options: dict[str, Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
    """Also the options that make a first call short, so that it only loads the kernels."""
    if function in ("read_csv", "read_table"):
        # One thread for both: pandas 3.1 would parse on every core.
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        return lambda: len(getattr(pd if function == "read_csv" else miners, function)(path)), {}
    data, mine = pd.read_parquet(path), getattr(miners, function)
    if function == "discover":
        return lambda **more: mine(data, "target", **options | more).iloc[0].to_dict(), {"time_limit": 0.01}
    if function.startswith("iter_"):
        return lambda **more: sum(map(len, mine(data, **options | more))), {"limit": 1}
    return lambda **more: mine(data, **options | more), {"limit": 1}


def main() -> None:
    records = []
    for function, path, options in json.loads(sys.argv[1]):
        call, briefly = _call(function, path, options)
        call(**briefly)
        seconds: list[float] = []
        while sum(seconds) < _LEAST_SECONDS:
            start = time.perf_counter()
            answer = call()
            seconds.append(time.perf_counter() - start)
        records.append({"seconds": statistics.median(seconds), "answer": answer})
    print(json.dumps(records))


if __name__ == "__main__":
    main()
