"""A table means the same in every format, and a row the same in any company."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import assume, given, settings, strategies as st
from sklearn.utils import estimator_checks

import miners
from miners._tables.arguments import as_raw
from miners._tables.options import ReadOptions
from miners._tables.values.variables import read_variables
from miners.sklearn import PatternFeatures

START = pd.Timestamp("2023-12-30")
GRADES = ["poor", "fair", "10", "fine"]
# From a whole number to a cell.
TYPED = {
    "integer": lambda n: 7 * n - 20,
    "float": lambda n: n / 8,
    "word": lambda n: ["red", "none", "a, b", "é", "-", "x and y"][n % 6],
    "truth": lambda n: bool(n % 2),
    "date": lambda n: START + pd.Timedelta(days=83 * n),
    "stamp": lambda n: START + pd.Timedelta(hours=17 * n, seconds=n),
    "zoned": lambda n: (START + pd.Timedelta(hours=701 * n)).tz_localize("UTC").tz_convert("Europe/Berlin"),
    "time": lambda n: (START + pd.Timedelta(minutes=113 * n)).time(),
    "duration": lambda n: pd.Timedelta(minutes=200 * n),
    "grade": lambda n: GRADES[n % 4],
    "weight": lambda n: f"{n}.5 kg",
}
# Cells whose reading the rest of their column decides.
DOUBTFUL = {
    "swapped": lambda n: f"{3 * n % 28 + 1}/{n % 12 + 1}/2024",
    "comma": lambda n: ["1,234", "2,5", "1.500", "7", "-", "12,25"][n % 6],
    "thousands": lambda n: ["1,234", "2.5", "12,000", "7"][n % 4],
    "rooms": lambda n: ["0", "1", "2", "3+", "2.0"][n % 5],
    "codes": lambda n: ["2.1", "2.10", "A7", "007", "7", "B1", "none"][n % 7],
    "flags": lambda n: ["TRUE", "true", "False", "FALSE"][n % 4],
    "waits": lambda n: ["1:30", "25:00", "0:05:00", "2 days"][n % 4],
    "region": lambda n: ["NA", "EU", "APAC"][n % 3],
}


@st.composite
def tables(draw, kinds):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    names = draw(st.lists(st.sampled_from(list(kinds)), min_size=1, max_size=3, unique=True))
    columns = {}
    for name in names:
        numbers = random.permutation(24) % 12
        cells = pd.Series([None if n == 11 and random.random() < 0.5 else kinds[name](int(n)) for n in numbers])
        columns[name] = cells.astype(pd.CategoricalDtype(GRADES, ordered=True)) if name == "grade" else cells
    return pd.DataFrame(columns).assign(y=random.integers(0, 5, 24))


def as_workbook(frame):
    book = openpyxl.Workbook()
    book.active.append(list(frame))
    for row in frame.astype(object).to_numpy().tolist():
        # A sheet has no time zones.
        book.active.append([None if pd.isna(c) else str(c) if getattr(c, "tzinfo", None) else c for c in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def in_every_format(frame):
    frame.to_feather(feather := io.BytesIO())
    contents = [frame.to_csv(index=False).encode(), frame.to_parquet(), feather.getvalue(), as_workbook(frame)]
    return [lambda: frame, *(lambda content=content: io.BytesIO(content) for content in contents)]


@settings(max_examples=max(40, settings().max_examples // 2))
@given(tables(TYPED))
def test_a_column_is_the_same_in_every_format(frame):
    found = miners.discover(frame, "y", shuffles=0, top=3, threads=1)
    read = []
    for number, source in enumerate(in_every_format(frame)):
        has_no_order = "grade" in frame and number in (1, 4)
        options = ReadOptions(order={"grade": GRADES} if has_no_order else None)
        raw = as_raw(source(), options)
        variables = read_variables(raw, raw.columns, options)
        read.append([(v.kind, [v.text_of(code) if code else None for code in v.codes]) for v in variables])
        assert miners.covers(source(), found).sum().tolist() == found.support.tolist()
    assert all(other == read[0] for other in read)


@given(tables(TYPED | DOUBTFUL), st.booleans(), st.booleans())
def test_a_rows_answer_is_what_was_counted_whatever_the_other_rows(frame, from_file, sets):
    def source(rows):
        return io.StringIO(rows.to_csv(index=False, sep=";")) if from_file else rows

    reading = {"header": True, "separator": ";"} if from_file else {}
    nominal = [name for name in ("codes", "rooms") if name in frame and sets]
    try:
        found = miners.discover(source(frame), "y", shuffles=0, sets=sets, nominal=nominal, threads=1, **reading)
    except miners.InputError:
        assume(False)
    together = miners.covers(source(frame), found, **reading).to_numpy()
    assert together.sum(axis=0).tolist() == found.support.tolist()
    assert (frame.y.to_numpy() @ together / found.support).tolist() == pytest.approx(found["mean"].tolist())
    for row in range(0, len(frame), 3):
        assert miners.covers(source(frame[row : row + 1]), found, **reading).to_numpy().tolist() == [
            together[row].tolist()
        ]


@settings(max_examples=max(15, settings().max_examples // 4))
@given(tables(TYPED | DOUBTFUL))
def test_a_rows_features_do_not_depend_on_the_other_rows(frame):
    rows = frame.drop(columns="y")
    features = PatternFeatures(classes=False, threads=1, columns=list(rows), nominal=list({"codes"} & set(rows)))
    together = features.fit_transform(rows, frame.y)
    assert together.sum(axis=0).tolist() == features.patterns_.support.tolist()
    assert (np.vstack([features.transform(rows[row : row + 1]) for row in range(8)]) == together[:8]).all()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "check",
    [
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_get_feature_names_out_error",
        "check_dataframe_column_names_consistency",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_global_set_output_transform_polars",
    ],
)
def test_the_checks_that_check_estimator_leaves_out(check):
    getattr(estimator_checks, check)("PatternFeatures", PatternFeatures(top=2, max_columns=2, threads=1))


def test_features_take_given_names_and_warn_when_there_are_none():
    rows = np.arange(40.0).reshape(20, 2) % [100, 3]
    features = PatternFeatures(classes=False, top=1).fit(rows, (rows[:, 0] > 19) * 1.0)
    assert features.get_feature_names_out(["heat and cold", "b"]).tolist() == ['"heat and cold" ≥ 20']
    with pytest.warns(UserWarning, match="keeps no feature: none beats chance"):
        assert PatternFeatures(shuffles=19).fit_transform(rows, np.arange(20) % 2).shape == (20, 0)
