"""Exports that a guess would misread. Each is read rightly, or an error names the option that does it."""

import datetime
import io
import re
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
from hypothesis import given, strategies as st

import harness
import miners
from miners import InputError
from miners._base.notices import held_notices
from miners._subgroups.question.posing import pose
from miners._tables import options
from miners._tables.arguments import as_raw
from miners._tables.options import ReadOptions
from miners._tables.values import codes as preparing
from miners._tables.values.variables import read_variables
from miners.sklearn import PatternFeatures
from tests.helpers import ROOT, cli, config

INPUTS = ROOT / "tests/inputs"


def columns(data, **given):
    with held_notices() as notices:
        table = miners.columns(INPUTS / data if isinstance(data, str) else data, **given)
    return table.set_index("column"), "\n".join(notices)


def best(data, target, **given):
    with held_notices():
        return miners.discover(INPUTS / data if isinstance(data, str) else data, target, top=1, shuffles=0, **given)


def text(*lines):
    return io.StringIO("\n".join(map(str, lines)))


@pytest.mark.parametrize(
    ("name", "target", "given", "mean"),
    [
        ("three-decimals.csv", "loss", {"read": {"options": "words"}}, 1.775),
        ("race.csv", "finish", {}, 54.6),
        ("millions.csv", "volume", {}, 274.67e6),
        ("sentinel.csv", "temp", {"gaps": [-999]}, 14.35),
        ("elapsed.csv", "elapsed", {"read": {"elapsed": "duration"}}, 67.7),
    ],
)
def test_the_mean_of_a_target(name, target, given, mean):
    reading = ReadOptions(**given)
    (objective,) = pose(as_raw(INPUTS / name, reading), reading, target).objectives
    assert objective.values.mean() == pytest.approx(mean, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "target", "given", "column", "rows"),
    [
        ("tuples.csv", "score", {}, "layers", 8),
        ("births.csv", "retired", {"read": {"born": "date:from 1930"}}, "born", 12),
        ("year-first.csv", "failed", {"read": {"day": "date:%y-%m-%d"}}, "day", 15),
        ("date-index.parquet", "failed", {"read": {"day": "date"}}, "day", 13),
        ("merged-body.xlsx", "failed", {}, "line", 10),
        ("text-codes.parquet", "late", {}, "zip = 01002", 9),
        ("qualtrics.csv", "Q2", {}, "Q1 ≥ 4", 9),
        ("qualtrics-blank-column.csv", "Q2", {}, "Q1 ≥ 4", 9),
        ("forms-time.csv", "late", {}, "Timestamp", 12),
        ("rupees.csv", "sold", {}, "price ≤ 5000", 22),
        ("month-year.csv", "sales", {"read": {"month": "date:%b-%y"}}, "month", 18),
    ],
)
def test_the_right_pattern_is_found_and_remembers_its_reading(name, target, given, column, rows):
    found = best(name, target, **given)
    assert column in found.pattern[0] and found.support[0] == rows
    assert miners.covers(INPUTS / name, found).iloc[:, 0].sum() == rows


@pytest.mark.parametrize("path", [INPUTS / "clean.csv", ROOT / "data/bolts.csv"])
def test_a_clean_file_gets_no_notice(path):
    assert columns(path)[1] == ""
    assert columns(text("day,at,n", "14/03/25,08:15,-9", "02/04/25,17:30,-3", "28/04/25,09:00,-9"))[1] == ""


