"""From raw columns to a numerical table: set text aside, label the rows, and settle missing values."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import held_notices, notice
from miners._tables.doubt import refuse_doubts
from miners._tables.mixed import ParseSpec
from miners._tables.options import ReadOptions
from miners._tables.raw import LazyCells, RawColumn, RawTable
from miners._tables.table import Table, TableWithGaps
from miners._tables.values.cells import shown, trimmed
from miners._tables.values.codes import Numbers, doubts_of_codes, parse_spec_for, prepared
from miners._tables.values.columns import CellColumn, marks_shown
from miners._tables.values.selection import choose_columns, doubts_of_labels, is_identifier, tell_of_naming
from miners._tables.values.totals import doubts_of_totals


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
    numbers = [Numbers(column.name, column.values(marks), column.gaps) for column in columns]
    naming = {column.name for column in numbers if _names_rows(column, options) and not raw.is_settled}
    if len(naming) == len(columns):
        naming.clear()
    identifiers = [column for column in columns if column.name in naming]
    columns = [column for column in columns if column.name not in naming]
    numbers = [column for column in numbers if column.name not in naming]
    drops = options.given["missing"] == "error" and not keeps_gaps
    doubts = [
        *raw.doubts,
        *(doubt for column in columns for doubt in column.doubts),
        *doubts_of_labels(raw, numbers, options),
        *doubts_of_totals(raw, [column.doubles() for column in numbers], options),
        *doubts_of_codes(raw, numbers, options, drops),
    ]
    if not raw.is_settled:
        refuse_doubts(raw.source, doubts, options)
    if text:
        notice(f"{raw.source}: set aside, as not numeric: {some((_described(c, options) for c in text), 20)}.")
    if identifiers:
        tell_of_naming(raw.source, [column.name for column in identifiers], options)
    values = [column.values for column in numbers]
    return _without_gaps(raw, columns, values, _labels(raw, label, text + identifiers), options, keeps_gaps)


def _names_rows(column: Numbers, options: ReadOptions) -> bool:
    is_asked_for = options.given["columns"] is not None or options.said_of(column.name)
    return not is_asked_for and is_identifier(column.name, column.values)


def _column(raw: RawTable, column: RawColumn, options: ReadOptions) -> CellColumn:
    told = parse_spec_for(column.name, options, ParseSpec())
    return CellColumn(raw, prepared(raw, column, options, told), options, told.read)


def _described(column: CellColumn, options: ReadOptions) -> str:
    if not column.numbers:
        return repr(column.name)
    if column.objection:
        row, remark = column.objection
        return f"{column.name!r} ({column.shown(row)} {remark}; see {options.spell_read(column.name, 'number')})"
    return f"{column.name!r} (only {column.numbers} of {len(column.cells)} cells are numbers)"


def row_labels(raw: RawTable, options: ReadOptions) -> Sequence[Hashable]:
    """Return the labels that `assemble` would give, for a table that need not be numerical."""
    with held_notices():
        chosen, label = choose_columns(raw, options)
        columns = [_column(raw, column, options) for column in chosen]
        numbers = {
            column: Numbers(column.name, column.values(set(), False), column.gaps)
            for column in columns
            if column.numeric
        }
    identifiers = [column for column, read in numbers.items() if _names_rows(read, options)]
    return _labels(raw, label, [column for column in columns if not column.numeric] + identifiers)


def _labels(raw: RawTable, label: RawColumn | None, text: list[CellColumn]) -> Sequence[Hashable]:
    """Take labels from their column, else the source, else an unused column that tells the rows apart, else count."""
    rows = raw.rows
    if label is None and raw.labels is not None:
        return raw.labels
    by_name = {column.name: column for column in raw.columns}
    distinct = (by_name[column.name] for column in text if by_name[column.name].all_differ())
    column = label or next(distinct, None)
    if column is None:
        return range(1, rows + 1)
    if isinstance(column.cells, LazyCells):
        return column.cells
    cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
    return [trimmed(cell) if isinstance(cell, str) else cell for cell in cells]


def _without_gaps(
    raw: RawTable,
    columns: list[CellColumn],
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
