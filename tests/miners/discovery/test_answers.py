"""What `discover` says besides the optimum: bounds, chance, wording, files and mistakes."""

import io
import re
import signal
import subprocess
import sys
from decimal import Decimal
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, strategies as st
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import miners
from miners import InputError
from miners._conditions.rounding import roundest
from miners._conditions.text import as_condition, parse_pattern, pattern_text
from miners._subgroups.boxes import budget as clock
from miners._subgroups.boxes.problem import NUMERIC, make_gains, make_space
from miners._subgroups.chance import monte_carlo as tails
from miners.sklearn import PatternFeatures
from tests.helpers import ROOT, cli, start
from tests.miners.discovery import exhaustive

PENGUINS = pd.read_csv(ROOT / "data/penguins.csv")


def noise(rows, columns, seed=0):
    random = np.random.default_rng(seed)
    return pd.DataFrame(random.random((rows, columns)).round(4)).add_prefix("x"), random


@pytest.mark.parametrize("kind", ["binary", "skewed", "many values"])
def test_noise_seldom_shows_a_finding(kind):
    p_values = []
    for seed in range(200):
        frame, random = noise(40, 3, seed)
        target = {"binary": random.random(40) < 0.4, "skewed": random.lognormal(size=40)}.get(kind)
        target = random.choice(list("abc"), 40) if target is None else target.astype(float)
        p_values.append(miners.discover(frame, target, max_columns=2, shuffles=19, threads=1, seed=seed).p_value.min())
    # 5% of 200 is 10, with a standard deviation of 3.
    assert sum(p <= 0.05 for p in p_values) <= 15 and np.median(p_values) > 0.3