def test_columns_shows_each_column_and_compiles_nothing():
    data = text(
        "id,day,weight,same,kind", *(f"{n},{n}.03.2025,{n} kg,1,{'ab'[n % 2]}" for n in range(1, 14)), "14,,,1,a"
    )
    table, _ = columns(data, exclude=["kind"])
    assert table.loc["day"].tolist() == ["date", 1, 13, "2025-03-01", "2025-03-13", "1.03.2025", "2025-03-01", ""]
    assert table.loc["weight"].tolist() == ["number", 1, 13, 1, 13, "1 kg", "1", ""]
    assert table.set_aside[["id", "same", "kind"]].tolist() == ["only names the rows", "is constant", "is excluded"]
    script = "import sys, harness._cli\ntry: harness._cli.main()\nfinally: print('numba' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, "columns", "penguins"], capture_output=True, text=True)
    assert "bill_length_mm" in done.stdout and done.stdout.endswith("False\n")


@pytest.mark.parametrize(
    ("cells", "how", "low", "high"),
    [
        ([20250314, 20241201], "date:%Y%m%d", "2024-12-01", "2025-03-14"),
        (["8.15", "17.30"], "time:%H.%M", "08:15", "17:30"),
        ([90, 1.5], "duration:min", "1min 30s", "1h 30min"),
        (["55:45.5", "1:02:30"], "duration:%M:%S", "55min 45.5s", "1h 2min 30s"),
        (["1.234", "2.500"], "number:,", 1234, 2500),
        (["true", "false"], "number", 0, 1),
        (["5K", "12K"], "number", 5000, 12000),
    ],
)
def test_a_column_is_read_as_told(cells, how, low, high):
    table, notices = columns(text("x,n", *(f"{cell},1" for cell in cells)), read={"x": how})
    assert (table.low["x"], table.high["x"], notices) == (low, high, "")


@pytest.mark.parametrize(
    ("read", "message"),
    [
        ({"x": "numbers"}, "Did you mean 'number'"),
        ({"x": "date:%d/%m"}, "with a year"),
        ({"x": "date:%Q%y"}, "strptime"),
        ({"x": "duration:weeks"}, "Its format can be"),
        ({"z": "words"}, "no column 'z'"),
        ({"x": "date"}, r"line 2, column 'x': 'a' is no date.*gaps=\['a'\]"),
    ],
)
def test_a_wrong_word_on_a_column_is_refused(read, message):
    with pytest.raises(InputError, match=message):
        miners.discover(text("x,y", "a,1", "b,0"), "y", read=read)


