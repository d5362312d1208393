"""From a grid to named columns: drop titles and comments, take the header, and check each row's length."""

import unicodedata
from typing import Any

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.layout.grid import Grid, blank, extent
from miners._tables.layout.header import Head
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.cells import read_cell, trimmed


def lay_out(grid: Grid, options: ReadOptions) -> RawTable:
    if not grid.rows:
        raise InputError(f"{grid.source}: it is empty. Give a table with one object a row.")
    if grid.separator == " ":
        for row in grid.rows[:30]:
            # NumPy writes its header as a comment.
            if row[0] == "#" and len(row) > 1:
                row[:2] = ["# " + row[1]]
    head = Head(grid, options)
    titles, has_header = head.locate()
    body = titles + has_header
    skipped = {*range(titles), *(i for i in range(body, len(grid.rows)) if _is_comment(grid.rows[i]))}
    if skipped:
        notice(f"{grid.source}: skipped as a title or comment: {some(map(grid.place, sorted(skipped)))}.")
    header = _names(grid.rows[titles]) if has_header else []
    grid.remove(skipped | set(range(body)))
    if not grid.rows:
        raise InputError(f"{grid.source}: there is a header, but no rows of data. Give one object a row.")
    if not has_header and options.given["header"] is None:
        notice(
            f"{grid.source}: no header found, so {grid.place(0)} is data. "
            f"If it names the columns, use {options.spell('header', True)}."
        )
    if has_header and _is_row_names(grid, header, head.width):
        header.insert(0, "")
    width = max(extent(header), head.width if len(header) >= head.width or not has_header else 0)
    check_size(grid.source, len(grid.rows), width)
    _check_lengths(grid, width, options)

    columns: list[RawColumn] = []
    for index in range(width):
        cells = [row[index] for row in grid.rows]
        name = header[index] if has_header else f"column{len(columns) + 1}"
        if (has_header and name) or not all(map(blank, cells)):
            columns.append(RawColumn(name, cells))
    return RawTable(grid.source, columns, grid.place, separator=grid.separator)


def _names(row: list[Any]) -> list[str]:
    names = [unicodedata.normalize("NFC", trimmed("" if cell is None else str(cell))) for cell in row]
    if names[0].startswith("# ") and not names[0].startswith("# of "):
        names[0] = names[0][2:]
    # An apostrophe keeps spreadsheets from running a name as a formula.
    return [name[1:] if name[:2] in ("'=", "'+", "'-", "'@") else name for name in names]


def _is_comment(row: list[Any]) -> bool:
    if not (isinstance(row[0], str) and row[0].startswith("#")):
        return False
    return row[0].startswith("# ") or (extent(row) == 1 < len(row[0]) and read_cell(row[0]).word)


def _is_row_names(grid: Grid, header: list[str], width: int) -> bool:
    """R's write.table leaves out the name above its row names, which are distinct words or whole numbers."""
    if not extent(header) == len(header) == width - 1:
        return False
    names = [str(row[0]) for row in grid.rows]
    return len(set(names)) == len(names) and all(n.isdecimal() or read_cell(n).word for n in names[:1000])


def _check_lengths(grid: Grid, width: int, options: ReadOptions) -> None:
    for index, row in enumerate(grid.rows):
        if len(row) != width and (len(row) < width or extent(row) > width):
            cells = len(row) if len(row) < width else extent(row)
            raise InputError(
                f"{grid.source}, {grid.place(index)}: {cells} {'cell' if cells == 1 else 'cells'}, where the table "
                f"has {width} {'column' if width == 1 else 'columns'}. Complete or delete the {grid.unit}, and put "
                "quotes around a cell that holds the separator. If the table was misread, use options such as "
                f"{options.spell('separator', ';')} or {options.spell('skip_rows', 1)}."
            )
