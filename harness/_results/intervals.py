"""Ratios of times, each with its 95% interval. All the arithmetic is on logarithms, where a ratio is a difference."""

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from harness._results.journal import Record
from miners._base.statistics import student_quantile

# Student's t is taken at the next lower of these, and rounded up. Stored folders were reported so, and the widening
# below was chosen with it.
_FREEDOMS = (*range(1, 11), 12, 15, 20, 30, 60)
# Rounds of close turns stop once the interval is narrow, which favours those that are narrow by luck: they would miss
# up to 8% of the time. Widened by this factor they miss about 5% at worst, as a simulation in the tests shows.
_AFTER_STOPPING = 1.15
# A ratio that could be over twice as high, or half as high, is not stated.
_WIDEST_MARGIN = 2
Runs = Sequence[Record]


class Spread(NamedTuple):
    """A variance, and the degrees of freedom that it rests on."""

    variance: float = 0
    freedom: int = 0

    @property
    def margin(self) -> float:
        """Return half the width of the 95% interval."""
        if not self.freedom:
            return math.inf
        freedom = max(step for step in _FREEDOMS if step <= self.freedom)
        critical = math.ceil(100 * student_quantile(0.975, freedom)) / 100
        return critical * math.sqrt(self.variance)


class Ratio(NamedTuple):
    value: float
    error: Spread  # of its logarithm. With no freedom, there is no interval
    pairs: int = 0  # 0 where the times were not paired, so that the error is borrowed

    @property
    def margin(self) -> float:
        """Return the factor by which the true ratio may be higher or lower."""
        return math.exp(self.error.margin)

    @property
    def low(self) -> float:
        return self.value / self.margin

    @property
    def high(self) -> float:
        return self.value * self.margin

    @property
    def is_borne(self) -> bool:
        """Tell whether its interval is narrow enough for the ratio itself to be stated."""
        return self.margin <= _WIDEST_MARGIN

    def is_within(self, share: float) -> bool:
        return self.margin <= 1 + share

    def over(self, other: "Ratio") -> "Ratio":
        """Divide by a ratio that was measured apart from this one. The lesser freedom errs on the wide side."""
        error = Spread(self.error.variance + other.error.variance, min(self.error.freedom, other.error.freedom))
        return Ratio(self.value / other.value, error, min(self.pairs, other.pairs))


def _logarithm(run: Record) -> float:
    return math.log(max(run["mine_s"], 1e-9))


def _by_round(runs: Runs, close_only: bool) -> dict[object, float]:
    """Return the logarithm of each round's time.

    Formats 1 and 2 name no rounds. There, each repeat visited all the miners.
    """
    return {
        run.get("round", number): _logarithm(run) for number, run in enumerate(runs) if "turns" in run or not close_only
    }


def differences(runs: Runs, others: Runs, close_only: bool) -> list[float]:
    """Return the logarithm of the ratio of times, for each round that both took part in."""
    mine, other = _by_round(runs, close_only), _by_round(others, close_only)
    return [mine[name] - other[name] for name in mine if name in other]


def pooled_spread(cells: Iterable[Runs]) -> Spread:
    """Estimate how much one run's time differs from another of the same cell."""
    samples = [list(map(_logarithm, runs)) for runs in cells if len(runs) > 1]
    freedom = sum(len(sample) - 1 for sample in samples)
    squares = sum(statistics.variance(sample) * (len(sample) - 1) for sample in samples)
    return Spread(squares / freedom, freedom) if freedom else Spread()


def unpaired_ratio(runs: Runs, others: Runs, drift: Spread) -> Ratio:
    """Return the ratio of two median times.

    Runs that follow each other share the machine's speed, so each side counts as a single one.
    """
    median, other = (statistics.median(run["mine_s"] for run in side) for side in (runs, others))
    return Ratio(max(median, 1e-9) / max(other, 1e-9), Spread(2 * drift.variance, drift.freedom))


def time_ratio(runs: Runs, others: Runs, drift: Spread) -> Ratio:
    """Return the time of `runs` over that of `others`.

    Rounds of close turns are far more exact, so they are not diluted.
    """
    for close_only in (True, False):
        paired = differences(runs, others, close_only)
        if len(paired) > 1:
            # Folders of format 3 keep the intervals that they were reported with.
            factor = _AFTER_STOPPING if close_only and runs[-1].get("format", 4) >= 4 else 1
            error = Spread(factor**2 * statistics.variance(paired) / len(paired), len(paired) - 1)
            return Ratio(math.exp(statistics.mean(paired)), error, len(paired))
    return unpaired_ratio(runs, others, drift)


def geometric_mean(ratios: Sequence[Ratio]) -> Ratio:
    """Average the ratios of different cells. The interval is for the error of measuring, and not for other data."""
    errors = [ratio.error for ratio in ratios]
    variance = sum(error.variance for error in errors)
    freedom = min(error.freedom for error in errors)
    if freedom and variance and all(ratio.pairs for ratio in ratios):
        # Welch and Satterthwaite. Borrowed errors all rest on one estimate, and gain no freedom from each other.
        freedom = max(freedom, int(variance**2 / sum(error.variance**2 / error.freedom for error in errors)))
    value = statistics.geometric_mean(ratio.value for ratio in ratios)
    return Ratio(value, Spread(variance / len(ratios) ** 2, freedom), min(ratio.pairs for ratio in ratios))