@pytest.mark.parametrize("rows", [4, 40_000], ids=["cell by cell", "in bulk"])
@pytest.mark.parametrize("form", ["csv", "parquet", "frame"])
def test_codes_are_gaps_in_every_source(form, rows):
    frame = pd.DataFrame({"a": [1.5, -999, 2.5, 3.5], "b": [1, 2, -999, 4], "c": ["7", "8", "9", ".."]})
    frame = pd.concat([frame] * (rows // 4), ignore_index=True)
    data = frame if form == "frame" else Path(f"t.{form}")
    if form != "frame":
        getattr(frame, f"to_{form}")(data, index=False)
    assert columns(data, gaps=[-999, ".."])[0].gaps.tolist() == [rows // 4] * 3
    assert miners.count_closed_patterns(data, 1, gaps="-999,..", missing="drop-rows") == 1


def test_findings_remember_the_codes():
    found = best("sentinel.csv", "hour_of_sun", gaps=[-999], low=True)
    assert found.pattern[0].startswith("temp ≤")
    assert miners.covers(pd.DataFrame({"temp": [-999, -5]}), found).iloc[:, 0].tolist() == [False, True]


def test_a_config_takes_the_same_options():
    shutil.copytree(INPUTS / "parts", "parts")
    sentinel = {"name": "s", "path": str(INPUTS / "sentinel.csv"), "gaps": [-999], "missing": "drop-rows"}
    datasets = [sentinel | {"read": {"hour_of_sun": "words"}, "min_support": 1}]
    datasets += [{"name": "p", "path": "parts", "min_support": 1}]
    cli("run", config(["minintchange"], datasets=datasets), "--out", "out")
    assert harness.load_results("out").attributes.tolist() == [1, 3]
    cli("bundle", "out", "-o", "out.zip")
    assert sum(name.endswith(".parquet") for name in zipfile.ZipFile("out.zip").namelist()) == 2
    datasets[0]["read"] = {"temp": "numbers"}
    assert re.search(r"line \d+.*Did you mean 'number'", cli("run", config(["lcm"], datasets=datasets), code=2).stderr)


@pytest.mark.parametrize(
    ("name", "given", "names"),
    [
        ("surveymonkey.csv", {}, "RespondentID|Do you cycle?|Gender"),
        (
            "surveymonkey-grid.csv",
            {},
            "RespondentID|Do you cycle?|Rank these Bus|Rank these Tram|Rank these Car|Gender",
        ),
        ("merged-header.xlsx", {}, "Sample|Before pH|Before Temp|After pH|After Temp"),
        ("merged-header.xlsx", {"header_rows": 2}, "Sample|Before pH|Before Temp|After pH|After Temp"),
        ("comment-header.txt", {}, "column1|column2|date|average|alized"),
    ],
)
def test_headers_of_several_rows(name, given, names):
    assert "|".join(columns(name, **given)[0].index) == names


def test_what_lies_below_such_headers():
    assert columns("surveymonkey.csv")[0].loc["Gender", ["gaps", "distinct"]].tolist() == [0, 2]
    assert miners.read_table(INPUTS / "comment-header.txt").average.agg(["min", "max"]).tolist() == [370, 374.6]


@pytest.mark.parametrize(("name", "lines", "column"), [("plate-reader.csv", 6, "A1"), ("padded-titles.csv", 4, "male")])
def test_an_unsettled_header_gives_the_whole_option(name, lines, column):
    assert f"add: --skip-rows {lines}" in cli("mine", INPUTS / name, "--min-support", 2, code=2).stderr
    assert columns(name, skip_rows=lines)[0].kind[column] == "number"


def test_money():
    assert (miners.read_table(INPUTS / "accounting-dash.csv").discount == 0).sum() == 8
    assert columns("box-office.csv")[0].kind["gross"] == "number"
    for sign in ("R$ ", "kr ", "US$", "₩"):
        assert miners.read_table(text("x,y", f"{sign}12,1", f"{sign}7.5,2")).x.tolist() == [12, 7.5]


def test_times_as_a_target_offer_to_be_durations():
    assert "--read elapsed=duration" in cli("discover", INPUTS / "elapsed.csv", "--target", "elapsed", code=2).stderr


def test_an_order_that_the_file_lost_is_not_invented():
    table, notices = columns("fastparquet-ordered.parquet")
    assert table.kind["grade"] == "words" and "order={'grade'" in notices


@pytest.mark.parametrize("name", ["dst2038.parquet", "amsterdam1930.parquet"])
def test_typed_dates_have_pythons_time_zones(name):
    frame = pd.read_parquet(INPUTS / name)
    noon = [stamp.to_pydatetime().hour == 12 for stamp in frame["at"]]
    for data in (INPUTS / name, frame, text(frame.to_csv(index=False))):
        assert miners.covers(data, ["hour(at) in 12:00 to 12:59"]).iloc[:, 0].tolist() == noon
    assert columns(frame)[0].loc["at"].tolist()[:5] == columns(name)[0].loc["at"].tolist()[:5]


def variable(data):
    reading = ReadOptions()
    raw = as_raw(data, reading)
    try:
        with held_notices() as notices:
            own = read_variables(raw, raw.columns, reading)[0]
    except InputError as error:
        return str(error).splitlines()[-1]
    offsets = None if own.offsets is None else own.offsets.tolist()
    return own.kind, own.values.tolist(), own.codes.tolist(), offsets, replace(own.parse_spec, zone=""), len(notices)


MOMENTS = st.lists(st.none() | st.datetimes(datetime.datetime(1900, 1, 1), datetime.datetime(2100, 1, 1)), min_size=2)
FORMS = ["%Y-%m-%d", "%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M:%S %p", "%a, %d %b %Y %H:%M:%S +0530"]


@given(MOMENTS, st.sampled_from(FORMS), st.sampled_from(["", "NA", "soon", "2025-01-01 25:00", "2025-01-01 10:00Z"]))
def test_text_in_bulk_is_read_as_cell_by_cell(moments, form, other):
    lines = ["at;n", *(f"{moment.strftime(form) if moment else other};1" for moment in moments)]
    slowly = variable(text(*lines))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(preparing, "MIN_ROWS_IN_BULK", 0)
        assert variable(text(*lines)) == slowly


@given(MOMENTS.filter(any), st.sampled_from([None, "UTC", "Europe/Amsterdam", "Australia/Lord_Howe"]))
def test_typed_dates_are_read_as_their_text(moments, zone):
    typed = pa.table({"at": pa.array(moments, pa.timestamp("us", zone))})
    written = pd.DataFrame({"at": [cell and str(cell) for cell in typed["at"].to_pylist()]})
    assert variable(typed) == variable(written)


def test_the_hours_when_clocks_change():
    stamps = pd.date_range("2025-03-29", "2025-10-28", freq="37min", tz="Europe/Berlin")
    covered = miners.covers(pd.DataFrame({"at": stamps}), ["hour(at) in 02:00 to 02:59"])
    assert covered.iloc[:, 0].tolist() == (stamps.hour == 2).tolist()


def sheet_with(change, rows, style="General"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["B"][1:]:
        cell.number_format = style
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if "sheet1" in name else old.read(name))
    return io.BytesIO(changed.getvalue())


def test_a_negative_time_in_a_sheet_stays_negative():
    table, _ = columns(sheet_with(str, [["n", "late"], [1, -0.25], [2, 0.125], [3, 0.0625]], "h:mm"))
    assert table.loc["late", ["kind", "low", "high"]].tolist() == ["duration", "-6h", "3h"]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r"<f>A[34].*?</f>", "", xml).replace("<f>", '<f t="array" ref="B2:B4">'),
    ],
    ids=["cells with no place", "an array formula"],
)
def test_formulas_that_were_never_calculated_are_no_zeros(change):
    rows = [["n", "twice"], *([n, f"=A{n}*2"] for n in (2, 3, 4))]
    table, notices = columns(sheet_with(lambda xml: change(re.sub("<v ?/>|<v></v>", "<v>0</v>", xml)), rows))
    assert table.gaps["twice"] == 3 and "B2, B3, B4" in notices


