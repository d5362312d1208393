"""A long text gives the same with PyArrow as without: values, types, labels, notices and errors."""

import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import miners
from miners._base.notices import held_notices
from miners._tables import files
from miners._tables.formats import delimited, middle
from miners._tables.options import ReadOptions

COLUMNS = {
    "whole": lambda random: str(random.integers(-50, 50)),
    "short": lambda random: f"{random.normal():.2f}",
    "thousands?": lambda random: f"{random.uniform(1, 9):.3f}",
    "full": lambda random: repr(random.random()),
    "repeated": lambda random: repr(0.1 * int(random.integers(9))),
    "tiny": lambda random: f"{random.integers(9)}e-7",
    "huge": lambda random: str(2**62 + int(random.integers(9))),
    "words": lambda random: f"w{random.integers(10**6)}",
    "quoted": lambda random: f'"w {random.integers(5)}"',
}
ODD_CELLS = [
    *(
        "",
        " ",
        "NA",
        "nan",
        "inf",
        "-0",
        "-0.0",
        "+5",
        "007",
        "1.",
        ".5",
        "1e3",
        "1E400",
        "1e-400",
        "0x1F",
        "1_0",
        " 4",
        "4 ",
        "2.5",
        "1,5",
    ),
    *(
        '"3"',
        '"a;b"',
        '"a',
        'a"b',
        '"a\nb"',
        '"a\n1,2\n1,2,3\nb"',
        '"a""b"',
        '"a,b"',
        ' "a" ',
        '""',
        '"# no"',
        "# no",
        "(4)",
        "é",
        "\r",
        "\x85",
        "Total",
        "0.1000000000000000000001",
        "0.10",
    ),
    *(str(2**53 + 1), str(2**64), "0.30000000000000004441"),
]
ODD_LINES = ["", "# a comment", "Source: a survey", ",,", ";;", "1", " ", '"",""', "1,2,3,4,5", " # a,b"]


def outcome(content, options, bulk_bytes):
    with pytest.MonkeyPatch.context() as patch, held_notices() as notices:
        patch.setattr(delimited, "_LONG_TEXT", bulk_bytes)
        patch.setattr(middle, "_PIECE_BYTES", 500)
        try:
            table = miners.read_table(io.BytesIO(content), **options)
        except miners.InputError as error:
            return str(error), notices
        return repr(table.to_dict("split")), table.dtypes.tolist(), notices


@settings(max_examples=max(300, settings().max_examples))
@given(st.integers(0, 2**32))
def test_both_ways_give_one_result(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    kinds, separator, rows = (
        [pick(*COLUMNS) for _ in range(pick(2, 3, 4))],
        pick(",", ",", ";", "\t"),
        pick(3, 600, 600, 600),
    )
    cells = [[COLUMNS[kind](random) for kind in kinds] for _ in range(rows)]
    for _ in range(pick(0, 1, 1, 2)):
        cells[pick(0, rows * 3 // 5, rows * 3 // 5, -1)][random.integers(len(kinds))] = pick(*ODD_CELLS)
    lines = [separator.join(row) for row in cells]
    if random.random() < 0.2:
        lines.insert(pick(1, rows * 3 // 5, rows), pick(*ODD_LINES))
    header = separator.join([pick("a", "a", "", "id"), *"bcd"[: len(kinds) - 1]])
    top = pick(
        [header],
        [header],
        [],
        ["Survey", header],
        [header.partition(separator)[2]],
        [header, separator.join(["cm"] * len(kinds))],
    )
    content = (pick("\n", "\n", "\r\n").join(top + lines) + pick("\n", "", "\n\n")).encode(
        pick("utf-8", "utf-8", "utf-8-sig")
    )
    options = pick(
        {},
        {},
        {"missing": "drop-rows"},
        {"label_column": "b"},
        {"decimal": ","},
        {"skip_rows": 1},
        {"ignore_rows": "5,320-330"},
    )
    assert outcome(content, options, 0) == outcome(content, options, 10**9)


@pytest.mark.parametrize("top", ['"","a","b"\n', "Survey\nn,a,b\n", ""])
def test_clean_files_take_the_fast_way(top):
    body = "".join(f'"r{row}",{row},{0.1 * (row % 7)!r}\r\n\n' for row in range(50_000))
    raw = files.raw_open_file(io.StringIO(top + body), ReadOptions())
    assert [column.ready is not None for column in raw.columns] == [False, True, True]
    assert raw.columns[0].cells[999] == "r999" and raw.columns[2].ready[0][3] == 0.30000000000000004


def test_a_file_that_is_read_in_parts_comes_whole_and_once():
    x = np.concatenate([np.arange(20_000) + 10**12, np.arange(700_000) % 7 / 4])
    Path("t.csv").write_text("x,y\n" + "".join(f"{value:.15g},{row % 3}\n" for row, value in enumerate(x.tolist())))
    assert Path("t.csv").stat().st_size > 4_000_000
    table = miners.read_table("t.csv")
    assert np.array_equal(table.x, x) and np.array_equal(table.y, np.arange(len(x)) % 3)
