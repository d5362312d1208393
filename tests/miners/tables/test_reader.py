import csv
import io
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from miners import InputError, read_table

CLEAN = {"depth": [1234.5, -0.25, 7.0], "größe": [10, 2500000, 3], "pH": [6.5, 7.25, 8.0]}
TEXT = "depth,größe,pH\n1234.5,10,6.5\n-0.25,2500000,7.25\n7,3,8\n"
SEMICOLONS = TEXT.replace(",", ";").replace(".", ",")


def read(content, **options):
    Path("t").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table("t", **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


ROWS = [list(CLEAN), *map(list, zip(*CLEAN.values(), strict=True))]
ARFF = "% note\n@RELATION r\n@attribute depth real\n@attribute 'größe' INTEGER\n@attribute pH numeric\n"
SAME = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "no last newline": TEXT.strip(),
    "tabs": TEXT.replace(",", "\t"),
    "pipes": TEXT.replace(",", "|"),
    "aligned": "".join("".join(f"{cell:>10}" for cell in line.split(",")) + "\n" for line in TEXT.splitlines()),
    "decimal commas": SEMICOLONS,
    "decimal commas and tabs": SEMICOLONS.replace(";", "\t"),
    "decimal commas and spaces": SEMICOLONS.replace(";", " "),
    "thousands by points": SEMICOLONS.replace("1234", "1.234").replace("2500000", "2.500.000"),
    "thousands by spaces": SEMICOLONS.replace("1234", "1\u202f234").replace("2500000", "2 500 000"),
    "thousands by commas": TEXT.replace("1234.5", '"1,234.5"').replace("2500000", '"2,500,000"'),
    "quoted and padded": "".join(",".join(f' " {c} " ' for c in line.split(",")) + "\n" for line in TEXT.splitlines()),
    "empty rows": "\n,,\n" + TEXT.replace("\n", "\n\n , ,\n"),
    "title": "Soil survey\n" + TEXT,
    "padded title": "Soil survey,,\nYear,2024,\n,,\n" + TEXT,
    "long title": "Soil, water, air, and more\n" + TEXT,
    "title over spaces": "Soil survey results\n" + TEXT.replace(",", " "),
    "comments": "# made by hand\n" + TEXT.replace("6.5\n", "6.5\n# checked\n"),
    "numpy header": "# " + TEXT.replace(",", " "),
    "trailing separators": TEXT.replace("\n", ",,\n"),
    "trailing separators in the body": TEXT.replace("\n", ",\n").replace("pH,", "pH"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "unicode minus": TEXT.replace("-", "\u2212"),
    "pandas index": pd.DataFrame(CLEAN).to_csv(),
    "pandas index twice": pd.DataFrame(CLEAN).rename_axis("Unnamed: 0").reset_index().to_csv(),
    "row ID": pd.DataFrame(CLEAN).rename_axis("row ID").to_csv(sep="\t"),
    "write.csv": '"","depth","größe","pH"\n"1",1234.5,10,6.5\n"2",-0.25,2500000,7.25\n"3",7,3,8\n',
    "write.table": '"depth" "größe" "pH"\n"1" 1234.5 10 6.5\n"2" -0.25 2500000 7.25\n"3" 7 3 8\n',
    "text and dates": pd.DataFrame(CLEAN).assign(site=["a, b", "c\nd", ""], day="01.02.2024").to_csv(index=False),
    "arff": ARFF + "@attribute class {1,2}\n@data\n1234.5, 10, 6.5, 1\n% c\n-0.25,2500000,7.25,2\n7,3,8,'1'\n",
    "sparse arff": ARFF + "@data\n{0 1234.5, 1 10, 2 6.5}\n{0 -0.25,1 2500000,2 7.25}\n{0 7,1 3,2 8}\n",
    "xlsx": workbook(data=ROWS),
    "xlsx with trimmings": workbook(
        notes=[["Read me"]],
        data=[[None, "Soil"], [], *([None, *row, date(2024, 1, 2) if i else "day"] for i, row in enumerate(ROWS))],
    ),
    "parquet": pd.DataFrame(CLEAN, index=[7, 3, 9]).assign(site="x").to_parquet(),
}


@pytest.mark.parametrize("form", SAME)
def test_files_as_people_save_them(form):
    assert read(SAME[form]).to_dict("list") == CLEAN


def test_no_header(capsys):
    assert read(TEXT.partition("\n")[2]).to_numpy().T.tolist() == list(CLEAN.values())
    assert "no header found" in capsys.readouterr().err
    assert len(read("1,2,3\n4,5,6\n7,8,9\n")) == len(read("a,1,5\nb,2,2\nc,0,9\n")) == 3


def test_labels_and_notices(capsys):
    table = read("id,site,day,x\n1,a,2024-01-02,5\n2,b,2024-01-02,6\n")
    assert list(table) == ["x"] and list(table.index) == ["a", "b"]
    notices = capsys.readouterr().err
    assert "'site', 'day'" in notices and "only naming the rows: 'id'" in notices
    assert read("id,x\n7,5\n8,6\n", label_column="id").x.to_dict() == {"7": 5, "8": 6}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,b\n1,2\n3,oops\n5,6\n", "t, line 3, column 'b': 'oops' is not a number"),
        ("a,b\n1,oops\n3,4\n", "line 2, column 'b'"),
        ("a\noops\n3\n4\n", "line 2, column 'a'"),
        ("a,b\n1,2\n3,1_000\n", "'1_000'"),
        ("a,b\n1,5%\n3,4\n5,6\n", "another unit"),
        ("a,b\n1,2\n\n3\n5,6\n", "line 4, column 'b'"),
        ("a b\n1 2\n\n3\n5 6\n", "line 4: 1 cell, where the table has 2"),
        ("a,b\n1,2\n3,4,5\n5,6\n", "line 3: 3 cells"),
        ("a,b\n1,2,5\n1,4,5\n", "line 2: this row has one cell more than the header"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quote"),
        ("a;b\n1,5;2\n2.5;3\n", "has a decimal comma"),
        ("a,b\n<1.5,1\n<2,3\n4,5\n", "'<1.5' is not a number"),
        ("who,a\nx,1\ny,2\nTotal,3\n", "line 4: the row with 'Total'"),
        ("a,b\n", "no rows"),
        (" \n", "empty"),
        ("a,b\nx,y\n", "no numeric column"),
        (bytes(range(256)), "does not look like text"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"PK\x03\x04broken", "spreadsheet"),
        (SAME["parquet"][:-20], "Parquet"),
        (ARFF + "@data\n1,2\n", "line 7: 2 values for 3"),
        (workbook(s=[["a", "b"], [1, 2], [3, date(2024, 1, 2)], [4, 5]]), "row 3, column 'b'"),
        (",".join(["1"] * 10_001), "limit is 10,000"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_mistakes_are_named(content, words):
    with pytest.raises(InputError) as refused:
        read(content)
    assert words in str(refused.value)


@pytest.mark.parametrize(
    ("content", "option", "value", "first_column"),
    [
        ("a\n1,5\n2,25\n", "decimal", ",", [1.5, 2.25]),
        ("2019,2020,2021\n0.5,3,2\n1.5,2,2\n", "header", True, [0.5, 1.5]),
        ("0,1\n0.5,3.5\n1.5,2.5\n", "header", True, [0.5, 1.5]),
        ("(1),(2)\n5,3\n7,2\n", "header", True, [5, 7]),
        ("a,b\n1,2,5\n1,4,5\n", "unnamed", "last", [1, 1]),
        ("a,b\n1.5,2,5\n1,4,5\n", "unnamed", "first", [1.5, 1]),
        ("a,b\nfathoms,\n1,2\n3,4\n", "ignore_rows", 2, [1, 3]),
        ("a,b\n1,2\n3,4,5\n5,6\n", "ignore_rows", 3, [1, 5]),
        ("who,a\nx,1\ny,2\nTotal,3\n", "ignore_rows", "4", [1, 2]),
        ("x,10,5\n1,3,2\n2,2,2\n", "header", True, [1, 2]),
        (workbook(one=[["a"], [1]], two=[["a"], [2]]), "sheet", "two", [2]),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
def test_doubt_names_the_option_that_settles_it(content, option, value, first_column):
    with pytest.raises(InputError, match=f"{option}="):
        read(content)
    assert read(content, **{option: value}).iloc[:, 0].tolist() == first_column


@pytest.mark.parametrize(("content", "other"), [("a\tb\n1,234\t1\n2,500\t2\n", "."), ("a;b\n1.234;1\n2.500;2\n", ",")])
def test_a_mark_that_nothing_settles_is_a_doubt(content, other):
    with pytest.raises(InputError, match=f"decimal={other!r}"):
        read(content)
    assert read(content, decimal=other).a.tolist() == [1234, 2500]


@pytest.mark.parametrize(
    ("content", "cells"),
    [("body weight\n1.5\n2\n", [1.5, 2]), ("a\n1,5\n2\n2,25\n", [1.5, 2, 2.25]), ("n\n1 234\n56\n", [1234, 56])],
)
def test_a_lone_column_is_not_cut(content, cells):
    assert read(content).iloc[:, 0].tolist() == cells


def test_signs_of_windows_1252_and_bytes_that_it_lacks():
    assert list(read("µm;°C\n1;2\n".encode("cp1252"))) == ["µm", "°C"]
    for padding in ("", "0"):
        with pytest.raises(InputError, match="Name its encoding"):
            read(f"体重、,身長\n1,2{padding}\n".encode("shift_jis"))


def test_another_code_page_and_skipped_rows():
    assert list(read("вес;рост\n1;2\n".encode("cp1251"), encoding="cp1251")) == ["вес", "рост"]
    assert read("1,1\n2,2\na,b\n3,4\n", skip_rows=2).to_dict("list") == {"a": [3], "b": [4]}


@pytest.mark.parametrize("gap", ["", "NA", "?", "NaN", "inf", "-Infinity", "#N/A"])
def test_missing_values(gap):
    content = f"a,b\n1,{gap}\n2,5\n3,6\n"
    with pytest.raises(InputError, match=r"(?s)line 2, column 'b'.*drop-rows.*drop-columns"):
        read(content)
    assert read(content, missing="drop-rows").to_dict() == {"a": {2: 2, 3: 3}, "b": {2: 5, 3: 6}}
    assert list(read(content, missing="drop-columns")) == ["a"]


def test_a_first_row_of_gaps_is_no_title():
    for content in ("a,b,c\n?,?,?\n1,2,3\n", "n,a,b,c\nx,,,\ny,1,2,3\n", "7,,\n1,5,3\n4,2,2\n"):
        with pytest.raises(InputError, match="missing"):
            read(content)


def test_values_survive_exactly():
    big = 2**53
    second = f"{big + 1},{big + 1},0.0,{10**30 + 1},0.1{'0' * 20}1"
    table = read(f"a,b,c,d,e\n{big},{big},-0.0,{10**30},0.1\n{second}\n1,0.5,1,1,1e400\n")
    assert table.nunique().tolist() == [3, 3, 2, 3, 3]
    assert table.a.tolist()[1] == table.b.tolist()[1] == big + 1 and not np.signbit(table.c).any()


def test_sizes_beyond_the_limits_are_refused():
    with Path("huge").open("wb") as file:
        file.truncate(1_000_000_001)
    with pytest.raises(InputError, match="1,000,000,000 bytes"):
        read_table("huge")
    original, bomb = zipfile.ZipFile(io.BytesIO(workbook(s=[["a"], [1]]))), io.BytesIO()
    with zipfile.ZipFile(bomb, "w") as copy:
        for name in original.namelist():
            copy.writestr(name, original.read(name).replace(b'r="A2"', b'r="ZZ1000000"'))
    with pytest.raises(InputError, match="reach out to ZZ1000000"):
        read(bomb.getvalue())


NUMBERS = st.one_of(
    st.integers(-(10**20), 10**20).map(Decimal),
    st.integers(-20, 3000).map(Decimal),
    st.builds(lambda digits, places: Decimal(digits).scaleb(-places), st.integers(-(10**8), 10**8), st.integers(1, 4)),
)


@settings(max_examples=max(400, settings().max_examples))
@given(
    rows=st.integers(1, 4).flatmap(
        lambda n: st.lists(st.lists(NUMBERS, min_size=n, max_size=n), min_size=1, max_size=6)
    ),
    separator=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    thousands=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    top=st.sampled_from(["header", "title", "none"]),
    labels=st.booleans(),
    trailing=st.booleans(),
)
def test_no_silent_misread(rows, separator, comma, thousands, quoting, line_end, encoding, top, labels, trailing):
    """A file is read right or refused; with its options given it is always read right."""

    def written(number):
        text = f"{number:{',' * thousands}f}"
        return text.translate(str.maketrans(".,", ",.")) if comma else text

    lines = [["Survey"]] * (top == "title") + [["name"] * labels + [f"v{i}" for i in range(len(rows[0]))]] * (
        top != "none"
    )
    lines += [[f"g{number}"] * labels + [written(value) for value in row] for number, row in enumerate(rows)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_end).writerows(
        line + [""] * trailing for line in lines
    )
    content = text.getvalue().encode(encoding)

    def right(table):
        return [[Decimal(str(value)) for value in row] for row in table.astype(object).to_numpy()] == rows

    told = {"separator": separator, "decimal": "," if comma else ".", "header": top != "none"}
    told["keep"] = [value for row in rows for value in row]
    assert right(read(content, **told, skip_rows=int(top == "title")))
    if comma and thousands and separator == ",":
        # A clean file with the decimal 1.000 has the very same bytes, so only the options can tell.
        return
    try:
        table = read(content)
    except InputError as error:
        assert any(
            option in str(error)
            for option in ("decimal=", "header=", "unnamed=", "separator=", "exclude=", "keep=", "read=")
        )
    else:
        assert right(table)


@settings(max_examples=max(400, settings().max_examples))
@given(
    st.one_of(st.binary(max_size=60), st.text('01,;.\t \n"a#-e?', max_size=40), st.text(max_size=30).map(ARFF.__add__))
)
def test_any_content_is_read_or_refused_in_words(content):
    try:
        assert read(content.encode(errors="replace") if isinstance(content, str) else content).size
    except InputError as error:
        assert str(error).startswith(("t:", "t,"))
