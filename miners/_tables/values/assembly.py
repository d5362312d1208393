"""From raw columns to a numerical table: pick the columns and the labels, and settle missing values."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some, suggest
from miners._base.notices import notice
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.table import Table
from miners._tables.values.cells import shown, trimmed
from miners._tables.values.columns import Column

_INDEX_NAME = re.compile(r"|row[ _.]?(id|names?)|unnamed: 0(\.\d+)?|\.\.\.1", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(?i:id|index|no\.?|nr\.?|.*[ _.-]id|id[ _.-].*)|.*[a-z]I[Dd]")
_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)


def assemble(raw: RawTable, options: ReadOptions) -> Table:
    if not raw.columns or not len(raw.columns[0].cells):
        raise InputError(f"{raw.source}: there are no rows of data. Give a table with one object a row.")
    indices = [c for c in raw.columns[:2] if _INDEX_NAME.fullmatch(c.name) and (c.name or c is raw.columns[0])]
    _name_columns(raw)
    wanted = None if options.given["columns"] is None else _find(raw, options.given["columns"])
    unwanted = _find(raw, options.given["exclude"])
    label = None if options.given["label_column"] is None else _find(raw, [options.given["label_column"]])[0]
    if wanted is None:
        for index in indices:
            if index is not label:
                notice(
                    f"{raw.source}: column {index.name!r} holds row labels and is not mined. "
                    f"To mine it, list it in {options.spell('columns', '...')}."
                )
        unwanted += indices
    label = label or next((index for index in indices if not _among(index, wanted or [])), None)
    left_out = [*unwanted, *([label] if label else [])]
    columns = [Column(raw, c, options) for c in (raw.columns if wanted is None else wanted) if not _among(c, left_out)]

    text = [column for column in columns if not column.numeric]
    columns = [column for column in columns if column.numeric]
    if text and wanted is not None:
        raise InputError(
            f"{raw.source}, {text[0].where(0)}: this column is not numeric; it starts with "
            f"{shown(text[0].cells[0])}. Choose other columns."
        )
    if not columns:
        raise InputError(
            f"{raw.source}: no numeric column is left among {some(repr(c.name) for c in raw.columns)}. "
            f"Check the columns chosen and, for a text file, name its separator, "
            f"as in {options.spell('separator', ';')}."
        )
    marks = {mark for column in columns for mark in column.evidence}
    values = [column.values(marks) for column in columns]
    _check_last_row(raw, columns, values)
    _report_columns(raw, columns, text, options)
    return _without_gaps(raw, columns, values, _labels(raw, label, text), options)


def _among(column: RawColumn, columns: list[RawColumn]) -> bool:
    return any(column is other for other in columns)


def _name_columns(raw: RawTable) -> None:
    taken = {column.name for column in raw.columns}
    seen: set[str] = set()
    for number, column in enumerate(raw.columns, 1):
        if not column.name or column.name in seen:
            name = f"{column.name}.{number}" if column.name else f"column{number}"
            while name in taken:
                name += "_"
            if column.name:
                notice(f"{raw.source}: column {number} repeats the name {column.name!r}, and is called {name!r}.")
            column.name = name
            taken.add(name)
        seen.add(column.name)


def _find(raw: RawTable, names: Iterable[Hashable]) -> list[RawColumn]:
    """A name may also be a list of names between commas, as people type on a command line."""
    by_name = {column.name: column for column in raw.columns}
    found = {}
    for entry in map(str, names):
        for name in [entry] if entry in by_name else map(str.strip, entry.split(",")):
            if name not in by_name:
                raise InputError(f"{raw.source}: there is no column {name!r}. {suggest(name, by_name)}")
            found[name] = by_name[name]
    return list(found.values())


def _report_columns(raw: RawTable, mined: list[Column], text: list[Column], options: ReadOptions) -> None:
    if text:
        described = (
            f"{c.name!r} (only {c.numbers} of {len(c.cells)} cells are numbers)" if c.numbers else repr(c.name)
            for c in text
        )
        notice(f"{raw.source}: set aside, as not numeric: {some(described, 20)}.")
    for column in mined:
        if options.given["columns"] is None and _IDENTIFIER.fullmatch(column.name):
            notice(
                f"{raw.source}: column {column.name!r} is mined, but looks like an identifier. "
                f"Leave it out with {options.spell('exclude', column.name)}."
            )


def _labels(raw: RawTable, label: RawColumn | None, text: list[Column]) -> Sequence[Hashable]:
    """The column of labels, else the source's own, else a text column that tells the rows apart, else 1, 2, ..."""
    rows = len(raw.columns[0].cells)
    if label is None and raw.labels is not None:
        return raw.labels
    distinct = (column for column in text if len(set(map(str, column.cells))) == rows)
    if (column := label or next(distinct, None)) is None:
        return range(1, rows + 1)
    cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
    return [trimmed(cell) if isinstance(cell, str) else cell for cell in cells]


def _check_last_row(raw: RawTable, mined: list[Column], values: list[Array]) -> None:
    """A row of totals would be the outlier of every attribute."""
    last = len(values[0]) - 1
    words = [cell for column in raw.columns if isinstance(cell := column.cells[last], str) and _SUMMARY.fullmatch(cell)]
    if not words or last < 2:
        return
    sums = [(column[:-1].astype(float).sum(), float(column[-1])) for column in values]
    if all(math.isclose(*pair, rel_tol=1e-4) for pair in sums) and not any(column.gaps[-1] for column in mined):
        raise InputError(f"{raw.source}, {raw.place(last)}: {words[0]!r} holds the sums of the rows above. Delete it.")
    notice(f"{raw.source}, {raw.place(last)}: {words[0]!r} is mined as an object. Delete it if it is none.")


def _without_gaps(
    raw: RawTable, columns: list[Column], values: list[Array], labels: Sequence[Hashable], options: ReadOptions
) -> Table:
    table = Table(tuple(column.name for column in columns), tuple(values), labels)
    gaps = np.array([column.gaps for column in columns])
    if not gaps.any():
        return table
    rows, holed = np.asarray(gaps.any(axis=0)), np.asarray(gaps.any(axis=1))
    if options.given["missing"] == "drop-rows" and not rows.all():
        dropped = some(raw.place(row) for row in np.flatnonzero(rows).tolist())
        notice(f"{raw.source}: dropped {rows.sum():,} of {len(rows):,} rows for missing values: {dropped}.")
        return table.take(np.flatnonzero(~rows))
    if options.given["missing"] == "drop-columns" and not holed.all():
        dropped = some((repr(table.names[i]) for i in np.flatnonzero(holed)), 20)
        notice(f"{raw.source}: dropped these columns for missing values: {dropped}.")
        kept = np.flatnonzero(~holed)
        return Table(tuple(table.names[i] for i in kept), tuple(values[i] for i in kept), labels)
    first = np.argwhere(gaps.T)[:10].tolist()
    cells = [f"  {columns[i].where(row)}: {shown(columns[i].cells[row])}" for row, i in first]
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