@pytest.mark.parametrize("name", ["parts", "log.jsonl", "old.dta"])
def test_further_formats(name, monkeypatch):
    assert columns(name)[0].loc["late", ["kind", "low", "high"]].tolist() == ["number", 0, 1]
    assert "late" in cli("columns", INPUTS / name).stdout
    monkeypatch.setattr(options, "MAX_CELLS", 10)
    with pytest.raises(InputError, match="the limit is 10"):
        columns(name)


def test_the_names_of_a_folders_parts_are_columns():
    pd.DataFrame({"zip": ["01002", "10115", None], "x": [1, 2, 3]}).to_parquet("t", partition_cols=["zip"])
    assert columns(Path("t"))[0].loc["zip", ["kind", "gaps", "as_read"]].tolist() == ["words", 1, "01002"]
    Path("t/_delta_log").mkdir()
    with pytest.raises(InputError, match="deleted rows"):
        columns(Path("t"))


def test_a_broken_line_of_json_is_named():
    with pytest.raises(InputError, match=r"line 2.*ignore_rows='2'"):
        columns(text('{"a": 1}', '{"a": ', '{"a": 3}'))
    assert columns(text("# A note", '{"a": 1}', '{"a": 3}'), ignore_rows=1)[0].high["a"] == 3


@pytest.mark.parametrize("suffix", ["dta", "sav"])
def test_labels_and_declared_gaps_are_kept(suffix):
    frame = pd.DataFrame(
        {"mood": [1, 3, 2, 1], "age": [30, 99, 41, 52], "income": [5, -1, 7, 8], "to": ["a", "b", "", "c"]}
    )
    keys = {"variable_value_labels": {"mood": {1: "poor", 2: "fair", 3: "fine"}, "age": {99: "Refused"}}}
    if suffix == "sav":
        pyreadstat.write_sav(
            frame, "t.sav", missing_ranges={"income": [-1]}, variable_measure={"mood": "ordinal"}, **keys
        )
    else:
        frame["income"] = pd.Series([5, "a", 7, 8], dtype=object)
        pyreadstat.write_dta(frame, "t.dta", missing_user_values={"income": ["a"]}, **keys)
    table, notices = columns(path := Path(f"t.{suffix}"))
    assert table.loc["mood", ["kind", "low", "high"]].tolist() == ["order", "poor", "fine"]
    assert table.gaps.tolist() == [0, 0, 1, 1] and "99 is 'Refused'" in notices
    table, notices = columns(path, gaps=[99], read={"mood": "number"})
    assert (table.high["age"], table.high["mood"], notices) == (52, 3, "")
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="cannot read it as a file of"):
        columns(path)


