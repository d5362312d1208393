"""Levels, the ladder and the curve."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings, strategies as st

import miners
from miners import InputError
from tests.helpers import ROOT, cli, question_table
from tests.miners.discovery import exhaustive

PENGUINS = pd.read_csv(ROOT / "data/penguins.csv")
EXACT = {"shuffles": 0, "simplify": 0, "time_limit": None}


def searchable(case, weighted):
    frame, target, options = case
    weights = np.random.default_rng(len(frame)).integers(0, 4, len(frame)) if weighted else None
    counting = target if weights is None else target[weights > 0]
    assume(len(counting) and np.ptp(counting) > 0 and (frame.nunique(dropna=False) > 1).any())
    given = {"columns": list(frame)} | ({"weights": "w"} if weighted else {})
    options = options | ({"size_exponent": 1} if weighted else {})
    return frame.assign(w=weights) if weighted else frame, weights, given, options


@pytest.mark.kernels
@given(exhaustive.cases(), st.sampled_from([None, "mean", 0.1, 0.5, 0.9]), st.booleans(), st.booleans())
def test_each_pattern_is_best_at_its_level(case, level, weighted, low):
    frame, target, _ = case
    data, weights, given, options = searchable(case, weighted)
    counts = np.ones(len(target)) if weights is None else weights
    if isinstance(level, float):
        level = float(target[counts > 0].min() + level * np.ptp(target[counts > 0]))
    found = miners.discover(data, target, level=level, low=low, top=3, threads=1, **given, **options, **EXACT)
    again = miners.discover(data, target, level=level, low=low, top=3, threads=3, **given, **options, **EXACT)
    pd.testing.assert_frame_equal(found, again)
    sign, left, mean = -1 if low else 1, np.ones(len(target), bool), np.average(target, weights=counts)
    for row, inside in zip(found.itertuples(), miners.covers(data, found).to_numpy().T, strict=True):
        rest = np.average(target[left], weights=counts[left])
        allowed = {None: [mean, rest], "mean": [mean]}.get(level, [level])
        assert any(row.level == pytest.approx(own, abs=1e-12) for own in allowed)
        truth = exhaustive.best(
            frame[left], sign * target[left], **options, level=sign * row.level, weights=counts[left]
        )
        assert row.proved and row.best == row.bound == pytest.approx(truth[0])
        assert row.new_mean == pytest.approx(np.average(target[inside & left], weights=counts[inside & left]))
        assert row.mean == pytest.approx(np.average(target[inside], weights=counts[inside]))
        assert sign * row.new_mean > sign * (level if isinstance(level, float) else mean)
        share = (counts * target)[inside].sum() / (counts @ target) if target.min() >= 0 and counts @ target else np.nan
        assert row.coverage == pytest.approx(share, nan_ok=True)
        left &= ~inside


@pytest.mark.kernels
@settings(max_examples=max(50, settings().max_examples // 2))
@given(exhaustive.cases(), st.booleans(), st.booleans())
def test_the_curve_is_the_upper_hull(case, weighted, low):
    frame, target, _ = case
    data, weights, given, options = searchable(case, weighted)
    del options["size_exponent"]
    curve = miners.tradeoff(data, target, low=low, threads=1, **given, **options, **EXACT)
    pd.testing.assert_frame_equal(curve, miners.tradeoff(data, target, low=low, threads=3, **given, **options, **EXACT))
    counts, sought = np.ones(len(target), int) if weights is None else weights, -target if low else target
    inside = miners.covers(data, curve).to_numpy().T
    found = list(zip((inside @ counts).tolist(), np.round(100 * inside @ (counts * sought)).tolist(), strict=True))
    assert found == exhaustive.corners(frame, sought, **options, weights=weights)
    assert curve.proved.all()
    for row, own in zip(curve.itertuples(), inside, strict=True):
        gains = counts * (target - row.level) * (-1 if low else 1)
        assert gains[own].sum() == pytest.approx((inside @ gains).max())


def labelled(name):
    return question_table("bryant.csv").parent.parent / "labelled" / name


BRYANT = {
    2: "14/14 25/29 41/53 51/74 55/84 62/105 64/112 69/131 74/152 76/162 79/178 84/216 88/262 89/299",
    3: "45/45 53/56 56/62 63/77 67/86 73/104 76/114 80/137 82/153 87/198 88/226 89/257",
    4: "52/52 55/57 61/68 66/78 72/95 75/104 77/112 79/123 82/145 86/179 87/194 88/221 89/252",
}


def as_fractions(curve):
    return " ".join(f"{round(row.support * row.mean)}/{row.support}" for row in curve[::-1].itertuples())


@pytest.mark.parametrize("columns", BRYANT)
def test_check_values_of_the_curve(columns):
    bryant = pd.read_csv(question_table("bryant.csv"))
    curve = miners.tradeoff(bryant.iloc[:, 2:11], bryant["Greater than 90%"], max_columns=columns, **EXACT)
    assert as_fractions(curve) == BRYANT[columns] and curve.proved.all()


def test_check_values_of_levels_and_sizes():
    haberman = labelled("haberman.csv")
    corners = "13/13 19/22 34/51 44/80 45/83 49/96 51/104 60/146 77/263 81/299"
    assert as_fractions(miners.tradeoff(haberman, "class=2", **EXACT)) == corners
    for support, purest in {30: "23/31", 60: "37/60", 120: "53/120", 200: "64/203"}.items():
        found = miners.discover(haberman, "class=2", size_exponent=0, min_support=support, top=1, **EXACT)
        assert as_fractions(found) == purest
    for level, quality in {0.5: 0.061198, "75%": 0.017578, "0.9": 0.005859}.items():
        found = miners.discover(labelled("pima-indians-diabetes.csv"), "column9", level=level, top=1, **EXACT)
        assert found.proved[0] and round(found.quality[0], 6) == quality


@pytest.mark.parametrize(
    ("file", "target", "wanted"),
    [
        ("titanic.csv", "Survived", ["1  Sex = female 314 74%", "↳  Pclass ≤ 2 and Sex = female 170 95%", "Next: add"]),
        ("insurance.csv", "charges", ["1  smoker = yes 274 32,050", "↳  bmi ≥ 30.01 and smoker = yes 144 41,693"]),
        ("bryant.csv", "Greater than 90%", ["use --exclude 'Expen change,Incremental cost'"]),
    ],
)
def test_with_no_option_a_person_sees_the_narrower_pattern(file, target, wanted):
    shown = cli("discover", question_table(file), "--target", target, env=os.environ | {"COLUMNS": "100"}).stdout
    assert [text for text in wanted if " ".join(text.split()) not in " ".join(shown.split())] == []
    assert len(shown.splitlines()) <= 25 and max(map(len, shown.splitlines())) <= 100


def test_the_ladder_stops_where_unseen_rows_do_not_bear_it_out():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.random((1500, 3)).round(2)).add_prefix("x")
    chances = np.select([(frame.x0 > 0.5) & (frame.x1 > 0.5), frame.x0 > 0.5], [0.8, 0.5], 0.05)
    ladder = miners.tradeoff(frame, random.random(1500) < chances, True, ladder=True)
    assert ladder.rung.tolist() == [1, 2] and ladder.level[1] == ladder["mean"][0]
    assert ladder.holdout_mean.tolist() == pytest.approx([0.65, 0.8], abs=0.04)


def test_the_curve_marks_the_ladder_and_is_there_when_time_runs_out():
    ladder = miners.tradeoff(PENGUINS, "sex=male", ladder=True)
    curve = miners.tradeoff(PENGUINS, "sex=male", plot="curve.svg")
    assert curve[curve.rung > 0].pattern.tolist() == ladder.pattern.tolist() and curve.holdout_mean.notna().all()
    assert curve.support.is_monotonic_decreasing and curve["mean"].is_monotonic_increasing
    assert "the ladder" in Path("curve.svg").read_text()
    hurried = miners.tradeoff(PENGUINS, "sex=male", time_limit=1e-6)
    assert not hurried.proved.any() and hurried.coverage.iloc[0] == 1 and hurried["mean"].iloc[-1] == 1
    shown = cli("discover", "penguins", "--target", "sex=male", "--tradeoff", "-o", "curve.csv").stdout
    assert "All are proved" in shown and pd.read_csv("curve.csv").pattern.tolist() == curve.pattern.tolist()
    assert miners.covers(PENGUINS.dropna(subset="sex"), "curve.csv").sum().tolist() == curve.support.tolist()


def test_the_next_step_gives_the_rung():
    shown = cli("discover", "penguins", "--target", "species=Adelie", env=os.environ | {"COLUMNS": "120"}).stdout
    level = shown.partition("Next: add --level ")[2].split()[0]
    assert miners.discover(PENGUINS, "species=Adelie", level=level).pattern[0] in shown.partition("↳")[2]


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (miners.discover, {"level": 6300}, "No row is above the level 6300: body_mass_g runs from 2700 to 6300"),
        (miners.discover, {"level": 100, "low": True}, "No row is below"),
        (miners.discover, {"level": "60%"}, "Give it in those units"),
        (miners.discover, {"size_exponent": 0}, "Give min_support too"),
        (miners.discover, {"weights": "year", "size_exponent": 0.5}, "weights does not go together with size_exponent"),
        (miners.discover, {"weights": "negative"}, "row 0, column 'negative': the weight is negative, as in 341 more"),
        (miners.discover, {"weights": "holed"}, "row 8, column 'holed': the weight is missing"),
        (miners.discover, {"weights": "island"}, "'Torgersen' is not a number"),
        (miners.discover, {"weights": "yeer"}, "Did you mean 'year'"),
        (miners.discover, {"weights": "body_mass_g"}, "and the target too"),
        (miners.discover, {"groups": "island"}, "too few groups: 3"),
        (miners.discover, {"groups": "holed"}, "the group is missing"),
        (miners.tradeoff, {"level": 4000}, "tradeoff does not go together with level"),
        (miners.tradeoff, {"size_exponent": 0.5}, "tradeoff does not go together with size_exponent"),
    ],
)
def test_mistakes_are_explained(function, options, words):
    with pytest.raises(InputError) as refused:
        function(PENGUINS.assign(negative=-1, holed=PENGUINS.year.mask(PENGUINS.sex.isna())), "body_mass_g", **options)
    assert words in str(refused.value)
