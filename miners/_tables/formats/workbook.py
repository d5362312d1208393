"""Spreadsheets, through calamine."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from miners._base.errors import InputError, some, suggest
from miners._base.notices import notice
from miners._tables.layout.grid import CellRows, filled
from miners._tables.options import ReadOptions, check_bytes, check_size
from miners._tables.values.cells import read_cell

# What calamine does not tell of an xlsx sheet, from a look at its XML: errors, uncalculated formulas, its extent.
#
# openpyxl shows either a formula or its result, and so would have to read each workbook twice.

_PLACE = re.compile(r"([A-Z]{1,3})(\d{1,9})$")
_NOT_CALCULATED = "#NOT CALCULATED!"
# calamine fills the whole rectangle around a sheet's cells. Up to this size that does no harm,
_HARMLESS_AREA = 1_000_000
# and a larger one should have a cell in so many places.
_MAX_PLACES_PER_CELL = 100

Place = tuple[int, int]  # row and column, from 1


def _cell_name(place: Place) -> str:
    row, column = place
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


@dataclass
class Survey:
    faults: dict[Place, str] = field(default_factory=dict)  # what a cell shows that calamine takes for empty or for 0
    negatives: dict[Place, float] = field(default_factory=dict)  # those with a style, which may be that of a time
    cells: int = 0
    lowest: Place = (0, 0)
    rightmost: Place = (0, 0)

    def check_extent(self, source: str) -> None:
        rows = self.lowest[0]
        columns = self.rightmost[1]
        if rows * columns > max(_HARMLESS_AREA, _MAX_PLACES_PER_CELL * self.cells):
            far = " and ".join(dict.fromkeys(map(_cell_name, (self.lowest, self.rightmost))))
            raise InputError(
                f"{source}: its {self.cells:,} cells reach out to {far}, so one is a stray far from the table. "
                "Delete that cell, or copy the table to a new sheet."
            )
        check_size(source, rows, columns)

    def tell_of_faults(self, source: str) -> None:
        stale = [_cell_name(place) for place, shown in self.faults.items() if shown == _NOT_CALCULATED]
        errors = [_cell_name(place) for place, shown in self.faults.items() if shown != _NOT_CALCULATED]
        if stale:
            notice(
                f"{source}: the formulas in {some(stale)} were never calculated, and count as missing. "
                "Open the workbook in a spreadsheet program, recalculate it, and save it."
            )
        if errors:
            notice(f"{source}: the errors in {some(errors)} count as missing.")


def _place_of(reference: str) -> Place | None:
    """Return the place of a cell such as `B7`, or of the last cell in a range."""
    found = _PLACE.search(reference)
    if not found:
        return None
    return int(found[2]), sum((ord(letter) - 64) * 26**power for power, letter in enumerate(found[1][::-1]))


def _cells(sheet: IO[bytes]) -> Iterator[tuple[Place, Element]]:
    """Yield the cells that hold something. A row or a cell that has no place comes after the one before it."""
    number = 0
    for _, row in iterparse(sheet):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number, column = int(row.get("r") or number + 1), 0
        for cell in row:
            place = _place_of(cell.get("r", "")) or (number, column + 1)
            column = place[1]
            if len(cell):
                yield place, cell
        row.clear()


def _survey(sheet: IO[bytes], recalculates_on_load: bool, source: str) -> Survey:
    survey = Survey()
    results: dict[Place, str] = {}
    arrays: dict[Place, Place] = {}
    for place, cell in _cells(sheet):
        survey.cells += 1
        survey.lowest = max(survey.lowest, place)
        if place[1] > survey.rightmost[1]:
            survey.rightmost = place
        parts = {part.tag.rpartition("}")[2]: part for part in cell}
        value = (parts["v"].text or "") if "v" in parts else ""
        if cell.get("t") == "e":
            survey.faults[place] = value or "#N/A"
        elif "f" in parts and not value and cell.get("t") != "str":
            survey.faults[place] = _NOT_CALCULATED
        elif "f" in parts and recalculates_on_load:
            results[place] = value
        if "f" in parts and parts["f"].get("t") == "array":
            arrays[place] = _place_of(parts["f"].get("ref", "")) or place
        if value.startswith("-") and "s" in cell.attrib and cell.get("t", "n") == "n":
            survey.negatives[place] = float(value)
    # Programs that cannot calculate write 0 for every result, and ask the spreadsheet to do it.
    if set(results.values()) == {"0"}:
        survey.faults |= dict.fromkeys(results, _NOT_CALCULATED)
    # Only the first cell of an array formula says that it is one.
    for first, last in ((start, end) for start, end in arrays.items() if survey.faults.get(start) == _NOT_CALCULATED):
        last = min(last[0], survey.lowest[0]), min(last[1], survey.rightmost[1])
        survey.check_extent(source)
        places = product(range(first[0], last[0] + 1), range(first[1], last[1] + 1))
        survey.faults |= dict.fromkeys(places, _NOT_CALCULATED)
    return survey


def survey_sheets(data: bytes, source: str) -> dict[str, Survey]:
    """Survey each sheet of a workbook, and return the results by the sheets' titles."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(source, sum(member.file_size for member in archive.infolist()), unpacked=True)
        titles = _sheet_titles(archive)
        on_load = bool(titles and re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
        return {
            titles.get(name.rpartition("/")[2], ""): _survey(archive.open(name), on_load, source)
            for name in archive.namelist()
            if name.startswith("xl/worksheets/") and name.endswith(".xml")
        }


def _sheet_titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return each sheet's title, by the name of its file."""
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


# Spreadsheets, through calamine.


def read_workbook(data: bytes, source: str, options: ReadOptions) -> CellRows:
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


def _has_numbers(grid: CellRows) -> bool:
    return any(read_cell(cell).number for row in grid.rows[:200] for cell in row)


def _named_sheet(names: list[str], wanted: str, source: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if wanted not in names and wanted not in by_number:
        raise InputError(f"{source}: there is no sheet {wanted!r}. {suggest(wanted, names)}")
    return wanted if wanted in names else by_number[wanted]


def _grid(book: CalamineWorkbook, name: str, surveys: dict[str, Survey], source: str, options: ReadOptions) -> CellRows:
    survey = surveys.get(name, Survey())
    survey.check_extent(f"{source}, sheet {name!r}")
    grid = CellRows(source, "row")
    sheet = book.get_sheet_by_name(name)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (number, column), days in survey.negatives.items():
        # calamine winds a negative time round the clock.
        if isinstance(rows[number - 1][column - 1], datetime.time | datetime.date):
            rows[number - 1][column - 1] = datetime.timedelta(milliseconds=round(days * 86_400_000))
    found = survey.faults
    if found:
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
