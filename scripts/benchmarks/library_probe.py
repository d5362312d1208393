"""Times library calls in a process of their own.

Run as a script, with JSON that lists the calls. It prints a record for each.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import pandas as pd

import miners

_MIN_SECONDS = 0.4


def _peel(columns: pd.DataFrame, target: Any) -> int:
    """Run PRIM with the settings of its own tutorial on Bryant and Lempert's data."""
    prim = import_module("ema_workbench.analysis.prim")
    return len(prim.Prim(columns, target, threshold=0.8, peel_alpha=0.1).find_box().peeling_trajectory)


def _call(function: str, path: str, options: dict[str, Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
    """Return the call, and the options that make a first one short, so that it only loads the kernels."""
    if function in ("read_csv", "read_table"):
        return lambda: len(getattr(pd if function == "read_csv" else miners, function)(path, **options)), {}
    data = pd.read_parquet(path)
    if function == "prim":
        return partial(_peel, data.drop(columns="target").astype(float), data.target.to_numpy()), {}
    mine = getattr(miners, function)
    if function == "tradeoff":
        return lambda **more: len(mine(data, "target", **options | more)), {"time_limit": 0.01}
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
        while sum(seconds) < _MIN_SECONDS:
            start = time.perf_counter()
            answer = call()
            seconds.append(time.perf_counter() - start)
        records.append({"seconds": statistics.median(seconds), "answer": answer})
    print(json.dumps(records))


if __name__ == "__main__":
    main()