def test_a_transport_file_of_sas():
    frame = pd.DataFrame({"x": [0, 1.5, None] * 9, "day": [datetime.date(2025, 3, 14)] * 27})
    pyreadstat.write_xport(frame, "t.xpt", file_format_version=5)
    table, _ = columns(Path("t.xpt"))
    assert table[["kind", "gaps", "low"]].to_numpy().tolist() == [["number", 9, 0], ["date", 0, "2025-03-14"]]


def test_a_named_index_is_not_dropped_in_silence():
    for data in ("date-index.parquet", pd.read_parquet(INPUTS / "date-index.parquet")):
        with held_notices() as notices:
            miners.discover(INPUTS / data if isinstance(data, str) else data, "failed", top=1, shuffles=0)
        assert any("'day' is the index" in notice and "read={'day': 'date'}" in notice for notice in notices)


def test_a_target_in_another_order_than_its_index_says():
    rows = pd.DataFrame({"x": range(12)}).iloc[::-1]
    target = pd.Series([1] * 6 + [0] * 6)
    with held_notices() as notices:
        miners.discover(rows, target, shuffles=0)
        PatternFeatures().fit(rows, target)
        miners.discover(rows, target[::-1], shuffles=0)
    assert [re.search(r"matched by their (\w+)", notice)[1] for notice in notices] == ["index", "position"]


def test_new_rows_of_another_type_or_unit():
    new = pd.DataFrame({"member": [1, 0, None]})
    covered = miners.covers(new, ["member = True", "member ≠ True"])
    assert covered.to_numpy().tolist() == [[True, False], [False, True], [False, False]]
    found = best(pd.DataFrame({"share": ["10%", "20%", "60%", "70%"], "y": [0, 0, 1, 1]}), "y")
    with held_notices() as notices:
        miners.covers(pd.DataFrame({"share": [90]}), found)
    assert "has no unit" in notices[0]


def test_features_of_polars_and_of_objects_are_those_of_pandas():
    frame = pd.DataFrame({"at": pd.date_range("2024-02-20", periods=20), "kind": list("ab") * 10})
    for rows, same, target in (
        (pl.from_pandas(frame), frame, np.arange(20) >= 9),
        (frame.to_numpy(object), frame.set_axis(["x0", "x1"], axis=1), frame.kind == "a"),
    ):
        ours, theirs = PatternFeatures().fit(rows, target), PatternFeatures().fit(same, target)
        assert ours.get_feature_names_out().tolist() == theirs.get_feature_names_out().tolist() != []
        assert (ours.transform(rows) == theirs.transform(same)).all()
