"""Tables as other tools and other people write them. Unless stated, each holds the six rows of clean.csv."""

import bz2
import gzip
import io
import lzma
import pickle
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import miners
from miners import InputError
from miners._paper.support import Support
from miners._tables import options
from tests.helpers import ROOT
from tests.miners.tables.test_reader import read, workbook

INPUTS = ROOT / "tests/inputs"
CLEAN = pd.read_csv(INPUTS / "clean.csv")
TEXT = (INPUTS / "clean.csv").read_text()
HEADER, BODY = TEXT.split("\n", 1)
ROWS = [list(CLEAN), *CLEAN.to_numpy().tolist()]


def same(table):
    return table.to_dict("list") == CLEAN.to_dict("list")


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def saved(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


def tarred(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.add(INPUTS / "clean.csv", "data/clean.csv")


@pytest.mark.parametrize(
    ("name", "count", "told"),
    [
        ("clean.csv", 33, ""),
        ("units-row.csv", 33, "line 2: skipped as a row of units"),
        ("accounting.csv", 33, "'(50)' is read as -50"),
        ("doubled-tabs.txt", 33, ""),
        ("keel.dat", 33, "'kind'"),
        ("orange.tab", 33, "'kind'"),
        ("comments.arff", 33, "'site'"),
        ("mixed-quotes.arff", 33, "'site', 'crop'"),
        ("sparse-quoted.arff", 33, "'site'"),
        ("packed.csv.gz", 33, ""),
        ("list-column.parquet", 33, "'t' holds lists"),
        ("notes-below.xlsx", 33, "row 9, row 10"),
    ],
)
def test_known_inputs(name, count, told, capsys):
    assert miners.count_closed_patterns(INPUTS / name, 2) == count and told in capsys.readouterr().err


@pytest.mark.parametrize(("name", "place"), [("error-row.xlsx", "row 5"), ("short-row.csv", "line 8")])
def test_absent_values_are_missing(name, place):
    with pytest.raises(InputError, match=place):
        miners.read_table(INPUTS / name)
    assert same(miners.read_table(INPUTS / name, missing="drop-rows"))


ARFF = "@relation r\n@attribute depth numeric % cm\n@attribute pH real[1,9]\n@attribute 'clay' integer\n"
RELATIONAL = "@attribute bag relational\n@attribute inner numeric\n@end bag\n@attribute day date 'yyyy MM'\n"
SAME = {
    "JSON Lines": CLEAN.to_json(orient="records", lines=True),
    "bzip2": bz2.compress(TEXT.encode(), 1),
    "xz": lzma.compress(TEXT.encode()),
    "zip": zipped(**{"d/t.csv": TEXT, "__MACOSX/d/._t.csv": "x"}),
    "zipped xlsx": zipped(book=workbook(s=ROWS)),
    "tar": saved(tarred),
    "feather": saved(CLEAN.to_feather),
    "feather of polars": saved(pl.from_pandas(CLEAN).write_ipc),
    "arrow stream": saved(pl.from_pandas(CLEAN).write_ipc_stream),
    "parquet of float32": saved(CLEAN.astype("float32").to_parquet),
    "arff with weights": ARFF + "@data\n" + BODY.replace("\n", ", {2}\n"),
    "arff with spaces": ARFF + "@data\n" + BODY.replace(",", "\t ", 3),
    "arff, relational": ARFF + RELATIONAL + "@data\n" + BODY.replace("\n", ",'1\\n2','2024 01'\n"),
    "arff with escapes": ARFF + "@attribute s string\n@data\n" + BODY.replace("\n", ",'5% {a}, it\\'s'\n"),
    "orange with no flags": (f"{HEADER},k\nc,c,c,1 2\n,,,\n" + BODY.replace("\n", ",1\n")).replace(",", "\t"),
    "orange with flags": f"{HEADER},k,w\nc,c,,d,c\n,,class,,weight\n" + BODY.replace("\n", ",1,3\n"),
    "orange with empty lines": (INPUTS / "orange.tab").read_text().replace("\n", "\n\n"),
    "orange in one line": "C#depth,C#pH,cC#clay,mD#k\n" + BODY.replace("\n", ",1\n"),
    "units in brackets": f"{HEADER}\n[cm],,\n{BODY}",
    "units between spaces": f"{HEADER}\ncm - g/kg\n{BODY}".replace(",", " "),
    "units in a sheet": workbook(s=[ROWS[0], ["fathoms", None, "parts"], *ROWS[1:]]),
    "note at once": TEXT + "Source: a survey\n",
    "note with commas": TEXT + "\nSource: survey, spring, north, south\nYear,2024\n",
    "padded note": TEXT + "n = 6,,\n",
    "note under labels": CLEAN.rename("g{}".format).rename_axis("site").to_csv() + "Note: all dry,,,\n",
}


@pytest.mark.parametrize("form", SAME)
def test_forms_of_one_table(form):
    assert same(read(SAME[form]))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ((INPUTS / "libsvm.txt").read_text(), "LIBSVM"),
        ("+1 qid:1 3:0.5 # a\n-1 qid:1\n", "LIBSVM"),
        ("1 -1 2 3 -1 -2\n1 -1 4 5 -1 -2\n", "SPMF"),
        ("@CONVERTED_FROM_TEXT\n@ITEM=1=a\n1 2\n", "SPMF"),
        ("3 5:9:4 5\n1 2:3:1 2\n", "SPMF"),
        ("1 3 4\n2 3 5\n1 2 3 5\n2 5\n", "SPMF"),
        (CLEAN.to_json(), "JSON"),
        (CLEAN.to_json(orient="values", indent=1), "JSON"),
        (CLEAN.to_json(orient="records"), "JSON"),
        ("[1,2,3]\n[4,5,6]\n", "JSON"),
        (saved(lambda file: np.save(file, CLEAN)), ".npy"),
        (saved(lambda file: np.savez(file, CLEAN)), ".npz"),
        (gzip.compress(pickle.dumps(ROWS)), "pickle"),
        (zipped(a=TEXT, b=TEXT), "2 files: 'a', 'b'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 8 else "",
)
def test_other_formats_are_named(content, name):
    with pytest.raises(InputError, match=name):
        read(content, missing="drop-rows")


def test_headers_that_only_resemble_other_formats():
    assert list(read("[mm],[kg]\n1,2\n")) == ["[mm]", "[kg]"]
    assert read("n at\n5 12:30\n6 12:45\n").n.tolist() == [5, 6]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(t=data)])
