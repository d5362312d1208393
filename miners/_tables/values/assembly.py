"""From raw columns to a numerical table: set text aside, label the rows, and settle missing values."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import held_notices, notice
from miners._tables.gaps import TableWithGaps
from miners._tables.mixed import ParseSpec
from miners._tables.options import ReadOptions
from miners._tables.raw import LazyCells, RawColumn, RawTable
from miners._tables.table import Table
from miners._tables.values.cells import shown, trimmed
from miners._tables.values.codes import warn_of_codes
from miners._tables.values.columns import Column, marks_shown
from miners._tables.values.preparing import prepared, told_of
from miners._tables.values.selection import choose_columns, is_identifier

_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)


def assemble(raw: RawTable, options: ReadOptions, keeps_gaps: bool = False) -> Table:
    """Make the table. If it `keeps_gaps`, missing cells are no error, though the user may still have them dropped."""
    chosen, label = choose_columns(raw, options, only_numbers=True)
    columns, wanted = [_column(raw, column, options) for column in chosen], options.given["columns"]
    takes_truths = wanted is not None or not any(column.numeric for column in columns)
    for column in columns:
        if options.said_of(column.name):
            if column.numeric:
                column.read_as_truths()
        elif takes_truths and not column.numeric and column.read_as_truths():
            notice(f"{raw.source}: column {column.name!r} is read as 0 for false and 1 for true.")
    text = [column for column in columns if not column.numeric]
    columns = [column for column in columns if column.numeric]
    if text and wanted is not None:
        raise InputError(
            f"{raw.source}, {text[0].where(0)}: this column is not numeric; it starts with "
            f"{shown(text[0].cells[0])}. Choose other columns, or use {options.spell_read(text[0].name, 'number')}."
        )
    if not columns:
        raise InputError(
            f"{raw.source}: no numeric column is left among {some(repr(c.name) for c in raw.columns)}. "
            f"Check the columns chosen and, for a text file, name its separator, "
            f"as in {options.spell('separator', ';')}."
        )
    marks = marks_shown(columns)
    values = [column.values(marks) for column in columns]
    check_last_row(raw, columns, values, options)
    _report_columns(raw, columns, values, text, options)
    return _without_gaps(raw, columns, values, _labels(raw, label, text), options, keeps_gaps)


def _column(raw: RawTable, column: RawColumn, options: ReadOptions) -> Column:
    told = told_of(column.name, options, ParseSpec())
    return Column(raw, prepared(raw, column, options, told), options, told.read)


def _described(column: Column, options: ReadOptions) -> str:
    if not column.numbers:
        return repr(column.name)
    if column.doubt:
        row, remark = column.doubt
        return f"{column.name!r} ({column.shown(row)} {remark}; see {options.spell_read(column.name, 'number')})"
    return f"{column.name!r} (only {column.numbers} of {len(column.cells)} cells are numbers)"


def _report_columns(
    raw: RawTable, mined: list[Column], values: list[Array], text: list[Column], options: ReadOptions
) -> None:
    if text:
        notice(f"{raw.source}: set aside, as not numeric: {some((_described(c, options) for c in text), 20)}.")
    for column, numbers in zip(mined, values, strict=True):
        warn_of_codes(raw.source, column.name, numbers, column.gaps, options)
        if options.given["columns"] is None and is_identifier(column.name, numbers):
            notice(
                f"{raw.source}: column {column.name!r} is mined, but looks like an identifier. "
                f"Leave it out with {options.spell('exclude', column.name)}."
            )


def row_labels(raw: RawTable, options: ReadOptions) -> Sequence[Hashable]:
    """Return the labels that `assemble` would give, for a table that need not be numerical."""
    with held_notices():
        chosen, label = choose_columns(raw, options)
    columns = (_column(raw, column, options) for column in chosen)
    return _labels(raw, label, [column for column in columns if not column.numeric])


def _labels(raw: RawTable, label: RawColumn | None, text: list[Column]) -> Sequence[Hashable]:
    """Take labels from their column, else the source, else a text column that tells the rows apart, else 1, 2, ..."""
    rows = raw.rows
    if label is None and raw.labels is not None:
        return raw.labels
    by_name = {column.name: column for column in raw.columns}
    distinct = (by_name[column.name] for column in text if by_name[column.name].all_differ())
    if (column := label or next(distinct, None)) is None:
        return range(1, rows + 1)
    if isinstance(column.cells, LazyCells):
        return column.cells
    cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
    return [trimmed(cell) if isinstance(cell, str) else cell for cell in cells]


def check_last_row(raw: RawTable, mined: list[Column], values: list[Array], options: ReadOptions) -> None:
    """Refuse a last row that sums up the others. A row of totals would be the outlier of every attribute."""
    last = len(values[0]) - 1
    words = [cell for column in raw.columns if isinstance(cell := column.cells[last], str) and _SUMMARY.fullmatch(cell)]
    if not words or last < 2:
        return
    found, cure = (
        f"{raw.source}, {raw.place(last)}: {words[0]!r}",
        f"{raw.leaving_out(last, options)}or delete it".removeprefix("or "),
    )
    sums = [(column[:-1].astype(float).sum(), float(column[-1])) for column in values]
    if all(math.isclose(*pair, rel_tol=1e-4) for pair in sums) and not any(column.gaps[-1] for column in mined):
        raise InputError(f"{found} holds the sums of the rows above. To go on, {cure}.")
    notice(f"{found} is mined as an object. If it is none, {cure}.")


def _without_gaps(
    raw: RawTable,
    columns: list[Column],
    values: list[Array],
    labels: Sequence[Hashable],
    options: ReadOptions,
    keeps_gaps: bool,
) -> Table:
    table = Table(
        tuple(column.name for column in columns), tuple(values), labels, frozenset(c.name for c in columns if c.single)
    )
    if not any(column.gaps.any() for column in columns):
        return table
    gaps = np.array([column.gaps for column in columns])
    rows, holed = np.asarray(gaps.any(axis=0)), np.asarray(gaps.any(axis=1))
    if options.given["missing"] == "error" and keeps_gaps:
        return TableWithGaps(table.names, table.columns, labels, table.single, gaps=gaps)
    if options.given["missing"] == "drop-rows" and not rows.all():
        dropped = some(raw.place(row) for row in np.flatnonzero(rows).tolist())
        notice(f"{raw.source}: dropped {rows.sum():,} of {len(rows):,} rows for missing values: {dropped}.")
        return table.take(np.flatnonzero(~rows))
    if options.given["missing"] == "drop-columns" and not holed.all():
        dropped = some((repr(table.names[i]) for i in np.flatnonzero(holed)), 20)
        notice(f"{raw.source}: dropped these columns for missing values: {dropped}.")
        kept = np.flatnonzero(~holed)
        return replace(table, names=tuple(table.names[i] for i in kept), columns=tuple(values[i] for i in kept))
    first = np.argwhere(gaps.T)[:10].tolist()
    cells = [f"  {columns[i].where(row)}: {columns[i].shown(row)}" for row, i in first]
    total = int(gaps.sum())
    raise InputError(
        "\n".join(
            [
                f"{raw.source}: {total:,} {'cell is' if total == 1 else 'cells are'} missing or infinite:",
                *cells,
                *([f"  and {total - len(cells):,} more"] if total > len(cells) else []),
                f"Fill them in, or use {options.spell('missing', 'drop-rows')} (keeps {(~rows).sum():,} of "
                f"{len(rows):,} rows) or {options.spell('missing', 'drop-columns')} (keeps {(~holed).sum():,} of "
                f"{len(holed):,} columns).",
            ]
        )
    )
