import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings, strategies as st

import miners
from miners import InputError
from miners._base.text import csv_cell
from miners._mining.output import frames as pattern_frames
from miners._mining.output.lines import _csv_cells
from miners._mining.searches import fastest_miner
from miners._paper.support import Support
from miners._tables.arguments import as_frame
from tests import definitions
from tests.helpers import dataset, table_of

EXAMPLE = miners.example()


def as_rows(frame):
    return sorted(map(tuple, frame.astype(object).to_numpy()))


@pytest.mark.parametrize(
    ("given_support", "rows", "down", "up"),
    [(10, 40, 10, 10), ("10", 40, 10, 10), ("25%", 135, 33, 34), (0.25, 40, 10, 10), (0.29, 100, 29, 29),
     (0.07, 100, 7, 7), ("1%", 40, 1, 1), ("100%", 7, 7, 7), (np.int64(3), 9, 3, 3), (Fraction(1, 3), 9, 3, 3),
     (1e-05, 10**6, 10, 10)],
)  # fmt: skip
def test_support(given_support, rows, down, up):
    support = Support.parse(given_support)
    assert (support.objects(rows), support.objects(rows, "up")) == (down, up)


@pytest.mark.parametrize("value", [1.0, "1.0", 0, -1, "0%", "101%", 2.5, "many", True, float("nan"), "1e999999999"])
def test_bad_support(value):
    with pytest.raises(InputError, match="ambiguous" if str(value) == "1.0" else "support"):
        miners.count_closed_patterns(EXAMPLE, value)


def test_the_threshold_is_told(capsys):
    assert miners.closed_patterns(EXAMPLE, "50%", rounding="up").attrs["min_support"] == 3
    assert "3 of 5 objects (50%, rounded up)" in capsys.readouterr().err


@settings(max_examples=25)
@pytest.mark.kernels
@given(definitions.tables())
def test_frames_closures_objects_and_notions_match_the_definitions(case):
    rows, min_support = case
    data = pd.DataFrame(rows, index=[f"g{i}" for i in range(len(rows))])
    width = 2 * len(rows[0])
    closed = miners.closed_patterns(data, min_support)
    assert as_rows(closed) == definitions.expected(rows, min_support, "FCIP") and closed.support.is_monotonic_decreasing
    rules = miners.generators(data, min_support, closure=True, objects=True)
    assert as_rows(rules.iloc[:, : width + 1]) == definitions.expected(rows, min_support, "FIPG")
    classes = definitions.classes(rows, min_support)
    for *values, labels in rules.itertuples(index=False):
        same = classes[frozenset(int(label[1:]) for label in labels)]
        assert definitions.flat(definitions.closed_in(same)[0], 0)[:-1] == tuple(values[width + 1 :])
    for objects, same in list(classes.items())[:12]:
        assert miners.image(data, same[0]) == [f"g{i}" for i in sorted(objects)]
        assert [tuple(miners.closure(data, same[-1]).values())] == definitions.closed_in(same)
        found = [tuple(pattern.values()) for pattern in miners.generators_of(data, same[0])]
        assert sorted(found) == sorted(definitions.generators_in(same))


def test_batches_counts_and_limits(capsys):
    batches = list(miners.iter_generators(EXAMPLE, 1, batch_size=10))
    assert [len(batch) for batch in batches] == [10, 10, 10, 10, 4]
    assert as_rows(pd.concat(batches)) == as_rows(miners.generators(EXAMPLE, 1, miner="minintchangeg-t"))
    assert miners.count_closed_patterns(EXAMPLE, 1, limit=18) == 18 and "limit" not in capsys.readouterr().err
    assert len(miners.closed_patterns(EXAMPLE, 1, limit=17)) == 17 and "limit of 17" in capsys.readouterr().err
    assert miners.closed_patterns(EXAMPLE, 6, objects=True).shape == (0, 8)


def test_the_chosen_support_is_the_lowest_manageable_one():
    bolts = as_frame(dataset("bolts"))
    found = miners.closed_patterns(bolts)
    assert len(found) <= 10_000 < miners.count_closed_patterns(bolts, found.attrs["min_support"] - 1)
    assert miners.generators(EXAMPLE).attrs["min_support"] == 1


def test_a_frame_that_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(pattern_frames, "available_bytes", lambda: 10**9)
    data = np.random.default_rng(0).random((60, 12))
    with pytest.raises(miners.TooManyPatternsError, match="iter_closed_patterns"):
        miners.closed_patterns(data, 1)
    assert len(miners.closed_patterns(data, 1, limit=5)) == 5
    assert len(next(miners.iter_closed_patterns(data, 1, batch_size=7))) == 7


def test_arrays_lists_and_pandas_types(capsys):
    assert list(miners.closed_patterns(EXAMPLE.to_numpy(), 5))[:2] == ["m1_min", "m1_max"]
    assert miners.count_closed_patterns([[2**53, 0.5], [2**53 + 1, 0.5]], 1) == 3
    mixed = pd.DataFrame(
        {
            7: pd.array([2**60, 2**60 + 1, None], "Int64"),
            "u": np.array([2**64 - 1, 2**64 - 2, 0], np.uint64),
            "f": np.array([0.0, -0.0, 1], np.float32),
            "day": pd.date_range("2024", periods=3),
            "kind": pd.Categorical([1, 2, 1]),
        }
    )
    with pytest.raises(InputError, match="row 2, column '7'"):
        miners.closed_patterns(mixed, 1)
    found = miners.closed_patterns(mixed, 1, missing="drop-rows")
    assert set(found["7_min"]) == {2**60, 2**60 + 1} and set(found.u_max) == {2**64 - 1, 2**64 - 2}
    assert "'day', 'kind'" in capsys.readouterr().err


