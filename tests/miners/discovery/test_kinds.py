"""Each column is read as what it is."""

import bz2
import gzip
import io
import lzma
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import miners
from harness import _cli
from miners import InputError
from miners._tables.values.moments import moment_text, read_moment
from tests.helpers import ROOT, cli, config, question_table

INPUTS = ROOT / "tests/inputs"


def first(data, target, value=None, **options):
    found = miners.discover(data, target, value, **{"top": 1, "shuffles": 0} | options)
    assert miners.covers(data, found).sum().tolist() == found.support.tolist()
    return found.iloc[0]


@pytest.mark.parametrize(
    ("file", "target", "options", "pattern", "rows", "told"),
    [
        ("days.csv", "failed=yes", {}, "2025-03-14 ≤ day ≤ 2025-03-23", 20, ""),
        ("days-dotted.csv", "failed=yes", {}, "2025-03-14 ≤ day ≤ 2025-03-23", 20, ""),
        ("days.parquet", "failed=yes", {}, "2025-03-14 ≤ day ≤ 2025-03-23", 20, ""),
        ("nights.csv", "alarm=yes", {}, "hour(at) in 22:00 to 03:59", 24, ""),
        ("ordered.parquet", "sold=yes", {}, "grade ≥ fine", 24, ""),
        ("rooms.csv", "late=yes", {}, "rooms = 2", 15, ""),
        ("versions.csv", "crash=yes", {"nominal": "version"}, 'version = "2.10"', 15, ""),
        ("units.csv", "failed=yes", {}, "weight ≥ 25", 30, "without its unit, kg"),
        ("regions.csv", "late=yes", {"keep": "NA"}, "region = NA", 20, ""),
        ("regions.csv", "region=NA", {}, "late = yes", 20, ""),
    ],
)
def test_inputs_that_went_wrong(file, target, options, pattern, rows, told, capsys):
    found = first(INPUTS / file, target, shuffles=99, **options)
    assert (found.pattern, found.support, found["mean"], found.verdict) == (pattern, rows, 1, "beats chance")
    notices = "".join(line for line in capsys.readouterr().err.splitlines() if " away" not in line)
    assert told in notices if told else notices == ""


def test_spellings_that_merge():
    with pytest.raises(InputError, match=r"'2\.10' stands beside 2\.1"):
        first(INPUTS / "versions.csv", "crash=yes")
    assert "24 of 60 rows" in cli("discover", INPUTS / "booleans.csv", "--target", "failed=true").stdout
    Path("large.csv").write_text("code,x,y\n" + "007,1,0\n7,2,1\n12,3,0\n" * 30_000)
    with pytest.raises(InputError, match="'007' stands beside 7"):
        first("large.csv", "y")


@pytest.mark.parametrize("target", ["residual", "profit"])
def test_a_target_around_zero_has_no_lift(target):
    assert np.isnan(first(INPUTS / "around-zero.csv", target, columns=["x"]).lift)


def test_bands_are_the_same_from_a_file_and_from_pandas():
    frame = pd.DataFrame({"band": pd.cut(np.arange(60), 3), "y": np.arange(60) // 40})
    frame.to_feather("t.feather")
    assert first("t.feather", "y").equals(first(frame, "y"))
    assert first(frame, "y").pattern == "band ≥ (39.333, 59.0]"
    assert first(INPUTS / "bands.feather", "y", columns=["band"]).pattern.startswith("band ≥ (")


def test_real_tables():
    titanic = first(question_table("titanic.csv"), "Survived")
    assert (titanic.pattern, titanic.support, round(titanic["mean"], 2)) == ("Sex = female", 314, 0.74)
    snow = first(question_table("weather.csv"), "weather=snow", columns=["date"], max_columns=1)
    assert (snow.pattern, round(snow.support * snow["mean"])) == ("month(date) in December to March", 110)
    for columns in (1, 2):
        found = first(question_table("mushrooms.csv"), "type=p", sets=True, max_columns=columns)
        assert (found.pattern, round(found.best, 6)) == ("odor not in {a, l, n}", 0.242026)


def test_typed_patterns():
    rooms = pd.read_csv(INPUTS / "rooms.csv")
    for data in (rooms, INPUTS / "rooms.csv"):
        typed = ["rooms = 2", "late == 'yes'", "rooms in {2, 3+}", "rooms != 2", "all objects"]
        assert miners.covers(data, typed).sum().tolist() == [15, 15, 30, 45, 60]
        assert miners.covers(data, "rooms >= 2", order={"rooms": [0, 1, 2, "3+"]}).sum().item() == 30
        for text, words in {
            "age = high": "holds numbers",
            "late ≥ no": "order=",
            "rooms > 1": "is not a number",
        }.items():
            with pytest.raises(InputError, match=words):
                miners.covers(data, [text])
    for data in (pd.read_parquet(INPUTS / "days.parquet"), INPUTS / "days.parquet", INPUTS / "days.csv"):
        assert miners.covers(data, ["day = 2025-03-14 00:00:00", "day < 2025-03-02"]).sum().tolist() == [2, 2]


def test_released_findings_on_what_were_words():
    released = pd.DataFrame({"pattern": ["version = 2.10", "weight = 10.5 kg", "day ≠ 1/2/11"]})
    rows = io.StringIO("version,weight,day\n2.1,10.5 kg,1/2/11\n2.10,3 kg,2/1/11\n")
    assert miners.covers(rows, released).to_numpy().tolist() == [[False, True, False], [True, False, True]]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *(
            (text, "2025-03-14")
            for text in ("2025/3/14", "14.03.25", "14-Mar-2025", "14MAR2025", "Fri, March 14th, 2025")
        ),
        ("14/03/2025 12:05 am", "2025-03-14 00:05"),
        ("2025-03-14T22:00:01.5-0530", "2025-03-14 22:00:01.5-05:30"),
        ("9999-12-31", "9999-12-31"),
        ("Mar 2025", "2025-03-01"),
        ("3 PM", "15:00"),
        ("26:00:30", "1 day 2h 30s"),
        ("2 days, 0:00:00", "2 days"),
        *((text, None) for text in ("1.2.10", "2025-02-30", "12:60", "A 12", "P1M", "3-4", "May", "10 km")),
    ],
)
def test_spellings_of_moments(text, meant):
    moment = read_moment(text)
    assert (moment and moment_text(*moment)) == meant
    assert meant is None or read_moment(meant) == moment


