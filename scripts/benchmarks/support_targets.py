"""The targets for counts at every support, for exact samples and for stable patterns."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import miners
from benchmarks.baselines import named, sized_yardstick
from benchmarks.listing_targets import timed
from benchmarks.measured import Measured, ratio
from benchmarks.probes import Probe, alternate

_COUNTS = {"closed": miners.count_closed_patterns, "generators": miners.count_generators}


def _curves() -> Iterator[tuple[str, pd.DataFrame, int, str, bool]]:
    """Yield each table with its support, its kind of pattern, and whether the yardstick is to be matched on it."""
    yield "250 × 3, uniform", pd.DataFrame(np.random.default_rng(1).random((250, 3))), 1, "closed", True
    yield "CH at 100", named("ch"), 100, "closed", True
    yield "Airport's generators", named("airport"), 1, "generators", True
    yield "Basketball", named("basketball"), 1, "closed", True
    yield "Bolts", named("bolts"), 1, "closed", False
    yield "500 × 5 of 8 values", pd.DataFrame(np.random.default_rng(1).integers(0, 8, (500, 5))), 1, "closed", False


def _by_support(repeats: int) -> Iterator[Measured]:
    for name, data, support, kind, has_yardstick in _curves():
        curve = partial(miners.count_by_support, data, support, kind, threads=1)
        total = curve().at_least.max()
        _COUNTS[kind](data, len(data) - 5, threads=1)
        probes: dict[str, Probe] = {
            "curve": partial(timed, curve),
            "plain": partial(timed, partial(_COUNTS[kind], data, support, threads=1)),
        }
        if has_yardstick:
            probes["yardstick"] = partial(sized_yardstick, "count_by_support", data, kind, support)
        found = alternate(probes, repeats)
        ours = found["curve"]["wall_s"]
        yield ratio(f"every support against one plain count, {name}", ours, found["plain"]["wall_s"], 2)
        if has_yardstick:
            assert found["yardstick"]["answer"] == total
            what = f"every support against count_by_support.cpp, {name}"
            yield ratio(what, ours, found["yardstick"]["wall_s"], 2, False)


def _samples(repeats: int) -> Iterator[Measured]:
    data = named("basketball")
    miners.sample_patterns(data, 10, threads=1)
    probes: dict[str, Probe] = {
        "sample": partial(timed, partial(miners.sample_patterns, data, 100_000, threads=1)),
        "curve": partial(timed, partial(miners.count_by_support, data, threads=1)),
    }
    sample, curve = (found["wall_s"] for found in alternate(probes, repeats).values())
    yield ratio("100,000 samples of Basketball against its count by support", sample, curve, 5)


def _stable(repeats: int) -> Iterator[Measured]:
    data = named("wine-white").iloc[:, :11]
    count = partial(miners.count_stable_patterns, data, 1, 14, threads=1)
    probes: dict[str, Probe] = {
        "ours": partial(timed, count),
        "yardstick": partial(sized_yardstick, "stable_count", data, 1, 14),
    }
    assert count() == probes["yardstick"]()["answer"]
    ours, plain = (found["wall_s"] for found in alternate(probes, 3 * repeats).values())
    yield ratio("stable patterns of white wine at Δ ≥ 14, against stable_count.cpp", ours, plain, 2, False)


SUPPORT_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    "by-support": _by_support,
    "samples": _samples,
    "stable": _stable,
}
