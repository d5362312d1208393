"""Read the patterns that miners write: as CSV, as itemsets, or as lists of rows."""

import csv
import math
import operator
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from miners._mining.narrow.widths import Narrowness
from miners._paper.scaling import ItemsetDecoder
from miners._tables.table import Table

# Lower and upper rank of each attribute, then the support.
Found = tuple[int, ...]

_ROW = re.compile(r"g?[0-9]+")
_BETWEEN_ROWS = re.compile(r"""[\s,;()\[\]{}'"]+""")


class AnswerError(Exception):
    """The miner ended, but what it said cannot be taken for an answer."""

    def __init__(self, message: str, quoted: str = "") -> None:
        """`quoted` is a text of the miner's. It takes the place of `{}` once any secret in it is hidden."""
        super().__init__(message)
        self.quoted = quoted


def pattern_lines(path: Path) -> Iterator[tuple[int, str]]:
    if not path.is_file():
        raise AnswerError("it wrote no pattern file")
    with path.open(encoding="utf-8", errors="replace") as file:
        lines = iter(lambda: file.readline(50_000_000), "")
        yield from ((number, line) for number, line in enumerate(lines, 1) if line.strip())


def read_itemsets(path: Path, layout: str) -> Iterator[tuple[list[int], int]]:
    """Yield each itemset of a file with its support.

    `lcm` writes `3 8 15 (5)`: items, then support. `grgrowth` writes `3 3 8 15 5`, with the length first, and `spmf`
    writes `3 8 15 #SUP: 5`.
    """
    for number, line in pattern_lines(path):
        try:
            if layout == "spmf":
                listed, _, rest = line.partition("#SUP:")
                items, support = list(map(int, listed.split())), int(rest.split()[0])
            else:
                *items, support = map(int, line.replace("(", " ").replace(")", " ").split())
            if layout == "grgrowth" and items.pop(0) != len(items):
                raise ValueError
        except (ValueError, IndexError):
            raise AnswerError(f"line {number} of its pattern file is no itemset: {{}}", line.strip()) from None
        yield items, support


def decode_itemsets(itemsets: Iterator[tuple[list[int], int]], table: Table) -> Iterator[Found]:
    decode = ItemsetDecoder(table)
    try:
        yield from ((*decode(items), support) for items, support in itemsets)
    except ValueError as error:
        raise AnswerError(f"its pattern file is wrong: {error}") from None


def read_intervals(path: Path, table: Table, narrow: bool = False) -> Iterator[Found]:
    """Yield the patterns of a CSV file. After a header, each row has every attribute's two bounds and the support.

    Those of `narrow` patterns may be empty.
    """
    ranks = [{value: rank for rank, value in enumerate(domain.tolist())} for domain in table.domains]
    parsers = [float if domain.dtype.kind == "f" else Decimal for domain in table.domains]

    def rank_of(bound: int, cell: str) -> int:
        if narrow and cell.strip().lower() in ("", "nan"):
            return len(ranks[bound // 2]) if bound % 2 else -1
        return ranks[bound // 2][parsers[bound // 2](cell)]

    for number, row in _csv_rows(path):
        try:
            found = *(rank_of(bound, row[bound]) for bound in range(2 * len(ranks))), int(row[2 * len(ranks)])
        except (LookupError, ValueError, ArithmeticError, TypeError):
            message = f"line {number} of its pattern file is not made of the data's values: {{}}"
            raise AnswerError(message, ",".join(row)) from None
        yield found


def _csv_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows after the header, each with its line."""
    for number, line in islice(pattern_lines(path), 1, None):
        try:
            yield number, next(csv.reader([line]))
        except csv.Error:
            raise AnswerError(f"line {number} of its pattern file is no CSV: {{}}", line.strip()) from None


def read_any_intervals(path: Path, table: Table) -> Iterator[list[float]]:
    """Yield each attribute's two bounds. An empty cell is an open end, and further columns are passed over."""
    open_ends = [-math.inf, math.inf] * len(table.names)
    for number, row in _csv_rows(path):
        try:
            bounds = [float(row[place].strip() or end) for place, end in enumerate(open_ends)]
        except (IndexError, ValueError):
            bounds = []
        if not bounds or not all(map(operator.le, bounds[::2], bounds[1::2])):
            message = f"line {number} of its pattern file is not a lower and an upper bound for each column: {{}}"
            raise AnswerError(message, ",".join(row))
        yield bounds


class RowLists(NamedTuple):
    """How a program prints the rows of its patterns, as numbers or as the labels g1, g2, ..."""

    line: str | None = None  # its group is the list. A line that it does not match is no pattern
    first_row: int | None = None

    def lists(self, path: Path) -> Iterator[tuple[int, str]]:
        for number, text in pattern_lines(path):
            found = re.search(self.line, text) if self.line else None
            if found or not self.line:
                yield number, (found[1] or "") if found else text

    def _words(self, path: Path) -> Iterator[tuple[int, list[str]]]:
        for number, text in self.lists(path):
            words = [word for word in _BETWEEN_ROWS.split(text) if word]
            if not all(map(_ROW.fullmatch, words)):
                raise AnswerError(f"line {number} of its pattern file is no list of rows: {{}}", text.strip())
            # A lattice may end in the pattern of no rows, which is never frequent.
            if words:
                yield number, words

    def _first_number(self, path: Path, rows: int) -> int:
        """Tell whether rows are numbered from 0 or from 1. The first row or the last shows it."""
        if self.first_row is not None:
            return self.first_row
        has_numbers = False
        for _, words in self._words(path):
            numbers = {int(word) for word in words if word.isdecimal()}
            has_numbers |= bool(numbers)
            if numbers & {0, rows}:
                return 0 if 0 in numbers else 1
        if has_numbers:
            raise AnswerError("its lists do not show whether rows count from 0 or 1. Give first_row under patterns")
        return 0

    def read(self, path: Path, table: Table, narrowness: Narrowness | None) -> Iterator[Found]:
        """Yield the narrowest pattern of each list, with the number of rows listed as its support."""
        first = self._first_number(path, table.rows)
        reaches = narrowness.reaches(table) if narrowness else []
        for number, words in self._words(path):
            rows = [int(word) - first if word.isdecimal() else int(word[1:]) - 1 for word in words]
            if not 0 <= min(rows) <= max(rows) < table.rows:
                raise AnswerError(f"line {number} of its pattern file has a row beyond the table's {table.rows:,}")
            ranks = table.ranks[:, rows]
            ends = list(zip(ranks.min(axis=1).tolist(), ranks.max(axis=1).tolist(), strict=True))
            for column, reach in enumerate(reaches):
                if ends[column][1] > reach[ends[column][0]]:
                    ends[column] = -1, len(table.domains[column])
            yield (*chain.from_iterable(ends), len(rows))
