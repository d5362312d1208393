"""Codes for a missing value: those that the user names, and those that look like one."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from miners._base.arrays import Array
from miners._base.notices import notice
from miners._base.text import number_text
from miners._tables.options import ReadOptions
from miners._tables.raw import Instants, RawColumn
from miners._tables.values.cells import read_cell, read_quantity, trimmed
from miners._tables.values.moments import read_moment

# Runs of one digit such as 99, -999.9, 9998 or 8888; negative hundreds; and the ends of the machine's integers.
_LIKE_A_CODE = re.compile(
    r"-?(9+(\.9+)?|9+[678]|999\.25|8{2,}|7{2,})|-[1-9]0{2,}|-?(3276[78]|214748364[78])|65535|-?1e\+?\d\d"
)
# A code lies so many times further from the other values than they span.
_FAR = 2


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
        return replace(column, cells=cells, dates=None, order=tuple(own for own in column.order if not is_code(own)))
    gaps = ~np.isfinite(numbers) if column.gaps is None else column.gaps.copy()
    for reading in map(read_cell, codes):
        if literal := reading.point or reading.comma:
            value = Decimal(literal)
            is_whole = numbers.dtype.kind != "f" and abs(value) < 2**64 and value % 1 == 0
            gaps |= numbers == (int(value) if is_whole else float(value))
    return replace(column, gaps=gaps)


def warn_of_codes(source: str, name: str, cells: Array, gaps: Array, options: ReadOptions) -> None:
    """Warn where a column's lowest or highest value repeats, looks like a code, and lies far from all the others."""
    known = cells[~gaps] if gaps.any() else cells
    for end in dict.fromkeys((known.min(), known.max())) if len(known) and known.dtype != object else ():
        if not _LIKE_A_CODE.fullmatch(text := number_text(end.item())):
            continue
        others = known[known != end]
        if (count := len(known) - len(others)) < 2 or not len(others):
            continue
        low, high = float(others.min()), float(others.max())
        is_far = low < high and max(low - end, end - high) > _FAR * (high - low)
        if is_far or end < 0 <= low < high:
            notice(
                f"{source}: column {name!r} has {text} in {count:,} cells, and its other values run from "
                f"{number_text(low)} to {number_text(high)}. If that is a code for a missing value, "
                f"use {options.spell_gaps(text)}."
            )
