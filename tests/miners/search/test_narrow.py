import io
from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from sklearn import datasets

import miners
from harness._config.catalogue import catalogue
from miners._mining.narrow import frames as columns, search
from miners._mining.narrow.search import NarrowSearch
from miners._mining.narrow.widths import Narrowness
from miners._mining.searches import tally
from miners._tables.arguments import as_table
from miners._tables.options import ReadOptions
from miners._tables.values.assembly import assemble
from tests.helpers import cli, dataset_path


def by_definition(frame, support, widths, least):
    """Each pattern's rows, with the bounds of its narrow columns. Nothing here is shared with the product."""
    cells = {name: [None if cell != cell else Fraction(str(cell)) for cell in own] for name, own in frame.items()}

    def narrow(rows):
        values = {name: [own[row] for row in rows] for name, own in cells.items()}
        return {
            name for name, own in values.items() if None not in own and max(own) - min(own) <= Fraction(widths[name])
        }

    found = {}
    for rows in (own for size in range(support, len(frame) + 1) for own in combinations(range(len(frame)), size)):
        names = narrow(rows)
        if len(names) >= least and not any(narrow((*rows, row)) >= names for row in frame.index.difference(rows)):
            found[rows] = {name: (frame[name][list(rows)].min(), frame[name][list(rows)].max()) for name in names}
    return found


@pytest.mark.kernels
@given(st.integers(0, 2**32))
def test_small_tables_match_the_definition(seed):
    random = np.random.default_rng(seed)
    rows, width = random.integers(2, 9), random.integers(1, 6)
    frame = pd.DataFrame(random.integers(0, random.integers(2, 12), (rows, width)) / 10 + 0.1).round(1).add_prefix("c")
    frame = frame.mask((random.random(frame.shape) < random.choice([0, 0.2])) & (np.arange(rows) > 0)[:, None])
    widths = {name: str(random.choice([0, 0.1, 0.2, 0.3, 0.55])) for name in frame}
    support, least = int(random.integers(1, 4)), int(random.integers(1, width + 1))
    found = miners.narrow_patterns(frame, support, widths, least, objects=True, describe=True, threads=1)
    listed = {
        tuple(own["objects"]): {
            n: (own[f"{n}_min"], own[f"{n}_max"]) for n in frame if own[f"{n}_min"] == own[f"{n}_min"]
        }
        for own in found.to_dict("records")
    }
    assert listed == by_definition(frame, support, widths, least) and len(listed) == len(found)
    assert found.support.tolist() == list(map(len, listed)) == miners.covers(frame, list(found.pattern)).sum().tolist()


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(4))
def test_pausing_threads_buckets_and_a_small_arena_change_nothing(seed, monkeypatch):
    random = np.random.default_rng(seed)
    cells = np.where(random.random((90, 6)) < 0.05, np.nan, random.normal(size=(90, 6)).round(seed % 2 + 1))
    table = as_table(cells, {}, keeps_gaps=True)

    def listed(threads):
        steps = NarrowSearch(table, 6, Narrowness.parse(1, 1 + seed)).steps(True, threads)
        return np.concatenate([step.batch.bounds for step in steps]).tolist()

    whole = listed(1)
    monkeypatch.setattr(search, "STEP_BUDGET", 20_000)
    monkeypatch.setattr(search, "FIRST_ARENA", 0)
    monkeypatch.setattr(columns, "_FEW_VALUES", 12)
    assert len(whole) > 20 and listed(1) == listed(3) == whole
    assert tally(NarrowSearch(table, 6, Narrowness.parse(1, 1 + seed)), 3).patterns == len(whole)


@pytest.mark.parametrize(
    ("name", "support", "least", "width", "expected"),
    [
        ("example", 2, 2, 1, (5, 14)),
        ("example", 1, 1, 1, (9, 27)),
        ("iris", 10, 2, 0.5, (848, 13_408)),
        ("gds750", 450, 3, 32, (1_923, 904_214)),
        ("gds750", 305, 3, 32, (105_190, 35_913_827)),
        ("gds1981", 154, 3, 52, (43_216, 7_311_210)),
    ],
)
def test_check_values(name, support, least, width, expected):
    if name == "iris":
        table = as_table(datasets.load_iris().data, {})
    else:
        table = dataset_path(name) and assemble(catalogue()[name].raw(ReadOptions()), ReadOptions(), keeps_gaps=True)
    assert tally(NarrowSearch(table, support, Narrowness.parse(width, least)), 2) == expected


@pytest.mark.parametrize(
    ("values", "width", "supports"),
    [
        ([0.1, 0.4, 0.7], "50%", [2, 2]),
        ([2**62, 2**62 + 1, 2**62 + 3], 1, [2, 1]),
        ([-1e308, 1e-300, 1e308], 1e308, [2, 1]),
        ([Decimal("1.00000000000000000001"), Decimal("1.00000000000000000002"), Decimal(2)], "1e-20", [2, 1]),
    ],
)
def test_widths_are_exact(values, width, supports):
    assert miners.narrow_patterns(pd.DataFrame({"x": values}), 1, width).support.tolist() == supports


def test_files_and_batches_hold_the_same_patterns():
    Path("holed.csv").write_text("a,b,c\n1,10,\n2,,5.5\n2,11,5\n9,12,5\n")
    options = ["holed.csv", "--kind", "narrow", "--max-width", "1,c=0.5", "--min-support", "2", "--describe"]
    piped = pd.read_csv(io.StringIO(cli("mine", *options).stdout))
    cli("mine", *options, "-o", "narrow.parquet")
    streamed = pd.concat(miners.iter_narrow_patterns("holed.csv", 2, "1,c=0.5", batch_size=2, describe=True))
    for other in (pd.read_parquet("narrow.parquet"), streamed):
        pd.testing.assert_frame_equal(piped, other, check_dtype=False)
    assert "a = 2 and 5 ≤ c ≤ 5.5" in piped.pattern.tolist() and piped.b_min.isna().any()
    assert "1 ≤ a ≤ 2  {1, 2, 3}" in cli("mine", *options, "--top", "9", "--objects").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--kind narrow", "need --max-width"),
        ("--max-width 1", "Add --kind narrow"),
        ("--kind narrow --max-width -1", "'-1' is no width"),
        ("--kind narrow --max-width m1=1", "No width is given for 'm2', 'm3'"),
        ("--kind narrow --max-width 1,m9=1", "no numeric column 'm9'"),
        ("--kind narrow --max-width 1 --min-columns 4", "there are 3"),
        ("--kind narrow --max-width 1 --min-support 1 --estimate", "no estimate for the kind 'narrow'"),
    ],
)
def test_bad_options(options, message):
    assert message in cli("mine", "example", *options.split(), code=2).stderr
