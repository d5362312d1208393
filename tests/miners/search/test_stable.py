from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from sklearn.datasets import load_iris

import miners
from tests import definitions
from tests.helpers import cli


def with_deltas(rows, min_support):
    for *bounds, support in definitions.expected(rows, min_support, "FCIP"):
        image = [rows[row] for row in definitions.image(rows, list(zip(bounds[::2], bounds[1::2], strict=True)))]
        yield *bounds, support, min(sum(row[bound // 2] == end for row in image) for bound, end in enumerate(bounds))


def found(rows, *arguments, **options):
    return list(miners.stable_patterns(np.array(rows), *arguments, **options).itertuples(index=False, name=None))


@pytest.mark.kernels
@given(case=definitions.tables(st.integers(1, 70)), delta=st.integers(1, 4), threads=st.integers(1, 2))
def test_a_threshold_matches_the_definition(case, delta, threads):
    rows, min_support = case
    expected = sorted(pattern for pattern in with_deltas(rows, min_support) if pattern[-1] >= delta)
    with patch("miners._mining.stable.STEP_BUDGET", 40):
        assert sorted(found(rows, min_support, delta, threads=threads)) == expected
        assert miners.count_stable_patterns(np.array(rows), min_support, delta, threads=threads) == len(expected)


@given(case=definitions.tables(st.integers(1, 30)), top=st.integers(1, 12))
def test_the_top_are_the_most_stable_and_then_the_most_frequent(case, top):
    rows, min_support = case
    every = list(with_deltas(rows, min_support))
    best = found(rows, min_support, top=top, threads=1)
    assert len(set(best)) == len(best) and set(best) <= set(every)
    assert [each[:-3:-1] for each in best] == sorted((each[:-3:-1] for each in every), reverse=True)[:top]


def test_iris_streams_alike_on_any_threads():
    iris = load_iris().data
    assert miners.count_stable_patterns(iris, 30, 3) == 2893
    with patch("miners._mining.stable.STEP_BUDGET", 2000):
        one, two = (pd.concat(miners.iter_stable_patterns(iris, 30, 3, batch_size=500, threads=n)) for n in (1, 2))
    assert len(one) == 2893 and one.equals(two) and one.delta.min() == 3


def test_the_command_names_a_column_without_ties():
    pd.DataFrame({"length": [1.1, 2.3, 3.2, 4.7], "size": [1, 1, 2, 2]}).to_csv("t.csv", index=False)
    done = cli("mine", "t.csv", "--kind", "stable", "--min-delta", "2", "--count")
    assert done.stdout == "0\n" and "'length'" in done.stderr and "rounded or left out" in done.stderr
    listed = cli("mine", "t.csv", "--columns", "size", "--kind", "stable", "--min-delta", "2", "--describe").stdout
    assert listed.splitlines()[:2] == ["size_min,size_max,support,delta,pattern", "1,2,4,2,all objects"]
    shown = cli("mine", "t.csv", "--columns", "size", "--kind", "stable", "--top", "1").stdout
    assert "Δ  support" in shown and "all objects" in shown
