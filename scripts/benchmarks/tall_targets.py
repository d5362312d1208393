"""The targets for users' tables."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.baselines import Call, library, named, saved, scratch, yardstick
from benchmarks.measured import Measured, ratio
from benchmarks.probes import Probe, alternate, process
from harness._base.numbers import rounded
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
    """Return a call that counts. `closed` and `generators` leave the choice of the miner to the library."""
    function = "count_closed_patterns" if miner in ("closed", "minintchange", "grouped") else "count_generators"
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
    ours, plain = alternate(probes, repeats).values()
    if ours["answer0"] != plain["answer0"]:
        raise InputError(f"The counts on {name} disagree.")
    yield ratio(f"closed patterns against tall_count, {name}", ours["seconds0"], plain["seconds0"], 1, public=False)
    what = f"generators against the {int(ours['answer0']):,} closed patterns, {name}"
    yield ratio(what, ours["seconds1"], ours["seconds0"], 3)


def _steps(miner: str, repeats: int) -> Iterator[Measured]:
    """Measure on both sides of each size at which the kernel or its form of the table changes."""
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
            what = f"{miner}, {shape}: {label} in time per pattern, {above:,} rows against {below:,}"
            if label != "step" or shape == "random":
                detail = f"{rounded(1e9 * each[index + 1])} ns against {rounded(1e9 * each[index])} ns"
                yield Measured(what, steps[index], "×", 2, detail)


def _extras(repeats: int) -> Iterator[Measured]:
    for name, frame, min_support in (("airport", named("airport"), 108), ("random-5000", _random(5000), 250)):
        path, extras = saved(frame), ({"describe": False}, {"describe": True}, {"closure": True})
        calls: list[Call] = [
            ("iter_generators", path, {"min_support": min_support, "threads": 1, **extra}) for extra in extras
        ]
        found = alternate({"all": partial(library, calls)}, repeats)["all"]
        yield ratio(f"describe=True against plain batches, {name}", found["seconds1"], found["seconds0"], 10)
        yield ratio(f"closure=True against plain batches, {name}", found["seconds2"], found["seconds0"], 5)


def _reading(repeats: int) -> Iterator[Measured]:
    frame, path = pd.DataFrame(np.random.default_rng(0).random((500_000, 10))).add_prefix("x"), str(scratch() / "t.csv")
    for digits, table in (("4 decimals", frame.round(4)), ("17 digits", frame)):
        text = table.to_csv(index=False)
        what = f"reading a CSV file of 500,000 × 10, {digits}"
        cases = {
            "with empty lines": (text.replace("\n", "\n\n"), {}),
            "with its encoding named": (text, {"encoding": "utf-8"}),
            "as it is": (text, {}),
        }
        for case, (content, keywords) in cases.items():
            Path(path).write_text(content)
            readers = ("read_table", "read_csv")
            probes: dict[str, Probe] = {name: partial(library, [(name, path, keywords)]) for name in readers}
            ours, theirs = alternate(probes, repeats).values()
            yield ratio(f"{what}, {case}, against pandas.read_csv", ours["seconds0"], theirs["seconds0"], 1.5)
        peak = process(sys.executable, "-c", "import miners, sys; miners.read_table(sys.argv[1])", path)["peak_rss_mb"]
        yield Measured(f"{what}: peak memory", peak, " MB", 300, "")


TALL_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    **{f"tall-{name}": partial(_tall, name) for name in _TABLES},
    **{f"steps-{miner}": partial(_steps, miner) for miner in ("minintchange", "witness")},
    "extras": _extras,
    "reading": _reading,
}
