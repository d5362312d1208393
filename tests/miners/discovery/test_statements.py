"""What `discover` says is true, and its advice can be followed."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest

import miners
from miners._subgroups.answers.answer import Answer
from miners._subgroups.answers.findings import discovery_contents
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.discover.answering import discover_patterns
from miners._subgroups.question.posing import pose
from miners._subgroups.settings import Settings
from miners._tables.files import raw_file
from miners._tables.options import ReadOptions
from tests.helpers import ROOT, cli
from tests.miners.discovery.test_evidence import texts_of

INPUTS = ROOT / "tests/inputs"


def said(file, *options, **keywords):
    return " ".join(cli("discover", file, *options, **keywords).stdout.split())


def test_a_level_below_all_rows():
    text = said(INPUTS / "level-below.csv", "--target", "profit", "--level", "2")
    assert "All rows are above the level" in text and "Nothing beats chance" not in text


@pytest.mark.parametrize("weights", [None, "w"])
def test_one_huge_value_hides_nothing(weights):
    table = pd.read_csv(INPUTS / "huge-value.csv").assign(w=2)
    found = miners.discover(table, "y", level=0.5, weights=weights)
    assert (found.pattern[0], found.quality[0]) == ("5 ≤ x ≤ 12", pytest.approx(8 / 20 * 0.5))


def test_an_outlier_leaves_the_digits():
    text = said(INPUTS / "outlier.csv", "--target", "y", "--low")
    assert "1,990 0.32" in text and "1,013 0.22" in text and "--level 0.174" in text


def test_values_that_would_overflow():
    assert "Rescale" in cli("discover", INPUTS / "overflow.csv", "--target", "y", code=2).stderr


@pytest.mark.parametrize("level", ["1h 30min", "90min", "1.5h", pd.Timedelta("90min"), 90])
def test_a_level_that_is_a_duration(level):
    found = miners.discover(INPUTS / "elapsed.csv", "elapsed", read={"elapsed": "duration"}, level=level, top=1)
    assert found.level[0] == 90
    with pytest.raises(miners.InputError, match="km is no duration"):
        miners.discover(INPUTS / "elapsed.csv", "km", level="2h")


def test_the_next_step_works_when_pasted():
    random = np.random.default_rng(0)
    x = random.random(1500)
    outcome = np.where(random.random(1500) < x**2, "it's $(bad) = worse, and long " * 3 + "indeed", "fine")
    table = pd.DataFrame({"x": x, "a = b": outcome})
    table.to_parquet("odd.parquet")
    first = cli("discover", "odd.parquet", "--target", "a = b").stdout
    (typed,) = re.findall(r"^Next: add (.*?)\sto\slist", first, re.MULTILINE)
    words = subprocess.run(["bash", "-c", f"printf '%s\\0' {typed}"], capture_output=True, text=True).stdout
    second = cli("discover", "odd.parquet", "--target", "a = b", *words.split("\0")[:-1]).stdout
    assert re.search(r"^1  (x . [\d.]+)", second, re.MULTILINE)[1] in re.findall(r"↳  (x . [\d.]+)", first)
    assert "--tradeoff" not in second


def test_an_interruption_is_not_blamed_on_the_limit(monkeypatch):
    monkeypatch.setattr(Budget, "with_grace", lambda self: self.share(0))
    monkeypatch.setattr(Budget, "was_interrupted", True)
    question = pose(raw_file(str(INPUTS / "spread.csv"), ReadOptions()), ReadOptions(), "resid")
    found = discover_patterns(question, Settings(shuffles=9999))
    answer = Answer(discovery_contents(found))
    assert "interrupted" in str(answer) and "time" not in str(answer)
    assert answer.findings.verdict[0] == "not shown, as it was interrupted"


def test_a_zone_is_no_subject(capsys):
    random = np.random.default_rng(0)
    zones = random.integers(0, 40, 2000)
    table = pd.DataFrame({"wider": zones // 8, "y": random.normal(size=40)[zones] + random.normal(size=2000)})
    for name in ("pickup_zone", "PULocationID", "pickup"):
        miners.discover(table.assign(**{name: [f"z{zone}" for zone in zones]}), "y", top=1, shuffles=0)
        assert "groups" not in capsys.readouterr().err


def leaky_tables():
    random = np.random.default_rng(0)
    plain = pd.DataFrame({"x": random.random(600), "fare": random.lognormal(2.3, 0.5, 600).round(1)})
    is_case = (random.random(600) < 0.3) * 1
    nearly = is_case ^ (random.random(600) < 0.025)
    tip = (plain.fare * random.choice([0, 0.2, 0.3], 600)).round(2)
    bill = plain.fare + tip + random.choice([0.8, 1.3, 3.3], 600)
    yield plain.assign(y=is_case, customer_id=random.integers(0, 200, 600) + 100 * is_case), ["customer_id"]
    yield plain.assign(y=is_case, customer_id=random.integers(0, 200, 600)), []
    yield plain.assign(y=is_case, flagged=nearly), ["flagged"]
    yield plain.assign(y=tip, cents=100 * tip, guess=tip + 0.4 * random.normal(size=600)), ["cents", "guess"]
    yield plain.assign(y=tip, paid=bill), ["paid"]
    yield plain[["x"]].assign(y=tip, total=bill), ["total"]
    yield plain.assign(y=tip, total_rooms=random.integers(50, 900, 600)), []


@pytest.mark.parametrize(("table", "leaks"), list(leaky_tables()))
def test_leaks(table, leaks):
    assert (
        miners.discover(table, "y", top=1, shuffles=0, max_columns=1, columns=list(table)).attrs["giveaways"] == leaks
    )


def test_cycles_can_be_left_out():
    days = pd.date_range("2024-01-01", periods=70)
    table = pd.DataFrame({"day": days, "y": (days.day_of_week > 4) * 1})
    assert "weekday(day)" in miners.discover(table, "y").pattern[0]
    table.to_csv("days.csv", index=False)
    assert "weekday" not in said("days.csv", "--target", "y", "--no-cycles")


def test_far_outliers_leave_a_plot_readable_and_ticks_are_not_rounded():
    random = np.random.default_rng(0)
    table = pd.DataFrame({"x": [1e6, -1e6, *random.normal(50, 10, 1998)]})
    miners.discover(table, 20.0 + (table.x > 55) + random.normal(size=2000) / 4, top=1, plot="a.svg")
    assert "at the edge: 2 rows" in texts_of("a.svg") and "| 75 |" in texts_of("a.svg")
    miners.discover(table[2:], (np.arange(1998) % 7 == 0) * (table.x[2:] > 45), top=1, shuffles=0, plot="b.svg")
    ticks = [float(tick) for tick in re.findall(r"\| ([\d.]+)%(?= \|)", texts_of("b.svg"))]
    assert len(set(ticks)) > 2 and np.ptp(np.diff(ticks[:4])) < 1e-9
