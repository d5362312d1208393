"""A raw column with the user's word applied: the codes for its gaps, and what kind it is."""

from dataclasses import replace

import numpy as np

from miners._tables.mixed import ParseSpec
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.read_as import ReadAs
from miners._tables.values.codes import without_codes
from miners._tables.values.moments import read_moment

# From so many rows, PyArrow is worth its import.
LEAST_ROWS_IN_BULK = 5000


def told_of(name: str, options: ReadOptions, remembered: ParseSpec) -> ParseSpec:
    """Return the user's word on a column. The options come before what findings remember."""
    read = options.said_of(name) or remembered.read
    gaps = tuple(dict.fromkeys([*map(str, options.given["gaps"]), *remembered.gaps]))
    return replace(remembered, read=read, gaps=gaps)


def prepared(table: RawTable, column: RawColumn, options: ReadOptions, told: ParseSpec) -> RawColumn:
    from miners._tables.values.stamps import split_stamps

    read_as = ReadAs.of(told.read)
    mark = options.given["decimal"] or told.decimal or ("," if table.separator == ";" else ".")
    column = without_codes(column, told.gaps, mark)
    if read_as.kind in ("", "date") and not read_as.format and _starts_with_a_date(column):
        column = replace(column, numeric=False, dates=stamps) if (stamps := split_stamps(column.cells)) else column
    return replace(column, numeric=read_as.kind == "number") if read_as.kind else column


def _starts_with_a_date(column: RawColumn) -> bool:
    is_text = column.ready is None and column.dates is None and not isinstance(column.cells, np.ndarray)
    if not is_text or column.numeric or column.order or len(column.cells) < LEAST_ROWS_IN_BULK:
        return False
    moments = (read_moment(cell) or read_moment(cell, False) for cell in column.cells[:30] if isinstance(cell, str))
    return any(moment and moment.kind == "dates" for moment in moments)