def test_the_limit_holds_while_unpacking(pack, monkeypatch):
    monkeypatch.setattr(options, "MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(pack(b"1,2\n" * 100_000))
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(pack(TEXT.encode())[:-9])


def test_accounting_negatives():
    assert read("a;b\n(1.234,5);($3)\n7,5-;$(4)\n2;$5\n").to_dict("list") == {"a": [-1234.5, -7.5, 2], "b": [-3, -4, 5]}


def test_errors_and_formulas_at_the_edge_of_a_sheet_are_missing():
    for last in (["#NAME?", "#NUM!", "#N/A"], ["=1+1", "=2", "=3"]):
        with pytest.raises(InputError, match="row 8, column 'depth'"):
            read(workbook(notes=[["Read me"]], s=[*ROWS, last]))


def test_nothing_is_dropped_in_silence(capsys):
    assert same(read(TEXT.replace("22\n", "22\n,,\n"))) and "line 3" in capsys.readouterr().err
    with pytest.raises(InputError, match="missing"):
        read("site,a,b\nx,1,2\ny,3,4\nfar north,,\n")


def test_the_options_offered_for_tabs_and_short_headers_settle_them():
    with pytest.raises(InputError, match="missing"):
        miners.read_table(INPUTS / "doubled-tabs.txt", separator="tab")
    assert read("a,b\n7,2,5\n9,4,6\n").to_dict("list") == {"a": [2, 4], "b": [5, 6]}
    assert read("a,b\n7,2,5\n9,4,6\n", unnamed="last").to_dict("list") == {"a": [7, 9], "b": [2, 4], "column3": [5, 6]}


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.table, lambda frame: pa.table(frame).to_reader()])
def test_other_libraries_tables_keep_names_and_types(convert):
    frame = CLEAN.assign(site=list("abcdef"), kind=pd.Categorical(list("121212")), day=pd.Timestamp("2024-01-02"))
    pd.testing.assert_frame_equal(miners.closed_patterns(convert(frame), 2), miners.closed_patterns(CLEAN, 2))


def test_columns_matrices_and_open_files(monkeypatch):
    assert miners.search_space_size(pl.Series("x", [2**60, 2**60 + 1, None]), missing="drop-rows") == 3
    with (INPUTS / "clean.csv").open() as text, (INPUTS / "packed.csv.gz").open("rb") as packed:
        for data in (text, packed, io.StringIO(TEXT), sparse.csr_matrix(CLEAN), sparse.coo_array(CLEAN)):
            assert miners.count_closed_patterns(data, 2) == 33
    with pytest.raises(InputError, match="closed file"):
        miners.read_table(text)
    with pytest.raises(InputError, match="limit"):
        miners.search_space_size(sparse.coo_array((10**9, 1000)))
    monkeypatch.setenv("HOME", str(Path(INPUTS)))
    assert same(miners.read_table("~/clean.csv"))


def test_booleans_alone_are_0_and_1():
    flags = CLEAN.median() < CLEAN
    for data in (flags, flags.to_numpy(), pl.from_pandas(flags), io.StringIO(flags.to_csv(index=False))):
        assert miners.count_closed_patterns(data, 1) == miners.count_closed_patterns(flags.astype(int), 1)


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float16", "float32[pyarrow]"])
def test_short_floats_meet_bounds_as_typed(dtype):
    short = CLEAN.astype(dtype)
    assert miners.support(short, {"pH": (6.1, 6.8)}) == 4
    assert miners.closure(short, {"pH": (6, 6.2)})["pH"] == (6.1, 6.1)
    if dtype == "float32":
        assert [miners.support(short, {"pH": bound}) for bound in (short.pH[0], short.pH[0].item())] == [2, 2]


def test_shares_that_are_floats_mean_their_rows():
    for rows in (6, 7, 49, 300, 10**7 + 1):
        for wanted in {1, 2, rows // 3, rows - 1}:
            for share in (wanted / rows, str(wanted / rows), f"{100 * wanted / rows}%"):
                parsed = Support.parse(share)
                for support in (parsed, Support.parse(str(parsed))):
                    assert {support.objects(rows, way) for way in ("down", "up")} == {wanted}
    assert Support.parse(np.float32(1 / 3)).objects(6, "up") == Support.parse(1 - 4 / 6).objects(6, "up") == 2
    assert miners.count_closed_patterns(CLEAN, 2 / 6) == miners.count_closed_patterns(CLEAN, np.ceil(0.3 * 6)) == 33
    assert miners.count_closed_patterns(CLEAN, 5 / 6, rounding="up") == 5
