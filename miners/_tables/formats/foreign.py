"""Formats that are not read. Some would pass for text in columns, so they are recognised and named."""

import json
import re
from contextlib import suppress
from itertools import pairwise

from miners._base.errors import InputError

# How a file starts, what it is, and a function that reads it.
_SIGNATURES = (
    (rb"\x93NUMPY", "a NumPy .npy file", "numpy.load"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "pandas.read_pickle"),
    (rb"\x89HDF", "an HDF5 file", "pandas.read_hdf"),
    (rb"SQLite format 3\0", "an SQLite database", "pandas.read_sql"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "scipy.io.loadmat"),
    (rb"(RDX\d\n)?X\n\0\0\0", "an R data file", ""),
    (rb"ORC[\0-\x1f](?=.{0,200}\0)", "an ORC file", "pandas.read_orc"),
    (rb"%%MatrixMarket", "a Matrix Market file", "scipy.io.mmread"),
    (rb"%PDF-", "a PDF document", ""),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", ""),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", ""),
)
_SAMPLE = 200_000
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_LIBSVM = re.compile(rf"(?:{_NUMBER}(?:,{_NUMBER})*)?(?:\s+qid:\d+)?(?:(?:^|\s+)\d+:{_NUMBER})*\s*(?:#.*)?")
_SPMF = re.compile(r"[-\d<> ]+ -1 -2|[-\d ]+ #SUP:.*|\d+( \d+)+:[-\d.]+:[-\d. ]+")


def foreign(source: str, what: str, loader: str = "") -> InputError:
    python = f", or load it with {loader} and pass the table to the library" if loader else ""
    return InputError(f"{source}: this is {what}, a format that is not read. Save the table as CSV or Parquet{python}.")


def refuse_foreign_bytes(data: bytes, source: str) -> None:
    for signature, what, loader in _SIGNATURES:
        if re.match(signature, data, re.DOTALL):
            raise foreign(source, what, loader)


def refuse_foreign_text(text: str, source: str) -> None:
    head = text[:_SAMPLE].strip()
    if _is_json(head):
        raise foreign(source, "JSON other than JSON Lines", "pandas.read_json")
    if re.match(r"<(\?xml|!doctype|html|table)\b", head, re.IGNORECASE):
        raise foreign(source, "HTML or XML", "pandas.read_html")
    whole_words = head if len(text) <= _SAMPLE else head.rpartition("\n" if "\n" in head else " ")[0]
    lines = [line for line in map(str.strip, whole_words.split("\n")[:200]) if line and line[0] not in "#%"]
    if all(map(_LIBSVM.fullmatch, lines)) and any(re.search(r"\s\d+:", line) for line in lines):
        raise foreign(source, "LIBSVM data", "sklearn.datasets.load_svmlight_file")
    if lines and (lines[0].startswith(("@CONVERTED_FROM", "@ITEM=")) or all(map(_SPMF.fullmatch, lines))):
        raise foreign(source, "SPMF data")
    if _are_transactions(lines):
        raise foreign(source, "a list of transactions, as SPMF and FIMI have them")


def _is_json(head: str) -> bool:
    """Tell whether a text is JSON. A header such as `[mm],[kg]` starts with a bracket too."""
    if re.match(r'\[\s*[\[{]|\{\s*"[^"\n]*"\s*:', head):
        return True
    first = head.partition("\n")[0]
    with suppress(ValueError, RecursionError):
        return head.startswith("[") and bool(json.loads(first if "," in first and first.endswith("]") else head))
    return False


def _are_transactions(lines: list[str]) -> bool:
    """Tell whether these are rows of rising whole numbers between spaces, of several lengths."""
    if not all(re.fullmatch(r"[0-9]{1,18}( [0-9]{1,18})*", line) for line in lines):
        return False
    rows = [list(map(int, line.split())) for line in lines]
    thousands = all(re.fullmatch(r"\d{1,3}( \d{3})*", line) for line in lines)
    return not thousands and len(set(map(len, rows))) > 1 and all(a < b for row in rows for a, b in pairwise(row))
