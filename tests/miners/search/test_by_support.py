from collections import Counter
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.stats import chisquare

import miners
from miners._mining import by_support, sampling
from miners._mining.curve import counter_for, curve_of
from miners._mining.names import STORELESS_MINERS
from miners._mining.query import Query
from tests import definitions
from tests.helpers import cli, dataset, table_of

FAMILIES = {"closed": "FCIP", "generators": "FIPG"}
LISTERS = {"closed": miners.closed_patterns, "generators": miners.generators}
both_kinds = pytest.mark.parametrize("kind", FAMILIES)


def never_visiting():
    return patch("miners._mining.curve._MAX_VISITED", 0)


@pytest.mark.kernels
@both_kinds
@given(case=definitions.tables())
def test_both_methods_match_the_definitions(kind, case):
    rows, min_support = case
    expected = Counter(pattern[-1] for pattern in definitions.expected(rows, min_support, FAMILIES[kind]))
    for even_if_slower in (False, True):
        curve = curve_of(Query(table_of(rows), min_support, STORELESS_MINERS[kind], 1), even_if_slower=even_if_slower)
        assert {support: count for support, count in enumerate(curve.by_support.tolist()) if count} == expected


@both_kinds
@pytest.mark.parametrize(("rows", "columns", "values", "support"), [(40, 5, 6, 1), (30, 9, 99, 22), (100, 3, 40, 3)])
def test_pauses_threads_and_a_full_cache_change_nothing(kind, rows, columns, values, support, monkeypatch):
    data = np.random.default_rng(rows).integers(0, values, (rows, columns))
    expected = LISTERS[kind](data, support).support.value_counts().to_dict()
    monkeypatch.setattr(by_support, "STEP_BUDGET", 50)
    monkeypatch.setattr(by_support, "_CACHE_BYTES", 20_000)
    with never_visiting():
        found = miners.count_by_support(data, support, kind, threads=2)
    assert found[found.patterns > 0].set_index("support").patterns.to_dict() == expected
    assert found.at_least[0] == sum(expected.values())


@both_kinds
@pytest.mark.parametrize("values", [3, 1000])
def test_tall_tables_are_tallied(kind, values):
    data = np.random.default_rng(0).integers(0, values, (700, 2))
    support = 1 if values == 3 else 690
    data = np.repeat(data, 1 if values == 3 else 40, axis=0)
    support *= len(data) // 700
    found = miners.count_by_support(data, support, kind, threads=2)
    assert found[found.patterns > 0].set_index("support").patterns.to_dict() == (
        LISTERS[kind](data, support).support.value_counts().to_dict()
    )


def test_the_check_values():
    assert miners.count_by_support(miners.example(), kind="generators").patterns.tolist() == [16, 12, 10, 5, 1]
    query = Query(dataset("bolts"), 1, "witness")
    at_least = curve_of(query, even_if_slower=True).columns(1)["at_least"]
    assert at_least[[0, 9, 19, 31, 35]].tolist() == [1_165_824, 411_442, 66_350, 1_952, 176]
    assert counter_for(Query(dataset("basketball"), 1, "minintchange"))
    assert curve_of(Query(dataset("basketball"), 1, "minintchange")).by_support.sum() == 990_976_482


