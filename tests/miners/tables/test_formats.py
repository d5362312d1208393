"""The field's own formats, and those of statistical programs."""

import datetime
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

import miners
from miners import InputError
from tests.helpers import cli
from tests.miners.tables.test_guesses import INPUTS, columns
from tests.miners.tables.test_reader import read

CONTEXT = (INPUTS / "tiny.cxt").read_text()
GCT = (INPUTS / "dose.gct").read_text()
DOSES = {"s1": {"p1": 1.5, "p2": 1.7, "p3": 3.5}, "s2": {"p1": 2.5, "p2": 2.1, "p3": 0.5}}


@pytest.mark.parametrize("name", ["\n", "Animals\n", "2024\n", ""])
def test_a_context_is_0_and_1(name):
    assert read(CONTEXT.replace("B\n\n", "B\n" + name)).to_dict("index") == {
        "ant": {"flies": 0, "small": 1},
        "bee": {"flies": 1, "small": 1},
        "cow": {"flies": 0, "small": 0},
    }


def test_our_own_context_is_read_back():
    cli("scale", INPUTS / "clean.csv", "-o", "x.cxt")
    context = miners.interordinal_scaling(INPUTS / "clean.csv")
    assert miners.read_table("x.cxt").to_numpy().tolist() == context.to_numpy().tolist()


def test_a_column_called_b_is_no_context():
    assert read("B\n3\n2\n7\n").B.tolist() == [3, 2, 7]


@pytest.mark.parametrize(
    "content",
    [
        GCT,
        GCT.replace("#1.3\n", "#1.3\t\t\t\n"),
        GCT.replace("1.3\n3\t2\t1\t1", "1.2\n3\t2").replace("dose\tna\t10\t20\n", ""),
    ],
)
def test_gct(content):
    assert read(content).to_dict() == DOSES


def test_a_series_matrix():
    table = miners.read_table(INPUTS / "geo_series_matrix.txt")
    assert table.shape == (200, 3) and table.loc["1000_at"].to_dict() == {"GSM1": 6.54, "GSM2": 8.89, "GSM3": 7.23}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CONTEXT.removesuffix("..\n"), "does not end where its sizes say"),
        (CONTEXT.replace("XX", "X?"), "line 12: this is no row"),
        (GCT.rpartition("p3")[0], "announces 3 rows"),
        ((INPUTS / "geo_series_matrix.txt").read_text()[:2000], "no whole table"),
        ((INPUTS / "two-tables.xpt").read_bytes(), "several tables"),
    ],
    ids=["short context", "odd cross", "short GCT", "short series", "two tables"],
)
def test_files_that_are_cut_off_or_odd_are_refused(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_no_row_or_moment_is_lost():
    assert len(miners.read_table(INPUTS / "last-row.xpt")) == 4
    assert len(miners.read_table(INPUTS / "version-8.xpt")) > 0
    assert columns("durations.sav")[0].loc["dur", ["distinct", "high"]].tolist() == [3, "2 days 7h 33min 20s"]
    assert "9999-12-31" in columns("spark.parquet")[0].high.tolist()


def test_the_encoding_of_a_stata_file_is_obeyed():
    assert columns("cyrillic.dta", encoding="cp1251")[0].as_read.str.contains("[а-я]").any()


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta, pyreadstat.write_xport])
def test_dates_of_each_program(write):
    days = [datetime.date(1955, 3, 14), datetime.date(2300, 1, 1)]
    stamps = [datetime.datetime(2025, 3, 14, 8, 30, 15), None]
    write(pd.DataFrame({"day": days, "at": stamps}), "t")
    table, _ = columns(Path("t"))
    assert table.low.tolist() == ["1955-03-14", "2025-03-14 08:30:15"] and table.high["day"] == "2300-01-01"


@pytest.mark.parametrize("unit", ["tw", "tm", "tq", "th", "ty"])
def test_periods_of_stata_are_those_of_pandas(unit):
    frame = pd.DataFrame({"at": pd.to_datetime(["1950-08-20", "2025-11-14"]), "x": pd.array([6.1, 7], "float32")})
    frame.to_stata("t.dta", convert_dates={"at": unit}, write_index=False)
    table, _ = columns(Path("t.dta"))
    assert table.loc["at", ["low", "high"]].tolist() == pd.read_stata("t.dta")["at"].astype(str).tolist()
    assert table.low["x"] == 6.1
