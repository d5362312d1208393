import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings, strategies as st
from sklearn import datasets

import miners
from miners._conditions.text import parse_pattern
from miners._subgroups.boxes import search
from miners._subgroups.boxes.problem import Pruning, make_space
from miners._subgroups.discover import search_table
from tests.helpers import question_table
from tests.miners.discovery import exhaustive

PLAIN = {"shuffles": 0, "simplify": 0, "top": 1, "time_limit": None}
ALL = ~Pruning(0)


def discover(frame, target, **options):
    assume(np.ptp(target) > 0 and (frame.nunique(dropna=False) > 1).any())
    return miners.discover(frame, target, columns=list(frame), **PLAIN | options)


@pytest.mark.kernels
@pytest.mark.parametrize(
    "rules", [ALL, Pruning(0), *Pruning, *(ALL ^ rule for rule in Pruning)], ids=lambda rules: rules.name or "none"
)
@given(case=exhaustive.cases())
def test_each_rule_on_and_off_matches_brute_force(rules, case):
    frame, target, options = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            search_table, "make_space", lambda *given: make_space(*given)._replace(rules=int(rules), grid_from=0)
        )
        # With no first box to lean on, the search has to find the best by itself.
        patch.setattr(search, "THOROUGH_STARTS", 0)
        found = discover(frame, target, threads=1, **options)
    top, columns = exhaustive.best(frame, target, **options)
    assert found.best.tolist() == found.bound.tolist() == pytest.approx([top] * bool(top)) and found.proved.all()
    for pattern in found.pattern:
        assert tuple(dict.fromkeys(condition.name for condition in parse_pattern(pattern))) == columns


@pytest.mark.kernels
@settings(max_examples=max(100, settings().max_examples))
@given(case=exhaustive.cases(), low=st.booleans(), simplify=st.sampled_from([0, 0.05, 0.4]))
def test_several_patterns_are_each_best_on_what_is_left(case, low, simplify):
    frame, target, options = case
    found = discover(frame, target, low=low, top=3, level="rest", simplify=simplify, threads=1, **options)
    pd.testing.assert_frame_equal(
        found, discover(frame, target, low=low, top=3, level="rest", simplify=simplify, threads=3, **options)
    )
    left, sought = np.ones(len(frame), bool), -target if low else target
    for row, inside in zip(found.itertuples(), miners.covers(frame, found).to_numpy().T, strict=True):
        assert row.best == pytest.approx(exhaustive.best(frame[left], sought[left], **options)[0])
        assert row.quality == pytest.approx(exhaustive.quality(inside[left], sought[left], options["size_exponent"]))
        assert (1 - simplify) * row.best - 1e-9 <= row.quality <= row.best + 1e-9
        assert (row.support, row.mean) == (inside.sum(), pytest.approx(target[inside].mean()))
        assert row.new_support == (inside & left).sum() >= options["min_support"]
        left &= ~inside
    if len(found) < 3 and left.any():
        assert exhaustive.best(frame[left], sought[left], **options)[0] == 0


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(8))
def test_slabs_rule_out_no_best_box_on_a_cycle(seed, monkeypatch):
    """Slabs of several rows need larger tables than brute force can take, so the search without them is the judge."""
    random = np.random.default_rng(seed)
    frame = pd.DataFrame({"a": random.integers(0, 30, 300), "b": random.random(300).round(2)}, dtype=float)
    frame = frame.mask(random.random((300, 2)) < 0.05).assign(w=random.choice(list("pqr"), 300))
    hours = random.integers(0, 8, 300) * 3
    frame["t"] = [f"{hour:02}:00" for hour in hours]
    is_inside = (
        frame.a.between(5, 22) & ((hours < 6) | (hours > 15)) & ((frame.b > 0.3) if seed % 2 else frame.w != "p")
    )
    target = is_inside * (seed % 4) + random.normal(size=300)
    monkeypatch.setattr(search, "THOROUGH_STARTS", 0)
    found = miners.discover(frame, target, threads=1, **PLAIN)
    monkeypatch.setattr(
        search_table, "make_space", lambda *given: make_space(*given)._replace(rules=int(ALL ^ Pruning.SLABS))
    )
    pd.testing.assert_frame_equal(found, miners.discover(frame, target, threads=1, **PLAIN))


