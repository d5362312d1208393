"""The targets for getting patterns into a file or a DataFrame, and for the order of the attributes."""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

import miners
from benchmarks.baselines import named, scratch, yardstick
from benchmarks.measured import Measured, ratio
from benchmarks.probes import COMMAND, Probe, Record, alternate, mine, process
from miners._mining.searches import prepare, tally
from miners._tables.arguments import as_table
from miners._tables.table import Table

# Supports at which the best order takes from a millisecond to a tenth of a second.
_ORDERED = {"bolts": 1, "basketball": 70, "airport": 80, "nt": 1, "ch": 165, "lw": 130, "cancer": 103, "yacht": 154}
_RANDOM_ORDERS = 40


def timed(call: Callable[[], object]) -> Record:
    start = time.perf_counter()
    call()
    return {"wall_s": time.perf_counter() - start}


def _listed(support: int, threads: int) -> Record:
    options = "--min-support", str(support), "--threads", str(threads), "-o", "patterns.csv"
    return process(*COMMAND, "mine", "basketball", *options)


def _listed_by_the_yardstick() -> Record:
    path = scratch() / "patterns.csv"
    found = yardstick("list_patterns", named("basketball"), 74, path, size_first=True)
    path.unlink()
    assert found["answer0"] == miners.count_closed_patterns(named("basketball"), 74)
    return found


def _to_a_file(repeats: int) -> Iterator[Measured]:
    _listed(74, 1)  # so that it is compiled
    probes: dict[str, Probe] = {
        "numba": partial(process, sys.executable, "-c", "import numba"),
        "small": partial(_listed, 95, 1),
        "one": partial(_listed, 74, 1),
        "two": partial(_listed, 74, 2),
    }
    numba, small, one, two = (found["wall_s"] for found in alternate(probes, 5 * repeats).values())
    yield ratio("a small listing to CSV, as a whole command, against importing numba", small, numba, 2)
    yield ratio("what Basketball at 74 adds to that: two threads against one", two - small, one - small, 1 / 1.5)
    plain = statistics.median(_listed_by_the_yardstick()["wall_s"] for _ in range(5 * repeats))
    yield ratio("what Basketball at 74 adds on one thread, against list_patterns.cpp", one - small, plain, 2, False)


def _to_a_frame(repeats: int) -> Iterator[Measured]:
    data = named("basketball")
    probes: dict[str, Probe] = {
        "whole": partial(timed, lambda: miners.closed_patterns(data, 76, threads=1)),
        "stream": partial(timed, lambda: sum(map(len, miners.iter_closed_patterns(data, 76, threads=1)))),
    }
    probes["stream"]()
    whole, stream = (found["wall_s"] for found in alternate(probes, 3 * repeats).values())
    yield ratio("one DataFrame against streamed batches, Basketball at 76", whole, stream, 3)


def _counted(table: Table, support: int, order: list[int] | None = None) -> Record:
    def count() -> None:
        tally(prepare(replace(table), support, "minintchange"))

    if order is None:
        return timed(count)
    with patch("miners._mining.searches.better_order", return_value=order):
        return timed(count)


def _orders(repeats: int) -> Iterator[Measured]:
    for name, support in _ORDERED.items():
        table = as_table(named(name), {})
        _counted(table, support)
        generator = np.random.default_rng(1)
        orders = [generator.permutation(len(table.names)).tolist() for _ in range(_RANDOM_ORDERS)]
        best = min(orders, key=lambda order: _counted(table, support, order)["wall_s"])
        probes: dict[str, Probe] = {
            "ours": partial(_counted, table, support),
            "best": partial(_counted, table, support, best),
        }
        ours, other = (found["wall_s"] for found in alternate(probes, 3 * repeats).values())
        yield ratio(f"our order against the best of {_RANDOM_ORDERS} random ones, {name} at {support}", ours, other, 2)


def _against_lcm(repeats: int) -> Iterator[Measured]:
    for name, support, lead in (("yacht", "130", 20), ("ch", "160", 15)):
        probes: dict[str, Probe] = {miner: partial(mine, miner, name, support) for miner in ("minintchange", "lcm")}
        ours, lcm = (found["mine_s"] for found in alternate(probes, repeats).values())
        yield ratio(f"minintchange against lcm, {name} at {support}", ours, lcm, 1 / lead)


LISTING_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    "listing-file": _to_a_file,
    "listing-frame": _to_a_frame,
    "order-random": _orders,
    "order-lcm": _against_lcm,
}
