"""Tests against chance with each option, and warnings of what misleads."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import miners
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.chance import permutation_test
from miners._subgroups.chance.splits import fold_numbers, share_of_rows
from tests.helpers import question_table

TABLES = 400
# 5% of 400 is 20, with a standard deviation of 4.4.
MAX_ALARMS = 29


def visits(random, patients=16, each=4):
    """Each patient has traits that hardly change."""
    traits = np.repeat(random.random((patients, 2)), each, axis=0) + 0.05 * random.random((patients * each, 2))
    x0, x1 = traits.round(3).T
    return pd.DataFrame({"x0": x0, "x1": x1, "patient": np.repeat(np.arange(patients), each)})


def noise(kind, random):
    frame = visits(random)
    rows = len(frame)
    coin = (random.random(rows) < 0.4) * 1.0
    if kind == "a coin for each group":
        return frame, np.repeat(random.permutation(16) % 2, 4), {"groups": "patient"}
    if kind == "an effect of each group":
        return frame, np.repeat(random.normal(size=16), 4) + 0.5 * random.normal(size=rows), {"groups": "patient"}
    del frame["patient"]
    if kind == "weights that go with a column":
        return frame.assign(w=np.exp(3 * frame.x0)), coin, {"weights": "w"}
    if kind == "weights that go with the target":
        return frame.assign(w=1 + 9 * coin * random.random(rows)), coin, {"weights": "w"}
    if kind == "sets":
        return frame.assign(x1=random.choice(list("abcdef"), rows)), coin, {"sets": True}
    options = {"level": {"level": 0.7}, "exponent 0": {"size_exponent": 0, "min_support": 15}, "climbing": {}}
    return frame, coin, options[kind]


@pytest.mark.parametrize(
    "kind",
    [
        "a coin for each group",
        "an effect of each group",
        "weights that go with a column",
        "weights that go with the target",
        "sets",
        "level",
        "exponent 0",
        "climbing",
    ],
)
def test_noise_seldom_shows_a_finding(kind, monkeypatch):
    if kind == "climbing":
        monkeypatch.setattr(permutation_test, "_PILOT_EFFORT", 0)
    p_values = []
    for seed in range(TABLES):
        frame, target, options = noise(kind, np.random.default_rng(seed))
        found = miners.discover(frame, target, max_columns=2, top=1, shuffles=19, threads=1, seed=seed, **options)
        p_values.append(found.p_value[0] if len(found) else 1)
    assert sum(p <= 0.05 for p in p_values) <= MAX_ALARMS
    assert not np.isnan(p_values).any() and np.median(p_values) > 0.3


@pytest.mark.parametrize("kind", ["constant", "varying", "weights"])
def test_a_real_effect_is_still_found(kind):
    found = 0
    for seed in range(20):
        random = np.random.default_rng(seed)
        frame = visits(random, 60).assign(w=random.random(240))
        effect = np.repeat((frame.x0.to_numpy()[::4] > 0.5) * 2.5 + random.normal(size=60), 4)
        target = effect if kind == "constant" else effect + random.normal(size=240)
        options = {"weights": "w"} if kind == "weights" else {"groups": "patient"}
        row = miners.discover(frame, target, columns=["x0", "x1"], top=1, threads=1, **options).iloc[0]
        found += row.verdict == "beats chance" and "x0" in row.pattern
    assert found >= 18


def test_holdouts_and_folds_keep_a_group_whole():
    random = np.random.default_rng(0)
    groups, target = random.integers(0, 40, 300), random.random(300)
    for parts in (share_of_rows([target], groups, 0.3, 0), fold_numbers(target, groups, 5, 0)):
        assert (pd.Series(parts).groupby(groups).nunique() == 1).all()
    assert len(set(groups[share_of_rows([target], groups, 0.3, 0)])) == 12


def test_a_test_that_did_not_end_has_no_p_value(monkeypatch):
    monkeypatch.setattr(Budget, "with_grace", lambda self: self.share(0))
    frame, target, _ = noise("climbing", np.random.default_rng(0))
    (row,) = miners.discover(frame, target).itertuples()
    assert row.verdict == "not shown, for lack of time" and np.isnan(row.p_value)


def test_a_subject_of_repeated_rows_is_allowed_for(capsys):
    frame = visits(np.random.default_rng(0), 30)
    coin = np.repeat(np.arange(30) * 7 % 11 % 2, 4)
    for name in ("patient", "x2"):
        miners.discover(frame.rename(columns={"patient": name}), coin, top=1)
        assert f"the rows of each '{name}'" in capsys.readouterr().err
    assert "patient" not in miners.discover(frame, coin, groups="patient").pattern[0]
    capsys.readouterr()
    miners.discover(frame, np.arange(120) % 2, top=1)
    assert "each" not in capsys.readouterr().err


def test_a_mean_that_a_few_rows_make_is_pointed_out(capsys):
    costs = ["Cost Other", "Cost Repair", "Effect Amount of damage"]
    miners.discover(question_table("birdstrikes.csv"), "Cost Total $", exclude=costs, top=1, shuffles=0)
    assert "5 rows make 65% of the mean, and the median is 0" in capsys.readouterr().err


@pytest.mark.parametrize(
    "cells", [pd.date_range("2024-01-01", periods=200).astype(str), [f"r{n % 9}" for n in range(200)]]
)
def test_gaps_that_give_the_target_away(cells, capsys):
    left = np.arange(200) % 4 == 0
    frame = pd.DataFrame({"ended": pd.Series(cells).where(left), "x": np.arange(200) % 7})
    found = miners.discover(frame, left & (np.arange(200) > 0), True, top=1)
    assert "ended" not in found.pattern[0] and found.attrs["giveaways"] == ["ended"]
    assert "away by its gaps: 'ended'" in capsys.readouterr().err
    assert miners.discover(frame, left, True, top=1, columns=["ended", "x"]).pattern[0] == "ended is known"


def test_parts_of_the_target_and_sets_are_pointed_out(capsys):
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.integers(0, 50, (300, 3)), columns=["a", "b", "c"])
    assert miners.discover(frame, frame.a + frame.c, top=1).attrs["giveaways"] == ["a", "c"]
    words = frame.assign(b=random.choice(list("pqrstuvw"), 300), c=frame.c.map("v{}".format))
    target = words.b.isin(list("prtv")) + random.normal(size=300) * 0.5
    miners.discover(words, target, top=1)
    assert re.search(r"set of values of 'b' scores \d+% higher. Try sets=True", capsys.readouterr().err)
    assert miners.discover(words, target, top=1, sets=True).pattern[0].startswith("b in {p, r, t, v}")
    assert "up to 20 values. On 'c', only = and ≠ were" in capsys.readouterr().err


def texts_of(path):
    return " | ".join(re.findall(r"<!-- (.*?) -->", Path(path).read_text()))


def test_plots_name_what_they_show(capsys):
    random = np.random.default_rng(0)
    ways = random.choice(["Bank transfer, automatic, monthly", "Bank transfer, automatic, yearly", "現金"], 6000)
    frame = pd.DataFrame({"way": ways, "flag": random.integers(0, 2, 6000), "x": random.random(6000)})
    chosen = (frame.way == ways[0]) & (frame.flag == 0)
    miners.discover(frame.assign(outcome=np.where(chosen, "lost", "kept")), "outcome=lost", top=1, plot="a.svg")
    shown = texts_of("a.svg")
    assert all(text in shown for text in ("outcome = lost", "outcome = kept", "flag = 0", "…nthly", "…early"))
    assert "the font lacks '現', '金'" in capsys.readouterr().err
    miners.discover(frame, chosen + frame.x, top=1, plot="b.svg")
    assert "5,000 of the 6,000 rows, with the 200 highest and lowest" in texts_of("b.svg")


def test_every_kind_of_column_can_be_drawn():
    steps = np.arange(900)
    frame = pd.DataFrame(
        {
            "at": pd.Timestamp("2022-01-01", tz="Asia/Tokyo") + pd.to_timedelta(steps * 23, "h"),
            "wait": pd.to_timedelta(steps * 37 % 500, "min"),
            "clock": [f"{n * 7 % 24:02}:{n % 60:02}" for n in steps],
            "grade": pd.Categorical.from_codes(steps % 3, ["low", "mid", "top"], ordered=True),
        }
    )
    target = 3.0 * frame["at"].dt.month.isin([12, 1]) + (frame["at"].dt.year == 2023) * (frame.wait > "5h") * 3.0
    miners.discover(frame, target, shuffles=0, plot="a.svg")
    assert [text for text in ("December", "2023", "wait ≥") if text not in texts_of("a.svg")] == []
    target = frame.clock.between("05:30", "15:30") & (frame.grade > "low") & (steps % 5 > 1)
    miners.discover(frame[["clock", "grade"]], target, True, shuffles=0, plot="b.svg")
    assert [text for text in ("grade ≥ mid", "05:45 ≤ clock") if text not in texts_of("b.svg")] == []
