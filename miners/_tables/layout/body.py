"""From a grid to named columns: take the header, drop notes and what else is no data, and even out the rows."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._base.text import plural
from miners._tables.doubt import Doubt, Resolution
from miners._tables.layout.grid import CellRows, blank, extent, filled
from miners._tables.layout.header import Head, Header, joined_names, leading_comments
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.cells import read_cell

# Notes under a table: a source, a legend, a signature.

_MAX_NOTES = 50


def drop_notes(grid: CellRows, head: Head) -> None:
    """Drop the notes below a table.

    Notes have an empty row above them, or could not be objects. A row that is mostly numbers is never one.
    """
    start = end = len(grid.rows)
    while start > max(1, end - _MAX_NOTES) and _is_wordy(grid.rows[start - 1], head):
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


# Orange's headers: rows of names, types and flags, or one row of names like `cD#species`.

_NUMERIC = {"c": True, "continuous": True, "d": False, "discrete": False, "s": False, "string": False}
_NUMERIC |= {"text": False, "t": False, "time": False}
_FLAGS = re.compile(r"(?:(?:class|meta|weight|ignore|[cmwi]|\S+=(?:\\ |\S)*)(?: +|$))*")
_PREFIXED = re.compile(r"([cmwi]?)([CDST]?)#(.+)")
_ASIDE = {"m": "is marked as meta", "w": "is marked as a weight", "i": "is marked to be ignored"}

Declared = Callable[[list[Any]], RawColumn]


def orange_header(grid: CellRows) -> list[Declared] | None:
    """Read the header of Orange's format, and return what makes each column from its cells.

    The rows of types and flags are taken out of the grid.
    """
    names, *rest = [[str(cell).strip() for cell in row] for row in grid.rows[:3]]
    prefixed = [found if (found := _PREFIXED.fullmatch(name)) and (found[1] or found[2]) else None for name in names]
    if sum(map(bool, prefixed)) > len(names) / 2:
        parts = [
            (found[3], found[2].lower(), found[1]) if found else (name, "", "")
            for name, found in zip(names, prefixed, strict=True)
        ]
        return [partial(_column, *part) for part in parts]
    if len(rest) < 2 or any(read_cell(name).number for name in names):
        return None
    # A row with no flags is empty, and so not in the grid.
    has_flags = all(map(_FLAGS.fullmatch, rest[1]))
    if not has_flags and (grid.numbers[1] - grid.numbers[0], grid.numbers[2] - grid.numbers[1]) != (1, 2):
        return None
    kinds, flags = (row + [""] * (len(names) - len(row)) for row in (rest[0], rest[1] if has_flags else []))
    # A discrete column may list its values in place of its type.
    typed = all(kind in _NUMERIC or not kind or " " in kind for kind in kinds)
    if not typed or not any(_NUMERIC.get(kind) or kind == "discrete" for kind in kinds):
        return None
    if has_flags and all(len(cell) == 1 for cell in flags + kinds):
        return None
    grid.remove({1, 2} if has_flags else {1})
    return [partial(_column, *part) for part in zip(names, kinds, flags, strict=False)]


def _column(name: str, kind: str, flags: str, cells: list[Any]) -> RawColumn:
    aside = next((_ASIDE[flag[0]] for flag in flags.split() if "=" not in flag and flag[0] in _ASIDE), "")
    known = [None if cell == "~" else cell for cell in cells]
    return RawColumn(name, known, _NUMERIC.get(kind, False) if kind else None, aside=aside)


# From a grid to named columns: take the header, drop what is no data, and even out the rows.


def lay_out(grid: CellRows, options: ReadOptions) -> RawTable:
    if not grid.rows:
        raise InputError(f"{grid.source}: it is empty. Give a table with one object a row.")
    if grid.separator == " ":
        for row in grid.rows[: 30 + leading_comments(grid)]:
            # NumPy writes its header as a comment.
            if row[0] == "#" and len(row) > 1:
                row[:2] = ["# " + row[1]]
    declared = orange_header(grid) if options.given["header"] is not False else None
    head = Head(grid, options)
    titles, names, descriptions = Header(range(0), range(1), range(1, 1)) if declared else head.locate()
    has_header, body = bool(names), descriptions.stop
    if body > len(grid.rows):
        raise InputError(f"{grid.source}: it has fewer rows than {options.spell('header_rows', len(names))} asks for.")
    if len(names) > 1 and not options.given["header_rows"]:
        notice(
            f"{grid.source}: the names in {' and '.join(map(grid.place, names))} are joined. "
            f"If the second is data, use {options.spell('header_rows', 1)}."
        )
    if len(descriptions) == 1:
        notice(f"{grid.source}, {grid.place(descriptions[0])}: skipped as a row of units.")
    elif descriptions:
        notice(f"{grid.source}: skipped as descriptions of the columns: {some(map(grid.place, descriptions))}.")
    skipped = {*titles, *(i for i in range(body, len(grid.rows)) if _is_comment(grid.rows[i]))}
    if skipped:
        notice(f"{grid.source}: skipped as a title or comment: {some(map(grid.place, sorted(skipped)))}.")
    header = joined_names([grid.rows[index] for index in names])
    grid.remove(skipped | set(range(body)))
    drop_notes(grid, head)
    if not grid.rows:
        raise InputError(f"{grid.source}: there is a header, but no rows of data. Give one object a row.")
    if not has_header and options.given["header"] is None:
        notice(
            f"{grid.source}: no header found, so {grid.place(0)} is data. "
            f"If it names the columns, use {options.spell('header', True)}."
        )
    hollow = [f"{grid.unit} {n}" for n in grid.hollow if grid.numbers[0] < n < grid.numbers[-1]]
    if hollow:
        notice(f"{grid.source}: skipped, as no cell holds a value: {some(hollow)}.")
    lacks_a_name = has_header and extent(header) == head.width - 1
    lacks_a_name = lacks_a_name and bool(len(header) < head.width or options.given["unnamed"])
    width = max(extent(header), head.width if len(header) >= head.width or lacks_a_name or not has_header else 0)
    columns, numbers = _columns(grid, width, options)
    if lacks_a_name:
        header = _completed(grid, header[: width - 1], columns[0], options)
    named: list[RawColumn] = []
    for index, column in enumerate(columns):
        column.name = header[index] if has_header else f"column{len(named) + 1}"
        if declared and index < len(declared):
            named.append(declared[index](list(column.cells)))
        elif (has_header and column.name) or column.ready or not all(map(blank, column.cells)):
            named.append(column)
    return RawTable(
        grid.source,
        named,
        lambda row: f"{grid.unit} {numbers[row]}",
        separator=grid.separator,
        numbers=numbers,
        doubts=grid.doubts,
    )


def _columns(grid: CellRows, width: int, options: ReadOptions) -> tuple[list[RawColumn], Sequence[int] | Array]:
    """Return the columns, which have no names yet, and the number of each row."""
    check_size(grid.source, len(grid.rows) + (grid.middle.rows if grid.middle else 0), width)
    _even_out(grid, width, options)
    cells = [[row[index] for row in grid.rows] for index in range(width)]
    if grid.middle is None:
        return [RawColumn("", cell) for cell in cells], grid.numbers
    cells += [[None] * len(grid.rows)] * (grid.middle.width - width)
    columns, numbers = grid.middle.among(cells, grid.numbers)
    for index in range(width, len(columns)):
        for row in (row for row, cell in enumerate(columns[index].cells) if not blank(cell)):
            raise _uneven(grid, numbers[row], index + 1, width, options)
    return columns[:width], numbers


def _is_comment(row: list[Any]) -> bool:
    if not (isinstance(row[0], str) and row[0].startswith("#")):
        return False
    return row[0].startswith("# ") or (extent(row) == 1 < len(row[0]) and read_cell(row[0]).word)


def _completed(grid: CellRows, header: list[str], first_column: RawColumn, options: ReadOptions) -> list[str]:
    """Return the header with a name for every column.

    R's write.table leaves out the name above its row names, which are distinct words or whole numbers.
    """
    names = list(map(str, first_column.cells))
    labels = len(set(names)) == len(names) and all(n.isdecimal() or read_cell(n).word for n in names[:1000])
    side = options.given["unnamed"]
    if side == "last":
        return [*header, f"column{len(header) + 1}"]
    if side is None and not labels:
        first, last = (Resolution(f"the {end} column lacks its name", {"unnamed": end}) for end in ("first", "last"))
        grid.doubts.append(Doubt(grid.place(0), "this row has one cell more than the header", first, last))
    return ["" if labels else "column1", *header]


def _even_out(grid: CellRows, width: int, options: ReadOptions) -> None:
    """Give all rows one length.

    The cells that a short row lacks are missing. Between spaces, nobody can tell which they are.
    """
    pads = grid.separator != " " or options.given["missing"] == "drop-rows"
    short = []
    for index, row in enumerate(grid.rows):
        if len(row) < width and pads:
            short.append(grid.place(index))
            row += [None] * (width - len(row))
        elif len(row) != width and (len(row) < width or extent(row) > width):
            raise _uneven(grid, grid.numbers[index], len(row) if len(row) < width else extent(row), width, options)
    if short:
        notice(f"{grid.source}: the last cells are absent, and count as missing, in {some(short)}.")


def _uneven(grid: CellRows, number: int, cells: int, width: int, options: ReadOptions) -> InputError:
    return InputError(
        f"{grid.source}, {grid.unit} {number}: {plural(cells, 'cell')}, where the table has {plural(width, 'column')}. "
        f"Correct the {grid.unit}, with quotes around a cell that holds the separator, or leave it out with "
        f"{options.also_ignoring(number)}. If the table was misread, use options such as "
        f"{options.spell('separator', ';')} or {options.spell('skip_rows', 1)}."
    )
