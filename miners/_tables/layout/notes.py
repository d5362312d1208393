"""Notes under a table: a source, a legend, a signature."""

import re
from typing import Any

from miners._base.errors import some
from miners._base.notices import notice
from miners._tables.layout.grid import Grid, blank, filled
from miners._tables.layout.header import Head
from miners._tables.values.cells import read_cell

_MOST_NOTES = 50


def drop_notes(grid: Grid, head: Head) -> None:
    """Drop the notes below a table.

    Notes have an empty row above them, or could not be objects. A row that is mostly numbers is never one.
    """
    start = end = len(grid.rows)
    while start > max(1, end - _MOST_NOTES) and _is_wordy(grid.rows[start - 1], head):
        start -= 1
    spacing = grid.numbers[1] - grid.numbers[0] if start > 1 else 1
    apart = next((i for i in range(start, end) if grid.numbers[i] - grid.numbers[i - 1] > spacing), end)
    while apart > start and _is_remark(grid.rows[apart - 1], head):
        apart -= 1
    if apart < end:
        notice(f"{grid.source}: skipped as notes under the table: {some(map(grid.place, range(apart, end)))}.")
        del grid.rows[apart:], grid.numbers[apart:]


def _is_wordy(row: list[Any], head: Head) -> bool:
    numbers = sum(read_cell(row[column]).number for column in head.numeric if column < len(row))
    first = read_cell(next(cell for cell in row if not blank(cell)))
    return bool(head.numeric) and first.word and not first.nearly and 2 * numbers < len(head.numeric)


def _is_remark(row: list[Any], head: Head) -> bool:
    column, text = next((column, str(cell).strip()) for column, cell in enumerate(row) if not blank(cell))
    if head.width > 1 and column in head.numeric and not any(read_cell(cell).number for cell in row):
        return filled(row) == 1 or " " in text or len(row) != head.width or text.endswith(":")
    return bool(re.match(r"(?i)(sources?|notes?|n\.?b\.?) ?:|[*†©]+ ?\w+ \w", text))
