"""Weka's ARFF, dense or sparse. Cells stay text here, so that their digits survive."""

import csv
import re

from miners._base.errors import InputError
from miners._tables.options import check_size
from miners._tables.raw import RawColumn, RawTable

_START = re.compile(r"(?:[^\S\n]*+(?:%[^\n]*+)?\n)*+\s*+@relation\b", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"""@attribute\s+('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^\s{]+)\s*(\S.*)""", re.IGNORECASE)
_NUMERIC = ("numeric", "real", "integer")


def is_arff(text: str) -> bool:
    return bool(_START.match(text))


def read_arff(text: str, source: str) -> RawTable:
    declared: list[tuple[str, bool]] = []
    rows, numbers = [], []
    in_data = False
    lines = text.split("\n")
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("%") or (not in_data and line.lower().startswith("@relation")):
            continue
        if in_data:
            rows.append(_cells(line, len(declared), f"{source}, line {number}"))
            numbers.append(number)
        elif line.lower().startswith("@data"):
            in_data = True
            check_size(source, len(lines) - number, len(declared))
        elif attribute := _ATTRIBUTE.fullmatch(line):
            name = re.sub(r"\\(.)", r"\1", attribute[1][1:-1]) if attribute[1][0] in "'\"" else attribute[1]
            declared.append((name, attribute[2].lower().startswith(_NUMERIC)))
        else:
            raise InputError(f"{source}, line {number}: this is not ARFF. Write '@attribute NAME TYPE' or '@data'.")
    columns = [RawColumn(name, [row[i] for row in rows], numeric) for i, (name, numeric) in enumerate(declared)]
    return RawTable(source, columns, lambda row: f"line {numbers[row]}", separator=",")


def _cells(line: str, width: int, place: str) -> list[str]:
    if "'" not in line and '"' not in line:
        line = line.partition("%")[0].strip()
    sparse = line.startswith("{")
    quote = min("'\"", key=lambda mark: line.find(mark) if mark in line else len(line))
    separator = "," if sparse or "," in line else " "
    line = line.strip("{} ") if sparse else line.replace("\t", " ")
    try:
        cells = next(csv.reader([line], delimiter=separator, quotechar=quote, escapechar="\\", skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place}: cannot split this line into values ({error}). Check its quotes.") from error
    if sparse:
        dense = ["0"] * width
        for cell in cells:
            index, _, value = cell.strip().partition(" ")
            if not index.isdecimal() or len(index) > 9 or int(index) >= width:
                raise InputError(
                    f"{place}: {cell[:40]!r} names no attribute. Write an index below {width}, then a value."
                )
            dense[int(index)] = value
        return dense
    if len(cells) < width or "".join(cells[width:]).strip():
        raise InputError(f"{place}: {len(cells)} values for {width} attributes. Give one each; weights are not read.")
    return cells
