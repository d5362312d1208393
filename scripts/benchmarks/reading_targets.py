"""The targets of the reader: dates at the speed of numbers."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.baselines import scratch
from benchmarks.measured import Measured, ratio
from benchmarks.probes import Record, alternate
from miners._base.notices import held_notices
from miners._subgroups.question.posing import pose
from miners._tables.files import raw_file
from miners._tables.options import ReadOptions

_FIVE_YEARS = 5 * 365 * 86_400


def _until_the_search(path: Path) -> Record:
    start, options = time.perf_counter(), ReadOptions()
    with held_notices():
        pose(raw_file(path, options), options, "y")
    return {"wall_s": time.perf_counter() - start}


def _dates(suffix: str, rows: int, columns: int, zone: str | None, repeats: int) -> Iterator[Measured]:
    """Read a table with a column of time stamps, and the same one with their seconds since 1970."""
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.normal(size=(rows, columns - 2)).round(3)).add_prefix("x")
    frame["y"] = random.integers(0, 2, rows)
    seconds = pd.Series(1_600_000_000 + random.integers(0, _FIVE_YEARS, rows))
    stamps = pd.to_datetime(seconds, unit="s", utc=bool(zone))
    paths = {name: scratch() / f"{name}.{suffix}" for name in ("dates", "numbers")}
    for path, cells in zip(paths.values(), (stamps.dt.tz_convert(zone) if zone else stamps, seconds), strict=True):
        getattr(frame.assign(at=cells), f"to_{suffix}")(path, index=False)
    found = alternate({name: partial(_until_the_search, path) for name, path in paths.items()}, repeats)
    what = f"reading dates against numbers, {suffix} of {rows:,} × {columns}"
    if zone:
        what += ", with a time zone"
    yield ratio(what, found["dates"]["wall_s"], found["numbers"]["wall_s"], 2)


READING_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    f"dates-{suffix}" + (("-zoned") if zone else ""): partial(_dates, suffix, rows, columns, zone)
    for suffix, rows, columns in (("csv", 300_000, 20), ("parquet", 3_000_000, 5))
    for zone in (None, "Europe/Berlin")
}
