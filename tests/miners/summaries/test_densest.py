import io
import math

import numpy as np
import pandas as pd
import pytest
from sklearn import datasets

import miners
from benchmarks.summary_targets import best_closed_score, shuffled_table, small_table
from tests.helpers import ROOT, cli, on_a_terminal

PENGUINS = ROOT / "data/penguins.csv"


def rows_of(table, pattern):
    bounded = [name for name in table if pd.notna(pattern.get(f"{name}_min"))]
    return [table[name].between(pattern[f"{name}_min"], pattern[f"{name}_max"]).to_numpy() for name in bounded]


@pytest.mark.kernels
def test_the_first_is_nearly_always_the_best_of_all_closed_patterns():
    hits = 0
    for seed in range(60):
        table = small_table(seed)
        found = miners.densest_patterns(table, top=1, min_support=1, shuffles=0, threads=1)
        best = best_closed_score(table)
        assert found.score.sum() <= best + 1e-9
        hits += found.score.sum() > best - 1e-9
    assert hits >= 57


def test_check_values():
    iris = miners.densest_patterns(datasets.load_iris(as_frame=True).data).iloc[0]
    bolts = miners.densest_patterns(ROOT / "data/bolts.csv").iloc[0]
    assert [(own.support, round(own.score, 4)) for own in (iris, bolts)] == [(43, 68.3043), (8, 60.5916)]


def test_the_three_cultivars_of_wine_are_found_without_their_class():
    wine = datasets.load_wine(as_frame=True)
    found = miners.densest_patterns(wine.data)
    classes = [wine.target[rows].value_counts(normalize=True) for _, rows in miners.covers(wine.data, found).items()]
    assert sorted(own.idxmax() for own in classes) == [0, 1, 2] and min(own.max() for own in classes) > 0.9


@pytest.mark.kernels
def test_every_figure_follows_from_the_bounds_also_with_gaps():
    table = pd.read_csv(PENGUINS)
    table = table.assign(year=table.year.mask(table.index % 3 == 0))
    found = miners.densest_patterns(table, shuffles=0)
    assert found.year_min.isna().any() and found.shared[0].startswith("species = Gentoo, 100%")
    uncovered = np.ones(len(table), bool)
    for _, pattern in found.iterrows():
        each = rows_of(table, pattern)
        inside = np.all(each, axis=0)
        new, expected = (inside & uncovered).sum(), len(table) * np.prod(np.mean(each, axis=1))
        assert (pattern.support, pattern.new_support) == (inside.sum(), new)
        assert (pattern.expected, pattern.score) == pytest.approx(
            (expected, new * math.log(new / expected) - new + expected)
        )
        selected = miners.covers(table, [pattern.pattern]).iloc[:, 0]
        assert selected[inside].all() and selected.sum() == pattern.pattern_support <= 1.15 * pattern.support
        uncovered &= ~inside


def test_shuffled_columns_seldom_show_anything():
    assert sum(len(miners.densest_patterns(shuffled_table(seed), shuffles=19)) > 0 for seed in range(40)) <= 5


def test_a_record_that_was_entered_several_times_is_no_pattern(capsys):
    table = pd.DataFrame(np.random.default_rng(0).random((150, 8)))
    assert miners.densest_patterns(pd.concat([table, *[table[:1]] * 3]), shuffles=19).empty
    assert "only repeat a few records" in capsys.readouterr().err


def test_threads_change_nothing_and_a_limit_is_told(capsys):
    one, three = (miners.densest_patterns(PENGUINS, threads=threads, shuffles=19) for threads in (1, 3))
    pd.testing.assert_frame_equal(one, three)
    noise = np.random.default_rng(0).random((20_000, 10))
    assert miners.densest_patterns(noise, time_limit="1ms").p_value.isna().all()
    assert "time ran out" in capsys.readouterr().err


def test_only_a_bare_call_on_a_terminal_changes():
    assert "species = Gentoo, 100%" in on_a_terminal("mine", "penguins")[0]
    assert "closed patterns in" in on_a_terminal("mine", "bolts", "--top", "3")[0]
    assert cli("mine", "example").stdout.count("\n") == 1 + 18
    assert "Nothing to show" in on_a_terminal("mine", "example")[0]


def test_a_pipe_a_file_and_a_plot():
    piped = pd.read_csv(io.StringIO(cli("mine", "bolts", "--densest").stdout))
    cli("mine", "bolts", "--densest", "-o", "dense.parquet", "--plot", "dense.svg", "--x", "RUN")
    assert piped.support.tolist() == pd.read_parquet("dense.parquet").support.tolist() == [8, 8, 8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--densest --count", "--count does not go with --densest"),
        ("--densest --min-support 99", "the table has 40"),
        ("--densest --time-limit soon", "--time-limit cannot be 'soon'"),
        ("--min-support 30 --seed 3", "--seed needs --densest"),
    ],
)
def test_bad_options(options, message):
    assert message in cli("mine", "bolts", *options.split(), code=2).stderr
