"""Codes for a missing value, and a raw column with the user's word on its codes and its kind applied."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import product, takewhile
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.text import number_text
from miners._tables.doubt import Doubt, Resolution
from miners._tables.mixed import ParseSpec
from miners._tables.options import ReadOptions
from miners._tables.raw import Instants, RawColumn, RawTable
from miners._tables.read_as import ReadAs
from miners._tables.values.cells import read_cell, read_quantity, trimmed
from miners._tables.values.moments import read_moment

# Runs of one digit such as 99, -999.9, 9998 or 8888; negative hundreds; and the ends of the machine's integers.
_LIKE_A_CODE = re.compile(
    r"-?(9+(\.9+)?|9+[678]|999\.25|8{2,}|7{2,})|-[1-9]0{2,}|-?(3276[78]|214748364[78])|65535|-?1e\+?\d\d"
)
# These are codes even where they stand once.
_SURELY_A_CODE = re.compile(r"-99(\.9+)?|-?(999+(\.9+)?|999\.25|3276[78]|214748364[78])|65535")
# A code lies so many times further from the other values than they span.
_FAR = 2
# A single 9 is a common value too. As a code, it is in no more than this share as many rows as the others.
_MAX_NINES = 0.25


class Numbers(NamedTuple):
    """A column that has been read as numbers."""

    name: str
    values: Array  # with any number in the gaps
    gaps: Array

    def has(self, value: float) -> bool:
        return bool(((self.values == value) & ~self.gaps).any())

    def doubles(self) -> Array:
        """Return the values with 0 in the gaps, and with the largest double in place of any that is larger."""
        values = np.clip(self.values, -1e308, 1e308) if self.values.dtype == object else self.values
        return np.where(self.gaps, 0.0, values.astype(float)) if self.gaps.any() else np.asarray(values, float)


def code_test(codes: Collection[str], mark: str = ".") -> Callable[[Any], bool]:
    """Return a test of whether a cell is one of the codes. A number is one by its value, however it is spelled.

    >>> list(map(code_test(["-999", ".."]), ["-999.0", -999, " .. ", "999", None]))
    [True, True, True, False, False]
    """

    def value_of(cell: Any) -> Decimal | None:
        reading = read_quantity(cell)
        literal = (reading.point or reading.comma) if mark == "." else (reading.comma or reading.point)
        return Decimal(literal) if literal else None

    values = {value_of(code) for code in codes if read_cell(code).number} - {None}

    @lru_cache(maxsize=100_000, typed=True)
    def is_code(cell: Any) -> bool:
        return cell is not None and (trimmed(str(cell)) in codes or (bool(values) and value_of(cell) in values))

    return is_code


def without_codes(column: RawColumn, codes: Collection[str], mark: str) -> RawColumn:
    """Return the column with gaps in place of the codes."""
    if not codes or (isinstance(column.dates, Instants) and not any(map(read_moment, codes))):
        return column
    numbers = column.cells if column.ready is None else column.ready[0]
    if not isinstance(numbers, np.ndarray):
        is_code = code_test(codes, mark)
        cells = [None if is_code(cell) else cell for cell in numbers]
        if cells.count(None) == sum(cell is None for cell in numbers):
            return column
        return replace(column, cells=cells, dates=None, order=tuple(word for word in column.order if not is_code(word)))
    gaps = ~np.isfinite(numbers) if column.gaps is None else column.gaps.copy()
    for reading in map(read_cell, codes):
        literal = reading.point or reading.comma
        if literal:
            value = Decimal(literal)
            is_whole = numbers.dtype.kind != "f" and abs(value) < 2**64 and value % 1 == 0
            gaps |= numbers == (int(value) if is_whole else float(value))
    return replace(column, gaps=gaps)


def doubts_of_codes(raw: RawTable, columns: Sequence[Numbers], options: ReadOptions, drops: bool) -> Iterator[Doubt]:
    """Find values that could be codes for a missing one. With `drops`, the answer has to drop their rows too."""
    is_kept = code_test([*map(str, options.given["keep"])])
    found = {
        column.name: _codes_in(column.values[~column.gaps] if column.gaps.any() else column.values)
        for column in columns
    }
    for column in columns:
        codes = [code for code in found[column.name] if not is_kept(code)]
        if not codes:
            continue
        others = column.values[~column.gaps & ~np.isin(column.values, found[column.name])]
        texts = list(map(number_text, codes))
        cause = f"{texts[0]} stands apart from the other values, which run from "
        cause += f"{number_text(others.min().item())} to {number_text(others.max().item())}"
        real = [other.name for other in columns if codes[0] not in found[other.name] and other.has(codes[0])]
        if real:
            cause += f". It looks real in {some(map(repr, real))}, where the same answer would hold"
        as_gaps = {"gaps": texts} | ({"missing": "drop-rows"} if drops else {})
        row = int(np.argmax((column.values == codes[0]) & ~column.gaps))
        answers = Resolution("it marks a missing value", as_gaps), Resolution("it is real", {"keep": texts})
        yield Doubt(f"{raw.place(row)}, column {column.name!r}", cause, *answers)


def _codes_in(values: Array) -> list[Any]:
    """Return the lowest and the highest values, where they look like codes and stand apart from all the others.

    >>> [_codes_in(np.array(values)) for values in ([-999, 10, 11, 12], [1, 2, 3, 98, 99, 99], [-1, -1, 0, 1, 2])]
    [[-999], [99, 98], []]
    """
    if values.dtype == object or not len(values):
        return []
    if not _could_be_a_code(values.min().item()) and not _could_be_a_code(values.max().item()):
        return []
    distinct, counts = np.unique(values, return_counts=True)
    lowest = len(list(takewhile(_could_be_a_code, distinct[:3].tolist())))
    highest = len(list(takewhile(_could_be_a_code, distinct[:-4:-1].tolist())))
    for below, above in product(range(lowest, -1, -1), range(highest, -1, -1)):
        rest = slice(below, len(distinct) - above)
        ends = [*range(below), *range(len(distinct) - 1, rest.stop - 1, -1)]
        if len(distinct[rest]) < 2:
            continue
        codes = distinct[ends].tolist()
        is_sure = len(distinct[rest]) > 2 and any(_SURELY_A_CODE.fullmatch(number_text(code)) for code in codes)
        if not is_sure and counts[ends].max(initial=0) < 2:
            continue
        if all(_stands_apart(distinct[end].item(), counts[end], distinct[rest], counts[rest]) for end in ends):
            return codes
    return []


def _could_be_a_code(value: float) -> bool:
    return value == -1 or bool(_LIKE_A_CODE.fullmatch(number_text(value)))


def _stands_apart(code: float, count: int, others: Array, counts: Array) -> bool:
    low, high = float(others[0]), float(others[-1])
    if code == 9 and count > _MAX_NINES * counts.sum():
        return False
    if code != -1:
        return code < 0 <= low or max(low - code, code - high) > _FAR * (high - low)
    # Labels and scales have only small values, and a temperature runs down to -1 without a break.
    near = counts[others <= 2]
    runs_down = low < 1 and len(near) > 1 and count <= 3 * near.max()
    return low >= 0 and len(others) > 2 and count > 1 and high >= 10 and not runs_down


# A raw column with the user's word applied: the codes for its gaps, and what kind it is.

# From so many rows, PyArrow is worth its import.
MIN_ROWS_IN_BULK = 5000


def parse_spec_for(name: str, options: ReadOptions, remembered: ParseSpec) -> ParseSpec:
    """Return the user's word on a column. The options come before what findings remember."""
    read = options.said_of(name) or remembered.read
    gaps = tuple(dict.fromkeys([*map(str, options.given["gaps"]), *remembered.gaps]))
    return replace(remembered, read=read, gaps=gaps)


def prepared(table: RawTable, column: RawColumn, options: ReadOptions, told: ParseSpec) -> RawColumn:
    read_as = ReadAs.of(told.read)
    mark = options.given["decimal"] or told.decimal or ("," if table.separator == ";" else ".")
    column = without_codes(column, told.gaps, mark)
    if read_as.kind in ("", "date") and not read_as.format and _starts_with_a_date(column):
        from miners._tables.values.stamps import split_stamps

        stamps = split_stamps(column.cells)
        column = replace(column, numeric=False, dates=stamps) if stamps else column
    return replace(column, numeric=read_as.kind == "number") if read_as.kind else column


def _starts_with_a_date(column: RawColumn) -> bool:
    is_text = column.ready is None and column.dates is None and not isinstance(column.cells, np.ndarray)
    if not is_text or column.numeric or column.order or len(column.cells) < MIN_ROWS_IN_BULK:
        return False
    moments = (read_moment(cell) or read_moment(cell, False) for cell in column.cells[:30] if isinstance(cell, str))
    return any(moment and moment.kind == "dates" for moment in moments)
