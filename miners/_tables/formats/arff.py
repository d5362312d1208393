"""Weka's ARFF, dense or sparse, and KEEL's dialect of it. Cells stay text here, so that their digits survive."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import RawColumn, RawTable

_START = re.compile(r"(?:[^\S\n]*+(?:%[^\n]*+)?\n)*+\s*+@relation\b", re.IGNORECASE)
_QUOTED = r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
# A quoted value, a comment, a sign, or a bare word, which may have an apostrophe inside.
_TOKEN = re.compile(rf"""{_QUOTED}|%.*|[,{{}}'"]|[^\s,{{}}%]+""")
_PLAIN = re.compile(r"""[^'"%{}]*""")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_NUMERIC = ("numeric", "real", "integer")
_PASSED_OVER = ("@relation", "@input", "@output")


class _Attribute(NamedTuple):
    name: str
    numeric: bool
    omitted: str  # its value where a sparse row leaves it out
    values: tuple[str, ...]  # those that it lists


def is_arff(text: str) -> bool:
    return bool(_START.match(text))


def read_arff(text: str, source: str, options: ReadOptions) -> RawTable:
    stripped = enumerate(map(str.strip, text.split("\n")), 1)
    lines = ((number, line) for number, line in stripped if line and line[0] != "%" and not options.ignores(number))
    declared = _attributes(lines, source)
    check_size(source, text.count("\n") - len(declared), len(declared))
    rows, numbers, weighted = [], [], []
    for number, line in lines:
        cells, has_weight = _cells(line, declared, f"{source}, line {number}")
        rows.append(cells)
        numbers.append(number)
        if has_weight:
            weighted.append(f"line {number}")
    if weighted:
        notice(f"{source}: weights are not used, so each row counts once: {some(weighted)}.")
    columns = [
        RawColumn(found.name, [row[i] for row in rows], found.numeric, declared=found.values)
        for i, found in enumerate(declared)
    ]
    return RawTable(source, columns, lambda row: f"line {numbers[row]}", separator=",", numbers=numbers)


def _attributes(lines: Iterator[tuple[int, str]], source: str) -> list[_Attribute]:
    """Read up to `@data`. A relational attribute's own attributes lie within its one cell."""
    declared, depth = [], 0
    for number, line in lines:
        word = line.lower()
        if word.startswith("@data"):
            break
        if word.startswith("@end"):
            depth = max(0, depth - 1)
        elif attribute := _ATTRIBUTE.fullmatch(line):
            kind = attribute[2]
            numeric = kind.lower().startswith(_NUMERIC)
            tokens = _TOKEN.findall(kind) if kind.startswith("{") else []
            values = tuple(_unquoted(token) for token in tokens if token not in "{,}")
            if not depth:
                declared.append(
                    _Attribute(_unquoted(attribute[1]), numeric, "0" if numeric else "".join(values[:1]), values)
                )
            depth += kind.lower().startswith("relational")
        elif not word.startswith(_PASSED_OVER):
            raise InputError(f"{source}, line {number}: this is not ARFF. Write '@attribute NAME TYPE' or '@data'.")
    return declared


def _unquoted(token: str) -> str:
    if token[:1] not in ("'", '"'):
        return token
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1])


def _cells(line: str, declared: list[_Attribute], place: str) -> tuple[list[str], bool]:
    """Return a row's values, and whether it has a weight."""
    width = len(declared)
    if _PLAIN.fullmatch(line) and len(plain := line.split(",")) == width:
        return plain, False
    tokens = [token for token in _TOKEN.findall(line) if token[0] != "%"]
    if "'" in tokens or '"' in tokens:
        raise InputError(f"{place}: a quote is not closed. Close it, and write a quote inside a value as \\'.")
    weighted = len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}"
    if weighted:
        tokens = tokens[:-3]
    while tokens[-1:] == [","]:
        tokens.pop()
    if tokens[:1] == ["{"]:
        return _dense([token for token in tokens if token not in "{,}"], declared, place), weighted
    cells = [""]
    for token in tokens:
        if token == ",":
            cells.append("")
        else:
            cells[-1] += ((" ") if cells[-1] else "") + _unquoted(token)
    if len(cells) != width:
        # Weka also divides values at spaces.
        cells = [_unquoted(token) for token in tokens if token != ","]
    if len(cells) != width:
        raise InputError(f"{place}: {len(cells)} values for {width} attributes. Give one each, with ? for a gap.")
    return cells, weighted


def _dense(tokens: list[str], declared: list[_Attribute], place: str) -> list[str]:
    cells = [attribute.omitted for attribute in declared]
    for index, value in zip_longest(tokens[::2], tokens[1::2]):
        if value is None or not re.fullmatch(r"[0-9]{1,9}", index) or int(index) >= len(cells):
            raise InputError(
                f"{place}: {index[:40]!r} names no attribute. Write an index below {len(cells)}, then a value."
            )
        cells[int(index)] = _unquoted(value)
    return cells
