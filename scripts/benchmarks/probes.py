"""Single measurements for the benchmark, and how they are repeated."""

import random
import statistics
import sys
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

from harness._base.numbers import duration
from harness._base.process import Limits, run_measured
from harness._config.adapters import resolve_variants
from harness._config.catalogue import UnavailableError
from harness._config.schema import DatasetSpec, MinerSpec
from harness._config.values import absolute_support
from harness._run.counting_run import CountingRun
from harness._run.job import Job
from harness._run.plan import load_datasets
from miners import InputError
from miners._base.notices import notice
from miners._tables.table import Table

_LIMITS = Limits(900, 16 * 10**9)
_DATASETS = {"BL": "bolts", "BK": "basketball", "AP": "airport"}
_SYNTHETIC = {"continuous": {"attributes": 10}, "discrete": {"attributes": 5, "values": 5}}
# Beyond this, one run is steady enough.
_LONG_SECONDS = 15

COMMAND = (sys.executable, "-m", "harness")
Record = dict[str, Any]
Probe = Callable[[], Record]


@cache
def _table(name: str, rows: int) -> Table:
    synthetic = {"rows": rows, **_SYNTHETIC[name]} if rows else None
    spec = DatasetSpec.model_validate({"name": _DATASETS.get(name, name), "min_support": 1, "synthetic": synthetic})
    dataset = next(load_datasets(spec, Path.cwd()))
    if dataset.data is None:
        raise UnavailableError(dataset.facts["unavailable"])
    return dataset.data


def mine(miner: str, data: str, support: str, threads: int = 1, rows: int = 0, loop: float = 0.5) -> Record:
    (adapter,), table = resolve_variants(MinerSpec(name=miner), Path.cwd()), _table(data, rows)
    if adapter.unavailable:
        raise UnavailableError(adapter.unavailable)
    with CountingRun(
        Job(CountingRun, adapter, table, absolute_support(support, table.rows, "down"), _LIMITS, threads, loop)
    ) as run:
        result = run.measure()
    if result["status"] != "ok":
        raise InputError(f"{miner} on {data} at {support}: {result['detail']}")
    notice(f"{miner}, {data} at {support}: {result['count']:,} patterns in {duration(result['mine_s'])}")
    return result


def process(*command: str, environment: Mapping[str, str] | None = None) -> Record:
    with tempfile.TemporaryDirectory(prefix="intervalbench-") as folder:
        finished = run_measured(command, Path(folder), _LIMITS, environment)
    if finished.exit_code or finished.ending != "exited":
        raise InputError(f"{' '.join(command)} failed: {finished.stderr[-1000:]}")
    return {"wall_s": finished.wall_s, "peak_rss_mb": finished.peak_rss_mb, "stdout": finished.stdout}


def alternate(probes: dict[str, Probe], repeats: int, long: float = _LONG_SECONDS) -> dict[str, Record]:
    """Return the median of each figure, over rounds in a seeded order."""
    runs: dict[str, list[Record]] = {name: [] for name in probes}
    for repeat in range(repeats):
        for name in random.Random(repeat).sample(list(probes), len(probes)):
            if not runs[name] or runs[name][0]["wall_s"] < long:
                runs[name].append(probes[name]())
    return {
        name: {
            figure: statistics.median(run[figure] for run in found)
            for figure, value in found[0].items()
            if isinstance(value, int | float)
        }
        for name, found in runs.items()
    }


def side_by_side(probe: Probe, figure: str) -> Record:
    """Time two separate runs at once: what the machine can give two threads at best."""
    with ThreadPoolExecutor(2) as pool:
        runs = [run.result() for run in [pool.submit(probe), pool.submit(probe)]]
    return {name: statistics.mean(run[name] for run in runs) for name in (figure, "wall_s")}
