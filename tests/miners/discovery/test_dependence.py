"""Unequal spread, groups and time, in a short form of the benchmark's simulations; and what `unseen` is worth."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import miners
from benchmarks import dependence_targets as simulated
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
    for time in (None, "row-order"):
        assert miners.discover(INPUTS / "two-series.csv", "sales", time=time).verdict[0] != "beats chance"
        assert "neighbouring rows" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "told"),
    [("series", "neighbouring rows"), ("patients", "each 'patient'"), ("copies", "copies"), ("walk", "near in 'date'")],
)
def test_noise_in_rows_that_belong_together_is_no_finding(name, told, capsys):
    path = INPUTS / f"{name}.csv"
    verdicts = miners.discover(path, "y").verdict.tolist()
    assert verdicts == ["cannot be told from chance" if name == "walk" else "no better than chance"]
    assert miners.rules(path).empty and miners.densest_patterns(path).empty
    assert capsys.readouterr().err.count(told) == 3


@pytest.mark.parametrize("design", [name for name in simulated.DESIGNS if name != "independent rows"])
def test_the_designs_of_the_benchmark_on_a_few_tables(design):
    draw, seeds = simulated.DESIGNS[design], range(500, 512)
    for happens in simulated.FINDERS.values():
        assert simulated.percentage(draw, happens, seeds) <= 25
    for command in () if "walks" in design else simulated.FINDS_THE_CAUSE:
        assert simulated.percentage(draw, partial(simulated.finds, command, 2, pd.DataFrame.copy), seeds) >= 50


@pytest.mark.parametrize("guise", simulated.GUISES)
def test_independent_rows_are_taken_as_such(guise, capsys):
    for seed in range(10):
        table = simulated.GUISES[guise](simulated.planted(simulated.independent(np.random.default_rng(seed)), 1))
        miners.discover(table, "y", top=1, shuffles=0)
        miners.rules(table, top=1)
    assert "Allowed for" not in capsys.readouterr().err


def test_a_column_that_is_the_explanation_is_no_subject(capsys):
    random = np.random.default_rng(0)
    table = pd.DataFrame({"name": np.repeat([f"t{n}" for n in range(20)], 10), "x": random.normal(size=200)})
    found = miners.discover(table, random.normal(size=200) + 4 * (table.name == "t7"), top=1).iloc[0]
    assert (found.pattern, found.verdict) == ("name = t7", "beats chance") and "Allowed" not in capsys.readouterr().err


def test_a_series_raises_no_false_alarm_of_a_check():
    def draw(seed):
        return simulated.planted(simulated.DESIGNS["series"](np.random.default_rng(seed)), 3)

    saved = [miners.rules(draw(seed)) for seed in range(40)]
    alarms = [miners.check_rules(draw(100 + n), own).broken.any() for n, own in enumerate(saved) if len(own)]
    assert len(alarms) > 30 and sum(alarms) <= 3


def test_a_failed_pattern_of_dates_hides_nothing():
    found = miners.discover(question_table("hotel.csv.gz"), "avg_price_per_room", top=1).iloc[0]
    assert "room_type" in found.pattern and found.verdict == "beats chance"


def test_dates_give_the_order_even_when_left_out_and_a_run_of_failures_does_not_hide_itself(capsys):
    random = np.random.default_rng(0)
    table = columns(random, 365).assign(day=pd.date_range("2024-01-01", periods=365).astype(str))
    miners.discover(table.assign(y=series(random, 365, 0.8)).sample(frac=1, random_state=0), "y", exclude=["day"])
    assert "near in 'day'" in capsys.readouterr().err
    failed = random.random(365) < np.where(table.day.between("2024-05-01", "2024-05-25"), 0.9, 0.05)
    found = miners.discover(table, failed * 1)
    assert "day" in found.pattern[0] and found.p_value[0] == 0.01 and "Allowed" not in capsys.readouterr().err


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
