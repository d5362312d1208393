"""Spreadsheets, through calamine."""

import io
import re
import zipfile
import zlib
from typing import Any
from xml.etree.ElementTree import ParseError, fromstring

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from miners._base.errors import InputError, some, suggest
from miners._base.notices import notice
from miners._tables.layout.grid import Grid, filled
from miners._tables.options import ReadOptions, check_bytes, check_size
from miners._tables.values.cells import read_cell

# A cell that holds something: styled empty cells close their tag at once.
_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*+(?<!/)>')
_ERROR = re.compile(rb'\bt="e"[^>]*>(?:(?!</(?:\w+:)?c>).){0,9000}?<(?:\w+:)?v>([^<]*)', re.DOTALL)
_NEVER_CALCULATED = re.compile(rb"<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>")

# By sheet, then by row and column from 1: what a cell shows that calamine takes for empty.
_Faults = dict[str, dict[tuple[int, int], str]]


def read_workbook(data: bytes, source: str, options: ReadOptions) -> Grid:
    try:
        faults = _faulty_cells(data, source) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if options.given["sheet"] is not None:
            return _grid(
                book, _named_sheet(book.sheet_names, str(options.given["sheet"]), source), faults, source, options
            )
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        grids = {name: _grid(book, name, faults, source, options) for name in visible}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError) as error:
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


def _faulty_cells(data: bytes, source: str) -> _Faults:
    """Also checks the size, since calamine fills the whole rectangle around a sheet's cells, however few they are."""
    faults: _Faults = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(source, sum(member.file_size for member in archive.infolist()), unpacked=True)
        titles = _sheet_titles(archive)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                content, found = archive.read(name), faults.setdefault(titles.get(name.rpartition("/")[2], ""), {})
                rows = columns = 0
                for cell in _CELL.finditer(content):
                    row, column = int(cell[2]), sum((letter - 64) * 26**i for i, letter in enumerate(cell[1][::-1]))
                    rows, columns = max(rows, row), max(columns, column)
                    if b't="e"' in cell[0]:
                        shown = _ERROR.match(content, cell.start() + cell[0].index(b't="e"'))
                        found[row, column] = shown[1].decode(errors="replace") if shown else "#N/A"
                    elif b't="str"' not in cell[0] and _NEVER_CALCULATED.match(content, cell.end()):
                        found[row, column] = "#NOT CALCULATED!"
                check_size(source, rows, columns)
    return faults


def _sheet_titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of the sheet's file."""
    parts = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not set(parts) <= set(archive.namelist()):
        return {}
    book, links = (fromstring(archive.read(part)) for part in parts)
    files = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    return {
        files.get(value, ""): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _named_sheet(names: list[str], wanted: str, source: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if wanted not in names and wanted not in by_number:
        raise InputError(f"{source}: there is no sheet {wanted!r}. {suggest(wanted, names)}")
    return wanted if wanted in names else by_number[wanted]


def _grid(book: CalamineWorkbook, name: str, faults: _Faults, source: str, options: ReadOptions) -> Grid:
    grid = Grid(source, "row")
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    if found := faults.get(name):
        height, width = map(max, zip((len(rows), max(map(len, rows), default=0)), *found, strict=True))
        rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
        for (number, column), shown in found.items():
            rows[number - 1][column - 1] = shown
    margin = min((next(i for i, cell in enumerate(row) if cell != "") for row in rows if filled(row)), default=0)
    for number, row in enumerate(rows, 1):
        if number <= options.given["skip_rows"] or options.ignores(number):
            continue
        if not filled(row):
            grid.hollow.append(number)
        else:
            grid.rows.append([_whole_if_possible(cell) for cell in row[margin:]])
            grid.numbers.append(number)
    return grid


def _whole_if_possible(cell: Any) -> Any:
    """A spreadsheet has only one kind of number."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) <= 2**53 else cell
