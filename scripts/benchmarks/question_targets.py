"""The targets of `discover` on tables as people have them."""

import io
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import metadata
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import miners
from benchmarks.baselines import data_file, library, named, saved, scratch, yardstick
from benchmarks.measured import Measured, ratio
from benchmarks.probes import COMMAND, Probe, alternate, process
from harness._base.numbers import duration
from miners import InputError
from miners._subgroups.discover import answering

_BEST = {"top": 1, "shuffles": 0, "threads": 1}
# A file or a name from the catalogue, its target, and further options.
_QUESTIONS = {
    "housing": ("housing.csv", "median_house_value"),
    "ai4i2020": ("ai4i2020.csv", "Machine_failure=1", "--exclude", "TWF,HDF,PWF,OSF,RNF"),
    "telco": ("telco.csv", "Churn=Yes"),
    "adult": ("adult", "income=>50K"),
    "birdstrikes": ("birdstrikes.csv", "Cost Total $", "--exclude", "Cost Other,Cost Repair,Effect Amount of damage"),
    "bike_hour": ("bike_hour.csv", "cnt", "--exclude", "casual,registered"),
    "wine-white": ("wine-white", "quality", "--size-exponent", "0.5"),
    "caravan": ("caravan.csv", "CARAVAN=1"),
}


def _with_defaults(name: str, repeats: int) -> Iterator[Measured]:
    data, target, *options = _QUESTIONS[name]
    output = scratch() / "found.csv"
    command = [*COMMAND, "discover", str(data_file(data)) if "." in data else data, "--target", target, *options]
    probes: dict[str, Probe] = {
        "one": partial(process, *command, "--threads", "1", "-o", str(output)),
        "all": partial(process, *command),
        "start": partial(process, *COMMAND, "mine", "example", "--count"),
    }
    probes["start"]()  # so that it is compiled,
    process(*COMMAND, "discover", "penguins", "--target", "sex")  # and this too
    one, every, start = (found["wall_s"] for found in alternate(probes, repeats).values())
    found = pd.read_csv(output)
    if not found.proved[0] or found.p_value.isna().any():
        raise InputError(f"On {name}, the first pattern is not proved, or a test did not end.")
    detail = f"{duration(one)} against {duration(start)}; {every / start:.1f}× on all cores"
    yield Measured(f"discover with all defaults against start-up, {name}", one / start, "×", 10, detail)


def _codes(repeats: int) -> Iterator[Measured]:
    frame = pd.read_csv(data_file("caravan.csv")).drop(columns="ORIGIN").rename(columns={"CARAVAN": "target"})
    probes: dict[str, Probe] = {
        "ours": partial(library, [("discover", saved(frame), _BEST)]),
        "plain": partial(yardstick, "best_cube", frame),
    }
    ours, plain = alternate(probes, repeats).values()
    if not ours["proved0"] or abs(ours["best0"] - plain["answer0"]) > 1e-6:
        raise InputError("The optima of caravan disagree.")
    yield ratio("discover against best_cube, caravan", ours["seconds0"], plain["seconds0"], 1, public=False)


def _many_words(repeats: int) -> Iterator[Measured]:
    frame = (
        pd.read_csv(data_file("bike_hour.csv")).drop(columns=["casual", "registered"]).rename(columns={"cnt": "target"})
    )
    words = np.char.add("w", np.random.default_rng(0).integers(0, 1000, len(frame)).astype(str))
    calls = [("discover", saved(table), _BEST) for table in (frame.assign(word=words), frame)]
    found = alternate({"both": partial(library, calls)}, repeats)["both"]
    yield ratio(
        "best pattern of bike_hour: with 1,000 random words against without", found["seconds0"], found["seconds1"], 2
    )


def _curves(repeats: int) -> Iterator[Measured]:
    bryant = pd.read_csv(data_file("bryant.csv"))
    tables = {
        "bryant": bryant.iloc[:, 2:11].assign(target=bryant["Greater than 90%"]),
        "pima": named("pima").rename(columns={"diabetes": "target"}),
    }
    for name, frame in tables.items():
        path = saved(frame)
        probes: dict[str, Probe] = {
            "ours": partial(library, [("tradeoff", path, {"threads": 1, "time_limit": None})]),
            "prim": partial(library, [("prim", path, {})]),
        }
        ours, prim = alternate(probes, repeats).values()
        what = f"proved curve against the PRIM of ema-workbench {metadata.version('ema-workbench')}, {name}"
        yield ratio(what, ours["seconds0"], prim["seconds0"], 2)


def _pure_end(_repeats: int) -> Iterator[Measured]:
    wine = named("wine-white")
    start = time.perf_counter()
    found = miners.discover(wine.drop(columns="quality"), (wine.quality >= 7) * 1.0, level=0.6, top=1, threads=1).iloc[
        0
    ]
    detail = f"{'proved in' if found.proved else 'after'} {duration(time.perf_counter() - start)}"
    yield Measured("wine-white at 7 or more, level 0.6: bound over best", found.bound / found.best, "×", 1.5, detail)


def _seconds_once_sorted(data: Any, target: Any, **options: Any) -> float:
    starts = []
    start_clock = answering.open_budget  # type: ignore[attr-defined]

    def noting(*arguments: Any) -> Any:
        starts.append(time.perf_counter())
        return start_clock(*arguments)

    with mock.patch.object(answering, "open_budget", noting):
        miners.discover(data, target, **options).to_csv(io.StringIO())
    return time.perf_counter() - starts[0]


def _on_time(_repeats: int) -> Iterator[Measured]:
    random = np.random.default_rng(0)
    tall = pd.DataFrame(random.random((1_000_000, 10))).add_prefix("x")
    classes = (25 * tall.x0 + random.integers(0, 26, len(tall))).astype(int).map("class {}".format)
    wide = pd.DataFrame(random.random((1000, 10_000))).add_prefix("x")
    cases: dict[str, tuple[Any, Any, dict[str, Any]]] = {
        "1,000,000 rows, a target of 50 values": (tall, classes, {}),
        "1,000,000 rows of noise": (tall, random.normal(size=len(tall)), {}),
        "10,000 columns, all in a pattern": (wide, random.normal(size=len(wide)), {"max_columns": "all"}),
    }
    for name, (data, target, options) in cases.items():
        for limit in (1, 5):
            seconds = _seconds_once_sorted(data, target, time_limit=limit, **options)
            yield Measured(f"time under a limit of {limit} s: {name}", seconds, " s", 1.1 * limit + 1, "all cores")


QUESTION_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    **{f"questions-{name}": partial(_with_defaults, name) for name in _QUESTIONS},
    "codes": _codes,
    "words": _many_words,
    "curves": _curves,
    "pure-end": _pure_end,
    "on-time": _on_time,
}