def test_a_count_that_would_overflow_is_refused():
    """Each bound cuts ten rows of its own, so nearly all 11 ** 20 ways to set them are patterns."""
    data = np.zeros((201, 10), int)
    for bound in range(20):
        data[10 * bound : 10 * bound + 10, bound // 2] = np.arange(1, 11) * (-1) ** bound
    with pytest.raises(miners.InputError, match="too many to count exactly") as error:
        miners.count_by_support(data, 111)
    support = int(str(error.value).split("support of ")[1].split()[0])
    assert 2**51 < miners.count_by_support(data, support).at_least[0] < 2**52


def as_tuples(frame):
    return list(frame.itertuples(index=False, name=None))


@pytest.mark.kernels
@both_kinds
@given(case=definitions.tables(), threads=st.integers(1, 2))
def test_each_number_is_another_pattern(kind, case, threads):
    """Drawing every number once has to give the full listing, and each pattern as often as its weight."""
    rows, min_support = case
    min_support = min(min_support, len(rows))
    expected = definitions.expected(rows, min_support, FAMILIES[kind])
    table = table_of(rows)
    query = Query(table, min_support, STORELESS_MINERS[kind], threads)
    for visited in (0, 10**9):
        with (
            patch.object(sampling.Draws, "among", lambda _, mass: np.arange(mass)),
            patch.object(sampling, "STEP_BUDGET", 3),
            patch("miners._mining.curve._MAX_VISITED", visited),
        ):
            batch = sampling.sample_of(query, sampling.Draws(1, "support"))
        values = [table.domains[bound // 2][ranks].tolist() for bound, ranks in enumerate(batch.bounds.T)]
        assert Counter(zip(*values, batch.supports.tolist(), strict=True)) == {each: each[-1] for each in expected}


@both_kinds
@pytest.mark.parametrize("weight", sampling.WEIGHTS)
def test_frequencies_match_a_full_listing(kind, weight):
    data = np.random.default_rng(3).integers(0, 6, (12, 3))
    listed = LISTERS[kind](data, 2)
    masses = listed.support.to_numpy(float) ** (weight == "support")
    with never_visiting():
        drawn = Counter(as_tuples(miners.sample_patterns(data, 60_000, 2, kind, weight, seed=5)))
    seen = [drawn[pattern] for pattern in as_tuples(listed)]
    assert sum(seen) == 60_000 and chisquare(seen, 60_000 * masses / masses.sum()).pvalue > 0.001


def test_a_seed_gives_one_sample():
    data = np.random.default_rng(1).integers(0, 30, (60, 4))
    with never_visiting():
        one, two, other = (
            miners.sample_patterns(data, 500, seed=seed, threads=n) for seed, n in ((1, 1), (1, 2), (2, 1))
        )
    assert one.equals(two) and not one.equals(other) and not one.support.is_monotonic_decreasing
    # These are pinned, so that another machine or version shows if it draws others.
    assert miners.sample_patterns(miners.example(), 3, seed=7).m3_min.tolist() == [5, 4, 5]


def test_a_sample_that_is_out_of_reach_names_a_support():
    pd.DataFrame(np.random.default_rng(0).random((64, 30))).add_prefix("x").to_csv("wide.csv", index=False)
    said = cli("mine", "wide.csv", "--sample", "5", "-o", "sample.csv", code=2).stderr
    assert "needs an exact count first" in said and "would do" in said


def test_the_commands(tmp_path):
    counts = cli("mine", "example", "--count", "--by-support", "--plot", "curve.svg").stdout
    assert counts == "support,patterns,at_least\n1,5,18\n2,5,13\n3,4,8\n4,3,4\n5,1,1\n"
    cli("mine", "example", "--count", "--by-support", "--kind", "generators", "-o", "curve.parquet")
    assert pd.read_parquet("curve.parquet").at_least[0] == 44
    drawn = (tmp_path / "curve.svg").read_text()
    assert "<!-- 10 -->" in drawn and "mathdefault" not in drawn
    cli("mine", "example", "--sample", "50", "--weight", "support", "--seed", "3", "-o", "sample.csv")
    assert pd.read_csv("sample.csv").equals(miners.sample_patterns(miners.example(), 50, weight="support", seed=3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sample 5 --count", "--count does not go with --sample"),
        ("--sample 5 --kind narrow", "no samples of the kind 'narrow'"),
        ("--sample 5 --weight area", "The weight cannot be 'area'"),
        ("--sample 5 --min-support 6", "none can be drawn"),
        ("--weight support", "--weight needs --sample"),
        ("--count --by-support --limit 3", "--limit does not go with --by-support"),
        ("--count --by-support --kind stable", "no counts by support of the kind 'stable'"),
        ("--kind stable", "need --min-delta or --top"),
        ("--min-delta 2", "Add --kind stable"),
        ("--kind stable --top 2 --miner witness", "Leave one of the two out"),
    ],
)
def test_options_that_do_not_fit(options, message):
    assert message in cli("mine", "example", *options.split(), code=2).stderr
