"""Rows that sum up other rows. Such a row would be the outlier of every attribute."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._tables.doubt import Doubt, Resolution
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.cells import read_cell, shown
from miners._tables.values.codes import code_test

_LABEL = re.compile(r" *((grand |sub-?)?totals?|sum|mean|average):? *", re.IGNORECASE)
# A total of rounded values is not quite their sum.
_ROUNDING = 1e-3
# In a table of small whole numbers, a sum of fewer rows is met by chance.
_MIN_ADDENDS = 5
_MAX_COLUMNS, _LONGEST_GROUP = 50, 10_000


def doubts_of_totals(raw: RawTable, columns: Sequence[Array], options: ReadOptions) -> Iterator[Doubt]:
    """Find totals by their sums or by their label. `columns` holds doubles, with 0 in the gaps."""
    columns = columns[:_MAX_COLUMNS]
    if not columns or raw.rows < 3:
        return
    rows: list[int] = []
    with np.errstate(all="ignore"):
        # With both signs, a few small numbers often add up to the next by chance.
        amounts = [column for column in columns if column.min() >= 0]
        if len(amounts) > 1:
            upwards = (raw.rows - 1 - row for row in _subtotals([column[::-1] for column in amounts]))
            rows = _subtotals(amounts) or sorted(upwards)
        rows = rows or _grand_total(columns)
    cause = "holds the sums of other rows"
    if not rows:
        rows, cause = _labelled(raw), "is labelled as one that sums up the others"
    is_kept = code_test([*map(str, options.given["keep"])])
    cells = {row: [column.cells[row] for column in raw.columns[:_MAX_COLUMNS]] for row in rows}
    rows = [row for row in rows if not any(map(is_kept, cells[row]))]
    if not rows:
        return
    names = [next(str(cell).strip() for cell in cells[row] if cell and not read_cell(cell).gap) for row in rows]
    if raw.numbers is None:
        total = Resolution("it is no object", {}, "delete the row")
    else:
        total = Resolution("it is no object", {"ignore_rows": [raw.numbers[row] for row in rows]})
    place = some(map(raw.place, rows))
    yield Doubt(place, f"the row with {shown(names[0])} {cause}", total, Resolution("it is one", {"keep": names}))


def _are_sums(values: Array, sums: Array) -> Array:
    return (values != 0) & (np.abs(values - sums) <= _ROUNDING * np.abs(values))


def _grand_total(columns: Sequence[Array]) -> list[int]:
    """Find a row that is the sum of all others in two columns. At an end of a table's only column, one is enough."""
    rows = []
    for column in columns:
        sizes = np.abs(column)
        row = int(sizes.argmax())
        is_sum = _are_sums(column[row], column.sum() - column[row])
        # One value that dwarfs all others is nearly their sum too, if it is there twice.
        if is_sum and np.count_nonzero(sizes) > _MIN_ADDENDS and np.count_nonzero(sizes > 0.99 * sizes[row]) == 1:
            rows.append(row)
    if not rows:
        return []
    row = max(rows, key=rows.count)
    filled = sum(column[row] != 0 for column in columns)
    is_alone = len(columns) == 1 and row in (0, len(columns[0]) - 1) and columns[0].min() >= 0
    return [row] if is_alone or rows.count(row) >= max(2, filled / 4) else []


def _subtotals(columns: Sequence[Array]) -> list[int]:
    """Find rows that each sum up the group above them in two columns, where such groups make up the whole table."""
    rows: list[int] = []
    start, end = 0, len(columns[0])
    while start < end - 1:
        for length in (100, _LONGEST_GROUP):
            group = np.array([column[start : start + length] for column in columns])
            matches = _are_sums(group[:, 1:], group.cumsum(axis=1)[:, :-1]).sum(axis=0)
            enough = np.flatnonzero(matches >= max(2, len(columns) / 4))
            if len(enough):
                break
        else:
            return []
        rows.append(start + 1 + int(enough[matches[enough[:2]].argmax()]))
        start = rows[-1] + 1
    if start < end and sum(_are_sums(column[-1], column[rows].sum()) for column in columns) < 2:
        return []
    has_enough_addends = start - len(rows) > max(_MIN_ADDENDS, 2 * len(rows))
    return [*rows, *range(start, end)] if len(rows) > 1 and has_enough_addends else []


def _labelled(raw: RawTable) -> list[int]:
    """Find a first or last row that has a label such as `Total`. A class called `average` is none."""
    for column in raw.columns[:3]:
        for row in (raw.rows - 1, 0):
            cell = column.cells[row] if column.ready is None else None
            if isinstance(cell, str) and _LABEL.fullmatch(cell) and not column.declared:
                is_a_class = sum(other == cell for other in column.cells) > 1
                if not is_a_class and ("total" in cell.lower() or column.all_differ()):
                    return [row]
    return []