@pytest.mark.parametrize("ones", [(0, 1, 2, 3, 5), (0, 1, 3, 4, 9), (1, 2, 3, 4, 9)])
def test_the_p_value_is_that_of_an_exhaustive_permutation_test(ones):
    frame = pd.DataFrame({"x": np.arange(12) * 0.5, "z": np.arange(12) * 5 % 12 // 4})
    options = {"max_columns": 2, "min_support": 1, "size_exponent": 1, "one_sided": True}
    each = [exhaustive.conditions(frame[name], True) for name in frame]
    masks = np.array([one & other for one in each[0] for other in each[1]])

    def best(places):
        return (masks[:, list(places)].sum(axis=1) - masks.sum(axis=1) * 5 / 12).max()

    exact = np.mean([best(places) >= best(ones) - 1e-9 for places in combinations(range(12), 5)])
    target = np.isin(np.arange(12), ones).astype(float)
    p_value = miners.discover(frame, target, top=1, shuffles=7999, threads=1, **options).p_value[0]
    # The test ends at 400 matches, or has about 200: an error of 7% at most.
    assert 0.02 < exact < 0.9
    assert p_value == pytest.approx(exact, rel=0.2)


def test_the_tail_bound_is_above_the_exact_chance():
    space = make_space([np.arange(1, 41)], [NUMERIC], 1, 1, 1, False)
    gains = make_gains((np.arange(40) < 20).astype(float))[0]
    # A score of 20 needs all twenty ones in a row, which has 21 places.
    assert 21 / 137_846_528_820 <= tails.tail_bound(space, gains, 20) < 0.01
    random = np.random.default_rng(0)
    sums = np.cumsum([[0, *random.permutation(gains.each)] for _ in range(4000)], axis=1)
    scores = (sums - np.minimum.accumulate(sums, axis=1)).max(axis=1)
    assert all((scores >= score).mean() <= tails.tail_bound(space, gains, score) for score in range(1, 21))


def test_every_early_stop_leaves_a_true_bound(monkeypatch):
    frame, random = noise(400, 6)
    target = (frame.x0 > 0.5) * 0.4 + random.normal(size=400)
    plain = {"top": 1, "shuffles": 0, "threads": 1}
    optimum, real, bounds = miners.discover(frame, target, **plain).best[0], clock.Clock.run, []
    for passes in range(1, 7):
        calls = []

        def run(self, work, deadline, passes=passes, calls=calls):
            """The first attempt at a proof gets no time, and then only so many passes do."""
            calls.append(None)
            return real(self, work, 0 if len(calls) == 2 or len(calls) > 1 + passes else deadline)

        monkeypatch.setattr(clock.Clock, "run", run)
        (row,) = miners.discover(frame, target, **plain).itertuples()
        assert row.best <= optimum + 1e-12 and optimum <= row.bound + 1e-12 and row.proved == (row.best == row.bound)
        bounds.append(row.bound)
    # Which passes are made depends on the time that the last ones took, so it may differ between runs.
    assert bounds[-1] < bounds[0] == max(bounds) and len(set(bounds)) > 3


INTERRUPTED = """
import os, signal, threading, miners
signal.signal(signal.SIGINT, signal.default_int_handler)
miners.discover("t.parquet", "y", time_limit=0.01)
threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
found = miners.discover("t.parquet", "y", time_limit=100, max_columns=6)
print(found.attrs["interrupted"], found.proved[0], signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


def test_a_time_limit_and_ctrl_c_give_an_answer():
    frame, random = noise(3000, 40)
    target = frame.x3 + random.normal(size=3000)
    (hurried,) = miners.discover(frame, target, time_limit="1e-6s", threads=1).itertuples()
    assert "x3" in hurried.pattern and hurried.bound > hurried.best and not hurried.proved
    assert (hurried.verdict == "not shown, for lack of time") == np.isnan(hurried.p_value)
    frame.assign(y=target).to_parquet("t.parquet")
    assert subprocess.check_output([sys.executable, "-c", INTERRUPTED], text=True) == "True False True\n"


def test_the_default_limit_gives_up_by_work_done_and_a_named_one_does_not(monkeypatch):
    monkeypatch.setattr("miners._subgroups.boxes.budget.BRIEF_EFFORT", 2000)
    frame, random = noise(400, 8)
    target = 3.0 * (frame.x3 > frame.x3.median()) + random.normal(size=400)
    options = {"top": 2, "shuffles": 0, "level": "rest"}
    hurried, again = (miners.discover(frame, target, threads=threads, **options) for threads in (1, 3))
    pd.testing.assert_frame_equal(hurried, again)
    pd.testing.assert_frame_equal(hurried, miners.discover(frame, target, time_limit="auto", **options))
    patient = miners.discover(frame, target, time_limit=30, **options)
    assert hurried.proved.tolist() == [True, False] and patient.proved.all()
    assert hurried.best[1] <= patient.best[1] <= hurried.bound[1]


def test_the_command_shows_progress_and_answers_after_ctrl_c():
    frame, random = noise(3000, 40)
    frame.assign(y=frame.x3 + random.normal(size=3000)).to_csv("t.csv", index=False)
    arguments = ["discover", "t.csv", "--target", "y", "--max-columns", "6", "--time-limit", "100s", "-o", "found.csv"]
    with start(*arguments, stdout=-1) as command:
        assert any("pattern 1" in line for line in command.stderr)
        command.send_signal(signal.SIGINT)
        shown = " ".join(command.communicate()[0].split())
    assert command.returncode == 130 and "was interrupted, and not proved." in shown
    assert not re.search(r"\d{3}% higher", shown) and not pd.read_csv("found.csv").proved.any()


def test_figures_are_those_of_the_users_own_filter(capsys):
    frame = PENGUINS.assign(
        ring=[f"r{row}" for row in range(344)], sample_id=range(7, 351), kg=PENGUINS.body_mass_g / 1000
    )
    frame["male"] = (frame.sex == "male").astype("boolean").mask(frame.sex.isna())
    before = frame.copy()
    found = miners.discover(frame, "body_mass_g", shuffles=0, top=4)
    told = capsys.readouterr().err
    assert (
        "2 rows with no 'body_mass_g'" in told
        and "naming the rows: 'ring', 'sample_id'" in told
        and "'kg' gives" in told
    )
    pd.testing.assert_frame_equal(frame, before)
    known = PENGUINS.dropna(subset="body_mass_g")
    for row in miners.discover(PENGUINS, "body_mass_g", shuffles=0).itertuples():
        words = [
            f"{c.column} {dict(zip('≥≤=≠', ['>=', '<=', '==', '!='], strict=True))[c.sign]} "
            + (c.texts[0] if c.texts[0][0].isdigit() else repr(c.texts[0]))
            for c in parse_pattern(row.pattern)
        ]
        own = known.query(" and ".join(words)).body_mass_g
        assert (row.support, row.mean, row.lift) == pytest.approx(
            (len(own), own.mean(), own.mean() / known.body_mass_g.mean())
        )
    assert found.attrs["giveaways"] == ["kg"]


def test_every_way_to_give_a_target():
    expected = miners.discover(PENGUINS, "species", "Gentoo")
    rest, shuffled = PENGUINS.drop(columns="species"), PENGUINS.species.sample(frac=1, random_state=0)
    for arguments in (
        (PENGUINS, "species=Gentoo"),
        (PENGUINS, PENGUINS.species, "Gentoo"),
        (rest, shuffled, "Gentoo"),
        (pl.from_pandas(PENGUINS), "species", "Gentoo"),
        (ROOT / "data/penguins.csv", "species=Gentoo"),
    ):
        pd.testing.assert_frame_equal(miners.discover(*arguments), expected)
    assert miners.discover(rest, (PENGUINS.species == "Gentoo").to_numpy(float)).pattern.equals(expected.pattern)
    assert miners.discover(PENGUINS, "species", top=1).target.tolist() == [
        f"species = {s}" for s in ("Adelie", "Chinstrap", "Gentoo")
    ]
    assert "year = 2007" in miners.discover(PENGUINS, "year", nominal=["year"], shuffles=0, top=1).target[0]


def test_held_out_rows_are_never_seen():
    frame, random = noise(400, 4)
    target = (random.random(400) < 0.5).astype(float)
    (row,) = miners.discover(
        frame, target, holdout="50%", size_exponent=0.5, shuffles=0, top=1, simplify=0
    ).itertuples()
    seen = row.support - row.holdout_support
    seen_mean = (row.mean * row.support - row.holdout_mean * row.holdout_support) / seen
    assert row.quality == pytest.approx((seen / 200) ** 0.5 * (seen_mean - target.mean()), abs=0.003)
    assert seen_mean - row.holdout_mean > 0.1


NAMES = st.text("a1 -=\"'\\<≤!\n,.", max_size=5) | st.sampled_from(
    ["a and b", "and", "x is missing", "1e5", "all rows", "=1+1", "a!"]
)


@given(
    st.lists(
        st.tuples(NAMES, NAMES, st.sampled_from(["=", "≠", "is known", "≥", "both"])),
        max_size=3,
        unique_by=lambda t: t[0],
    )
)
def test_any_pattern_reads_back(parts):
    conditions = []
    for name, value, sign in parts:
        ends = [as_condition([name, "≥", "-1.5"]), as_condition([name, "≤", "2e-9"])]
        conditions += {"both": ends, "≥": ends[:1]}.get(sign) or [as_condition([name, sign, value])]
    assert parse_pattern(pattern_text(conditions)) == conditions


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=2, unique=True), st.booleans())
def test_round_thresholds_part_the_same_values(pair, adjacent):
    kept, excluded = pair[0], float(np.nextafter(*pair)) if adjacent else pair[1]
    threshold = float(text := roundest(kept, excluded))
    assert kept <= threshold < excluded or excluded < threshold <= kept
    assert len(Decimal(text).normalize().as_tuple().digits) <= len(Decimal(repr(kept)).normalize().as_tuple().digits)


@pytest.mark.parametrize("file", ["found.csv", "found.parquet"])
def test_files_apply_to_new_rows(file):
    frame, random = noise(200, 1)
    frame = frame.rename(columns={"x0": "=a and $b$"}) - 1
    frame = frame.assign(kind=random.choice(["none", "1", "b,c", "d"], 200), big=2**60 + random.integers(0, 9, 200))
    frame["y"] = frame.iloc[:, 0].between(-0.8, -0.2) & (frame.kind != "none") & (frame.big > 2**60 + 2)
    frame.to_csv("t.csv", index=False)
    shown = cli("discover", "t.csv", "--target", "y=true", "-o", file, "--plot", "p.png").stdout
    assert "Pattern 1: proved" in shown and "Pattern 1 beats chance" in shown and Path("p.png").stat().st_size > 10_000
    assert miners.covers(frame, file).iloc[:, 0].equals(frame.y) and miners.covers("t.csv", file).sum().tolist() == [
        frame.y.sum()
    ]
    new = io.StringIO(f"kind,big,=a and $b$\n1,{2**60 + 3},-0.5\n1,{2**60 + 2},-0.5\n,{2**60 + 3},-0.5\n")
    assert miners.covers(new, file).iloc[:, 0].tolist() == [True, False, False]
    with pytest.raises(InputError, match="no column"):
        miners.covers(PENGUINS, file)


def test_the_command_lists_targets_and_calls_noise_noise():
    listed = cli("discover", "penguins").stdout
    assert "species" in listed and "Adelie, Chinstrap, Gentoo" in listed and "from 2700 to 6300" in listed
    noise(80, 4, seed=1)[0].to_csv("t.csv", index=False)
    shown = cli("discover", "t.csv", "--target", "x0", "--low", "--holdout", "25%", "--plot", "p.svg").stdout
    assert "Nothing beats chance" in shown and "proved" not in shown and "Low x0" in shown


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (["specis"], {}, "Did you mean 'species'"),
        (["species=gento"], {}, "Did you mean 'Gentoo'"),
        (["year", 1999], {}, "2007, 2008, 2009"),
        ([np.ones(344)], {}, "nothing to explain"),
        ([np.ones(3)], {}, "344 values"),
        ([pd.Series(range(344), range(1, 345))], {}, "index"),
        (["sex"], {"columns": ["sex"]}, "no column is left"),
        (["body_mass_g"], {"nominal": ["body_mass_g"]}, "too many"),
        (["sex"], {"min_support": 400}, "only 333"),
        (["sex"], {"holdout": "0.01%"}, "0 of 333"),
        *(
            (["sex"], {name: value}, f"{name} cannot be")
            for name, values in {
                "top": [0, 1.5],
                "max_columns": [0, "any"],
                "level": ["high", np.inf],
                "size_exponent": [0, 1.1, np.nan],
                "simplify": ["100%", -1, 5],
                "shuffles": [-1],
                "holdout": [1],
                "time_limit": [0, "soon"],
                "threads": [0],
                "seed": [-1],
            }.items()
            for value in values
        ),
    ],
)
def test_mistakes_are_explained(arguments, options, words):
    with pytest.raises(InputError) as refused:
        miners.discover(PENGUINS, *arguments, **options)
    assert words in str(refused.value)


@pytest.mark.filterwarnings("ignore")
def test_the_transformer_follows_scikit_learn():
    check_estimator(PatternFeatures(top=2, max_columns=2, threads=1))
    rest, model = PENGUINS.drop(columns="species"), make_pipeline(PatternFeatures(), LogisticRegression())
    assert cross_val_score(model, rest, PENGUINS.species, cv=3).mean() > 0.9
    features = PatternFeatures(shuffles=99).set_output(transform="pandas").fit_transform(rest, PENGUINS.species)
    assert features.shape == (344, 3) and "island = Dream" in features.columns[1]


def test_values_that_are_spelled_in_two_ways(capsys):
    rows = ["caf\u00e9,1", "cafe\u0301,1", "tea,0", "Tea,0"] * 3
    found = miners.discover(io.StringIO("\n".join(["drink,y", *rows])), "y", shuffles=0)
    assert found.pattern.tolist() == ["drink = caf\u00e9"] and "both 'Tea' and 'tea'" in capsys.readouterr().err


def test_a_row_of_totals_is_no_finding():
    with pytest.raises(InputError, match="the row with 'Total'"):
        miners.discover(io.StringIO("who,x,y\na,1,2\nb,2,5\nc,3,1\nTotal,6,8\n"), "y")
