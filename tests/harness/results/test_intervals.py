import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from harness._config.schema import PrecisionSpec
from harness._results.intervals import Spread, geometric_mean, pooled_spread, time_ratio
from harness._run.sequence import imprecise


def runs(times, **more):
    return [{"mine_s": time, "round": number, **more} for number, time in enumerate(times)]


@pytest.mark.parametrize("pairs", [2, 3, 4, 7, 11, 14, 40, 200])
def test_the_interval_is_that_of_a_paired_t_test(pairs):
    one, other = np.random.default_rng(pairs).lognormal([[1], [0]], 0.2, (2, pairs))
    ratio = time_ratio(runs(one), runs(other), Spread())
    low, high = stats.ttest_rel(np.log(one), np.log(other)).confidence_interval()
    assert ratio.pairs == pairs and math.log(ratio.value) == pytest.approx((low + high) / 2)
    assert 1 <= math.log(ratio.margin) / ((high - low) / 2) < 1.02


def test_drift_that_hits_both_cancels_and_close_rounds_are_not_diluted():
    speeds = np.array([1, 1.8, 1, 1.8])
    first = [{"mine_s": 9, "round": "first"}]
    ratio = time_ratio(first + runs(3 * speeds, turns=12), first + runs(speeds, turns=12), Spread())
    assert (ratio.low, ratio.high, ratio.pairs) == pytest.approx((3, 3, 4))


def test_runs_of_another_day_are_no_pairs():
    today, earlier = runs([1.0, 1.2, 0.8]), [run | {"round": f"earlier {run['round']}"} for run in runs([2.0] * 3)]
    assert time_ratio(earlier, today, Spread()).high == math.inf
    borrowed = time_ratio(earlier, today, pooled_spread([today]))
    assert borrowed.pairs == 0 and borrowed.low < 1 < borrowed.value == 2


@pytest.mark.parametrize("noise", [0.02, 0.08, 0.12])
def test_intervals_miss_one_time_in_twenty_although_repeats_stop_once_they_are_narrow(noise, monkeypatch):
    """Unless they are widened, these miss up to 8% of the time. A standard error here is 0.5%."""
    # The exact variance of the standard library would take most of the time.
    monkeypatch.setattr(
        "statistics.variance", lambda own: (sum(x * x for x in own) - sum(own) ** 2 / len(own)) / (len(own) - 1)
    )
    monkeypatch.setattr("statistics.mean", lambda own: sum(own) / len(own))
    random = np.random.default_rng(0)
    group = [SimpleNamespace(key=key, adapter=SimpleNamespace(family="FCIP")) for key in "ab"]
    experiment = SimpleNamespace(
        sought_precision=PrecisionSpec(within="10%", budget=200), repeat_under=None, baseline=None
    )
    missed = 0
    for _ in range(2000):
        own = {key: [{"mine_s": 1, "wall_s": 1, "round": "first"}] for key in "ab"}
        while cells := imprecise(group, own, experiment):
            for cell in cells:
                time = random.lognormal(0, noise / 2**0.5)
                own[cell.key].append({"mine_s": time, "round": len(own[cell.key]), "turns": 12, "round_s": 1})
        ratio = time_ratio(own["a"], own["b"], Spread())
        assert ratio.is_within(0.1)
        missed += not ratio.low <= 1 <= ratio.high
    assert 0.025 <= missed / 2000 <= 0.05 + 3 * 0.005


@pytest.mark.parametrize("noises", [[0.1] * 6, [0.01, 0.02, 0.4], [0.05, 0.3]])
def test_the_interval_of_a_geometric_mean_holds_the_truth(noises):
    """The cells differ in their true ratios and in their noise, whose tails are heavy."""
    random = np.random.default_rng(1)
    held = 0
    for _ in range(500):
        times = [np.exp(number + noise * random.standard_t(4, 3)) for number, noise in enumerate(noises)]
        mean = geometric_mean([time_ratio(runs(own), runs([1] * 3), Spread()) for own in times])
        held += mean.low <= math.exp((len(noises) - 1) / 2) <= mean.high
    assert held >= 0.93 * 500
