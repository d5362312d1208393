import signal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import miners
from benchmarks.beyond_targets import sampled_and_true
from miners._base.notices import held_notices
from miners._kernels.cuts import reduce_table
from miners._mining import query as forecast
from miners._mining.estimates.estimate import UntrustedError
from miners._mining.estimates.estimating import estimate_frequent, send_paths
from miners._mining.estimates.tree import tree_of
from tests.definitions import expected, tables
from tests.helpers import cli, dataset, start, table_of

FAMILIES = {"closed": "FCIP", "generators": "FIPG", "itemset-generators": "FISG"}


@pytest.mark.kernels
@given(tables(st.integers(1, 7)), st.sampled_from(list(FAMILIES)))
def test_with_a_path_for_every_node_the_leaves_are_the_patterns(case, kind):
    rows, support = case
    support = min(support, len(rows))
    run = send_paths(tree_of(reduce_table(table_of(rows), support), kind), None, 10**5, np.random.default_rng(0))
    assert np.exp(run.log_count) == pytest.approx(len(expected(rows, support, FAMILIES[kind])))


@pytest.mark.parametrize(
    ("name", "kind", "count"),
    [
        ("bolts", "itemset-generators", 69_646_301),
        ("basketball", "closed", 990_976_482),
        ("airport", "generators", 779_816_213),
    ],
)
def test_check_values(name, kind, count):
    found = estimate_frequent(dataset(name), 1, kind, may_count=False)
    assert found.count == pytest.approx(count, rel=0.1) and found.low < found.count < found.high <= 1.051 * found.count


def test_intervals_hold_the_truth():
    cases = list(map(sampled_and_true, range(9)))
    assert sum(found is not None and found.low <= truth <= found.high for found, truth in cases) >= 7


def test_a_quick_count_is_exact():
    assert miners.estimate_count(miners.example(), 2) == miners.Estimate(13, 13, 13)
    assert miners.estimate_count(miners.example(), 6) == miners.Estimate(0, 0, 0)
    assert cli("mine", "bolts", "--estimate", "--min-support", "1").stdout == "Closed patterns: exactly 272,222.\n"


def test_the_seed_and_not_the_threads_decides():
    table = np.random.default_rng(0).random((60, 6))
    one, three, other = (miners.estimate_count(table, 1, seed=s, threads=t) for s, t in ((0, 1), (0, 3), (1, 1)))
    assert one == three != other and str(one).startswith("about ")


def test_a_wide_table_gets_a_true_number_or_none():
    """Nearly every set of 18 rows is closed in 60 columns. The generators of such a table defeat the paths."""
    random = np.random.default_rng(0)
    assert estimate_frequent(
        table_of(random.random((18, 60))), 1, "closed", 0.2, may_count=False
    ).count == pytest.approx(2**18, rel=0.2)
    with pytest.raises(UntrustedError, match="No estimate can be trusted"):
        estimate_frequent(table_of(random.random((30, 80))), 1, "itemset-generators", work=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--estimate", "needs --min-support"),
        ("--estimate --min-support 1 --precision 0", "The precision cannot be '0'"),
        ("--estimate --min-support 1 -o all.csv", "-o does not go with --estimate"),
        ("--precision 1%", "needs --estimate"),
    ],
)
def test_bad_options(options, message):
    assert message in cli("mine", "example", *options.split(), code=2).stderr


def test_a_hopeless_search_says_so_and_names_a_support():
    pd.DataFrame(np.random.default_rng(0).random((100, 9))).add_prefix("m").to_csv("endless.csv", index=False)
    with start("mine", "endless.csv", "--min-support", "1", "-o", "all.csv") as process:
        told = ""
        while "to go" not in told:
            told += process.stderr.readline() or pytest.fail(told)
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert "years, and overfill the disk" in told and "would do: about" in told


def test_the_support_that_it_names_fits_the_room(monkeypatch):
    monkeypatch.setattr(forecast, "_PATIENCE", 1e-9)
    table = dataset("bolts")
    with held_notices() as notices:
        forecast.Forecast(table, 1, "closed", 1, None, lambda: 50_000).update(1000)
    assert "overfill the disk" in notices[0] and "take" not in notices[0]
    support = int(notices[1].split()[4])
    assert 5000 < miners.count_closed_patterns(np.column_stack(table.columns), support) <= 50_000


@pytest.mark.parametrize("below", [0, 100])
def test_a_corner_that_no_path_finds_is_not_left_out(below):
    """With no rows below the corner, the table has 1,073,796,273 closed patterns. The paths find 53,300."""
    diagonal = np.repeat([*range(-below - 1, -1), *range(2, 302)], 30).reshape(-1, 30)
    table = table_of(np.vstack([np.eye(30, dtype=int), diagonal]).tolist())
    try:
        count = estimate_frequent(table, 1, "closed", work=2, may_count=False).count
    except UntrustedError as error:
        assert below or ("miss a corner" in str(error) and 0.9 < error.at_least / 2**30 < 1.1)
    else:
        assert count > 0.9 * 2**30


def test_generators_that_leave_most_bounds_alone_are_found():
    """Where all columns are equal, an interval has a generator for each choice of a column for each of its bounds."""
    rows, columns = 300, 12
    table = table_of([[row] * columns for row in range(rows)])
    truth = 1 + 2 * columns * (rows - 1) + columns**2 * (rows - 1) * (rows - 2) // 2
    estimates = [estimate_frequent(table, 1, "generators", seed=seed, may_count=False) for seed in range(3)]
    assert [found.count / truth for found in estimates] == pytest.approx([1, 1, 1], abs=0.08)
