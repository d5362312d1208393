"""Spreadsheets, through calamine."""

import datetime
import io
import zipfile
import zlib
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from miners._base.errors import InputError, some, suggest
from miners._base.notices import notice
from miners._tables.formats.sheet_survey import Survey, survey_sheets
from miners._tables.layout.grid import Grid, filled
from miners._tables.options import ReadOptions
from miners._tables.values.cells import read_cell


def read_workbook(data: bytes, source: str, options: ReadOptions) -> Grid:
    try:
        surveys = survey_sheets(data, source) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if options.given["sheet"] is not None:
            name = _named_sheet(book.sheet_names, str(options.given["sheet"]), source)
            surveys.get(name, Survey()).tell_of_faults(source)
            return _grid(book, name, surveys, source, options)
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        grids = {name: _grid(book, name, surveys, source, options) for name in visible}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{source}: cannot read it as a spreadsheet ({error}). Unpack it, or save it again with no password."
        ) from error
    tables = [name for name, grid in grids.items() if _has_numbers(grid)]
    tables = tables or [name for name, grid in grids.items() if len(grid.rows) > 2]
    if not tables:
        raise InputError(
            f"{source}: no visible sheet has rows of numbers or a table. Name one: {options.spell('sheet', 'NAME')}."
        )
    if len(tables) > 1:
        raise InputError(
            f"{source}: several sheets hold data: {some(map(repr, tables), 20)}. "
            f"Name one, as in {options.spell('sheet', tables[0])}."
        )
    if len(grids) > 1:
        notice(f"{source}: reading sheet {tables[0]!r}, the only one with numbers.")
    surveys.get(tables[0], Survey()).tell_of_faults(source)
    return grids[tables[0]]


def _has_numbers(grid: Grid) -> bool:
    return any(read_cell(cell).number for row in grid.rows[:200] for cell in row)


def _named_sheet(names: list[str], wanted: str, source: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if wanted not in names and wanted not in by_number:
        raise InputError(f"{source}: there is no sheet {wanted!r}. {suggest(wanted, names)}")
    return wanted if wanted in names else by_number[wanted]


def _grid(book: CalamineWorkbook, name: str, surveys: dict[str, Survey], source: str, options: ReadOptions) -> Grid:
    survey = surveys.get(name, Survey())
    survey.check_extent(f"{source}, sheet {name!r}")
    grid = Grid(source, "row")
    sheet = book.get_sheet_by_name(name)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (number, column), days in survey.negatives.items():
        # calamine winds a negative time round the clock.
        if isinstance(rows[number - 1][column - 1], datetime.time | datetime.date):
            rows[number - 1][column - 1] = datetime.timedelta(milliseconds=round(days * 86_400_000))
    if found := survey.faults:
        height, width = map(max, zip((len(rows), max(map(len, rows), default=0)), *found, strict=True))
        rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
        for (number, column), shown in found.items():
            rows[number - 1][column - 1] = shown
    _fill_merged(rows, sheet.merged_cell_ranges or [])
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


def _fill_merged(rows: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Repeat a merged cell in each row that it reaches. Across columns it stays one cell, as a title or a heading."""
    for (top, column), (bottom, _) in ranges:
        for row in rows[top + 1 : bottom + 1]:
            if column < len(row) and filled(row):
                row[column] = rows[top][column]


def _whole_if_possible(cell: Any) -> Any:
    """Turn a whole float into an integer. A spreadsheet has only one kind of number."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) <= 2**53 else cell
