"""Spreadsheets, through calamine."""

import io
import re
import zipfile
import zlib
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from miners._base.errors import InputError, some, suggest
from miners._base.notices import notice
from miners._tables.layout.grid import Grid, filled
from miners._tables.options import MOST_BYTES, ReadOptions, check_size
from miners._tables.values.cells import read_cell

# A cell that holds something: styled empty cells close their tag at once.
_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*+(?<!/)>')


def read_workbook(data: bytes, source: str, options: ReadOptions) -> Grid:
    try:
        if data.startswith(b"PK"):
            _check_unpacked_size(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if options.given["sheet"] is not None:
            return _grid(book, _named_sheet(book.sheet_names, str(options.given["sheet"]), source), source, options)
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        grids = {name: _grid(book, name, source, options) for name in visible}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{source}: cannot read it as a spreadsheet ({error}). Unpack it, or save it again with no password."
        ) from error
    tables = [name for name, grid in grids.items() if _has_numbers(grid)]
    if not tables:
        raise InputError(f"{source}: no visible sheet has rows of numbers. Name one: {options.spell('sheet', 'NAME')}.")
    if len(tables) > 1:
        raise InputError(
            f"{source}: several sheets hold data: {some(map(repr, tables), 20)}. "
            f"Name one, as in {options.spell('sheet', tables[0])}."
        )
    if len(grids) > 1:
        notice(f"{source}: reading sheet {tables[0]!r}, the only one with numbers.")
    return grids[tables[0]]


def _has_numbers(grid: Grid) -> bool:
    return any(read_cell(cell).number for row in grid.rows[:200] for cell in row)


def _check_unpacked_size(data: bytes, source: str) -> None:
    """calamine fills the whole rectangle around a sheet's cells, however few they are."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MOST_BYTES:
            raise InputError(
                f"{source}: it unpacks to {size:,} bytes, and the limit is {MOST_BYTES:,}. Save it as CSV."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                rows = columns = 0
                for cell in _CELL.finditer(archive.read(name)):
                    rows = max(rows, int(cell[2]))
                    columns = max(columns, sum((letter - 64) * 26**i for i, letter in enumerate(cell[1][::-1])))
                check_size(source, rows, columns)


def _named_sheet(names: list[str], wanted: str, source: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if wanted not in names and wanted not in by_number:
        raise InputError(f"{source}: there is no sheet {wanted!r}. {suggest(wanted, names)}")
    return wanted if wanted in names else by_number[wanted]


def _grid(book: CalamineWorkbook, name: str, source: str, options: ReadOptions) -> Grid:
    grid = Grid(source, "row")
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    margin = min((next(i for i, cell in enumerate(row) if cell != "") for row in rows if filled(row)), default=0)
    for number, row in enumerate(rows, 1):
        if number > options.given["skip_rows"] and filled(row):
            grid.rows.append([_whole_if_possible(cell) for cell in row[margin:]])
            grid.numbers.append(number)
    return grid


def _whole_if_possible(cell: Any) -> Any:
    """A spreadsheet has only one kind of number."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) <= 2**53 else cell
