"""Simulated tables whose truth is known, for the claims that `discover` makes about its patterns."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from miners._base.arrays import Array

Generator = np.random.Generator


class Case(NamedTuple):
    table: pd.DataFrame  # with the target `y`
    options: dict[str, Any]


def columns(random: Generator, rows: int) -> pd.DataFrame:
    return pd.DataFrame(random.random((rows, 3)).round(3), columns=list("abc"))


def series(random: Generator, days: int, correlation: float) -> Array:
    values = random.normal(size=days + 50)
    for day in range(1, len(values)):
        values[day] += correlation * values[day - 1]
    return values[50:]


def _unequal_spread(is_skewed: bool, random: Generator) -> Case:
    table = columns(random, 300)
    noise = random.exponential(size=300) - 1 if is_skewed else random.normal(size=300)
    return Case(table.assign(y=noise * np.where(table.a > 0.8, 5, 1)), {})


def _skewed(random: Generator) -> Case:
    return Case(columns(random, 300).assign(y=random.lognormal(0, 1.5, 300)), {})


def _in_groups(random: Generator, target: Array, sizes: Array, **options: Any) -> Case:
    groups = np.repeat(np.arange(len(sizes)), sizes)
    table = columns(random, len(sizes)).iloc[groups].reset_index(drop=True)
    return Case(table.assign(y=target[groups], g=groups), {"groups": "g"} | options)


def _sick_come_often(share: float, visits: int, random: Generator) -> Case:
    is_case = random.permutation(100) < 100 * share
    return _in_groups(random, is_case * 1, np.where(is_case, visits, 2))


def _size_goes_with_a_number(random: Generator) -> Case:
    severity = random.normal(size=80)
    table, options = _in_groups(random, severity, 1 + random.poisson(np.exp(severity)))
    return Case(table.assign(y=table.y + 0.5 * random.normal(size=len(table)), c=random.random(len(table))), options)


def _groups_at_a_high_level(random: Generator) -> Case:
    return _in_groups(random, (random.permutation(100) < 90) * 1, np.full(100, 2), level="99.9%")


def _days(correlation: float, random: Generator) -> Case:
    days = pd.date_range("2024-01-01", periods=365)
    return Case(columns(random, 365).assign(day=days, y=series(random, 365, correlation)), {})


def _two_series(random: Generator) -> Case:
    table = pd.DataFrame({"t": np.arange(365), "x": series(random, 365, 0.8), "y": series(random, 365, 0.8)})
    return Case(table, {"time": "t", "exclude": ["t"]})


def _failures_of_a_day(random: Generator) -> Case:
    days = np.repeat(np.arange(200), 3)
    failed = series(random, 200, 0.8)[days] + random.normal(size=600) > 1.5
    return Case(columns(random, 600).assign(day=pd.Timestamp("2024") + pd.to_timedelta(days, "D"), y=failed * 1), {})


def _no_effect(share: float, is_a_rate: bool, random: Generator) -> Case:
    """Return an experiment whose outcome goes with a column, and not with the arm."""
    table = columns(random, 600).assign(arm=np.where(random.random(600) < share, "B", "A"))
    outcome = (random.random(600) < 0.05 + 0.5 * table.a**2) * 1 if is_a_rate else random.lognormal(2 * table.a, 0.5)
    return Case(table.assign(y=outcome), {"compare": "arm=A,B"})


def _all_explained(random: Generator) -> Case:
    table = columns(random, 300)
    return Case(table.assign(y=np.sin(4 * table.a) + (0.2 + table.b) * random.normal(size=300)), {"given": "a"})


def _each_column(random: Generator) -> Case:
    return Case(_unequal_spread(False, random).table, {"each_column": True})


# Tables with nothing to find, and the percentage of them that may show a finding.
NOISE: dict[str, tuple[Callable[[Generator], Case], float]] = {
    "five times the spread in a fifth of the rows": (partial(_unequal_spread, False), 7),
    "the same, and skewed": (partial(_unequal_spread, True), 7),
    "a skewed target": (_skewed, 7),
    "groups: a fifth are cases, with 4 rows against 2": (partial(_sick_come_often, 0.2, 4), 7),
    "groups: a tenth are cases, with 6 rows against 2": (partial(_sick_come_often, 0.1, 6), 7),
    "groups whose size goes with a number": (_size_goes_with_a_number, 7),
    "groups at a level of 99.9%": (_groups_at_a_high_level, 7),
    "365 days, autocorrelation 0.3": (partial(_days, 0.3), 10),
    "365 days, autocorrelation 0.5": (partial(_days, 0.5), 10),
    "365 days, autocorrelation 0.8": (partial(_days, 0.8), 10),
    "two independent series, autocorrelation 0.8": (_two_series, 10),
    "three rows a day, whose rate drifts": (_failures_of_a_day, 10),
}
# The same, for the other questions.
NO_ANSWER: dict[str, tuple[Callable[[Generator], Case], float]] = {
    "compare, a rate in two equal arms": (partial(_no_effect, 0.5, True), 7),
    "compare, a rate with a fifth in one arm": (partial(_no_effect, 0.2, True), 7),
    "compare, a skewed number in two equal arms": (partial(_no_effect, 0.5, False), 7),
    "compare, a skewed number with a fifth in one arm": (partial(_no_effect, 0.2, False), 7),
    "given, a curve and unequal spread": (_all_explained, 7),
    "each column, unequal spread": (_each_column, 7),
}


def _planted(noise: str, effect: float, random: Generator) -> Case:
    table = columns(random, 300)
    lift = effect * ((table.a > 0.5) & (table.b > 0.5))
    if noise == "rate":
        return Case(table.assign(y=(random.random(300) < 0.3 + lift) * 1), {})
    return Case(table.assign(y=lift + getattr(random, noise)(size=300)), {})


def _planted_in_time(random: Generator) -> Case:
    return Case(_planted("normal", 0.69, random).table.assign(day=pd.date_range("2024-01-01", periods=300)), {})


# Shuffles alone find each of these effects in about 70% of the tables.
PLANTED: dict[str, Callable[[Generator], Case]] = {
    "a normal target": partial(_planted, "normal", 0.63),
    "a skewed target": partial(_planted, "exponential", 0.66),
    "a rate": partial(_planted, "rate", 0.305),
    "a normal target, with dates": _planted_in_time,
}


class Rates(NamedTuple):
    """A design whose every row has a known rate, so that fresh data need not be drawn."""

    rows: int
    rate: Callable[[pd.DataFrame], Any]
    is_weighted: bool = False

    def draw(self, random: Generator) -> Case:
        # Two decimals keep the proofs of so many tables quick.
        table = columns(random, self.rows).round(2)
        table["y"] = (random.random(self.rows) < self.rate(table)) * 1
        if self.is_weighted:
            return Case(table.assign(w=random.lognormal(0, 1.2, self.rows)), {"weights": "w"})
        return Case(table, {})


def _slope(table: pd.DataFrame) -> Any:
    return 0.05 + 0.9 * table.a * table.b


FLAT = Rates(1000, lambda table: np.where((table.a > 0.5) & (table.b > 0.4), 0.5, 0.1))
RATES = {
    "a strong signal": Rates(1500, _slope),
    "a weak signal": Rates(800, lambda table: 0.25 + 0.35 * table.a * table.b),
    "heavy weights": Rates(3000, _slope, is_weighted=True),
    "two regions": Rates(2000, lambda table: np.select([table.a > 0.7, table.b < 0.25], [0.7, 0.55], 0.1)),
}
