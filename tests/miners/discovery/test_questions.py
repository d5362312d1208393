"""Formulas, filters, given columns, comparisons and single columns, against their definitions and known values."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import assume, given

import harness
import miners
from benchmarks.designs import NO_ANSWER
from benchmarks.evidence_targets import shows_a_finding
from tests.helpers import cli, question_table
from tests.miners.discovery import exhaustive

PLAIN = {"shuffles": 0, "simplify": 0, "top": 1, "time_limit": None, "threads": 1}


def trips():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"x": random.integers(0, 10, 80), "zone": random.choice(list("pqr"), 80)})
    frame = frame.assign(fare=random.integers(1, 30, 80), tip=random.integers(0, 9, 80) + frame.x, arm=list("AB" * 40))
    frame["yield"], frame["a + b"], frame["Sepal.Length"] = frame.tip, frame.fare, frame.fare
    return frame.assign(guess=random.choice(list("pqr"), 80), paid=frame.x > 4)


TRIPS = trips()
SEARCHED = {"columns": ["x", "arm"]} | PLAIN


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("tip / fare", TRIPS.tip / TRIPS.fare),
        ("abs(tip - 2 * fare) ^ 2 + -1", (TRIPS.tip - 2 * TRIPS.fare) ** 2 - 1),
        ("log(fare) + sqrt(tip)", np.log(TRIPS.fare) + np.sqrt(TRIPS.tip)),
        ("yield / `a + b` - Sepal.Length", TRIPS.tip / TRIPS.fare - TRIPS.fare),
        ("a + b", TRIPS.fare),
        ("paid * tip", TRIPS.paid * TRIPS.tip),
        ("tip > 8", TRIPS.tip > 8),
        ("3 ≤ tip < 9 and zone != p", TRIPS.tip.between(3, 8) & (TRIPS.zone != "p")),
        ("zone = p and tip >= 5", (TRIPS.zone == "p") & (TRIPS.tip >= 5)),
        ("tip > fare", TRIPS.tip > TRIPS.fare),
        ("tip > 0.5 * fare", TRIPS.tip > 0.5 * TRIPS.fare),
        ("tip < 3 or not fare < 25", (TRIPS.tip < 3) | (TRIPS.fare >= 25)),
        ("zone != guess", TRIPS.zone != TRIPS.guess),
        ("zone = guess", TRIPS.zone == TRIPS.guess),
        ("zone = 'p' or zone = 'q'", TRIPS.zone != "r"),
    ],
)
def test_a_target_is_what_pandas_makes_of_it(text, values):
    found, wanted = (miners.discover(TRIPS, own, **SEARCHED) for own in (text, values.to_numpy(float)))
    assert found.target[0] == text
    pd.testing.assert_frame_equal(found.drop(columns="target"), wanted.drop(columns="target"))


def test_a_formulas_columns_are_not_searched_and_its_gaps_are_left_out(capsys):
    frame = TRIPS[["x", "fare", "tip"]].assign(
        fare=TRIPS.fare.mask(TRIPS.index < 2, 0), tip=TRIPS.tip.mask(TRIPS.index == 5)
    )
    for text in ("tip / fare", "tip / fare > 0.5"):
        answer = miners.explain(frame, text, **PLAIN)
        told = capsys.readouterr().err
        assert "divides by zero" in told and "left out 3 rows" in told and "77 rows" in str(answer)
        assert "fare" not in answer.table.pattern[0] and "tip" not in answer.table.pattern[0]
    assert "of 79 rows" in str(miners.explain(frame, "tip > 8", **PLAIN))


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("tip / fair", {}, "no column 'fair'.*'fare'"),
        ("tip /", {}, "cannot read"),
        ("exp(tip)", {}, "no function 'exp'"),
        ("__import__('os').system('touch ran')", {}, "no function"),
        ("tip.real + 1", {}, "no column 'tip.real'"),
        ("[tip][0]", {}, "something other than"),
        ("1 + 2", {}, "names no column"),
        ("-" * 900 + "tip", {}, "cannot read"),
        ("zone * 2", {}, "is a word"),
        ("tip and fare", {}, "is no condition"),
        ("tip / 0", {}, "has no value in any row"),
        ("tip > 99", {}, "nothing to explain"),
        ("tip", {"where": "zone = z"}, "no row has 'zone = z'"),
        ("tip", {"where": "zone"}, "cannot read 'zone'"),
        ("tip", {"where": TRIPS.x > 3}, "takes a pattern as text"),
        ("tip", {"given": "size"}, "no column 'size'"),
        ("tip", {"given": "tip"}, "is the target"),
        ("tip", {"given": "yield"}, "nothing of tip is left"),
        ("tip", {"compare": "arm=A,C"}, "'arm' is never 'C'"),
        ("tip", {"compare": ("arm", "A", "A")}, "names 'A' twice"),
        ("tip", {"compare": "zone"}, "Say which two"),
        ("tip", {"compare": "arm=A"}, "two of its values"),
        ("tip", {"compare": "arm", "where": "arm = A"}, "none of the rows that are used has arm = B"),
        ("tip", {"columns": ["z*z"]}, "no column 'z\\*z'"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes(target, options, message):
    with pytest.raises(miners.InputError, match=message):
        miners.discover(TRIPS, target, **options)
    assert not Path("ran").exists()


def test_wildcards():
    frame = pd.DataFrame({"t [s]": [1, 2, 3, 4], "t [m]": [1, 2, 4, 3], "t*": [4, 1, 2, 3], "y": [0, 0, 1, 1]})
    ranked = {"each_column": True, "shuffles": 0}
    assert miners.discover(frame, "y", columns=["t [?]"], **ranked).pattern.str[:5].tolist() == ["t [s]", "t [m]"]
    assert len(miners.discover(frame, "y", exclude=["t*"], **ranked)) == 2


def ask(frame, target, options, **more):
    assume(np.ptp(target) > 0 and (frame.nunique(dropna=False) > 1).any())
    return miners.discover(
        frame.assign(y=target, **more.pop("extra", {})), "y", columns=list(frame), **PLAIN | options | more
    )


@given(case=exhaustive.cases())
def test_a_comparison_matches_brute_force(case):
    frame, target, options = case
    is_b = np.arange(len(frame)) % 3 == 1
    weights = 1.0 + np.arange(len(frame)) % 4 * (options["size_exponent"] == 1)
    more = {"weights": "w"} if options["size_exponent"] == 1 else {}
    share, mean_a = np.average(is_b, weights=weights), np.average(target[~is_b], weights=weights[~is_b])
    gains = np.where(is_b, (target - mean_a) / share, -(target - mean_a) / (1 - share))
    found = ask(frame, target, options, extra={"arm": np.where(is_b, "B", "A"), "w": weights}, compare="arm", **more)
    assume("mix" not in "".join(found.get("question", "")))
    r, g = (own - np.average(own, weights=weights) for own in (target, is_b))
    slope = (weights * r) @ g / ((weights * g) @ g)
    values = slope + (r - slope * g) * g / np.average(g**2, weights=weights)
    top = exhaustive.best(frame, values, weights=weights, **options)[0]
    assume(np.ptp(values) > 1e-9)
    assert found.best.sum() == pytest.approx(top, abs=1e-9)
    for row, inside in zip(found.itertuples(), miners.covers(frame, found).to_numpy().T, strict=True):
        a, b = inside & ~is_b, inside & is_b
        assert (row.support_a, row.support_b) == (a.sum(), b.sum())
        assert row.within + row.mix == pytest.approx((weights * gains)[inside].sum() / weights.sum())
        if a.any() and b.any():
            means = [np.average(target[own], weights=weights[own]) for own in (a, b)]
            assert [row.mean_a, row.mean_b, row.mean] == pytest.approx([*means, means[1] - means[0]])


@given(case=exhaustive.cases())
def test_a_filter_and_a_given_word_match_brute_force(case):
    frame, target, options = case
    kept, word = np.arange(len(frame)) % 5 > 0, np.where(np.arange(len(frame)) % 2, "odd", "even")
    residuals = (target - pd.Series(target).where(kept).groupby(word).transform("mean")).to_numpy()[kept]
    options["min_support"] = min(options["min_support"], 2)
    assume(kept.sum() > 3 and np.ptp(residuals) > 1e-6 and (frame[kept].nunique(dropna=False) > 1).any())
    found = ask(frame, target, options, extra={"k": kept * 1, "word": word}, where="k = 1", given="word")
    assert found.best.sum() == pytest.approx(exhaustive.best(frame[kept], residuals, **options)[0], abs=1e-9)
    assert (found.observed - found.expected).tolist() == pytest.approx(found["mean"].tolist())
    assert miners.covers(frame.assign(k=kept * 1), found).sum().tolist() == found.support.tolist()


@given(case=exhaustive.cases())
def test_each_column_matches_brute_force(case):
    frame, target, options = case
    found = ask(frame, target, options, each_column=True)
    searched = exhaustive.as_searched(frame)
    # A cycle with one value would only repeat its column's gaps.
    searched = searched[[name for name in searched if name != "hour(t)" or searched[name].nunique() > 1]]
    tops = [
        exhaustive.best(searched[[name]].add_suffix(" "), target, **options | {"max_columns": 1})[0]
        for name in searched
    ]
    assert found.best.tolist() == pytest.approx(sorted(filter(None, tops), reverse=True)) and found.proved.all()


def test_a_given_number_is_fitted_piecewise_and_with_weights():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"size": random.random(600), "x": random.random(600), "w": random.random(600)})
    frame["size"] = frame["size"].mask(frame.index % 10 == 0)
    frame["y"] = 10 * (frame["size"] - 0.5).abs().fillna(3) + (frame.x > 0.8) + random.normal(size=600) / 10
    found = miners.discover(frame, "y", given=["si*"], weights="w").iloc[0]
    assert found.pattern.startswith("x ≥ 0.") and found["mean"] == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize(
    ("file", "target", "options", "pattern", "means"),
    [
        (
            "hillstrom.csv.gz",
            "visit",
            {"compare": "segment=No E-Mail,Womens E-Mail", "exclude": ["conversion", "spend"]},
            "womens ≥ 1",
            [0.111, 0.185],
        ),
        ("insurance.csv", "charges", {"compare": ("smoker", "no", "yes")}, "bmi ≥ 30", [8846, 41751]),
    ],
)
def test_check_values_of_comparisons(file, target, options, pattern, means):
    found = miners.discover(question_table(file), target, top=1, shuffles=0, **options).iloc[0]
    assert found.pattern.startswith(pattern) and [found.mean_a, found.mean_b] == pytest.approx(means, rel=0.005)


def test_check_values():
    options = PLAIN | {"where": "two_year_recid = 0", "each_column": True}
    found = miners.discover(question_table("compas.csv"), "decile_score >= 5", **options)
    assert found.quality[:3].tolist() == pytest.approx([0.061099, 0.054327, 0.052754], rel=2e-5)


@pytest.mark.parametrize(("least", "wanted"), [(75, (45, 76)), (31, (25, 32)), (18, (16, 18))])
def test_the_purest_false_positives(least, wanted):
    options = {"where": "two_year_recid = 0", "size_exponent": 0, "max_columns": 4, "min_support": least}
    found = miners.discover(question_table("compas.csv"), "decile_score >= 8", **PLAIN | options).iloc[0]
    assert (round(found["mean"] * found.support), found.support) == wanted


def test_no_difference_is_seldom_a_finding():
    design = NO_ANSWER["compare, a rate with a fifth in one arm"][0]
    assert sum(shows_a_finding(design, seed, shuffles=19, max_columns=2) for seed in range(60)) <= 6


def test_a_difference_in_the_mix_is_allowed_for():
    random = np.random.default_rng(0)
    is_b = np.arange(2000) % 2
    x = random.random(2000) < 0.2 + 0.6 * is_b
    frame = pd.DataFrame(
        {"day": np.where(is_b, "2024-03-01", "2023-03-01"), "x": x * 1, "y": 5 * x + random.normal(size=2000)}
    )
    answer = miners.explain(frame, "y", compare="year(day)=2023,2024", top=1)
    told = " ".join(str(answer).split())
    assert re.search(r"alike in x is -0.0\d \(95% interval: -0.\d+ to \+0.\d+\)", told) and answer.table.empty


def test_a_subgroup_is_found_under_confounding_and_none_is_invented():
    found = []
    for seed in range(20):
        random = np.random.default_rng(seed)
        frame = pd.DataFrame({"a": random.normal(size=1500).round(1), "b": random.normal(size=1500).round(1)})
        is_b = random.random(1500) < 1 / (1 + np.exp(-frame.a))
        effect = 1 + 1.5 * (frame.b > 0) * (seed % 2)
        frame = frame.assign(arm=is_b * 1, y=3 * frame.a + effect * is_b + random.normal(size=1500))
        first = miners.discover(frame, "y", compare="arm", top=1, max_columns=1).iloc[0]
        found.append(first.verdict == "beats chance")
        assert not found[-1] or first["mean"] > first.level
    assert all(found[1::2]) and sum(found[::2]) <= 1


@pytest.mark.parametrize("options", [{"compare": "arm"}, {"given": "z"}, {"compare": "arm", "given": "z", "low": True}])
def test_the_ladder_the_curve_groups_and_weights(options):
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"x": random.integers(0, 20, 1200), "z": random.random(1200), "arm": list("AB" * 600)})
    frame = frame.assign(g=np.arange(1200) // 4, w=1 + random.random(1200))
    frame["y"] = frame.x * (frame.arm == "B") + 5 * frame.z + random.normal(size=1200)
    options = options | {"groups": "g", "weights": "w", "columns": ["x"], "where": "z >= 0.1"}
    answer = miners.explain(frame, "y", **options, plot="a.png")
    means = answer.table["mean"][answer.table["rank"] == 1] * (-1 if "low" in options else 1)
    assert len(means) > 1 and means.is_monotonic_increasing and answer.table.p_value[0] == 0.01
    curve = miners.tradeoff(frame, "y", **options, plot="b.png")
    assert curve.proved.all() and answer.table.pattern[1] in curve.pattern.tolist()
    scored = miners.evaluate(answer, frame)
    assert scored["mean"].tolist() == pytest.approx(answer.table["mean"].tolist())
    assert scored.support.tolist() == answer.table.support.tolist()


def test_a_stand_in_is_named():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"age": random.integers(0, 100, 500), "other": random.random(500)})
    frame["y"] = random.random(500) < np.where(frame.age >= 65, 0.8, 0.1)
    assert "Stand-in" not in str(miners.explain(frame, "y", True))
    frame["status"] = np.where((frame.age >= 65) ^ (frame.index % 50 == 0), "retired", "working")
    assert "Stand-in: status = retired selects the same rows as age ≥ 65, but for 10." in str(
        miners.explain(frame, "y", True)
    )


def test_a_curve_takes_no_single_columns():
    assert (
        "--each-column" in cli("discover", "penguins", "--target", "sex", "--each-column", "--tradeoff", code=2).stderr
    )


def test_a_config_asks_the_same_questions():
    TRIPS.to_csv("trips.csv", index=False)
    asked = {"where": "zone != p", "given": ["fare"], "compare": "arm=A,B", "columns": ["x", "gu*"]}
    dataset = {"name": "trips", "path": "trips.csv", "target": "tip > 8", "max_columns": [2]} | asked
    Path("config.yaml").write_text(yaml.safe_dump({"datasets": [dataset], "miners": ["exact"], "loop": 0}))
    cli("run", "config.yaml", "--out", "out")
    (row,) = harness.load_results("out").itertuples()
    assert row.quality == pytest.approx(miners.discover(TRIPS, "tip > 8", **asked, **PLAIN).quality[0], rel=1e-5)
    assert row.target == "tip > 8 where zone != p given fare comparing arm=A,B"
