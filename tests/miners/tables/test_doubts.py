"""Where cells do not settle a reading the reader stops, and the options that it offers settle it."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import miners
from miners import InputError
from miners._subgroups.question.posing import pose
from miners._tables.files import raw_file
from miners._tables.options import ReadOptions
from tests.helpers import cli
from tests.miners.tables.test_guesses import INPUTS, best, columns, text

TOTALS = {"total-de.csv": 32, "total-blank.csv": 32, "total-first.csv": 2, "total-mixed.csv": 32}


def question(name, target, **given):
    reading = ReadOptions(**given)
    return pose(raw_file(INPUTS / name, reading), reading, target)


def assert_offered(name, target, given):
    with pytest.raises(InputError, match=r"(line \d+|lines?).*\n    If .*\n    If ") as refused:
        question(name, target)
    assert str(refused.value).endswith("add: " + ReadOptions().spell_added([given]))


@pytest.mark.parametrize(
    ("name", "target", "given", "mean"),
    [
        ("sentinel.csv", "temp", {"gaps": ["-999"]}, 14.35),
        ("sentinel-once.csv", "temp", {"gaps": ["-999"]}, 14.35),
        *((name, "sales", {"ignore_rows": [line]}, 124) for name, line in TOTALS.items()),
        ("subtotals.csv", "sales", {"ignore_rows": [12, 23, 34]}, 124),
        ("thousands.tsv", "visits", {"decimal": "."}, 1574),
        ("fivek.csv", "finish", {"read": {"finish": "duration:%M:%S"}}, 24.7),
    ],
)
def test_the_offered_option_gives_the_right_mean(name, target, given, mean):
    assert_offered(name, target, given)
    assert question(name, target, **given).objectives[0].values.mean() == pytest.approx(mean, rel=0.02)


@pytest.mark.parametrize(
    ("name", "target", "given", "column", "high"),
    [
        ("first-of-month.csv", "sales", {"dates": "dmy"}, "month", "2024-12-01"),
        ("year-first.csv", "failed", {"read": {"day": "date:%y-%m-%d"}}, "day", "2025-06-08"),
        ("month-year.csv", "sales", {"read": {"month": "date:%b-%y"}}, "month", "2024-12-01"),
        ("clock-offsets.csv", "y", {"read": {"t": "time"}}, "t", "10:00"),
    ],
)
def test_the_offered_option_gives_the_right_dates(name, target, given, column, high):
    assert_offered(name, target, given)
    table, notices = columns(name, **given)
    assert (table.high[column], notices) == (high, "")


@pytest.mark.parametrize(
    ("name", "target", "words"),
    [
        ("births.csv", "retired", "does not say its century"),
        ("followup.csv", "healed", "minutes, months or millions"),
        ("three-decimals.csv", "loss", "could list two answers"),
        ("region-na.csv", "churn", "'NA' stands among codes of places"),
    ],
)
def test_other_doubts_stop_and_columns_only_tells_of_them(name, target, words):
    with pytest.raises(InputError, match=words):
        question(name, target)
    assert words in columns(name)[1]


def test_what_is_kept_is_real():
    assert best("region-na.csv", "churn", keep="NA").pattern[0] == "region = NA"
    assert question("sentinel.csv", "temp", keep=[-999]).objectives[0].values.mean() < -200
    assert len(miners.read_table(INPUTS / "total-first.csv", keep=["Total"])) == 31


def test_a_table_that_was_read_is_not_doubted_again():
    table = miners.read_table(INPUTS / "sentinel.csv", keep=[-999])
    assert miners.count_closed_patterns(table, len(table)) == 1
    with pytest.raises(InputError, match="-999 stands apart"):
        miners.count_closed_patterns(table.assign(more=table.temp), len(table))


def test_all_doubts_come_in_one_error_with_one_line_to_paste():
    rows = [f"{n + 10}\t{n},{n}00\t0{n}/0{n % 3 + 1}/2025\t{n % 2}" for n in range(1, 10)]
    Path("t.tsv").write_text("\n".join(["temp\tvisits\tday\ty", *rows, "-999\t950\t03/03/2025\t1"]))
    refused = cli("discover", "t.tsv", "--target", "y", code=2).stderr
    assert re.findall(r"column '(\w+)':", refused) == ["visits", "day", "temp"]
    cli("discover", "t.tsv", "--target", "y", *shlex.split(refused.rpartition(", add: ")[2]))


def test_only_columns_that_are_used_can_stop():
    assert list(miners.read_table(INPUTS / "sentinel.csv", exclude=["temp"])) == ["hour_of_sun"]
    assert list(miners.read_table(INPUTS / "first-of-month.csv")) == ["sales"]


@pytest.mark.parametrize(
    ("cells", "stops"),
    [
        ([-200, -200, 647, 2040], True),
        ([99, 99, 1, 5], True),
        ([-999.9, -999.9, -3, 40], True),
        ([-999, 1, 2, 3], True),
        ([-1, -1, 181, 126, 302], True),
        ([99, 99, 18, 80], False),
        ([-100, -100, -40, 60], False),
        ([-1, 1, 1, -1, 1], False),
        ([-2, -1, 0, 1, 2, -1, -1], False),
        ([-1, -1, 0, 1, 2, 3], False),
    ],
)
def test_codes_stop_and_scales_do_not(cells, stops):
    assert ("stands apart" in columns(text("x", *cells))[1]) == stops


@pytest.mark.parametrize(
    ("name", "option"),
    [("minus-one.txt", "--gaps=-1"), ("numeric-gene-ids.tsv", "--label-column GENES")],
)
def test_mine_stops_too(name, option):
    assert option in cli("mine", INPUTS / name, "--min-support", 2, code=2).stderr


def test_what_the_cells_settle_needs_no_notice():
    for name in ("race.csv", "millions.csv", "seasons.csv", "average-last.arff", "onehot.csv"):
        assert "more than one way" not in columns(name)[1]
    assert miners.read_table(INPUTS / "onehot.csv").shape == (60, 3)
    assert list(miners.read_table(text("id,x", "7,1.5", "3,2.5"))) == ["x"]


def test_random_tables_are_hardly_ever_doubted():
    random = np.random.default_rng(5)
    stopped = 0
    for _ in range(300):
        shape = random.integers(6, 60), random.integers(1, 6)
        cells = random.choice([random.integers(0, 6, shape), random.poisson(20, shape), random.lognormal(0, 2, shape)])
        try:
            miners.search_space_size(pd.DataFrame(cells))
        except InputError:
            stopped += 1
    assert stopped <= 2


def test_an_integer_beyond_doubles_is_no_traceback():
    assert "Rules in 3 rows" in cli("rules", INPUTS / "huge-integer.csv").stdout
