"""No option of a question may take over twice as long as the same question prepared by hand."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import miners
from benchmarks.baselines import data_file
from benchmarks.measured import Measured, ratio
from benchmarks.probes import Probe, Record, alternate
from miners._base.notices import held_notices

Ask = Callable[[], object]


def _timed(ask: Ask) -> Record:
    start = time.perf_counter()
    with held_notices():
        ask()
    return {"wall_s": time.perf_counter() - start}


def _pairs() -> Iterator[tuple[str, Ask, Ask]]:
    """Yield each question as an option and by hand. The time of the work by hand is not counted."""
    explain = partial(miners.explain, threads=1)
    compas, diamonds, mailing = (
        pd.read_csv(data_file(name)) for name in ("compas.csv", "diamonds.csv.gz", "hillstrom.csv.gz")
    )
    innocent = compas[compas.two_year_recid == 0]
    flagged = innocent.drop(columns="decile_score").assign(y=(innocent.decile_score >= 5) * 1)
    asked = partial(explain, compas, "decile_score >= 5", where="two_year_recid = 0")
    yield "a condition and --where, compas", asked, partial(explain, flagged, "y")

    def one_by_one() -> object:
        names = flagged.columns.drop(["y", "two_year_recid"])
        return [miners.discover(flagged, "y", columns=[name], top=1, threads=1) for name in names]

    yield "--each-column, compas", partial(asked, each_column=True), one_by_one

    logs = np.log(diamonds.price)
    knots = np.quantile(diamonds.carat, np.arange(8) / 8)
    design = np.column_stack([np.ones(len(logs)), *(np.maximum(0, diamonds.carat - knot) for knot in knots)])
    residuals = diamonds.drop(columns=["price", "carat"]).assign(
        excess=logs - design @ np.linalg.lstsq(design, logs)[0]
    )
    yield (
        "a formula and --given, diamonds",
        partial(explain, diamonds, "log(price)", given="carat"),
        partial(explain, residuals, "excess"),
    )

    mailing = mailing.drop(columns=["conversion", "spend"])
    arms = mailing[mailing.segment != "Mens E-Mail"]
    is_b = arms.segment == "Womens E-Mail"
    gains = (arms.visit - arms.visit[~is_b].mean()) / np.where(is_b, is_b.mean(), is_b.mean() - 1)
    compared = partial(explain, mailing, "visit", compare=("segment", "No E-Mail", "Womens E-Mail"))
    yield (
        "--compare, hillstrom",
        compared,
        partial(explain, arms.drop(columns=["segment", "visit"]).assign(y=gains), "y"),
    )


def asking(repeats: int) -> Iterator[Measured]:
    _timed(partial(miners.explain, miners.example(), "m1"))
    for name, option, by_hand in _pairs():
        probes: dict[str, Probe] = {"option": partial(_timed, option), "by hand": partial(_timed, by_hand)}
        ours, plain = (outcome["wall_s"] for outcome in alternate(probes, repeats).values())
        yield ratio(f"against the question made by hand: {name}", ours, plain, 2)