def test_days_and_months_that_could_be_swapped(capsys):
    frame = pd.DataFrame({"day": [f"{n}/{n % 3 + 1}/2025" for n in range(1, 13)], "y": [1, 0, 0] * 4})
    with pytest.raises(InputError, match="dates='dmy'"):
        first(frame, "y")
    assert first(frame, "y", dates="dmy").pattern == "2025-02-01 ≤ day ≤ 2025-02-28"
    settled = pd.concat([frame, pd.DataFrame({"day": ["20/2/2025"], "y": [1]})])
    found = miners.discover(settled, "y", shuffles=0)
    assert miners.covers(frame[:1], found).to_numpy().tolist() == [[True]]
    assert capsys.readouterr().err == ""
    with pytest.raises(InputError, match="the day or the month first"):
        miners.covers(frame, list(found.pattern))


def test_time_zones_are_kept():
    frame = pd.DataFrame({"at": pd.date_range("2025-03-28", periods=120, freq="h", tz="Europe/Berlin")})
    assert first(frame, frame["at"].dt.hour.isin([23, 0, 1]), True).pattern == "hour(at) in 23:00 to 01:59"
    late = first(frame, frame["at"] >= "2025-03-31", True)
    assert late.pattern == "at ≥ 2025-03-31 00:00+02:00"
    assert miners.covers(frame["at"].dt.tz_convert("Asia/Tokyo"), late).sum().item() == late.support


def test_cycles_need_two_turns():
    for days, pattern in ((729, "day ≥ 2021-12-01"), (730, "month(day) in December to February")):
        frame = pd.DataFrame({"day": pd.date_range("2021-01-01", periods=days)})
        found = first(frame, frame.day.dt.month.isin([12, 1, 2]), True, max_columns=1)
        assert (found.pattern == pattern) == (days == 730)


def test_durations_and_orders():
    waits = pd.DataFrame({"wait": pd.to_timedelta(np.arange(40) * 7, "min"), "size": ["S", "M", "L", "XL"] * 10})
    assert first(waits, waits.wait > "2h 10min", True, columns=["wait"]).pattern == "wait ≥ 2h 10min"
    assert first(waits, "wait").target == "wait in hours"
    waits.assign(y=waits["size"].isin(["M", "L"])).to_csv("t.csv", index=False)
    cli("discover", "t.csv", "--target", "y=true", "--order", "size=S,M,L,XL", "-o", "found.csv")
    assert miners.covers(waits, "found.csv").sum().to_dict() == {"M ≤ size ≤ L": 20}
    assert (
        "line 5, column 'size': 'XL' has no place"
        in cli("discover", "t.csv", "--target", "y", "--order", "size=S,M,L", code=2).stderr
    )


def test_stray_cells():
    rows = [f"{n},{n} kg,2025-03-{n:02},{n % 2}" for n in range(1, 29)]
    Path("t.csv").write_text("\n".join(["n,weight,day,y", *rows, "oops,3 lb,soon,1"]))
    refused = cli("discover", "t.csv", "--target", "y", code=2).stderr
    assert "line 30, column 'n': 'oops' is not a number" in refused and "--nominal n" in refused
    told = cli("discover", "t.csv", "--target", "y", "--columns", "weight,day", code=2).stderr
    assert "line 30, column 'weight': '3 lb' is no number in kg" in told and "'soon' is no date" in told


