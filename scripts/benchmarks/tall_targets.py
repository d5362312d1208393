"""The targets for users' tables, and against the first release."""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from harness._base.numbers import rounded
from harness._benchmark.baselines import Call, library, named, saved, scratch, yardstick
from harness._benchmark.measured import Measured, ratio
from harness._benchmark.probes import Probe, alternate, process
from miners import InputError


def _random(rows: int) -> pd.DataFrame:
    return pd.DataFrame(np.random.default_rng(1).integers(0, 8, (rows, 5)))


_TABLES: dict[str, tuple[Callable[[], pd.DataFrame], int]] = {
    **{f"random-{rows}": (partial(_random, rows), rows // 20) for rows in (520, 5000, 100_000)},
    "pima": (partial(named, "pima", ["pregnancies", "glucose", "age"]), 76),
    "abalone": (partial(named, "abalone", ["a", "c", "h"]), 417),
    "adult": (partial(named, "adult", ["age", "education_years", "hours_per_week"]), 3256),
}


def _counting(path: str, min_support: int | str, miner: str) -> Call:
    """`closed` and `generators` leave the choice of the miner to the library."""
    function = "count_closed_patterns" if miner in ("closed", "minintchange") else "count_generators"
    return (
        function,
        path,
        {"min_support": min_support, "threads": 1, "miner": None if miner in ("closed", "generators") else miner},
    )


def _tall(name: str, repeats: int) -> Iterator[Measured]:
    frame, min_support = _TABLES[name][0](), _TABLES[name][1]
    closed, generators = (_counting(saved(frame), min_support, kind) for kind in ("closed", "generators"))
    probes: dict[str, Probe] = {
        "ours": partial(library, [closed, generators]),
        "plain": partial(yardstick, "tall_count", frame, min_support),
    }
    found = alternate(
        probes | ({"released": partial(library, [generators], True)} if len(frame) >= 768 else {}), repeats
    )
    ours = found["ours"]
    if ours["answer0"] != found["plain"]["answer0"] or ours["answer1"] != found.get("released", {}).get(
        "answer0", ours["answer1"]
    ):
        raise InputError(f"The counts on {name} disagree.")
    yield ratio(f"closed patterns, {name}: time over tall_count's", ours["seconds0"], found["plain"]["seconds0"], 1)
    if "released" in found:
        yield ratio(
            f"generators, {name}: against the release", found["released"]["seconds0"], ours["seconds1"], 10, True
        )
        yield ratio(f"generators, {name}: time over that of closed patterns", ours["seconds1"], ours["seconds0"], 3)


def _steps(miner: str, repeats: int) -> Iterator[Measured]:
    """On both sides of each size at which the kernel or its form of the table changes."""
    continuous = pd.DataFrame(np.random.default_rng(1).random((520, 3)))
    sizes = [(edge - 2, edge + 2) for edge in (64, 128, 192, 256, 384, 512)] + [(500, 520)]
    shapes = {
        "random": [
            (_random(n), n // 20) for pair in (*sizes, (2000, 2080), (16_000, 17_000), (50_000, 55_000)) for n in pair
        ],
        "continuous": [(continuous[:n], max(n // 2, n - 100)) for pair in sizes for n in pair],
    }
    for shape, tables in shapes.items():
        calls = [_counting(saved(frame), min_support, miner) for frame, min_support in tables]
        found = alternate({"all": partial(library, calls)}, repeats)["all"]
        each = [found[f"seconds{index}"] / found[f"answer{index}"] for index in range(len(calls))]
        steps = {index: each[index + 1] / each[index] for index in range(0, len(each), 2)}
        for label, index in {"largest step": max(steps, key=steps.__getitem__), "step": 2 * len(sizes) - 2}.items():
            below, above = (len(frame) for frame, _ in tables[index : index + 2])
            what = f"{miner}, {shape}: {label} in time per pattern, {below:,} to {above:,} rows"
            if label != "step" or shape == "random":
                yield Measured(
                    what, steps[index], "×", 2, False, f"from {rounded(1e9 * each[index])} ns", 1e9 * each[index + 1]
                )


def _against_the_release(repeats: int) -> Iterator[Measured]:
    """The stores must gain at support 1. Elsewhere, a fifth is this machine's noise."""
    stores = ("minintchangeg-h", "minintchangeg-t")
    cells: list[tuple[str, int | str, str]] = [("bolts", 1, miner) for miner in (*stores, "minintchange", "witness")]
    cells += [
        (*place, miner) for place in (("bolts", "25%"), ("basketball", "80%")) for miner in (*stores, "witness-is")
    ]
    cells += [("airport", "50%", "minintchange"), ("airport", "50%", "witness")]
    calls = [_counting(saved(named(name)), min_support, miner) for name, min_support, miner in cells]
    ours, released = alternate(
        {"ours": partial(library, calls), "released": partial(library, calls, True)}, repeats, math.inf
    ).values()
    for index, (name, min_support, miner) in enumerate(cells):
        what, target = f"{miner}, {name} at {min_support}: against the release", 3 if index < len(stores) else 0.8
        yield ratio(what, released[f"seconds{index}"], ours[f"seconds{index}"], target, True)


def _extras(repeats: int) -> Iterator[Measured]:
    for name, frame, min_support in (("airport", named("airport"), 108), ("random-5000", _random(5000), 250)):
        path, extras = saved(frame), ({"describe": False}, {"describe": True}, {"closure": True})
        calls: list[Call] = [
            ("iter_generators", path, {"min_support": min_support, "threads": 1, **extra}) for extra in extras
        ]
        found = alternate({"all": partial(library, calls)}, repeats)["all"]
        yield ratio(f"describe=True over plain batches, {name}", found["seconds1"], found["seconds0"], 10)
        yield ratio(f"closure=True over plain batches, {name}", found["seconds2"], found["seconds0"], 5)


def _reading(repeats: int) -> Iterator[Measured]:
    frame, path = pd.DataFrame(np.random.default_rng(0).random((500_000, 10))).add_prefix("x"), str(scratch() / "t.csv")
    for digits, table in (("4 decimals", frame.round(4)), ("17 digits", frame)):
        table.to_csv(path, index=False)
        probes: dict[str, Probe] = {name: partial(library, [(name, path, {})]) for name in ("read_table", "read_csv")}
        ours, theirs = alternate(probes, repeats).values()
        what = f"reading a CSV file of 500,000 × 10, {digits}"
        yield ratio(f"{what}: time over pandas.read_csv's", ours["seconds0"], theirs["seconds0"], 2)
        peak = process(sys.executable, "-c", "import miners, sys; miners.read_table(sys.argv[1])", path)["peak_rss_mb"]
        yield Measured(f"{what}: peak memory", peak, " MB", 300, False, "")


TALL_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    **{f"tall-{name}": partial(_tall, name) for name in _TABLES},
    **{f"steps-{miner}": partial(_steps, miner) for miner in ("minintchange", "witness")},
    "release": _against_the_release,
    "extras": _extras,
    "reading": _reading,
}