def test_the_cures_that_messages_name_work_everywhere():
    data = EXAMPLE.assign(id=range(5), m2=[np.nan, 8, 8, 9, 8])
    options = {"exclude": ["id"], "missing": "drop-rows"}
    assert miners.image(data, {"m1": 5}, **options) == ["g5"]
    assert miners.count_generators(data, 1, **options) == miners.count_generators(EXAMPLE.iloc[1:], 1)
    with pytest.raises(TypeError, match="Did you mean 'exclude'"):
        miners.support(data, {}, exlude=["id"])


def test_large_integers_select_the_same_rows_again():
    data = pd.DataFrame({"n": [2**53, 2**53 + 1, 2**53 + 2], "x": [0.1, 0.2, 0.1]})
    found = miners.closed_patterns(data, 1)
    assert [miners.support(data, pattern) for pattern in miners.patterns(data, found)] == found.support.tolist()
    with pytest.raises(InputError, match="rounded"):
        miners.support(data, found.iloc[0])


def test_patterns_print_compare_and_combine():
    def pattern(**intervals):
        return miners.pattern(EXAMPLE, intervals)

    assert [str(pattern()), str(pattern(m2=8, m3=(4.5, 6)))] == ["all objects", "m2 = 8 and 4.5 ≤ m3 ≤ 6"]
    assert (
        miners.meet(pattern(m1=4), pattern(m1=5)) == pattern(m1=(None, 5)) and len({pattern(), pattern(m1=(4, 6))}) == 1
    )
    assert miners.is_subsumed(pattern(), pattern(m1=4)) and not miners.is_subsumed(pattern(m2=8), pattern(m1=4))
    assert miners.support(EXAMPLE, {"m1": (7, None)}) == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: miners.image(EXAMPLE, {"m4": (1, 2)}), "Choose from"),
        (lambda: miners.image(EXAMPLE, [(1, 2)]), "each of the 3"),
        (lambda: miners.image(EXAMPLE, {"m1": (5, 4)}), "empty"),
        (lambda: miners.image(EXAMPLE, {"m1": "wide"}), "no interval"),
        (lambda: miners.closure(EXAMPLE, {"m1": 9}), "no closure"),
        (lambda: miners.generators(EXAMPLE, 1, miner="minintchange"), "no miner of these"),
        (lambda: miners.generators(EXAMPLE, 1, threads=0), "threads"),
        (lambda: miners.generators(np.zeros((2, 2, 2)), 1), "not a table"),
        (lambda: miners.generators(pd.DataFrame(), 1), "no rows"),
        (lambda: miners.plot_patterns(EXAMPLE, [], "m9"), "no attribute 'm9'"),
    ],
)
def test_mistakes_are_explained(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_scaling_has_as_many_itemsets_as_the_paper_says():
    scaled = [frozenset(np.flatnonzero(row)) for row in miners.interordinal_scaling(EXAMPLE).to_numpy()]
    masks = [sum(1 << int(item) for item in row) for row in scaled]
    itemsets = np.arange(1, 2**20)
    assert np.any([itemsets & ~mask == 0 for mask in masks], axis=0).sum() == 31_487


def test_a_plot_has_a_rectangle_for_each_pattern():
    data = EXAMPLE.rename(columns={"m1": "a_$b$"})
    figure = miners.plot_patterns(data, miners.closed_patterns(data, 4), "a_$b$", "m3", path="figure.pdf")
    assert len(figure.legends[0].get_texts()) == 4 and not figure.axes[0].xaxis.label.get_parse_math()


def test_the_library_stands_alone():
    code = "import sys, miners; [getattr(miners, name) for name in miners.__all__]; print('harness' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.kernels
@given(definitions.tables(), st.sampled_from(["a", "-a", "a,b", " é"]))
def test_texts_and_closures_in_bulk_are_those_of_single_patterns(case, name):
    rows, min_support = case
    data = pd.DataFrame(rows).add_prefix(name)
    found = miners.generators(data, min_support, closure=True, describe=True, limit=40)
    singles = miners.patterns(data, found)
    assert found.pattern.tolist() == list(map(str, singles))
    assert found.closure.tolist() == [str(miners.closure(data, single)) for single in singles]
    assert _csv_cells(pa.array(found.pattern.tolist(), pa.large_string())).to_pylist() == list(
        map(csv_cell, found.pattern)
    )


def test_the_miner_is_chosen_by_the_tables_shape():
    tall = pd.DataFrame(np.random.default_rng(0).integers(0, 4, (600, 3)))
    assert [fastest_miner(table_of(tall.values), support, "closed") for support in (30, 500)] == [
        "grouped",
        "minintchange",
    ]
    assert fastest_miner(dataset("bolts"), 1, "generators") == "witness"
    for mine, chosen, other in (
        (miners.closed_patterns, "grouped", "minintchange"),
        (miners.generators, "grouped-generators", "witness"),
    ):
        found = mine(tall, 30)
        assert found.equals(mine(tall, 30, miner=chosen)) and len(found.merge(mine(tall, 30, miner=other))) == len(
            found
        )


def test_the_two_operators_form_a_galois_connection():
    from itertools import combinations

    table = miners.example()
    for objects in (list(own) for size in range(1, 6) for own in combinations(table.index, size)):
        common = miners.common_pattern(table, objects)
        assert dict(common) == {name: (cells.min(), cells.max()) for name, cells in table.loc[objects].items()}
        assert miners.common_pattern(table, miners.image(table, common)) == common
    for objects, message in (([], "at least one"), (["g9"], "label 'g9'"), (table.m1 > 4, "not as a mask")):
        with pytest.raises(miners.InputError, match=message):
            miners.common_pattern(table, objects)
