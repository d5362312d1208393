"""Unequal spread, groups and time, in a short form of the benchmark's simulations; and what `unseen` is worth."""

import numpy as np
import pandas as pd
import pytest

import miners
from benchmarks.designs import FLAT, NOISE, PLANTED, RATES, columns, series
from benchmarks.evidence_targets import ladder_of, shows_a_finding
from tests.helpers import ROOT, question_table

INPUTS = ROOT / "tests/inputs"


@pytest.mark.parametrize(
    "name",
    [
        "groups: a tenth are cases, with 6 rows against 2",
        "365 days, autocorrelation 0.8",
        "two independent series, autocorrelation 0.8",
        "three rows a day, whose rate drifts",
    ],
)
def test_dependent_noise_seldom_shows_a_finding(name):
    """Shuffles alone show one in a quarter of these tables or more."""
    assert sum(shows_a_finding(NOISE[name][0], seed, shuffles=19, max_columns=2) for seed in range(50)) <= 6


def test_a_wide_spread_is_no_finding():
    def design(random):
        table = columns(random, 200)[["a"]]
        return table.assign(
            y=random.normal(size=200) * np.where(table.a > 0.95, 30, 1) * np.where(table.a > 0.8, 5, 1)
        ), {}

    assert sum(shows_a_finding(design, seed, shuffles=19) for seed in range(100)) <= 9


def test_planted_effects_are_still_found():
    assert sum(shows_a_finding(PLANTED["a normal target"], seed) for seed in range(40)) >= 20


def test_a_flat_region_seldom_gets_a_rung_and_a_slope_does():
    assert sum(len(ladder_of(FLAT, seed)) > 1 for seed in range(30)) <= 2
    assert sum(len(ladder_of(RATES["a strong signal"], seed)) > 1 for seed in range(6)) >= 4


def test_the_noise_of_the_examples(capsys):
    assert miners.discover(INPUTS / "visits.csv", "y", groups="g").verdict[0] == "no better than chance"
    miners.discover(INPUTS / "two-series.csv", "sales", top=1)
    assert "use time='row-order'" in capsys.readouterr().err
    assert miners.discover(INPUTS / "two-series.csv", "sales", time="row-order").verdict[0] == "no better than chance"
    assert "blocks of time, by the order of the rows" in capsys.readouterr().err


def test_dates_give_the_order_even_when_left_out_and_a_run_of_failures_does_not_hide_itself(capsys):
    random = np.random.default_rng(0)
    table = columns(random, 365).assign(day=pd.date_range("2024-01-01", periods=365).astype(str))
    miners.discover(table.assign(y=series(random, 365, 0.8)).sample(frac=1, random_state=0), "y", exclude=["day"])
    assert "blocks of time, by 'day'" in capsys.readouterr().err
    failed = random.random(365) < np.where(table.day.between("2024-05-01", "2024-05-25"), 0.9, 0.05)
    found = miners.discover(table, failed * 1)
    assert "day" in found.pattern[0] and found.p_value[0] == 0.01 and "blocks" not in capsys.readouterr().err


def test_the_time_makes_the_holdout_the_latest_rows():
    table = pd.DataFrame({"t": np.arange(100)[::-1], "x": np.arange(100) % 2})
    table["y"] = table.x * np.where(table.t >= 70, 5, 1)
    found = miners.discover(table, "y", time="t", holdout="30%", exclude=["t"], top=1).iloc[0]
    assert (found.pattern, found.holdout_support, found.holdout_mean) == ("x ≥ 1", 15, 5)


@pytest.mark.parametrize(("time", "message"), [("when", "no column 'when' for time"), ("word", "no order in time")])
def test_a_time_that_is_none(time, message):
    with pytest.raises(miners.InputError, match=message):
        miners.discover(pd.DataFrame({"word": list("abab"), "y": [1, 2, 3, 4]}), "y", time=time)


def test_a_later_pattern_has_to_hold_on_unseen_rows():
    found = miners.discover(question_table("telco.csv"), "Churn=Yes", max_columns=2)
    assert found.verdict.tolist() == ["beats chance", "no better than chance"]
    table = RATES["two regions"].draw(np.random.default_rng(0)).table
    found = miners.discover(table, "y", max_columns=1, one_sided=True)
    assert found.verdict[1] == "beats chance" and found.new_unseen[1] == pytest.approx(0.55, abs=0.06)