@pytest.mark.parametrize("text", ["price;y\n{},5 EUR;{}", "room,y\nRoom {},{}", "net weight,y\n{} kg,{}"])
def test_the_header_shows_the_separator(text):
    header, line = text.split("\n")
    Path("t.csv").write_text("\n".join([header, *(line.format(n % 4, "ab"[n % 4 == 3]) for n in range(20))]))
    assert first("t.csv", "y=b").support == 5


def test_later_streams_of_an_archive():
    assert len(miners.read_table(INPUTS / "padded.csv.xz")) == 6
    with pytest.raises(InputError, match="cannot be unpacked"):
        miners.read_table(INPUTS / "damaged.csv.bz2")
    for pack in (gzip.compress, bz2.compress, lzma.compress):
        streams = pack(b"x\n1\n") + pack(b"2\n")
        assert miners.read_table(io.BytesIO(streams + bytes(8))).x.tolist() == [1, 2]
        for damaged in (streams[:-3], streams + b"and more"):
            with pytest.raises(InputError, match="cannot be unpacked"):
                miners.read_table(io.BytesIO(damaged))


def test_workbooks_with_stale_or_stray_cells(capsys):
    with pytest.raises(InputError, match="NOT CALCULATED"):
        miners.read_table(INPUTS / "uncalculated.xlsx")
    assert "C2, C3, C4, C5, C6 and 1 more were never calculated" in capsys.readouterr().err
    book = openpyxl.Workbook()
    for row in (["x", "y"], [1, 2], [3, 4]):
        book.active.append(row)
    book.active["AR900000"] = "oops"
    book.save("t.xlsx")
    with pytest.raises(InputError, match="AR900000"):
        miners.read_table("t.xlsx")


def test_types_do_not_depend_on_the_reader():
    encoded = pa.table({"x": pa.array([0.5, 1.5, 2.5, 3.5] * 3).dictionary_encode(), "y": [0, 0, 1, 1] * 3})
    assert first(encoded, "y").pattern == "x ≥ 2"
    assert miners.read_table(io.StringIO("x\n6.1\n")).x.tolist() == [6.1]
    assert miners.closed_patterns(np.array([[6.1]], ">f4"), 1).m1_min.tolist() == [6.1]
    Path("t.arff").write_text("@relation r\n@attribute region {NA,EU}\n@attribute y numeric\n@data\nNA,1\nEU,0\n?,0\n")
    assert first("t.arff", "y").pattern == "region = NA"
    table = pa.table({f"x{n}": np.zeros(200_000) for n in range(10)})
    assert miners.count_closed_patterns(pa.Table.from_batches(table.to_batches(1000)), 1) == 1


def test_a_misspelt_keyword_is_put_right():
    with pytest.raises(TypeError, match="Did you mean 'min_support'"):
        miners.discover(INPUTS / "rooms.csv", "late", min_suport=2)


def test_the_harness_gives_tools_ranks_and_reports_dates():
    files = {"days.csv": "failed=yes", "nights.csv": "alarm=yes", "ordered.parquet": "sold=yes"}
    datasets = [{"name": n, "path": str(INPUTS / n), "target": t, "max_columns": [1]} for n, t in files.items()]
    cli("run", config(["exact"], datasets=datasets), "--out", "out")
    assert pd.read_csv("out/results.csv").pattern.tolist() == [
        "2025-03-14 ≤ day ≤ 2025-03-23",
        "hour(at) in 22:00 to 03:59",
        "grade ≥ fine",
    ]


def test_control_characters_never_reach_the_terminal():
    pd.DataFrame({"x": range(30), "y\x1b[2J\x9b\nz": ["a\x1b]0;t\x07"] * 15 + ["b"] * 15}).to_parquet("t.parquet")
    target = "y\x1b[2J\x9b\nz"
    dataset = {"name": "t", "path": "t.parquet", "target": target, "max_columns": [1]}
    for arguments in (
        ["discover", "t.parquet"],
        ["discover", "t.parquet", "--target", target],
        ["run", config(["climb"], datasets=[dataset]), "--dry-run"],
        ["run", "config.yaml", "--out", "out"],
        ["compare", "out", "out"],
    ):
        done = cli(*arguments)
        shown = done.stdout + done.stderr
        assert not {"\x1b", "\x9b", "\x07"} & set(shown) and "\nz" not in shown, arguments


@pytest.mark.parametrize(("command", "advice"), [("discover", "--max-columns"), ("mine", "--min-support")])
def test_advice_after_running_out_of_memory_fits_the_command(command, advice, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["intervalbench", command])
    assert advice in _cli._memory_advice()