def test_a_larger_box_does_not_hide_the_best_single_row(monkeypatch):
    monkeypatch.setattr(search, "THOROUGH_STARTS", 0)
    for seed in range(40):
        random = np.random.default_rng(seed)
        frame = pd.DataFrame(random.integers(0, 5, (20, 2))).add_prefix("x")
        target = random.lognormal(size=20)
        found = miners.discover(frame, target, size_exponent=0.1, threads=1, **PLAIN)
        assert found.best[0] == pytest.approx(exhaustive.best(frame, target, 2, 1, 0.1, False)[0])


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(6))
def test_grids_of_wide_slabs_change_nothing(seed, monkeypatch):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.random((700, 4))).add_prefix("x").mask(random.random((700, 4)) < 0.05 * (seed % 2))
    target = frame.x0.between(0.2, 0.7) * (frame.x2 > 0.4) + random.normal(size=700) * 0.7
    options = {"max_columns": 2 + seed % 3 % 2, "size_exponent": (1, 1, 0.7)[seed % 3], "one_sided": seed == 3}
    plain = miners.discover(frame, target, **PLAIN | options)
    monkeypatch.setattr(search_table, "make_space", lambda *given: make_space(*given)._replace(grid_from=50))
    # With many threads, each set is searched in pieces.
    for threads in (1, 4):
        pd.testing.assert_frame_equal(miners.discover(frame, target, threads=threads, **PLAIN | options), plain)


def labelled(name):
    path = Path(os.environ.get("INTERVALBENCH_DATA", "absent"), "labelled", name)
    if not path.exists():
        pytest.skip(f"{name} is not in the folder that INTERVALBENCH_DATA names")
    frame = pd.read_csv(path, header=0 if name == "sonar.csv" else None)
    return frame.iloc[:, :-1].select_dtypes("number"), frame.iloc[:, -1]


SOURCES = {
    "wine": lambda: datasets.load_wine(return_X_y=True),
    "cancer": lambda: datasets.load_breast_cancer(return_X_y=True),
    "diabetes": lambda: datasets.load_diabetes(return_X_y=True, scaled=False),
}
# Proved by an independent program, for one, two and three columns.
CHECK_VALUES = [
    ("wine", {"value": 1}, [0.193694, 0.203762, 0.213925]),
    ("wine", {"value": 1, "size_exponent": 0.5}, [0.334145, 0.345253, 0.351900]),
    ("cancer", {"value": 0}, [0.196030, 0.203715, 0.205886]),
    ("cancer", {"value": 0, "size_exponent": 0.5}, [0.333417, 0.340278, 0.350750]),
    ("diabetes", {}, [20.787556, 22.254233, 22.685909]),
    ("diabetes", {"size_exponent": 0.5}, [32.982175, 36.744696, 37.834370]),
    ("diabetes", {"low": True}, [20.789214, 23.020587, 23.336116]),
    ("pima-indians-diabetes.csv", {"value": 1}, [0.098484, 0.105143, 0.107083]),
    ("pima-indians-diabetes.csv", {"value": 1, "size_exponent": 0.5}, [0.181076, 0.195039, 0.196790]),
    ("winequality-red.csv", {}, [0.167125, 0.184001, 0.187921]),
    ("sonar.csv", {"value": "R"}, [None, 0.140186, 0.153962]),
    ("adult-train.csv.gz", {"value": " >50K"}, [None, 0.076207, 0.076680]),
]


@pytest.mark.parametrize(("name", "options", "optima"), CHECK_VALUES)
def test_check_values(name, options, optima):
    data, target = SOURCES[name]() if name in SOURCES else labelled(name)
    for columns, expected in enumerate(optima, 1):
        (row,) = miners.discover(data, target, max_columns=columns, **PLAIN | options).itertuples()
        assert row.proved and (expected is None or row.quality == pytest.approx(expected, abs=6e-7))


def test_the_check_value_of_a_table_of_codes():
    caravan = pd.read_csv(question_table("caravan.csv")).drop(columns="ORIGIN")
    (row,) = miners.discover(caravan, "CARAVAN", 1, **PLAIN).itertuples()
    assert row.proved and row.quality == pytest.approx(0.019920, abs=6e-7)


@pytest.mark.parametrize("seed", range(6))
def test_a_column_of_many_words_is_searched_exactly(seed):
    """The best pattern may well leave out the one word whose rows lose most."""
    random = np.random.default_rng(seed)
    words = pd.Series(random.integers(0, 60, 300)).map("w{}".format).astype(object)
    frame = pd.DataFrame({"x": random.integers(0, 8, 300), "y": random.integers(0, 5, 300), "word": words})
    target = (frame.x > 3) * 2.0 + random.normal(size=300) - 4 * (seed % 2) * (words == "w7")
    (row,) = miners.discover(frame, target, columns=list(frame), **PLAIN).itertuples()
    assert row.proved and row.best == pytest.approx(exhaustive.best(frame, target.to_numpy(), 3, 1, 1, False)[0])
